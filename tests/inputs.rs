//! Each built-in spec's puzzle in other spellings, which must give the same answer, and damaged,
//! which must be refused.

use crate::command::Folder;
use crate::sample::{Sample, run};

#[test]
fn akari() {
    let own = Sample::own("akari");
    own.in_any_wrapping()
        .with_any_separator()
        .twice("\n")
        .spelled("-", &[".", "_"])
        .spelled("x", &["#", "X", "*"]);
    own.spelled(" ", &[""])
        .spelled("\n", &["\n\n", "\r\r\n"])
        .is(&format!("#\n# Mine\n#\n\n{}", own.text));
    own.is(&own.text.replace(' ', ",").replace('-', ""))
        .is(&format!("6x6\n{}", own.text));
    own.damaged(
        "2",
        "5",
        "1:7: expected `-`, `x` or a number from 0 to 4, but found `5`",
    )
    .damaged("x", "o", "3:1: expected");
    own.damaged("2 1 -", "2 1 - -", "1:13")
        .damaged("x x", "x", "3:10: this row has 5 cells");
    own.refuses(
        &format!("7 6\n{}", own.text),
        "2:1: the grid that starts here has 6 rows",
    );
    own.refuses(
        &own.text.replace('-', "0"),
        "1:1: this puzzle has no open cell",
    );
    own.refuses(
        "https://puzz.link/p?akari/3/3/g4g\n",
        "1:33: cannot read this link: it ends before",
    )
    .refuses("pzprv3\nlightup\n1\n2\n. -\n", "1:1: this is a pzprv3");
}

#[test]
fn hashi() {
    let own = Sample::own("hashi");
    own.in_any_wrapping()
        .with_any_separator()
        .twice("\n")
        .spelled("-", &[".", "0", "_", "--"])
        .spelled(" ", &[""]);
    let sheet = own.text.replace(' ', "\t").replace('-', "");
    own.is(&sheet)
        .is(&format!("6,7,,,,,\n{}", sheet.replace('\t', ",")))
        .is(&format!("{},,,,,,\n", own.text.replace(' ', ",")));
    own.damaged("5", "9", "1:9: expected a number from 1 to 8")
        .damaged("5", "!", "1:9")
        .damaged("-", "=", "1:3");
    own.damaged("5 - 1", "5 1", "1:12: this row has 6")
        .refuses("- - -\n- - -\n", "1:1: this puzzle has no island");
    own.refuses("7x7m2:a3b4c2d1\n", "1:14: cannot read this game ID");
}

#[test]
fn hitori() {
    let own = Sample::own("hitori");
    own.in_any_wrapping()
        .with_any_separator()
        .twice("\n")
        .spelled(" ", &[""])
        .spelled("4", &["04", "d", "D"]);
    own.damaged("5", ".", "1:7: expected")
        .damaged("5", "5?", "1:7")
        .damaged("3 5", "3", "2:8: this row has 4");
    own.damaged("3 5", "3 5 5", "2:11")
        .is("5x5:2445135123342125224412345\n");
    own.refuses(
        &own.text.replace(' ', ",").replacen('5', "", 1),
        "1:7: expected",
    );
}

#[test]
fn masyu() {
    let own = Sample::own("masyu");
    own.in_any_wrapping()
        .with_any_separator()
        .twice("\n")
        .spelled("-", &[".", "0"])
        .spelled("w", &["W", "○"]);
    own.is(&own.text.to_uppercase())
        .is(&own.text.replace(' ', ""));
    own.damaged("w", "o", "1:5: expected `w`, `b` or `-`, but found `o`")
        .damaged("b", "*", "4:7")
        .damaged("w", "1", "1:5");
    own.damaged("w - - w", "w - w", "3:10: this row has 5")
        .damaged("w", "ww", "1:5");
    // Letters in a row are no title.
    Sample::new("masyu", "b w . w b\n. . . . .\n. . . . .\n")
        .is("bw.wb\n.....\n.....\n")
        .is("Bw.wB\n.....\n.....\n");
}

