//! Which cells must differ, however the rules say so, and the groups that hold each value once.

use std::collections::BTreeMap;

use super::cells::{Cell, MOST_CELLS};
use crate::constraints::evaluate::Evaluator;
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::{Conjunct, Model, Node};
use crate::tuning::LockstepTuning;

/// The values of a model's variables, each of which has a bit.
#[derive(Clone)]
pub(super) struct Values(pub Vec<i64>);

impl Values {
    /// `None` if there are too many for a lane.
    pub fn of(model: &Model) -> Option<Self> {
        let all = Domain::from_ranges(
            model
                .variables
                .iter()
                .flat_map(|variable| variable.domain.ranges())
                .copied(),
        );
        (2..=u16::BITS.into())
            .contains(&all.size())
            .then(|| Self(all.values().collect()))
    }

    /// 0 if it is none of them.
    #[inline]
    pub fn bit(&self, value: i64) -> u16 {
        // They are mostly a range.
        let guess = value.wrapping_sub(self.0[0]) as usize;
        if self.0.get(guess) == Some(&value) {
            return 1 << guess;
        }
        self.0.binary_search(&value).map_or(0, |place| 1 << place)
    }

    pub fn bits(&self, is_in: impl Fn(i64) -> bool) -> u16 {
        self.0
            .iter()
            .rev()
            .fold(0, |bits, &value| bits << 1 | u16::from(is_in(value)))
    }

    /// The lowest of `bits`.
    #[inline]
    pub fn value(&self, bits: u16) -> i64 {
        self.0[bits.trailing_zeros() as usize]
    }

    pub fn full(&self) -> u16 {
        u16::MAX >> (16 - self.0.len())
    }
}

/// The cells are the model's variables, and then one for each value, which stands for that
/// constant.
pub(super) struct Differences {
    /// By cell, ascending.
    pub peers: Vec<Vec<Cell>>,
    /// Each is ascending.
    pub groups: Vec<Vec<Cell>>,
    /// Whether some group is given only by "at most once" or "at least once" for each value.
    pub has_half_said_group: bool,
    /// The conjuncts that say something else.
    pub others: Vec<Conjunct>,
}

/// How often a value is among some cells.
#[derive(Clone, Copy)]
struct Occurrences {
    is_at_most_once: bool,
    is_at_least_once: bool,
}

struct Finder<'a> {
    model: &'a Model,
    values: &'a Values,
    evaluator: Evaluator,
    trial: Vec<i64>,
}

impl Finder<'_> {
    fn cell(&self, item: Expr) -> Option<Cell> {
        let constant = || {
            self.values
                .0
                .binary_search(&self.model.as_constant(item)?)
                .ok()
        };
        let place = self
            .model
            .as_var(item)
            .map(|var| var.index())
            .or_else(|| Some(self.model.variables.len() + constant()?));
        place.map(|place| place as Cell)
    }

    /// The cells that differ, if that is just what `conjunct` says.
    fn clique(&mut self, Conjunct { expr, holds, .. }: Conjunct) -> Option<Vec<Cell>> {
        let model = self.model;
        let node = model.node(expr);
        if let (Some((items, None)), true) = (node.as_all_different(), holds) {
            return items.iter().map(|&item| self.cell(item)).collect();
        }
        if let (Some((a, b)), false) = (node.as_equality(), holds)
            && let (Some(a), Some(b)) = (self.cell(a), self.cell(b))
        {
            return Some(vec![a, b]);
        }
        let steps = model.topological_order([expr]);
        let [a, b] = *model.vars_among(&steps) else {
            return None;
        };
        for x in model.domain(a).values() {
            for y in model.domain(b).values() {
                (self.trial[a.index()], self.trial[b.index()]) = (x, y);
                if (self.evaluator.run(model, &steps, &self.trial) != 0) != (holds == (x != y)) {
                    return None;
                }
            }
        }
        Some(vec![a.index() as Cell, b.index() as Cell])
    }

    /// Some cells and the bit of a value, if `conjunct` says how often it is among them.
    fn count(&self, conjunct: Conjunct) -> Option<(Vec<Cell>, u16, Occurrences)> {
        let (tests, is_at_most_once, is_at_least_once): (Vec<_>, _, _) =
            match (self.model.node(conjunct.expr), conjunct.holds) {
                (Node::Or(items), true) => (items.to_vec(), false, true),
                (node @ (Node::Zero(sum) | Node::AtMostZero(sum)), true) => {
                    let sign = -sum.constant.signum();
                    let is_count =
                        sum.constant == -sign && sum.terms.iter().all(|term| term.0 == sign);
                    let is_exact = matches!(node, Node::Zero(_));
                    (
                        is_count.then(|| sum.terms.iter().map(|term| term.1).collect())?,
                        is_exact || sign > 0,
                        is_exact || sign < 0,
                    )
                }
                _ => return None,
            };
        let mut cells = Vec::new();
        let mut bits = 0;
        for test in tests {
            let Node::Member(item, set) = self.model.node(test) else {
                return None;
            };
            cells.push(self.cell(*item)?);
            bits |= self.values.bits(|value| set.contains(value));
        }
        cells.sort_unstable();
        bits.is_power_of_two().then_some((
            cells,
            bits,
            Occurrences {
                is_at_most_once,
                is_at_least_once,
            },
        ))
    }
}

