//! The files of the pencil genres that have rooms, margins or marks, and what their specs refuse.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::command::feed;
use crate::sample::Sample;

#[test]
fn plain_grids() {
    for spec in [
        "binairo",
        "cave",
        "fillomino",
        "galaxies",
        "hidato",
        "kurodoko",
        "numberlink",
        "shikaku",
        "tapa",
        "yajilin",
        "yin-yang",
    ] {
        let own = Sample::own(spec);
        own.in_any_wrapping()
            .with_any_separator()
            .twice("\n")
            .spelled("-", &["."]);
        own.is(&format!("6 6\n{}", own.text));
        own.damaged("-", "!", "").damaged("-", "- -", "");
    }
    Sample::own("yajilin").spelled("w", &["W", "l", "<", "←"]);
    Sample::own("numberlink")
        .spelled("1", &["A"])
        .damaged("1", "9", "");
    Sample::own("galaxies").refuses("0 1\n- -\n", "1:3: this dot is on the edge");
    Sample::own("binairo").refuses("1 - -\n- - -\n", "1:1: the grid must have an even number");
    assert_eq!(
        feed("run binairo --input - --format line", "0 .\n. .\n").ends(0),
        "0110\n"
    );
    assert_eq!(
        feed("run hidato --input -", "1 x\n. 3\n").ends(0),
        "1\n2 3\n"
    );
}

#[test]
fn clues_that_clash_and_holes() {
    let count = |spec: &str, text: &str| feed(&format!("count {spec} --input -"), text);
    assert_eq!(count("nurikabe", "1 2 .\n. . .\n. . .\n").ends(0), "0\n");
    count("galaxies", "1 0 - 0\n").says(2, "1:3: this dot and another touch the same cell");
    assert_eq!(count("galaxies", "3 - 0\n- - @\n").ends(0), "1\n");
    assert_eq!(
        feed("run galaxies --input -", "@ @\n1 -\n").ends(0),
        "+---+---+\n| #   # |\n+---+---+\n| 1   1 |\n+---+---+\n"
    );
    // Two 2s would see each other over the hole.
    assert_eq!(
        count("ripple-effect", "1 5\n- - - - -\na a @ b b\n").ends(0),
        "3\n"
    );
    assert_eq!(
        count("suguru", "1 5\n- - - - -\na a @ b b\n").ends(0),
        "4\n"
    );
    count("suguru", "1 3\n- 1 -\na @ b\n").says(2, "<stdin>:2:3:");
}

#[test]
fn rooms() {
    for spec in ["heyawake", "lits", "norinori", "ripple-effect", "suguru"] {
        let own = Sample::own(spec);
        own.in_any_wrapping()
            .with_any_separator()
            .twice("")
            .twice("\n");
        let (size, grids) = own.text.split_once('\n').unwrap();
        own.is(grids)
            .is(&format!("{size}\n{}", grids.replace(' ', "")));
        own.cut_short("1:1: expected 6 rows of clues and 6 of regions");
        own.damaged("a ", "", "");
        let cut_off = format!("{}a\n", &own.text[..own.text.len() - 2]);
        own.refuses(
            &cut_off,
            &format!("{}:11: this cell is cut off", cut_off.lines().count()),
        );
    }
    Sample::own("heyawake").refuses(
        "2 3\n1 1 -\n- - -\na a a\na a a\n",
        "2:1: this room has more than one",
    );
    Sample::own("suguru").refuses(
        "1 3\n3 - -\na a b\n",
        "2:1: the clue `3` is not in the domain",
    );
    Sample::new("norinori", "1 8\na a b b b c c c\n").is("1 8\na a b b b a a a\n");
}

#[test]
fn margins() {
    for spec in ["battleships", "tents"] {
        let own = Sample::own(spec);
        own.in_any_wrapping()
            .with_any_separator()
            .twice("")
            .spelled("-", &["."]);
        own.cut_short("1:1: expected a line for the columns")
            .damaged("-", "!", "4:");
        own.damaged("6 6", "6 5", "2:1: this line has 6 cells, but it needs 5");
    }
    Sample::own("battleships").damaged("6 6 3 2 1", "6 6", "1:1: after the size comes the fleet");
}

#[test]
fn marks() {
    let own = Sample::own("sudoku-variants");
    own.in_any_wrapping().twice("").is(&own.text.to_uppercase());
    own.damaged("thermo", "renban", "12:1: expected")
        .damaged("r1c2", "r1c0", "");
    for spec in [
        "sudoku-arrow",
        "sudoku-kropki",
        "sudoku-sandwich",
        "sudoku-whispers",
    ] {
        assert_eq!(Sample::new(spec, &own.text).answer, own.answer);
    }
}

/// Each mark by itself, against a rule that says the same, over all sudoku of four rows.
#[test]
fn each_mark_has_its_rule() {
    let spec = "var x[1..4, 1..4] in 1..4;
        for i in 1..4 { require distinct(x[i, _]) and distinct(x[_, i]); }
        for r in (1, 3), c in (1, 3) { require distinct(x[r..r + 1, c..c + 1]); }";
    for (mark, rule) in [
        (
            "cage 6 r1c1 r2c3",
            "x[1, 1] + x[2, 3] == 6 and x[1, 1] != 3",
        ),
        ("cage ? r1c1 r2c3", "x[1, 1] != x[2, 3]"),
        ("arrow r1c1 r2c2 r3c3", "x[1, 1] == x[2, 2] + x[3, 3]"),
        ("thermo r2c2 r3c3 r3c2", "x[2, 2] < x[3, 3] < x[3, 2]"),
        ("whisper r2c2 r3c3", "abs(x[2, 2] - x[3, 3]) > 1"),
        ("white r1c2 r1c3", "abs(x[1, 2] - x[1, 3]) == 1"),
        ("black r1c2 r1c3", "x[1, 2] * x[1, 3] in (2, 8)"),
        ("row 2 5", "x[2, 1] * x[2, 4] == 4"),
        (
            "column 1 0",
            "any(x[i, 1] * x[i + 1, 1] == 4 for i in 1..3)",
        ),
        ("diagonal rising", "distinct(x[i, 5 - i] for i in 1..4)"),
    ] {
        let puzzle = format!("{}{mark}\n", ". . . .\n".repeat(4));
        let marked = feed(
            "run sudoku-variants --input - --all --sorted --format line",
            &puzzle,
        );
        let ruled = feed(
            "run - --all --sorted --format line",
            &format!("{spec} require {rule};"),
        );
        assert_eq!(marked.ends(0), ruled.ends(0).replace(' ', ""), "{mark}");
    }
}

#[test]
fn pulling_paths_taut_loses_no_solution() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    let mut boards = String::new();
    for _ in 0..150 {
        let mut cells = ["-"; 12];
        let names = &["1", "1", "2", "2", "3", "3"][..2 * random.random_range(1..=3)];
        for (&at, name) in Vec::from_iter(0..12)
            .choose_multiple(&mut random, names.len())
            .zip(names)
        {
            cells[at] = name;
        }
        boards += &format!(
            "3 4\n{}\n",
            cells
                .chunks(4)
                .map(|row| row.join(" "))
                .collect::<Vec<_>>()
                .join("\n")
        );
    }
    let plain = feed("count numberlink --input -", &boards);
    assert!(
        ["0", "1", "2"]
            .iter()
            .all(|&count| plain.ends(0).lines().any(|line| line == count))
    );
    assert_eq!(
        feed("count numberlink --input - -D large=0", &boards).ends(0),
        plain.ends(0)
    );
}
