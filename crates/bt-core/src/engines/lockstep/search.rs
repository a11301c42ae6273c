//! One search, whose subtrees fill the lanes from one stack.

use super::cells::Cell;
use super::machine::{Machine, each};
use super::vector::LANES;
use crate::decision::{Decision, Relation};
use crate::engines::{Branch, Engine, EngineInfo, FailureWeights, Pause, Sink};

/// How a state came about.
#[derive(Clone, Copy, Default)]
struct Origin {
    /// The cell of the last branch.
    cell: Cell,
    /// A guess at its fraction of the search.
    share: f64,
}

#[derive(Clone)]
pub(super) struct Search {
    machine: Machine,
    /// The cells' values at the start.
    root: Vec<u16>,
    stack: Vec<u16>,
    stack_origins: Vec<Origin>,
    lane_origins: [Origin; LANES],
    /// The lanes whose solutions the sink has not had yet.
    solved: u16,
    /// By variable, where there are rules: how often branching on it has led to a failure lately.
    weights: Vec<u32>,
    failures: u32,
    values: Vec<i64>,
    nodes: u64,
    /// Of a round, besides the arcs of its diagrams.
    round_work: u64,
}

impl Search {
    pub const INFO: EngineInfo = EngineInfo {
        name: "lockstep",
        slices_per_run: 1,
        has_cheap_nodes: true,
        can_shuffle: false,
        can_cut_any_order: false,
    };

    pub fn new(machine: Machine) -> Self {
        let layout = &machine.layout;
        let cages: usize = layout.cages.iter().map(|cage| cage.size()).sum();
        let levels: usize = layout
            .diagrams
            .iter()
            .map(|diagram| diagram.cells().len())
            .sum();
        let size =
            2 * layout.groups.len() + layout.overlaps.size() + 4 * layout.start.len() + cages;
        Self {
            root: layout.start.clone(),
            round_work: (size * machine.sweeps_per_round()) as u64 / machine.tuning.visits_per_work
                + levels as u64
                + 1,
            machine,
            stack: Vec::new(),
            stack_origins: Vec::new(),
            lane_origins: Default::default(),
            solved: 0,
            weights: Vec::new(),
            failures: 0,
            values: Vec::new(),
            nodes: 0,
        }
    }

    /// At first, a variable weighs more for each rule on it, and most for short ones.
    fn first_weights(&self) -> Vec<u32> {
        let layout = &self.machine.layout;
        let mut weights = vec![1; layout.start.len()];
        let cages = layout.cages.iter().map(|cage| cage.cells.clone());
        for cells in cages.chain(
            layout
                .diagrams
                .iter()
                .map(|diagram| diagram.cells().collect()),
        ) {
            for &cell in &cells {
                weights[usize::from(cell)] +=
                    self.machine.tuning.rule_weight / cells.len().pow(2) as u32;
            }
        }
        weights.truncate(layout.vars);
        weights
    }

    fn update_penalties(&mut self) {
        /// Times 16 values, it stays below the score of a cell that has one.
        const MOST: u64 = 4000;
        let heaviest = u64::from(self.weights.iter().copied().max().unwrap_or(0));
        let penalty = |&weight: &u32| {
            ((MOST / 64 * (heaviest + 1)) / (u64::from(weight) + 1)).min(MOST) as u16
        };
        self.machine.penalties = self.weights.iter().map(penalty).collect();
    }

    fn blame(&mut self, cell: Cell) {
        let tuning = self.machine.tuning;
        let Some(weight) = self.weights.get_mut(usize::from(cell)) else {
            return;
        };
        *weight += 1;
        self.failures = self.failures.wrapping_add(1);
        if self.failures.is_multiple_of(tuning.failures_per_halving) {
            for weight in &mut self.weights {
                *weight /= 2;
            }
        }
        if self.failures.is_multiple_of(tuning.failures_per_update) {
            self.update_penalties();
        }
    }

