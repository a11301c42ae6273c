//! Links, game IDs, saved games and JSON with seeded changes. A change of data must change the
//! puzzle, get a warning or be refused, and must leave the puzzles beside it alone.

use bt_readers::{Data, Example, Genre, Puzzles};
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::json;

use crate::command::bt;

const CHANGES: usize = 400;
const SITE: &str = "https://puzz.link/p?";
const LINK_CHARACTERS: &str = "0123456789abcdefghijklmnopqrstuvwxyz-+.";
/// A 0 or an underscore before a number is only another spelling.
const ID_CHARACTERS: &str = "23456789abcdefghijklmnopqrstuvwxyzABDLRUWZ,/";
const ANY_CHARACTERS: &str = "0123456789abcxyzAZ-+._,/:?#%&= ";

/// Links with the parts that no built-in puzzle has.
const OTHER_LINKS: [&str; 7] = [
    "fillomino/t/3/2/1h3h88",
    "heyawake/3/3/o0001",
    "lits/4/3/g000",
    "ripple/1/1/gg",
    "suguru/3/2/8s1k",
    "tentaisho/3/2/j2eg0g",
    "yajilin/o/4/3/b21i",
];
const IDS: [(&str, &str, &str); 18] = [
    ("akari", "Light Up", "5x5:fBa0g4a1f"),
    ("binairo", "Unruly", "6x6u:aBAdHBIbaabd"),
    ("fillomino", "Filling", "4x4:44a4a42e1b3"),
    (
        "futoshiki",
        "Unequal",
        "4:0D,0,0,0,0D,0,0U,0L,0,0,0,0,0,0,0,0UL,",
    ),
    ("galaxies", "Galaxies", "5x5:ctglcay"),
    ("hashi", "Bridges", "5x5m2L:1c1e3a3a4e1c3"),
    ("hitori", "Singles", "4x4:2424243413424114"),
    ("kenken", "Keen", "4:_a_7a5ba,a5a6d2m3s1m32s2"),
    (
        "killer-sudoku",
        "Solo",
        "2x2k:p,aaa__baa__a__a__,3a8a4_6c9_6c4a",
    ),
    ("kurodoko", "Range", "4x4:4_5l3_6"),
    ("masyu", "Pearl", "6x6:BhBhBaBaWWfBdB"),
    ("nonogram", "Pattern", "5x4:2/2/3/1.1/1/3/4/1/2"),
    ("shikaku", "Rectangles", "5x5:d3_4a4_2c3d2_2c5b"),
    ("skyscrapers", "Towers", "4:2//////2//////3///2"),
    ("slitherlink", "Loopy", "4x4t0:a1233d0c321"),
    ("sudoku", "Solo", "2x3:b3_1a5d4c2b6_6b5c2d5a1_6b"),
    (
        "sudoku-variants",
        "Solo",
        "5jx:5d3f2f1d4,c__ba__acbbb__a_abb",
    ),
    ("tents", "Tents", "5x5:ebbcce,3,0,1,1,0,1,1,1,1,1"),
];

/// All that is read of one puzzle, but the places where it stood.
#[derive(Clone, Debug, PartialEq)]
struct Reading {
    rows: Vec<Vec<String>>,
    defines: Vec<(String, String)>,
    warnings: Vec<String>,
}

/// `None` for each puzzle that is refused.
fn read(genre: &str, text: &str) -> Vec<Option<Reading>> {
    let genre = Genre::named(genre).unwrap();
    let puzzles = Puzzles::new(genre.reader, Example::NONE, text.as_bytes());
    let mut puzzles = puzzles.with_codes(Some(genre), Vec::new());
    let mut readings = Vec::new();
    while let Some(puzzle) = puzzles.next() {
        let warnings = puzzles.take_warnings().into_iter();
        let warnings = warnings.map(|warning| warning.message).collect();
        let (rows, defines) = match puzzle {
            Ok(Data::Grid(grid)) => {
                let cells: Vec<_> = grid.cells().map(String::from).collect();
                let rows = cells.chunks(grid.cols()).map(<[_]>::to_vec).collect();
                (rows, grid.defines)
            }
            Ok(Data::Lines(lines)) => {
                let texts = |line: bt_readers::Words| line.cells.into_iter().map(|cell| cell.text);
                let rows = lines.into_iter().map(|line| texts(line).collect());
                (rows.collect(), puzzles.take_defines())
            }
            Err(_) => {
                readings.push(None);
                continue;
            }
        };
        readings.push(Some(Reading {
            rows,
            defines,
            warnings,
        }));
    }
    readings
}

