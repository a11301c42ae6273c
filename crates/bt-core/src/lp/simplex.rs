//! The dual simplex method for bounded columns, on a dense inverse of the basis.
//!
//! It picks the leaving variable by steepest edge and the entering one by the bound-flipping ratio
//! test. Every column has two bounds, so any basis can be made dual feasible by moving columns to
//! the right one. That lets it go on from its last basis, whatever the search has done since.

/// A value this far past a bound still counts as within it.
const FEASIBLE: f64 = 1e-7;
/// A reduced cost this small may have either sign.
const OPTIMAL: f64 = 1e-9;
/// A smaller entry is never a pivot.
const PIVOT: f64 = 1e-7;
/// A smaller entry is rounding error.
const NOISE: f64 = 1e-12;
/// The position of a variable that is not in the basis.
const NONBASIC: usize = usize::MAX;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Status {
    Optimal,
    Infeasible,
    /// The work ran out. The duals still give a bound.
    Unfinished,
}

/// A column, or the slack of a row.
#[derive(Clone, Copy)]
struct Variable {
    low: f64,
    high: f64,
    value: f64,
    reduced_cost: f64,
    position: usize,
}

/// One position of the basis.
#[derive(Clone)]
struct Position {
    variable: usize,
    /// Its row of the inverse, and the square of that row's length.
    inverse: Vec<f64>,
    norm: f64,
}

/// The rows `entries + slack = total`, by row and by column.
#[derive(Default)]
pub(super) struct Matrix {
    rows: Vec<(Vec<(u32, f64)>, f64)>,
    columns: Vec<Vec<(u32, f64)>>,
    costs: Vec<f64>,
}

/// All that a pivot changes.
#[derive(Clone, Default)]
pub(super) struct Basis {
    /// The columns, and then the slacks.
    variables: Vec<Variable>,
    positions: Vec<Position>,
    pivots_since_inversion: usize,
}

#[derive(Default)]
pub(super) struct Simplex {
    matrix: Matrix,
    pub basis: Basis,
    /// After `Infeasible`: the multiples of the rows that show it.
    pub ray: Vec<f64>,
    /// By variable: its entry in the pivot row. It is 0 but for those `touched`.
    pivot_row: Vec<f64>,
    touched: Vec<usize>,
    /// By row: what nonbasic variables have added to it since the basic ones last made up for that.
    shift: Vec<f64>,
    pub pivots: u64,
    /// Arithmetic operations done.
    pub operations: u64,
}

/// Takes `multiple` times `other` from `row`, and gives the inner product that they had. Several
/// sums let the compiler use vectors.
fn subtract_multiple(row: &mut [f64], multiple: f64, other: &[f64]) -> f64 {
    let mut sums = [0.0; 8];
    let mut step = |own: &mut [f64], other: &[f64]| {
        for ((own, other), sum) in own.iter_mut().zip(other).zip(&mut sums) {
            *sum += *own * other;
            *own -= multiple * other;
        }
    };
    let ((chunks, rest), (other_chunks, other_rest)) =
        (row.as_chunks_mut::<8>(), other.as_chunks::<8>());
    for (own, other) in chunks.iter_mut().zip(other_chunks) {
        step(own, other);
    }
    step(rest, other_rest);
    sums.iter().sum()
}

impl Simplex {
    pub fn new(costs: Vec<f64>) -> Self {
        let variable = |&reduced_cost| Variable {
            low: 0.0,
            high: 0.0,
            value: 0.0,
            reduced_cost,
            position: NONBASIC,
        };
        Self {
            basis: Basis {
                variables: costs.iter().map(variable).collect(),
                ..Basis::default()
            },
            pivot_row: vec![0.0; costs.len()],
            matrix: Matrix {
                rows: Vec::new(),
                columns: vec![Vec::new(); costs.len()],
                costs,
            },
            ..Self::default()
        }
    }

    fn width(&self) -> usize {
        self.matrix.costs.len()
    }

    #[inline]
    pub fn value(&self, column: usize) -> f64 {
        self.basis.variables[column].value
    }

    pub fn cost(&self) -> f64 {
        self.matrix
            .costs
            .iter()
            .zip(&self.basis.variables)
            .map(|(cost, own)| cost * own.value)
            .sum()
    }

    /// The multiple of a row in the bound on the cost.
    pub fn dual(&self, row: usize) -> f64 {
        self.basis.variables[self.width() + row].reduced_cost
    }

    /// Whether the solution would be the same without this row.
    pub fn is_loose(&self, row: usize) -> bool {
        self.basis.variables[self.width() + row].position != NONBASIC
    }

