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

use std::path::Path;

use clap::CommandFactory;

use crate::args::Cli;
use crate::failure::{Exit, Failure, Status, cannot};
use crate::stdout::print;

pub fn completions(shell: clap_complete::Shell) -> Exit {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "bt", &mut script);
    print(script)?;
    Ok(Status::Done)
}

pub fn lsp() -> Exit {
    match bt_lsp::serve() {
        Ok(true) => Ok(Status::Done),
        // The protocol asks for this status where the editor leaves without a shutdown.
        Ok(false) => Ok(Status::Negative),
        Err(error) => Err(Failure::Usage(
            format!("cannot talk to the editor: {error}"),
            Some("an editor starts `bt lsp`, and speaks the Language Server Protocol to it".into()),
        )),
    }
}

pub fn man(folder: &Path) -> Exit {
    std::fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(Cli::command(), folder))
        .map_err(|error| cannot("write", folder, error))?;
    Ok(Status::Done)
}
