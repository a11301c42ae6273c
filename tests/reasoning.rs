//! `bt generate`, `bt explain` and `bt why`.

use std::collections::HashSet;

use serde_json::json;

use crate::command::{Folder, bt, feed, textbook};

fn counts(spec: &str, puzzles: &str) -> Vec<String> {
    feed(&format!("count {spec} --limit 2 --input -"), puzzles)
        .ends(0)
        .lines()
        .map(String::from)
        .collect()
}

#[test]
fn generated_puzzles_are_unique_minimal_and_the_same_for_a_seed() {
    let made = bt("generate sudoku --count 12 --seed 5 --format line --threads 1");
    assert_eq!(
        bt("generate sudoku --count 12 --seed 5 --format line --threads 3"),
        made
    );
    assert_eq!(counts("sudoku", made.ends(0)), ["1"; 12]);
    let thinner = made.out.lines().flat_map(|line| {
        line.match_indices(char::is_numeric)
            .map(move |(at, _)| format!("{}.{}\n", &line[..at], &line[at + 1..]))
    });
    assert!(
        counts("sudoku", &thinner.collect::<String>())
            .iter()
            .all(|count| count == "2")
    );
    // Where the first value recurs does not change with relabelling.
    let solutions = feed("run sudoku --input - --format line", &made.out).out;
    assert_eq!(
        solutions
            .lines()
            .map(|line| line
                .match_indices(&line[..1])
                .map(|found| found.0)
                .collect::<Vec<_>>())
            .collect::<HashSet<_>>()
            .len(),
        12
    );

    let unseeded = bt("generate sudoku");
    assert_eq!(
        bt(&format!(
            "generate sudoku --seed {}",
            unseeded.err.trim().strip_prefix("seed: ").unwrap()
        ))
        .out,
        unseeded.out
    );
    assert_ne!(
        bt("run queens --random --seed 1").ends(0),
        bt("run queens --random --seed 2").ends(0)
    );
}

#[test]
fn wishes_are_met_or_reported() {
    let clues = |args: &str, status| {
        bt(&format!("generate sudoku --seed 1 --format line {args}"))
            .ends(status)
            .trim()
            .chars()
            .map(|c| c != '.')
            .collect::<Vec<_>>()
    };
    assert_eq!(
        clues("--clues 33", 0)
            .iter()
            .filter(|&&is_clue| is_clue)
            .count(),
        33
    );
    let turned = clues("--symmetry rotate", 0);
    assert!(turned.iter().eq(turned.iter().rev()) && turned.contains(&false));
    assert!(
        clues("--symmetry mirror --size 6", 0)
            .chunks(6)
            .all(|row| row.iter().eq(row.iter().rev()))
    );
    assert_eq!(
        counts(
            "sudoku",
            bt("generate sudoku --seed 1 --size 4 --clues 2").says(1, "no puzzle of 2 clues")
        ),
        ["1"]
    );
    for grade in ["easy", "medium"] {
        let made = bt(&format!("generate sudoku --seed 2 --difficulty {grade}"));
        assert_eq!(
            feed("explain sudoku --input - --format line", made.ends(0))
                .ends(0)
                .trim(),
            grade
        );
    }
    bt("generate queens").says(2, "needs a `given`");
    bt("generate sokoban").says(2, "move puzzle");
    bt("generate sudoku --size 4x6").says(2, "square");
}

#[test]
fn a_generated_loop_fills_the_board() {
    let made = bt("generate slitherlink --size 5x6 --seed 3");
    assert_eq!(counts("slitherlink", made.ends(0)), ["1"]);
    assert!(
        feed("run slitherlink --input - --format line", &made.out)
            .ends(0)
            .matches('1')
            .count()
            >= 20
    );
}

#[test]
fn an_explanation_places_every_value_of_the_solution() {
    let row = &textbook()[1];
    let mut grid: Vec<_> = row[0].bytes().collect();
    for step in feed("explain sudoku --input - --format json", row[0])
        .json(0)
        .iter()
        .filter(|line| line["type"] == "step")
    {
        for placed in step["set"].as_array().unwrap() {
            let [r, c, value] =
                [&placed[1][0], &placed[1][1], &placed[2]].map(|number| number.as_u64().unwrap());
            grid[(9 * r + c - 10) as usize] = b'0' + value as u8;
        }
    }
    assert_eq!(grid, row[1].as_bytes());
    insta::assert_snapshot!("explained", bt("explain futoshiki").ends(0));
    assert!(
        bt("explain sudoku --hint")
            .ends(0)
            .contains("the only place for")
    );
    assert!(
        bt("explain queens -D n=4")
            .ends(0)
            .contains("several solutions")
    );
    bt("explain queens -D n=3").says(1, "bt why");
}

#[test]
fn why_names_two_clues_and_their_row() {
    let folder = Folder::new().with("p.txt", textbook()[2][0].replacen('.', "9", 1));
    folder.bt("run sudoku --input p.txt").says(1, "bt why");
    let conflict = json!({"type": "conflict", "rules": ["row 1"], "clues": [["cell", [1, 1], 9], ["cell", [1, 8], 9]]});
    assert_eq!(
        folder.bt("why sudoku --input p.txt --format json").json(1)[0],
        conflict
    );
    assert!(
        folder
            .bt("why sudoku --input p.txt")
            .ends(1)
            .contains("p.txt:1:8: cell[1, 8] = 9")
    );
}

#[test]
fn why_tells_solutions_apart_and_finds_spare_clues() {
    let sparse = "1 . .\n. . .\n. . .\n";
    let full = "1 2 .\n. 3 .\n. . .\n";
    assert_eq!(
        feed("why latin-square --input - --format json", sparse).json(0)[0]["type"],
        "ambiguous"
    );
    assert!(
        feed("why latin-square --input -", sparse)
            .ends(0)
            .contains("[2]")
    );
    let spare = json!({"type": "unique", "droppable": [["cell", [1, 2], 2]]});
    assert_eq!(
        feed("why latin-square --input - --format json", full).json(0)[0],
        spare
    );
}
