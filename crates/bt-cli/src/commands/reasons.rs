//! `bt explain` and `bt why`.

use bt_compiler::{Explanation, Extent};
use bt_render::protocol::{self, Ending, json_line};

use crate::args::{ExplainArgs, Format, Shared};
use crate::batch::{Job, for_each_puzzle};
use crate::failure::{Exit, Status};
use crate::invocation::{Case, Invocation};
use crate::output::Out;
use crate::saving::save;

/// Ends the output for a puzzle with 0, 1, or 2 and more solutions.
fn conclude(case: &Case, solutions: usize, out: &mut Out) -> Exit {
    let (ending, status) = if solutions == 0 {
        (Ending::None, Status::Negative)
    } else {
        (Ending::Solved, Status::Done)
    };
    if case.args.format == Format::Json {
        out.push(protocol::result(
            ending,
            solutions,
            protocol::Extras::default(),
        ));
    }
    Ok(status)
}

impl Job for ExplainArgs {
    fn answer(&self, case: &mut Case, out: &mut Out) -> Exit {
        let format = case.args.format;
        let extent = match self.find {
            Some(technique) => Extent::Instances(technique),
            None if self.hint => Extent::Hint,
            None => Extent::Whole,
        };
        let print_step = |so_far: &Explanation| {
            let line = match format {
                Format::Json => so_far.latest_json().as_ref().map(json_line),
                Format::Text if self.html.is_none() => so_far.latest_text().map(|text| text + "\n"),
                _ => None,
            };
            line.is_none_or(|line| out.stream(line.as_bytes()).is_ok())
        };
        let Some(explanation) = case.program.explain_each(case.clues, extent, print_step)? else {
            out.no_solution(case);
            if self.hint
                && let Some((text, object)) = case.program.wrong_entry(case.clues)?
            {
                match format {
                    Format::Json => out.push(json_line(&object)),
                    Format::Text => out.push_line(text),
                    _ => out.say(&(text + "\n")),
                }
            }
            return conclude(case, 0, out);
        };
        match (&self.html, format) {
            (Some(path), _) => save(path, explanation.page(case.clues, case.puzzle)?.as_bytes())?,
            (None, Format::Json) => out.push(
                explanation
                    .grade_json()
                    .as_ref()
                    .map(json_line)
                    .unwrap_or_default(),
            ),
            (None, Format::Line) => out.push_line(explanation.grade().name()),
            (None, _) if explanation.conclusion().is_empty() => {}
            (None, _) => out.push_line(explanation.conclusion()),
        }
        conclude(case, if explanation.is_unique() { 1 } else { 2 }, out)
    }

    fn takes_one(&self) -> Option<&str> {
        self.html.as_ref().map(|_| "--html")
    }
}

pub fn explain(args: &ExplainArgs) -> Exit {
    for_each_puzzle(
        &Invocation::open(&args.shared, &[Format::Line, Format::Json], None)?,
        args,
    )
}

struct Why;

impl Job for Why {
    fn answer(&self, case: &mut Case, out: &mut Out) -> Exit {
        let diagnosis = case
            .program
            .why(case.clues, case.puzzle, case.options.clone())?;
        out.push(if case.args.format == Format::Json {
            json_line(&diagnosis.json())
        } else {
            diagnosis.text()? + "\n"
        });
        conclude(case, diagnosis.solutions(), out)
    }
}

pub fn why(args: &Shared) -> Exit {
    for_each_puzzle(&Invocation::open(args, &[Format::Json], None)?, &Why)
}
