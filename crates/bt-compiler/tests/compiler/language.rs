//! What expressions and statements mean.

use bt_compiler::{Settings, Spec};
use bt_core::Options;

use super::{answers, compile};

#[test]
fn constant_expressions() {
    let cases = [
        (
            "(-7 / 2, -7 % 2, 7 % -2, -2 ** 2, 2 ** 3 ** 2, 1_000)",
            "(-4, 1, -1, -4, 512, 1000)",
        ),
        (
            "[1 < 2 <= 2, false implies false implies false, not 1 == 2, true + true == 2]",
            "true true true true",
        ),
        (
            "(2 * (1, 2) - (0, 5), -(1, 2), (3, 4)[2], (1, 2) < (1, 3), [1] < [1, 0])",
            "((2, -1), (-1, -2), 4, true, true)",
        ),
        (
            "[3..2, [5, 6, 7][2..9], [1] ++ [2], reverse(1..3), sorted([2, 1]), unique([2, 1, 2])]",
            "[] [6, 7] [1, 2] [3, 2, 1] [1, 2] [2, 1]",
        ),
        (
            "[sum([]), product([]), all([]), any([]), min(3, 1), max([3, 9]), abs(-4)]",
            "0 1 true false 1 9 4",
        ),
        (
            r#"[int("-12"), is_int("1x"), chars("añ"), split("a,,b", ","), join([1, 2], "+"), len("añ")]"#,
            "-12 false [a, ñ] [a, , b] 1+2 2",
        ),
        (
            r#""{{{1 + 1}}} \"{join(["a", "b"], ", ")}\" \\""#,
            r#"{2} "a, b" \"#,
        ),
        (
            "[k: v for (k, v) in [(5, 1), (3, 2)] where k > 0]",
            "5: 1, 3: 2",
        ),
        (
            "neighbours((1, 1), [(1, 2), (2, 2), (0, 1)]) ++ ray((1, 1), (0, 1), [(1, 2), (1, 3), (1, 5)])",
            "(0, 1) (1, 2) (1, 2) (1, 3)",
        ),
        (
            "links([(1, 1), (1, 2), (2, 1)])",
            "((1, 1), (1, 2)) ((1, 1), (2, 1))",
        ),
        (
            "orientations([(5, 5), (5, 6)])",
            "[(0, 0), (0, 1)] [(0, 0), (1, 0)]",
        ),
        (
            "[(r, c): r * c for r in 1..3, c in 1..4][2..3, _]",
            "2 4 6 8 3 6 9 12",
        ),
        (
            "1 > 1 and [5][0] == 5 or (if true then 1 else 1 / 0) == 1",
            "true",
        ),
    ];
    for (expression, shown) in cases {
        assert_eq!(
            answers(&format!("show {expression};")),
            [shown],
            "{expression}"
        );
    }
}

