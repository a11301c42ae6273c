//! Seeded changes to valid files of every reader. A change of data must change the puzzle or be
//! refused, and must leave the puzzles around it as they were.

use std::sync::Arc;

use bt_readers::{Data, Example, Puzzles, Reader, Vocabulary};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// For each reader, files that hold one puzzle. The first stands for the spec's own. With `true`, a
/// file may hold several that have blank lines between them.
const FILES: &[(Reader, bool, &[&str])] = &[
    (
        Reader::Grid,
        true,
        &[
            "- 2 - - x\n- - 1 - -\nx - - - 0\n- 3 - x -\n",
            "4 5\n- 2 - - x\n- - 1 - -\nx - - - 0\n- 3 - x -\n",
            ".2..#\n..1..\n#...0\n.3.#.\n",
            ",2,,,x\n,,1,,\nx,,,,0\n,3,,x,\n",
            "[[-1, 2, -1, 4],\n [3, -1, 1, -1],\n [0, -1, -1, 2]]\n",
        ],
    ),
    (
        Reader::Square,
        true,
        &[
            "1 . . 4 . 6\n. 5 . . 2 .\n2 . . 5 . .\n. . 4 . . 1\n. 1 . . 4 .\n6 . 5 . . 2\n",
            "1..4.6\n.5..2.\n2..5..\n..4..1\n.1..4.\n6.5..2\n",
            "6 6\n1 0 0 4 0 6\n0 5 0 0 2 0\n2 0 0 5 0 0\n0 0 4 0 0 1\n0 1 0 0 4 0\n6 0 5 0 0 2\n",
            "1..4.6.5..2.2..5....4..1.1..4.6.5..2\n",
        ],
    ),
    (
        Reader::Tiles,
        true,
        &["8 1 6\n5 4 7\n2 3 0\n", "4,1,2,3\n0,5,6,7\n8,9,10,11\n"],
    ),
    (Reader::Picture, true, &["#####\n#. o#\n# #.#\n#####\n"]),
    (
        Reader::Board,
        true,
        &[
            "ABBC\nABBC\nDEEF\nDGHF\nI..J\n",
            "5 4\nABBC\nABBC\nDEEF\nDGHF\nI..J\n",
            "A,B,B,C\nA,B,B,C\nD,E,E,F\nI,,,J\n",
            "1 2 2 3\n4 5 5 6\n4 7 8 6\n9 0 0 10\n",
            "[\"ABBC\",\n \"DEEF\",\n \"I..J\"]\n",
        ],
    ),
    (
        Reader::Tubes,
        true,
        &[
            "BRG..\nGBR..\nRGB..\n",
            "[[1, 2, 3],\n [3, 2, 1],\n [2, 1, 3],\n []]\n",
        ],
    ),
    (
        Reader::Sokoban,
        true,
        &["#######\n#@$  .#\n# $ . #\n#  *  #\n#######\n"],
    ),
    (Reader::Lines, false, &["a 1 2\nb 3 4\nc 5 6\n"]),
    (
        Reader::Table,
        true,
        &[
            "4 4 1\na a b b\na c c b\na c d b\nc c d d\n",
            "4,4,1\n1,1,2,2\n1,3,3,2\n1,3,4,2\n3,3,4,4\n",
            "{\"stars\": 1, \"regions\": [\n [1, 1, 2, 2],\n [1, 3, 3, 2],\n [1, 3, 4, 2],\n [3, 3, 4, 4]]}\n",
        ],
    ),
    (
        Reader::Rooms,
        true,
        &[
            "3 4\n1 - - -\n- - 2 -\n- - - 3\na a b b\na c c b\nd d c b\n",
            "Clues\n1 - - -\n- - 2 -\n- - - 3\nRooms\na a b b\na c c b\nd d c b\n",
            "1 1 2 2\n1 3 3 2\n4 4 3 2\n5 5 3 2\n",
        ],
    ),
    (
        Reader::Margins,
        true,
        &[
            "3 4\n1 0 1 2\n2 1 1\n- x - -\n- - - x\nx - - x\n",
            ",1,0,1,2\n2,,x,,\n1,,,,x\n1,x,,,x\n",
        ],
    ),
    (
        Reader::Marks,
        true,
        &[
            "1 . . .\n. . 2 .\n. 3 . .\n. . . 4\narrow r1c1 r1c2 r1c3\ncage 7 r2c1 r2c2\nantiking\n",
            "antiknight\nthermo r4c1 r4c2\n1 . . .\n. . 2 .\n. 3 . .\n. . . 4\n",
        ],
    ),
    (
        Reader::Words,
        false,
        &[
            "cold\ncord\ncard\nward\nwarm\n",
            "ant bee cat\ndog eel fox\n",
        ],
    ),
    (
        Reader::Nonogram,
        true,
        &[
            "width 3\nheight 4\nrows\n1,1\n2\n3\n1\ncolumns\n3\n3\n1,1\n",
            "{\"rows\": [[2], [1, 1], [3]],\n \"columns\": [[3], [1, 1], [2]]}\n",
        ],
    ),
    (
        Reader::Kenken,
        true,
        &[
            "f f d c\nf f e c\nb e e e\nb g g a\na 3\nb 3 -\nc 3 -\nd 4\ne 11 +\nf 9 +\ng 2 /\n",
            "9+ . 4+ 3-\n. . 11+ .\n3- . . .\n. 2/ . 3\nf f d c\nf f e c\nb e e e\nb g g a\n",
        ],
    ),
    (
        Reader::JobShop,
        true,
        &[
            "3 3\n0 5 1 3 2 4\n1 6 0 2 2 3\n2 2 1 4 0 6\n",
            "2 3\nTimes\n5 3 4\n6 2 7\nMachines\n1 2 3\n2 1 3\n",
            "[[(0, 5), (1, 3)],\n [(1, 6), (0, 2)]]\n",
        ],
    ),
    (
        Reader::BinPacking,
        true,
        &[
            "4\n100\n70\n55\n48\n45\n",
            "capacity 100\nsize,demand\n70,2\n55,1\n",
        ],
    ),
    (
        Reader::Tsplib,
        true,
        &[
            "0 3 5 4\n3 0 6 7\n5 6 0 8\n4 7 8 0\n",
            "TYPE: TSP\nDIMENSION: 3\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 100 100\n2 800 150\n3 450 400\nEOF\n",
            "x,y\n100,100\n800,150\n450,400\n",
        ],
    ),
    (
        Reader::Knapsack,
        false,
        &[
            "3 15\n4 12\n2 3\n10 4\n",
            "capacity 15\nweight,value\n12,4\n3,2\n4,10\n",
        ],
    ),
    (
        Reader::Graph,
        false,
        &[
            "p edge 4 3\ne 1 2\ne 2 3\ne 3 4\n",
            "source,target\n1,2\n2,3\n3,4\n1,4\n",
        ],
    ),
];