#[test]
fn nurikabe() {
    let own = Sample::own("nurikabe");
    own.in_any_wrapping()
        .with_any_separator()
        .twice("\n")
        .spelled("-", &[".", "0", "_"])
        .spelled(" ", &[""]);
    own.is(&own.text.replace(' ', "\t").replace('-', ""));
    own.damaged("4", "!", "2:1: expected a number from 1 to 36")
        .damaged("4", "a", "2:1")
        .damaged("4", "-4", "2:1");
    own.damaged("4", "37", "2:1")
        .damaged("2 - - -", "2 - -", "2:10: this row has 5")
        .damaged("- - - - - -", "- - - - - - -", "1:13");
}

#[test]
fn slitherlink() {
    let own = Sample::own("slitherlink");
    own.in_any_wrapping()
        .with_any_separator()
        .twice("\n")
        .spelled(".", &["-", "x", "?"])
        .spelled(" ", &[""]);
    own.is(&own.text.replace(' ', "\t").replace('.', ""))
        .is(&own.text.replace(' ', ",").replace('.', ""));
    own.damaged("3", "5", "1:7: expected a number from 0 to 4")
        .damaged("3", "a", "1:7")
        .damaged("3", "33", "1:7");
    own.damaged(". 2 2", "2 2", "3:8: this row has 4")
        .refuses(&format!("4 5\n{}", own.text), "6:1: the size line above");
    own.refuses(
        &format!("{}\n{}", own.text, own.text.replacen('3', "7", 1)),
        "7:7: expected a number from 0 to 4",
    );
}

#[test]
fn kakuro() {
    let own = Sample::own("kakuro");
    own.in_any_wrapping()
        .twice("\n")
        .spelled(",", &["\\"])
        .spelled("0", &[".", "_"])
        .spelled("-", &["#", "X", "."]);
    own.is("\\,4\\,3\\\n\\3,,\n\\4,,\n")
        .is("0\\0;4\\0;3\\0\n0\\3;;\n0\\4;;\n")
        .is("#  4\\- 3\\-\n-\\3 -  -\n-\\4 -  -\n");
    own.is("-,\"4,\",\"3,\"\n\",3\",0,0\n\",4\",0,0\n")
        .is("\\, 4\\, 3\\\n\\3, 0, 0\n\\4, 0, 0\n");
    own.damaged("4,", "4/", "1:6: expected")
        .damaged("4,", "46,", "1:6")
        .damaged("4,", "4", "1:6")
        .damaged("0", "2", "2:6");
    own.damaged("3,\n", "-\n", "2:10: the run down from here has no clue")
        .damaged("4,", ",4", "1:6: the clue 4 across has no open");
}

#[test]
fn kenken() {
    let own = Sample::own("kenken");
    own.in_any_wrapping()
        .with_any_separator()
        .spelled("/", &["÷", ":"])
        .spelled(" +", &["+"])
        .is(&format!("4\n{}", own.text));
    let grids = "9+ . 4+ 3-\n. . 11+ .\n3- . . .\n. 2÷ . 3\nf f d c\nf f e c\nb e e e\nb g g a\n";
    own.is(grids)
        .is(&format!("4 4\n{grids}"))
        .is(&grids.replace(
            "f f d c\nf f e c\nb e e e\nb g g a",
            "ffdc\nffec\nbeee\nbgga",
        ));
    Sample::new("kenken", &format!("4 4\n{grids}")).twice("");
    // Names keep their case, so these are other cages.
    own.is(&own.text.replace('g', "F"))
        .is(&own.text.replace("a 3 +", "a 3"));
    own.damaged("b 3 -", "b 3 %", "6:5: expected")
        .damaged("b 3 -\n", "", "3:1: cage b has no clue")
        .damaged("b 3 -", "b 3", "6:3: this cage has several");
    own.damaged("c 3 -", "b 3 -", "1:7: cage c has no clue")
        .damaged("b g g a", "b g g", "4:1: this row has 3")
        .damaged("b g g a", "b g g g", "5:1: no cell is in cage a");
    own.refuses(
        &grids.replacen(". . 11+", "2+ . 11+", 1),
        "2:1: cage f has a second clue",
    )
    .refuses(&grids.replace("9+", "9+?1"), "1:1: expected a clue");
    // The greatest number comes first: 4 - 2 - 1, and not 4 - 3.
    assert_eq!(
        Sample::new(
            "kenken",
            "a a a b\nc c c c\nc c c c\nc c c c\na 1 -\nb 3 +\nc 30 +\n"
        )
        .answer[..7],
        *"1 2 4 3"
    );
}

