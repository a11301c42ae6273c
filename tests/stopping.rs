//! Limits, signals, and outputs that are not plain files.

use std::io::{Read, Write};

use crate::command::{Folder, Ran, bt, feed, signal, textbook};

#[test]
fn a_partial_count_is_never_printed() {
    assert_eq!(
        bt("count queens -D n=26 --time-limit 200ms").says(3, "time limit"),
        "stopped\n"
    );
    assert_eq!(
        bt("count queens -D n=26 --time-limit 200ms --format json").json(3)[0]["status"],
        "stopped"
    );
}

#[test]
fn the_best_so_far_is_marked() {
    assert!(
        bt("run golomb -D n=16 --time-limit 1s")
            .says(3, "incomplete")
            .contains("the best so far")
    );
}

#[test]
fn a_stopped_optimisation_gives_its_proved_bound() {
    // The shortest ruler of 14 marks is 127 long.
    let ran = bt("run golomb -D n=14 --time-limit 2s --format json");
    let lines = ran.json(3);
    let [best, bound] =
        [&lines[0]["objective"], &lines[1]["bound"]].map(|value| value.as_i64().unwrap());
    assert!((13..=127).contains(&bound) && best >= 127, "{}", ran.out);
    assert!(
        bt("run golomb -D n=14 --time-limit 2s")
            .says(3, "incomplete")
            .contains("\nbound: ")
    );
    assert!(
        !bt("run golomb -D n=5 --format json")
            .ends(0)
            .contains("bound")
    );
}

#[test]
fn limits_hold_while_compiling() {
    let endless = "let n = count(a * b == c for a in 1..9000, b in 1..9000, c in [1]);";
    feed("run - --time-limit 100ms", endless).says(3, "time limit");
    let large = "var x[1..1_900_000] in 1..9;";
    feed("run - --memory-limit 40M", large).says(3, "memory limit");
    Folder::new()
        .with("large.bt", large)
        .shell("ulimit -v 200000; timeout 60 bt run large.bt")
        .says(3, "no more memory");
}

const STOPPED: &str = "{\"type\": \"result\", \"status\": \"stopped\", \"solutions\": 0}\n";

/// Each of these takes longer to prepare than the limit allows, and none could be solved in it.
#[test]
fn a_limit_ends_every_phase_with_its_result_line() {
    let slow = [
        (
            "run",
            "var x[1..3000] in 1..3000; require distinct(x); solve minimize max(x);",
        ),
        (
            "count",
            "var x[1..9000, 1..4] in 1..9; for i in 1..9000 { require distinct(x[i, _]) and sum(x[i, _]) == 20; }
             var q[1..40] in 1..40; for s in -1..1 { require distinct(q[r] + s * r for r in 1..40); }",
        ),
        (
            "run --strategy learn",
            "var x[1..300, 1..40] in 1..300; for c in 1..40 { require distinct(x[_, c]); }
             for r in 1..300 { require distinct(x[r, _]); }",
        ),
        (
            "why",
            "var x[1..900] in 1..10 ** 9; require distinct(x) and sum(x[i] * x[i + 1] / 999 for i in 1..899) == 7;",
        ),
        (
            "run",
            "state at[1..250] in 1..250 = 1; goal sum(at) == 60_000;
             move \"m\" for a in 1..250 { when at[at[a]] != 7; at[at[at[a]]] = at[a] + 1; }",
        ),
    ];
    for (command, spec) in slow {
        let ran = feed(
            &format!("{command} - --time-limit 300ms --format json"),
            spec,
        );
        assert!(
            ran.says(3, "time limit\n").ends_with("}\n") && ran.out.contains("\"stopped\""),
            "{spec}"
        );
    }
}

#[test]
fn a_limit_ends_the_wait_for_a_pipe() {
    let folder = Folder::new();
    for waiting in [
        "run sudoku --input -",
        "run -",
        "run sudoku -D clues=@-",
        "count sudoku --input - --shard 1/2",
    ] {
        let mut child = folder.spawn(&format!("{waiting} --time-limit 100ms --format json"));
        let _open = child.stdin.take();
        assert_eq!(Ran::of(child).says(3, "time limit\n"), STOPPED, "{waiting}");
    }
    let script = "mkfifo pipe; bt count sudoku --input pipe --time-limit 100ms; bt run pipe --time-limit 100ms";
    assert_eq!(
        folder.shell(script).says(3, "time limit\n"),
        "stopped\nstopped\n"
    );
    let endless = "yes '# a comment' | bt count sudoku --input - --time-limit 100ms";
    assert_eq!(folder.shell(endless).says(3, "time limit\n"), "stopped\n");
}