/// Lines that no reader may take for a title.
const DATA: [&str; 5] = [
    "arrow r1c1 r1c2 r1c3",
    "Then r2c3 is odd",
    "Extra: 1 2 3 4 5 6 7 8 9",
    "Monday: https://puzz.link/p?shikaku/2/2/2h2",
    "7 7 7 7 7 7 7",
];

const CHANGES_A_FILE: usize = 150;

/// A puzzle's texts and whether it has a warning, or else its error.
type Reading = Result<(Vec<Vec<String>>, bool), String>;

fn read(reader: Reader, own: &str, file: &str) -> Vec<Reading> {
    let own = Puzzles::new(reader, Example::NONE, own.as_bytes())
        .next()
        .unwrap()
        .unwrap();
    let vocabulary = Vocabulary {
        params: Vec::new(),
        keywords: ["arrow", "cage", "thermo", "antiking", "antiknight"]
            .map(String::from)
            .into(),
        mentions: Some(Arc::new(|_| false)),
    };
    let mut puzzles =
        Puzzles::new(reader, Example::of(&own), file.as_bytes()).with_vocabulary(vocabulary);
    puzzles.never_waits();
    let texts = |data: &Data| {
        data.rows()
            .iter()
            .filter(|row| !row.is_empty())
            .map(|row| row.iter().map(|&text| text.into()).collect())
            .collect()
    };
    let mut readings = Vec::new();
    while let Some(puzzle) = puzzles.next() {
        readings.push(match puzzle {
            Ok(data) => Ok((texts(&data), !puzzles.take_warnings().is_empty())),
            Err(error) => Err(format!("{}: {}", error.position.line, error.message)),
        });
    }
    readings
}

/// Where each cell of a line lies: each of its words, or each character of its only one.
fn cells(line: &str) -> Vec<std::ops::Range<usize>> {
    let mut cells = Vec::new();
    for word in line
        .split(|c: char| " ,[](){}\"".contains(c))
        .filter(|word| !word.is_empty())
    {
        let start = word.as_ptr() as usize - line.as_ptr() as usize;
        cells.push(start..start + word.len());
    }
    match &cells[..] {
        [only] if line.parse::<u8>().is_err() => only.clone().map(|at| at..at + 1).collect(),
        _ => cells,
    }
}

/// Whether a line is a label or a setting, which may stand elsewhere or be missing.
fn is_label(line: &str) -> bool {
    line.starts_with(char::is_uppercase) && line.contains(char::is_lowercase)
        || line.contains(['_', ':']) && !line.contains('[')
        || [
            "EOF", "width", "height", "source", "capacity", "x,y", "size", "weight",
        ]
        .iter()
        .any(|start| line.starts_with(start))
}

fn is_size(line: &str) -> bool {
    ["4 5", "6 6", "5 4", "3 4", "3 3", "2 3", "4 4 1", "4,4,1"].contains(&line)
}

