//! The linear relaxation as a propagator: it bounds the cost, fixes columns by their reduced costs,
//! and advises the search where to branch, by pseudocosts that start from strong branching.

use std::sync::Arc;

use super::encoding::Encoding;
use crate::lp::program::{Column, Program};
use crate::lp::solver::{Lp, Status};
use crate::sat::integer::Integer;
use crate::sat::theory::{
    ExplainingPropagator, Fact, Inference, Pace, Shifted, Trail, Watched, Wide,
};
use crate::tuning::RelaxationTuning;

/// A value this near an integer counts as one.
const INTEGRAL: f64 = 1e-4;

/// What moving a column one way has added to the cost, for each unit.
#[derive(Clone, Copy, Default)]
struct Pseudocost {
    total: f64,
    count: u32,
}

/// A column whose value is no integer.
#[derive(Clone, Copy)]
struct Fractional {
    column: usize,
    value: f64,
}

impl Fractional {
    /// How far it has to go down, and up.
    fn distances(self) -> [f64; 2] {
        [
            self.value - self.value.floor(),
            self.value.ceil() - self.value,
        ]
    }
}

pub(super) struct Relaxed {
    lp: Lp,
    tuning: &'static RelaxationTuning,
    columns: Vec<Shifted>,
    cost: Shifted,
    /// By column: down and up.
    pseudocosts: Vec<[Pseudocost; 2]>,
    /// The last branch: its column, whether it went up, and the cost before it.
    branch: Option<(Fractional, bool, f64)>,
    /// The bounds of the cost when a certificate was last applied.
    applied: (Wide, Wide),
    status: Status,
}

impl Relaxed {
    /// Adds the relaxation to an encoding that has not been solved yet.
    pub fn post(program: &Arc<Program>, cost: Shifted, encoding: &mut Encoding) {
        let tuning = &encoding.encoder.sat.control.tuning.relaxation;
        let mut columns = Vec::new();
        let mut truths = Vec::new();
        for &column in &program.columns {
            let truth = match column {
                Column::Value(expr) => {
                    encoding.encode(expr);
                    columns.push(encoding.encoder.bounded(expr));
                    truths.push(0);
                    continue;
                }
                Column::Is(expr, value) => encoding.encoder.is(expr, value),
                Column::Either(a, b) => encoding.encoder.sat.any([truths[a], truths[b]]),
            };
            columns.push(Integer::from_truth(truth).bounded(&mut encoding.encoder.sat));
            truths.push(truth);
        }
        encoding.encoder.sat.post(Self {
            lp: Lp::new(program.clone(), tuning),
            tuning,
            pseudocosts: vec![Default::default(); columns.len()],
            columns,
            cost,
            branch: None,
            applied: (0, 0),
            status: Status::Unfinished,
        });
    }

    fn bounds(&self, column: usize, trail: &Trail) -> (i64, i64) {
        let own = self.columns[column];
        (trail.lower(own) as i64, trail.upper(own) as i64)
    }

    fn apply_certificate(&mut self, trail: &mut Trail) -> Inference {
        let certificate = self.lp.certificate();
        let weighted = certificate
            .terms
            .iter()
            .map(|&(weight, column)| (weight, self.columns[column]));
        let mut most = certificate.most;
        let mut terms = Vec::with_capacity(certificate.terms.len() + 1);
        let mut cost_weight = -certificate.cost_weight;
        for (weight, term) in weighted {
            // The cost may be a column itself.
            if term.var == self.cost.var || term.var == -self.cost.var {
                let sign = if term.var == self.cost.var { 1 } else { -1 };
                cost_weight += sign * weight;
                most -= weight * (term.offset - sign * self.cost.offset);
            } else {
                most -= weight * term.offset;
                terms.push(if weight > 0 {
                    (weight, term.var)
                } else {
                    (-weight, -term.var)
                });
            }
        }
        most -= cost_weight * self.cost.offset;
        if cost_weight != 0 {
            terms.push((
                cost_weight.abs(),
                if cost_weight > 0 {
                    self.cost.var
                } else {
                    -self.cost.var
                },
            ));
        }
        trail.apply_inequality(&terms, most)
    }

    fn learn(&mut self, fractional: Fractional, is_up: bool, rise: f64) {
        let own = &mut self.pseudocosts[fractional.column][usize::from(is_up)];
        own.total += rise.max(0.0) / fractional.distances()[usize::from(is_up)];
        own.count += 1;
    }

    /// The open columns whose values are no integers. Those that stand for two others come first.
    fn fractionals(&self, trail: &Trail) -> Vec<Fractional> {
        let mut plain = Vec::new();
        let mut pairs = Vec::new();
        for (column, &kind) in self.lp.program.columns.iter().enumerate() {
            let (value, list) = match kind {
                Column::Either(a, b) => (self.lp.value(a) + self.lp.value(b), &mut pairs),
                _ => (self.lp.value(column), &mut plain),
            };
            if (value - value.round()).abs() > INTEGRAL {
                let (low, high) = self.bounds(column, trail);
                if (low as f64) < value && value < high as f64 {
                    list.push(Fractional { column, value });
                }
            }
        }
        if pairs.is_empty() { plain } else { pairs }
    }

