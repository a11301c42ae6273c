//! Taking the puzzles that are in a code out of the lines of a file, which may have running text
//! and other puzzles too.

use std::collections::VecDeque;

use super::code::{Code, Decoding, Notes, Rows};
use super::links::{self, Found, Held};
use super::tatham::{ids, saved};
use super::{Genre, f_puzzles};
use crate::account::is_mark;
use crate::cells::{is_blank_mark, is_word};
use crate::decode::{LONGEST_LINE, Line, Lines};
use crate::{Cell, Data, Grid, Kind, Position, ReadError, Reader, Warning, Words};

/// The most lines of running text that are held back until it is known what follows them.
const MOST_PROSE: usize = 1000;
/// No word has so many characters, and a puzzle on one line has at least as many.
const LONG_FIELD: usize = 36;

/// A link or a game ID that has not been read yet.
struct Pending {
    held: Held,
    start: Position,
    /// How many characters stand before its code, if the line has that letter for letter.
    before_code: Option<usize>,
}

pub(crate) struct CodedLines {
    genre: Option<&'static Genre>,
    /// Whether the reader takes a sudoku on one line.
    takes_cells: bool,
    /// Those of the line in hand.
    pending: VecDeque<Pending>,
    has_read_code: bool,
    /// The other parameters of the last puzzle, if that is no grid, which would hold them itself.
    pub defines: Vec<(String, String)>,
}

fn is_comment(text: &str) -> bool {
    let text = text.trim_start();
    let is_heading_or_number = text.strip_prefix('#').is_some_and(|rest| {
        rest.starts_with(|c: char| c == '#' || c.is_ascii_digit()) || rest.contains("](")
    });
    (text.starts_with(['#', ';']) || text.starts_with("//")) && !is_heading_or_number
}

fn find<'a>(genre: Option<&Genre>, text: &'a str) -> Vec<Found<'a>> {
    let reads = |id: &str| genre.is_some_and(|genre| genre.read_id(&mut Code::new(id)).is_ok());
    let mut found = links::find(text, &reads);
    let text = text.trim();
    // A sudoku on one line may have a colon between it and other fields.
    let is_sure = genre.is_some_and(|genre| genre.sudoku.is_none())
        || text
            .split([':', '#'])
            .next()
            .is_some_and(|size| size.contains('x'));
    if found.is_empty() && genre.is_some() && is_sure && ids::has_form(text) {
        let held = Held::Id(text.into());
        found.push(Found { text, held });
    }
    found
}

/// Whether the links of a line are puzzles of the file. One that cannot be read may only say where
/// the grid beside it is from, unless it starts the line.
fn are_puzzles(found: &[Found], text: &str) -> bool {
    let is_puzzle = |found: &Found| match found.held {
        Held::Shortened => false,
        Held::Unread(reason) => reason == links::NO_PUZZLE || links::starts_with_link(text),
        _ => true,
    };
    found.iter().any(is_puzzle) && !is_comment(text)
}

fn refusal_without_genre(held: &Held) -> String {
    let what = match (held.why_unread(), Genre::of_held(held)) {
        (Some(reason), _) => return format!("cannot read this link: {reason}"),
        (_, Some(Ok(genre))) => format!("a link of the genre {}", genre.name),
        (_, Some(Err(name))) => format!("a link of the genre `{name}`"),
        (_, None) => "a game ID of Simon Tatham's puzzles".into(),
    };
    format!("this is {what}, but this spec names no `genre`")
}

/// Why a spec that names no genre refuses a line, if that holds a puzzle in a code.
pub(crate) fn coded_puzzle(line: &Line) -> Option<ReadError> {
    if !may_hold_code(&line.text) {
        return None;
    } else if saved::is_record(&line.text) {
        return Some(line.error("this is of a saved game, but this spec names no `genre`"));
    }
    let mut found = find(None, &line.text);
    found.retain(|found| !matches!(found.held, Held::Cells(_)));
    if !are_puzzles(&found, &line.text) {
        return None;
    }
    let Found { text, held } = &found[0];
    let position = line.position_of(text);
    Some(ReadError::new(position, refusal_without_genre(held)))
}

