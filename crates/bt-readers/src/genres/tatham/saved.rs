//! The saved games of the collection. Each line is a record: a key of eight characters, the length
//! of a value, and that value, with colons between them.

use crate::ReadError;
use crate::decode::Line;

const FIRST_KEY: &str = "SAVEFILE";
/// The keys of what is no part of the puzzle: how it was made, its answer, and the player's moves.
const OTHER_KEYS: [&str; 14] = [
    FIRST_KEY, "VERSION", "PARAMS", "SEED", "HEXSEED", "PRIVDESC", "AUXINFO", "UI", "TIME",
    "NSTATES", "STATEPOS", "MOVE", "SOLVE", "RESTART",
];
const PUZZLE_KEYS: [&str; 3] = ["GAME", "CPARAMS", "DESC"];

/// The key, the length and the value.
fn record(text: &str) -> Option<(&str, usize, &str)> {
    let (key, rest) = text.trim().split_once(':')?;
    let (length, value) = rest.split_once(':')?;
    let key = key.trim_end();
    if !OTHER_KEYS.contains(&key) && !PUZZLE_KEYS.contains(&key) {
        return None;
    }
    Some((key, length.parse().ok()?, value))
}

/// Whether a line has one of the keys of a saved game.
pub fn is_record(text: &str) -> bool {
    record(text).is_some()
}

/// Whether a line goes on with the saved game that has these `records`, even if it is damaged.
pub fn continues(records: &[Line], text: &str) -> bool {
    let text = text.trim_start();
    let Some((key, _)) = text.split_once(':') else {
        return false;
    };
    if key.starts_with(FIRST_KEY) || text.contains("://") {
        return false;
    }
    let has = |wanted: &&str| {
        let mut keys = records
            .iter()
            .take(OTHER_KEYS.len())
            .filter_map(|line| record(&line.text));
        keys.any(|(key, ..)| key == *wanted)
    };
    let capitals = text.bytes().take(9).filter(u8::is_ascii_uppercase).count();
    is_record(text) || capitals >= 2 && (key.len() == 8 || !PUZZLE_KEYS.iter().all(has))
}

pub struct Saved<'a> {
    /// The title of its game.
    pub game: &'a str,
    /// The puzzle's game ID.
    pub id: String,
    /// The line that has the part of that ID after the colon.
    pub line: &'a Line,
}

/// `lines` are the records of one saved game.
pub fn read(lines: &[Line]) -> Result<Saved<'_>, ReadError> {
    let refusal =
        |line: &Line, reason: String| line.error(format!("cannot read this saved game: {reason}"));
    let mut found = [None; PUZZLE_KEYS.len()];
    for line in lines {
        let Some((key, length, value)) = record(&line.text) else {
            return Err(refusal(line, "this line is none of its records".into()));
        };
        let Some(at) = PUZZLE_KEYS.iter().position(|known| *known == key) else {
            continue;
        };
        if value.len() != length {
            let reason = format!("`{key}` has {} characters, not {length}", value.len());
            return Err(refusal(line, reason));
        }
        if found[at].replace((value, line)).is_some() {
            return Err(refusal(line, format!("it has `{key}` twice")));
        }
    }
    let value = |at: usize| {
        found[at].ok_or_else(|| refusal(&lines[0], format!("it has no `{}`", PUZZLE_KEYS[at])))
    };
    let ((game, _), (params, _), (description, line)) = (value(0)?, value(1)?, value(2)?);
    Ok(Saved {
        game,
        id: format!("{params}:{description}"),
        line,
    })
}
