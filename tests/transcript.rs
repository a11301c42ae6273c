//! Running commands whose output a release has fixed.

use serde_json::{Map, Value as Json};

use crate::command::Folder;

/// In a stored JSON object, a value that may differ between releases, such as a random puzzle.
const ANY: &str = "<any>";

fn object(line: &str) -> Option<Map<String, Json>> {
    serde_json::from_str(line).ok()
}

/// A line must be the same to the byte, except that a JSON object may gain members.
fn keeps_line(released: &str, now: &str) -> bool {
    if released == now {
        return true;
    }
    let (Some(released), Some(now)) = (object(released), object(now)) else {
        return false;
    };
    let is_kept = |(name, value): (&String, &Json)| {
        now.get(name)
            .is_some_and(|found| found == value || value == ANY)
    };
    released != now && released.iter().all(is_kept)
}

fn keeps(released: &str, now: &str) -> bool {
    let [released, now] = [released, now].map(|text| text.split('\n').collect::<Vec<_>>());
    released.len() == now.len() && released.iter().zip(now).all(|(a, b)| keeps_line(a, b))
}

/// Runs each `$` line in a new folder. It must succeed, and print the lines after it.
pub fn replay(transcript: &str, commands: usize) {
    let mut records: Vec<(&str, String)> = Vec::new();
    for line in transcript.split_inclusive('\n') {
        match line.strip_prefix("$ ") {
            Some(script) => records.push((script.trim_end(), String::new())),
            None => records.last_mut().unwrap().1 += line,
        }
    }
    assert_eq!(records.len(), commands);
    let mut breaks = String::new();
    for (script, released) in records {
        let ran = Folder::new().shell(&format!("set -o pipefail; {script}"));
        if ran.status != 0 || !keeps(&released, &ran.out) {
            breaks += &format!(
                "$ {script}\n--- released\n{released}--- now, with status {}\n{}{}\n",
                ran.status, ran.out, ran.err
            );
        }
    }
    assert!(breaks.is_empty(), "{breaks}");
}

#[test]
fn an_object_may_only_gain_members() {
    let released = r#"{"a": [1], "b": "<any>"}"#;
    assert!(keeps(released, r#"{"a": [1], "new": 2, "b": 3}"#));
    for now in [r#"{"a": [1]}"#, r#"{"a": [2], "b": 3}"#, "", "1\n"] {
        assert!(!keeps(released, now), "{now}");
    }
    assert!(!keeps(r#"{"a": 1}"#, r#"{"a":1}"#));
}
