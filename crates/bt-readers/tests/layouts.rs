//! Each way that people write a puzzle down gives the same cells.

use bt_readers::{Data, Example, Puzzles, Reader, Words};

const PUZZLE: &str =
    "53..7....6..195....98....6.8...6...34..8.3..17...2...6.6....28....419..5....8..79";

/// Each puzzle as its cells with `.` for every blank, or as `line:column` for an error.
fn read(reader: Reader, default: &str, file: impl AsRef<[u8]>) -> Vec<String> {
    let example = Example::of(
        &Puzzles::new(reader, Example::NONE, default.as_bytes())
            .next()
            .unwrap()
            .unwrap(),
    );
    let text = |puzzle| match puzzle {
        Ok(Data::Grid(grid)) => grid
            .cells()
            .map(|cell| {
                if ["", "0", "-", "_", "*"].contains(&cell) {
                    "."
                } else {
                    cell
                }
            })
            .collect(),
        Ok(Data::Lines(lines)) => {
            let words = |line: &Words| {
                line.cells
                    .iter()
                    .map(|cell| &cell.text[..])
                    .collect::<Vec<_>>()
                    .join(" ")
            };
            lines.iter().map(words).collect::<Vec<_>>().join("/")
        }
        Err(bt_readers::ReadError { position, .. }) => {
            format!("{}:{}", position.line, position.column)
        }
    };
    Puzzles::new(reader, example, file.as_ref())
        .map(text)
        .collect()
}

fn sudoku(file: impl AsRef<[u8]>) -> Vec<String> {
    read(Reader::Square, &rows(".", " ", "", "\n"), file)
}

/// The puzzle's rows, each between `before` and `after`.
fn rows(blank: &str, separator: &str, before: &str, after: &str) -> String {
    let cells: Vec<_> = PUZZLE
        .split_inclusive(|_| true)
        .map(|cell| cell.replace('.', blank))
        .collect();
    cells
        .chunks(9)
        .map(|row| format!("{before}{}{after}", row.join(separator)))
        .collect()
}

fn banded(blank: &str, separator: &str, bar: &str, rule: &str) -> String {
    let row = |row: &str| {
        [0, 3, 6]
            .map(|at| {
                row[at..at + 3]
                    .chars()
                    .map(String::from)
                    .collect::<Vec<_>>()
                    .join(separator)
            })
            .join(bar)
            .replace('.', blank)
    };
    let lines: Vec<_> = (0..9)
        .map(|at| row(&PUZZLE[9 * at..][..9]) + "\n")
        .collect();
    lines
        .chunks(3)
        .map(|band| band.concat())
        .collect::<Vec<_>>()
        .join(rule)
}

#[test]
fn every_layout_of_a_sudoku() {
    let plain = rows(".", "", "", "\n");
    let layouts = [
        PUZZLE.to_owned(),
        format!(
            "# 17 clues, 2024\n{}:1:{}",
            PUZZLE.replace('.', "0"),
            "1".repeat(81)
        ),
        format!("quizzes,solutions\n{PUZZLE},{}\n", "1".repeat(81)),
        format!("id,puzzle\n7,\"{PUZZLE}\"\n"),
        format!("{PUZZLE}  a hard one, rated 9.1"),
        format!("Grid 01\n{plain}"),
        format!("Puzzle 123\n\n{plain}\n\n"),
        format!("sudoku\n{plain}"),
        format!("[Puzzle]\n{plain}"),
        format!("#Aauthor\n#B2025-06-08\n#D1234567\n{plain}"),
        format!("9 9\n{}", rows("-", " ", "", "\n")),
        format!("9\n{}", rows("0", " ", "", " \n")),
        format!(
            "Sudoku of the day,,,,,,,,\n{},,,,,,,,\n",
            rows("", ",", "", "\r\n")
        ),
        format!(
            "sep=,\nSudoku of the day,,,,,,,,\n,,,,,,,,\n{}",
            rows("", ",", "", "\n")
        ),
        format!("quizzes,solutions\n{PUZZLE},\n,\n,\n"),
        rows("", ",", "", "\n").replace('8', "8.0"),
        rows(".", " ", "", "\n\n"),
        rows(".", " ", "  ", "\r"),
        rows("", ";", "", "\n"),
        rows("", "\t", "", "\n"),
        rows("0", "\t", "", "\t\n"),
        rows("0", ",", "", ",\n"),
        rows("0", ", ", "", "\n"),
        rows("", "\",\"", "\"", "\"\n"),
        rows("0", " ", "", " "),
        rows("-", "", "", "\n"),
        rows(" ", " | ", "| ", " |\n").replacen('\n', &format!("\n{}|\n", "|---".repeat(9)), 1),
        format!(
            "{0}|\n{1}|\n{2}",
            "|   ".repeat(9),
            "|:-:".repeat(9),
            rows(" ", " | ", "| ", " |\n")
        ),
        rows(" ", " │ ", "║ ", " ║\n╟───┼───╢\n"),
        banded(".", " ", " | ", "------+-------+------\n"),
        banded(".", " ", " | ", "- - - + - - - + - - -\n"),
        banded(".", " ", " | ", "- - - - - - - - - - -\n"),
        banded(".", " ", " │ ", "──────┼───────┼──────\n"),
        banded(".", "", "|", "-----------\n"),
        banded(".", "", "|", "---|---|---\n"),
        banded("0", "", " ", "\n"),
        format!("board = [\n{}]\n", rows("0", ", ", "    [", "],\n")),
        format!("[{}]", rows("null", ",", "[", "],")),
        format!("[{}]", rows("None", ",\n", "[\n", "\n],\n")),
        format!(
            "{{\"level\": \"easy\", \"grid\": [{}]}}",
            rows(".", "\",\"", "[\"", "\"],")
        ),
        format!("int grid[9][9] = {{\n{}}};", rows("0", ", ", "{", "},\n")),
        format!("[{}]", rows(".", "", "\"", "\",\n")),
    ];
    let readings = layouts.iter().map(|layout| {
        (
            layout,
            [sudoku(layout), sudoku(format!("{layout}\n{layout}"))].concat(),
        )
    });
    assert_eq!(
        readings
            .filter(|reading| reading.1 != [PUZZLE; 3])
            .collect::<Vec<_>>(),
        []
    );
}

