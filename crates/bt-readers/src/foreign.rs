//! Knowing the files and links of other programs that are not read, so that they are refused by
//! name.

use crate::ReadError;
use crate::decode::{Line, Lines};
pub(crate) use crate::genres::coded_puzzle;

const ADVICE: &str = "write the puzzle out as a grid";

/// The link that a line consists of.
pub(crate) fn link(text: &str) -> Option<&str> {
    let first = text
        .split_whitespace()
        .next()?
        .trim_matches(['<', '>', '"']);
    ["http://", "https://", "www.", "puzz.link/", "pzv.jp/"]
        .iter()
        .any(|start| first.starts_with(start))
        .then_some(first)
}

/// Why the file that starts with `line` is refused as a whole, if it is. Its other lines are then
/// left unread.
pub(crate) fn whole_file(line: &Line, lines: &mut Lines) -> Result<(), ReadError> {
    let kind = match line.text.trim() {
        text if text.starts_with("pzprv3") => "a pzprv3 file",
        text if text.starts_with("SAVEFILE:") => "a saved game of Simon Tatham's puzzles",
        _ if crate::xml::starts(line) => "XML or HTML",
        _ => return Ok(()),
    };
    lines.close();
    Err(line.error(format!(
        "this is {kind}, which is not read for this kind of puzzle; {ADVICE}"
    )))
}

/// Refuses the next line that is not blank, and perhaps the rest, if it is of another program.
pub(crate) fn check_next(lines: &mut Lines) -> Result<(), ReadError> {
    let Some(line) = lines.peek_text()?.cloned() else {
        return Ok(());
    };
    whole_file(&line, lines)?;
    let Some(error) = coded_puzzle(&line) else {
        return Ok(());
    };
    lines.next()?;
    Err(error)
}
