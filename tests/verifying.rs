//! `--verify`.

use serde_json::Value as Json;

use crate::command::{Folder, bt, feed, textbook};

const NO_ROOM: &str = "var x[1..6] in 1..5; require distinct(x);";

/// The estimate hides the cheap way, and is never too high on the dear one.
const MISLED: &str = "state at in 0..2 = 0;
    move \"direct\" { when at == 0; at = 2; cost 5; }
    move \"aside\" { when at == 0; at = 1; }
    move \"on\" { when at == 1; at = 2; }
    goal at == 2; estimate if at == 1 then 9 else 0; solve shortest;";

fn result(lines: &[Json]) -> (&str, Option<bool>) {
    let last = lines.last().unwrap();
    (last["status"].as_str().unwrap(), last["verified"].as_bool())
}

#[test]
fn each_kind_of_claim_is_proved_again_and_the_output_stays() {
    for (args, spec, status, words) in [
        ("run -", NO_ROOM, 1, "there is no solution"),
        ("run queens", "", 0, "the solution keeps every rule"),
        ("run queens --random --seed 1", "", 0, "keeps every rule"),
        ("run queens -D n=6 --all", "", 0, "there are 4 solutions"),
        ("run queens --limit 3", "", 0, "at least 3 solutions"),
        ("run queens -D n=6 --all --format svg", "", 0, "4 solutions"),
        ("run golomb -D n=6", "", 0, "the optimum is 17"),
        ("count queens", "", 0, "there are 92 solutions"),
        ("count queens --strategy naive", "", 0, "92 solutions"),
        ("count queens --by queen[1]", "", 0, "add up to 92"),
        ("count sudoku --limit 2", "", 0, "only one solution"),
        ("run water-jugs", "", 0, "the optimum is"),
        ("count water-jugs", "", 0, "a second proof"),
        (
            "run water-jugs --max-moves 2",
            "",
            1,
            "there is no solution",
        ),
        ("generate sudoku --seed 1", "", 0, "only one solution"),
        (
            "generate akari --size 4 --seed 1 --count 3",
            "",
            0,
            "3 puzzles",
        ),
        (
            "test queens golomb water-jugs",
            "",
            0,
            "agrees with each result",
        ),
    ] {
        let alone = feed(args, spec);
        assert!(!alone.err.contains("verified"), "{args}");
        let ran = feed(&format!("{args} --verify"), spec);
        assert_eq!(ran.says(status, words), alone.out, "{args}");
        assert!(ran.err.contains("verified: "), "{args}");
    }
}

#[test]
fn json_says_whether_an_answer_was_verified() {
    let lines = |args: &str| bt(&format!("{args} --format json")).json(0);
    assert_eq!(result(&lines("run golomb -D n=5")), ("optimal", None));
    assert_eq!(
        result(&lines("run golomb -D n=5 --verify")),
        ("optimal", Some(true))
    );
    assert_eq!(
        result(&lines("count queens --verify")),
        ("solved", Some(true))
    );
    assert_eq!(
        lines("generate sudoku --seed 1 --verify")[0]["verified"],
        true
    );
    let none = feed("run - --verify --format json", NO_ROOM).json(1);
    assert_eq!(result(&none), ("none", Some(true)));
}

#[test]
fn each_puzzle_of_a_batch_is_verified() {
    let mut puzzles: Vec<_> = textbook().iter().map(|row| row[0]).collect();
    let empty = ".".repeat(81);
    puzzles.push(&empty);
    let ran = feed(
        "count sudoku --input - --limit 2 --verify --format json",
        &puzzles.join("\n"),
    );
    ran.says(
        0,
        &format!("verified: the answers of {} puzzles", puzzles.len()),
    );
    let lines = ran.json(0);
    assert!(lines.len() == puzzles.len() && lines.iter().all(|line| line["verified"] == true));
    assert_eq!(lines[lines.len() - 1]["solutions"], 2);
}

#[test]
fn a_count_too_large_to_visit_is_verified() {
    let spec = "var x[1..60] in 1..3; for i in 1..59 { require x[i] != x[i + 1]; }";
    let count = feed("count - --verify", spec);
    assert_eq!(count.says(0, "verified: "), format!("{}\n", 3u64 << 59));
}

#[test]
fn shards_are_verified_each_by_itself() {
    for (command, total) in [("count", 92), ("run --all", 92)] {
        let script = format!(
            "for k in 1 2 3; do bt {command} queens --shard $k/3 --verify --format json > $k.json || exit; done
             bt merge ?.json --format json"
        );
        let lines = Folder::new().shell(&script).json(0);
        assert_eq!(result(&lines), ("solved", Some(true)));
        assert_eq!(lines[lines.len() - 1]["solutions"], total);
    }
}

/// An invariant settles the tiles at once, and linear algebra the dials. A plain search never would.
#[test]
fn a_limit_leaves_the_answer_unverified() {
    let tiles = "0 1 2 3\n4 5 6 7\n8 9 10 11\n12 13 15 14\n";
    let ran = feed(
        "run sliding-tiles --input - --verify --memory-limit 100M --format json",
        tiles,
    );
    ran.says(3, "so the answer is not verified");
    assert_eq!(result(&ran.json(3)), ("none", Some(false)));
    let dials = "state dial[1..40] in 0..2 = 1; move \"turn {i}\" for i in 1..40 { dial[i] = (dial[i] + 1) % 3; }
        goal all(dial[i] == 0 for i in 1..40); solve shortest;";
    let lines = feed("run - --verify --memory-limit 60M --format json", dials).json(3);
    assert_eq!(
        (&lines[0]["cost"], result(&lines)),
        (&80.into(), ("optimal", Some(false)))
    );
    let stopped = bt("count queens -D n=26 --time-limit 200ms --verify --format json");
    assert_eq!(result(&stopped.json(3)), ("stopped", Some(false)));
}

#[test]
fn a_disagreement_is_an_error_and_no_answer_is_printed() {
    assert_eq!(feed("run - --format line", MISLED).ends(0), "direct\n");
    let ran = feed("run - --verify", MISLED);
    assert_eq!(
        ran.says(
            2,
            "one found that the optimum is 5, and the other that the optimum is 2"
        ),
        ""
    );
    ran.says(2, "may be too high");
    let folder = Folder::new().with("misled.bt", format!("{MISLED} expect best 5;"));
    folder.bt("test misled.bt").ends(0);
    folder
        .bt("test misled.bt --verify")
        .says(2, "two proofs disagree");
}
