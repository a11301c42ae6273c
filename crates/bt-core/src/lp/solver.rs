//! Solving a program under changing bounds, and turning the result into an exact inequality.
//!
//! A row joins the simplex method only once a solution breaks it, and leaves when it has long been
//! loose.

use std::sync::Arc;

use super::program::{Program, Row};
use super::simplex::Simplex;
pub(crate) use super::simplex::Status;
use super::{rounding, subtours};
use crate::tuning::RelaxationTuning;

/// The largest multiple of a row. Times a weight, a value and the number of terms, it fits in 128
/// bits.
const LARGEST_MULTIPLE: f64 = (1u64 << 36) as f64;

/// A row that is broken by less, for its largest weight, is left out.
const TOLERANCE: f64 = 1e-5;

/// An inequality that every solution keeps: `terms - cost_weight * cost <= most`.
pub(crate) struct Certificate {
    pub terms: Vec<(i128, usize)>,
    pub cost_weight: i128,
    pub most: i128,
}

impl Certificate {
    /// The least cost that it allows within `bounds`, by column; `i128::MAX` if it allows nothing.
    pub fn least_cost(&self, bounds: &[(i64, i64)]) -> i128 {
        let least_of = |&(weight, column): &(i128, usize)| {
            weight
                * i128::from(if weight > 0 {
                    bounds[column].0
                } else {
                    bounds[column].1
                })
        };
        let excess = self.terms.iter().map(least_of).sum::<i128>() - self.most;
        match self.cost_weight {
            0 if excess > 0 => i128::MAX,
            0 => i128::MIN,
            weight => -(-excess).div_euclid(weight),
        }
    }
}

struct Pooled {
    row: Row,
    /// What the simplex method has it divided by.
    scale: f64,
    is_active: bool,
    /// The solutions in a row in which it has been loose.
    idle: u32,
}

pub(crate) struct Lp {
    pub program: Arc<Program>,
    tuning: &'static RelaxationTuning,
    simplex: Simplex,
    pool: Vec<Pooled>,
    /// The places in the pool of the simplex method's rows.
    active: Vec<usize>,
    cost_scale: f64,
    status: Status,
}

fn scale_of(row: &Row) -> f64 {
    row.terms
        .iter()
        .map(|&(weight, _)| weight.abs())
        .max()
        .unwrap_or(1) as f64
}

impl Pooled {
    fn new(row: Row) -> Self {
        Self {
            scale: scale_of(&row),
            row,
            is_active: false,
            idle: 0,
        }
    }
}

impl Lp {
    pub fn new(program: Arc<Program>, tuning: &'static RelaxationTuning) -> Self {
        let cost_scale = program.cost.as_ref().map_or(1.0, scale_of);
        let mut costs = vec![0.0; program.columns.len()];
        for &(weight, column) in program.cost.iter().flat_map(|cost| &cost.terms) {
            costs[column as usize] = weight as f64 / cost_scale;
        }
        for (column, cost) in costs.iter_mut().enumerate() {
            // Costs that are slightly uneven keep the method from stalling on ties.
            let (low, high) = program.bounds[column];
            let jitter = 1.0 + (column as f64 * 0.618_033_988_75).fract();
            *cost += jitter * 1e-7_f64.max(1e-5 / cost_scale) / (high.abs_diff(low) as f64 + 1.0);
        }
        let mut own = Self {
            simplex: Simplex::new(costs),
            pool: program.rows.iter().cloned().map(Pooled::new).collect(),
            active: Vec::new(),
            program: program.clone(),
            tuning,
            cost_scale,
            status: Status::Unfinished,
        };
        for (column, &bounds) in program.bounds.iter().enumerate() {
            own.set_bounds(column, bounds);
        }
        own
    }

    #[inline]
    pub fn set_bounds(&mut self, column: usize, (low, high): (i64, i64)) {
        self.simplex.set_bounds(column, low as f64, high as f64);
    }

    #[inline]
    pub fn value(&self, column: usize) -> f64 {
        self.simplex.value(column)
    }

    /// About the cost of the last solution.
    pub fn cost(&self) -> f64 {
        self.simplex.cost() * self.cost_scale
            - self
                .program
                .cost
                .as_ref()
                .map_or(0.0, |cost| cost.most as f64)
    }

    /// All its work so far, in the units of the search's budget.
    pub fn work(&self) -> u64 {
        self.simplex.operations / self.tuning.operations_per_work
    }

    pub fn pivots(&self) -> u64 {
        self.simplex.pivots
    }

