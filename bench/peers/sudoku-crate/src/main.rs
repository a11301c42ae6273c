//! The `sudoku` crate, a solver for 9x9 alone. No argument: counts each input line's solutions
//! up to 2. With N: generates N minimal puzzles.
use std::io::{stdin, stdout, BufWriter, Write};
use sudoku::Sudoku;

fn main() -> std::io::Result<()> {
    let mut out = BufWriter::new(stdout().lock());
    if let Some(n) = std::env::args().nth(1) {
        for _ in 0..n.parse().expect("a number of puzzles") {
            let puzzle = Sudoku::generate_with_symmetry(sudoku::board::Symmetry::None);
            writeln!(out, "{}", puzzle.to_str_line())?;
        }
        return Ok(());
    }
    for line in stdin().lines() {
        if let Ok(puzzle) = Sudoku::from_str_line(&line?) {
            writeln!(out, "{}", puzzle.solutions_count_up_to(2))?;
        }
    }
    Ok(())
}
