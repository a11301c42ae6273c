//! Move puzzles: known answers, and what happens at the limits.

use crate::command::{Folder, bt, feed};

const FRENCH_BOARD: &str = "  ooo\n ooooo\nooooooo\nooo.ooo\nooooooo\n ooooo\n  ooo\n";

/// Four steps cost 4 and the leap costs 5, but the estimate makes the steps look dearer.
const MISLEADING: &str = r#"
    param slope = 9;
    state x in 0..4 = 0;
    move "step" { x = x + 1; }
    move "leap" { x = x + 4; cost 5; }
    goal x == 4;
    estimate slope * (4 - x);
    solve shortest;
    expect best 4;
"#;

/// A walk to the far corner that never returns to a square.
const TOUR: &str = r#"
    param n = 4;
    let squares = [(r, c) for r in 1..n, c in 1..n];
    state at in squares = (1, 1);
    state seen[p in squares] in bool = p == (1, 1);
    move "{d}" for d in orthogonal { when not seen[at + d]; at = at + d; seen[at + d] = true; }
    goal at == (n, n);
"#;

#[test]
fn parity_rules_out_the_french_board() {
    let answer = feed(
        "run peg-solitaire --input - --format json --stats",
        FRENCH_BOARD,
    )
    .json(1);
    assert_eq!(answer[0]["status"], "none");
    assert_eq!(answer[0]["stats"]["nodes"], 0);
    assert_eq!(
        feed("count peg-solitaire --input -", FRENCH_BOARD).ends(0),
        "0\n"
    );
}

#[test]
fn a_game_is_found_among_many_dead_ends() {
    let board = "  o.o\n  ooo\nooooooo\nooooooo\nooooooo\n  ooo\n  ooo\n";
    let answer = feed("run peg-solitaire --input - --format json", board).json(0);
    assert_eq!(answer[0]["cost"], 31);
}

#[test]
fn parity_rules_out_a_lone_light_in_a_corner() {
    let spec = r#"
        let squares = [(r, c) for r in 1..5, c in 1..5];
        state on[p in squares] in bool = p == (1, 1);
        move "{p}" for p in squares { for q in [p] ++ neighbours(p, squares) { on[q] = not on[q]; } }
        goal not any(on);
    "#;
    assert_eq!(
        feed("run - --format json --stats", spec).json(1)[0]["stats"]["nodes"],
        0
    );
}

#[test]
fn a_knight_tours_the_chessboard() {
    let leaps = "[(r, c) for r in -2..2, c in -2..2 where abs(r * c) == 2]";
    let spec = TOUR
        .replace("orthogonal", leaps)
        .replace("at == (n, n)", "all(seen)");
    assert_eq!(
        feed("run - -D n=8 --format json", &spec).json(0)[0]["cost"],
        63
    );
}

#[test]
fn symmetry_halves_the_positions_and_keeps_the_count() {
    let nodes = |spec: &str, plans: u64| {
        let answer = feed("count - -D n=5 --format json --stats", spec).json(0);
        assert_eq!(answer[0]["solutions"], plans);
        answer[0]["stats"]["nodes"].as_u64().unwrap()
    };
    let lopsided = format!("{TOUR} require not (seen[1, 2] and not seen[1, 1]);");
    assert!(nodes(TOUR, 8512) * 19 < nodes(&lopsided, 8512) * 10);
}

#[test]
fn layers_are_the_same_on_any_number_of_threads() {
    let count = |threads: u32| {
        let answer = bt(&format!(
            "count peg-solitaire --max-moves 9 --format json --stats --threads {threads}"
        ))
        .json(0);
        answer[0]["stats"]["nodes"].as_u64().unwrap()
    };
    // The numbers of positions after 0 to 9 jumps, up to symmetry.
    let positions = [1, 1, 2, 8, 39, 171, 719, 2757, 9751, 31312]
        .iter()
        .sum::<u64>();
    assert_eq!([count(1), count(3)], [positions; 2]);
}

#[test]
fn an_estimate_that_is_too_high_is_reported() {
    let ran = feed("run - --format json", MISLEADING);
    ran.says(0, "at the start it is 36, but the cost that remains is 5");
    assert_eq!(ran.json(0)[1]["status"], "solved");
    let at_goal = MISLEADING.replace("slope * (4 - x)", "1");
    feed("run -", &at_goal).says(0, "at the goal it is 1");
    assert_eq!(
        feed("run - --all --format line", MISLEADING).ends(0),
        "step, step, step, step\n"
    );
    Folder::new()
        .with("leap.bt", MISLEADING)
        .bt("test leap.bt")
        .says(2, "the estimate is too high");

    let ran = feed("run - --format json -D slope=1", MISLEADING);
    assert_eq!(
        (&ran.json(0)[1]["status"], &*ran.err),
        (&"optimal".into(), "")
    );
}

#[test]
fn a_hard_sliding_puzzle_needs_little_memory() {
    // The twelfth of Korf's instances.
    let tiles = "14 1 9 6 4 8 12 5 7 2 3 0 10 11 13 15";
    let answer = feed(
        "run sliding-tiles --input - --format json --memory-limit 40M",
        tiles,
    )
    .json(0);
    assert_eq!(
        (&answer[0]["cost"], &answer[1]["status"]),
        (&45.into(), &"optimal".into())
    );
}