#[test]
fn every_encoding() {
    let text = format!("Énigme\r\n{}", rows(".", " ", "", "\r\n"));
    let wide = |order: fn(u16) -> [u8; 2], mark: &str| {
        (mark.to_owned() + &text)
            .encode_utf16()
            .flat_map(order)
            .collect()
    };
    let latin = text.chars().map(|c| c as u8).collect();
    let files: [Vec<u8>; 5] = [
        format!("\u{feff}{text}").into(),
        latin,
        wide(u16::to_le_bytes, "\u{feff}"),
        wide(u16::to_be_bytes, "\u{feff}"),
        wide(u16::to_le_bytes, ""),
    ];
    for file in files {
        assert_eq!(sudoku(&file), [PUZZLE]);
        assert_eq!(bt_readers::decode(&file), text.replace('\r', ""));
    }
}

#[test]
fn a_bad_puzzle_is_one_error_among_the_others() {
    assert_eq!(
        sudoku(format!(
            "{}\n{PUZZLE}\n12345\n{PUZZLE}1\n{PUZZLE}",
            &PUZZLE[1..]
        )),
        ["1:81", PUZZLE, "3:6", "4:82", PUZZLE]
    );
    assert_eq!(
        sudoku(format!("{},{}", &PUZZLE[1..], "1".repeat(81))),
        ["1:81"]
    );
    let plain = rows(".", "", "", "\n");
    assert_eq!(sudoku(format!("{}{plain}", &plain[2..])), ["1:8", PUZZLE]);
    assert_eq!(
        sudoku(format!("Grid 1\n{}Grid 2\n{plain}", &plain[10..])),
        ["2:1", PUZZLE]
    );
    assert_eq!(sudoku(plain.replace("6..195...", "6..195..")), ["2:9"]);
    assert_eq!(
        sudoku("Title,,,\n,,,\n1,,,\n,,2,\n,3,,\n"),
        ["....1.....2..3.."]
    );
    assert_eq!(
        sudoku("1,error,,3\n1,,,\n,,2,\n,3,,\n"),
        ["1error.31.....2..3.."]
    );
    assert_eq!(sudoku("Only a title\n"), ["1:1"]);
    assert_eq!(sudoku(b"\x7fELF\x02\0\0"), ["1:1"]);
}

#[test]
fn a_long_run_of_lines_keeps_its_places() {
    for ending in ["\n", "\r\n"] {
        let run = format!("{PUZZLE}{ending}").repeat(1000);
        let readings = sudoku(format!(
            "{run}arrow r1c1 r1c2{ending}{run}12345{ending}{run}"
        ));
        let odd = readings
            .iter()
            .enumerate()
            .filter(|(_, reading)| *reading != PUZZLE);
        let odd: Vec<_> = odd.map(|(at, reading)| (at, reading.as_str())).collect();
        assert_eq!(odd, [(999, "1001:1"), (2000, "2002:6")]);
        assert_eq!(readings.len(), 3001);
    }
}

