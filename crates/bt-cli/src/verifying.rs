//! `--verify`: proving each answer again.

use std::time::Instant;

use bt_compiler::{Claim, Program, Verifier};
use bt_core::{Stop, Var};

use crate::failure::Failure;
use crate::invocation::Case;
use crate::output::Out;
use crate::verified::Verified;
use crate::watchdog;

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
