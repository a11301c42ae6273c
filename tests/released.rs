//! What the built-in specs printed and stored in version 0.1. These files are never written again.

use crate::command::{Folder, bt, repository};

/// Runs each `$ bt` line of a transcript, which must print the lines after it.
fn replay(transcript: &str, commands: usize) {
    let records: Vec<_> = transcript.split("$ bt ").skip(1).collect();
    assert_eq!(records.len(), commands);
    for record in records {
        let (command, printed) = record.split_once('\n').unwrap();
        assert_eq!(bt(command).ends(0), printed, "bt {command}");
    }
}

#[test]
fn sorted_output_in_each_format() {
    replay(
        include_str!("fixtures/version-1/built-in/sorted-output.txt"),
        3 * 44,
    );
}

/// Equal fingerprints let a shard of today be merged with those stored then.
#[test]
fn shards_keep_their_fingerprints() {
    replay(include_str!("fixtures/version-1/built-in/shards.txt"), 22);
}

/// Otherwise the shards of one run of `generate` could not come from different releases.
#[test]
fn a_seed_gives_the_same_puzzles() {
    replay(include_str!("fixtures/version-1/built-in/generated.txt"), 7);
}

#[test]
fn half_done_checkpoints_resume() {
    let stored = repository("tests/fixtures/version-1/built-in");
    let works = [
        ("latin-square", "--input latin-square.txt", "225792"),
        ("masyu", "--input masyu.txt", "12413"),
        ("sudoku", "--input sudoku.txt", "422993"),
        ("pentominoes", "", "9356"),
    ];
    for (spec, input, count) in works {
        let script = format!(
            "cp {}/{spec}.* . && bt count {spec} {input} --checkpoint {spec}.json",
            stored.display()
        );
        assert_eq!(Folder::new().shell(&script).ends(0), format!("{count}\n"));
    }
}

/// That release took this puzzle's clues for black cells, and stored a count of 6561.
#[test]
fn a_checkpoint_of_a_misread_file_is_not_believed() {
    let stored = repository("tests/fixtures/version-1/built-in");
    let count = "bt count kakuro --input kakuro.txt --checkpoint";
    let folder = Folder::new();
    folder
        .shell(&format!(
            "cp {}/kakuro.* . && {count} kakuro.json",
            stored.display()
        ))
        .says(2, "other work");
    assert_eq!(
        folder
            .shell(&format!("{count} new.json && {count} new.json"))
            .ends(0),
        "1\n1\n"
    );
}
