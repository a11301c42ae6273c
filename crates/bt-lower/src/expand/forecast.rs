//! Refusing a statement that would go past a size limit, without waiting for it to get there.
//!
//! Once nested loops prove wide, the statement is run on a copy of the evaluator with only a sample
//! of their items, and what each sample costs is scaled up.

use bt_syntax::ast::Span;

use super::Evaluator;
use crate::error::Checked;
use crate::limits::{Limit, MODEL_SIZE, RULES, STEPS};
use crate::tuning::TUNING;

const LIMITS: [Limit; 3] = [RULES, MODEL_SIZE, STEPS];

/// An amount for each of `LIMITS`.
pub(super) type Amounts = [usize; 3];

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Stage {
    /// The outermost statement in hand has had no forecast.
    #[default]
    Waiting,
    /// This is the copy, and no loop around is being sampled.
    Trial,
    /// This is the copy, inside a sample.
    InSample,
    Done,
}

#[derive(Clone, Default)]
pub(super) struct Forecast {
    pub stage: Stage,
    /// The product of the lengths of the loops around; in a sample, of those inside it.
    pub breadth: usize,
    /// Whether the statement in hand may be broken off and run again.
    pub may_break_off: bool,
    pub rules: usize,
    /// What was used before the outermost statement.
    start: Amounts,
    /// What the items that were skipped would have used.
    skipped: Amounts,
}

impl Forecast {
    pub fn is_due(&self) -> bool {
        self.stage == Stage::Waiting && self.breadth >= TUNING.forecast_breadth
    }

    /// The places to run of a loop of this length, if it is to be sampled.
    pub fn sample(&self, length: usize) -> Option<Vec<usize>> {
        let count = TUNING.forecast_samples;
        let is_sampled = match self.stage {
            Stage::Trial => true,
            Stage::InSample => self.breadth.saturating_mul(length) > TUNING.widest_sample,
            Stage::Waiting | Stage::Done => false,
        };
        (is_sampled && length > 2 * count).then(|| {
            (0..count)
                .map(|at| (2 * at + 1) * length / (2 * count))
                .collect()
        })
    }

    /// Scales up the `costs` of a sample to a loop of this `length`.
    pub fn extrapolate(&mut self, costs: &[Amounts], length: usize) {
        for (kind, skipped) in self.skipped.iter_mut().enumerate() {
            let mut own: Vec<_> = costs.iter().map(|cost| cost[kind]).collect();
            own.sort_unstable();
            // The dearest may be a freak, or have made what the others share.
            let last = own.len() - 1;
            own[last] = own[last - 1];
            let total = own.into_iter().fold(0, usize::saturating_add);
            // A short sample shares less than the whole loop would, so it overstates.
            let doubt = if self.stage == Stage::InSample {
                TUNING.inner_sample_doubt
            } else {
                1
            };
            *skipped = skipped
                .saturating_add(total.saturating_mul(length - costs.len()) / costs.len() / doubt);
        }
    }
}

impl Evaluator<'_> {
    /// What has been used so far, or would have been without sampling.
    pub(super) fn amounts(&self) -> Amounts {
        let used = [self.forecast.rules, self.builder.size(), self.steps];
        std::array::from_fn(|kind| used[kind].saturating_add(self.forecast.skipped[kind]))
    }

    pub(super) fn begin_outermost(&mut self) {
        self.forecast = Forecast {
            breadth: 1,
            rules: self.forecast.rules,
            start: self.amounts(),
            ..Forecast::default()
        };
    }

    /// A copy that runs only samples of its loops.
    pub(super) fn for_trial(&self) -> Self {
        let mut trial = self.clone();
        trial.forecast.stage = Stage::Trial;
        trial.forecast.breadth = 1;
        trial
    }

    /// Fails if `trial`, which has run the outermost statement, is sure to be past a limit.
    pub(super) fn check_trial(&self, trial: &Self, span: Span) -> Checked<()> {
        let [start, before, after] = [self.forecast.start, self.amounts(), trial.amounts()];
        for (kind, limit) in LIMITS.into_iter().enumerate() {
            let expected = start[kind].saturating_add(after[kind] - before[kind]);
            limit.check(expected / 100 * TUNING.forecast_trust_percent, span)?;
        }
        Ok(())
    }
}
