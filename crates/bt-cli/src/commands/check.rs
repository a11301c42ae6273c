//! `bt check`: the warnings of a spec, and how each puzzle of a file was read.

use std::fmt::Write;
use std::path::Path;

use bt_compiler::{Program, Puzzle};
use bt_readers::{Account, LeftOut};
use bt_render::protocol::Cut;

use crate::args::{Format, Shared};
use crate::failure::{Exit, Failure, Status, rendered};
use crate::files::load_setter;
use crate::invocation::Invocation;
use crate::output::{Out, Printer};

/// A longer line that was left out is cut short, unless it is a link.
const MOST_SHOWN: usize = 100;

fn left_out(account: &Account) -> String {
    let mut text = String::new();
    for LeftOut {
        line,
        text: said,
        kind,
    } in &account.left_out
    {
        let said = said.trim().replace(char::is_control, " ");
        let shown = match said.char_indices().nth(MOST_SHOWN) {
            Some((end, _)) if !said.contains("://") => format!("{}...", &said[..end]),
            _ => said,
        };
        let _ = writeln!(text, "line {line} left out ({}): {shown}", kind.name());
    }
    text
}

fn heading(number: u64, account: &Account) -> String {
    match &account.lines {
        None => format!("puzzle {number}:\n"),
        Some(lines) if lines.start() == lines.end() => {
            format!("puzzle {number}, line {}:\n", lines.start())
        }
        Some(lines) => format!(
            "puzzle {number}, lines {} to {}:\n",
            lines.start(),
            lines.end()
        ),
    }
}

/// The rows of a puzzle, with the columns of those that are alike in line.
fn table(rows: &[Vec<String>]) -> String {
    let shown = |cell: &String| match cell.as_str() {
        "" => ".".into(),
        name if name.trim().contains(' ') => format!("\"{name}\""),
        _ => cell.clone(),
    };
    let mut text = String::new();
    for alike in rows.chunk_by(|a, b| a.len() == b.len()) {
        let cells: Vec<Vec<_>> = alike
            .iter()
            .map(|row| row.iter().map(shown).collect())
            .collect();
        let widest = |column: usize| cells.iter().map(|row| row[column].chars().count()).max();
        let widths: Vec<_> = (0..alike[0].len()).filter_map(widest).collect();
        for row in cells.iter().filter(|row| !row.is_empty()) {
            let padded = row
                .iter()
                .zip(&widths)
                .map(|(cell, &width)| format!("{cell:>width$}"));
            let _ = writeln!(
                text,
                "  {}",
                padded.collect::<Vec<_>>().join(" ").trim_end()
            );
        }
    }
    text
}

struct Check<'a> {
    invocation: &'a Invocation<'a>,
    /// That of the last puzzle, which may serve the next.
    program: Option<Program>,
    has_warned: bool,
}

impl Check<'_> {
    /// The rows of `puzzle`, or of the spec's own, as the spec has accepted them.
    fn accepted(
        &mut self,
        puzzle: Option<&Puzzle>,
        out: &mut Out,
    ) -> Result<Vec<Vec<String>>, Failure> {
        Failure::if_stopped(&self.invocation.control)?;
        if let (Some(program), Some(puzzle)) = (&self.program, puzzle)
            && program.serves(puzzle)
        {
            program.read_clues(puzzle, &mut Vec::new())?;
            return Ok(program.lowered().accepted_rows(Some(puzzle)));
        }
        let program = self.program.insert(self.invocation.compile(puzzle)?);
        if !std::mem::replace(&mut self.has_warned, true) {
            let warnings: Vec<_> = program
                .warnings()
                .iter()
                .map(|warning| rendered(warning))
                .collect();
            out.say(&warnings.join("\n"));
        }
        for warning in program.input_warnings() {
            out.warn(warning);
        }
        Ok(program.lowered().accepted_rows(None))
    }

    /// Only text shows how the file was read. The other formats have just a line for each error.
    fn file(&mut self, path: &Path, out: &mut Out) -> Result<(), Failure> {
        let (format, control) = (self.invocation.args.format, &self.invocation.control);
        let (mut puzzles, _) = self.invocation.puzzles(None, path)?;
        for number in 1.. {
            let item = puzzles.next();
            let mut text = left_out(puzzles.account());
            let mut failure = None;
            match &item {
                None => {}
                Some(Err(error)) => {
                    text += &heading(number, puzzles.account());
                    failure = Some(Failure::from(error.clone()).unless_stopped(control.stopped()));
                }
                Some(Ok(puzzle)) => {
                    for warning in puzzle.warnings() {
                        out.warn(warning);
                    }
                    text += &heading(number, puzzles.account());
                    for (name, value) in puzzle.defines() {
                        let _ = writeln!(text, "  {name} = {value}");
                    }
                    text += &table(&self.accepted(Some(puzzle), out).unwrap_or_else(|refusal| {
                        failure = Some(refusal);
                        puzzle.rows()
                    }));
                }
            }
            if format == Format::Text {
                out.push(text);
            }
            if let Some(failure) = failure {
                out.fail(&failure, format, true);
            }
            if !out.flush() || item.is_none() || out.status() >= Status::Limited {
                break;
            }
        }
        Ok(())
    }
}

pub fn check(args: &Shared) -> Exit {
    let invocation = Invocation::open(args, &[Format::Line, Format::Json], None)?;
    load_setter(&invocation.spec)?;
    let printer = Printer::new(&invocation);
    let mut out = printer.turn(0);
    let mut check = Check {
        invocation: &invocation,
        program: None,
        has_warned: false,
    };
    if let Some(path) = &args.input {
        check.file(path, &mut out)?;
    } else if let Err(failure) = check.accepted(None, &mut out) {
        out.fail(&failure, args.format, false);
    }
    drop(out);
    // The process is about to end, and taking a large model apart is slow.
    std::mem::forget(check);
    printer.finish(&invocation, Cut::Search)
}
