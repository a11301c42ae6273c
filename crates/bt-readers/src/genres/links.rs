//! Finding the links and game IDs in a line of text, and telling what each holds.

use percent_encoding::percent_decode_str;

use super::{Genre, tatham};
use crate::cells;

const SCHEMES: [&str; 2] = ["https://", "http://"];
/// What else a link may start with.
const BARE_STARTS: [&str; 7] = [
    "www.",
    "puzz.link",
    "pzv.jp",
    "pzplus.",
    "pzprxs.",
    "sudokupad.app",
    "f-puzzles.com",
];
const PUZZ_LINK_SITES: [&str; 4] = ["puzz.link", "pzv.jp", "pzplus", "pzprxs"];
const SUDOKUPAD_SITES: [&str; 2] = ["sudokupad.", "crackingthecryptic."];
/// Sites whose links hold a puzzle in a code that is not read.
const OTHER_SITES: [&str; 3] = ["penpa", "sudokumaker.app", "kanpen.net"];
const SHORTENERS: [&str; 6] = ["tinyurl.com", "bit.ly", "t.co", "git.io", "goo.gl", "is.gd"];
/// How deep a link may be inside others.
const DEEPEST: usize = 4;
/// No number in an ordinary link has this many digits.
const FEWEST_CELLS: usize = 36;

const OWN_CODE: &str = "it has its puzzle in a code that bt does not read; write it out as a grid";
pub(super) const NO_PUZZLE: &str = "it holds no puzzle that bt knows";
const ELSEWHERE: &str = "it only points to a puzzle, and bt fetches nothing; use the full link";

/// What a link or a game ID holds.
#[derive(PartialEq)]
pub(super) enum Held {
    /// What puzz.link calls the genre, and what follows that.
    PuzzLink(String, String),
    /// The name of a game's web page, and the ID in its link.
    Game(String, String),
    /// A game ID by itself.
    Id(String),
    /// The packed JSON of f-puzzles.
    FPuzzles(String),
    /// A sudoku, with a character for each cell.
    Cells(String),
    /// Why its puzzle cannot be had.
    Unread(&'static str),
    /// A short name for any other link.
    Shortened,
}

impl Held {
    /// The part that is decoded.
    pub fn code(&self) -> &str {
        match self {
            Self::PuzzLink(_, code) | Self::Game(_, code) => code,
            Self::Id(code) | Self::FPuzzles(code) | Self::Cells(code) => code,
            Self::Unread(_) | Self::Shortened => "",
        }
    }

    pub fn why_unread(&self) -> Option<&'static str> {
        match self {
            Self::Unread(reason) => Some(reason),
            Self::Shortened => Some(ELSEWHERE),
            _ => None,
        }
    }
}

pub(super) struct Found<'a> {
    /// The part of the line.
    pub text: &'a str,
    pub held: Held,
}

fn starts_with_any(text: &[u8], starts: &[&str]) -> Option<usize> {
    let has = |start: &&&str| {
        let first = text.get(..start.len());
        first.is_some_and(|first| first.eq_ignore_ascii_case(start.as_bytes()))
    };
    starts.iter().find(has).map(|start| start.len())
}

fn without_scheme(link: &str) -> &str {
    &link[starts_with_any(link.as_bytes(), &SCHEMES).unwrap_or(0)..]
}

/// The offsets at which links start.
fn starts(text: &str) -> Vec<usize> {
    let bytes = text.as_bytes();
    let mut starts = Vec::new();
    // A long batch has lines of digits, which are passed over quickly.
    let mut at = text
        .find(|c: char| c.is_ascii_alphabetic())
        .unwrap_or(text.len());
    while at < bytes.len() {
        let is_in_word = at > 0 && (bytes[at - 1].is_ascii_alphanumeric() || bytes[at - 1] == b'.');
        if let Some(length) = starts_with_any(&bytes[at..], &SCHEMES) {
            starts.push(at);
            at += length;
        } else if !is_in_word && starts_with_any(&bytes[at..], &BARE_STARTS).is_some() {
            starts.push(at);
        }
        at += 1;
    }
    starts
}

/// Whether no link or ID has this character.
fn is_outside(c: char) -> bool {
    !c.is_ascii_graphic() || "\"'`<>()[]{}|^".contains(c)
}

fn up_to(text: &str, is_end: impl Fn(char) -> bool) -> &str {
    &text[..text.find(is_end).unwrap_or(text.len())]
}

/// Every link in `text`, whatever it holds. One ends where the next starts.
pub(crate) fn links(text: &str) -> Vec<&str> {
    let starts = starts(text);
    let ends = starts.iter().skip(1).copied().chain([text.len()]);
    let link = |(&start, end)| up_to(&text[start..end], is_outside);
    starts.iter().zip(ends).map(link).collect()
}

