//! The one place that decides whether a line that no reader has used may be left out.

use super::rules::{self, cell_name, coordinates, is_mark};
use super::{Kind, Vocabulary};
use crate::cells::{has_word, is_bar, is_blank_mark, is_label, is_rule, is_word};
use crate::decode::Line;
use crate::genres::links;
use crate::{Data, Reader, foreign};

const COMMENT_MARKS: [&str; 8] = ["#", "//", ";", "%", "/*", "<!--", "```", "sep="];

/// What a spreadsheet puts in a cell that it cannot work out.
const SHEET_ERRORS: [&str; 6] = ["#N/A", "#VALUE!", "#REF!", "#DIV/0!", "#NAME?", "#NUM!"];

/// Words that start a line which says where a puzzle came from.
const CREDITS: [&str; 17] = [
    "source",
    "from",
    "url",
    "web",
    "website",
    "site",
    "homepage",
    "author",
    "by",
    "copyright",
    "catalogue",
    "license",
    "licence",
    "email",
    "comment",
    "see",
    "collection",
];

/// No name of a page has so many letters and digits in a row.
const SHORTEST_CODE: usize = 36;

const ADVICE: &str = "if it is a title, start it with `#`";

pub(crate) enum Verdict {
    /// It has nothing but spaces and separators.
    Blank,
    LeftOut(Kind),
    /// It is left out with this warning.
    Doubtful(Kind, String),
    /// It states a rule, so its puzzle is refused with this message.
    Rule(String),
    /// It has cells, so its puzzle is refused with this message.
    Row(String),
    /// It is a puzzle of its own, which is refused with this message.
    Puzzle(String),
}

/// What a line is judged by.
#[derive(Clone, Copy)]
pub(crate) struct Surroundings<'a> {
    pub reader: Reader,
    pub vocabulary: &'a Vocabulary,
    /// The puzzle that it stands with, if that has been read.
    pub puzzle: Option<&'a Data>,
    /// The cells in a row of that puzzle, or 0.
    pub width: usize,
    /// Whether it is among the lines of the puzzle, or right beside them.
    pub touches: bool,
}

fn tokens(text: &str) -> Vec<&str> {
    let parts = text.split(|c: char| c.is_whitespace() || is_bar(c) || ",;:\"'[]{}".contains(c));
    parts.filter(|part| !part.is_empty()).collect()
}

/// Whether a token is a size such as `9x9`, and its two numbers.
fn as_size(token: &str) -> Option<[usize; 2]> {
    let (height, width) = token.split_once(['x', '×'])?;
    Some([height.parse().ok()?, width.parse().ok()?])
}

pub(crate) fn is_date(token: &str) -> bool {
    let parts: Vec<_> = token.split(['-', '/', '.']).collect();
    let is_number =
        |part: &&str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let is_year =
        |part: &&str| part.len() == 4 && (part.starts_with("19") || part.starts_with("20"));
    parts.len() == 3 && parts.iter().all(is_number) && parts.iter().any(is_year)
}

impl<'a> Surroundings<'a> {
    /// For a line whose puzzle is not known.
    pub fn alone(reader: Reader, vocabulary: &'a Vocabulary) -> Self {
        Self {
            reader,
            vocabulary,
            puzzle: None,
            width: 0,
            touches: false,
        }
    }

    pub fn verdict(&self, text: &str) -> Verdict {
        let text = text.trim();
        if text
            .chars()
            .all(|c| c.is_whitespace() || ",;\"".contains(c))
        {
            return Verdict::Blank;
        }
        if COMMENT_MARKS.iter().any(|mark| text.starts_with(mark)) && !self.is_marked_row(text) {
            return Verdict::LeftOut(Kind::Comment);
        }
        if !text.contains(char::is_alphanumeric) && !self.is_row_of_marks(text) {
            return Verdict::LeftOut(Kind::Ornament);
        }
        if let Some(link) = links(text).first() {
            return self.of_link(text, link);
        }
        if let Some(verdict) = self.of_rule(text) {
            return verdict;
        }
        if self.has_row(text) {
            let message = "this line has cells, but it is no row of the puzzle beside it";
            return Verdict::Row(format!("{message}; {ADVICE}"));
        }
        Verdict::LeftOut(Kind::Title)
    }

    fn has_cell(&self, text: &str) -> bool {
        self.puzzle.is_some_and(|puzzle| puzzle.has_cell(text))
    }

    fn is_of_cells(&self, run: &str) -> bool {
        run.chars()
            .all(|c| self.has_cell(c.encode_utf8(&mut [0; 4])))
    }

