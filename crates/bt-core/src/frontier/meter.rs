//! What a frontier search may spend.

use crate::control::Control;

/// Why a search has no answer yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Halt {
    /// It can go on once it has more credit.
    Paused,
    /// The model does not suit it, a layer has grown too large, or it was stopped.
    GivenUp,
}

pub(crate) struct Meter {
    pub control: Control,
    pub threads: usize,
    /// The most that one layer may take.
    pub layer_bytes: usize,
    /// Work that has been granted and not yet done.
    pub credit: u64,
    /// Work costs only one part in this many.
    pub discount: u64,
    /// States made so far.
    pub states: u64,
}

impl Meter {
    /// Pays for `work` that is about to be done.
    pub fn spend(&mut self, work: u64) -> Result<(), Halt> {
        self.check()?;
        let left = self.credit.checked_sub(work / self.discount);
        self.credit = left.ok_or(Halt::Paused)?;
        Ok(())
    }

    pub fn check(&self) -> Result<(), Halt> {
        self.control.running().ok_or(Halt::GivenUp)
    }

    pub fn add_states(&mut self, states: usize) {
        self.states += states as u64;
        self.control.report(states as u64, 0);
    }
}
