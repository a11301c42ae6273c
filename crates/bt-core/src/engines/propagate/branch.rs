//! Choosing what to try next, by dom/wdeg: the variable with the fewest values for its failures.

use crate::expr::Var;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::decision::{Decision, Relation};
use crate::engines::FailureWeights;
use crate::propagation::store::{Store, View};
use crate::tuning::PropagationTuning;

/// A propagator's view of what to try next: the place, among `bools`, of one to be made true.
#[derive(Clone)]
pub(super) struct Adviser {
    pub cell: usize,
    pub bools: Vec<View>,
}

impl Adviser {
    fn decision(&self, store: &Store) -> Option<Decision> {
        let &view = self
            .bools
            .get(store.cell(self.cell) as usize)
            .filter(|&&view| store.truth(view).is_none())?;
        let (low, _) = store.bounds(View::of(view.var as usize));
        Some(Decision::new(
            view.var as usize,
            if view.is_negated {
                Relation::AtMost
            } else {
                Relation::Above
            },
            low,
        ))
    }
}

#[derive(Clone)]
pub(super) struct Brancher {
    /// The store's variables to branch on: those that make a solution, then helpers.
    vars: Vec<u32>,
    deciding: usize,
    is_sorted: bool,
    /// By variable: whether the objective gains from its greatest value.
    pub prefers_high: Vec<bool>,
    /// A variable to halve before all others, while it has many values.
    pub halved_first: Option<usize>,
    pub adviser: Option<Adviser>,
    /// As the model has them.
    pub sweeps: Vec<Vec<Var>>,
    /// By variable: how many conflicts it has had a part in.
    failures: Vec<u32>,
    random: Option<ChaCha8Rng>,
}

pub(super) struct Choice {
    pub decision: Decision,
    /// Whether it is about a helper, with every deciding variable fixed.
    pub is_aux: bool,
    /// A guess at the fraction of the node's search that lies under it.
    pub share: f64,
}

/// Gives the open variable that can be lowest its lowest value.
fn lowest_first(vars: &[Var], store: &Store) -> Option<Decision> {
    let open = vars
        .iter()
        .map(|var| (var.index(), store.bounds(View::of(var.index()))))
        .filter(|(_, (low, high))| low < high);
    let (var, (low, _)) = open.min_by_key(|&(_, (low, _))| low)?;
    Some(Decision::new(var, Relation::AtMost, low))
}

impl Brancher {
    pub fn new(vars: Vec<u32>, deciding: usize, is_sorted: bool, store: &Store) -> Self {
        let prefers_high = vec![false; store.var_count()];
        let failures = vec![0; store.var_count()];
        Self {
            vars,
            deciding,
            is_sorted,
            prefers_high,
            halved_first: None,
            adviser: None,
            sweeps: Vec::new(),
            failures,
            random: None,
        }
    }

    pub fn reset(&mut self, weights: &FailureWeights) {
        self.random = None;
        match weights {
            Some(failures) => self.failures.copy_from_slice(failures),
            None => self.failures.fill(0),
        }
    }

    pub fn weights(&self) -> FailureWeights {
        Some(self.failures.as_slice().into())
    }

    pub fn shuffle(&mut self, seed: u64) -> bool {
        self.random = (!self.is_sorted).then(|| ChaCha8Rng::seed_from_u64(seed));
        self.random.is_some()
    }

    /// Counts a conflict against the variables of the propagator that met it.
    pub fn bump_weights(&mut self, vars: &[u32], tuning: &PropagationTuning) {
        if vars.len() <= tuning.widest_weighted_scope {
            for &var in vars {
                self.failures[var as usize] = self.failures[var as usize].saturating_add(1);
            }
        }
    }

    /// The next decision, unless all is fixed. The variables before `settled` are fixed, and it is
    /// moved on.
    pub fn choose(&mut self, store: &mut Store, settled: &mut usize) -> Option<Choice> {
        let advised = self
            .adviser
            .as_ref()
            .and_then(|adviser| adviser.decision(store));
        if let Some(decision) = advised.or_else(|| {
            self.sweeps
                .iter()
                .find_map(|sweep| lowest_first(sweep, store))
        }) {
            return Some(Choice {
                decision,
                is_aux: false,
                share: 0.5,
            });
        }
        let size_minus_one = |var: u32| store.size_minus_one(View::of(var as usize));
        *settled += self.vars[*settled..]
            .iter()
            .position(|&var| size_minus_one(var) > 0)?;
        let is_aux = *settled >= self.deciding;
        let candidates = &self.vars[*settled..if is_aux {
            self.vars.len()
        } else {
            self.deciding
        }];
        let mut best = (f32::INFINITY, candidates[0]);
        let mut compared = 0;
        if !self.is_sorted {
            for &var in candidates
                .iter()
                .filter(|&&var| size_minus_one(var) > 0)
                .take(store.tuning.most_compared_variables)
            {
                let score =
                    (size_minus_one(var) as f32 + 1.0) / (self.failures[var as usize] as f32 + 1.0);
                if score < best.0 {
                    best = (score, var);
                }
                compared += 1;
            }
        }
        let first = self
            .halved_first
            .filter(|&var| size_minus_one(var as u32) > store.tuning.bisect_above);
        let var = first.unwrap_or(best.1 as usize);
        store.work += 4 + compared / 4;

        let view = View::of(var);
        let (low, high) = store.bounds(view);
        if first.is_some()
            || !store.keeps_holes(view) && store.size_minus_one(view) > store.tuning.bisect_above
        {
            let relation = if self.prefers_high[var] {
                Relation::Above
            } else {
                Relation::AtMost
            };
            let middle = low.wrapping_add_unsigned(high.abs_diff(low) / 2);
            return Some(Choice {
                decision: Decision::new(var, relation, middle),
                is_aux,
                share: 0.5,
            });
        }
        let value = match &mut self.random {
            Some(random) if store.keeps_holes(view) => store
                .values(view)
                .nth(random.random_range(0..=store.size_minus_one(view)) as usize)?,
            _ if self.prefers_high[var] => high,
            _ => low,
        };
        // Without a bitset, "is not" would do nothing when replayed on wider bounds.
        let decision = match store.has_bitset(view) {
            true => Decision::new(var, Relation::Is, value),
            false if value == low => Decision::new(var, Relation::AtMost, low),
            false => Decision::new(var, Relation::Above, high - 1),
        };
        Some(Choice {
            decision,
            is_aux,
            share: 1.0 / (store.size_minus_one(view) as f64 + 1.0),
        })
    }
}
