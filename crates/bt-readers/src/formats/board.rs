//! The `board` reader: a picture as people type it, perhaps with a title, or with spaces or commas
//! between its cells.

use super::rows::{characters, padded, paragraph, sheet_row};
use crate::cells::{self, has_word, is_capitalised};
use crate::decode::{Line, Lines};
use crate::lists::{self, Node};
use crate::{Cell, Data, Example, Grid, ReadError, Splitter, Words, foreign, headers};

/// A title is compared with this many lines.
const MOST_COMPARED: usize = 8;

pub(crate) struct Boards(pub Example);

/// Whether a line is a comment or a title. A row may spell words too, but has marks or is as long
/// as another of `all`.
pub(super) fn is_note(line: &Line, all: &[Line]) -> bool {
    let text = line.text.trim();
    let is_comment = ["# ", "//"].iter().any(|start| text.starts_with(start)) && has_word(text)
        || text.starts_with("```")
        || text.starts_with("sep=");
    // Such as `Puzzle #3` or `level 2.1`.
    let is_numbered = text.split_once(' ').is_some_and(|(word, rest)| {
        word.len() > 3
            && word.chars().skip(1).all(char::is_lowercase)
            && has_word(word)
            && rest.contains(char::is_numeric)
            && rest.split(' ').count() < 3
    });
    let has_words = text
        .split_whitespace()
        .filter(|word| cells::is_word(word))
        .count()
        > 1;
    let is_prose = text.split([' ', ',', '\t']).any(is_capitalised) && has_word(text) || has_words;
    let has_marks = text.trim_end_matches('.').contains(['.', '#', '_']);
    let is_as_long = |other: &Line| {
        other.text.len() == line.text.len()
            && other.text.contains(['.', '#'])
            && !text.contains(char::is_uppercase)
    };
    is_comment || is_numbered || is_prose && !has_marks && !all.iter().any(is_as_long)
}

/// Whether a line is one run of marks or of letters in one case, as a row is and few titles are.
pub(super) fn is_one_run(line: &Line) -> bool {
    let text = line.text.trim();
    !text.contains(' ') && !is_capitalised(text) && text.len() > 2
}

pub(super) fn separated(lines: &[Line]) -> Option<Vec<Words>> {
    lines.iter().map(sheet_row).collect()
}

/// The rows of a board whose pieces have numbers above 9 or names, with spaces between them.
fn named_pieces(lines: &[Line]) -> Option<Vec<Words>> {
    let rows: Vec<_> = lines
        .iter()
        .map(|line| cells::parts(line, char::is_whitespace))
        .collect();
    let texts = || rows.iter().flatten().map(|cell| cell.text.as_str());
    // In a picture with gaps, `11` and `oo` are two cells each.
    let is_name = |text: &str| {
        let is_mixed = text.chars().any(|c| !text.starts_with(c));
        is_mixed
            && (text.bytes().all(|byte| byte.is_ascii_digit())
                || cells::is_word(text) && text.contains(char::is_lowercase))
    };
    let is_short =
        |text: &str| text.chars().count() == 1 || text.len() == 2 && text.parse::<u8>().is_ok();
    let is_even = rows
        .iter()
        .all(|row| row.len() == rows[0].len() && row.len() > 2);
    let has_singles = texts().any(|text| text.chars().count() == 1);
    let are_cells = texts().any(is_name)
        && has_singles
        && texts().all(|text| is_short(text) || is_name(text) && text.parse::<u64>().is_err());
    (is_even && are_cells).then(|| rows.into_iter().map(Words::of).collect())
}

/// The board of rows that may have empty cells. Those are off the board, unless neither the spec's
/// own board has any such nor these rows another mark for a free cell.
pub(super) fn of_sheet(mut rows: Vec<Words>, example: Example) -> Result<Grid, ReadError> {
    let has_marks = rows
        .iter()
        .flat_map(Words::texts)
        .any(|text| [".", "-", "_", "0"].contains(&text));
    let empty = if example.has_spaces || has_marks {
        " "
    } else {
        "."
    };
    if !example.has_spaces
        && let Some(odd) = rows
            .iter()
            .find(|row| row.cells.len() != rows[0].cells.len())
    {
        return Err(odd.error(format!(
            "this row has {} cells, but the first has {}",
            odd.cells.len(),
            rows[0].cells.len()
        )));
    }
    for cell in rows.iter_mut().flat_map(|row| &mut row.cells) {
        match cell.text.as_str() {
            "" => cell.text = empty.into(),
            "true" | "True" | "TRUE" => cell.text = "1".into(),
            "false" | "False" | "FALSE" => cell.text = "0".into(),
            _ => {}
        }
    }
    if rows.iter().all(|row| row.cells.is_empty()) {
        return Err(rows[0].error("this board has no cells"));
    }
    padded(&rows)
}

