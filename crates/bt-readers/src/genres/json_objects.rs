//! Finding where the objects of f-puzzles start and end among the lines of a file.

use serde_json::Value;

use super::f_puzzles;
use crate::decode::{LONGEST_LINE, Line, Lines};
use crate::{Position, ReadError};

/// The text of one, which may be damaged.
pub(super) struct Object {
    pub json: String,
    pub start: Position,
}

fn is_between_objects(c: char) -> bool {
    c.is_whitespace() || ",[]".contains(c)
}

/// Whether a line starts an object, or a list of objects.
pub(super) fn starts(text: &str) -> bool {
    text.trim_start_matches(is_between_objects).starts_with('{')
}

/// Whether a line starts an object, and has enough of it to tell that it is of f-puzzles.
pub(super) fn starts_own(text: &str) -> bool {
    starts(text) && f_puzzles::is_own(text)
}

/// How much of `text` belongs to an object in which `depth` braces are open, if it closes there. No
/// string goes on past the end of a line.
fn length(text: &str, depth: &mut i32) -> Option<usize> {
    let (end, _) = f_puzzles::outside_strings(text).find(|&(_, byte)| {
        *depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        *depth == 0 && byte == b'}'
    })?;
    Some(end + 1)
}

/// Adds the objects of f-puzzles that are whole in `line` after its byte `used`, and puts back
/// whatever follows them.
fn add_rest(mut line: Line, used: usize, objects: &mut Vec<Object>, lines: &mut Lines) {
    let mut rest = line.text[used..].trim_start_matches(is_between_objects);
    let mut start = line.position_of(rest);
    while rest.starts_with('{')
        && let Some(length) = length(rest, &mut 0)
        && f_puzzles::is_own(&rest[..length])
    {
        let json = rest[..length].to_owned();
        objects.push(Object { json, start });
        let next = rest[length..].trim_start_matches(is_between_objects);
        start.column += rest[..rest.len() - next.len()].chars().count() as u32;
        rest = next;
    }
    if !rest.is_empty() {
        line.text = " ".repeat(start.column as usize - 1) + rest;
        lines.put_back(line);
    }
}

fn indent(text: &str) -> usize {
    text.len() - text.trim_start().len()
}

/// Takes what is left of a damaged object, whose braces cannot be trusted: the lines that are
/// indented by more than `outer`, or close something.
fn take_rest(outer: usize, lines: &mut Lines) -> Result<Vec<Line>, ReadError> {
    let (mut rest, mut bytes) = (Vec::new(), 0);
    while let Some(line) = lines.next()? {
        let closes = line.text.trim_start().starts_with(['}', ']']);
        bytes += line.text.len();
        if indent(&line.text) <= outer && !closes || bytes > LONGEST_LINE {
            lines.put_back(line);
            break;
        }
        rest.push(line);
    }
    Ok(rest)
}

/// The object that `first` starts, and any more on its last line. If it is not of f-puzzles, there
/// are none, and its lines are put back.
pub(super) fn take(first: Line, lines: &mut Lines) -> Result<Vec<Object>, ReadError> {
    let mut offset = first.text.find('{').unwrap_or(0);
    let start = first.position_of(&first.text[offset..]);
    let (mut json, mut taken) = (String::new(), Vec::new());
    let (mut depth, mut end) = (0, None);
    lines.put_back(first);
    while end.is_none()
        && json.len() <= LONGEST_LINE
        && let Some(line) = lines.next()?
    {
        // Damaged JSON must not swallow the puzzle after it.
        let is_short = line.text.trim().len() <= "false,".len();
        if !line.text.contains(['{', '}', '[', ']', '"']) && !is_short {
            lines.put_back(line);
            break;
        }
        end = length(&line.text[offset..], &mut depth).map(|length| offset + length);
        if !taken.is_empty() {
            json.push('\n');
        }
        json += &line.text[offset..end.unwrap_or(line.text.len())];
        taken.push(line);
        offset = 0;
    }
    let is_whole = || f_puzzles::is_own(&json) && serde_json::from_str::<Value>(&json).is_ok();
    if taken.len() > 1 && !is_whole() {
        for line in take_rest(indent(&taken[0].text), lines)? {
            json = json + "\n" + &line.text;
            taken.push(line);
            end = None;
        }
    }
    if !f_puzzles::is_own(&json) {
        while let Some(line) = taken.pop() {
            lines.put_back(line);
        }
        return Ok(Vec::new());
    }
    for line in &taken {
        lines.ledger.uses(line.number);
    }
    let mut objects = vec![Object { json, start }];
    if let (Some(last), Some(end)) = (taken.pop(), end) {
        add_rest(last, end, &mut objects, lines);
    }
    Ok(objects)
}
