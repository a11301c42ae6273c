//! Catching the signals that ask a program to end.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use signal_hook::consts::signal;

#[cfg(unix)]
const ENDING: &[i32] = &[signal::SIGINT, signal::SIGTERM, signal::SIGHUP];
#[cfg(not(unix))]
const ENDING: &[i32] = &[signal::SIGINT, signal::SIGTERM];

#[cfg(unix)]
#[allow(
    unsafe_code,
    reason = "no safe interface tells how a signal is handled without changing that"
)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: all zeros is a valid `sigaction`, and with no new action the call only writes the
    // present one to it.
    unsafe {
        let mut present: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut present) == 0
            && present.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_signal: i32) -> bool {
    false
}

/// Makes each such signal set `flag`. One that the caller ignored, as `nohup` does, stays ignored.
pub fn catch(flag: &Arc<AtomicBool>) {
    for &signal in ENDING {
        if !is_ignored(signal) {
            // Without a handler, the signal still ends the process.
            let _ = signal_hook::flag::register(signal, flag.clone());
        }
    }
}