/// The rows of a list, each a list of cells or a text of characters.
pub(super) fn listed_rows(node: &Node) -> Result<Vec<Words>, ReadError> {
    let of_text = |text: &Cell| Words {
        line: text.position.line,
        cells: text.characters().collect(),
    };
    match node.items()? {
        [] => Err(node.error("this list is empty")),
        items => {
            let row = |item: &Node| match item {
                Node::Value(text) => Ok(of_text(text)),
                _ => item.row(),
            };
            items.iter().map(row).collect()
        }
    }
}

/// The two numbers of a line such as `5 4` or `5x4`.
fn as_size(line: &Line) -> Option<[usize; 2]> {
    let parts = cells::parts(line, |c| c.is_whitespace() || ",;x×".contains(c));
    let [height, width] = &parts[..] else {
        return None;
    };
    let number = |cell: &Cell| {
        cell.text
            .parse()
            .ok()
            .filter(|&number| number > 1 && number < 100 && !cell.text.starts_with('0'))
    };
    Some([number(height)?, number(width)?])
}

/// Takes out every other column, if those hold only the spaces between cells.
fn close_gaps(rows: &mut [Words]) {
    let filled = || {
        rows.iter()
            .flat_map(|row| row.cells.iter().enumerate())
            .filter(|(_, cell)| cell.text != " ")
    };
    let Some(parity) = filled().next().map(|(column, _)| column % 2) else {
        return;
    };
    if filled().all(|(column, _)| column % 2 == parity) && filled().any(|(column, _)| column > 1) {
        for row in rows {
            row.cells = row.cells.drain(..).skip(parity).step_by(2).collect();
        }
    }
}

impl Boards {
    fn grid(&self, text: &[Line]) -> Result<Grid, ReadError> {
        if let Some(rows) = separated(text).or_else(|| named_pieces(text)) {
            return of_sheet(rows, self.0);
        }
        let mut rows: Vec<_> = text.iter().map(characters).collect::<Result<_, _>>()?;
        close_gaps(&mut rows);
        padded(&rows)
    }

    /// The board of some lines, of which the first may be its size.
    fn sized_grid(&self, text: &[Line], lines: &mut Lines) -> Result<Grid, ReadError> {
        let (Some(size), Some(None)) = (as_size(&text[0]), text.get(1).map(as_size)) else {
            return self.grid(text);
        };
        let grid = self.grid(&text[1..])?;
        let (height, width) = (grid.rows(), grid.cols());
        if size == [height, width] || size == [width, height] {
            lines.ledger.uses(text[0].number);
            Ok(grid)
        } else if text[0].text.trim_end().len() == text[1].text.trim_end().len()
            && !text[0].text.contains('x')
        {
            self.grid(text)
        } else {
            Err(text[0].error(format!(
                "this looks like a size, but the board under it is {height} by {width}"
            )))
        }
    }
}

impl Splitter for Boards {
    fn next(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        loop {
            foreign::check_next(lines)?;
            let mut text = paragraph(lines)?;
            if text.is_empty() {
                return Ok(None);
            }
            // Amid the rows, a line of words is more likely a slip, which the spec will point at.
            let cells = |line: &Line| cells::tokens(line, false).len();
            let is_like_others = |line: &Line| {
                cells(line) > 2
                    && text.len() > 2
                    && text
                        .iter()
                        .take(MOST_COMPARED)
                        .all(|other| cells(other) == cells(line))
                    && line.text.contains(['.', ',', '\t'])
            };
            let is_row = |line: &Line| {
                !is_note(line, &text[..text.len().min(MOST_COMPARED)])
                    || is_like_others(line) && !line.text.ends_with(",,")
            };
            let first = text.iter().position(is_row);
            let last = text.iter().rposition(is_row);
            text.truncate(last.map_or(0, |last| last + 1));
            text.drain(..first.unwrap_or(0));
            if text.is_empty() {
                continue;
            }
            // The rule under the first row of a table in Markdown.
            if text.len() > 2
                && text[0].text.starts_with('|')
                && text[1].text.contains("--")
                && !text[1].text.contains(char::is_alphanumeric)
            {
                text.remove(1);
                if !text[0].text.contains(|c| !"| ".contains(c)) {
                    text.remove(0);
                }
            }
            if text[0].text.contains([',', '\t', ';', '|']) {
                headers::strip_rows(&mut text, lines, self.0);
            }
            return self
                .sized_grid(&text, lines)
                .map(|grid| Some(Data::Grid(grid)));
        }
    }

    fn owns(&self, line: &Line) -> bool {
        is_one_run(line) || line.text.starts_with('#') && !has_word(&line.text)
    }

    fn of_lists(&mut self, node: &Node, lines: &mut Lines) -> Result<Data, ReadError> {
        let inner = lists::only_part(node, &["board", "grid"], lines)?;
        let mut rows = listed_rows(inner)?;
        if inner.depth() > 1 || rows.iter().all(|row| row.cells.is_empty()) {
            return of_sheet(rows, self.0).map(Data::Grid);
        }
        close_gaps(&mut rows);
        padded(&rows).map(Data::Grid)
    }
}
