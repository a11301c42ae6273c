//! `bt check`.

use crate::files::load_setter;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::args::{Format, Shared};
use crate::batch::{Job, for_each_puzzle};
use crate::failure::{Exit, Status, rendered};
use crate::invocation::{Case, Invocation};
use crate::output::Out;

#[derive(Default)]
struct Check {
    has_warned: AtomicBool,
}

impl Job for Check {
    fn answer(&self, case: &mut Case, out: &mut Out) -> Exit {
        if !self.has_warned.swap(true, Relaxed) {
            out.say(
                &case
                    .program
                    .warnings()
                    .iter()
                    .map(|warning| rendered(warning))
                    .collect::<Vec<_>>()
                    .join("\n"),
            );
        }
        Ok(Status::Done)
    }

    fn separates_answers(&self) -> bool {
        false
    }
}

pub fn check(args: &Shared) -> Exit {
    let invocation = Invocation::open(args, &[Format::Line, Format::Json], None)?;
    load_setter(&invocation.spec)?;
    for_each_puzzle(&invocation, &Check::default())
}
