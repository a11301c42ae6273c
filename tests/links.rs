//! Puzzles as links, game IDs and the JSON of f-puzzles. `system/test_links.py` compares them with
//! the programs that they come from.

use serde_json::{Value, json};

use crate::command::{Folder, bt, feed};
use crate::sample::Sample;

const SITE: &str = "https://puzz.link/p?";

#[test]
fn each_specs_own_puzzle_comes_back_from_its_link() {
    let mut linked = 0;
    for genre in bt_readers::GENRES {
        let written = bt(&format!("run {} --format url", genre.name));
        if written.status != 0 {
            written.says(2, "puzz.link has no");
            continue;
        }
        let link = written.out.trim();
        let answer = bt(&format!("run {} --format line", genre.name));
        assert_eq!(
            bt(&format!("run {link} --format line")).ends(0),
            answer.ends(0),
            "{link}"
        );
        assert_eq!(bt(&format!("run {link} --format url")).ends(0), written.out);
        // Cut short or with more after it, it is never another puzzle.
        let code = link.trim_end_matches('/');
        for damaged in [&code[..code.len() - 1], &format!("{code}Z")] {
            bt(&format!("count {damaged}")).says(2, "cannot read this link");
        }
        linked += 1;
    }
    assert_eq!(linked, 26);
}

#[test]
fn links_stand_among_other_puzzles() {
    let own = Sample::new("shikaku", "2 - 3\n- - -\n- 4 -\n");
    for link in [
        "https://puzz.link/p?shikaku/3/3/2g3j4g",
        "<http://pzv.jp/p.html?shikaku_edit/3/3/2g3j4g/>",
        "puzz.link/p?type=player&shikaku/3/3/2g3j4g",
        "# from a friend\nhttps://puzz.link/p?shikaku%2F3%2F3%2F2g3j4g",
        "3x3:2a3d4a",
        "https://www.chiark.greenend.org.uk/~sgtatham/puzzles/js/rect.html#3x3%3A2a3d4a",
    ] {
        own.is(link);
        let mixed = format!("{0}{link}\n{SITE}tapa/1/1/g\n{link}\n{0}", own.text);
        let counts = feed("count shikaku --input -", &mixed);
        counts.says(2, "it is of the genre tapa, but this spec is for shikaku");
        assert_eq!(counts.out, "1\n1\nerror\n1\n1\n");
    }
    assert_eq!(bt("count shikaku --input 3x3:2a3d4a").ends(0), "1\n");
}

#[test]
fn links_are_found_in_any_text() {
    // These have one solution and two.
    let (one, two) = (
        "puzz.link/p?shikaku/3/3/2g3j4g",
        "puzz.link/p?shikaku/2/2/2h2",
    );
    for text in [
        "https://$1\nMonday: https://$2\n",
        "- [First](https://$1)\n- [Second](https://$2)\n",
        "## Monday: https://$1\n\nsome words\n\n| day | link |\n|---|---|\n| 2 | [$2](https://$2) |\n",
        "id,url,rating\n1,https://$1,easy\n2,\"https://$2\",3\n",
        "I liked https://$1, but (https://$2) was better.\nthanks for reading!\n",
        "Try **$1**! Or `$2`?\n",
        "See https://$1. Then see https://$2...\n",
        "https://$1https://$2\n",
        "https://$1;https://$2#top\n",
        "https://$1%22\n'https://$2&utm_source=mail'\n",
        "「https://$1」と「https://$2」\n",
        "<p><a href=\"https://$1\">https://puzz.link/p?shik…</a>\n<a href='https://$2'>two</a></p>\n",
        "https://puzz.link/p?http://pzv.jp/p.html?shikaku/3/3/2g3j4g\nhttps://web.archive.org/web/2020/https://$2\n",
        "https://example.org/p.html?shikaku/3/3/2g3j4g\nhttps://example.org/url?q=https%3A%2F%2Fpuzz.link%2Fp%3Fshikaku%2F2%2F2%2F2h2&x=1\n",
        "1.\nhttps://$1\n\n2024-01-05\n\n2.\nhttps://$2\n\nSource: https://example.org/blog\n",
        "Monday: 3x3:2a3d4a.\nrect:2x2:2b2\n",
        "1,3x3:2a3d4a,easy,2x2e0.5:2b2,2024-01-05\n",
        "Puzzle 3x3:easy\n2 - 3\n- - -\n- 4 -\nAt 12:30 I did https://$2\n",
        "# From https://$2\n2 - 3\n- - -\n- 4 -\n\nhttps://$2\n",
    ] {
        let text = text.replace("$1", one).replace("$2", two);
        let counts = feed("count shikaku --input -", &text);
        assert_eq!(counts.ends(0), "1\n2\n", "{text}");
    }
    for bad in [
        "Tuesday: https://puzz.link/p?shikaku/3/3/2g3",
        "Tuesday: https://tinyurl.com/abcd",
        "https://example.org/puzzles/17",
        "Tuesday: 3x3:2a3",
        "5,x5:d3_4a4_2c3d2_2c5b",
        "5x5d3_4a4_2c3d2_2c5b",
    ] {
        let counts = feed("count shikaku --input -", &format!("{one}\n{bad}\n{two}\n"));
        counts.says(2, "<stdin>:2:");
        assert_eq!(counts.out, "1\nerror\n2\n", "{bad}");
    }
}