    /// The multiples of the rows that isolate `column`, if it is in the basis.
    pub fn tableau_row(&self, column: usize) -> Option<&[f64]> {
        Some(
            &self
                .basis
                .positions
                .get(self.basis.variables[column].position)?
                .inverse,
        )
    }

    #[inline]
    pub fn set_bounds(&mut self, column: usize, low: f64, high: f64) {
        let own = &mut self.basis.variables[column];
        own.low = low;
        own.high = high;
        if own.position == NONBASIC {
            let prefers_high =
                own.reduced_cost < -OPTIMAL || own.reduced_cost <= OPTIMAL && own.value >= high;
            self.move_nonbasic(column, if prefers_high { high } else { low });
        }
    }

    #[inline]
    fn move_nonbasic(&mut self, column: usize, to: f64) {
        let change = to - std::mem::replace(&mut self.basis.variables[column].value, to);
        if change != 0.0 {
            for &(row, entry) in &self.matrix.columns[column] {
                self.shift[row as usize] += entry * change;
            }
        }
    }

    /// Lets the basic variables make up for the moves of the others.
    fn settle(&mut self) {
        let shifts: Vec<_> = self
            .shift
            .iter()
            .copied()
            .enumerate()
            .filter(|&(_, shift)| shift != 0.0)
            .collect();
        if shifts.is_empty() {
            return;
        }
        self.shift.fill(0.0);
        for position in &self.basis.positions {
            let change: f64 = shifts
                .iter()
                .map(|&(row, shift)| position.inverse[row] * shift)
                .sum();
            self.basis.variables[position.variable].value -= change;
        }
        self.operations += (shifts.len() * self.shift.len()) as u64;
    }

    /// Adds a row, with its slack in the basis.
    pub fn add_row(&mut self, entries: Vec<(u32, f64)>, total: f64, is_equation: bool) {
        self.settle();
        let Basis {
            variables,
            positions,
            ..
        } = &mut self.basis;
        let row = positions.len();
        let mut inverse = vec![0.0; row];
        let mut value = total;
        for &(column, entry) in &entries {
            self.matrix.columns[column as usize].push((row as u32, entry));
            value -= entry * variables[column as usize].value;
            if let Some(position) = positions.get(variables[column as usize].position) {
                self.operations += row as u64 / 2;
                for (own, other) in inverse.iter_mut().zip(&position.inverse) {
                    *own -= entry * other;
                }
            }
        }
        inverse.push(1.0);
        for position in positions.iter_mut() {
            position.inverse.push(0.0);
        }
        let norm = inverse.iter().map(|entry| entry * entry).sum();
        positions.push(Position {
            variable: variables.len(),
            inverse,
            norm,
        });
        let high = if is_equation { 0.0 } else { f64::INFINITY };
        variables.push(Variable {
            low: 0.0,
            high,
            value,
            reduced_cost: 0.0,
            position: row,
        });
        self.operations += (4 * row + entries.len()) as u64;
        self.matrix.rows.push((entries, total));
        self.pivot_row.push(0.0);
        self.shift.push(0.0);
    }

    /// Drops the rows that are not to be `kept`, all of which are loose.
    pub fn retain_rows(&mut self, kept: &[bool]) {
        fn retain<T>(items: &mut Vec<T>, skipped: usize, kept: &[bool]) {
            let mut flags = std::iter::repeat_n(&true, skipped).chain(kept);
            items.retain(|_| flags.next() == Some(&true));
        }
        self.settle();
        let width = self.width();
        let Basis {
            variables,
            positions,
            ..
        } = &mut self.basis;
        retain(variables, width, kept);
        let mut moved: Vec<_> = positions.drain(..).map(Some).collect();
        for (variable, own) in variables.iter_mut().enumerate() {
            if let Some(mut position) = moved.get_mut(own.position).and_then(Option::take) {
                retain(&mut position.inverse, 0, kept);
                own.position = positions.len();
                positions.push(Position {
                    variable,
                    ..position
                });
            }
        }
        retain(&mut self.matrix.rows, 0, kept);
        self.shift.truncate(positions.len());
        self.pivot_row.truncate(variables.len());
        for column in &mut self.matrix.columns {
            column.clear();
        }
        for (row, (entries, _)) in (0..).zip(&self.matrix.rows) {
            for &(column, entry) in entries {
                self.matrix.columns[column as usize].push((row, entry));
            }
        }
        self.operations += (2 * kept.len() * kept.len() + width) as u64;
    }

