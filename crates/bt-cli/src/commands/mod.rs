//! One module for each command.

mod animate;
pub mod check;
pub mod count;
pub mod fmt;
pub mod generate;
pub mod links;
pub mod merge;
mod pictures;
pub mod reasons;
pub mod run;
pub mod specs;
pub mod test;
pub mod trace;

use clap::CommandFactory;

use crate::args::Cli;
use crate::failure::{Exit, Status};
use crate::stdout::print;

pub fn completions(shell: clap_complete::Shell) -> Exit {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "bt", &mut script);
    print(script)?;
    Ok(Status::Done)
}
