//! Where an engine's solutions go.

/// The most variables in which the solutions of one [`Batch`] differ.
pub(crate) const LONGEST_ENDING: usize = 5;

/// The values of a few variables in one solution.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ending {
    /// Places in [`Batch::meanings`].
    pub literals: [u16; LONGEST_ENDING],
    /// How many of them are as in the ending before.
    pub same: u8,
}

/// Solutions that differ only in `vars`, which ascend.
pub(crate) struct Batch<'a> {
    pub values: &'a mut [i64],
    /// How many leading values are as in the solution before the first.
    pub unchanged: usize,
    pub vars: &'a [usize],
    pub endings: &'a [Ending],
    /// A variable and a value for each literal.
    pub meanings: &'a [(usize, i64)],
}

/// What is done with solutions.
pub(crate) trait Visitor {
    /// Takes all the values, and how many leading ones are as in the solution before. False pauses
    /// the engine.
    fn visit(&mut self, values: &[i64], unchanged: usize) -> bool;

    /// Visits each, or gives the place of the one that pauses. The loop is compiled with the
    /// visitor's code inside it.
    fn visit_batch(
        &mut self,
        Batch {
            values,
            mut unchanged,
            vars,
            endings,
            meanings,
        }: Batch<'_>,
    ) -> Option<usize> {
        // The first variable stands in for those that are missing, and is written last.
        let padded: [_; LONGEST_ENDING] =
            std::array::from_fn(|at| *vars.get(at).unwrap_or(&vars[0]));
        endings.iter().position(|&Ending { literals, same }| {
            let chosen = literals.map(|literal| meanings[usize::from(literal)].1);
            let same = std::mem::replace(&mut unchanged, usize::MAX).min(vars[usize::from(same)]);
            for at in (0..LONGEST_ENDING).rev() {
                values[padded[at]] = chosen[at];
            }
            !self.visit(values, same)
        })
    }
}

impl<F: FnMut(&[i64], usize) -> bool> Visitor for F {
    #[inline(always)]
    fn visit(&mut self, values: &[i64], unchanged: usize) -> bool {
        self(values, unchanged)
    }
}

pub(crate) enum Sink<'a> {
    /// Adds them to `found`, and pauses once that is `limit` or more.
    Count {
        found: &'a mut u64,
        limit: u64,
    },
    Visit(&'a mut dyn Visitor),
}

impl Sink<'_> {
    /// Takes one solution, and says whether to go on.
    pub fn take(&mut self, values: &[i64]) -> bool {
        match self {
            Self::Count { found, limit } => {
                **found += 1;
                **found < *limit
            }
            Self::Visit(visitor) => visitor.visit(values, 0),
        }
    }
}
