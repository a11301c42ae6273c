//! Reading the next list, object or run of assignments from the lines of a file.

use super::{Node, Token, tokens};
use crate::data::too_large;
use crate::decode::{Line, Lines};
use crate::{Cell, Kind, MOST_CELLS, Position, ReadError};

const DEEPEST: usize = 32;
/// A list is looked for under this many titles, comments and numbers.
const MOST_LINES_ABOVE: usize = 100;

/// The name that a line assigns to, as in `const weights = `, and where the value starts.
fn assignment(text: &str) -> Option<(&str, usize)> {
    let sign = text.find('=').or_else(|| text.find(':'))?;
    let declared = text[..sign].split([':', '[']).next()?;
    let name = declared.split_whitespace().last()?;
    let is_name = name.starts_with(char::is_alphabetic)
        && declared
            .chars()
            .all(|c| c.is_alphanumeric() || "_ \t".contains(c));
    is_name.then_some((name, sign + 1))
}

/// Where a tuple of Python starts, if a line is a tuple of tuples or assigns a long one.
pub(crate) fn tuple_start(text: &str) -> Option<usize> {
    let at = text.find('(')?;
    let (before, tuple) = (text[..at].trim(), text[at..].trim_end());
    let is_rows = tuple.starts_with("((") && tuple.contains(',');
    let is_assigned = before.ends_with('=')
        && assignment(text).is_some()
        && (tuple == "(" || tuple.matches(',').count() > 2);
    (before.is_empty() && is_rows || is_assigned).then_some(at)
}

/// Where the list starts, if a line's text from `start` is one, perhaps inside a call.
fn list_start(text: &str, start: usize) -> Option<usize> {
    if let Some(at) = tuple_start(text).filter(|&at| text[start.min(at)..at].trim().is_empty()) {
        return Some(at);
    }
    let at = start + text[start..].find(['[', '{'])?;
    let before = text[start..at].trim();
    let is_value = before.is_empty() || before.ends_with(['(', '!']) && !before.contains(' ');
    // Not `[clues]`, `[1] A title` or a link in Markdown.
    let (inside, after) = text[at + 1..]
        .split_once(']')
        .unwrap_or((&text[at + 1..], ""));
    let is_heading = !inside.contains([',', '[', '"', '\'', ':'])
        && (inside.starts_with(char::is_alphabetic) || after.contains(char::is_alphabetic));
    (is_value && !is_heading).then_some(at)
}

enum Statement<'t> {
    List(usize),
    Named(&'t str, usize),
    Number(&'t str, &'t str),
}

fn statement(text: &str) -> Option<Statement<'_>> {
    if let Some(at) = list_start(text, 0) {
        return Some(Statement::List(at));
    }
    let (name, start) = assignment(text)?;
    // `Moves: [33]` is a note.
    if let Some(at) = list_start(text, start)
        && (text[..start].ends_with('=') || text.contains(',') || !text.contains(']'))
    {
        return Some(Statement::Named(name, at));
    }
    let value = text[start..].split(['#', ';']).next()?.trim();
    value
        .parse::<f64>()
        .ok()
        .map(|_| Statement::Number(name, value))
}

/// A list or an object whose end has not come yet.
struct Open {
    start: Position,
    /// Its own key in the object around it.
    key: Option<Cell>,
    items: Vec<(Option<Cell>, Node)>,
}

impl Open {
    fn closed(self) -> Result<(Option<Cell>, Node), ReadError> {
        if self.items.iter().all(|item| item.0.is_none()) {
            let items = self.items.into_iter().map(|item| item.1).collect();
            return Ok((self.key, Node::List(self.start, items)));
        }
        let mut members = Vec::new();
        for (key, value) in self.items {
            members.push((
                key.ok_or_else(|| value.error("this value has no key"))?,
                value,
            ));
        }
        Ok((self.key, Node::Object(self.start, members)))
    }
}

/// Whether a line starts a puzzle, unless the one before it [`is_continued`].
pub(crate) fn starts_puzzle(text: &str) -> bool {
    text.starts_with("[[") || text.starts_with("{\"")
}

/// Whether a line inside a list is a link by itself, and so no item of it.
pub(crate) fn is_link(text: &str) -> bool {
    text.contains("://") && !text.contains(['"', '\'', '[', '{', '#'])
}

/// Whether a list goes on after a line, and after a blank one too if it `has_gap`.
pub(crate) fn is_continued(text: &str, has_gap: bool) -> bool {
    if has_gap && text.ends_with(',') {
        return text.ends_with("]],") && !text.starts_with('{') || text.ends_with("},");
    }
    text.trim_end().ends_with([',', '[', '{', '(', ':'])
}

