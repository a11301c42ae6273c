//! The `bt` command: its flags, files and terminal.
//!
//! This crate is internal to bt, and may change in any release.

mod allocator;
mod args;
mod batch;
mod checkpoint;
mod commands;
mod environment;
mod failure;
mod files;
mod invocation;
mod output;
mod progress;
mod released;
mod saving;
mod shard;
mod signals;
mod stdout;
mod tuning;
mod units;
mod verified;
mod verifying;
mod waiting;
mod watchdog;

use std::process::ExitCode;

use clap::Parser;

pub use crate::allocator::Allocator;
use crate::args::{Cli, Command, Format};
use crate::failure::{Exit, Failure};

fn execute(mut command: Command) -> Exit {
    if let Some(shared) = command.shared() {
        files::take_link_as_input(shared)?;
    }
    match command {
        Command::Run(args) if args.shared.format == Format::Url && !args.unsolved => {
            if args.verify {
                return Err(Failure::Usage(
                    "`--format url` solves nothing, so there is nothing to verify".into(),
                    Some("`bt count --verify` proves that a puzzle has only one solution".into()),
                ));
            }
            commands::links::links(&args.shared)
        }
        Command::Run(args) => commands::run::run(args),
        Command::Count(args) => commands::count::count(&args),
        Command::Check(args) => commands::check::check(&args),
        Command::Test(args) => commands::test::test(&args),
        Command::Generate(args) => commands::generate::generate(&args),
        Command::Explain(args) => commands::reasons::explain(&args),
        Command::Why(args) => commands::reasons::why(&args),
        Command::Trace(args) => commands::trace::trace(&args),
        Command::Merge(args) => commands::merge::merge(&args),
        Command::Fmt(args) => commands::fmt::fmt(&args),
        Command::Lsp { .. } => commands::lsp(),
        Command::Man { folder } => commands::man(&folder),
        Command::List => commands::specs::list(),
        Command::New { name } => commands::specs::new(&name),
        Command::Completions { shell } => commands::completions(shell),
    }
}

/// Does what the arguments of the process ask for. It is called before any thread is started.
pub fn run() -> ExitCode {
    environment::remove_solver_options();
    let result = execute(Cli::parse().command);
    progress::end_progress();
    let status = result.unwrap_or_else(|failure| {
        let failure = failure.unless_stopped(watchdog::stopped());
        if let Failure::Stopped(_) = failure {
            let _ = stdout::print(watchdog::take_stopped_line());
        }
        failure.report()
    });
    ExitCode::from(status as u8)
}
