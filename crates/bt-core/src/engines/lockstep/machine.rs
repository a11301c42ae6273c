//! Sixteen searches that propagate together, a round at a time, with no branch that depends on one.

use std::sync::Arc;

use super::cells::{Cell, Cells};
use super::diagram::Paths;
use super::layout::Layout;
use super::overlaps::PartValues;
use super::vector::{LANES, Lanes, Task, Vector, dispatch};
use crate::options::Options;
use crate::tuning::LockstepTuning;

/// After a round, a bit for each lane in use that needs something done. No lane has two.
#[derive(Clone, Copy)]
pub(super) struct Due {
    pub failed: u16,
    pub solved: u16,
    /// Propagation has nearly ended, and a cell has been chosen to branch on.
    pub stuck: u16,
}

/// The numbers of the lanes that have a bit in `bits`.
pub(super) fn each(mut bits: u16) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        lane
    })
}

#[derive(Clone)]
pub(super) struct Machine {
    pub layout: Arc<Layout>,
    pub tuning: &'static LockstepTuning,
    portable: bool,
    cells: Box<Cells>,
    /// A bit for each lane that has a search.
    pub in_use: u16,
    /// How many values its cells had after the last round.
    sizes: Lanes,
    /// The cell that each stuck lane is to branch on.
    choices: Lanes,
    /// By variable, where there are rules: what its number of values is multiplied by for the
    /// choice.
    pub penalties: Vec<u16>,
    /// By group, the values that are placed; and by cell, its only value.
    placed: Box<Cells>,
    singles: Box<Cells>,
    parts: PartValues,
    pub paths: Paths,
}

impl Machine {
    pub fn new(layout: Arc<Layout>, options: &Options) -> Self {
        Self {
            layout,
            tuning: &options.control.tuning.lockstep,
            portable: options.portable,
            cells: Cells::new(),
            in_use: 0,
            sizes: Lanes::default(),
            choices: Lanes::default(),
            penalties: Vec::new(),
            placed: Cells::new(),
            singles: Cells::new(),
            parts: PartValues::new(),
            paths: Paths::default(),
        }
    }

    /// Gives `lane` a search from `state`, which has the values of each cell.
    pub fn load(&mut self, lane: usize, state: &[u16]) {
        for (cell, &values) in self.cells.0.iter_mut().zip(state) {
            cell.0[lane % LANES] = values;
        }
        self.in_use |= 1 << lane;
        self.sizes.0[lane] = u16::MAX;
    }

    pub fn release(&mut self, lane: usize) {
        self.in_use &= !(1 << lane);
    }

    pub fn state(&self, lane: usize) -> impl Iterator<Item = u16> {
        self.cells.0[..self.layout.start.len()]
            .iter()
            .map(move |cell| cell.0[lane % LANES])
    }

    /// The values of the variables in a lane that is solved.
    pub fn solution(&self, lane: usize) -> impl Iterator<Item = i64> {
        self.state(lane)
            .take(self.layout.vars)
            .map(|bit| self.layout.values.value(bit))
    }

    /// Gives the chosen cell of a stuck lane its first value, and adds the state with its others to
    /// `stack`. It says which cell that is.
    pub fn branch(&mut self, lane: usize, stack: &mut Vec<u16>) -> Cell {
        let cell = self.choices.0[lane];
        let top = stack.len();
        stack.extend(self.state(lane));
        let others = &mut stack[top + usize::from(cell)];
        let first = *others & others.wrapping_neg();
        *others ^= first;
        self.cells.0[usize::from(cell)].0[lane] = first;
        self.sizes.0[lane] = u16::MAX;
        cell
    }

    /// Takes the last state off `stack` into `lane`. False if there is none.
    pub fn resume(&mut self, lane: usize, stack: &mut Vec<u16>) -> bool {
        let Some(top) = stack.len().checked_sub(self.layout.start.len()) else {
            return false;
        };
        self.load(lane, &stack[top..]);
        stack.truncate(top);
        true
    }

    /// Diagrams cost the most, so all else is swept several times before them.
    pub fn sweeps_per_round(&self) -> usize {
        if self.layout.diagrams.is_empty() {
            1
        } else {
            self.tuning.sweeps_before_diagrams
        }
    }

    /// Goes through all but the diagrams. It gives the lanes that have failed, and those in which a
    /// value was not yet placed, as other than 0.
    #[inline(always)]
    fn sweep<V: Vector>(&mut self) -> (V, V) {
        let (layout, cells, placed) = (&*self.layout, &mut *self.cells, &mut *self.placed);
        // The usual sizes each get their own copy of the loops, unrolled.
        let (mut failed, open) = match layout.values.0.len() {
            9 => sweep_groups::<V>(layout, 9, cells, placed),
            16 => sweep_groups::<V>(layout, 16, cells, placed),
            size => sweep_groups::<V>(layout, size, cells, placed),
        };
        for &(cell, _) in &layout.strangers {
            self.singles.set(cell, cells.get::<V>(cell).if_single());
        }
        for (cell, others) in &layout.strangers {
            cells.remove(&[*cell], self.singles.union::<V>(others));
        }
        layout.overlaps.sweep::<V>(cells, &mut self.parts);
        for cage in &layout.cages {
            failed = failed.or(cage.sweep::<V>(cells));
        }
        (failed, open)
    }

