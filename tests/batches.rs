//! Files of many puzzles.

use std::io::{BufRead, BufReader, Write};

use crate::command::{Folder, bt, feed, textbook};

#[test]
fn a_bad_puzzle_keeps_its_line_and_the_rest_are_solved() {
    let rows = textbook();
    let good = rows[0][0];
    let solved = rows[0][1];
    let file = [
        good,
        &good.replacen('.', "A", 1),
        &good[1..],
        &good.replacen("..", "55", 1),
        "1..4.2....3.3..1",
        good,
    ]
    .join("\n");
    let folder = Folder::new().with("many.txt", file);
    let ran = folder.bt("run sudoku --input many.txt --format line");
    assert_eq!(
        ran.says(
            2,
            "many.txt:2:1: expected a number from 1 to 9 or a blank such as `.`, but found `A`"
        ),
        format!("{solved}\nerror\nerror\nnone\nnone\n{solved}\n")
    );
    ran.says(2, "many.txt:3:81");
    let statuses: Vec<_> = folder
        .bt("count sudoku --input many.txt --format json")
        .json(2)
        .iter()
        .map(|line| line["status"].clone())
        .collect();
    assert_eq!(
        statuses,
        ["solved", "error", "error", "none", "none", "solved"]
    );
}

#[test]
fn a_long_batch_keeps_its_order_on_many_threads() {
    let rows: Vec<_> = textbook().into_iter().cycle().take(3000).collect();
    let column = |at: usize| {
        rows.iter()
            .map(|row| format!("{}\n", row[at]))
            .collect::<String>()
    };
    assert_eq!(
        Folder::new()
            .with("many.txt", column(0))
            .bt("run sudoku --input many.txt --format line --threads 4")
            .ends(0),
        column(1)
    );
    assert_eq!(
        feed(
            "run sudoku --input - --format line --all --threads 3",
            &column(0)
        )
        .ends(0),
        column(1)
    );
}

#[test]
fn piped_puzzles_are_answered_as_they_arrive() {
    let folder = Folder::new();
    let mut child = folder.spawn("run sudoku --input - --format line");
    let mut stdin = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for row in textbook() {
        writeln!(stdin, "{}", row[0]).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), row[1]);
    }
    drop(stdin);
    assert!(child.wait().unwrap().success());
}

#[test]
fn text_output_reads_back() {
    let solved = bt("run sudoku");
    let twice = format!("{0}\n{0}", solved.ends(0));
    assert_eq!(feed("run sudoku --input -", &twice).ends(0), twice);
    assert_eq!(
        Folder::new()
            .with("grid", solved.ends(0))
            .bt("run sudoku -D clues=@grid"),
        solved
    );
}

#[test]
fn rules_that_read_the_cells_are_compiled_for_each_puzzle() {
    let spec = "param g: grid = \"1 1 1\"; var x in 0..9; require x == int(g[1, 1]); show \"{x} {g[1, 3]}\";";
    assert_eq!(
        Folder::new()
            .with("s.bt", spec)
            .feed("run s.bt --input -", "2 0 5\n\n3 0 6\n")
            .ends(0),
        "2 5\n\n3 6\n"
    );
    let spec = "param g: grid = \"1 1 1\"; var x[keys(g)] in 1..9; given x = g; show \"{x[1, 1]} {g[1, 3]}\";";
    assert_eq!(
        Folder::new()
            .with("s.bt", spec)
            .feed("run s.bt --input -", "2 0 5\n\n3 0 6\n")
            .ends(0),
        "2 5\n\n3 6\n"
    );
}

/// From the second on, puzzles are searched together.
#[test]
fn a_puzzle_gets_the_same_answer_wherever_it_stands_in_a_batch() {
    let rows = textbook();
    let many_solutions = format!("{}{}", &rows[0][0][..54], ".".repeat(27));
    let clashing = format!("11{}", ".".repeat(79));
    let puzzles = [
        rows[0][0],
        &many_solutions,
        &clashing,
        "1..4.4....4.4..1",
        rows[1][0],
    ];
    for command in ["run sudoku --format line", "count sudoku --limit 50"] {
        let command = format!("{command} --input -");
        let alone: String = puzzles
            .iter()
            .map(|puzzle| feed(&command, puzzle).out)
            .collect();
        let batch = format!("{}\n", puzzles.join("\n")).repeat(20);
        for threads in [1, 3] {
            assert_eq!(
                feed(&format!("{command} --threads {threads}"), &batch).out,
                alone.repeat(20)
            );
        }
    }
}

#[test]
fn a_generated_puzzle_is_the_same_however_many_are_made() {
    for asked in ["", " --symmetry rotate", " --clues 34"] {
        let made = |count| {
            bt(&format!(
                "generate sudoku --seed 9 --format line --count {count}{asked}"
            ))
            .out
        };
        // The first are made one by one, and the others together.
        let few = made(8);
        assert_eq!(few.lines().count(), 8);
        assert!(made(320).starts_with(&few));
    }
}