#[test]
fn a_sudoku_in_any_link() {
    let cells = "530070000600195000098000060800060003400803001700020006060000280000419005000080079";
    let (dots, small) = (cells.replace('0', "."), "1200340000000000");
    let text = format!(
        "Monday: https://example.org/play/?s={cells}.
        [this](https://example.org/?bd={cells}&level=1) and https://example.org/#{dots}
        {cells},https://example.org/?p={dots}
        https://example.org/?p={}
        https://example.org/?p={small}",
        &cells[1..]
    );
    let counts = feed("count sudoku --input -", &text);
    counts.says(2, "<stdin>:4:");
    assert_eq!(counts.out, "1\n1\n1\n1\nerror\n12\n");
    assert_eq!(
        bt(&format!("count https://example.org/?p={cells}")).ends(0),
        "1\n"
    );
}

#[test]
fn saved_games() {
    let saved = "SAVEFILE:41:Simon Tatham's Portable Puzzle Collection\nVERSION :1:1\nGAME    :8:Light Up
PARAMS  :10:7x7b20s2d0\nCPARAMS :10:3x3b20s2d0\nDESC    :3:d4d\nNSTATES :1:2\nSTATEPOS:1:2\nMOVE    :4:L0,0\n";
    let two = format!("{saved}\n{}", saved.replace("d4d", "dBd"));
    assert_eq!(feed("count akari --input -", &two).ends(0), "1\n7\n");
    assert_eq!(feed("count hidato --input -", saved).out, "error\n");
    feed("count hashi --input -", saved).says(2, "it is of the genre akari");
    feed("count akari --input -", &saved.replace("d4d", "d4")).says(2, "<stdin>:6:1:");
}

#[test]
fn what_is_not_used_gets_a_warning() {
    for (link, told) in [
        (
            "norinori/2/2/g0",
            "the border at row 1, column 1 ends inside a region",
        ),
        ("yajilin/3/2/01b0.b", "has no arrow"),
        ("kakuro/2/1/k5033", "has no cells after it"),
        ("yinyang/2/1/1", "beyond the end of its grid"),
        ("masyu/3/2/00.0", "what follows the puzzle"),
    ] {
        bt(&format!("count {SITE}{link}")).says(0, told);
    }
}

#[test]
fn bridges_without_loops() {
    assert_eq!(bt("count hashi --input 3x3m2:3a2c3a2").ends(0), "2\n");
    assert_eq!(bt("count hashi --input 3x3m2L:3a2c3a2").ends(0), "1\n");
}

/// The second release stored these. The first had no `?` islands, and neither knew the option `L`.
#[test]
fn a_checkpoint_is_believed_if_its_release_had_the_same_model() {
    let resumed = |input: &str, stored: &str| {
        let folder = Folder::new().with("saved", stored);
        folder.bt(&format!("count hashi --input {input} --checkpoint saved"))
    };
    let untold = r#"{"type":"checkpoint","version":1,"fingerprint":"345bd6d139550d2e1fe7ef069c916d57ff77eedfa1a3c8181875363bb519f979:1/1","counted":"4","pieces":[],"checksum":"4405a5aaf66021d37fc11c19f1763c0136a93a288294db2cb27f9c0e0cfac397"}"#;
    assert_eq!(
        resumed(&format!("{SITE}hashi/3/3/.g.k./"), untold).ends(0),
        "4\n"
    );
    let with_loops = r#"{"type":"checkpoint","version":1,"fingerprint":"71e7d54547451f6551eb13d5ee90dd9c2ebc4c508a054cfb9c106c8f1a37439d:1/1","counted":"2","pieces":[],"checksum":"5f31d7f4379ab29dd49a96710d37914ec30914e01a2d5f3bb1bfdb2e4a0a5b18"}"#;
    resumed("3x3m2L:3a2c3a2", with_loops).says(2, "other work");
}

#[test]
fn what_is_not_read_is_refused_by_name() {
    for (args, told) in [
        (
            "run $nurimisaki/2/2/j",
            "the genre `nurimisaki`, which has no built-in spec",
        ),
        (
            "run akari --input $nurimisaki/2/2/j",
            "the genre `nurimisaki`, but this spec is for akari",
        ),
        (
            "run hidato --input $akari/2/2/j",
            "a link of the genre akari, but this spec names no `genre`",
        ),
        ("run $masyu/q/2/2/00", "its flag `q`"),
        ("run $masyu/v:/2/2/00", "marked as a variant"),
        ("run $shikaku/2/1/20", "the clue 0"),
        ("run $tentaisho/4/1/i0e", "another touch the same cell"),
        ("run $tentaisho/2/1/g28", "this dot touches a hole"),
        (
            "run $ripple/2/1/01gg",
            "the hole at row 1, column 1 has a clue",
        ),
        ("run $akari", "it holds no puzzle"),
        ("run https://sudokupad.app/4x7q2zk9", "bt fetches nothing"),
        (
            "run shikaku --input 3x3q:2a3d4a",
            "no option `q` of Rectangles",
        ),
        ("run kenken --input 2x1:a,a3", "not square"),
        (
            "run nonogram --input 1x1:1/1,Aa",
            "filled in from the start",
        ),
        (
            "run hashi --input 3x1L:1a1 --format url",
            "no rule against loops",
        ),
        (
            "run $akari/0/2/j",
            "a grid cannot have 2 rows and 0 columns",
        ),
        ("run $akari/99999/99999/j", "a grid cannot have"),
        (
            "run $battleship/1/1/hg/1/22u",
            "pieces that are not straight ships",
        ),
        ("run 3x3:2a3d4a", "a game ID does not say which game"),
        ("run shikaku --input 3x3#123456", "it is a random seed"),
        ("run slitherlink --input 2x2t1:a1b", "not made of squares"),
        ("run hashi --input 3x1m3:1a1", "just two bridges"),
        (
            "run cave --input 2x2:a2b",
            "Simon Tatham's puzzles have no cave",
        ),
        (
            "run sudoku --input 2x2x:a1_2_3_4k",
            "it has the rule `diagonal`",
        ),
        (
            "run sudoku-diagonal --input $sudoku/4/4/v",
            "it lacks this spec's rule `diagonal falling`",
        ),
        ("run queens --format url", "names no `genre`"),
        ("count akari --format url", "no `--format url`"),
    ] {
        let ran = bt(&args.replace('$', SITE));
        ran.ends(2);
        let said = ran
            .err
            .replace('│', " ")
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        assert!(said.contains(told), "{args}: {said}");
    }
    let with_rule = Folder::new().with("own.bt", "include \"akari.bt\"; require lamp[1, 1];");
    assert_eq!(
        with_rule
            .bt(&format!("count own.bt --input {SITE}akari/2/2/j"))
            .ends(0),
        "1\n"
    );
    with_rule
        .bt("run own.bt --format url")
        .says(2, "no `genre` of its own");
}

#[test]
fn a_number_that_is_not_told_may_be_any() {
    for (link, count) in [
        ("akari/3/1/g.g", 1),
        ("battleship/3/1/j.h/1/21o", 1),
        ("cave/2/1/.g", 2),
        ("fillomino/2/1/.g", 1),
        ("hashi/3/1/.g./", 2),
        ("hashi/3/3/.g.k./", 4),
        ("hashi/3/3/.g.j.g", 0),
        ("heyawake/2/1/0./", 3),
        ("hitori/2/1/../", 3),
        ("hitori/3/3/1311@@111", 2),
        ("hitori/3/3/1311%40%40111", 2),
        ("hitori/2/2/%22%", 5),
        ("kakuro/2/1/l000", 72),
        ("kurodoko/2/1/.g", 2),
        ("numlin/3/2/.g..g./", 4),
        ("numlin/2/2/1.1./", 1),
        ("nurikabe/3/1/.h", 3),
        ("ripple/2/1/0.g", 2),
        ("shikaku/3/1/.g./", 2),
        ("slither/2/1/.g", 3),
        ("skyscrapers/2/2/.m", 2),
        ("tapa/2/1/.g", 2),
        ("tents/3/1/ji1", 2),
        ("yajilin/3/2/1.b0.b", 1),
    ] {
        assert_eq!(
            bt(&format!("count {SITE}{link}")).ends(0),
            format!("{count}\n"),
            "{link}"
        );
    }
}

#[test]
fn holes_borders_and_flags_are_rules_and_are_written_again() {
    for (link, count) in [
        ("fillomino/3/1/ig", 1),
        ("fillomino/t/4/1/j", 3),
        ("heyawake/3/2/o01", 3),
        ("lits/3/2/g0", 4),
        ("masyu/f/3/2/00", 1),
        ("ripple/2/2/881i2", 2),
        ("ripple/3/1/oi8", 1),
        ("slither/f/2/1/h", 1),
        ("tentaisho/3/2/j2eg0g", 1),
        ("yajilin/o/3/3/i", 4),
    ] {
        let link = format!("{SITE}{link}");
        assert_eq!(
            bt(&format!("count {link}")).ends(0),
            format!("{count}\n"),
            "{link}"
        );
        assert_eq!(bt(&format!("run {link} --format url")).ends(0).trim(), link);
    }
    // A border belongs to its own puzzle alone.
    let (plain, stray) = (format!("{SITE}lits/3/2/00"), format!("{SITE}lits/3/2/g0"));
    let list = format!("{plain}\nNext one\n{stray}\nLast one\n{plain} {stray} {plain}\n");
    assert_eq!(
        feed("count lits --input -", &list).ends(0),
        "8\n4\n8\n4\n8\n"
    );
}

fn f_puzzle(rules: &Value) -> String {
    let mut grid = vec![vec![json!({}); 4]; 4];
    grid[3][3] = json!({"value": 1, "given": true});
    grid[0][0] = json!({"value": 4});
    let mut puzzle = json!({"size": 4, "title": "a {title}", "grid": grid});
    puzzle
        .as_object_mut()
        .unwrap()
        .extend(rules.as_object().unwrap().clone());
    serde_json::to_string_pretty(&puzzle).unwrap()
}

#[test]
fn f_puzzles() {
    let all = |spec: &str, text: &str| {
        feed(
            &format!("run {spec} --input - --all --sorted --format line"),
            text,
        )
    };
    let line = json!([{"lines": [["R1C1", "R2C2", "R3C3"]]}]);
    let pair = json!([{"cells": ["R1C2", "R1C3"]}]);
    for (rules, marks, spec) in [
        (json!({"antiknight": false}), "", "sudoku"),
        (
            json!({"thermometer": line}),
            "thermo r1c1 r2c2 r3c3",
            "sudoku-thermo",
        ),
        (
            json!({"diagonal+": true, "diagonal-": true}),
            "diagonal rising\ndiagonal falling",
            "sudoku-diagonal",
        ),
        (
            json!({"whispers": line, "line": line}),
            "whisper r1c1 r2c2 r3c3",
            "sudoku-whispers",
        ),
        (
            json!({"ratio": pair, "difference": pair}),
            "black r1c2 r1c3\nwhite r1c2 r1c3",
            "sudoku-kropki",
        ),
        (
            json!({"sandwichsum": [{"cell": "R0C2", "value": "5"}]}),
            "column 2 5",
            "sudoku-sandwich",
        ),
        (
            json!({
                "arrow": [{"cells": ["R1C1"], "lines": line[0]["lines"]}],
                "killercage": [{"cells": ["R4C1", "R4C2"], "value": "5"}],
            }),
            "arrow r1c1 r2c2 r3c3\ncage 5 r4c1 r4c2",
            "sudoku-arrow",
        ),
    ] {
        let expected = all(
            "sudoku-variants",
            &format!("{}. . . 1\n{marks}\n", ". . . .\n".repeat(3)),
        );
        assert_eq!(
            all(spec, &f_puzzle(&rules)).ends(0),
            expected.ends(0),
            "{rules}"
        );
    }
    for (rules, told) in [
        (json!({"renban": line}), "the rule `renban`, which bt lacks"),
        (json!({"disjointgroups": true}), "the rule `disjointgroups`"),
        (json!({"negative": ["xv"]}), "the rule `negative xv`"),
        (
            json!({"ratio": [{"cells": ["R1C1", "R1C2"], "value": "3"}]}),
            "the rule `ratio of 3`",
        ),
        (json!({"line": line}), "a drawn `line`"),
        (json!({"cage": pair}), "a drawn `cage`"),
        (
            json!({"cage": [{"value": "antiknight: true"}]}),
            "a drawn `cage`",
        ),
        (
            json!({"killercage": [{"cells": ["R1C1", "R2C2"], "unique": false}]}),
            "the rule `killercage with unique`",
        ),
        (
            json!({"thermometer": [{"lines": [["R1C5"]]}]}),
            "\"R1C5\" is no cell",
        ),
    ] {
        all("sudoku-variants", &f_puzzle(&rules)).says(2, told);
    }
    all("sudoku", &f_puzzle(&json!({"thermometer": line})))
        .says(2, "the rule `thermo`, which this spec lacks");
    let packed = lz_str::compress_to_base64(&f_puzzle(&json!({})));
    for start in [
        "https://www.f-puzzles.com/?load=",
        "https://sudokupad.app/fpuzzles",
        "https://beta.sudokupad.app/fpuz",
        "https://app.crackingthecryptic.com/sudoku/?puzzleid=fpuzzles",
    ] {
        assert_eq!(bt(&format!("count {start}{packed}")).ends(0), "72\n");
        let escaped = packed
            .replace('+', "%2B")
            .replace('/', "%2F")
            .replace('=', "%3D");
        let text = format!("Play it [here]({start}{escaped}).");
        assert_eq!(feed("count sudoku --input -", &text).ends(0), "72\n");
    }
}

#[test]
fn several_puzzles_of_f_puzzles_in_a_file() {
    let pretty = f_puzzle(&json!({}));
    let compact = serde_json::from_str::<Value>(&pretty).unwrap().to_string();
    let cut_short = &compact[..compact.len() - 9];
    let text = format!(
        "My puzzles\n{pretty}\n{cut_short}\n[{compact}, {compact}]\n1200340000000000\n{compact}\n"
    );
    let counts = feed("count sudoku --input -", &text);
    counts.says(2, "its JSON is damaged");
    assert_eq!(counts.out, "72\nerror\n72\n72\n12\n72\n");
    let twice = compact.replacen('{', r#"{"antiking":true,"antiking":false,"#, 1);
    feed("count sudoku --input -", &twice).says(2, "has a key twice");
}

#[test]
fn f_puzzles_warns_of_what_may_be_a_rule() {
    let counted = |cell: Value, rules: Value| {
        let mut puzzle = rules;
        puzzle["grid"] = json!(vec![vec![json!({}); 4]; 4]);
        puzzle["grid"][1][2] = cell;
        let counted = feed("count sudoku-variants --input -", &puzzle.to_string());
        assert_eq!(counted.ends(0), "288\n");
        counted.err
    };
    let none = || json!({});
    assert!(counted(json!({"c": "#A8A8A8"}), none()).contains("coloured cells"));
    assert!(counted(json!({"centerPencilMarks": [1, 2]}), none()).contains("pencil marks"));
    let in_words = "Normal sudoku rules apply. The corners are even.";
    assert!(counted(none(), json!({"ruleset": in_words})).contains("rules in words"));
    let in_cage = json!({"cage": [{"value": format!("rules: {in_words}")}]});
    assert!(counted(none(), in_cage).contains("rules in words"));
    let no_rules = json!({
        "ruleset": "Normal sudoku rules apply.",
        "title": "As at https://sudokupad.app/4x7q2zk9",
        "cage": [{"cells": [], "value": "msgcorrect: Well done"}],
    });
    assert_eq!(counted(json!({"c": null, "cArray": []}), no_rules), "");
}
