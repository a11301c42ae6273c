//! A language server for specs, on standard input and output.
//!
//! This crate is internal to bt, and may change in any release.

mod checking;
mod completion;
mod diagnostics;
mod files;
mod framing;
mod hover;
mod keywords;
mod messages;
mod navigation;
mod positions;
mod rename;
mod requests;
mod server;
mod tuning;
mod uris;
mod view;

use std::error::Error;
use std::{io, thread};

use crate::framing::Frames;
use crate::server::Server;

/// Serves one client. Gives whether it asked for a shutdown before it left, as it should.
pub fn serve() -> Result<bool, Box<dyn Error>> {
    let (sender, frames) = crossbeam_channel::unbounded();
    // Nothing waits for this thread, since a client may leave its pipe open after `exit`.
    thread::Builder::new().spawn(move || {
        for frame in Frames::new(io::stdin().lock()) {
            if sender.send(frame).is_err() {
                break;
            }
        }
    })?;
    Ok(Server::new().run(&frames)?)
}
