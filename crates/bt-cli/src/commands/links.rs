//! `bt run --format url`: the link of each puzzle, which is not solved.

use crate::args::{Format, Shared};
use crate::batch::{Job, for_each_puzzle};
use crate::failure::{Exit, Status};
use crate::invocation::{Case, Invocation};
use crate::output::Out;

struct Linking;

impl Job for Linking {
    fn answer(&self, case: &mut Case, out: &mut Out) -> Exit {
        out.push_line(match case.puzzle {
            Some(puzzle) => case.invocation.compile(Some(puzzle))?.link()?,
            None => case.program.link()?,
        });
        Ok(Status::Done)
    }
}

pub fn links(args: &Shared) -> Exit {
    for_each_puzzle(&Invocation::open(args, &[Format::Url], None)?, &Linking)
}