/// A quick test, which spares a long batch all the others.
fn may_hold_code(text: &str) -> bool {
    memchr::memchr3(b':', b'/', b'#', text.as_bytes()).is_some()
}

/// `text` with spaces in the place of its links.
fn without_links(text: &str) -> String {
    let mut rest = String::new();
    for link in links::links(text) {
        rest += &text[rest.len()..links::offset_in(text, link)];
        rest += &" ".repeat(link.len());
    }
    rest += &text[rest.len()..];
    rest
}

fn fields(text: &str) -> impl Iterator<Item = &str> {
    let fields = text.split(|c: char| c.is_whitespace() || ",;:|\"".contains(c));
    fields.filter(|field| !field.is_empty())
}

/// The field of a text that is a sudoku on one line.
fn one_line_puzzle(text: &str) -> Option<&str> {
    let is_cell = |c: char| c.is_ascii_digit() || is_blank_mark(c);
    fields(text).find(|field| {
        let has_digit = field.contains(|c: char| c.is_ascii_digit());
        field.len() >= LONG_FIELD && has_digit && field.chars().all(is_cell)
    })
}

/// Whether a line can only be running text, a header or a rule, and no part of a puzzle.
/// `before` is the line above it.
fn is_prose(text: &str, before: &str) -> bool {
    let has_no_letter = |text: &str| !text.contains(char::is_alphanumeric);
    if has_no_letter(text) {
        // Two such lines may be rows of blanks.
        let has_blanks = |text: &str| has_no_letter(text) && text.contains(is_blank_mark);
        let is_blank_puzzle = text.matches('.').count() >= 16;
        return !(is_blank_puzzle || has_blanks(text) && has_blanks(before));
    }
    let mut parts = text.split(|c: char| !c.is_ascii_alphanumeric() && c != '.');
    if is_comment(text) {
        return true;
    } else if parts.any(|part| part.len() >= 2 * LONG_FIELD) || text.trim_start().starts_with('{') {
        return false;
    }
    let bare = without_links(text);
    let fields: Vec<_> = fields(&bare).collect();
    let is_cell_name = |field: &&str| f_puzzles::place(field).is_some();
    let is_code = |field: &&str| field.len() >= 16 && field.contains(|c: char| c.is_ascii_digit());
    let words = fields.iter().filter(|field| is_word(field)).count();
    let is_phrase = match fields[..] {
        [only] => words == 1 && (!only.starts_with(char::is_lowercase) || bare.contains(':')),
        _ => 3 * words >= fields.len(),
    };
    (is_phrase || bare != text) && !fields.iter().any(is_cell_name) && !fields.iter().any(is_code)
}

/// Whether a line starts an object, or a list of objects, in JSON.
fn starts_json(text: &str) -> bool {
    let text = text.trim_start_matches(|c: char| c.is_whitespace() || ",[".contains(c));
    text.starts_with('{')
}

fn is_json_line(text: &str) -> bool {
    starts_json(text) && f_puzzles::is_own(text)
}

/// The JSON object that starts in the next line, and the lines that it is on. Its end is left out
/// if it has none.
fn take_object(lines: &mut Lines) -> Result<(String, Vec<Line>), ReadError> {
    let (mut json, mut taken) = (String::new(), Vec::new());
    let mut depth = 0;
    while json.len() <= LONGEST_LINE
        && let Some(line) = lines.next()?
    {
        let start = if taken.is_empty() {
            line.text.find('{')
        } else {
            None
        };
        let text = &line.text[start.unwrap_or(0)..];
        // Damaged JSON must not swallow the puzzle after it.
        let is_short = text.trim().len() <= "false,".len();
        if !text.contains(['{', '}', '[', ']', '"']) && !is_short {
            lines.put_back(line);
            break;
        }
        // No string goes on past the end of a line.
        let end = f_puzzles::outside_strings(text).find(|&(_, byte)| {
            depth += i32::from(byte == b'{') - i32::from(byte == b'}');
            depth == 0 && byte == b'}'
        });
        json += &text[..end.map_or(text.len(), |(at, _)| at + 1)];
        json.push('\n');
        taken.push(line);
        if end.is_some() {
            break;
        }
    }
    Ok((json, taken))
}

