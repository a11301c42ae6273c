//! `bt trace` and pictures.

use crate::command::bt;

#[test]
fn four_queens() {
    insta::assert_snapshot!("naive", bt("trace queens -D n=4 --all").ends(0));
    insta::assert_snapshot!(
        "propagate",
        bt("trace queens -D n=4 --strategy propagate --boards").ends(0)
    );
}

#[test]
fn node_totals_are_those_of_stats() {
    for work in [
        "queens -D n=6 --all",
        "queens",
        "futoshiki",
        "langford -D n=3 --all",
        "golomb -D n=4",
        "seating",
    ] {
        for strategy in ["naive", "propagate"] {
            let events = bt(&format!("trace {work} --strategy {strategy} --format json")).json(0);
            let nodes = events
                .iter()
                .filter(|event| event["type"] == "start" || event["type"] == "choose")
                .count();
            bt(&format!("run {work} --strategy {strategy} --stats"))
                .says(0, &format!("nodes: {nodes},"));
        }
    }
}

#[test]
fn a_trace_that_is_cut_short_says_so() {
    let events = bt("trace peg-solitaire --max-steps 9 --format json").json(0);
    assert_eq!(
        (events.len(), &events[9]["status"]),
        (10, &"stopped".into())
    );
    assert!(
        bt("trace sudoku --max-steps 3")
            .ends(0)
            .contains("cut short")
    );
    assert!(
        bt("trace river-crossing")
            .ends(0)
            .contains("repeats a position")
    );
    bt("trace queens --animate").says(2, "needs a terminal");
}

#[test]
fn pictures_set_clues_apart() {
    let picture = bt("run sudoku --format svg").out;
    assert_eq!(
        (
            picture.matches("<text").count(),
            picture.matches("class=\"clue\"").count()
        ),
        (81, 22)
    );
    let sheet = bt("generate sudoku --size 4 --clues 8 --count 6 --seed 1 --format svg").out;
    assert_eq!(
        (
            sheet.matches("<svg").count(),
            sheet.matches("<text").count()
        ),
        (1, 48)
    );
    bt("count sudoku --format svg").says(2, "no `--format svg`");
}
