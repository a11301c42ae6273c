//! The `marks` reader. It gives the rows of a square, and then the words of each of its marks, in
//! lower case. The marks are lines that start with a letter, under the square or above it.

mod listed;

use super::lines::Budget;
use super::table::is_comment;
use crate::account::{Verdict, cell_name, is_mark};
use crate::cells::{has_word, is_capitalised};
use crate::decode::{Line, Lines};
use crate::lists::{Node, key_of};
use crate::rectangles::{Rectangles, Shape};
use crate::{Cell, Data, Example, Kind, ReadError, Splitter, Words, cells};

const MARKS: [&str; 3] = ["marks", "rules", "constraints"];

pub(crate) struct MarkedSquares {
    squares: Rectangles,
    /// The marks above the next square, or why they cannot be told from those of the one before.
    above: Option<Result<Vec<Words>, ReadError>>,
    /// Whether a square has had marks above it.
    has_marks_above: bool,
}

impl Default for MarkedSquares {
    fn default() -> Self {
        let mut squares = Rectangles::new(Shape::Square, Example::SUDOKU);
        squares.may_be_padded = true;
        Self {
            squares,
            above: None,
            has_marks_above: false,
        }
    }
}

/// Marks that stand together between two squares.
struct Group {
    marks: Vec<Words>,
    touches_last: bool,
    touches_next: bool,
    is_after_title: bool,
}

/// The words of a mark as the spec sees them.
fn mark(mut cells: Vec<Cell>) -> Words {
    for cell in &mut cells {
        cell.text = cell.text.to_lowercase();
    }
    if cells.len() == 2 && ["anti", "non"].contains(&cells[0].text.as_str()) {
        let rest = cells.remove(1);
        cells[0].text += &rest.text;
    }
    Words::of(cells)
}

/// The keyword of the spec that a key or a label such as `Arrows` stands for.
fn keyword(name: &Cell, lines: &Lines) -> Option<Cell> {
    let key = key_of(&name.text);
    let mut keywords = lines.vocabulary.keywords.iter();
    let keyword =
        keywords.find(|keyword| **keyword == key || key.strip_suffix('s') == Some(keyword))?;
    Some(Cell::new(keyword, name.position))
}

/// Whether a line that starts with a letter is a title. Right under a square or a mark, it takes
/// more to be one, since a mark may be misspelled.
fn is_title(line: &Line, words: &[Cell], is_right_under: bool, lines: &Lines) -> bool {
    if is_mark(&line.text, &lines.vocabulary) {
        return false;
    }
    let first = key_of(&words[0].text);
    let keywords = &lines.vocabulary.keywords;
    let is_like_keyword = first.len() >= 3
        && keywords
            .iter()
            .any(|keyword| keyword.starts_with(&first[..first.floor_char_boundary(4)]));
    let numbers = words
        .iter()
        .filter(|word| word.text.parse::<i64>().is_ok())
        .count();
    let is_heading = is_capitalised(&words[0].text) && words.len() > 1 && numbers < 2;
    is_heading
        || ["puzzle", "sudoku"].contains(&first.as_str())
        || !is_right_under
            && !is_like_keyword
            && numbers < 2
            && (!keywords.is_empty() || is_capitalised(&words[0].text))
}

/// The marks up to the next square, and whether there is one.
fn groups(lines: &mut Lines, is_under_square: bool) -> Result<(Vec<Group>, bool), ReadError> {
    let mut groups = Vec::<Group>::new();
    let mut budget = Budget::default();
    let (mut touches_last, mut is_in_group, mut is_after_title) = (is_under_square, false, false);
    let mut label = None;
    while let Some(line) = lines.next()? {
        if is_comment(&line) || lines.is_comment(&line.text) {
            continue;
        }
        let mut words = cells::parts(&line, |c| c.is_whitespace() || ",;:\"'".contains(c));
        if words.len() > 1
            && ["-", "*"].contains(&words[0].text.as_str())
            && is_mark(&line.text, &lines.vocabulary)
        {
            words.remove(0);
        }
        let is_empty_row =
            !is_under_square && groups.is_empty() && line.text.contains([',', ';', '\t']);
        if words.is_empty() && !is_empty_row {
            (touches_last, is_in_group, label) = (false, false, None);
            continue;
        }
        let is_link = matches!(
            lines.surroundings(0).verdict(&line.text),
            Verdict::Puzzle(_) | Verdict::Doubtful(Kind::Link, _) | Verdict::LeftOut(Kind::Link)
        );
        let is_worded = words
            .first()
            .is_some_and(|first| first.text.starts_with(char::is_alphabetic))
            && !line.text.contains(['[', '{']);
        let is_row = words.len() > 3 && !has_word(&line.text) && cell_name(&line.text).is_none();
        if !is_worded
            && (cell_name(&line.text).is_none()
                || line.text.contains(['[', '{'])
                || words.iter().any(|word| word.text.len() > 15))
            || is_link
            || is_row
        {
            lines.put_back(line);
            if let Some(last) = groups.last_mut() {
                last.touches_next = is_in_group;
            }
            return Ok((groups, !is_link));
        }
        if words.len() == 1
            && (line.text.trim_end().ends_with(':') || MARKS.contains(&key_of(&line.text).as_str()))
            && !is_mark(&line.text, &lines.vocabulary)
            && !words[0].text.to_lowercase().starts_with("anti")
        {
            label = keyword(&words[0], lines);
            continue;
        }
        let is_above_all = !is_under_square
            && groups.is_empty()
            && !is_mark(&line.text, &lines.vocabulary)
            && lines.vocabulary.keywords.is_empty();
        if is_above_all || is_title(&line, &words, touches_last || is_in_group, lines) {
            (touches_last, is_in_group, is_after_title, label) = (false, false, true, None);
            continue;
        }
        budget.spend(&line, words.len(), lines)?;
        if let Some(label) = &label
            && keyword(&words[0], lines).is_none()
        {
            words.insert(0, Cell::new(&*label.text, words[0].position));
        }
        if !std::mem::replace(&mut is_in_group, true) {
            groups.push(Group {
                marks: Vec::new(),
                touches_last,
                touches_next: false,
                is_after_title,
            });
        }
        groups
            .last_mut()
            .expect("one is open")
            .marks
            .push(mark(words));
    }
    Ok((groups, false))
}