/// `file` with one change of its data. With `is_within`, it is one after which a person would still
/// see one puzzle: no line is moved, and no size or bracket is doubled or taken away.
fn changed(file: &str, is_within: bool, random: &mut ChaCha8Rng) -> String {
    let mut lines: Vec<_> = file.lines().map(String::from).collect();
    let rows: Vec<_> = (0..lines.len())
        .filter(|&at| !is_label(&lines[at]))
        .collect();
    let (at, other) = (*rows.choose(random).unwrap(), *rows.choose(random).unwrap());
    let mut places = cells(&lines[at]);
    places.retain(|place| !lines[at][place.end..].starts_with('"') || !lines[at].contains(':'));
    if is_within && places.len() == 1 {
        // Without its only cell, a line parts two puzzles.
        places[0].end = places[0].start;
    }
    let cell = places.choose(random).cloned().unwrap_or(0..0);
    let is_frame = lines[at].contains(['[', ']']) || at == 0 && is_size(&lines[0]);
    match random.random_range(0..7) {
        3 if is_within => {}
        1 | 2 if is_within && (is_frame || lines.len() == 1) => {}
        4..=6 if at == 0 && is_size(&lines[0]) => lines[0].replace_range(cell, "5"),
        0 => lines.insert(
            random.random_range(0..=lines.len()),
            DATA[random.random_range(0..if is_within { 2 } else { DATA.len() })].into(),
        ),
        1 => lines.insert(at, lines[at].clone()),
        2 if lines.len() > 1 => _ = lines.remove(at),
        3 => {
            let moved = lines.remove(at);
            lines.insert(other.min(lines.len()), moved);
        }
        4 => lines[at].replace_range(cell, ""),
        5 => {
            let gap = if lines[at].contains(',') {
                ","
            } else if lines[at].trim().contains(' ') {
                " "
            } else {
                ""
            };
            lines[at].insert_str(
                cell.start,
                &format!(
                    "{}{gap}",
                    if file.contains(char::is_numeric) {
                        9.to_string()
                    } else {
                        "q".into()
                    }
                ),
            );
        }
        _ => lines[at].replace_range(
            cell,
            ["9", "17", "q", "#", "?", "Error", "#N/A"]
                [random.random_range(0..if is_within { 3 } else { 7 })],
        ),
    }
    lines.join("\n") + "\n"
}

/// The files that fail `holds`, which gets a file and the same with a change.
fn failures(is_within: bool, holds: impl Fn(Reader, &str, &str, &str) -> bool) -> String {
    let mut failures = Vec::new();
    for &(reader, takes_several, files) in FILES {
        for (file, seed) in files
            .iter()
            .zip(0..)
            .take_while(|_| takes_several || !is_within)
        {
            let mut random = ChaCha8Rng::seed_from_u64(seed);
            for _ in 0..CHANGES_A_FILE {
                let other = changed(file, is_within, &mut random);
                if other != *file && !holds(reader, files[0], file, &other) {
                    failures.push(format!("{reader:?} {other:?}"));
                }
            }
        }
    }
    failures.sort();
    failures.dedup();
    failures.join("\n")
}

#[test]
fn every_reader_has_files_that_it_reads() {
    for (reader, name) in Reader::ALL {
        let (_, _, files) = FILES.iter().find(|files| files.0 == reader).expect(name);
        for file in *files {
            let readings = read(reader, files[0], file);
            assert!(
                matches!(readings[..], [Ok((_, false))]),
                "{name} {file}{readings:?}"
            );
        }
    }
}

#[test]
fn a_change_of_data_changes_the_puzzle_or_is_refused() {
    let failures = failures(false, |reader, own, file, other| {
        let has_same_lines =
            |a: &str, b: &str| a.lines().all(|line| b.lines().any(|other| other == line));
        // A size may be left out, and towns with numbers or marks with keywords may come in any order.
        let is_unsized = file
            .split_once('\n')
            .is_some_and(|(first, rest)| rest == other && first.len() == 3);
        let is_reordered = other.len() == file.len()
            && has_same_lines(file, other)
            && (file.contains("EOF") || reader == Reader::Marks);
        // No trip goes from a town to itself.
        let is_diagonal = reader == Reader::Tsplib
            && other.matches('0').count() < file.matches('0').count()
            && !file.contains("00");
        // Numbers are no cells of a level, and a collection has scores between its levels.
        let is_score = reader == Reader::Sokoban && other.contains("7 ") && other.contains(file);
        is_unsized
            || is_score
            || is_reordered
            || is_diagonal
            || read(reader, own, other) != read(reader, own, file)
    });
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn a_bad_puzzle_leaves_the_others_in_their_places() {
    let failures = failures(true, |reader, own, file, other| {
        let good = read(reader, own, file).remove(0);
        let readings = read(reader, own, &format!("{file}\n{other}\n{file}"));
        matches!(&readings[..], [first, _, last] if *first == good && *last == good)
    });
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn titles_and_comments_change_nothing() {
    for &(reader, takes_several, files) in FILES.iter().filter(|files| files.0 != Reader::Lines) {
        for file in files {
            let good = read(reader, files[0], file).remove(0);
            for above in [
                "Puzzle 12\n",
                "My favourite one\n\n",
                "# from a friend, r1c1\n",
                "Tuesday, 2024-03-05\n",
            ] {
                let count = if takes_several { 3 } else { 1 };
                let text = format!("{above}{file}\n").repeat(count);
                assert_eq!(
                    read(reader, files[0], &text),
                    vec![good.clone(); count],
                    "{reader:?}\n{text}"
                );
            }
        }
    }
}