    /// Strong branching: measures both sides of a column.
    fn measure(&mut self, fractional: Fractional, trail: &Trail) {
        let cost = self.lp.cost();
        let gap = trail.upper(self.cost) as f64 + 1.0 - cost;
        let (low, high) = self.bounds(fractional.column, trail);
        for (is_up, bounds) in [
            (false, (low, fractional.value.floor() as i64)),
            (true, (fractional.value.ceil() as i64, high)),
        ] {
            let changes = match self.lp.program.columns[fractional.column] {
                Column::Either(a, b) if !is_up => vec![(a, (0, 0)), (b, (0, 0))],
                Column::Either(..) => continue,
                _ => vec![(fractional.column, bounds)],
            };
            let rise = self.lp.trial(&changes, self.tuning.trial_work) - cost;
            self.learn(fractional, is_up, rise.min(gap));
        }
    }

    /// The product of what each side is expected to add to the cost.
    fn score(&self, fractional: Fractional, usual: f64) -> f64 {
        let sides = self.pseudocosts[fractional.column]
            .iter()
            .zip(fractional.distances());
        let rise = |(own, distance): (&Pseudocost, f64)| {
            let rate = if own.count > 0 {
                own.total / f64::from(own.count)
            } else {
                usual
            };
            (rate * distance).max(1e-3 * usual * distance)
        };
        sides.map(rise).product()
    }

    /// The mean pseudocost of some columns, which stands in where one is unknown.
    fn usual_rate(&self, fractionals: &[Fractional]) -> f64 {
        let known = fractionals
            .iter()
            .flat_map(|own| self.pseudocosts[own.column])
            .filter(|own| own.count > 0);
        let (total, count) = known.fold((1e-3, 1.0), |(total, count), own| {
            (total + own.total / f64::from(own.count), count + 1.0)
        });
        total / count
    }

    /// Follows a solution in integers, by the open column with the greatest value.
    fn follow(&self, trail: &Trail) -> Option<Fact> {
        let mut fact = None;
        for (column, &own) in self.columns.iter().enumerate() {
            let (low, high) = self.bounds(column, trail);
            if low == high || matches!(self.lp.program.columns[column], Column::Either(..)) {
                continue;
            }
            let value = (self.lp.value(column).round() as i64).clamp(low, high);
            if value > low {
                return Some(own.at_least(value.into()));
            }
            // A wide column is left at its least, which takes no new literal.
            if high == low + 1 {
                fact = fact.or(Some(own.at_most(low.into())));
            }
        }
        fact
    }
}

impl ExplainingPropagator for Relaxed {
    fn watched(&self) -> Vec<Watched> {
        self.columns
            .iter()
            .chain([&self.cost])
            .map(|own| Watched::Bounds(own.var))
            .collect()
    }

    fn pace(&self) -> Pace {
        Pace::Last
    }

    fn propagate(&mut self, trail: &mut Trail) -> Inference {
        let work = self.lp.work();
        let pivots = self.lp.pivots();
        for column in 0..self.columns.len() {
            self.lp.set_bounds(column, self.bounds(column, trail));
        }
        let most = trail.upper(self.cost);
        let allowed = if trail.level() == 0 {
            self.tuning.root_work
        } else {
            self.tuning.node_work
        };
        self.status = self.lp.solve(allowed, most as f64);
        if let Some((fractional, is_up, before)) = self.branch.take() {
            let after = if self.status == Status::Infeasible {
                f64::INFINITY
            } else {
                self.lp.cost()
            };
            self.learn(fractional, is_up, after.min(most as f64 + 1.0) - before);
        }
        let is_known = self.lp.pivots() == pivots
            && self.status == Status::Optimal
            && self.applied == (trail.lower(self.cost), most)
            && self.lp.cost() <= trail.lower(self.cost) as f64 + 0.5;
        let inference = if is_known {
            Ok(())
        } else {
            self.apply_certificate(trail)
        };
        self.applied = (trail.lower(self.cost), most);
        trail.work += self.lp.work() - work + self.columns.len() as u64 / 2;
        inference
    }

    fn advice(&mut self, trail: &mut Trail) -> Option<Fact> {
        self.branch = None;
        trail.work += self.columns.len() as u64 / 2;
        let mut fractionals = self.fractionals(trail);
        if fractionals.is_empty() {
            return self.follow(trail);
        }
        let usual = self.usual_rate(&fractionals);
        fractionals.sort_by(|&a, &b| self.score(b, usual).total_cmp(&self.score(a, usual)));
        fractionals.truncate(self.tuning.most_trials);
        let work = self.lp.work();
        for &own in &fractionals {
            if self.status == Status::Optimal
                && self.pseudocosts[own.column][0].count < self.tuning.reliable_count
            {
                self.measure(own, trail);
            }
        }
        trail.work += self.lp.work() - work;
        let best = fractionals
            .into_iter()
            .max_by(|&a, &b| self.score(a, usual).total_cmp(&self.score(b, usual)))?;
        let is_up = best.distances()[0] > self.tuning.rounds_up_from;
        self.branch = Some((best, is_up, self.lp.cost()));
        let column = self.columns[best.column];
        Some(if is_up {
            column.at_least(best.value.ceil() as Wide)
        } else {
            column.at_most(best.value.floor() as Wide)
        })
    }
}