    /// Pivots until the solution is optimal, or `operations` have been done in all.
    pub fn solve(&mut self, operations: u64) -> Status {
        loop {
            if self.basis.pivots_since_inversion > 4 * self.shift.len() + 400 {
                self.invert();
            }
            self.settle();
            let Some((leaving, excess)) = self.most_infeasible() else {
                return Status::Optimal;
            };
            if self.operations >= operations {
                return Status::Unfinished;
            }
            self.compute_pivot_row(leaving);
            let entering = self.ratio_test(excess);
            if let Some(entering) = entering {
                self.pivot(leaving, entering, excess > 0.0);
            }
            for variable in self.touched.drain(..) {
                self.pivot_row[variable] = 0.0;
            }
            if entering.is_none() {
                self.ray = self.basis.positions[leaving]
                    .inverse
                    .iter()
                    .map(|entry| -excess.signum() * entry)
                    .collect();
                return Status::Infeasible;
            }
        }
    }

    /// A position whose variable is out of bounds, and by how much it is too high.
    fn most_infeasible(&mut self) -> Option<(usize, f64)> {
        let mut worst = None;
        let mut steepest = 0.0;
        for (at, position) in self.basis.positions.iter().enumerate() {
            let own = &self.basis.variables[position.variable];
            let excess = own.value - own.value.max(own.low).min(own.high);
            if excess.abs() > FEASIBLE && excess * excess > steepest * position.norm {
                steepest = excess * excess / position.norm;
                worst = Some((at, excess));
            }
        }
        self.operations += 2 * self.shift.len() as u64;
        worst
    }

    fn compute_pivot_row(&mut self, leaving: usize) {
        let width = self.width();
        for (row, &multiple) in self.basis.positions[leaving].inverse.iter().enumerate() {
            if multiple.abs() < NOISE {
                continue;
            }
            self.pivot_row[width + row] = multiple;
            self.touched.push(width + row);
            let entries = &self.matrix.rows[row].0;
            for &(column, entry) in entries {
                let sum = &mut self.pivot_row[column as usize];
                if *sum == 0.0 {
                    self.touched.push(column as usize);
                }
                // A sum that cancels must not look untouched.
                *sum = Some(*sum + multiple * entry)
                    .filter(|&sum| sum != 0.0)
                    .unwrap_or(f64::MIN_POSITIVE);
            }
            self.operations += 2 * entries.len() as u64;
        }
    }

    /// The entering variable; `None` if no move can remove the `excess`. Those whose whole range is
    /// not enough are flipped to their other bound on the way.
    fn ratio_test(&mut self, excess: f64) -> Option<usize> {
        let mut candidates = Vec::new();
        for &variable in &self.touched {
            let own = &self.basis.variables[variable];
            let direction = if own.value == own.low { 1.0 } else { -1.0 };
            let rate = direction * excess.signum() * self.pivot_row[variable];
            if own.position == NONBASIC && own.low < own.high && rate > PIVOT {
                candidates.push((
                    (direction * own.reduced_cost).max(0.0) / rate,
                    rate,
                    variable,
                ));
            }
        }
        self.operations += 5 * self.touched.len() as u64;
        let mut left = excess.abs();
        let mut flipped = Vec::new();
        let entering = loop {
            // Harris's rule: of those that are nearly the first, the one with the largest pivot.
            let first = candidates
                .iter()
                .map(|&(ratio, rate, _)| ratio + OPTIMAL / rate)
                .min_by(f64::total_cmp)?;
            let near = (0..candidates.len()).filter(|&at| candidates[at].0 <= first);
            let best = near.max_by(|&a, &b| candidates[a].1.total_cmp(&candidates[b].1))?;
            self.operations += 2 * candidates.len() as u64;
            let (_, rate, variable) = candidates.swap_remove(best);
            let own = &self.basis.variables[variable];
            left -= rate * (own.high - own.low);
            if left <= FEASIBLE {
                break variable;
            }
            flipped.push((
                variable,
                if own.value == own.low {
                    own.high
                } else {
                    own.low
                },
            ));
        };
        for (column, bound) in flipped {
            self.move_nonbasic(column, bound);
        }
        self.settle();
        Some(entering)
    }

    /// The inverse times the column of `variable`.
    fn transformed(&mut self, variable: usize) -> Vec<f64> {
        let slack = [(variable.wrapping_sub(self.width()) as u32, 1.0)];
        let entries = self
            .matrix
            .columns
            .get(variable)
            .map_or(&slack[..], |entries| entries);
        self.operations += (2 * entries.len() * self.shift.len()) as u64;
        let product = |position: &Position| {
            entries
                .iter()
                .map(|&(row, entry)| position.inverse[row as usize] * entry)
                .sum()
        };
        self.basis.positions.iter().map(product).collect()
    }