    /// Whether a line that starts like a comment is a row, as `# . #` and `;5;;3` may be.
    fn is_marked_row(&self, text: &str) -> bool {
        if text.starts_with(';') {
            return !has_word(text) && text.matches(';').count() > 1 && !text.contains(' ');
        }
        if SHEET_ERRORS.iter().any(|error| text.starts_with(error)) {
            return true;
        }
        let cells = tokens(text).concat();
        // A square has been checked to have all its rows.
        let may_be_row = self.touches && self.reader != Reader::Square;
        may_be_row && cells.len() + 1 >= self.width.max(4) && self.is_of_cells(&cells)
    }

    /// Whether a line without a letter or a digit is a row, and no ornament.
    fn is_row_of_marks(&self, text: &str) -> bool {
        let marks = tokens(text).concat();
        if is_rule(text) || marks.chars().count() < 2 {
            return false;
        }
        let is_dots = marks.chars().all(|c| c == '.') && marks.len() + 1 >= self.width.max(4);
        let is_counted = matches!(
            self.reader,
            Reader::Square | Reader::Marks | Reader::Sokoban
        );
        let is_line = text.contains("---") || text.contains("___") || marks.len() > self.width + 1;
        is_dots || self.touches && !is_counted && !is_line && self.is_of_cells(&marks)
    }

    fn of_link(&self, text: &str, link: &str) -> Verdict {
        let alone = Line {
            number: 1,
            text: text.into(),
        };
        if let Some(refusal) = foreign::coded_puzzle(&alone) {
            return Verdict::Puzzle(refusal.message);
        }
        let mut runs = link.split(|c: char| "/?&=#-".contains(c));
        if text.starts_with(link) && runs.any(|run| run.len() >= SHORTEST_CODE) {
            return Verdict::Puzzle(
                "this link may hold a puzzle, in a code that bt does not read".into(),
            );
        }
        if let Some(rule @ Verdict::Rule(_)) = self.of_rule(&text.replace(link, "")) {
            return rule;
        }
        let first = rules::words(text).into_iter().next().unwrap_or_default();
        if CREDITS.contains(&first.as_str()) {
            return Verdict::LeftOut(Kind::Link);
        }
        let message = "this link is left out: bt finds no puzzle in it, and fetches nothing";
        Verdict::Doubtful(Kind::Link, message.into())
    }

    /// Whether the spec, or the marks of the puzzle, have a rule.
    fn has_rule(&self, rule: &str) -> bool {
        let Some(mentions) = &self.vocabulary.mentions else {
            return true;
        };
        match (self.reader, self.puzzle) {
            (Reader::Marks, None) => true,
            (Reader::Marks, Some(Data::Lines(lines))) => {
                let mut firsts = lines.iter().filter_map(|line| line.cells.first());
                let is_dot_or_sandwich = |word: &str| match rule {
                    "white" => word == "black" || word == "all",
                    "consecutive" | "double" => word == "all",
                    _ => rule == "sandwich" && (word == "row" || word == "column"),
                };
                // A line of cells alone is whichever mark the spec says.
                firsts.any(|first| {
                    let word = first.text.as_str();
                    word.contains(rule) || is_dot_or_sandwich(word) || cell_name(word).is_some()
                })
            }
            _ => mentions(rule),
        }
    }