#[test]
fn sixteen_lines_of_sixteen() {
    let line = "1..4.2....3.4..1\n";
    assert_eq!(sudoku(line.repeat(16)).len(), 1);
    assert_eq!(sudoku(line.repeat(3)).len(), 3);
    assert_eq!(sudoku(line.repeat(40)).len(), 40);
    assert_eq!(
        read(
            Reader::Square,
            "1 2 3 4\n".repeat(4).as_str(),
            line.repeat(16)
        )
        .len(),
        16
    );
    assert_eq!(sudoku("1..4.G....3.A..1\n".repeat(15)), ["1:1"]);
}

#[test]
fn a_later_square_reads_as_the_first_would() {
    let plain = rows(".", " ", "", "\n");
    let mut damaged = vec![
        plain.clone(),
        format!("9 9\n{}", rows("-", "  ", " ", "\n")),
    ];
    for (at, _) in plain.match_indices(['5', '.', '\n']).step_by(3) {
        for slip in ["", "x", "12", "- -", "\n", "\t", "|", "#"] {
            damaged.push(format!("{}{slip}{}", &plain[..at], &plain[at + 1..]));
        }
    }
    for second in damaged {
        let after_small = sudoku(format!(
            "{}{}{second}",
            "1 . 3 4\n".repeat(4),
            "\n".repeat(6)
        ));
        let after_like = sudoku(format!("{plain}\n{second}"));
        assert_eq!(after_like[1..], after_small[1..], "{second}");
    }
}

#[test]
fn small_squares() {
    assert_eq!(
        sudoku("1.|.4\n.2|..\n--+--\n..|3.\n4.|.1\n"),
        ["1..4.2....3.4..1"]
    );
    assert_eq!(sudoku("1. .4\n.2 ..\n.. 3.\n4. .1\n"), ["1..4.2....3.4..1"]);
    let tiles = "8 1 6\n5 4 7\n2 3 0";
    assert_eq!(
        read(
            Reader::Square,
            tiles,
            " 7   1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 0\r\n"
        ),
        ["123456789101112131415."]
    );
    assert_eq!(
        read(
            Reader::Square,
            tiles,
            "10 11 12 13\n1 2 3 4\n5 6 7 8\n9 14 15 0"
        ),
        ["101112131234567891415."]
    );
    assert_eq!(read(Reader::Square, tiles, "1 2\n3 0\n"), ["123."]);
}

#[test]
fn rectangles() {
    let grid = |file: &str| read(Reader::Grid, "1 2 3\n4 5 6", file);
    assert_eq!(
        grid("2 3\n1 - 3\n\n- - -\n2 3\n1 2 3\n4 5 6\n"),
        ["1.3...", "123456"]
    );
    assert_eq!(grid("1 2 3\n4 5 6\n\n7 8\n9 1\n"), ["123456", "7891"]);
    assert_eq!(grid("1 3\n1 2 3\n4 5 6\n"), ["123", "3:1"]);
    assert_eq!(grid("1 2 3\n- - -\n"), ["123..."]);
    assert_eq!(grid("1 - 3\n- -\n1 2 3\n"), ["2:4"]);
    assert_eq!(grid("2 2\n1 2\n3 4\n"), ["1234"]);
    assert_eq!(grid("# a comment\n# . 1\n. # .\n"), ["#.1.#."]);
    assert_eq!(grid("aabb\nabcc\nddcc\n"), ["aabbabccddcc"]);
    assert_eq!(grid("abc\nabcc\nddcc\n"), ["1:4"]);
    assert_eq!(grid("1 2\n1 2 3\n4 5 6\n"), ["1:4"]);
    assert_eq!(grid("3 3\n1 2 3\n4 5 6\n"), ["2:1"]);
    assert_eq!(
        read(Reader::Grid, "- 4, 3,\n,3 0 0", "- 10, 6,\n,7 0 0\n"),
        [".10,6,,7.."]
    );
}

#[test]
fn pictures_and_lines() {
    assert_eq!(
        read(Reader::Picture, "o", "; 1\n\n##\n#@ .\n\n; 2\n o\n"),
        ["##  #@ .", " o"]
    );
    assert_eq!(
        read(Reader::Lines, "a", "p  edge\n\ne 1\n"),
        ["p edge//e 1"]
    );
    assert_eq!(read(Reader::Lines, "a", ""), [""]);
}