    pub fn round(&mut self) -> Due {
        let portable = self.portable;
        dispatch(Round(self), portable)
    }
}

struct Round<'a>(&'a mut Machine);

impl Task for Round<'_> {
    type Output = Due;

    #[inline(always)]
    fn run<V: Vector>(self) -> Due {
        let machine = self.0;
        let (mut failed, mut open) = (V::all(0), V::all(0));
        for _ in 0..machine.sweeps_per_round() {
            let newly_failed;
            (newly_failed, open) = machine.sweep::<V>();
            failed = failed.or(newly_failed);
        }
        let layout = &*machine.layout;
        let cells = &mut *machine.cells;
        if !layout.diagrams.is_empty() {
            let bits = V::load(Lanes(std::array::from_fn(|lane| 1 << lane)));
            let is_alive = bits.and(V::all(machine.in_use)).and(failed.is_zero());
            for diagram in &layout.diagrams {
                diagram.sweep(cells, is_alive, &mut machine.paths);
            }
        }
        let (mut size, mut fewest) = (V::all(0), V::all(1));
        for &cell in &cells.0[..layout.start.len()] {
            size = size.plus(V::load(cell).count_ones());
            fewest = fewest.least(V::load(cell));
        }
        let gain = V::load(std::mem::replace(&mut machine.sizes, size.stored())).minus(size);
        let failed = failed.or(fewest.is_zero()).lanes() & machine.in_use;
        let open = open.lanes();
        let most_gain = if layout.has_rules() {
            0
        } else {
            machine.tuning.stuck_gain
        };
        let is_slow = gain.least(V::all(most_gain)).equals(gain);
        let has_choice = size.minus(V::all(layout.start.len() as u16)).lanes();
        let stuck = is_slow.lanes() & has_choice & machine.in_use & !failed;
        if stuck != 0 {
            machine.choices =
                choose::<V>(layout, cells, &mut machine.placed, &machine.penalties).stored();
        }
        // Where every group had all its values placed, the other rules have seen the final ones.
        Due {
            failed,
            solved: machine.in_use & !failed & !open,
            stuck,
        }
    }
}

/// A placed value leaves the rest of its group, and a value with one place takes it.
#[inline(always)]
fn sweep_groups<V: Vector>(
    layout: &Layout,
    size: usize,
    cells: &mut Cells,
    placed: &mut Cells,
) -> (V, V) {
    let full = V::all(layout.values.full());
    let (mut failed, mut everywhere_placed) = (V::all(0), full);
    for (number, group) in (0..).zip(layout.groups.chunks_exact(size)) {
        let holdings = cells.holdings::<V>(group);
        failed = failed
            .or(holdings.placed_twice)
            .or(full.without(holdings.once));
        everywhere_placed = everywhere_placed.and(holdings.placed);
        placed.set(number, holdings.placed);
        cells.narrow(
            group,
            holdings.placed,
            holdings.once.without(holdings.twice),
        );
    }
    (failed, full.without(everywhere_placed))
}

/// The variable with the fewest values above one: times its penalty if there are any, and otherwise
/// with ties going to the one whose groups have the most values still to place.
#[inline(always)]
fn choose<V: Vector>(layout: &Layout, cells: &Cells, placed: &mut Cells, penalties: &[u16]) -> V {
    if penalties.is_empty() {
        let full = V::all(layout.values.full());
        for own in &mut placed.0[..layout.groups.len() / layout.values.0.len()] {
            *own = full.without(V::load(*own)).count_ones().stored();
        }
    }
    let (mut best, mut choice) = (V::all(u16::MAX), V::all(0));
    for (var, groups) in (0..).zip(&layout.groups_of) {
        let count = cells.get::<V>(var).count_ones();
        let mut score = count.times(V::all(
            penalties.get(usize::from(var)).copied().unwrap_or(256),
        ));
        if penalties.is_empty() {
            for &group in groups {
                score = score.minus(placed.get(group));
            }
        }
        // However the score wraps, it stays below that of a cell with one value.
        let least = best.least(
            score
                .least(V::all(u16::MAX - 1))
                .or(count.equals(V::all(1))),
        );
        let stays = least.equals(best);
        choice = choice.and(stays).or(V::all(var).without(stays));
        best = least;
    }
    choice
}
