//! What the built-in specs and the flags printed and stored in each release. The files under
//! `fixtures` are never written again.

use crate::command::{Folder, feed, repository};
use crate::transcript::replay;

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

mod second_release {
    use super::*;

    #[test]
    fn sorted_output() {
        replay(
            include_str!("fixtures/second-release/sorted-output.txt"),
            85,
        );
    }

    #[test]
    fn parameters_and_examples_as_files() {
        replay(include_str!("fixtures/second-release/parameters.txt"), 78);
    }

    #[test]
    fn links_and_game_ids() {
        replay(include_str!("fixtures/second-release/links.txt"), 71);
    }

    #[test]
    fn flags_and_formats() {
        replay(include_str!("fixtures/second-release/flags.txt"), 63);
    }

    #[test]
    fn functions_of_the_library() {
        replay(include_str!("fixtures/second-release/library.txt"), 3);
    }

    #[test]
    fn shards_keep_their_fingerprints() {
        replay(include_str!("fixtures/second-release/shards.txt"), 29);
    }

    #[test]
    fn checkpoints_resume() {
        replay(include_str!("fixtures/second-release/checkpoints.txt"), 66);
    }

    #[test]
    fn snapshots_pass_and_shards_merge() {
        replay(include_str!("fixtures/second-release/stored.txt"), 10);
    }

    /// FNV-1a, in hexadecimal.
    fn digest(text: &str) -> String {
        let mut hash: u32 = 0x811c_9dc5;
        for byte in text.bytes() {
            hash = (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193);
        }
        format!("{hash:08x}")
    }

    /// A line has a file and what it gives: `+FILE` for all that another gives, `NAME/N` for a
    /// function of N arguments, `EXPR=DIGEST` for a constant and its text, or a name alone.
    fn names_from<'a>(file: &str, table: &'a str) -> Vec<&'a str> {
        let line = table
            .lines()
            .find(|line| line.split(' ').next() == Some(file));
        let mut names = Vec::new();
        for entry in line.unwrap().split(' ').skip(1) {
            match entry.strip_prefix('+') {
                // Their values follow from the parameters, which this file may have replaced.
                Some(included) => {
                    for name in names_from(included, table) {
                        names.push(name.split('=').next().unwrap());
                    }
                }
                None => names.push(entry),
            }
        }
        names
    }

    #[test]
    fn names_that_an_include_gives() {
        let table = include_str!("fixtures/second-release/names.txt");
        assert_eq!(table.lines().count(), 83);
        for line in table.lines() {
            let file = line.split(' ').next().unwrap();
            let mut spec = format!("include \"{file}\";\n");
            let mut constants = Vec::new();
            for (at, name) in names_from(file, table).into_iter().enumerate() {
                if let Some(constant) = name.split_once('=') {
                    constants.push(constant);
                } else if let Some((function, arity)) = name.split_once('/') {
                    let arguments = vec!["x"; arity.parse().unwrap()].join(", ");
                    spec += &format!("def use{at}(x) = {function}({arguments});\n");
                } else {
                    spec += &format!("def use{at}() = {name};\n");
                }
            }
            // A failed `assert` shows the values without a search.
            spec += "assert false, \"<<<";
            for (expression, _) in &constants {
                spec += &format!("{{{expression}}}<<<");
            }
            spec += "\";\n";
            let ran = feed("check -", &spec);
            assert!(ran.err.contains("error: <<<"), "{file}: {}", ran.err);
            let mut values = ran.err.split("<<<").skip(1);
            for (expression, released) in constants {
                let value = values.next().unwrap();
                assert_eq!(digest(value), released, "{file}: {expression} is {value}");
            }
        }
    }
}