fn read_one(genre: &str, text: &str) -> Vec<Option<Reading>> {
    let readings = read(genre, text);
    assert!(matches!(readings[..], [Some(_)]), "{text}: {readings:?}");
    readings
}

/// `text` with one character replaced, inserted, deleted or moved.
fn changed(text: &str, characters: &str, random: &mut impl Rng) -> String {
    loop {
        let mut bytes = text.as_bytes().to_vec();
        let at = random.random_range(0..bytes.len());
        let new = *characters.as_bytes().choose(random).unwrap();
        match random.random_range(0..4) {
            0 => bytes[at] = new,
            1 => bytes.insert(at + random.random_range(0..2), new),
            2 => _ = bytes.remove(at),
            _ => {
                let moved = bytes.remove(at);
                bytes.insert(random.random_range(0..=bytes.len()), moved);
            }
        }
        if bytes != text.as_bytes() {
            return String::from_utf8(bytes).unwrap();
        }
    }
}

fn links() -> Vec<(&'static str, String)> {
    let mut links = Vec::from(OTHER_LINKS.map(|link| format!("{SITE}{link}")));
    for genre in bt_readers::GENRES {
        let written = bt(&format!("run {} --format url", genre.name));
        links.extend(written.out.lines().map(String::from));
    }
    let with_genre = |link: String| (Genre::of_link(&link).unwrap().unwrap().name, link);
    links.into_iter().map(with_genre).collect()
}

/// Whether two codes that read alike differ only in ways that hold no data.
fn is_respelling(genre: &str, old: &str, new: &str) -> bool {
    let bare = |code: &str| {
        code.trim_end_matches(['.', ',', '/'])
            .replace("/0", "/")
            .replace(' ', "")
    };
    let (old, new) = (bare(old).into_bytes(), bare(new).into_bytes());
    let same_start = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
    let same_end = (old[same_start..].iter().rev())
        .zip(new[same_start..].iter().rev())
        .take_while(|(a, b)| a == b)
        .count();
    let old = &old[same_start..old.len() - same_end];
    let new = &new[same_start..new.len() - same_end];
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let clues = |code: &[u8]| {
        code.iter()
            .filter(|&&byte| byte != b'g')
            .copied()
            .collect::<Vec<_>>()
    };
    match (genre, old, new) {
        (_, [], []) => true,
        // The last clue stands for blanks too, of which some are beyond the grid.
        ("akari" | "slitherlink" | "tents" | "galaxies" | "binairo", [_], [_]) if same_end == 0 => {
            true
        }
        // The colour of a dot.
        ("galaxies", &[a], &[b]) => {
            a.eq_ignore_ascii_case(&b) || digit(a).is_some_and(|a| Some(a ^ 1) == digit(b))
        }
        // Where a run's number stands beside its line.
        ("nonogram", ..) => clues(old) == clues(new),
        // Two runs of blanks in the other order.
        (_, &[a, b], &[c, d]) => {
            a.is_ascii_lowercase() && b.is_ascii_lowercase() && (a, b) == (d, c)
        }
        _ => false,
    }
}

/// Changes the part of `code` from `start` on.
fn check_changes(genre: &str, code: &str, start: usize, characters: &str, random: &mut impl Rng) {
    let before = read_one(genre, code);
    for _ in 0..CHANGES {
        let new = format!(
            "{}{}",
            &code[..start],
            changed(&code[start..], characters, random)
        );
        let is_noticed = read(genre, &new) != before;
        assert!(
            is_noticed || is_respelling(genre, code, &new),
            "{code} reads as {new} does"
        );
    }
}

#[test]
fn a_changed_link_is_another_puzzle_or_none() {
    let mut random = ChaCha8Rng::seed_from_u64(0);
    for (genre, link) in links() {
        let start = SITE.len() + link[SITE.len()..].find('/').unwrap() + 1;
        check_changes(genre, &link, start, LINK_CHARACTERS, &mut random);
    }
}