#[test]
fn killer_sudoku() {
    let own = Sample::own("killer-sudoku");
    own.in_any_wrapping()
        .with_any_separator()
        .twice("")
        .twice("\nAnother one\n")
        .spelled("-", &[".", "0"])
        .spelled("j", &["O", "10"]);
    let sheet: String = own
        .text
        .lines()
        .map(|line| {
            line.split_whitespace()
                .collect::<Vec<_>>()
                .join(",")
                .replace('-', "")
                + "\n"
        })
        .collect();
    own.is(&sheet).is(&sheet.replacen("6,6", "6,6,,,,", 1));
    own.damaged("18", "l8", "2:7: expected")
        .damaged("18", " -", "8:8: cage o has no sum")
        .damaged(" -  -  8", " 2  -  8", "2:11: cage o has a second sum");
    own.damaged("6 6", "6 5", "1:3: the grid must be square")
        .damaged("6 6\n", "", "1:")
        .damaged(" h  h\n", " h\n", "12:2: this row has 5");
    own.cut_short("1:1: expected 6 rows of sums and 6 of cages, but found 11")
        .refuses("3x3k:zzzc,__aaa_,10_6\n", "1:16: cannot read this game ID");
}

#[test]
fn skyscrapers() {
    let own = Sample::own("skyscrapers");
    own.in_any_wrapping()
        .with_any_separator()
        .twice("\n")
        .spelled("-", &[".", "0"])
        .spelled("5 5 5", &["5 5", "5"]);
    own.is(&own.text.replace("- - - - -\n", ""))
        .is(&own.text.replace(' ', "").replace("555", "5 5 5"));
    own.damaged("3 -", "6 -", "2:1: expected a number from 1 to 5")
        .damaged("3 -", "a -", "2:1")
        .damaged("5 5 5", "5 5 4", "1:5");
    own.damaged("2 4 4 3 1", "2 4 4 3", "5:1: this row has 4")
        .damaged("- - - - -", "- 7 - - -", "6:3")
        .cut_short("1:1: expected 4 rows");
}

#[test]
fn star_battle() {
    let own = Sample::own("star-battle");
    own.in_any_wrapping()
        .with_any_separator()
        .twice("")
        .spelled("b", &["A", "12", "green"])
        .is(&own.text.to_uppercase());
    own.is(&own.text.replace(' ', "").replace("661", "6 6 1"));
    own.damaged("6 6 1", "6 6", "1:")
        .damaged("6 6 1\n", "", "1:1: expected")
        .damaged("c e b", "c e", "6:1: this row has 5");
    own.damaged("e b d", "e e d", "2:1: this grid has 5 regions")
        .damaged(
            "f f f f a a",
            "d f f f a a",
            "2:1: region d is not in one piece",
        );
    own.cut_short("1:1: this gives 6 rows");
}

#[test]
fn crossword() {
    let own = Sample::own("crossword");
    own.is(&own.text.to_uppercase())
        .spelled(" ", &["\n", ", ", ";50\n", "\t12\n"])
        .spelled("camel", &["Camel"])
        .is(&format!("# animals\n{}", own.text));
    // A spelling dictionary's names are no words.
    own.is(&format!(
        "{} Aaron Aaron's Abe Ada Ace Ana Ann Ono Nan Rae Roe Noe",
        own.text
    ));
    own.damaged("bat", "b4t", "1:9: expected a word")
        .damaged("bat", "bat/S", "1:9")
        .refuses("\n", "1:1: there is no puzzle");
    own.refuses("<html><p>ant</p></html>", "1:1: this is XML");

    let shape = Sample::of(
        "crossword -D shape=@f".into(),
        &Sample::own_text("crossword", 1).replacen('.', "e", 1),
    );
    shape
        .spelled(".", &["_", "-"])
        .spelled("#", &["*", " "])
        .spelled("e", &["E"])
        .is("Animals\ne . . . .\n. # . # .\n. # . # .\n");
    shape
        .is("e,.,.,.,.\n.,#,.,#,.\n.,#,.,#,.\n")
        .damaged("e", "1", "1:1: expected")
        .damaged("e", "é", "1:1");
    shape
        .refuses("...\n###\n.##\n", "3:1: this cell is in no word")
        .damaged("#", "\t", "2:2: a tab");
}