    /// What narrows the root to `state`.
    fn decisions(&self, state: impl Iterator<Item = u16>) -> Vec<Decision> {
        let values = &self.machine.layout.values;
        let mut decisions = Vec::new();
        for (var, (left, &root)) in state
            .zip(&self.root)
            .take(self.machine.layout.vars)
            .enumerate()
        {
            if left.is_power_of_two() && left != root {
                decisions.push(Decision::new(var, Relation::Is, values.value(left)));
            } else {
                decisions.extend(
                    each(root & !left)
                        .map(|place| Decision::new(var, Relation::IsNot, values.0[place])),
                );
            }
        }
        decisions
    }
}

impl Engine for Search {
    fn info(&self) -> EngineInfo {
        Self::INFO
    }

    fn start(&mut self, decisions: &[Decision], weights: &FailureWeights) {
        self.machine.layout.restrict(decisions, &mut self.root);
        self.machine.in_use = 0;
        self.stack.clone_from(&self.root);
        self.stack_origins = vec![Origin {
            cell: 0,
            share: 1.0,
        }];
        (self.solved, self.failures) = (0, 0);
        if self.machine.layout.has_rules() {
            self.weights = weights
                .as_deref()
                .map_or_else(|| self.first_weights(), <[u32]>::to_vec);
            self.update_penalties();
        }
    }

    fn run(&mut self, budget: u64, sink: &mut Sink<'_>) -> Pause {
        let mut work = 0;
        loop {
            for lane in each(self.solved) {
                self.solved &= !(1 << lane);
                self.machine.release(lane);
                if matches!(sink, Sink::Visit(_)) {
                    self.values.clear();
                    self.values.extend(self.machine.solution(lane));
                }
                if !sink.take(&self.values) {
                    return Pause::Sink;
                }
            }
            for lane in each(!self.machine.in_use) {
                let Some(origin) = self.stack_origins.pop() else {
                    break;
                };
                self.lane_origins[lane] = origin;
                self.machine.resume(lane, &mut self.stack);
            }
            if self.machine.in_use == 0 {
                return Pause::Finished;
            }
            if work > budget {
                return Pause::Budget;
            }
            let due = self.machine.round();
            work += self.round_work
                + std::mem::take(&mut self.machine.paths.arcs) / self.machine.tuning.arcs_per_work;
            self.nodes += u64::from((due.failed | due.solved | due.stuck).count_ones());
            self.solved = due.solved;
            for lane in each(due.failed) {
                self.machine.release(lane);
                self.blame(self.lane_origins[lane].cell);
            }
            for lane in each(due.stuck) {
                let origin = &mut self.lane_origins[lane];
                origin.cell = self.machine.branch(lane, &mut self.stack);
                let others =
                    self.stack[self.stack.len() - self.root.len() + usize::from(origin.cell)];
                let whole = origin.share;
                origin.share /= f64::from(others.count_ones() + 1);
                self.stack_origins.push(Origin {
                    share: whole - origin.share,
                    ..*origin
                });
            }
        }
    }

    fn take_nodes(&mut self) -> u64 {
        std::mem::take(&mut self.nodes)
    }

    fn fork(&self) -> Box<dyn Engine> {
        Box::new(self.clone())
    }

    fn branches(&self, most: usize) -> Option<Vec<Branch>> {
        if self.stack_origins.len() + LANES > most {
            return None;
        }
        let mut branches = Vec::new();
        for lane in each(self.machine.in_use) {
            branches.push(Branch {
                decisions: self.decisions(self.machine.state(lane)),
                share: self.lane_origins[lane].share,
            });
        }
        for (state, origin) in self
            .stack
            .chunks_exact(self.root.len())
            .zip(&self.stack_origins)
            .rev()
        {
            branches.push(Branch {
                decisions: self.decisions(state.iter().copied()),
                share: origin.share,
            });
        }
        Some(branches)
    }

    fn weights(&self) -> FailureWeights {
        (!self.weights.is_empty()).then(|| self.weights.as_slice().into())
    }
}