#[test]
fn an_interrupt_ends_the_wait_after_the_puzzles_that_came() {
    let folder = Folder::new();
    let mut child = folder.spawn("count sudoku --input -");
    let mut stdin = child.stdin.take().unwrap();
    writeln!(stdin, "{}", textbook()[0][0]).unwrap();
    child
        .stdout
        .as_mut()
        .unwrap()
        .read_exact(&mut [0; 2])
        .unwrap();
    signal(&child, "TERM");
    assert_eq!(Ran::of(child).says(130, "interrupted\n"), "stopped\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_limit_holds_when_nobody_reads_the_output() {
    let folder = Folder::new();
    let mut child = folder.spawn("run permutations -D n=15 --format json --time-limit 500ms");
    child.wait().unwrap();
    let objects = Ran::of(child).json(3);
    assert_eq!(objects.last().unwrap()["status"], "stopped");
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let script =
        "trap '' HUP; bt count queens -D n=26 --time-limit 1s & sleep 0.3; kill -HUP $!; wait $!";
    Folder::new().shell(script).says(3, "time limit");
}

#[test]
fn an_output_path_is_written_through() {
    let trace = "bt trace queens -D n=4 --html";
    let scripts = [
        format!("mkfifo path; cat path > page & {trace} path; wait; test -p path"),
        format!("echo old > page; ln -s page path; {trace} path; test -L path"),
        format!("mkdir links; ln -s ../page links/path; {trace} links/path; test -L links/path"),
        format!("{trace} /dev/stdout > page; tail -1 page | grep nodes"),
        format!("echo kept > page; {trace} /dev/fd/3 3>> page; head -1 page | grep kept"),
    ];
    for script in scripts {
        let folder = Folder::new();
        folder.shell(&format!("set -e; {script}")).ends(0);
        assert!(folder.read("page").contains("</html>"), "{script}");
    }
    let folder = Folder::new();
    assert_eq!(
        folder
            .shell("ln -s /dev/null path; bt count queens --checkpoint path && test -c path")
            .ends(0),
        "92\n"
    );
    folder
        .shell(&format!("mkfifo unread; {trace} unread --time-limit 300ms"))
        .says(3, "time limit\n");
}

#[test]
fn an_interrupt_keeps_whole_solutions() {
    let folder = Folder::new();
    let mut child = folder.spawn("run permutations -D n=15 --format line");
    child
        .stdout
        .as_mut()
        .unwrap()
        .read_exact(&mut [0; 36])
        .unwrap();
    signal(&child, "INT");
    assert!(
        Ran::of(child)
            .says(130, "interrupted")
            .lines()
            .all(|line| line.len() == 35)
    );
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_not() {
    let ran = Folder::new().shell("set -o pipefail; bt run permutations -D n=15 | head -1");
    assert_eq!((ran.ends(0).len(), &ran.err[..]), (36, ""));
    if cfg!(target_os = "linux") {
        Folder::new()
            .shell("bt run queens > /dev/full")
            .says(2, "cannot write");
    }
}

/// Bounds creep up in very many steps here, and each conflict is traced back through them.
const CREEPING: &str =
    "var d[1..9, 1..9] in 0..9; var divisor in 1..111_111_111; aux times[1..9] in 1..999_999_999;
    for i in 1..9 {
        require distinct(d[i, _]) and distinct(d[_, i]);
        require sum(d[i, c] * 10 ** (9 - c) for c in 1..9) == divisor * times[i];
    }
    solve maximize divisor;";

/// With no grace, the search has no time to wind up.
#[test]
fn the_best_so_far_is_printed_even_by_the_last_resort() {
    let folder = Folder::new().with("creeping.bt", CREEPING);
    for spec in ["creeping.bt", "golomb -D n=16"] {
        let ran = folder.shell(&format!(
            "BT_GRACE=0s bt run {spec} --time-limit 3s --format json"
        ));
        let lines = ran.json(3);
        assert!(
            lines.len() == 2 && lines[0]["objective"].is_i64(),
            "{}",
            ran.out
        );
        assert!(lines[1]["status"] == "stopped" && lines[1]["solutions"] == 1);
    }
}