/// The lists that start at the byte `start` of `line`, up to the end of a line outside them all.
fn values(mut line: Line, mut start: usize, lines: &mut Lines) -> Result<Vec<Node>, ReadError> {
    let mut values = Vec::new();
    let mut open = Vec::<Open>::new();
    let mut key = None;
    let mut size = 0;
    // The brackets are followed to their end after a fault too, so that the next puzzle is found.
    let mut fault = None;
    loop {
        if is_link(&line.text) {
            start = line.text.len();
        } else {
            lines.ledger.leaves_out(line.number, Kind::Markup);
        }
        for token in tokens(&line, start) {
            size += 1;
            if size > 2 * MOST_CELLS || open.len() > DEEPEST {
                lines.close();
                return Err(too_large(line.number));
            }
            let item = match token {
                Token::Open(_, start) => {
                    let (key, items) = (key.take(), Vec::new());
                    open.push(Open { start, key, items });
                    continue;
                }
                Token::Key(cell) => {
                    key = Some(cell);
                    continue;
                }
                Token::Value(cell) => (key.take(), Node::Value(cell)),
                Token::Close => match open.pop().map(Open::closed) {
                    Some(Ok(item)) => item,
                    Some(Err(error)) => {
                        fault.get_or_insert(error);
                        continue;
                    }
                    None => continue,
                },
            };
            match (open.last_mut(), item) {
                (Some(outer), item) => outer.items.push(item),
                (None, (_, Node::Value(cell))) if cell.text.starts_with("dtype") => {}
                (None, (_, Node::Value(cell))) => {
                    fault.get_or_insert(cell.error(format!("`{}` is outside the list", cell.text)));
                }
                (None, (_, value)) => values.push(value),
            }
        }
        let Some(outermost) = open.first() else {
            return fault.map_or(Ok(values), Err);
        };
        match lines.peek_text()? {
            Some(next)
                if is_continued(&line.text, next.number > line.number + 1)
                    || !starts_puzzle(&next.text) => {}
            _ => {
                return Err(ReadError::new(
                    outermost.start,
                    "this bracket is never closed",
                ));
            }
        }
        line = lines.next()?.expect("it has been seen");
        start = 0;
    }
}

/// Several lists as the list of them.
fn joined(mut values: Vec<Node>) -> Node {
    match values.len() {
        1 => values.remove(0),
        _ => Node::List(values[0].position(), values),
    }
}

/// The list on `line`, with any flat ones right under it if it is flat: those are its fellow rows.
fn list(line: Line, start: usize, lines: &mut Lines) -> Result<Node, ReadError> {
    let mut rows = values(line, start, lines)?;
    let is_flat = |row: &Node| matches!(row, Node::List(..)) && row.depth() == 1;
    while rows.last().is_some_and(is_flat)
        && let Some(line) = lines.next()?
    {
        match list_start(&line.text, 0) {
            Some(start) => rows.extend(values(line, start, lines)?),
            None => {
                lines.put_back(line);
                break;
            }
        }
    }
    Ok(joined(rows))
}

/// The assignments that come next as an object, up to one whose name it has already.
fn assignments(lines: &mut Lines) -> Result<Node, ReadError> {
    let mut members = Vec::<(Cell, Node)>::new();
    while let Some(line) = lines.next()? {
        let is_new = |name: &str| members.iter().all(|member| member.0.text != name);
        let cell = |text: &str| Cell::new(text, line.position_of(text));
        match statement(&line.text) {
            Some(Statement::Number(name, value)) if is_new(name) => {
                lines.ledger.leaves_out(line.number, Kind::Markup);
                members.push((cell(name), Node::Value(cell(value))));
            }
            Some(Statement::Named(name, start)) if is_new(name) => {
                let key = cell(name);
                members.push((key, joined(values(line, start, lines)?)));
            }
            None if line.is_blank() || lines.is_comment(&line.text) => {}
            _ => {
                lines.put_back(line);
                break;
            }
        }
    }
    Ok(Node::Object(members[0].0.position, members))
}

/// The next puzzle or puzzles if they are written as lists, perhaps under titles and comments.
/// Otherwise no line is taken. A line that `is_text` is of the reader's own format.
pub(crate) fn next(
    lines: &mut Lines,
    is_text: impl Fn(&Line) -> bool,
) -> Result<Option<Node>, ReadError> {
    let mut above = Vec::<Line>::new();
    // Where a run of assignments of numbers starts among those.
    let mut numbers = None;
    while let Some(line) = lines.next()? {
        let is_comment = line.is_blank() || !is_text(&line) && lines.is_comment(&line.text);
        match statement(&line.text) {
            _ if is_comment => {}
            Some(Statement::List(start)) => return list(line, start, lines).map(Some),
            Some(Statement::Named(..)) => {
                lines.put_back(line);
                for line in above.drain(numbers.unwrap_or(above.len())..).rev() {
                    lines.put_back(line);
                }
                return assignments(lines).map(Some);
            }
            Some(Statement::Number(..)) => numbers = numbers.or(Some(above.len())),
            None if !is_text(&line) && lines.is_worded(&line.text) => numbers = None,
            None => {
                above.push(line);
                break;
            }
        }
        above.push(line);
        if above.len() > MOST_LINES_ABOVE {
            break;
        }
    }
    while let Some(line) = above.pop() {
        lines.put_back(line);
    }
    Ok(None)
}