    /// Solves for up to `work`. It may leave off once the cost is above `cutoff`.
    pub fn solve(&mut self, work: u64, cutoff: f64) -> Status {
        let deadline = self.simplex.operations + work * self.tuning.operations_per_work;
        self.drop_idle_rows();
        loop {
            self.status = self.simplex.solve(deadline);
            self.simplex.operations += 2 * self.program.columns.len() as u64;
            if self.status != Status::Optimal
                || self.cost() > cutoff + 1.0
                || !self.add_broken_rows()
            {
                return self.status;
            }
        }
    }

    /// The cost, after at most `work`, if some columns had other bounds. Nothing is changed.
    pub fn trial(&mut self, changes: &[(usize, (i64, i64))], work: u64) -> f64 {
        let basis = self.simplex.basis.clone();
        self.simplex.operations +=
            (self.active.len().pow(2) / 2 + 4 * self.program.columns.len()) as u64;
        for &(column, bounds) in changes {
            self.set_bounds(column, bounds);
        }
        let status = self
            .simplex
            .solve(self.simplex.operations + work * self.tuning.operations_per_work);
        let cost = if status == Status::Infeasible {
            f64::INFINITY
        } else {
            self.cost()
        };
        self.simplex.basis = basis;
        cost
    }

    fn drop_idle_rows(&mut self) {
        let mut kept = Vec::with_capacity(self.active.len());
        for (row, &place) in self.active.iter().enumerate() {
            let own = &mut self.pool[place];
            own.idle = if self.simplex.is_loose(row) && !own.row.is_equation {
                own.idle + 1
            } else {
                0
            };
            kept.push(own.idle < self.tuning.most_idle_solutions);
        }
        // Dropping takes a pass over the whole inverse, so it waits until many rows can go.
        if kept.iter().filter(|&&is_kept| !is_kept).count() > self.active.len() / 4 {
            self.simplex.retain_rows(&kept);
            for (&place, &is_kept) in self.active.iter().zip(&kept) {
                self.pool[place].is_active = is_kept;
            }
            self.active.retain(|&place| self.pool[place].is_active);
        }
    }

    /// Activates the rows that the solution breaks most, and says whether there were any.
    fn add_broken_rows(&mut self) -> bool {
        let mut broken = self.broken_from(0);
        if broken.is_empty() {
            let known = self.pool.len();
            for tour in &self.program.tours {
                let mut operations = 0;
                let rows = subtours::broken_rows(
                    tour,
                    |column| self.simplex.value(column),
                    &mut operations,
                );
                self.simplex.operations += operations;
                self.pool.extend(rows.into_iter().map(Pooled::new));
            }
            broken = self.broken_from(known);
        }
        broken.sort_by(|a, b| b.0.total_cmp(&a.0));
        let room = self.tuning.most_rows.saturating_sub(self.active.len());
        broken.truncate(room.min(self.tuning.rows_per_round + self.active.len() / 4));
        for &(_, place) in &broken {
            let own = &mut self.pool[place];
            let entries = own
                .row
                .terms
                .iter()
                .map(|&(weight, column)| (column, weight as f64 / own.scale));
            self.simplex.add_row(
                entries.collect(),
                own.row.most as f64 / own.scale,
                own.row.is_equation,
            );
            own.is_active = true;
            own.idle = 0;
            self.active.push(place);
        }
        !broken.is_empty()
    }

    /// The inactive rows from `start` on that the solution breaks, each after how badly.
    fn broken_from(&mut self, start: usize) -> Vec<(f64, usize)> {
        let mut broken = Vec::new();
        for (place, own) in self
            .pool
            .iter()
            .enumerate()
            .skip(start)
            .filter(|(_, own)| !own.is_active)
        {
            let term = |&(weight, column): &(i64, u32)| {
                weight as f64 * self.simplex.value(column as usize)
            };
            let excess =
                (own.row.terms.iter().map(term).sum::<f64>() - own.row.most as f64) / own.scale;
            let excess = if own.row.is_equation {
                excess.abs()
            } else {
                excess
            };
            if excess > TOLERANCE {
                broken.push((
                    if own.row.is_equation {
                        f64::MAX
                    } else {
                        excess
                    },
                    place,
                ));
            }
            self.simplex.operations += 4 + own.row.terms.len() as u64;
        }
        broken
    }

