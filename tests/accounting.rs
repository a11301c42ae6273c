//! What `bt check` says of a file, and the warnings that come with a puzzle.

use crate::command::{Folder, feed};

const FUTOSHIKI: &str = "1 2 3 4 5\n2 3 4 5 1\n3 4 5 1 2\n4 5 1 2 3\n5 1 2 3 4\n\n";

#[test]
fn check_shows_each_puzzle_and_each_line_that_is_left_out() {
    let file = "Monday\n# mine\n3 3\n. . .\n. 4 #\n. . .\n\n. 7\n. .\n\nhttps://puzz.link/p?akari/2/1/g0\nSource: https://example.org/akari\n";
    let folder = Folder::new().with("f", file);
    assert_eq!(
        folder
            .bt("check akari --input f")
            .says(2, "f:8:3: expected"),
        "line 1 left out (title): Monday\nline 2 left out (comment): # mine\n\
         puzzle 1, lines 3 to 6:\n  - - -\n  - 4 x\n  - - -\n\
         puzzle 2, lines 8 to 9:\n  . 7\n  . .\nerror\n\
         puzzle 3, line 11:\n  - 0\n\
         line 12 left out (link): Source: https://example.org/akari\n"
    );
    assert_eq!(
        folder.bt("check akari --input f --format line").ends(2),
        "error\n"
    );
    assert_eq!(
        folder
            .bt("check akari --input f --format json")
            .json(2)
            .len(),
        1
    );
    assert_eq!(folder.bt("check akari").ends(0), "");
}

#[test]
fn a_puzzle_that_keeps_the_examples_signs_is_warned_of_once() {
    let folder = Folder::new().with("f", FUTOSHIKI.repeat(300));
    for command in ["count", "run", "check", "count --threads 4"] {
        let ran = folder.bt(&format!("{command} futoshiki --input f"));
        assert_eq!(ran.err.matches("warning").count(), 1, "{}", ran.err);
        assert!(
            ran.err
                .contains("f:1:1: this puzzle is solved with the `less` of the spec's own example")
        );
        assert!(ran.err.contains("a line `less = [...]` above its grid"));
    }
    assert_eq!(folder.bt("count futoshiki --input f -D less=[]").err, "");
    assert_eq!(
        feed(
            "count futoshiki --input -",
            &format!("less = []\n{FUTOSHIKI}")
        )
        .err,
        ""
    );
    assert_eq!(folder.bt("count futoshiki").err, "");
    let blank = ".".repeat(81);
    feed("check sudoku-thermo --input -", &blank).says(0, "the `thermometers` of");
    feed("check sudoku-jigsaw --input -", &blank).says(0, "give its own with `-D regions=@FILE`");
}

#[test]
fn only_a_parameter_that_belongs_to_the_example_is_warned_of() {
    let is_warned = |param: &str| {
        let spec = format!(
            "param clues: square = \"1 . .\\n. . .\\n. . .\"; let n = rows(clues); {param};
             var x[keys(clues)] in 1..3; given x = clues; require x[1, 1] <= len([p]);"
        );
        let folder = Folder::new()
            .with("s.bt", spec)
            .with("f", "1 2 3\n2 3 1\n3 1 2\n");
        let ran = folder.bt("count s.bt --input f");
        assert_eq!(ran.ends(0), "1\n");
        ran.err.contains("the `p` of the spec's own example")
    };
    for default in [
        "[(1, 2), (2, 2)]",
        "[(5, [(1, 2), (2, 2)])]",
        "[(1, 2): 3]",
        "[\"r1c1 r1c2\"]",
        "[6, 4, 6]",
        "[\"aab\", \"acb\", \"ccb\"]",
    ] {
        assert!(is_warned(&format!("param p = {default}")), "{default}");
    }
    for default in [
        "3",
        "true",
        "\"easy\"",
        "(1, 1)",
        "[]",
        "1..3",
        "[1, 2, 3]",
        "[(0, 1), (1, 1)]",
        "[(i, i) for i in 1..n]",
    ] {
        assert!(!is_warned(&format!("param p = {default}")), "{default}");
    }
    assert!(is_warned("param p: grid = \"a a b\\na c b\\nc c b\""));
    assert!(!is_warned("param p: words = \"ant\\nbee\\ncat\""));
}

#[test]
fn a_file_sets_a_parameter_of_any_spec_or_is_refused() {
    let folder = Folder::new()
        .with(
            "grid.bt",
            "param g: grid = \"1 2\"; param top = 2; var x in 1..top;",
        )
        .with(
            "table.bt",
            "param t: table = \"1 2\"; param top = 2; var x in 1..top;",
        );
    assert_eq!(
        folder
            .feed("count grid.bt --input -", "top = 5\n1 2 3\n")
            .ends(0),
        "5\n"
    );
    folder
        .feed("count table.bt --input -", "top = 5\n1 2\n")
        .says(2, "1:1: this line names the parameter `top`");
}

#[test]
fn a_table_keeps_its_named_rows_and_drops_its_header() {
    let spec = "param items: table = \"rope 1 2\"; show [row[1] for row in items];";
    let folder = Folder::new().with("s.bt", spec);
    for file in [
        "name,weight,value\nsaw,3,4\nhand axe,5,6\n",
        "Tools\nsaw 3 4\n\"hand axe\" 5 6\n",
        "[{\"name\": \"saw\", \"weight\": 3}, {\"weight\": 5, \"name\": \"hand axe\"}]",
    ] {
        assert_eq!(
            folder.feed("run s.bt --input -", file).ends(0),
            "saw hand axe\n",
            "{file}"
        );
    }
}

#[test]
fn raw_readers_take_titles_and_lists_where_the_specs_own_puzzle_has_none() {
    let folder = Folder::new()
        .with("lines.bt", "param f: lines = \"1 2\"; show f;")
        .with(
            "picture.bt",
            "param f: picture = \"#. #\"; show join(f, \"\");",
        );
    for file in ["Pairs\n3 4\n5 6\n", "3,4\n5,6\n", "[[3, 4], [5, 6]]"] {
        assert_eq!(
            folder.feed("run lines.bt --input -", file).ends(0),
            "[3, 4] [5, 6]\n",
            "{file}"
        );
    }
    for file in ["My maze\n# .\n.##\n", "#,,.\n.,#,#\n", "[\"# .\", \".##\"]"] {
        assert_eq!(
            folder.feed("run picture.bt --input -", file).ends(0),
            "# ..##\n",
            "{file}"
        );
    }
}

#[test]
fn generating_from_a_file_warns_of_the_signs_of_the_example() {
    feed("generate futoshiki --input - --seed 1", FUTOSHIKI)
        .says(0, "the `less` of the spec's own example");
}

#[test]
fn a_gap_under_a_header_does_not_part_the_towns_of_a_tour() {
    let shown = |text: &str| feed("check tsp --input -", text).ends(0).to_owned();
    for gap in ["", ",,"] {
        let one = shown(&format!("name,x,y\nA,0,0\nB,3,0\n{gap}\nC,3,4\nD,0,4\n"));
        assert!(
            one.contains("puzzle 1, lines 2 to 6:\n  0 3 5 4\n"),
            "{one}"
        );
        assert!(!one.contains("puzzle 2"), "{one}");
    }
    let two = shown("name,x,y\nA,0,0\nB,3,0\n\nname,x,y\nC,3,4\nD,0,4\n");
    assert!(two.contains("puzzle 2"), "{two}");
}