#[test]
fn nonogram() {
    let own = Sample::new(
        "nonogram",
        "width 3\nheight 4\nrows\n1,1\n0\n3\n1\ncolumns\n1,1\n2\n1,1\n",
    );
    own.spelled(",", &[" ", ", "])
        .spelled("\n0\n", &["\n\n"])
        .spelled("\n", &["\n\n", "\r\n"])
        .twice("====\n")
        .twice("");
    own.is(&format!(
        "title \"A smile\"\n{}\ngoal \"101000111010\"\n",
        own.text
    ))
    .is(&own.text.to_uppercase());
    own.is("[clues]\ncolumns =\n  1 1\n  2\n  1 1\n\nrows =\n  1 1\n  0\n  3\n  1\n");
    own.is("4 3\n1 1\n0\n3\n1\n#\n1 1\n2\n1 1\n")
        .is("4\n3\n1 1\n0\n3\n1\n\n1 1\n2\n1 1\n")
        .is("3 4\n1 1\n0\n3\n1\n1 1\n2\n1 1\n");
    let line = |counts: &[u8]| {
        format!(
            "<line>{}</line>\n",
            counts
                .iter()
                .map(|count| format!("<count>{count}</count>"))
                .collect::<String>()
        )
    };
    let xml = format!(
        "<?xml version=\"1.0\"?>\n<!DOCTYPE pbn SYSTEM \"pbn.dtd\">\n<puzzleset><puzzle><title>&copy; R & D</title>\n\
         <clues type=\"rows\">\n{}</clues><clues type=\"columns\">{}</clues></puzzle></puzzleset>",
        [&[1, 1][..], &[], &[3], &[1]].map(line).concat(),
        [&[1, 1][..], &[2], &[1, 1]].map(line).concat(),
    );
    own.is(&xml).refuses(
        &xml.replace("<count>3", "<count color=\"red\">3"),
        "7:7: this nonogram is in colour",
    );
    own.refuses(&xml[..xml.len() - 21], "3:12: the file ends")
        .refuses(&xml.replace(">3<", ">x<"), "7:14: expected the length");
    own.damaged("\n3\n", "\n3a\n", "6:1: `3a` is a run with a colour")
        .refuses(
            &format!("color a #ff0000\n{}", own.text),
            "1:1: this nonogram is in colour",
        );
    own.damaged("\n3\n", "\n4\n", "6:1: expected a number from 0 to 3")
        .damaged("\n3\n", "\n?\n", "6:1")
        .damaged("\n3\n", "\n3\n3\n", "2:8: this gives 4 rows");
    own.damaged("1\ncolumns", "\ncolumns", "7:1: a clue seems to be missing")
        .cut_short("1:7: this gives 3 columns, but there are clues for 2");
}

#[test]
fn peg_solitaire() {
    let own = Sample::of(
        "peg-solitaire --input f -D finish=(2,1)".into(),
        "  .\n.o.\n  o\n  o\n",
    );
    own.in_any_wrapping()
        .twice("\n")
        .spelled("o", &["O", "x", "X", "*"])
        .spelled(".", &["-", "_", "0"])
        .spelled(" ", &["#"]);
    own.is("    .\n. o .\n    o\n    o\n")
        .is(",,.\n.,o,.\n,,o\n,,o\n");
    own.damaged("o", "x", "3:3: both `x` and `o` could be a peg")
        .damaged("o", "1", "2:2: expected")
        .damaged("  o\n", "--o\n", "3:1: both `.` and `-`");
    own.refuses("ooo\nooo\n", "1:1: this board has no empty hole")
        .refuses("..\n..\n", "1:1: this board has no peg");
    own.refuses("o.o\n#oo\n", "1:1: the finish (2, 1) is not a hole")
        .refuses("  .\n o o\no o o\n", "1:3: this hole is beside no other");
}