    /// Adds the cuts that the last solution breaks most, and says whether there were any. They rest
    /// on the program's own bounds.
    pub fn add_cuts(&mut self) -> bool {
        let value = |column: usize| self.simplex.value(column);
        let is_fractional = |column: usize| (value(column) - value(column).round()).abs() > 0.02;
        let rows: Vec<_> = self.active.iter().map(|&place| &self.pool[place]).collect();
        let mut sums = Vec::new();
        for column in (0..self.program.columns.len()).filter(|&column| is_fractional(column)) {
            let entries = self
                .simplex
                .tableau_row(column)
                .unwrap_or_default()
                .iter()
                .zip(&rows);
            let multiple = |(entry, own): (&f64, &&'_ Pooled)| {
                (entry / own.scale * LARGEST_MULTIPLE)
                    .round()
                    .clamp(-1e13, 1e13) as i128
            };
            let multiples = entries
                .map(multiple)
                .zip(&rows)
                .filter(|&(multiple, _)| multiple.abs() > 16);
            sums.push((
                multiples
                    .map(|(multiple, own)| (multiple, &own.row))
                    .collect(),
                LARGEST_MULTIPLE as i128,
            ));
        }
        sums.sort_by_key(|(multiples, _): &(Vec<_>, _)| multiples.len());
        sums.truncate(2 * self.tuning.cuts_per_round);
        for own in (0..rows.len())
            .filter(|&row| !self.simplex.is_loose(row))
            .map(|row| rows[row])
        {
            let fractional =
                own.row.terms.iter().filter(|&&(weight, column)| {
                    weight.abs() > 1 && is_fractional(column as usize)
                });
            sums.extend(
                fractional
                    .take(3)
                    .map(|&(weight, _)| (vec![(1, &own.row)], weight.abs().into())),
            );
        }
        let mut cuts = Vec::new();
        let mut operations = 0;
        for (multiples, divisor) in sums {
            operations += 100
                * multiples
                    .iter()
                    .map(|(_, row)| row.terms.len() as u64)
                    .sum::<u64>();
            if let Some(cut) = rounding::cut(&self.program, &multiples, divisor, value) {
                let excess = cut
                    .terms
                    .iter()
                    .map(|&(weight, column)| weight as f64 * value(column as usize))
                    .sum::<f64>()
                    - cut.most as f64;
                let length = cut
                    .terms
                    .iter()
                    .map(|&(weight, _)| (weight as f64) * weight as f64)
                    .sum::<f64>()
                    .sqrt();
                if excess > 10.0 * TOLERANCE * length
                    && (1..=self.tuning.longest_cut).contains(&cut.terms.len())
                {
                    cuts.push((excess / length, cut));
                }
            }
        }
        self.simplex.operations += operations;
        cuts.sort_by(|a, b| b.0.total_cmp(&a.0));
        cuts.dedup_by(|a, b| a.1 == b.1);
        cuts.truncate(self.tuning.cuts_per_round);
        let has_any = !cuts.is_empty();
        self.pool
            .extend(cuts.into_iter().map(|(_, cut)| Pooled::new(cut)));
        has_any
    }

    /// The rows that it has found, and that the last solution rests on.
    pub fn binding_cuts(&self) -> Vec<Row> {
        let binding = self.active.iter().enumerate().filter(|&(row, &place)| {
            place >= self.program.rows.len() && !self.simplex.is_loose(row)
        });
        binding
            .map(|(_, &place)| self.pool[place].row.clone())
            .collect()
    }

    /// What the last solution shows, as an exact sum of multiples of the rows.
    pub fn certificate(&mut self) -> Certificate {
        let is_infeasible = self.status == Status::Infeasible;
        let mut multiples = Vec::new();
        for (row, &place) in self.active.iter().enumerate() {
            let own = &self.pool[place];
            let dual = if is_infeasible {
                self.simplex.ray[row]
            } else {
                self.simplex.dual(row) * self.cost_scale
            };
            if dual.is_finite() && (dual > 0.0 || own.row.is_equation) {
                multiples.push((dual / own.scale, &own.row));
            }
        }
        let least = if is_infeasible {
            f64::MIN_POSITIVE
        } else {
            1.0
        };
        let largest = multiples
            .iter()
            .map(|(multiple, _)| multiple.abs())
            .fold(least, f64::max);
        let scale = if is_infeasible {
            LARGEST_MULTIPLE / largest
        } else {
            (LARGEST_MULTIPLE / largest).floor()
        };
        let cost = self.program.cost.as_ref().filter(|_| !is_infeasible);
        multiples.extend(cost.map(|cost| (1.0, cost)));
        let mut weights = vec![0; self.program.columns.len()];
        let mut most = 0;
        for (multiple, row) in multiples {
            let multiple = i128::from((multiple * scale).round() as i64);
            if multiple != 0 {
                most += multiple * i128::from(row.most);
                for &(weight, column) in &row.terms {
                    weights[column as usize] += multiple * i128::from(weight);
                }
                self.simplex.operations += 2 * row.terms.len() as u64;
            }
        }
        self.simplex.operations += 4 * weights.len() as u64;
        Certificate {
            terms: weights
                .into_iter()
                .zip(0..)
                .filter(|&(weight, _)| weight != 0)
                .collect(),
            cost_weight: cost.map_or(0, |_| scale as i128),
            most,
        }
    }
}
