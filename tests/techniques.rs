//! The techniques, reasons and grades of `bt explain`.

use serde_json::{Value as Json, json};
use std::io::{BufRead, BufReader};

use crate::command::{Folder, bt, feed, signal};

fn of_type(objects: Vec<Json>, kind: &str) -> Vec<Json> {
    objects
        .into_iter()
        .filter(|own| own["type"] == kind)
        .collect()
}

#[test]
fn a_generated_puzzle_needs_its_technique_and_nothing_harder() {
    let mut sentences = String::new();
    for (technique, grade) in [
        ("naked single", "easy"),
        ("locked candidates", "medium"),
        ("naked pair", "medium"),
        ("hidden pair", "medium"),
        ("naked triple", "hard"),
        ("x-wing", "hard"),
        ("xy-wing", "hard"),
        ("xyz-wing", "hard"),
        ("chain", "extreme"),
    ] {
        let made = bt(&format!(
            "generate sudoku --seed 1 --needs {}",
            technique.replace(' ', "-")
        ));
        let found = &of_type(
            feed("explain sudoku --input - --format json", made.ends(0)).json(0),
            "grade",
        )[0];
        assert_eq!(
            (&found["hardest"], &found["grade"]),
            (&json!(technique), &json!(grade))
        );
        let told = feed("explain sudoku --input -", &made.out);
        let line = told
            .ends(0)
            .lines()
            .find(|line| line.to_lowercase().contains(&format!(". {technique}:")));
        sentences += &format!("{}\n", line.unwrap());
    }
    insta::assert_snapshot!(sentences);
}

#[test]
fn patterns_do_not_depend_on_how_the_rules_are_written() {
    let pairs = r#"
        param clues: square = "1... .... .... ....";
        var x[keys(clues)] in 1..rows(clues);
        given x = clues;
        for p in keys(x), q in keys(x) where p < q and (p[1] == q[1] or p[2] == q[2] or all((p[i] - 1) / 3 == (q[i] - 1) / 3 for i in 1..2)) {
            require x[p] != x[q];
        }"#;
    let folder = Folder::new().with("pairs.bt", pairs);
    for technique in ["hidden-pair", "x-wing"] {
        let made = bt(&format!("generate sudoku --seed 2 --needs {technique}"));
        let hardest = |spec: &str| {
            let ran = folder.feed(
                &format!("explain {spec} --input - --format json"),
                made.ends(0),
            );
            of_type(ran.json(0), "grade")[0]["hardest"].clone()
        };
        assert_eq!(hardest("pairs.bt"), hardest("sudoku"));
    }
}

#[test]
fn other_genres_have_named_techniques() {
    for (spec, technique) in [
        ("kakuro", "sum"),
        ("nonogram", "runs"),
        ("masyu", "loop"),
        ("nurikabe", "connectivity"),
        ("star-battle", "hidden single"),
    ] {
        let steps = of_type(bt(&format!("explain {spec} --format json")).json(0), "step");
        assert!(
            steps.iter().any(|step| step["technique"] == technique),
            "{spec}"
        );
    }
}

#[test]
fn a_fish_of_four_is_found_among_pencil_marks() {
    let cell = |r: usize, c: usize| {
        if r < 4 && c != r && c != (r + 1) % 4 {
            "23456789"
        } else {
            "123456789"
        }
    };
    let rows = (0..9).map(|r| (0..9).map(|c| cell(r, c)).collect::<Vec<_>>().join(" ") + "\n");
    let grid: String = rows.collect();
    let find = |technique| {
        of_type(
            feed(
                &format!("explain latin-square --input - --find {technique} --format json"),
                &grid,
            )
            .json(0),
            "step",
        )
    };
    let [step] = &find("jellyfish")[..] else {
        panic!("there is one")
    };
    assert_eq!(step["remove"].as_array().unwrap().len(), 5 * 4);
    assert_eq!(step["because"]["remove"].as_array().unwrap().len(), 4 * 7);
    assert!(find("swordfish").is_empty());
}

#[test]
fn a_hint_points_out_a_wrong_entry_or_wrong_pencil_marks() {
    let solved = bt("run sudoku --format line");
    let mut cells: Vec<_> = solved.ends(0).trim().chars().map(String::from).collect();
    let right = cells[0].clone();
    let hint = |cells: &[String]| {
        let rows: Vec<_> = cells.chunks(9).map(|row| row.join(" ")).collect();
        feed("explain sudoku --input - --hint", &rows.join("\n"))
            .ends(1)
            .to_owned()
    };
    cells[0] = cells[40].clone();
    assert!(hint(&cells).contains(&format!(
        "One entry is wrong: r1c1 could be {right}, not {}",
        cells[0]
    )));
    for cell in cells.iter_mut().skip(1).step_by(4) {
        *cell = "123456789".into();
    }
    cells[0] = "123456789".replace(&right, "");
    assert!(hint(&cells).contains(&format!(
        "r1c1 could be {right}, which \"the pencil marks at r1c1\" leaves out"
    )));
}

#[test]
fn steps_are_printed_as_they_are_found_and_a_stop_gives_no_grade() {
    let spec = r#"var x[1..40, 1..40] in 1..40; var first in 1..3; require "no 1": first > 1; require "no 2": first != 2;
        for i in 1..40 { require distinct(x[i, _]) and distinct(x[_, i]); }"#;
    let folder = Folder::new().with("large.bt", spec);
    let mut child = folder.spawn("explain large.bt");
    let mut lines = BufReader::new(child.stdout.take().unwrap())
        .lines()
        .map(Result::unwrap);
    assert!(lines.next().unwrap().ends_with("So first is 3."));
    signal(&child, "INT");
    assert_eq!(lines.collect::<Vec<_>>(), ["stopped"]);
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

#[test]
fn an_unknown_technique_is_refused_with_the_known_ones() {
    bt("generate sudoku --needs y-wing").says(2, "xy-wing, xyz-wing");
}