#[test]
fn pentominoes() {
    let own = Sample::of(
        "pentominoes --input f -D height=2 -D width=3".into(),
        "LL.I.l\nL..I..\n",
    );
    own.in_any_wrapping()
        .spelled(".", &[" ", "-", "_"])
        .is("LL.I.l\nL..I\n")
        .is("L L . I . l\nL . . I . .\n");
    own.damaged("l", "L", "1:1: L is not in one piece")
        .refuses("##.#\n#..#\n", "1:1: # is not in one piece");
    own.refuses("...\n...\n", "1:1: there is no piece")
        .damaged(".I.l", "\tI.l", "1:3: a tab")
        .refuses("", "1:1: there is no puzzle");
}

#[test]
fn rush_hour() {
    let own = Sample::new(
        "rush-hour",
        "......\n...B..\nAA.B..\n......\n..CC.x\n......\n",
    );
    own.in_any_wrapping()
        .twice("\n")
        .spelled(".", &["o", "-", "0", "_"])
        .spelled("\n", &[""])
        .spelled("x", &["#"]);
    // On the game's cards, X is the red car and A is just another.
    assert_eq!(
        Sample::new("rush-hour", &own.text.replace('A', "X").replace('C', "A")).answer,
        own.answer.replace('A', "X")
    );
    assert_eq!(
        Sample::new("rush-hour", &own.text.to_lowercase()).answer,
        own.answer.to_lowercase()
    );
    own.damaged("AA", "A.", "3:1: car A must be a line")
        .damaged("AA", "DD", "1:1: the red car")
        .damaged("x", "?", "5:6: expected");
    own.damaged("..CC", "C.CC", "5:1: car C")
        .damaged("AA.B..", "AA.B.", "3:6: this row has 5")
        .cut_short("1:1: the grid that starts here has 5 rows");
}

#[test]
fn sliding_tiles() {
    let own = Sample::new("sliding-tiles", "1 4 2\n3 0 5\n6 7 8\n");
    own.in_any_wrapping()
        .with_any_separator()
        .twice("\n")
        .twice("")
        .spelled("0", &["_", ".", "-", "x", "X", "*"])
        .spelled("\n", &[" ", "\n\n"]);
    own.is("142305678")
        .is("[[1, 4, 2], [3, null, 5], [6, 7, 8]]")
        .is("1,4,2\n3,,5\n6,7,8\n")
        .is("3\n1 4 2\n3 0 5\n6 7 8\n");
    own.damaged("8", "7", "3:5: tile 7 is here twice")
        .damaged("8", "9", "3:5: expected a number from 1 to 8")
        .damaged("8", "_", "3:5: this is a second gap");
    own.damaged("8", "a", "3:5")
        .damaged(" 8", "", "3:4: this row has 2");
    assert_eq!(
        Sample::new("sliding-tiles", "1 2 0\n3 4 5\n").answer,
        "(1, 2) to (1, 3), (1, 1) to (1, 2)\n"
    );
    assert_eq!(
        Sample::new("sliding-tiles", "3 1 2\n6 4 5\n0 7 8\n9 10 11\n").answer,
        "(2, 1) to (3, 1), (1, 1) to (2, 1)\n"
    );
    Sample::new(
        "sliding-tiles",
        "4 1 2 3\n0 5 6 7\n8 9 10 11\n12 13 14 15\n",
    )
    .spelled("\n", &[" "])
    .twice("");
}

