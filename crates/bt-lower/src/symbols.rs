//! The characters that stand for numbers above 9 in a grid.

use std::str::FromStr;
use std::sync::LazyLock;

/// The characters that stand for a domain's numbers, such as `0-9A-Z`. Letters match in either
/// case.
///
/// The first stands for the least number, except that in `1-9A-Z` a digit is always itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Symbols {
    pub(crate) name: String,
    characters: Vec<char>,
}

const FROM_ONE: &str = "1-9A-Z";

impl Symbols {
    /// Those that are tried when none are named.
    pub(crate) fn usual() -> &'static [Self] {
        static USUAL: LazyLock<[Symbols; 3]> = LazyLock::new(|| {
            [FROM_ONE, "0-9A-Z", "A-Z"].map(|name| name.parse().expect("the names are sound"))
        });
        &*USUAL
    }

    /// The number that `symbol` stands for in a domain that starts at `least`.
    pub(crate) fn number(&self, symbol: char, least: i64) -> Option<i64> {
        if self.name == FROM_ONE {
            return symbol.to_digit(36).map(i64::from);
        }
        least.checked_add(
            self.characters
                .iter()
                .position(|&own| own == symbol.to_ascii_uppercase())? as i64,
        )
    }
}

impl FromStr for Symbols {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let name = name.to_ascii_uppercase();
        let written: Vec<_> = name.chars().collect();
        let mut rest = &written[..];
        let mut characters = Vec::new();
        while let [first, '-', last, more @ ..] | [first @ last, more @ ..] = rest {
            characters.extend((*first..=*last).take(1000));
            rest = more;
        }
        let has_repeats = characters
            .iter()
            .enumerate()
            .any(|(at, character)| characters[..at].contains(character));
        if characters.len() < 2 || has_repeats {
            return Err("list each symbol once, as in `1-9A-Z`, `0-9A-Z` or `A-Z`".into());
        }
        Ok(Self { name, characters })
    }
}

impl std::fmt::Display for Symbols {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.name)
    }
}
