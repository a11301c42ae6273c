//! Each mistake, beside what the author is told.

use bt_compiler::Report;
use bt_core::Options;
use miette::{GraphicalReportHandler, GraphicalTheme};

use super::compile;

fn told(text: &str) -> String {
    let warnings = compile(text).and_then(|program| {
        program
            .answers(Options::default(), 1)
            .map(|_| program.warnings())
    });
    let reports: Vec<Report> = warnings.unwrap_or_else(|error| error.reports().to_vec());
    assert!(!reports.is_empty(), "{text}");
    let mut told = format!("{text}\n\n");
    let handler = GraphicalReportHandler::new_themed(GraphicalTheme::unicode_nocolor())
        .with_wrap_lines(false)
        .with_context_lines(0);
    for report in &reports {
        handler.render_report(&mut told, report).unwrap();
    }
    told
}

/// One snapshot for each group, with a section for each mistake. `$` stands for a usual
/// declaration.
fn snapshot(group: &str, mistakes: &[&str]) {
    let sections: Vec<_> = mistakes
        .iter()
        .map(|text| told(&text.replace("$ ", "var x[1..3] in 1..3;\n")))
        .collect();
    insta::with_settings!({ omit_expression => true }, { insta::assert_snapshot!(group, sections.join("\n========\n")) });
}

#[test]
fn syntax() {
    snapshot(
        "syntax",
        &[
            "var x in 1..3  # a comment\nrequire x > 1;",
            "$ require x[1] = 2;",
            "$ require x[1] > 1 && x[2] > 1;",
            "$ require x[1] > 1 || !(x[2] > 1);",
            "$ require x[1] > 1 -> x[2] > 1;",
            "$ constraint x[1] > 1;",
            "$ requre x[1] > 1;",
            "$ x[1] > 1;",
            "// queens\nvar x in 1..3;",
            "var x: 1..9;",
            "var x in {1, 2};",
            "let half = 0.5;",
            "let in = 3;",
            "show \"open;",
            "show 'a';",
            "$ require sum(x[i] for i in 1..3 if i > 1) == 2;",
            "$ require sum(x[1], x[2];",
            "$ show if x[1] > 1 then 2;",
            "$ for i in 1..3 {\n    require x[i] > 1;",
            "param p: = \"1\";",
            "let a = ;\nlet b = 1 +* 2;\nsolve satisfy;",
            "param p: grid = \"\"\"\n  1 2\n    \"\"\";",
        ],
    );
}

#[test]
fn names() {
    snapshot(
        "names",
        &[
            "var queen[1..4] in 1..4;\nrequire distinct(qeen) and distnct(queen);",
            "$ require all_different(x);",
            "var x in 1..n;\nparam n = 3;",
            "def f(n) = f(n - 1);",
            "$ var x in bool;",
            "$ require x(1) > 1;",
            "for i in 1..3 {\n    var x in 1..3;\n}",
            "$ x[1] = 2;",
            "$ state s in bool = true;\ngoal s;",
            "state s in bool;\nmove \"flip\" { s = not s; }",
            "let n = 1;\nstate s in bool = true;\nmove \"m\" { n = 2; require s; }\ngoal s;",
            "param size = 3;\nexpect count 1 with sise = 4;",
            "include \"broken.bt\";",
            "include \"circle.bt\";",
            "include \"missing.bt\";",
        ],
    );
}

#[test]
fn types() {
    snapshot(
        "types",
        &[
            "$ require x[1];",
            "$ require x[1] + \"a\" > 0;\nrequire x > 1;",
            "var x[1..3, 1..3] in 1..3;\nrequire x[1][2] == 1;",
            "$ require distinct(x[1], x[2]);",
            "$ require count(x) == 1;",
            "var x[3] in 1..3;",
            "param g: grid = \"1 2 3\";\nshow g[1, 1] == 1;",
            "enum A { P }\nenum B { Q }\nshow P == Q;",
            "def twice(n) = 2 * n;\nif false { show twice(\"a\"); }",
            "let (a, b) = 3;",
            "show \"n = \" ++ 3;",
            "show 99999999999999999999;",
        ],
    );
}

