//! Counts too large to visit, and counts by a value.

use serde_json::json;

use crate::command::{Folder, bt, feed, repository, textbook};

fn spec(name: &str) -> String {
    repository(&format!("bench/counts/{name}.bt"))
        .display()
        .to_string()
}

#[test]
fn plain_specs_count_past_what_could_be_visited() {
    let folder = repository("bench/counts");
    let ran = bt(&format!("test {} --time-limit 300s", folder.display()));
    assert!(ran.ends(0).ends_with("13 passed, 0 failed\n"));
}

#[test]
fn threads_change_neither_the_work_nor_the_random_solution() {
    for command in ["count", "run --random --seed 5"] {
        let [one, three] = [1, 3].map(|threads| {
            let mut lines = bt(&format!(
                "{command} {} -D n=10 --threads {threads} --stats --format json",
                spec("paths")
            ))
            .json(0);
            lines.last_mut().unwrap()["stats"]["seconds"].take();
            lines
        });
        assert_eq!(one, three);
        assert_eq!(one.last().unwrap()["stats"]["strategy"], "frontier");
    }
}

#[test]
fn a_merged_count_keeps_to_limits_shards_and_checkpoints() {
    let count = format!("count {} -D n=10", spec("dominoes"));
    let whole = "258584046368\n";
    assert_eq!(
        bt(&format!("{count} --limit 1000000000")).ends(0),
        "1000000000\n"
    );
    let folder = Folder::new();
    let sharded = format!(
        "for k in 1 2; do bt {count} --shard $k/2 --format json > $k.json; done; bt merge 1.json 2.json"
    );
    assert_eq!(folder.shell(&sharded).ends(0), whole);
    // Visiting alone leaves the count half done.
    folder
        .bt(&format!(
            "{count} --checkpoint saved --strategy bits --time-limit 1s"
        ))
        .says(3, "time limit");
    for _ in 0..2 {
        assert_eq!(
            folder.bt(&format!("{count} --checkpoint saved")).ends(0),
            whole
        );
    }
    let endless = format!("count {} -D n=22 --time-limit 2s", spec("paths"));
    assert_eq!(bt(&endless).says(3, "time limit"), "stopped\n");
}

#[test]
fn every_strategy_counts_by_a_value() {
    for strategy in ["auto", "naive", "bits", "propagate", "learn"] {
        let ran = bt(&format!(
            "count queens -D n=7 --by queen[1] --strategy {strategy}"
        ));
        assert_eq!(ran.ends(0), "1 4\n2 7\n3 6\n4 6\n5 6\n6 7\n7 4\n");
    }
    let coins = "var heads[1..100] in bool; solve maximize heads[1];";
    let lines = feed("count - --by count(heads) --format json", coins).json(0);
    assert_eq!(lines.len(), 102);
    assert_eq!(
        lines[2],
        json!({"type": "count", "value": 2, "solutions": 4950})
    );
    assert_eq!(
        lines[50]["solutions"].to_string(),
        "100891344545564193334812497256"
    );
    assert_eq!(
        lines[101]["solutions"].to_string(),
        (1u128 << 100).to_string()
    );
}

#[test]
fn values_of_every_kind_ascend() {
    let spec = r#"
        enum Size { small, large }
        var word in ["pear", "fig"];
        var size in Size;
        var at in [(2, 1), (1, 5)];
        var x in -1..1;
        aux y in 1..3;
        require y > x + 1;
    "#;
    for (by, expected) in [
        ("word", "fig 12\npear 12\n"),
        ("size", "small 12\nlarge 12\n"),
        ("at", "(1, 5) 12\n(2, 1) 12\n"),
        ("x>0", "false 16\ntrue 8\n"),
        ("-x", "-1 8\n0 8\n1 8\n"),
        ("7", "7 24\n"),
        ("6/x", "-6 8\n6 8\nnone 8\n"),
        (
            "(x<0,size)",
            "(false, small) 8\n(false, large) 8\n(true, small) 4\n(true, large) 4\n",
        ),
        ("y", "1 8\n2 16\n3 24\n"),
    ] {
        assert_eq!(
            feed(&format!("count - --by {by}"), spec).ends(0),
            expected,
            "{by}"
        );
    }
}

#[test]
fn each_puzzle_of_a_file_is_counted_by_the_value() {
    let rows = textbook();
    let ran = feed(
        "count sudoku --input - --by cell[1,1]",
        &format!("{}\n{}\n", rows[0][0], rows[1][0]),
    );
    assert_eq!(
        ran.ends(0),
        format!("{} 1\n\n{} 1\n", &rows[0][1][..1], &rows[1][1][..1])
    );
}

#[test]
fn what_cannot_be_counted_by_is_refused() {
    for (args, words) in [
        ("queens --by queen", "a single value or a tuple"),
        ("queens --by quen[1]", "did you mean `queen`"),
        ("queens --by 1+", "--by:1:3"),
        ("queens --by 1 --limit 2", "cannot be used with"),
        ("queens --by 1 --shard 1/2", "cannot be used with"),
        ("peg-solitaire --by 1", "move puzzle"),
    ] {
        assert_eq!(bt(&format!("count {args}")).says(2, words), "");
    }
    let stopped = bt("count queens -D n=26 --by queen[1] --time-limit 200ms");
    assert_eq!(stopped.says(3, "time limit"), "stopped\n");
}

#[test]
fn an_optimum_over_few_states_is_proved() {
    let guards = format!(
        "include \"{}\"; solve minimize count(guard);",
        spec("dominating-sets")
    );
    let lines = feed(
        "run - -D n=11 --stats --format json --time-limit 300s",
        &guards,
    )
    .json(0);
    // The domination number of the 11x11 grid.
    assert_eq!(lines[0]["objective"], 29);
    assert_eq!(lines[1]["stats"]["strategy"], "frontier");
}