#[test]
fn sokoban() {
    let own = Sample::new("sokoban", "########\n#@$   .#\n#  *  ##\n#######\n");
    own.in_any_wrapping()
        .twice("\n")
        .twice("Title: One\nAuthor: A. N. Other\n\n; 2\n")
        .twice("Level 2\n")
        .spelled(" ", &["-", "_"]);
    own.is("8#\n#@$3-.#\n#2-*2-2#\n7#\n")
        .is("2(4#)|#pb3-.#|#--B--##|7#")
        .is(&format!("#12\n'A title.'\n{}", own.text));
    own.is(&format!(
        "Comment:\n#@ was here #\n####\n#@.#\n####\nComment-End:\n\n{}Solution\nrRRR\n",
        own.text
    ))
    .is(&format!("##########\n\n{}", own.text));
    let rows: String = own
        .text
        .lines()
        .map(|row| format!("<L>{row}</L>\n"))
        .collect();
    let xml = format!(
        "<?xml version=\"1.0\"?>\n<SokobanLevels><Title>A. B.</Title><Level Id=\"1\" Height=\"4\">\n{rows}</Level></SokobanLevels>"
    );
    own.is(&xml)
        .refuses(&xml.replace("\"4\"", "\"5\""), "2:58: this gives 5 rows");
    own.damaged("@", " ", "1:1: this level has no keeper")
        .damaged("#  *", "# @*", "3:3: this is a second keeper")
        .damaged(".", " ", "1:1: this level has 2 boxes but 1");
    own.damaged("$", "o", "2:3: expected")
        .damaged("#  *  ##", "#  *foo#", "3:5: expected")
        .damaged("#  *", "   *", "3:1: the keeper can leave");
    own.cut_short("3:")
        .refuses("8#|#@$3-.#|(8#", "1:1: this row ends")
        .refuses("8#|#@$99999999999-.#|8#", "1:1: the puzzle has more");
}

#[test]
fn squares_of_numbers() {
    for spec in [
        "sudoku",
        "sudoku-diagonal",
        "sudoku-jigsaw",
        "sudoku-thermo",
        "latin-square",
        "futoshiki",
    ] {
        let own = Sample::own(spec);
        own.in_any_wrapping()
            .with_any_separator()
            .twice("\n")
            .spelled(".", &["0", "_", "*"]);
        let line: String = own
            .text
            .chars()
            .filter(|&c| c == '.' || c.is_ascii_digit())
            .collect();
        own.is(&line)
            .is(&format!("https://example.org/play?id=7&puzzle={line}"))
            .is(&format!("<opensudoku><game data=\"{line}\"/></opensudoku>"));
        own.damaged(".", "a", "1:")
            .damaged(".", "12", "1:")
            .damaged(". ", "", "1:")
            .refuses(&line[1..], "1:")
            .cut_short("1:1: the grid that starts here");
    }
    Sample::own("futoshiki").refuses("1 . .\n. . .\n. . .\n", "1:1: the sign between");
    Sample::own("sudoku-thermo").refuses("1...............", "1:1: the thermometer");
    Sample::own("sudoku-jigsaw").refuses("1...............", "1:1: the clues are 4 by 4");
    let regions = Sample::of(
        "sudoku-jigsaw -D regions=@f".into(),
        &Sample::own_text("sudoku-jigsaw", 1),
    );
    regions
        .with_any_separator()
        .spelled("b", &["A"])
        .spelled(" ", &[""])
        .damaged("a b", "a a", "1:1: region a must have 9 cells");
}

