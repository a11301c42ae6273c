//! The links of puzz.link and pzv.jp: `?genre/columns/rows/code`, perhaps with flags before the
//! size.

pub(super) mod read;
pub(super) mod write;

use percent_encoding::percent_decode_str;

use super::code::{Code, Decoding, Rows, Size};

const SITES: [&str; 4] = ["puzz.link", "pzv.jp", "pzplus", "pzprxs"];
/// Flags that change only how a puzzle looks or was made, each after its genre.
const HARMLESS_FLAGS: [(&str, &str); 3] = [("yajilin", "b"), ("yajirin", "b"), ("lits", "c")];

/// The fleets that have a letter of their own, by the number of ships of each length.
const FLEETS: [(char, &[usize]); 3] = [
    ('c', &[3, 2, 1]),
    ('d', &[4, 3, 2, 1]),
    ('e', &[5, 4, 3, 2, 1]),
];
/// The clues of Battleships, by their numbers.
const SHIP_PARTS: [&str; 7] = ["x", "n", "s", "w", "e", "m", "o"];
/// The directions of arrows, by their numbers from 1.
const ARROWS: [char; 4] = ['n', 's', 'w', 'e'];
/// For Tapa's clues of two, three and four runs: the first code, and the base of a run's digit.
const TAPA_CODES: [(u32, u32); 3] = [(360, 6), (396, 4), (460, 2)];

pub(super) type Read = fn(&mut Code, Size) -> Decoding<Rows>;
/// It gives what follows the genre's name.
pub(super) type Write = fn(&[Vec<String>]) -> Decoding<String>;

/// How one genre is coded.
pub(super) struct Coding {
    /// What the site calls it. The first is written.
    pub names: &'static [&'static str],
    pub read: Read,
    /// `None` for a genre that only other copies of the site have.
    pub write: Option<Write>,
}

/// The genre that a link names, and what follows that; `None` for a link of another site.
pub(super) fn split(link: &str) -> Option<(String, String)> {
    let (address, query) = link.split_once('?')?;
    SITES.iter().find(|site| address.contains(**site))?;
    let mut query = query.to_owned();
    if !query.contains('/') {
        query = percent_decode_str(&query).decode_utf8_lossy().into_owned();
    }
    let own = query
        .split('&')
        .find(|part| part.contains('/'))
        .unwrap_or(&query);
    let (name, rest) = own.split_once('/').unwrap_or((own, ""));
    // An ending such as `_edit` only says how the page opens.
    let name = name.split('_').next().unwrap_or(name);
    Some((name.to_owned(), rest.to_owned()))
}

impl Coding {
    /// `name` is what the link calls the genre, and `code` starts after that.
    pub fn decode(&self, name: &str, code: &mut Code) -> Decoding<Rows> {
        while !code.is_at_digit() {
            let flag = code.take_while(|c| c != '/');
            code.expect('/')?;
            if !flag.is_empty() && !HARMLESS_FLAGS.contains(&(name, flag)) {
                return Err(format!(
                    "its flag `{flag}` asks for rules that bt does not know"
                ));
            }
        }
        let width = code.decimal()?;
        code.expect('/')?;
        let size = Size::new(code.decimal()?, width)?;
        code.expect('/')?;
        let rows = (self.read)(code, size)?;
        code.finish()?;
        Ok(rows)
    }

    pub fn link(&self, rows: &[Vec<String>]) -> Option<Decoding<String>> {
        let code = self.write?(rows);
        Some(code.map(|code| {
            // Text that a link is pasted into would take a last dot for its own.
            let end = if code.ends_with('.') { "/" } else { "" };
            format!("https://puzz.link/p?{}/{code}{end}", self.names[0])
        }))
    }
}
