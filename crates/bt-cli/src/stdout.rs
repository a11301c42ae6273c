//! Writing to standard output, whose reader may have stopped reading.

use std::io::{self, IsTerminal, Write};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use crate::progress::without_progress;
use crate::tuning::TUNING;

/// What Linux lets any user's pipe hold.
const LARGEST_PIPE: usize = 1 << 20;

static IS_TERMINAL: LazyLock<bool> = LazyLock::new(|| io::stdout().is_terminal());
/// Counts the starts and the ends of writes, so it is odd during one.
static WRITES: AtomicU64 = AtomicU64::new(0);
/// How many more bytes of solutions are written. It is endless until a stop finds the reader
/// stalled.
static ROOM_FOR_SOLUTIONS: AtomicUsize = AtomicUsize::new(usize::MAX);

pub fn print(bytes: impl AsRef<[u8]>) -> io::Result<()> {
    let write = || {
        let mut stdout = io::stdout().lock();
        WRITES.fetch_add(1, Relaxed);
        let result = stdout
            .write_all(bytes.as_ref())
            .and_then(|()| stdout.flush());
        WRITES.fetch_add(1, Relaxed);
        result
    };
    // Holding the progress line while a pipe is full would hold up the watchdog, which draws it.
    if *IS_TERMINAL {
        without_progress(write)
    } else {
        write()
    }
}

/// The length of the first part of `bytes`: up to a blank line if there is one near, or else up to
/// the end of a line.
fn first_part(bytes: &[u8]) -> usize {
    let Some(rest) = bytes.get(TUNING.write_bytes..) else {
        return bytes.len();
    };
    let blank_line = rest.windows(2).take(1024).position(|pair| pair == b"\n\n");
    let end = blank_line.or_else(|| rest.iter().position(|&byte| byte == b'\n'));
    end.map_or(bytes.len(), |end| TUNING.write_bytes + end + 1)
}

/// Prints whole solutions, leaving out those that a stalled reader has no room for after a stop.
pub fn print_solutions(mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        let (part, rest) = bytes.split_at(first_part(bytes));
        let room = ROOM_FOR_SOLUTIONS.load(Relaxed);
        if room != usize::MAX {
            ROOM_FOR_SOLUTIONS.store(room.saturating_sub(part.len()), Relaxed);
        }
        if part.len() > room {
            break;
        }
        print(part)?;
        bytes = rest;
    }
    Ok(())
}

pub fn is_being_written() -> bool {
    WRITES.load(Relaxed) % 2 == 1
}

#[cfg(target_os = "linux")]
fn enlarge_pipe() -> bool {
    rustix::pipe::fcntl_setpipe_size(io::stdout(), LARGEST_PIPE).is_ok()
}

#[cfg(not(target_os = "linux"))]
fn enlarge_pipe() -> bool {
    false
}

/// Follows the writes after a stop.
#[derive(Default)]
pub struct Flow {
    /// The write in progress, and when it was first seen.
    latest: Option<(u64, Instant)>,
    has_stalled: bool,
}

impl Flow {
    /// Makes room for the result line if the reader has stalled. False if that has not helped.
    pub fn keep_moving(&mut self) -> bool {
        let write = WRITES.load(Relaxed);
        match self.latest {
            Some((seen, since)) if seen == write && write % 2 == 1 => {
                let patience = if self.has_stalled {
                    TUNING.last_write_patience
                } else {
                    TUNING.write_patience
                };
                if since.elapsed() < patience {
                    return true;
                }
                if self.has_stalled {
                    // A slow terminal does catch up.
                    return *IS_TERMINAL;
                }
                ROOM_FOR_SOLUTIONS
                    .store(if enlarge_pipe() { LARGEST_PIPE / 2 } else { 0 }, Relaxed);
                self.has_stalled = true;
                self.latest = None;
            }
            _ => self.latest = Some((write, Instant::now())),
        }
        true
    }
}