    fn pivot(&mut self, leaving: usize, entering: usize, is_too_high: bool) {
        let column = self.transformed(entering);
        let Basis {
            variables,
            positions,
            ..
        } = &mut self.basis;
        let dual_step = variables[entering].reduced_cost / self.pivot_row[entering];
        for &variable in &self.touched {
            if variables[variable].position == NONBASIC {
                variables[variable].reduced_cost -= dual_step * self.pivot_row[variable];
            }
        }
        let old = positions[leaving].variable;
        let bound = if is_too_high {
            variables[old].high
        } else {
            variables[old].low
        };
        let step = (variables[old].value - bound) / column[leaving];
        for (position, entry) in positions.iter().zip(&column) {
            variables[position.variable].value -= step * entry;
        }
        variables[entering].value += step;
        variables[entering].reduced_cost = 0.0;
        variables[old].value = bound;
        variables[old].reduced_cost = -dual_step;
        self.pivots += 1;
        self.basis.pivots_since_inversion += 1;
        self.exchange(leaving, entering, &column);
    }

    /// Puts `entering`, whose transformed `column` is given, in the position `leaving`.
    fn exchange(&mut self, leaving: usize, entering: usize, column: &[f64]) {
        let Basis {
            variables,
            positions,
            ..
        } = &mut self.basis;
        variables[positions[leaving].variable].position = NONBASIC;
        variables[entering].position = leaving;
        let own = &mut positions[leaving];
        own.variable = entering;
        let mut entries = Vec::new();
        for (row, entry) in own.inverse.iter_mut().enumerate() {
            *entry = if entry.abs() < NOISE {
                0.0
            } else {
                *entry / column[leaving]
            };
            if *entry != 0.0 {
                entries.push((row, *entry));
            }
        }
        let norm: f64 = entries.iter().map(|(_, entry)| entry * entry).sum();
        own.norm = norm;
        // Going through a whole row in order is quicker than picking out many of its entries.
        let whole = (4 * entries.len() > column.len()).then(|| own.inverse.clone());
        for (at, (position, &multiple)) in positions.iter_mut().zip(column).enumerate() {
            if at == leaving || multiple.abs() < NOISE {
                continue;
            }
            let mut product = 0.0;
            if let Some(whole) = &whole {
                product = subtract_multiple(&mut position.inverse, multiple, whole);
            } else {
                for &(row, entry) in &entries {
                    product += position.inverse[row] * entry;
                    position.inverse[row] -= multiple * entry;
                }
            }
            position.norm =
                (position.norm + multiple * (multiple * norm - 2.0 * product)).max(1e-4);
            self.operations += entries.len() as u64;
        }
        self.operations += 4 * column.len() as u64;
    }

    /// Works out the inverse, the values and the reduced costs afresh, to be rid of rounding
    /// errors.
    pub fn invert(&mut self) {
        let width = self.width();
        let height = self.shift.len();
        let was_basic: Vec<_> = self
            .basis
            .variables
            .iter()
            .map(|own| own.position != NONBASIC)
            .collect();
        for (variable, own) in self.basis.variables.iter_mut().enumerate() {
            own.position = variable.checked_sub(width).unwrap_or(NONBASIC);
        }
        for (row, position) in self.basis.positions.iter_mut().enumerate() {
            position.inverse.fill(0.0);
            position.inverse[row] = 1.0;
            position.variable = width + row;
            position.norm = 1.0;
        }
        for entering in (0..width).filter(|&column| was_basic[column]) {
            let column = self.transformed(entering);
            let is_free = |&at: &usize| {
                !was_basic[self.basis.positions[at].variable] && column[at].abs() > PIVOT
            };
            if let Some(leaving) = (0..height)
                .filter(is_free)
                .max_by(|&a, &b| column[a].abs().total_cmp(&column[b].abs()))
            {
                self.exchange(leaving, entering, &column);
            }
        }
        let mut duals = vec![0.0; height];
        for position in &self.basis.positions {
            let cost = self
                .matrix
                .costs
                .get(position.variable)
                .copied()
                .unwrap_or(0.0);
            for (dual, entry) in duals.iter_mut().zip(&position.inverse) {
                *dual -= cost * entry;
            }
        }
        for (row, &dual) in duals.iter().enumerate() {
            self.basis.variables[width + row].reduced_cost = dual;
            self.basis.variables[width + row].value = 0.0;
            self.shift[row] = -self.matrix.rows[row].1;
        }
        for column in 0..width {
            let priced: f64 = self.matrix.columns[column]
                .iter()
                .map(|&(row, entry)| duals[row as usize] * entry)
                .sum();
            let own = &mut self.basis.variables[column];
            own.reduced_cost = self.matrix.costs[column] + priced;
            own.value = 0.0;
            let (low, high) = (own.low, own.high);
            self.set_bounds(column, low, high);
        }
        self.operations += (height * height + 4 * width) as u64;
        self.basis.pivots_since_inversion = 0;
    }
}