/// Whether nothing but quotes and brackets stands before the first link of a text.
pub(super) fn starts_with_link(text: &str) -> bool {
    let text = text.trim_start_matches(|c: char| !c.is_alphanumeric() && is_outside(c));
    let starts_with = |starts| starts_with_any(text.as_bytes(), starts).is_some();
    starts_with(&SCHEMES) || starts_with(&BARE_STARTS)
}

fn decoded(text: &str) -> String {
    percent_decode_str(text).decode_utf8_lossy().into_owned()
}

/// The parts of a link.
struct Address<'a> {
    /// In lower case.
    host: String,
    /// Without its first slash.
    path: &'a str,
    query: &'a str,
    fragment: &'a str,
}

impl<'a> Address<'a> {
    fn of(link: &'a str) -> Self {
        let link = without_scheme(link);
        let (link, fragment) = link.split_once('#').unwrap_or((link, ""));
        let (link, query) = link.split_once('?').unwrap_or((link, ""));
        let (host, path) = link.split_once('/').unwrap_or((link, ""));
        Self {
            host: host.to_ascii_lowercase(),
            path,
            query,
            fragment,
        }
    }

    fn is_of(&self, sites: &[&str]) -> bool {
        sites.iter().any(|site| self.host.contains(site))
    }

    fn page(&self) -> &str {
        let page = self.path.rsplit('/').next().unwrap_or_default();
        page.strip_suffix(".html").unwrap_or(page)
    }

    fn argument(&self, name: &str) -> Option<&'a str> {
        let mut arguments = self.query.split('&');
        arguments.find_map(|argument| argument.strip_prefix(name)?.strip_prefix('='))
    }

    /// A puzzle of puzz.link, or of a copy of that site anywhere.
    fn puzz_link(&self) -> Option<Held> {
        let mut query = self.query.to_owned();
        if !query.contains('/') {
            query = decoded(&query);
        }
        let is_player = self.page() == "p";
        let is_site = self.is_of(&PUZZ_LINK_SITES);
        let puzzle = query.split('&').find_map(|part| part.split_once('/'));
        let Some((name, rest)) = puzzle.filter(|(name, _)| !name.contains([':', '='])) else {
            let is_damaged = is_player || self.path.contains(|c: char| c.is_ascii_digit());
            return (is_site && is_damaged).then_some(Held::Unread(NO_PUZZLE));
        };
        // An ending such as `_edit` only says how the page opens.
        let name = name.trim_end_matches("_edit").trim_end_matches("_play");
        let is_copy = is_player && rest.contains('/');
        if !is_site && !is_copy {
            return None;
        }
        let rest = if has_untold_percents(name, rest) {
            rest.to_owned()
        } else {
            decoded(rest)
        };
        let rest = up_to(&rest, |c| is_outside(c) || ",;?".contains(c));
        Some(Held::PuzzLink(name.to_owned(), rest.to_owned()))
    }

    fn game(&self) -> Option<Held> {
        let has_id = self.fragment.starts_with(|c: char| c.is_ascii_digit());
        let is_known = Genre::of_game(self.page()).is_some();
        let is_site = self.path.contains("sgtatham/") && self.path.contains("/js/");
        if !(is_site && !self.fragment.is_empty() || is_known && has_id) {
            return None;
        }
        let id = decoded(up_to(self.fragment, |c| c == '&'));
        let id = up_to(&id, is_outside);
        Some(Held::Game(self.page().to_owned(), id.to_owned()))
    }

    /// A link of f-puzzles or of SudokuPad.
    fn f_puzzles(&self) -> Option<Held> {
        let packed = if self.is_of(&["f-puzzles.com"]) {
            if self.argument("id").is_some() {
                return Some(Held::Unread(ELSEWHERE));
            }
            self.argument("load")?
        } else if self.is_of(&SUDOKUPAD_SITES) {
            let path = self.path.strip_prefix("sudoku/").unwrap_or(self.path);
            let id = self.argument("puzzleid").unwrap_or(path);
            let Some(length) = starts_with_any(id.as_bytes(), &["fpuzzles", "fpuz"]) else {
                let is_packed = id.len() > FEWEST_CELLS && !id.contains('-');
                let reason = if is_packed { OWN_CODE } else { ELSEWHERE };
                return id
                    .contains(char::is_alphanumeric)
                    .then_some(Held::Unread(reason));
            };
            &id[length..]
        } else {
            return None;
        };
        // A form turns each plus into a space.
        let packed = decoded(packed).replace(' ', "+");
        let packed = up_to(&packed, |c| is_outside(c) || ",;".contains(c));
        Some(Held::FPuzzles(packed.to_owned()))
    }

    /// A sudoku in any part of it. `is_in_sentence` says that a last dot may be a full stop.
    fn cells(&self, is_in_sentence: bool) -> Option<Held> {
        let is_cell = |c: char| c.is_ascii_digit() || cells::is_blank_mark(c) || c == '*';
        for (section, is_path) in [
            (self.path, true),
            (self.query, false),
            (self.fragment, false),
        ] {
            for part in section.split(['/', '?', '&', '=', ':', ';', ',', '!']) {
                let part = decoded(part);
                let mut part = up_to(&part, is_outside);
                if is_in_sentence && !is_square(part.len()) {
                    let bare = part.strip_suffix("**").or(part.strip_suffix('.'));
                    part = bare.unwrap_or(part);
                }
                let is_small =
                    part.len() == 16 && !is_path && !part.contains(|c| c > '4' && c != '_');
                // A slip or two is for the reader to point out.
                let slips = part.chars().filter(|&c| !is_cell(c)).count();
                if part.len() >= FEWEST_CELLS && slips <= 2 || is_small && slips == 0 {
                    return Some(Held::Cells(part.to_owned()));
                }
            }
        }
        None
    }

    fn unread(&self) -> Option<Held> {
        let host = self.host.strip_prefix("www.").unwrap_or(&self.host);
        let is_other = |site: &&str| host.contains(site) || self.path.contains(site);
        if SHORTENERS.contains(&host) && !self.path.is_empty() {
            Some(Held::Shortened)
        } else if OTHER_SITES.iter().any(is_other) && self.query.len() + self.fragment.len() > 0 {
            Some(Held::Unread(OWN_CODE))
        } else {
            None
        }
    }
}