#[test]
fn a_changed_game_id_is_another_puzzle_or_none() {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    for (genre, _, id) in IDS {
        let start = id.find(':').unwrap() + 1;
        check_changes(genre, id, start, ID_CHARACTERS, &mut random);
    }
}

#[test]
fn each_option_of_a_game_id_changes_its_puzzle_or_is_known_to_be_no_rule() {
    // As the games' own manual has them, these only say how a puzzle is made.
    let making = |title| match title {
        "Light Up" => "bdrs",
        "Bridges" => "dei",
        "Keen" => "dm",
        "Pearl" => "dn",
        "Rectangles" => "ae",
        "Solo" => "admr",
        "Filling" | "Pattern" | "Range" => "",
        _ => "d",
    };
    for (genre, title, id) in IDS {
        let before = read_one(genre, id);
        for letter in ('a'..='z').chain('A'..='Z') {
            let is_same = read(genre, &id.replacen(':', &format!("{letter}:"), 1)) == before;
            let is_repeated = id[..id.find(':').unwrap()].contains(letter);
            assert_eq!(
                is_same,
                making(title).contains(letter) && !is_repeated,
                "{letter} in {id}"
            );
        }
    }
}

/// Ways to write a code into a file, at the `@`.
const WRAPPINGS: [&str; 7] = [
    "@",
    "Monday: @",
    "- [Tuesday](@)",
    "3,Wednesday,\"@\",easy",
    "On Thursday I liked <@>, which is hard.",
    "| Friday | @ |",
    "\nSome words in between\n\n@",
];

#[test]
fn a_damaged_code_leaves_the_others_in_their_places() {
    let mut random = ChaCha8Rng::seed_from_u64(2);
    let ids = IDS.map(|(genre, _, id)| (genre, id.to_owned()));
    for (genre, code) in links().into_iter().chain(ids) {
        let good = read_one(genre, &code).remove(0);
        // What stands before this is how a code is told from other text.
        let start = code.find('?').or(code.find(':')).unwrap() + 1;
        for _ in 0..CHANGES / 10 {
            let bad = changed(&code[start..], ANY_CHARACTERS, &mut random);
            let mut codes = [code.clone(), code.clone(), code.clone(), code.clone()];
            let at = random.random_range(0..codes.len());
            codes[at].replace_range(start.., &bad);
            let line = |code: String| WRAPPINGS.choose(&mut random).unwrap().replace('@', &code);
            let file = codes.map(line).join("\n");
            let mut readings = read(genre, &file);
            assert_eq!(readings.len(), 4, "{file}");
            readings.remove(at);
            let is_good = |reading: &Option<Reading>| {
                let (Some(reading), Some(good)) = (reading, &good) else {
                    return false;
                };
                (&reading.rows, &reading.defines) == (&good.rows, &good.defines)
            };
            assert!(readings.iter().all(is_good), "{file}");
        }
    }
}

fn saved_game(title: &str, id: &str) -> Vec<String> {
    let (params, description) = id.split_once(':').unwrap();
    let records = [
        ("SAVEFILE", "Simon Tatham's Portable Puzzle Collection"),
        ("VERSION", "1"),
        ("GAME", title),
        // These are for the next game that the player starts.
        ("PARAMS", "7"),
        ("CPARAMS", params),
        ("SEED", "123456789012345"),
        ("DESC", description),
        ("NSTATES", "2"),
        ("STATEPOS", "2"),
        ("MOVE", "R1,1,2"),
    ];
    let line = |(key, value): (&str, &str)| format!("{key:8}:{}:{value}", value.len());
    records.map(line).into()
}

#[test]
fn a_changed_saved_game_is_another_puzzle_or_none() {
    let mut random = ChaCha8Rng::seed_from_u64(3);
    for (genre, title, id) in IDS {
        let good = read_one(genre, id).remove(0);
        let whole = saved_game(title, id);
        // The first of two, which must leave the second alone.
        let first_of = |lines: &[String]| {
            let file = [lines, &whole].concat().join("\n");
            let readings = read(genre, &file);
            assert_eq!(readings[1..], *std::slice::from_ref(&good), "{file}");
            readings[0].clone()
        };
        for _ in 0..CHANGES / 10 {
            let mut lines = whole.clone();
            lines[1..].shuffle(&mut random);
            assert_eq!(first_of(&lines), good);

            let at = *[2, 4, 6].choose(&mut random).unwrap();
            let mut lines = whole.clone();
            lines.remove(at);
            assert_eq!(first_of(&lines), None);
            lines.splice(at..at, [whole[at].clone(), whole[at].clone()]);
            assert_eq!(first_of(&lines), None);

            let at = *[2, 6].choose(&mut random).unwrap();
            let mut lines = whole.clone();
            lines[at] = changed(&whole[at], ID_CHARACTERS, &mut random);
            let is_noticed = first_of(&lines) != good;
            assert!(
                is_noticed || is_respelling(genre, &whole[at], &lines[at]),
                "{}",
                lines[at]
            );
        }
    }
}

