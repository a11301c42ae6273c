//! Short forms of the language, each beside a longer way to say the same.

use bt_core::{Options, Strategy};

use super::{answers, compile};

fn solutions(text: &str, strategy: Strategy) -> Vec<String> {
    compile(text)
        .and_then(|program| program.answers(Options::default().strategy(strategy), usize::MAX))
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The two have the same solutions: required, negated and under `implies`, with each strategy.
#[track_caller]
fn same(declarations: &str, short: &str, long: &str) {
    for rule in ["$", "not ($)", "switch implies $"] {
        let spec = |own| {
            let rule = rule.replace('$', own);
            format!("{declarations}\nvar switch in bool;\nrequire {rule};\nsolve all;")
        };
        let expected = solutions(&spec(long), Strategy::Naive);
        assert!(!expected.is_empty(), "{}", spec(long));
        for strategy in [Strategy::Auto, Strategy::Propagate, Strategy::Learn] {
            assert!(
                solutions(&spec(short), strategy) == expected,
                "{}",
                spec(short)
            );
        }
    }
}

const NUMBERS: &str = "var x[1..3] in 0..2; var a in 0..3; var b in 1..4;";

#[test]
fn where_on_variables() {
    for (short, long) in [
        (
            "sum(2 * i for i in 1..3 where x[i] == a) == 6",
            "sum(2 * i * (x[i] == a) for i in 1..3) == 6",
        ),
        (
            "sum(v for v in x where v < b) == 3",
            "sum(v * (v < b) for v in x) == 3",
        ),
        (
            "count(v > 0 for v in x where v != a) == 2",
            "count(v > 0 and v != a for v in x) == 2",
        ),
        (
            "all(v == a for v in x where v > 0)",
            "all(v > 0 implies v == a for v in x)",
        ),
        (
            "any(x[i] < x[j] for i in 1..3 where i > a, j in 1..3 where x[j] < b)",
            "any(i > a and x[j] < b and x[i] < x[j] for i in 1..3, j in 1..3)",
        ),
        // Only an item that is there needs a value.
        (
            "sum(x[v] for v in x where v > a) == 2",
            "sum(if v > a then x[v] else 0 for v in x) == 2",
        ),
        (
            "sum(6 / v for v in x where v != a) > 5",
            "sum(if v != a then 6 / v else 0 for v in x) > 5",
        ),
    ] {
        same(NUMBERS, short, long);
    }
}

#[test]
fn ends_on_variables() {
    for (short, long) in [
        (
            "sum(x[a + 1..b - 1]) == 2",
            "sum((a < i < b) * x[i] for i in 1..3) == 2",
        ),
        (
            "sum(x[2..b]) != 2",
            "sum((i <= b) * x[i] for i in 2..3) != 2",
        ),
        (
            "count(v == 1 for v in x[a..b]) == 1",
            "count(a <= i <= b and x[i] == 1 for i in 1..3) == 1",
        ),
        (
            "all([v > 0 for v in x][a..2])",
            "all(a <= i implies x[i] > 0 for i in 1..2)",
        ),
        (
            "any(x[i] == 2 for i in a..b)",
            "any(a <= i <= b and x[i] == 2 for i in 1..3)",
        ),
        (
            "sum(x[i] for i in a..b) == 2",
            "(a > b or a > 0 and b < 4) and sum((a <= i <= b) * x[i] for i in 1..3) == 2",
        ),
        (
            "sum(a..b) == 5",
            "sum((a <= i <= b) * i for i in 0..4) == 5",
        ),
        (
            "sum(x[x[a]..b]) == 2",
            "a > 0 and sum((x[a] <= i <= b) * x[i] for i in 1..3) == 2",
        ),
        (
            "sum([[1], [2, 3], [4, 5, 6]][a][2..b]) == 3",
            "a == 2 and b >= 2",
        ),
        (
            "sum(v for v in [[1], [2, 3]][a][b..x[1]]) == 0",
            "a in (1, 2) and (b > x[1] or b > a)",
        ),
    ] {
        same(NUMBERS, short, long);
    }
    same(
        "let g = [(r, c): 3 * r + c for r in 1..2, c in 1..3]; var a in 0..3; var b in 1..4; var r in 0..2;",
        "sum(g[r, a..b]) + sum(g[1..r, b..3]) > 12",
        "r > 0 and sum(g[i, c] * ((i == r and a <= c <= b) + (i <= r and b <= c)) for (i, c) in keys(g)) > 12",
    );
}

#[test]
fn lines_of_sight_texts_and_tuples() {
    for (short, long) in [
        (
            "leading(v > 0 for v in x) == a",
            "count(all(v > 0 for v in x[1..i]) for i in 1..3) == a",
        ),
        ("a in (1, b)", "a == 1 or a == b"),
        (
            "(a, b) not in ((1, 1), (2, 3), (0, 4))",
            "(a, b) not in [(1, 1), (2, 3), (0, 4)]",
        ),
        ("sum(v for v in (a, b)) == 4", "a + b == 4"),
        (r#""añb"[a] == "b""#, "a == 3"),
        (
            r#"["ab", "b", "bba"][a][b] == "b""#,
            "(a, b) in [(1, 2), (2, 1), (3, 1), (3, 2)]",
        ),
        (
            "merge(x, [2: a, 7: b])[b] == 2",
            "b == 2 and a == 2 or b in (1, 3) and x[b] == 2",
        ),
    ] {
        same(NUMBERS, short, long);
    }
}

/// Two squares side by side, and a way to find what the true edges join.
const GRAPH: &str = "let cells = [(r, c) for r in 1..2, c in 1..3];
    var on[links(cells)] in bool;
    def degree(p) = count(on[p, _] ++ on[_, p]);
    def step(near) = [p: near[p] or any(near[q] and on[min(p, q), max(p, q)] for q in neighbours(p, cells)) for p in cells];
    let joined = [p: step(step(step(step(step([q: q == p for q in cells]))))) for p in cells];
    let areas = count(not any(joined[p][q] for q in cells where q < p) for p in cells);";

#[test]
fn graphs() {
    same(GRAPH, "acyclic(on)", "count(on) + areas == 6");
    same(
        GRAPH,
        "path(on, (1, 1), (1, 2))",
        "all(if p in ((1, 1), (1, 2)) then degree(p) == 1 else degree(p) == 0 or degree(p) == 2 and joined[p][1, 1] for p in cells)",
    );
    same(
        &format!(
            "{GRAPH} var n in 1..6; let size = merge([p: count(joined[p]) for p in cells], [(2, 2): n]);"
        ),
        "regions(on, size)",
        "n == count(joined[2, 2]) and all(on[p, q] == joined[p][q] for (p, q) in keys(on))",
    );
    same(
        r#"var on[["a", "b", "c", "d"]] in bool;"#,
        r#"connected(on, [("a", "b"), ("c", "b"), ("c", "d")])"#,
        r#"not (on["a"] and not on["b"] and (on["c"] or on["d"]) or on["d"] and not on["c"] and (on["a"] or on["b"]))"#,
    );
}

#[test]
fn constants() {
    for (expr, value) in [
        (
            "(isqrt(0), isqrt(24), isqrt(25), gcd(12, -18), gcd(0, 5))",
            "(0, 4, 5, 6, 5)",
        ),
        (
            r#"("añb"[2], "hello"[2..9], "abc"[3..2], leading([true, false, true]))"#,
            "(ñ, ello, , 1)",
        ),
        ("merge([5: 1, 3: 2], [3: 7, 1: 8])", "5: 1, 3: 7, 1: 8"),
        (r#"groups(chars("abab"))"#, "a: [1, 3], b: [2, 4]"),
        (
            "parts([7, 8, 9, 10], [(10, 7), (9, 9)])",
            "7: 1, 8: 2, 9: 3, 10: 1",
        ),
        ("[v for v in (4, 5)] ++ [v for v in (1, 2, 3)]", "4 5 1 2 3"),
    ] {
        assert_eq!(answers(&format!("show {expr};")), [value]);
    }
}

#[test]
fn whole_arrays_and_slices_in_moves() {
    let plans = |text: &str| answers(&format!("{text} solve shortest;"));
    let flips = "goal increasing(s); move \"{k}\" for k in 2..3";
    assert_eq!(
        plans(&format!(
            "state s[1..3] in 1..3 = [3, 1, 2]; {flips} {{ s[1..k] = reverse(s[1..k]); }}"
        )),
        plans(&format!(
            "state s[i in 1..3] in 1..3 = [3, 1, 2][i]; {flips} {{ for i in 1..k {{ s[i] = s[k + 1 - i]; }} }}"
        )),
    );
    let rest = "state r in 1..2 = 1; goal g[2, 1] == 4; move \"down\" { r = r + 1; } move \"turn\"";
    let expected = plans(&format!(
        "state g[i in 1..2, j in 1..2] in 1..4 = 2 * i + j - 2; {rest} {{ g[r, 1] = g[r, 2]; g[r, 2] = g[r, 1]; }}"
    ));
    for start in [
        "[[1, 2], [3, 4]]",
        "1..4",
        "[(2, 2): 4, (1, 2): 2, (2, 1): 3, (1, 1): 1]",
    ] {
        let state = format!("state g[1..2, 1..2] in 1..4 = {start};");
        assert_eq!(
            plans(&format!("{state} {rest} {{ g[r, _] = reverse(g[r, _]); }}")),
            expected
        );
    }
}

#[test]
fn expect_solvable() {
    for text in [
        "param n = 3; var x[1..3] in 1..n; require distinct(x);",
        "param n = 3; state s in 1..n = 1; move \"up\" { s = s + 1; } goal s == 3;",
    ] {
        let program = compile(&format!(
            "{text} expect solvable; expect solvable with n = 2;"
        ))
        .unwrap();
        let verdicts = program.verdicts(Options::default()).map(Result::unwrap);
        let passed: Vec<_> = verdicts
            .map(|verdict| verdict.found == verdict.expected)
            .collect();
        assert_eq!(passed, [true, false]);
    }
}
