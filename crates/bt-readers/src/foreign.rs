//! Knowing the files and links of other programs that are not read, so that they are refused by
//! name.

use crate::decode::{Line, Lines};
use crate::{Genre, ReadError};

/// Sites whose links hold a puzzle in a code of their own.
const CODED_LINKS: [&str; 8] = [
    "puzz.link/",
    "pzv.jp/",
    "pzplus",
    "sudokupad",
    "crackingthecryptic",
    "f-puzzles.com/",
    "penpa",
    "sgtatham/",
];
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

/// Whether a text is a size, perhaps with options, then a colon and a code, as in `3x3:5_3b7d6`.
pub(crate) fn is_game_id(text: &str) -> bool {
    let Some((size, code)) = text.split_once([':', '#']) else {
        return false;
    };
    let is_size = size.starts_with(|c: char| c.is_ascii_digit())
        && size.chars().all(|c| c.is_ascii_alphanumeric());
    let is_coded =
        size.contains('x') || code.contains(|c: char| c.is_ascii_lowercase() && c != 'x');
    is_size && size.len() < 16 && is_coded && code.len() >= 6 && !code.contains([' ', '\t', ':'])
}

/// Why a line is refused, if it is a puzzle in another program's code.
pub(crate) fn coded_puzzle(line: &Line) -> Option<ReadError> {
    let text = line.text.trim();
    let kind = match link(text) {
        Some(link) if let Some(genre) = Genre::of_link(link) => {
            let name = genre.map_or_else(|name| format!("`{name}`"), |genre| genre.name.into());
            let message =
                format!("this is a link of the genre {name}, but this spec names no `genre`");
            return Some(line.error(message));
        }
        Some(link) if CODED_LINKS.iter().any(|site| link.contains(site)) => {
            "a link with a puzzle in its site's own code"
        }
        None if is_game_id(text) => {
            let message =
                "this is a game ID of Simon Tatham's puzzles, but this spec names no `genre`";
            return Some(line.error(message));
        }
        _ => return None,
    };
    Some(line.error(format!("this is {kind}, which bt does not read; {ADVICE}")))
}

/// Why the file that starts with `line` is refused as a whole, if it is. Its other lines are then
/// left unread.
pub(crate) fn whole_file(line: &Line, lines: &mut Lines) -> Result<(), ReadError> {
    let kind = match line.text.trim() {
        text if text.starts_with("pzprv3") => "a pzprv3 file",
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