#[test]
fn counts_with_variables() {
    let cases = [
        (
            "let first = 2; let rows = 3; var cost in first..rows; var größe in bool;",
            4,
        ),
        (
            "var x[1..2, 1..3] in 0..1; var r in 0..3; var c in 1..4; require sum(x) == 1 and x[r, c] == 1;",
            6,
        ),
        (
            "let a = [(1, 1): 5, (9000, 7): 6]; var r in [1, 2, 9000]; var c in 1..7; require a[r, c] > 0;",
            2,
        ),
        (
            "let a = [5, 6]; var i in 0..3; let v = a[i]; def big(n) = n > 5; require not big(v);",
            3,
        ),
        (
            "let a = [5, 6]; var i in 0..3; require (if i in 1..2 then a[i] else 0) != 6;",
            3,
        ),
        (
            r#"var w[1..2] in ["b", "a", "c"]; require w[1] < w[2] and w != ["a", "c"];"#,
            2,
        ),
        (
            r#"var l[1..2] in chars("abc"); require l in [chars("ab"), chars("abc"), chars("ca"), chars("zz")];"#,
            2,
        ),
        (
            "var p in [(1, 1), (2, 3), (4, 4)]; var q in [(2, 2), (3, 4)]; require p + (1, 1) == q;",
            2,
        ),
        (
            "let ps = [(1, 1), (1, 2), (2, 2), (2, 1)]; var to[p in ps] in neighbours(p, ps); require circuit(to);",
            2,
        ),
        (
            "enum E { A, B, C, } var e[E] in E; require circuit(e) and e[A] > A;",
            2,
        ),
        (
            "var x[1..2, 1..2] in bool; var r in 1..3; require sum(x[r, _]) == 2;",
            8,
        ),
        ("var x[1..3] in 0..9; given x = [0, -1, 4];", 10),
        (r#"var x[1..3] in 1..2; given x = ["0", "2", "?"];"#, 4),
        (
            "var x in 0..1_000_000_000_000; var y in 0..1_000_000_000_000; require x + y == 10 ** 12 and x - 3 * y == 4;",
            1,
        ),
        (
            "var x in 0..1_000_000_000_000; var y in 0..1_000_000_000_000; require x < y and y < x;",
            0,
        ),
        ("var x in 1..0;", 0),
    ];
    for (text, count) in cases {
        assert_eq!(
            answers(&format!("{text} solve count;")),
            [count.to_string()],
            "{text}"
        );
    }
}

#[test]
fn huge_domains_are_optimised_without_being_listed() {
    let text = "var x in 0..10 ** 12; var y in 0..10 ** 12; require 3 * x + 2 * y <= 10 ** 12 and x >= 7; solve maximize x + y;";
    assert_eq!(
        answers(text),
        ["x = 7\ny = 499999999989\nobjective: 499999999996"]
    );
}

#[test]
fn sorted_order_follows_each_domain_as_written() {
    assert_eq!(
        answers(r#"var a in [3, 1]; var b in ["z", "a"]; solve all; show "{a}{b}";"#),
        ["3z", "3a", "1z", "1a"]
    );
}

#[test]
fn an_including_file_replaces_params_show_and_solve() {
    assert_eq!(
        answers(r#"include "base.bt"; include "base.bt"; param n = 3; require x > 1; show -x;"#),
        ["-2", "-3"]
    );
    let program = compile(r#"param n = 5; include "base.bt"; solve count;"#).unwrap();
    assert_eq!(program.answers(Options::default(), 1).unwrap(), ["5"]);
    assert_eq!(program.verdicts(Options::default()).count(), 0);
}

#[test]
fn a_move_that_indexes_outside_or_clashes_is_unavailable() {
    let moves = r#"
        state at in 1..3 = 1;
        state lit[1..3] in bool = false;
        move "outside" { lit[at - 1] = true; at = 3; }
        move "clash" { at = 2; at = 3; }
        move "far" { at = at + 5; }
        move "step" { lit[at] = true; at = at + 1; cost 2 * at; when at == 1; }
        goal at == 3;
        solve all;
        show lit;"#;
    assert_eq!(
        answers(moves),
        ["false false false\n\n1. step\n2. outside\n\ntrue false false\n\n2 moves, cost 3"]
    );
}

#[test]
fn symbols_above_nine() {
    let read = |row: &str, symbols: Option<&str>| {
        let text = format!("param g: grid = \"{row}\"; var x[keys(g)] in 1..16; given x = g;");
        let settings = symbols
            .into_iter()
            .fold(Settings::default(), |settings, name| {
                settings.symbols(name.parse().unwrap())
            });
        let program = Spec::parse("spec.bt", &text).unwrap().compile(&settings);
        program
            .map(|program| {
                program
                    .clues()
                    .iter()
                    .map(|clue| clue.1)
                    .collect::<Vec<_>>()
            })
            .ok()
    };
    assert_eq!(read("1 . a G 0", None), Some(vec![1, 10, 16]));
    assert_eq!(read("0 . 9 F .", None), Some(vec![1, 10, 16]));
    assert_eq!(read("A . p B .", None), Some(vec![1, 16, 2]));
    assert_eq!(read("1 . A F .", None), None);
    assert_eq!(read("1 . A F .", Some("0-9a-z")), Some(vec![2, 11, 16]));
    assert_eq!(read("1 . A Z .", None), None);
}
