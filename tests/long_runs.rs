//! Shards, merging and checkpoints.

use std::time::Duration;

use crate::command::{Folder, Ran, bt, repository, signal, textbook};

/// Writes the shards of `work` to 1.json, 2.json, ...
fn shards(folder: Folder, work: &str, count: usize) -> Folder {
    (1..=count).fold(folder, |folder, number| {
        let result = folder
            .bt(&format!("{work} --shard {number}/{count} --format json"))
            .out;
        folder.with(&format!("{number}.json"), result)
    })
}

#[test]
fn merged_shards_print_what_the_whole_would() {
    let mut lines: Vec<_> = textbook().iter().map(|row| row[0]).collect();
    lines.insert(2, "12345");
    let works = [
        "count queens -D n=10",
        "count queens -D n=10 --limit 100",
        "count queens -D n=3",
        "count costas -D n=8",
        "count subsets -D n=80",
        "count sudoku --input many.txt",
        "run sudoku --input many.txt --format json",
        "run queens -D n=9 --all --format json",
        "run combinations -D n=9 -D k=4 --format json",
        "generate sudoku --size 6 --count 7 --seed 1 --format json",
    ];
    for work in works {
        let folder = shards(
            Folder::new().with("many.txt", lines.join("\n")),
            work.trim_end_matches(" --format json"),
            3,
        );
        let merged = folder.bt("merge 3.json 1.json 2.json");
        let whole = folder.bt(work);
        assert_eq!(
            (merged.status, merged.out),
            (whole.status, whole.out),
            "{work}"
        );
    }
}

#[test]
fn shards_are_even() {
    let nodes = |number| {
        bt(&format!(
            "count queens -D n=13 --shard {number}/16 --stats --format json"
        ))
        .json(0)[0]["stats"]["nodes"]
            .as_f64()
            .unwrap()
    };
    let nodes: Vec<_> = (1..=16).map(nodes).collect();
    assert!(
        nodes
            .iter()
            .all(|&own| own <= 1.2 * nodes.iter().sum::<f64>() / 16.0),
        "{nodes:?}"
    );
}

#[test]
fn merge_refuses_bad_sets_by_name() {
    let folder = shards(Folder::new(), "count queens", 3);
    let whole = folder.read("3.json");
    let other = folder
        .bt("count queens -D n=9 --shard 3/3 --format json")
        .out;
    let stopped = folder
        .bt("count queens -D n=24 --shard 3/3 --format json --time-limit 100ms")
        .out;
    folder
        .bt("merge 1.json 3.json")
        .says(2, "missing shards: 2/3");
    folder
        .bt("merge 1.json 2.json 3.json 2.json")
        .says(2, "shard 2/3 is repeated");
    let (first, last) = whole.split_at(whole.find('\n').unwrap() + 1);
    let bad = [
        (&other[..], "mismatched"),
        (&stopped, "unfinished"),
        (first, "truncated"),
        (last, "truncated"),
        (&whole[..whole.len() - 9], "truncated"),
    ];
    bad.into_iter().fold(folder, |folder, (text, reason)| {
        let folder = folder.with("odd.json", text);
        assert!(
            folder
                .bt("merge 1.json 2.json odd.json")
                .says(2, reason)
                .is_empty()
        );
        folder
            .bt("merge 1.json 2.json odd.json")
            .says(2, "odd.json");
        folder
    });
    for work in [
        "run queens",
        "run golomb",
        "count sokoban",
        "explain sudoku",
        "generate sudoku",
    ] {
        bt(&format!("{work} --shard 1/2")).says(2, "--shard");
    }
}

#[test]
fn a_count_survives_signals_and_kills() {
    let folder = Folder::new();
    let work = "count queens -D n=15 --checkpoint saved";
    for (name, milliseconds, threads) in [("TERM", 150, 1), ("KILL", 40, 2), ("INT", 200, 3)] {
        let child = folder.spawn(&format!("{work} --threads {threads}"));
        while !folder.path("saved").exists() {
            std::thread::yield_now();
        }
        std::thread::sleep(Duration::from_millis(milliseconds));
        signal(&child, name);
        assert!(["", "stopped\n", "2279184\n"].contains(&&*Ran::of(child).out));
    }
    assert_eq!(folder.bt(work).ends(0), "2279184\n");
    folder.bt(&format!("{work} --stats")).says(0, "nodes: 0,");
}

#[test]
fn a_foreign_or_damaged_checkpoint_is_left_alone() {
    let stored = include_str!("fixtures/version-1/checkpoint.json");
    let work = format!(
        "count {} --checkpoint saved",
        repository("tests/fixtures/version-1/spec.bt").display()
    );
    let cases = [
        (stored.to_owned(), " -D n=9", "other work"),
        (
            stored.replacen("\"counted\":\"", "\"counted\":\"1", 1),
            "",
            "damaged",
        ),
        (stored[..90].into(), "", "damaged"),
    ];
    for (text, more, reason) in cases {
        let folder = Folder::new().with("saved", &text);
        folder.bt(&format!("{work}{more}")).says(2, reason);
        assert_eq!(folder.read("saved"), text);
    }
}

#[test]
fn files_of_version_1_still_open() {
    let script = format!(
        "cp -r {}/* . && bt count spec.bt --checkpoint checkpoint.json && bt merge shard-?.json && bt test spec.bt",
        repository("tests/fixtures/version-1").display()
    );
    assert!(
        Folder::new()
            .shell(&script)
            .ends(0)
            .starts_with("73712\n73712\nok   spec.out\n")
    );
}