impl CodedLines {
    /// `None` if no line of the file can be for it.
    pub fn new(reader: Reader, genre: Option<&'static Genre>) -> Option<Self> {
        let takes_cells = matches!(reader, Reader::Square | Reader::Marks);
        (takes_cells || genre.is_some()).then(|| Self {
            genre,
            takes_cells,
            pending: VecDeque::new(),
            has_read_code: false,
            defines: Vec::new(),
        })
    }

    /// Whether a line is for [`Self::read_line`].
    pub fn claims(genre: Option<&Genre>, text: &str) -> bool {
        if !may_hold_code(text) || f_puzzles::is_text_member(text) {
            return false;
        }
        is_json_line(text) || saved::is_record(text) || are_puzzles(&find(genre, text), text)
    }

    /// Reads on where no puzzle is in hand. It passes over the running text between codes, and
    /// gives the puzzle after that if it is in the JSON of f-puzzles. The lines of any other puzzle
    /// are left, with their title.
    pub fn read_between(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        let mut prose: Vec<Line> = Vec::new();
        let mut json_genre = self.genre;
        let mut is_before_text = false;
        while let Some(line) = lines.next()? {
            if let Some(genre) = json_genre.take_if(|_| starts_json(&line.text)) {
                lines.put_back(line);
                if let Some(data) = self.read_json(genre, lines)? {
                    return Ok(Some(data));
                }
            } else if prose.len() < MOST_PROSE
                && is_prose(&line.text, prose.last().map_or("", |last| &last.text))
            {
                prose.push(line);
            } else {
                lines.put_back(line);
                is_before_text = true;
                break;
            }
        }
        let has_bad_link = prose.iter().any(|line| self.bad_link(line).is_some());
        let is_among_codes = self.has_read_code || lines.coded.is_some() || has_bad_link;
        if is_among_codes && (!is_before_text || prose.len() == MOST_PROSE) {
            self.leave_out(prose, lines)?;
        } else {
            prose
                .into_iter()
                .rev()
                .for_each(|line| lines.put_back(line));
        }
        Ok(None)
    }

    /// The error for a line of running text whose link stands in the place of a puzzle.
    fn bad_link(&self, line: &Line) -> Option<ReadError> {
        if is_comment(&line.text) {
            return None;
        }
        let is_bare = || !without_links(&line.text).contains(char::is_alphanumeric);
        let (text, reason) = match links::find(&line.text, &|_| false).first() {
            Some(found) => (found.text, found.held.why_unread()?),
            None if self.has_read_code && is_bare() => {
                (*links::links(&line.text).first()?, links::NO_PUZZLE)
            }
            None => return None,
        };
        let message = format!("cannot read this link: {reason}");
        Some(ReadError::new(line.position_of(text), message))
    }

    /// Passes over running text, as far as the first link in it that cannot be read.
    fn leave_out(&self, prose: Vec<Line>, lines: &mut Lines) -> Result<(), ReadError> {
        let mut prose = prose.into_iter();
        while let Some(line) = prose.next() {
            if let Some(error) = self.bad_link(&line) {
                prose.rev().for_each(|line| lines.put_back(line));
                return Err(error);
            }
            // Running text may speak of rules. Any other line is judged with its puzzle.
            if !is_comment(&line.text) && !links::links(&line.text).is_empty() {
                lines.ledger.leaves_out(line.number, Kind::Link);
            } else if line.text.trim().contains(' ')
                && !is_mark(&line.text, &lines.vocabulary)
                && lines.is_worded(&line.text)
                && !lines.is_comment(&line.text)
            {
                lines.ledger.leaves_out(line.number, Kind::Title);
            }
            let (text, message) = match find(self.genre, &line.text).first() {
                Some(found) => (found.text, "the puzzle in this comment is left out"),
                None => match links::links(&line.text).first() {
                    Some(&link) if !is_comment(&line.text) => {
                        (link, "bt finds no puzzle in this link, and leaves it out")
                    }
                    _ => continue,
                },
            };
            warn(lines, line.position_of(text), message);
        }
        Ok(())
    }