#[test]
fn expansion() {
    snapshot(
        "expansion",
        &[
            "$ require x[0] == 1;",
            "$ def after(i) = x[i + 1];\nfor i in 1..3, d in [0] {\n    require x[i] < after(i + d);\n}\nrequire 1 / 0 == 1;",
            "$ require max(x[i] for i in 1..3 where x[i] > 1) == 2;",
            "$ require distinct(x[1..x[1]]);",
            "$ require path([(1, 2): x[1] > 1], 2, 2);",
            "$ require path([(1, 2): x[1] > 1], 1, x[2]);",
            "$ require connected([x[1] > 1, x[2] > 1], [(1, 3)]);",
            "$ require regions([(1, 4): x[1] > 1], x);",
            "show (isqrt(-1), \"abc\"[4]);",
            "state s[1..3] in 1..3 = [1, 2];\ngoal s[1] == 1;",
            "state s[1..2, 1..3] in 1..3 = [[1, 2], [1, 2], [1, 2]];\ngoal s[1, 1] == 1;",
            "state s[1..3] in 1..3 = 1;\nmove \"m\" { s[1..2] = [1]; }\ngoal s[1] == 2;",
            "genre \"akary\";\nparam board: grid = \"1\";",
            "genre \"tents\";\nparam board: grid = \"1\";",
            "$ if x[1] > 1 { require x[2] > 1; }",
            "$ require x[2] in 1..x[1];",
            "$ require \"x is {x[1]}\": x[1] > 1;",
            "param n = 0;\nassert n > 0, \"n must be positive, not {n}\";",
            "show 2 ** 64;",
            "var x in 0..10 ** 12;\nrequire x * x > 5;",
            "show min([]);",
            "show int(\"3.5\");",
            "show [1: 2, 1: 3];",
            "var x[1..10 ** 9] in bool;",
            "param g: grid = \"\"\"\n    1 2 3\n    1 2\n    3 2 1\n    \"\"\";",
            "param g: grid = \"\"\"\n    1 . 7\n    \"\"\";\nvar x[keys(g)] in 1..3;\ngiven x = g;",
            "state s in 1..3 = 0;\ngoal s == 3;",
            "$ solve all;\nsolve count;",
            "$ show x[4];",
        ],
    );
}

#[test]
fn input() {
    snapshot(
        "input",
        &[
            "# Nothing yet.",
            "param p: squre = \"1\";",
            "param g: grid = \"\"\"\n    w . b\n    . q .\n    \"\"\";\naccept g: \"w\", \"b\", \".\" | \"-\", 1..3;",
            "param f: lines = \"\"\"\n    e 1 2\n    e 2 7\n    \"\"\";\naccept f: \"e {1..3} {1..3}\", \"c...\", \"\";",
            "param g: grid = \"\"\"\n    a B a\n    \"\"\";\naccept g: \"a\", \"b\";\nfor t in g { assert t == \"a\", \"no {t}\" at t; }\nshow 1 / 0;",
            "param g: grid = \"1 2 3\";\naccept g: 1..3 | \".\";",
            "param g: grid = \"1 2 3\";\naccept reverse(g): 1..3;",
            "param g: grid = \"1 2 3\";\naccept g 1..3;",
            "var i in 1..2;\nlet a = [[1], [1, 2]];\nrequire distinct([x + y for x in a[i], y in a[i]]);",
        ],
    );
}

#[test]
fn warnings() {
    snapshot(
        "warnings",
        &[
            "param spare = 1;\nlet _meant = 2;\nvar free in bool;",
            "$ require distinct(x);\nrequire x[1] >= 1;\nrequire \"too big\": x[2] > 3;",
        ],
    );
}