#[test]
fn a_sliding_puzzle_with_two_tiles_swapped_has_no_plan() {
    assert_eq!(
        feed("run sliding-tiles --input -", "0 2 1\n3 4 5\n6 7 8\n").ends(1),
        "no solution\n"
    );
}

#[test]
fn a_count_that_cannot_fit_stops() {
    assert_eq!(
        bt("count peg-solitaire --memory-limit 40M").says(3, "memory limit"),
        "stopped\n"
    );
}

#[test]
fn cycles_make_a_count_infinite() {
    let spec = r#"state x in 0..2 = 0; move "{d}" for d in [-1, 1] { x = x + d; } goal x == 2;"#;
    feed("count -", spec).says(2, "--max-moves");
    assert_eq!(feed("count - --max-moves 6", spec).ends(0), "3\n");
}

#[test]
fn the_fifteen_puzzle_with_two_tiles_swapped_needs_no_search() {
    let tiles = "0 2 1 3 4 5 6 7 8 9 10 11 12 13 14 15";
    let answer = feed("run sliding-tiles --input - --format json --stats", tiles).json(1);
    assert_eq!(answer[0]["stats"]["nodes"], 0);
    let argument = feed("why sliding-tiles --input - --format json", tiles).json(1);
    assert_eq!(
        argument[0]["invariants"][0]["inversions"][0][15],
        "tile[4, 4]"
    );
}

#[test]
fn why_tells_a_search_from_an_argument() {
    let chameleons = r#"
        state n[i in 0..2] in 0..45 = 13 + 2 * i;
        move "{i}" for i in 0..2 { for j in 0..2 { n[j] = n[j] + (if i == j then 2 else -1); } }
        goal count(own == 0 for own in n) == 2;
    "#;
    assert!(feed("why -", chameleons).ends(1).contains("Divided by 3"));
    let jugs = "why water-jugs -D sizes=[5,15] -D wanted=";
    assert!(
        bt(&format!("{jugs}10"))
            .ends(0)
            .starts_with("There is a plan")
    );
    assert!(
        bt(&format!("{jugs}4"))
            .ends(1)
            .contains("No position that is made of the values")
    );
    let walled = r#"
        state x[1..2] in 1..9 = [1, 2];
        move "{i} by {d}" for i in 1..2, d in [1, -1] { x[i] = x[i] + d; }
        require x[1] != x[2];
        goal x[1] > x[2];
    "#;
    assert!(
        feed("why -", walled)
            .ends(1)
            .starts_with("No plan. A complete search")
    );
}

#[test]
fn equal_blocks_are_merged_and_still_named() {
    let answer = bt("run klotski --format json --stats").json(0);
    assert_eq!(answer[0]["cost"], 116);
    assert!(answer[1]["stats"]["nodes"].as_u64().unwrap() < 60_000);
    assert_eq!(
        bt("run klotski --format line").ends(0),
        bt("run klotski --all --limit 1 --sorted --format line").ends(0)
    );
}

#[test]
fn a_wide_filter_finds_what_a_narrow_one_does() {
    let filters = [
        "count(digits(a)[i] != digits(b)[i] for i in 1..3) == 1",
        "abs(a - b) * 2 <= 9 and not (a + b == 300 or b % 7 == 0)",
        "all(digits(a)[i] == digits(b)[4 - i] for i in [1, 3]) and a > b",
        "sum(int(d) for d in digits(b)) == a % 20",
        "b > 150 and digits(b + 850)[4] == digits(a)[1] and a < b",
        "near((a / 20, a % 20), (b / 20, b % 20))",
    ];
    for filter in filters {
        let spec = format!(
            r#"def digits(n) = chars("{{n}}");
            def near((r, c), (s, t)) = abs(r - s) + abs(c - t) < 2;
            let all_of = 100..399;
            let wide = [(a, b) for a in 100..169, b in all_of where {filter}];
            let narrow = [(a, b) for a in 100..169, h in 1..3, b in 100 * h..100 * h + 99 where {filter}];
            assert len(wide) > 0 and wide == narrow;
            var x in 1..1;"#
        );
        assert_eq!(feed("count -", &spec).ends(0), "1\n", "{filter}");
    }
    let faulty = "let xs = [a for a in 1..99, b in 1..300 where b / (a - 50) == 999]; var x in xs;";
    feed("count -", faulty).says(2, "at a = 50");
}

#[test]
fn any_number_of_equal_pieces_keeps_the_count() {
    let spec = r#"
        param n = 2;
        state lit[1..n] in 0..2 = 0;
        move "{i}" for i in 1..n { lit[i] = lit[i] + 1; }
        goal all(own == 2 for own in lit);
    "#;
    // Each plan is an order of n pairs. Merged, a position is how many are at each of three values.
    let mut plans = 1;
    for n in 2..=9u64 {
        plans *= n * (2 * n - 1);
        let answer = feed(&format!("count - -D n={n} --format json --stats"), spec).json(0);
        assert_eq!(answer[0]["solutions"], plans);
        assert_eq!(answer[0]["stats"]["nodes"], (n + 1) * (n + 2) / 2);
    }
}

#[test]
fn notation_is_for_plans() {
    bt("run queens --format notation").says(2, "move puzzle");
    let varying = r#"state x in 0..1 = 0; move "go" { x = 1; show "{x}"; } goal x == 1;"#;
    feed("run - --format notation", varying).says(2, "depends on a variable");
}
