//! The `draw` statement, and pictures of it.

use crate::command::{bt, feed};

const CELLS: &str = "var x[1..2, 1..2] in 1..4; require distinct(x); given x = [(1, 1): 3];";

fn svg(draws: &str, flags: &str) -> String {
    let ran = feed(
        format!("run - --format svg {flags}").trim_end(),
        &format!("{CELLS} {draws}"),
    );
    ran.ends(0).into()
}

#[test]
fn givens_and_answers_differ_and_the_puzzle_alone_has_no_answers() {
    let draws = "draw grid(keys(x)); draw text(x); draw text([(0, 1): 99]);";
    let count = |flags, class| {
        svg(draws, flags)
            .matches(&format!("class=\"{class}\""))
            .count()
    };
    assert_eq!((count("", "clue"), count("", "answer")), (2, 3));
    assert_eq!(
        (count("--unsolved", "clue"), count("--unsolved", "answer")),
        (2, 0)
    );
}

#[test]
fn every_mark_is_painted() {
    let marks = [
        "grid(keys(x), \"dots\")",
        "shade([p: x[p] > 2 for p in keys(x)])",
        "borders([p: x[p] % 2 for p in keys(x)])",
        "cages([(1, 1): 1, (1, 2): 1, (2, 1): 1])",
        "corner([(1, 1): \"12+\"])",
        "caption([(3, 1): \"a note\"])",
        "split([(1, 1): (4, \"\")])",
        "shape([((1, 1), (1, 2))], \"small disc\")",
        "shape([((1, 1), (1, 2)), ((2, 2), (1, 2))], \"pointer\")",
        "lines([((1, 1), (2, 1)): x[1, 1]])",
        "fences([((1, 1), (1, 2))])",
        "bands([keys(x)])",
        "arrows([[(1, 1), (2, 2)]])",
    ];
    let pictures = marks.map(|mark| svg(&format!("draw {mark};"), "--sorted"));
    insta::assert_snapshot!(
        pictures
            .map(|own| own.split_once("</style>\n<rect").unwrap().1.to_owned())
            .concat()
    );
}

#[test]
fn text_stays_text() {
    let picture = svg(
        "draw text([(1, 1): \"<b>&\"]); draw caption([(2, 1): \"</svg>\"]);",
        "",
    );
    assert!(picture.contains("&#60;b&#62;&#38;") && picture.matches("</svg>").count() == 1);
}

#[test]
fn a_wrong_mark_is_an_error_at_its_place() {
    for (draw, words) in [
        ("draw x;", "`draw` takes a mark"),
        ("draw shades(x);", "did you mean `shade`?"),
        ("draw shape(x);", "shape(places, name)"),
        ("draw shade(3);", "expected a list"),
        ("draw shape(x, \"blob\");", "there is no shape"),
        (
            "draw shape([(1, 1)], \"less\");",
            "a pair of different cells",
        ),
        ("draw text([1, 2]);", "needs a cell"),
        ("draw shade([(1, 1): \"a\"]);", "a bool for each place"),
        ("draw shade([(1, 10 ** 18)]);", "within 10000"),
        ("draw lines([((1, 1), (1, 2)): 9]);", "at most 4"),
    ] {
        feed("run - --format svg", &format!("{CELLS} {draw}")).says(2, words);
    }
}

#[test]
fn an_including_spec_adds_marks_unless_it_has_only_a_show() {
    let picture = |own| {
        feed(
            "run - --format svg",
            &format!("include \"sudoku.bt\"; {own}"),
        )
    };
    assert!(
        picture("draw shade([(1, 1)]);")
            .ends(0)
            .contains("class=\"answer\"")
    );
    assert!(!picture("show cell;").ends(0).contains("class=\"answer\""));
}

#[test]
fn flags_of_pictures_are_refused_elsewhere() {
    bt("run sudoku --unsolved").says(2, "needs `--format svg`");
    bt("generate sudoku --paper letter").says(2, "is for `--format pdf`");
    bt("generate sudoku --format pdf --shard 1/2 --seed 1").says(2, "not to pictures");
    bt("run sudoku --format pdf").says(2, "no `--format pdf`");
}