#[test]
fn sudoku_as_programs_write_it() {
    let own = Sample::own("sudoku");
    let line: String = own
        .text
        .chars()
        .filter(|&c| c == '.' || c.is_ascii_digit())
        .collect();
    let spaces = own.text.replace('.', " ");
    let framed: String = spaces
        .lines()
        .map(|row| {
            if row.contains('+') {
                "+-------+-------+-------+\n".into()
            } else {
                format!("| {row} |\n")
            }
        })
        .collect();
    own.is(&spaces)
        .is(&framed)
        .is(&framed.replace('|', "│"))
        .is(&format!(":0000:x:{}:::", line.replace('7', "+7")));
    own.refuses(&framed.replacen("  2  ", "   2 ", 1), "")
        .refuses(
            "{\"grid\": [[{\"value\": 5}, {}], [{}, {}]]}",
            "1:1: cannot read this puzzle of f-puzzles: it has numbers, but none",
        );
    own.refuses(
        &format!("https://example.org/?bd={}", "0a".repeat(81)),
        "1:25: this link has its puzzle in a code",
    );
    own.is("3x3:a2e9e7_4_8b4_3c1c5a6_7i2i9b3b3d8b1a9_5a6c5e7a");

    // Marks that all differ from the clues: each cell may hold its solution and one other digit, or
    // only others.
    let solution: Vec<_> = own
        .answer
        .trim()
        .bytes()
        .map(|digit| digit - b'0')
        .collect();
    let marks = |at: usize, is_right: bool| {
        let digits = [
            if is_right {
                solution[at]
            } else {
                (solution[at] + 1) % 9 + 1
            },
            solution[at] % 9 + 1,
        ];
        let is_clue = line.as_bytes()[at] != b'.';
        (1..=9)
            .map(|digit| {
                if digit == solution[at] && is_clue || !is_clue && digits.contains(&digit) {
                    (b'0' + digit) as char
                } else {
                    '.'
                }
            })
            .collect::<String>()
    };
    for is_right in [true, false] {
        let slots: Vec<_> = (0..81).map(|at| marks(at, is_right || at > 0)).collect();
        let rows: String = slots.chunks(9).map(|row| row.join(" ") + "\n").collect();
        let deleted = if is_right {
            solution[0] % 9 + 1
        } else {
            solution[0]
        };
        let sdx = rows.replace('.', "").replace(" 7 ", " u7 ");
        for text in [
            slots.concat(),
            rows.replace('.', ""),
            rows.replace(' ', ""),
            rows,
            sdx,
            format!(":0:x:{line}:{deleted}11:::"),
        ] {
            // The plain puzzle before and after it shares no marks with it.
            let ran = run("sudoku --input f", &format!("{line}\n{text}\n{line}\n"));
            assert_eq!(
                ran.out,
                format!(
                    "{0}{1}{0}",
                    own.answer,
                    if is_right { &own.answer } else { "none\n" }
                ),
                "{text}{}",
                ran.err
            );
        }
    }
}

#[test]
fn a_fault_in_a_users_spec_names_the_place_in_the_file() {
    let folder = Folder::new()
        .with("number.bt", "param f: lines = \"1 2\"; let rest = f[1][2..9]; var x in 0..sum(int(t) for t in rest);")
        .with("clue.bt", "param f: lines = \"1 2\"; var x[1..2] in 1..2; given x = f[1];")
        .with(
            "short.bt",
            "param f: lines = \"1 2\"; show f[1][2]; require f[1][2] == \"2\"; require f[1][3] == \"3\";",
        );
    folder
        .feed("run number.bt --input -", "1  two")
        .says(2, "<stdin>:1:4: \"two\" is not a whole number");
    folder
        .feed("run clue.bt --input -", "1  7")
        .says(2, "<stdin>:1:4: the clue `7`");
    let ran = folder.feed("run short.bt --input -", "1");
    ran.says(2, "the puzzle being read starts at <stdin>:1:1");
    assert_eq!(ran.err.matches("error:").count(), 1);
}

#[test]
fn spellings_apply_to_every_puzzle_of_a_batch() {
    let spec = "param g: grid = \"1 . 2\"; accept g: \"1\" | \"a\", \"2\" | \"b\", \".\"; var x[keys(g)] in 1..2; given x = g; show g;";
    let ran = Folder::new()
        .with("s.bt", spec)
        .feed("run s.bt --input -", "a . 2\n\nB . 1\n\n. 0 .\n");
    assert_eq!(
        ran.says(2, "<stdin>:5:3: expected `1`, `2` or `.`, but found `0`"),
        "1 . 2\n\n2 . 1\n\nerror\n"
    );
}

#[test]
fn a_spec_may_reuse_the_names_of_an_included_one() {
    let spec = "include \"kakuro\"; param total = 3; def open_mark(p) = digit[p]; require open_mark((2, 3)) + 1 == total;";
    assert_eq!(Folder::new().feed("count -", spec).ends(0), "1\n");
}

#[test]
fn a_slip_in_a_row_does_not_make_it_a_title() {
    for slip in ["#N/A", "Error", "#VALUE!"] {
        let own = Sample::own("hitori");
        own.damaged("2", slip, "1:1: expected").damaged(
            "3 4",
            &format!("{slip} 4"),
            "3:1: expected",
        );
        own.damaged("1 2 3 4 5", &format!("{slip} 2 3 4 5"), "5:1: expected");
        Sample::new("knapsack", "2,9\n1,3\n4,5\n").damaged("2", slip, "1:1: expected");
    }
    Sample::own("sliding-tiles").is("8 0 6\n5 4 7\n\n2 3 1\n");
}