/// A puzzle in which everything is data.
fn f_puzzle() -> serde_json::Value {
    let mut grid = vec![vec![json!({}); 4]; 4];
    grid[0][1] = json!({"value": 3, "given": true});
    grid[3][3] = json!({"value": 1, "given": true});
    json!({
        "size": 4,
        "grid": grid,
        "antiking": true,
        "negative": ["ratio"],
        "thermometer": [{"lines": [["R1C1", "R2C2"], ["R4C1", "R3C1"]]}],
        "killercage": [{"cells": ["R4C1", "R4C2"], "value": "5"}],
        "arrow": [{"cells": ["R2C4"], "lines": [["R3C4", "R3C3"]]}],
        "difference": [{"cells": ["R1C3", "R1C4"]}],
        "sandwichsum": [{"cell": "R0C2", "value": "5"}],
    })
}

#[test]
fn changed_json_is_another_puzzle_or_none() {
    const GENRE: &str = "sudoku-variants";
    let mut random = ChaCha8Rng::seed_from_u64(4);
    let (compact, pretty) = (f_puzzle().to_string(), format!("{:#}", f_puzzle()));
    let before = read_one(GENRE, &compact);
    assert_eq!(read(GENRE, &pretty), before);
    // A sandwich's sum may stand on either side of the grid.
    let is_same_json = |text: &str| {
        let text = text.trim_matches([',', '[', ']']).replace("R5C2", "R0C2");
        let mut json = serde_json::from_str(&text).unwrap_or(json!({}));
        // The grid says its size too.
        if json.get("size").is_none() {
            json["size"] = json!(4);
        }
        json == f_puzzle()
    };
    for _ in 0..5 * CHANGES {
        let new = changed(&compact, "123456789abdexyz{}[]\",:", &mut random);
        let is_noticed = read(GENRE, &new) != before;
        assert!(is_noticed || is_same_json(&new), "{new}");
        let link = format!(
            "https://sudokupad.app/fpuzzles{}",
            lz_str::compress_to_base64(&new)
        );
        assert!(read(GENRE, &link) != before || is_same_json(&new), "{new}");
    }
    for _ in 0..CHANGES {
        let mut lines: Vec<_> = pretty.lines().collect();
        // The first line is how JSON is told from other text.
        let line = lines.remove(random.random_range(1..lines.len()));
        for _ in 0..random.random_range(0..3) {
            lines.insert(random.random_range(1..lines.len()), line);
        }
        let new = lines.join("\n");
        let link = format!(
            "https://f-puzzles.com/?load={}",
            lz_str::compress_to_base64(&compact)
        );
        let readings = read(GENRE, &format!("{new}\n{link}"));
        assert!(
            readings[0] != before[0] || readings.len() > 2 || is_same_json(&new),
            "{new}"
        );
        assert_eq!(readings.last(), before.last(), "{new}");
    }
}

#[test]
fn a_changed_link_of_f_puzzles_is_another_puzzle_or_none() {
    let mut random = ChaCha8Rng::seed_from_u64(5);
    let packed = lz_str::compress_to_base64(&f_puzzle().to_string());
    // The last characters only mark the end, and fill up to a whole group.
    let (data, end) = packed.split_at(packed.trim_end_matches('=').len() - 4);
    let link = |data: &str| format!("https://f-puzzles.com/?load={data}{end}");
    let before = read_one("sudoku-variants", &link(data));
    for _ in 0..CHANGES {
        let new = link(&changed(data, "ABCXYZabcxyz0189+/", &mut random));
        assert_ne!(read("sudoku-variants", &new), before, "{new}");
    }
}