    /// The puzzle that comes next, if it is in the JSON of f-puzzles. Otherwise no line is taken.
    fn read_json(&mut self, genre: &Genre, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        let (json, mut taken) = take_object(lines)?;
        if !f_puzzles::is_own(&json) {
            taken
                .into_iter()
                .rev()
                .for_each(|line| lines.put_back(line));
            return Ok(None);
        }
        for line in &taken {
            lines.ledger.uses(line.number);
        }
        let first = &taken[0];
        let offset = first.text.find('{').unwrap_or(0);
        let start = first.position_of(&first.text[offset..]);
        let skipped = if taken.len() == 1 { offset } else { 0 };
        if let Some(mut last) = taken.pop() {
            // What follows on its last line is read next, in its place.
            let used = skipped + json.lines().last().map_or(0, str::len);
            let rest = last.text[used..].trim_start_matches([',', ']', ' ']);
            if !rest.trim().is_empty() {
                let indent = last.position_of(rest).column as usize - 1;
                last.text = " ".repeat(indent) + rest;
                lines.put_back(last);
            }
        }
        self.has_read_code = true;
        let mut notes = Notes::default();
        match genre.read_f_puzzles(&json, &mut notes) {
            Ok(rows) => Ok(Some(self.data(genre, rows, notes, start, lines))),
            Err(reason) => Err(ReadError::new(
                start,
                format!("cannot read this puzzle of f-puzzles: {reason}"),
            )),
        }
    }

    /// `first` is its first record.
    fn read_saved_game(&mut self, first: Line, lines: &mut Lines) -> Result<Data, ReadError> {
        let mut records = vec![first];
        loop {
            match lines.next()? {
                Some(line) if saved::continues(&records, &line.text) => records.push(line),
                Some(line) if line.is_blank() => {}
                Some(line) => break lines.put_back(line),
                None => match lines
                    .coded
                    .take_if(|line| saved::continues(&records, &line.text))
                {
                    Some(line) => records.push(line),
                    None => break,
                },
            }
        }
        for record in &records {
            lines.ledger.uses(record.number);
        }
        let Some(genre) = self.genre else {
            return Err(records[0].error("this is a saved game, but this spec names no `genre`"));
        };
        let saved = saved::read(&records)?;
        let mut code = Code::new(&saved.id);
        let read = |code: &mut Code| -> Decoding<Rows> {
            genre.check_same(Genre::of_game(saved.game).ok_or_else(|| saved.game.into()))?;
            genre.read_id(code)
        };
        let refusal = |reason| format!("cannot read this saved game: {reason}");
        let rows = read(&mut code).map_err(|reason| saved.line.error(refusal(reason)))?;
        let start = saved.line.position_of(saved.line.text.trim_start());
        Ok(self.data(genre, rows, code.notes, start, lines))
    }