impl Differences {
    /// `None` unless every variable is in a group.
    pub fn of(model: &Model, values: &Values, tuning: &LockstepTuning) -> Option<Self> {
        let (vars, size) = (model.variables.len(), values.0.len());
        if vars + size > MOST_CELLS {
            return None;
        }
        let mut finder = Finder {
            model,
            values,
            evaluator: Evaluator::new(model),
            trial: vec![0; vars],
        };
        let mut cliques = Vec::new();
        let mut others = Vec::new();
        // By set of cells: the values that are there at most once and at least once, and who says
        // so.
        let mut counted: BTreeMap<_, (u16, u16, Vec<Conjunct>)> = BTreeMap::new();
        for conjunct in model.conjuncts() {
            if let Some(clique) = finder.clique(conjunct) {
                cliques.push(clique);
            } else if let Some((cells, bit, occurrences)) = finder.count(conjunct) {
                let known = counted.entry(cells).or_default();
                known.0 |= if occurrences.is_at_most_once { bit } else { 0 };
                known.1 |= if occurrences.is_at_least_once { bit } else { 0 };
                known.2.push(conjunct);
            } else {
                others.push(conjunct);
                (others.len() <= tuning.most_rules).then_some(())?;
            }
        }
        let mut has_half_said_group = false;
        for (cells, (at_most_once, at_least_once, conjuncts)) in counted {
            has_half_said_group |=
                cells.len() == size && at_most_once & at_least_once != values.full();
            let says_no_more = if cells.len() == size {
                at_most_once == values.full() || at_least_once == values.full()
            } else {
                at_most_once == values.full() && at_least_once == 0
            };
            if says_no_more {
                cliques.push(cells)
            } else {
                others.extend(conjuncts)
            }
        }
        let mut peers = vec![Vec::new(); vars + size];
        for clique in &mut cliques {
            clique.sort_unstable();
            if clique.len() > size || clique.windows(2).any(|pair| pair[0] == pair[1]) {
                return None;
            }
            for &cell in &*clique {
                peers[usize::from(cell)].extend(clique.iter().filter(|&&other| other != cell));
            }
        }
        for own in &mut peers {
            own.sort_unstable();
            own.dedup();
        }
        let has_parts = cliques.iter().any(|clique| clique.len() < size);
        cliques.retain(|clique| clique.len() == size);
        let mut found = Self {
            peers,
            groups: cliques,
            has_half_said_group,
            others,
        };
        if has_parts {
            let cells: Vec<_> = (0..found.peers.len() as Cell).collect();
            found.add_groups(
                size,
                &mut Vec::new(),
                &cells,
                &mut tuning.clique_work.clone(),
            );
        }
        found.groups.sort_unstable();
        found.groups.dedup();
        let mut is_grouped = vec![false; vars + size];
        for &cell in found.groups.iter().flatten() {
            is_grouped[usize::from(cell)] = true;
        }
        let is_suited = is_grouped[..vars].iter().all(|&is_grouped| is_grouped)
            && found.groups.len() <= tuning.most_groups;
        (is_suited
            && found.others.len() <= tuning.most_rules.min(tuning.most_rules_per_variable * vars))
        .then_some(found)
    }

    pub fn differ(&self, a: Cell, b: Cell) -> bool {
        self.peers[usize::from(a)].binary_search(&b).is_ok()
    }

    pub fn all_differ(&self, cells: &[Cell]) -> bool {
        cells
            .iter()
            .enumerate()
            .all(|(at, &a)| cells[..at].iter().all(|&b| self.differ(a, b)))
    }

    /// Adds each way to make `clique` up to `size` from `candidates`, while there is `work` left.
    fn add_groups(
        &mut self,
        size: usize,
        clique: &mut Vec<Cell>,
        candidates: &[Cell],
        work: &mut usize,
    ) {
        if clique.len() == size {
            return self.groups.push(clique.clone());
        }
        for (at, &cell) in candidates.iter().enumerate() {
            if clique.len() + candidates.len() - at < size || *work == 0 {
                return;
            }
            *work = work.saturating_sub(candidates.len() - at);
            let rest: Vec<_> = candidates[at + 1..]
                .iter()
                .copied()
                .filter(|&other| self.differ(cell, other))
                .collect();
            clique.push(cell);
            self.add_groups(size, clique, &rest, work);
            clique.pop();
        }
    }
}
