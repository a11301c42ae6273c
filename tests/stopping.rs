//! Limits, signals and closed outputs.

use std::io::Read;

use crate::command::{Folder, Ran, bt, feed, signal};

#[test]
fn a_partial_count_is_never_printed() {
    assert_eq!(bt("count queens -D n=26 --time-limit 200ms").says(3, "time limit"), "stopped\n");
    assert_eq!(bt("count queens -D n=26 --time-limit 200ms --format json").json(3)[0]["status"], "stopped");
}

#[test]
fn the_best_so_far_is_marked() {
    assert!(bt("run golomb -D n=16 --time-limit 1s").says(3, "incomplete").contains("the best so far"));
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

#[test]
fn a_limit_holds_while_waiting_for_input() {
    let folder = Folder::new();
    let mut child = folder.spawn("run sudoku --input - --time-limit 100ms");
    let _open = child.stdin.take();
    Ran::of(child).says(3, "time limit");
}

#[test]
fn an_interrupt_keeps_whole_solutions() {
    let folder = Folder::new();
    let mut child = folder.spawn("run permutations -D n=15 --format line");
    child.stdout.as_mut().unwrap().read_exact(&mut [0; 36]).unwrap();
    signal(&child, "INT");
    assert!(Ran::of(child).says(130, "interrupted").lines().all(|line| line.len() == 35));
}

#[test]
fn a_closed_pipe_is_quiet_and_a_full_disk_is_not() {
    let ran = Folder::new().shell("set -o pipefail; bt run permutations -D n=15 | head -1");
    assert_eq!((ran.ends(0).len(), &ran.err[..]), (36, ""));
    if cfg!(target_os = "linux") {
        Folder::new().shell("bt run queens > /dev/full").says(2, "cannot write");
    }
}