    /// Lists the links and game IDs of a line. If it has a sudoku beside them, that is left for the
    /// reader in their place.
    fn start_line(&mut self, line: &Line, lines: &mut Lines) {
        let found = find(self.genre, &line.text);
        let text = without_links(&line.text);
        let has_id = found.iter().any(|found| matches!(found.held, Held::Id(_)));
        if let Some(cells) = one_line_puzzle(&text).filter(|_| self.takes_cells && !has_id) {
            let digits = |text: &str| text.replace(is_blank_mark, "0");
            let differs = |found: &&Found| match &found.held {
                Held::Cells(linked) => digits(linked) != digits(cells),
                held => held.why_unread().is_none(),
            };
            if let Some(found) = found.iter().find(differs) {
                let message = "this link is left out, since its line has a puzzle already";
                warn(lines, line.position_of(found.text), message);
            }
            let number = line.number;
            lines.put_back(Line { number, text });
            return;
        }
        let (mut offset, mut column) = (0, 1);
        for Found { text, held } in found {
            let next = links::offset_in(&line.text, text);
            column += line.text[offset..next].chars().count() as u32;
            offset = next;
            let start = Position {
                line: line.number,
                column,
            };
            if held == Held::Shortened {
                warn(lines, start, "bt fetches nothing, so this link is left out");
            } else {
                self.pending.push_back(Pending {
                    before_code: text.rfind(held.code()),
                    held,
                    start,
                });
            }
        }
    }

    /// The next puzzle of a line that it claims. `None` if that is left in `lines` for the reader.
    /// A line with more is put back among the coded ones.
    pub fn read_line(&mut self, line: Line, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        self.has_read_code = true;
        if is_json_line(&line.text) {
            lines.put_back(line);
            return Ok(None);
        } else if saved::is_record(&line.text) {
            return self.read_saved_game(line, lines).map(Some);
        }
        if self.pending.is_empty() {
            self.start_line(&line, lines);
        }
        let Some(next) = self.pending.pop_front() else {
            return Ok(None);
        };
        if !self.pending.is_empty() {
            lines.coded = Some(line);
        }
        match (&next.held, self.genre) {
            (Held::Cells(cells), _) if self.takes_cells => {
                let indent = next.start.column as usize - 1 + next.before_code.unwrap_or(0);
                lines.put_back(Line {
                    number: next.start.line,
                    text: " ".repeat(indent) + cells,
                });
                Ok(None)
            }
            (_, Some(genre)) => self.read_code(genre, &next, lines).map(Some),
            (held, None) => Err(ReadError::new(next.start, refusal_without_genre(held))),
        }
    }

    fn read_code(
        &mut self,
        genre: &Genre,
        pending: &Pending,
        lines: &mut Lines,
    ) -> Result<Data, ReadError> {
        let Pending { held, start, .. } = pending;
        let mut code = Code::new(held.code());
        let reason = match genre.read_held(held, &mut code) {
            Ok(rows) => return Ok(self.data(genre, rows, code.notes, *start, lines)),
            Err(reason) => reason,
        };
        let mut last_read = *start;
        let read = held.code().len() - code.rest.len();
        if let (Some(before), 1..) = (pending.before_code, read) {
            last_read.column += (before + read - 1) as u32;
        }
        let kind = if let Held::Id(_) = held {
            "game ID"
        } else {
            "link"
        };
        let message = format!("cannot read this {kind}: {reason}");
        Err(ReadError::new(last_read, message))
    }

    /// All its cells stand at the `start` of the code.
    fn data(
        &mut self,
        genre: &Genre,
        rows: Rows,
        notes: Notes,
        start: Position,
        lines: &mut Lines,
    ) -> Data {
        for message in &notes.warnings {
            warn(lines, start, message);
        }
        if genre.reader.gives_grid() {
            let cells = rows.iter().flatten().map(|cell| (cell.as_str(), start));
            let mut grid = Grid::new(rows[0].len(), cells);
            grid.defines = notes.defines;
            return Data::Grid(grid);
        }
        self.defines = notes.defines;
        let words = |row: Vec<String>| Words {
            line: start.line,
            cells: row.into_iter().map(|text| Cell::new(text, start)).collect(),
        };
        Data::Lines(rows.into_iter().map(words).collect())
    }
}

fn warn(lines: &mut Lines, position: Position, message: &str) {
    let message = message.into();
    lines.warnings.push(Warning { position, message });
}