/// Whether each `%` in a code is a cell, as in old links of Hitori, and starts no escape.
fn has_untold_percents(genre: &str, code: &str) -> bool {
    let [width, height, cells, ..] = code.split('/').collect::<Vec<_>>()[..] else {
        return false;
    };
    let side = |text: &str| text.parse::<u16>().map_or(0, usize::from);
    genre == "hitori" && side(width) * side(height) == cells.len()
}

fn is_square(number: usize) -> bool {
    number.isqrt().pow(2) == number
}

/// The puzzles of a link, and of those that are percent-encoded inside it.
fn held_by(link: &str, is_in_sentence: bool, depth: usize) -> Vec<Held> {
    // Markdown and JSON put a backslash before some characters.
    let link = link.replace('\\', "");
    let mut inner = Vec::new();
    let tail = link.find(['?', '#']).map_or("", |at| &link[at..]);
    if depth < DEEPEST && tail.contains('%') {
        for link in links(&decoded(tail)) {
            inner.extend(held_by(link, false, depth + 1));
        }
    }
    let address = Address::of(&link);
    let coded = (address.puzz_link())
        .or_else(|| address.game())
        .or_else(|| address.f_puzzles());
    let outer = match coded {
        Some(Held::Unread(_)) | None if !inner.is_empty() => None,
        Some(Held::Unread(reason)) => address.cells(is_in_sentence).or(Some(Held::Unread(reason))),
        None => address.cells(is_in_sentence).or_else(|| address.unread()),
        coded => coded,
    };
    outer.into_iter().chain(inner).collect()
}

pub(super) fn offset_in(text: &str, part: &str) -> usize {
    part.as_ptr() as usize - text.as_ptr() as usize
}

/// Whether `label` is what Markdown or HTML shows for the link `target`: all of it, or its start.
fn is_label_of(text: &str, label: &str, target: &str) -> bool {
    let after = text[offset_in(text, label) + label.len()..].trim_start_matches('…');
    let shown = without_scheme(label).trim_end_matches('.');
    let is_label = after.starts_with("](") || after.starts_with("</a>");
    is_label && without_scheme(target).starts_with(shown)
}

/// The game IDs in a text that has no link.
fn ids<'a>(text: &'a str, reads: &impl Fn(&str) -> bool) -> impl Iterator<Item = Found<'a>> {
    let words = text.split(|c| is_outside(c) || c == ';');
    let ids = words.flat_map(|word| tatham::ids::find(word, reads));
    ids.map(|text| Found {
        text,
        held: Held::Id(text.replace('\\', "")),
    })
}

/// The puzzles in a line, in order. `reads` says whether a text is a game ID that can be read.
pub(super) fn find<'a>(text: &'a str, reads: &impl Fn(&str) -> bool) -> Vec<Found<'a>> {
    let mut found = Vec::new();
    let links = links(text);
    let mut done = 0;
    for (at, &link) in links.iter().enumerate() {
        let start = offset_in(text, link);
        found.extend(ids(&text[done..start], reads));
        done = start + link.len();
        let next = links.get(at + 1);
        let mut beside = links[..at].last().into_iter().chain(next);
        if beside.any(|target| is_label_of(text, link, target)) {
            continue;
        }
        let wraps_next = next.is_some_and(|next| offset_in(text, next) == done);
        let is_in_sentence = !text[..start].trim_start().is_empty();
        for held in held_by(link, is_in_sentence, 0) {
            if !(wraps_next && link.ends_with(['?', '=']) && matches!(held, Held::Unread(_))) {
                found.push(Found { text: link, held });
            }
        }
    }
    found.extend(ids(&text[done..], reads));
    found
}
