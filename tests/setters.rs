//! Generating whole puzzles with setters.

use crate::command::{Folder, bt, feed, repository};

const RULES: &str = r#"
    setter "setter.bt";
    param totals: grid = "1 1";
    var on[1..2, 1..cols(totals)] in bool;
    for c in 1..cols(totals) where is_int(totals[1, c]) { require on[1, c] + 2 * on[2, c] == int(totals[1, c]); }
"#;

fn with_setter(setter: &str) -> Folder {
    Folder::new()
        .with("rules.bt", RULES)
        .with("setter.bt", setter)
}

#[test]
fn every_setter_makes_different_puzzles_that_read_back_with_one_solution() {
    for entry in std::fs::read_dir(repository("specs/setters")).unwrap() {
        let path = entry.unwrap().path();
        let genre = path.file_stem().unwrap().to_str().unwrap();
        let made = bt(&format!("generate {genre} --size 6 --count 3 --seed 5"));
        let puzzles: Vec<_> = made.ends(0).split("\n\n").collect();
        assert!(puzzles.len() == 3 && puzzles[0] != puzzles[1], "{genre}");
        let counted = feed(&format!("count {genre} --input -"), made.ends(0));
        assert_eq!(counted.ends(0), "1\n1\n1\n", "{genre}");
    }
}

#[test]
fn no_answer_is_blank() {
    let made = bt("generate heyawake --size 4 --count 30 --seed 1");
    let solved = feed("run heyawake --input - --format json", made.ends(0)).json(0);
    let answers: Vec<_> = solved
        .iter()
        .filter_map(|event| event.get("values"))
        .collect();
    assert_eq!(answers.len(), 30);
    assert!(
        answers
            .iter()
            .all(|answer| answer.to_string().contains("true"))
    );
    bt("generate hitori --size 1").says(2, "or a blank one");
}

#[test]
fn threads_and_shards_give_the_same_puzzles() {
    for genre in ["kenken", "star-battle", "masyu"] {
        let command = format!("generate {genre} --size 6 --count 4 --seed 2 --format json");
        let whole = bt(&format!("{command} --threads 1")).json(0);
        assert_eq!(bt(&format!("{command} --threads 3")).json(0), whole);
        let shard = bt(&format!("{command} --shard 2/2")).json(0);
        assert_eq!(shard[..2], [whole[1].clone(), whole[3].clone()]);
    }
}

#[test]
fn a_link_holds_the_whole_puzzle() {
    for genre in ["akari", "heyawake", "kakuro", "skyscrapers"] {
        let command = format!("generate {genre} --size 6 --seed 3");
        let link = bt(&format!("{command} --format url"));
        let solved = |input: &str| {
            feed(&format!("run {genre} --input -"), input)
                .ends(0)
                .to_owned()
        };
        assert_eq!(solved(link.ends(0)), solved(bt(&command).ends(0)));
    }
}

#[test]
fn symmetry_and_the_number_of_clues_are_kept() {
    let rows = |command: &str| -> Vec<Vec<bool>> {
        let row = |line: &str| line.split_whitespace().map(|cell| cell != "-").collect();
        bt(command).ends(0).lines().map(row).collect()
    };
    for row in rows("generate akari --size 5x7 --symmetry mirror --seed 1") {
        assert!(row.len() == 7 && row.iter().eq(row.iter().rev()));
    }
    let cells = rows("generate binairo --size 6 --symmetry rotate --clues 20 --seed 1").concat();
    assert!(cells.iter().eq(cells.iter().rev()));
    assert_eq!(cells.iter().filter(|&&is_clue| is_clue).count(), 20);
}

#[test]
fn a_puzzle_has_the_grade_that_was_asked_for() {
    let made = bt("generate futoshiki --size 5 --difficulty easy --seed 1");
    assert_eq!(
        feed("explain futoshiki --input - --format line", made.ends(0)).ends(0),
        "easy\n"
    );
}

#[test]
fn flags_that_make_no_sense_are_refused() {
    bt("generate kenken --symmetry rotate").says(2, "no symmetric puzzles");
    bt("generate kenken --size 4x6").says(2, "are square");
    bt("generate hashi --clues 5").says(2, "no `optional` clues");
    bt("generate hashi --format line").says(2, "with `--format line`");
    bt("generate hashi -D colour=2").says(2, "no parameter `colour`");
    bt("generate kenken --size 4 --format url --seed 1").says(2, "link");
    bt("generate queens").says(2, "`setter");
}

#[test]
fn a_setter_that_cannot_work_is_told_why() {
    let generate = |setter| with_setter(setter).bt("generate rules.bt --seed 1");
    assert_eq!(
        generate("var n in 3..3; show \"{n} 0 {n}\";").ends(0),
        "3 0 3\n"
    );
    generate("var n in 4..4; show \"{n} 0 {n}\";").says(2, "a puzzle that has no solution");
    generate("var n in 0..3; show \"{n} - {n}\";").says(2, "has several solutions");
    generate("var n in 0..3; require n > 5;").says(2, "no solution to make a puzzle from");
    generate("optional n in 0..3;").says(2, "an `optional` is a bool");
    with_setter("var n in 0..3;")
        .bt("generate rules.bt --size 4")
        .says(2, "of one size");
    with_setter("var n in;")
        .bt("check rules.bt")
        .says(2, "setter.bt");
    Folder::new()
        .with("rules.bt", RULES)
        .bt("generate rules.bt")
        .says(2, "cannot read `setter.bt`");
}

#[test]
fn a_spec_that_adds_a_rule_does_not_inherit_the_setter() {
    let spec = "include \"kenken.bt\"; require cell[1, 1] < cell[1, 2];";
    feed("generate -", spec).says(2, "needs a `given` or a `setter`");
}

#[test]
fn lines_before_a_grid_set_its_parameters() {
    let grid = "1 . .\n. . .\n. . 3\n";
    let count = |text: String| feed("count futoshiki --input -", &text);
    let both = format!("less = [((1, 2), (1, 3))]\n{grid}\nless = [((1, 3), (1, 2))]\n{grid}");
    assert_eq!(count(both).ends(0), "0\n1\n");
    count(format!("less = []\n{grid}less = []\n")).says(2, "<stdin>:5:1: this sets a parameter");
    count(format!("less = []\nless = []\n{grid}")).says(2, "<stdin>:2:1: `less` is set twice");
    count(format!("less = [(\n{grid}")).says(2, "`less` for the grid at <stdin>:2:1");
}