    /// The verdict on a text that states a rule, or that may.
    pub fn of_rule(&self, text: &str) -> Option<Verdict> {
        use Reader::{Grid, Kenken, Margins, Marks, Rooms, Square, Table};
        let is_sudoku = matches!(self.reader, Square | Marks | Table | Kenken);
        let is_pencil = is_sudoku || matches!(self.reader, Grid | Rooms | Margins);
        let advice = match self.reader {
            Square => "the spec `sudoku-variants` reads such marks",
            _ => ADVICE,
        };
        let refusal =
            |what: String| Some(Verdict::Rule(format!("{what}, and is not used; {advice}")));

        let name = text.split(['=', ':']).next().unwrap_or(text).trim();
        if self.vocabulary.params.iter().any(|param| param == name) {
            let message = format!(
                "this line names the parameter `{name}`, but does not set it; use `-D {name}=...`"
            );
            return Some(if text.contains('=') {
                Verdict::Rule(message)
            } else {
                Verdict::Doubtful(Kind::Title, message)
            });
        }
        let pair = if is_pencil {
            coordinates(text, self.width)
        } else {
            None
        };
        if let Some(cell) = cell_name(text).or(pair) {
            return refusal(format!("this line names the cell `{cell}`"));
        }
        let words = rules::words(text);
        if is_mark(text, self.vocabulary)
            && (is_pencil || self.vocabulary.keywords.contains(&words[0]))
        {
            let is_redundant = rules::numbers(text) == 0
                && self.reader != Marks
                && rules::rule(&words[0]).is_some_and(|rule| self.has_rule(rule));
            if !is_redundant {
                return refusal(format!("this line states the rule `{}`", words[0]));
            }
        }
        let lacks = |word: &&String| rules::rule(word).is_some_and(|rule| !self.has_rule(rule));
        let is_credit = words
            .first()
            .is_some_and(|first| CREDITS.contains(&first.as_str()));
        if is_sudoku
            && !is_credit
            && let Some(word) = words.iter().find(lacks)
        {
            let message = format!(
                "this line names the rule `{word}`, which the puzzle would be solved without; {ADVICE}"
            );
            return Some(Verdict::Rule(message));
        }
        let is_among = |word: &String, known: &[&str]| known.contains(&word.as_str());
        let announces_rules =
            words.len() > 1 && is_among(&words[0], &["rule", "rules", "constraint", "constraints"]);
        if announces_rules
            && !words
                .iter()
                .any(|word| is_among(word, &["normal", "standard", "classic", "usual"]))
        {
            let message = "this line may state a rule, and is not used";
            return Some(Verdict::Doubtful(Kind::Title, message.into()));
        }
        None
    }

    fn is_cell(&self, token: &str) -> bool {
        let is_number = token.len() <= 3 && token.parse::<i64>().is_ok();
        is_number || token.chars().count() == 1 || self.has_cell(token)
    }

    /// Whether one token is a row with a character for each cell.
    fn is_run(&self, token: &str, is_alone: bool) -> bool {
        let length = token.chars().count();
        let is_plain = token
            .chars()
            .all(|c| c.is_ascii_digit() || is_blank_mark(c));
        if length < 3 || is_date(token) || is_label(token) {
            false
        } else if length.abs_diff(self.width) > 1 {
            is_plain && length >= self.width.max(4).pow(2)
        } else if is_alone {
            is_plain
                || !is_word(token) && as_size(token).is_none()
                || self.touches && self.is_of_cells(token)
        } else {
            // Beside words, digits without many blanks are the puzzle's number or date.
            is_plain
                && (token.matches(is_blank_mark).count() > 1
                    || length > 4 && 2 * token.matches('0').count() > length)
        }
    }

    /// Whether a line has a row's worth of cells, or numbers and no word to say what they are.
    fn has_row(&self, text: &str) -> bool {
        if self.reader == Reader::Sokoban {
            // A collection of levels has any text between them, such as scores and solutions.
            return text.matches(['#', '$']).count() > 1 && !text.contains(char::is_alphanumeric);
        }
        let mut tokens = tokens(text);
        if let [only] = tokens[..] {
            let is_wrong_size = as_size(only).is_some_and(|size| !size.contains(&self.width));
            return is_wrong_size || self.is_run(only, true);
        }
        if tokens.iter().any(|token| self.is_run(token, false)) {
            return true;
        }
        if !has_word(text) && !tokens.iter().any(|token| is_date(token)) {
            return true;
        }
        let names = tokens
            .iter()
            .filter(|token| is_word(token) && self.has_cell(token));
        if self.reader == Reader::Table && 2 * names.count() > tokens.len() {
            return true;
        }
        // A size such as `9 x 9` is not three cells, and nor is a dash before it.
        if let Some(at) = tokens.iter().position(|token| ["x", "×"].contains(token))
            && tokens
                .iter()
                .filter(|token| ["x", "×"].contains(token))
                .count()
                == 1
            && !self.has_cell("x")
        {
            tokens[at.saturating_sub(1)..=at].fill("size");
        }
        let is_sure_cell = |token: &&&str| token.parse::<i16>().is_ok() || self.has_cell(token);
        let cells = tokens.iter().filter(is_sure_cell).count();
        let runs = tokens.split(|token| !self.is_cell(token));
        let is_range = |run: &[&str]| matches!(run, [from, "-", to] if from != &"-" && to != &"-");
        let longest = runs
            .filter(|run| !is_range(run))
            .map(<[_]>::len)
            .max()
            .unwrap_or(0);
        let has_one_slip = tokens.len() == self.width && cells + 1 >= self.width && self.width > 2;
        self.width > 0 && longest >= self.width.max(3) || has_one_slip && longest > 0
    }
}
