//! The built-in specs, as text, for any front end.
//!
//! This crate is internal to bt, and may change in any release.

mod groups;

use std::path::Path;

pub use self::groups::GROUPS;

/// The name and the text of each, in the order of their names.
pub const BUILT_IN: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/specs.rs"));

/// The same for the files of helpers, which are only for `include`.
const LIBRARY: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/library.rs"));

/// The same for the setters.
const SETTERS: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/setters.rs"));

/// For each release, from the first: the name and the text then of each built-in spec that changed
/// before the next.
const RELEASED: &[&[(&str, &str)]] = include!(concat!(env!("OUT_DIR"), "/released.rs"));

/// How many releases there are texts of.
pub const RELEASES: usize = RELEASED.len();

/// The spec that `bt new` writes.
pub const STARTER: &str = include_str!("../starter.bt");

/// The name and the text of a built-in spec, by its name with or without `.bt`.
pub fn find(name: &str) -> Option<(&'static str, &'static str)> {
    let stem = name.strip_suffix(".bt").unwrap_or(name);
    BUILT_IN.iter().copied().find(|&(own, _)| own == stem)
}

/// The folder, name and text of a file of helpers or a setter, by its path from a built-in spec.
fn find_in_folder(path: &str) -> Option<(&'static str, &'static str, &'static str)> {
    let stem = path.strip_suffix(".bt").unwrap_or(path);
    let stem = stem.strip_prefix("../").unwrap_or(stem);
    let (folder, files, stem) = match stem.strip_prefix("setters/") {
        Some(stem) => ("setters", SETTERS, stem),
        None => (
            "library",
            LIBRARY,
            stem.strip_prefix("library/").unwrap_or(stem),
        ),
    };
    let &(name, text) = files.iter().find(|&&(own, _)| own == stem)?;
    Some((folder, name, text))
}

/// The name of the built-in spec that `stem` may be a slip for.
fn similar(stem: &str) -> Option<&'static str> {
    let distance = |known: &str| {
        let is_part = stem.len() > 2 && (known.starts_with(stem) || stem.ends_with(known));
        if is_part {
            1
        } else {
            strsim::damerau_levenshtein(known, stem)
        }
    };
    let (distance, known) = BUILT_IN
        .iter()
        .map(|&(known, _)| (distance(known), known))
        .min()?;
    (distance <= stem.len().div_ceil(3)).then_some(known)
}

/// The first sentence of the comment that a spec starts with.
pub fn summary(text: &str) -> String {
    let comment = text
        .lines()
        .map_while(|line| line.strip_prefix("# "))
        .collect::<Vec<_>>()
        .join(" ");
    comment
        .split_inclusive(". ")
        .next()
        .unwrap_or("")
        .trim_end()
        .into()
}

/// What `text` was in `release`, from 0, if it is that of a built-in spec; and otherwise itself. A
/// spec that came later has its first text.
pub fn released_text(text: &str, release: usize) -> &str {
    let Some((name, _)) = BUILT_IN.iter().find(|&&(_, own)| own == text) else {
        return text;
    };
    RELEASED[release..]
        .iter()
        .copied()
        .flatten()
        .find(|(own, _)| own == name)
        .map_or(text, |(_, released)| released)
}

/// What the names of built-in files start with, in messages.
pub const FOLDER: &str = "<built-in>";

/// The name in messages and the text of the built-in file that an `include` or a `setter` names.
pub fn included(path: &str) -> Result<(String, &'static str), String> {
    if let Some((name, text)) = find(path) {
        Ok((format!("{FOLDER}/{name}.bt"), text))
    } else if let Some((folder, name, text)) = find_in_folder(path) {
        Ok((format!("{FOLDER}/{folder}/{name}.bt"), text))
    } else {
        let help = did_you_mean(path).map_or(String::new(), |help| format!("; {help}"));
        Err(format!("there is no such file or built-in spec{help}"))
    }
}

/// Help that names the built-in spec that `path` may be a slip for.
pub fn did_you_mean(path: &str) -> Option<String> {
    let known = similar(Path::new(path).file_stem()?.to_str()?)?;
    Some(format!("did you mean the built-in spec `{known}`?"))
}

/// How an `include` names each built-in spec and each file of helpers.
pub fn paths_to_include() -> impl Iterator<Item = String> {
    let specs = BUILT_IN.iter().map(|own| format!("{}.bt", own.0));
    specs.chain(LIBRARY.iter().map(|own| format!("library/{}.bt", own.0)))
}
