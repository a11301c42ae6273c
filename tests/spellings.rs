//! Puzzles as people keep them: under titles and headers, as CSV, as JSON or Python, with lines that
//! must not be dropped, and beside bad ones.
//!
//! In `fixtures/spellings.txt`, `=== ARGUMENTS` starts a puzzle, and each `---` line starts another
//! file to compare with it.

use crate::command::{Folder, Ran, repository};

fn ran(args: &str, text: &str) -> Ran {
    let folder = Folder::new().with("f", text);
    folder.bt(&format!("{args} --input f --format line"))
}

/// Whether `other` is what `claim` says, beside the first file's `answer`.
fn holds(claim: &str, answer: &str, other: &Ran) -> bool {
    let (kind, rest) = claim.split_once(' ').unwrap_or((claim, ""));
    let is_only = |start: &str| {
        other.err.starts_with(&format!("{start}: f:{rest}"))
            && other.err.matches(": f:").count() == 1
    };
    match kind {
        "same" => other.out == answer && other.err.is_empty(),
        "warned" => other.out == answer && is_only("warning"),
        "refused" => other.out == "error\n" && other.status == 2 && is_only("error"),
        // `same` there stands for the answer.
        "gives" => other.out == rest.replace(" / ", "\n").replace("same", answer.trim_end()) + "\n",
        _ => panic!("no such claim: {claim}"),
    }
}

#[test]
fn each_file_is_read_rightly_or_refused() {
    let all = std::fs::read_to_string(repository("tests/fixtures/spellings.txt")).unwrap();
    let mut faults = Vec::new();
    for section in format!("\n{all}").split("\n=== ").skip(1) {
        let mut files = section
            .split("\n--- ")
            .map(|file| file.split_once('\n').unwrap());
        let (args, first) = files.next().unwrap();
        let answer = ran(args, first).ends(0).to_owned();
        for (claim, text) in files {
            let other = ran(args, &format!("{text}\n"));
            if !holds(claim, &answer, &other) {
                faults.push(format!("{args}: {claim}\n{text}\n{answer}{other:?}\n"));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
