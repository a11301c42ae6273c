//! `--verify`: proving each answer again, and saying so.

use std::time::Instant;

use bt_compiler::{Claim, Program, Verifier};
use bt_core::{Stop, Var};

use crate::failure::{Failure, incomplete};
use crate::invocation::Case;
use crate::output::Out;
use crate::watchdog;

/// What has been verified, for one line at the end of a command.
#[derive(Default)]
pub struct Verified {
    count: u64,
    latest: Option<Claim>,
}

impl Verified {
    pub fn one(claim: Claim) -> Self {
        Self {
            count: 1,
            latest: Some(claim),
        }
    }

    pub fn add(&mut self, later: Self) {
        self.count += later.count;
        self.latest = later.latest.or(self.latest.take());
    }

    /// What standard error is told.
    pub fn summary(&self) -> String {
        match (&self.latest, self.count) {
            (None, _) => String::new(),
            (Some(Claim::Solvable(true)), 1) => "verified: the solution keeps every rule\n".into(),
            (Some(claim), 1) => format!("verified: a second proof also finds that {claim}\n"),
            (_, count) => format!("verified: the answers of {count} puzzles\n"),
        }
    }
}

/// Proves `claim` again. It gives the stop that cut that short, if one did.
pub fn prove_again(
    verifier: &mut Verifier,
    program: &Program,
    clues: &[(Var, i64)],
    claim: Claim,
    out: &mut Out,
) -> Result<Result<(), Stop>, Failure> {
    // The first answer is still to be printed, even after a stop.
    watchdog::expect_work_to_save();
    if let Some(stop) = verifier.verify(program, clues, &claim)? {
        return Ok(Err(stop));
    }
    out.note_verified(Verified::one(claim));
    Ok(Ok(()))
}

/// Says that a second proof was stopped. Nothing is written after that, so it follows the answer.
pub fn report_stop(stop: Stop, out: &mut Out) {
    let reason = incomplete(stop).trim_end();
    out.say(&format!("{reason}, so the answer is not verified\n"));
    out.raise(stop.into());
}

impl Case<'_> {
    /// Under `--verify`, proves the `claim` of a search again, unless that was `stopped`.
    pub fn verify(
        &mut self,
        stopped: Option<Stop>,
        claim: impl FnOnce() -> Claim,
        out: &mut Out,
    ) -> Result<(), Failure> {
        if !self.invocation.verifies || stopped.is_some() {
            return Ok(());
        }
        let began = Instant::now();
        let verifier = self
            .verifier
            .get_or_insert_with(|| Verifier::new(self.options, self.args.max_moves));
        self.second_proof = Some(prove_again(
            verifier,
            self.program,
            self.clues,
            claim(),
            out,
        )?);
        // `--stats` is about the first search.
        self.started = self.started.map(|started| started + began.elapsed());
        Ok(())
    }
}
