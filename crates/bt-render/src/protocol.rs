//! The result protocol: the lines of JSON that a run prints. `docs/cli.md` describes them for
//! users.
//!
//! They are released, so a member may be added but none may go or change its meaning.

use std::fmt::Display;

use bt_core::Stats;
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};

/// The format version of a shard's result.
pub const SHARD_VERSION: u32 = 1;

/// JSON on one line, with a space after each `,` and `:`.
pub fn json_line(value: &Json) -> String {
    let mut line = String::new();
    write_json(value, &mut line);
    line + "\n"
}

fn write_json(value: &Json, line: &mut String) {
    let separator = |at: usize| if at > 0 { ", " } else { "" };
    match value {
        Json::Array(items) => {
            line.push('[');
            for (at, item) in items.iter().enumerate() {
                line.push_str(separator(at));
                write_json(item, line);
            }
            line.push(']');
        }
        Json::Object(members) => {
            line.push('{');
            for (at, (key, item)) in members.iter().enumerate() {
                line.push_str(&format!("{}{}: ", separator(at), Json::from(key.as_str())));
                write_json(item, line);
            }
            line.push('}');
        }
        _ => line.push_str(&value.to_string()),
    }
}

pub fn solution(values: Json, objective: Option<i64>) -> String {
    let mut solution = json!({"type": "solution", "values": values});
    if let Some(objective) = objective {
        solution["objective"] = objective.into();
    }
    json_line(&solution)
}

/// `values` are those of the last position.
pub fn plan(values: Json, moves: &[&str], cost: i64) -> String {
    json_line(&json!({"type": "solution", "values": values, "moves": moves, "cost": cost}))
}

/// A generated puzzle, whose `number` counts from 1.
pub fn puzzle(
    puzzle: Json,
    solution: Json,
    (seed, number): (u64, u64),
    text: Option<&str>,
    verified: Option<bool>,
) -> String {
    let mut object = json!({"type": "puzzle", "puzzle": puzzle, "solution": solution, "seed": seed, "number": number});
    if let Some(text) = text {
        object["text"] = text.into();
    }
    if let Some(verified) = verified {
        object["verified"] = verified.into();
    }
    json_line(&object)
}

fn number(digits: impl Display) -> Json {
    digits.to_string().parse().unwrap_or(Json::Null)
}

/// How many solutions have one value.
pub fn count(value: Json, solutions: impl Display) -> String {
    json_line(&json!({"type": "count", "value": value, "solutions": number(solutions)}))
}

/// Comes before the solutions of one piece of a shard.
pub fn piece(place: u64) -> String {
    json_line(&json!({"type": "piece", "piece": place}))
}

/// How the work on one puzzle ended.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ending {
    Solved,
    Optimal,
    None,
    Stopped,
    Error,
}

impl Ending {
    pub fn word(self) -> &'static str {
        match self {
            Self::Solved => "solved",
            Self::Optimal => "optimal",
            Self::None => "none",
            Self::Stopped => "stopped",
            Self::Error => "error",
        }
    }
}

/// The members that only some results have.
#[derive(Default)]
pub struct Extras {
    /// What a stopped optimisation has proved.
    pub bound: Option<i64>,
    /// Whether a second proof has confirmed the result, if one was asked for.
    pub verified: Option<bool>,
    /// With the seconds taken.
    pub stats: Option<(Stats, f64)>,
}

/// The last line for one puzzle. `solutions` is a number of any size.
pub fn result(ending: Ending, solutions: impl Display, extras: Extras) -> String {
    let Extras {
        bound,
        verified,
        stats,
    } = extras;
    let mut result =
        json!({"type": "result", "status": ending.word(), "solutions": number(solutions)});
    if let Some(bound) = bound {
        result["bound"] = bound.into();
    }
    if let Some(verified) = verified {
        result["verified"] = verified.into();
    }
    if let Some((stats, seconds)) = stats {
        result["stats"] =
            json!({"strategy": stats.strategy, "nodes": stats.nodes, "seconds": seconds});
    }
    json_line(&result)
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Work {
    Count,
    Run,
    Generate,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Cut {
    /// Each shard has whole puzzles.
    Puzzle,
    /// Each has pieces of one puzzle's search.
    Search,
}

/// The last line of a shard's JSON.
#[derive(Serialize, Deserialize)]
#[serde(tag = "type", rename = "shard")]
pub struct Trailer {
    pub version: u32,
    pub shard: u64,
    pub of: u64,
    pub command: Work,
    pub cut: Cut,
    pub limit: Option<u64>,
    pub fingerprint: String,
    /// How many lines come before this one.
    pub lines: u64,
    pub finished: bool,
    /// The shard's exit status.
    pub status: u8,
}

impl Trailer {
    pub fn line(&self) -> String {
        json_line(&serde_json::to_value(self).unwrap_or_default())
    }
}
