//! How hard a puzzle is.

use bt_core::Var;
use bt_core::reason::{Explainer, Technique};
use bt_lower::error::Error;

use crate::program::Program;

/// How hard a puzzle is, by the hardest technique that it needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    /// Singles, and what one rule forces by itself.
    Easy,
    /// Locked candidates, pairs, totals and short chains.
    Medium,
    /// Triples, quads, fish and wings.
    Hard,
    /// Longer chains, and trials.
    Extreme,
}

impl Grade {
    /// The hardest technique of this grade.
    pub(crate) fn hardest(self) -> Technique {
        use Technique::{Connectivity, Jellyfish, ShortChain, Trial};
        [Connectivity, ShortChain, Jellyfish, Trial][self as usize]
    }

    pub(crate) fn of(technique: Technique) -> Self {
        [Self::Easy, Self::Medium, Self::Hard]
            .into_iter()
            .find(|grade| technique <= grade.hardest())
            .unwrap_or(Self::Extreme)
    }

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        ["easy", "medium", "hard", "extreme"][self as usize]
    }
}

impl Program {
    /// The grade that [`Self::explain`] gives a puzzle with one solution, found with less work.
    pub fn grade(&self, clues: &[(Var, i64)]) -> Result<Grade, Error> {
        self.hardest_up_to(clues, Grade::Hard.hardest())
            .map(Grade::of)
    }

    /// The hardest technique that a puzzle with one solution needs. Where that is above `enough`,
    /// it is the next above.
    pub(crate) fn hardest_up_to(
        &self,
        clues: &[(Var, i64)],
        enough: Technique,
    ) -> Result<Technique, Error> {
        let mut explainer =
            Explainer::new(self.constraints("grading")?, clues, self.lowered.control())
                .map_err(|failure| self.unexplained(failure))?;
        let mut hardest = Technique::Elimination;
        while let Some(step) = explainer.step(enough).map_err(|stop| self.stopped(stop))? {
            hardest = hardest.max(step.technique);
        }
        let next = Technique::ALL
            .iter()
            .find(|&&own| own > enough && !explainer.is_solved());
        Ok(next.copied().unwrap_or(hardest))
    }
}
