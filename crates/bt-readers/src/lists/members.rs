//! Finding the parts of a puzzle among the members of an object, and accounting for the others.

use super::Node;
use crate::account::{Verdict, is_solution};
use crate::decode::Lines;
use crate::{Cell, ReadError, Warning};

/// Words in the keys of numbers that describe a puzzle, and add no rule to it.
const DESCRIPTIONS: [&str; 30] = [
    "id",
    "no",
    "column",
    "index",
    "level",
    "difficult",
    "rating",
    "grade",
    "score",
    "seed",
    "version",
    "year",
    "date",
    "time",
    "size",
    "width",
    "height",
    "row",
    "col",
    "count",
    "clue",
    "given",
    "best",
    "optim",
    "moves",
    "unique",
    "dimension",
    "name",
    "title",
    "result",
];

/// A key in lower case, without spaces or signs.
pub(crate) fn key_of(text: &str) -> String {
    let letters = text.chars().filter(|c| c.is_alphanumeric());
    letters.flat_map(char::to_lowercase).collect()
}

/// Whether the list under a key only describes the puzzle, or is its answer.
pub(crate) fn is_description(key: &str) -> bool {
    let known = [
        "meta",
        "metadata",
        "tags",
        "size",
        "shape",
        "dimensions",
        "names",
        "labels",
    ];
    is_solution(key) || known.contains(&key_of(key).as_str())
}

/// Whether the number under a key only describes the puzzle.
pub(crate) fn describes(key: &str) -> bool {
    let name = key_of(key);
    let is_about = |word: &&str| {
        name.starts_with(word) && (word.len() > 3 || name.len() <= word.len() + 1)
            || word.len() > 3 && name.ends_with(word)
    };
    name == "n" || name.starts_with("num") || DESCRIPTIONS.iter().any(is_about)
}

/// Refuses or warns of a member that is not used, unless it only describes the puzzle.
pub(crate) fn judge_member(key: &Cell, value: &Cell, lines: &mut Lines) -> Result<(), ReadError> {
    let name = key_of(&key.text);
    if ["", "false", "False"].contains(&value.text.as_str()) || is_solution(&key.text) {
        return Ok(());
    }
    let is_text = value.text.parse::<f64>().is_err() && key_of(&value.text) != "true";
    let surroundings = lines.surroundings(0);
    let stated = surroundings.of_rule(&key.text);
    let is_credit = ["author", "source", "url", "link", "comment"].contains(&name.as_str());
    let message = match stated.or_else(|| surroundings.of_rule(&value.text)) {
        _ if is_credit => return Ok(()),
        Some(Verdict::Rule(message)) => return Err(key.error(message)),
        Some(Verdict::Doubtful(_, message)) => message,
        _ if is_text || describes(&key.text) => {
            return Ok(());
        }
        _ => format!("`{}` may be a rule, and is not used", key.text),
    };
    lines.warnings.push(Warning {
        position: key.position,
        message,
    });
    Ok(())
}

pub(crate) enum Parts<'a, const N: usize> {
    /// The member for each role, where at least one is there.
    Named([Option<&'a Node>; N]),
    /// What is no object, or the only list in one.
    Bare(&'a Node),
}

/// The members of `node` that have one of the keys of each role.
pub(crate) fn parts<'a, const N: usize>(
    node: &'a Node,
    roles: [&[&str]; N],
    lines: &mut Lines,
) -> Result<Parts<'a, N>, ReadError> {
    let Node::Object(_, members) = node else {
        return Ok(Parts::Bare(node));
    };
    let mut named = [None; N];
    let mut others = Vec::new();
    for (key, value) in members {
        let name = key_of(&key.text);
        match (
            roles.iter().position(|keys| keys.contains(&name.as_str())),
            value,
        ) {
            (Some(role), _) if named[role].is_some() => {
                return Err(key.error(format!("`{}` gives this part a second time", key.text)));
            }
            (Some(role), _) => named[role] = Some(value),
            (None, Node::Value(value)) => judge_member(key, value, lines)?,
            (None, Node::List(_, items)) if items.is_empty() => {}
            (None, _) if is_description(&key.text) => {}
            (None, _) => others.push((key, value)),
        }
    }
    let is_named = named.iter().any(Option::is_some);
    let unknown = match others[..] {
        [] if is_named => return Ok(Parts::Named(named)),
        [] => return Err(node.error("there is no list here that could be a puzzle")),
        [(_, only)] if !is_named => return parts(only, roles, lines),
        [.., (key, _)] => key,
    };
    let names = roles.iter().filter_map(|keys| keys.first());
    let known: Vec<_> = names.map(|name| format!("`{name}`")).collect();
    let mut message = format!("`{}` is no part of this kind of puzzle", unknown.text);
    if !known.is_empty() {
        message += &format!("; the parts are {}", known.join(", "));
    }
    Err(unknown.error(message))
}

/// The one part of a puzzle: the member with one of `keys`, or the only list, or else `node` itself.
pub(crate) fn only_part<'a>(
    node: &'a Node,
    keys: &[&str],
    lines: &mut Lines,
) -> Result<&'a Node, ReadError> {
    match parts(node, [keys], lines)? {
        Parts::Bare(part) | Parts::Named([Some(part)]) => Ok(part),
        Parts::Named([None]) => unreachable!("one part is named"),
    }
}