fn in_doubt(group: &Group) -> ReadError {
    group.marks[0].error(
        "this mark could belong to the grid above or to the one below; put it right under its own",
    )
}

impl MarkedSquares {
    /// The marks under the square that has just been read. Those of the next are kept for it.
    fn marks_under(&mut self, lines: &mut Lines) -> Result<Vec<Words>, ReadError> {
        let (groups, has_next) = groups(lines, true)?;
        let (mut under, mut above) = (Vec::new(), Vec::new());
        for group in groups {
            let is_next = match (group.touches_last, group.touches_next) {
                _ if !has_next => false,
                (false, true)
                    if self.has_marks_above || group.is_after_title || !under.is_empty() =>
                {
                    true
                }
                (true, false) => false,
                (false, false) if group.is_after_title && self.has_marks_above => true,
                (touches_last, touches_next)
                    if self.has_marks_above
                        || group.is_after_title
                        || touches_next && !touches_last =>
                {
                    self.above = Some(Err(in_doubt(&group)));
                    return Err(in_doubt(&group));
                }
                _ => false,
            };
            if is_next { &mut above } else { &mut under }.extend(group.marks);
        }
        if has_next {
            self.above = Some(Ok(above));
        }
        Ok(under)
    }
}

impl Splitter for MarkedSquares {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        let above = match self.above.take() {
            Some(above) => above,
            None if self.squares.has_ready() => Ok(Vec::new()),
            None => Ok(groups(lines, false)?
                .0
                .into_iter()
                .flat_map(|group| group.marks)
                .collect()),
        };
        self.has_marks_above |= above.as_ref().is_ok_and(|marks| !marks.is_empty());
        let square = self.squares.next(lines);
        // The marks of a damaged square go with it.
        let under = if self.squares.has_ready() {
            Ok(Vec::new())
        } else {
            self.marks_under(lines)
        };
        let Some(Data::Grid(grid)) = square? else {
            return Ok(None);
        };
        let cells: Vec<_> = (0..grid.rows() * grid.cols())
            .map(|at| Cell::new(grid.cell(at), grid.position(at)))
            .collect();
        let rows = cells.chunks(grid.cols()).map(|row| Words::of(row.to_vec()));
        Ok(Some(Data::Lines(
            rows.chain(above?).chain(under?).collect(),
        )))
    }

    /// Only lists with marks in them are read whole. A square alone may have its marks under it.
    fn awaits_lists(&self, lines: &mut Lines) -> bool {
        const MOST_LINES: usize = 1000;
        let vocabulary = lines.vocabulary.clone();
        let (mut seen, mut has_bracket, mut has_mark) = (0, false, false);
        lines.look_ahead(|line| {
            has_bracket |= line.text.contains(['[', '{']);
            let mut quoted = line.text.split(['"', '\'']).skip(1).step_by(2);
            has_mark |= has_bracket && quoted.any(|text| is_mark(text, &vocabulary));
            seen += 1;
            let is_open = if has_bracket {
                !line.is_blank()
            } else {
                line.is_blank() || has_word(&line.text)
            };
            is_open && !has_mark && seen < MOST_LINES
        });
        let has_marks_in_hand = self
            .above
            .as_ref()
            .is_some_and(|above| !matches!(above, Ok(marks) if marks.is_empty()));
        has_mark && !has_marks_in_hand && !self.squares.has_ready()
    }

    fn holds_several(&self, _list: &Node) -> bool {
        false
    }

    fn of_lists(&mut self, node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
        listed::puzzle(node, lines)
    }
}
