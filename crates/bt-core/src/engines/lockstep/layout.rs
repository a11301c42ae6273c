//! What a model is to the lanes: groups, other pairs that differ, cages and diagrams.

use super::cage::Cage;
use super::cells::Cell;
use super::diagram::Diagram;
use super::differences::{Differences, Values};
use super::overlaps::Overlaps;
use super::totals::{Total, implied};
use super::views::with_variables_for_items;
use crate::control::Control;
use crate::decision::{Decision, Relation};
use crate::domain::Domain;
use crate::engines::frontier::diagram::diagram;
use crate::expr::{Expr, Var};
use crate::model::{Conjunct, Model, ModelBuilder, Node};

pub(crate) struct Layout {
    pub(super) values: Values,
    /// How many of the cells are variables of the model. Only those are branched on.
    pub(super) vars: usize,
    /// By cell: its values before any decision.
    pub(super) start: Vec<u16>,
    /// The cells of each group, one after the other.
    pub(super) groups: Vec<Cell>,
    /// By variable: the numbers of its groups.
    pub(super) groups_of: Vec<Vec<Cell>>,
    /// Each cell that differs from some that share no group with it, and those.
    pub(super) strangers: Vec<(Cell, Vec<Cell>)>,
    /// Whether the other engines would miss that some group holds each value once.
    pub(super) has_half_said_group: bool,
    pub(super) overlaps: Overlaps,
    pub(super) cages: Vec<Cage>,
    pub(super) diagrams: Vec<Diagram>,
}

impl Layout {
    /// `None` if the model is not made of groups or, unless it `takes_rules`, has other rules.
    pub fn of(model: &Model, takes_rules: bool, control: &Control) -> Option<Self> {
        if model.variables.iter().any(|variable| variable.is_aux) {
            return None;
        }
        let vars = model.variables.len();
        let model = &*with_variables_for_items(model, control)?;
        let values = Values::of(model)?;
        let differences = Differences::of(model, &values, &control.tuning.lockstep)?;
        if !takes_rules && !differences.others.is_empty() {
            return None;
        }
        let own = model
            .variables
            .iter()
            .map(|variable| values.bits(|value| variable.domain.contains(value)));
        let mut start: Vec<_> = own
            .chain((0..values.0.len()).map(|place| 1 << place))
            .collect();
        let used = differences
            .peers
            .iter()
            .rposition(|peers| !peers.is_empty())?
            + 1;
        start.truncate(used.max(model.variables.len()));
        let mut groups_of = vec![Vec::new(); start.len()];
        for (number, group) in (0..).zip(&differences.groups) {
            for &cell in group {
                groups_of[usize::from(cell)].push(number);
            }
        }
        let mut strangers = Vec::new();
        for (cell, own) in (0..).zip(&groups_of) {
            let is_stranger = |other: &Cell| {
                groups_of[usize::from(*other)]
                    .iter()
                    .all(|group| !own.contains(group))
            };
            let others: Vec<_> = differences.peers[usize::from(cell)]
                .iter()
                .copied()
                .filter(is_stranger)
                .collect();
            if !others.is_empty() {
                strangers.push((cell, others));
            }
        }
        groups_of.truncate(vars);
        let mut rules = Rules {
            model,
            values: &values,
            differences: &differences,
            control,
            cages: Vec::new(),
            diagrams: Vec::new(),
        };
        rules.add_all()?;
        let Rules {
            cages, diagrams, ..
        } = rules;
        Some(Self {
            overlaps: Overlaps::of(&differences.groups),
            groups: differences.groups.concat(),
            has_half_said_group: differences.has_half_said_group,
            values,
            vars,
            start,
            groups_of,
            strangers,
            cages,
            diagrams,
        })
    }

    /// Whether it has more than cells that differ.
    pub fn has_rules(&self) -> bool {
        !self.cages.is_empty() || !self.diagrams.is_empty()
    }

    /// Makes `state` the cells' values under `decisions`.
    pub(super) fn restrict(&self, decisions: &[Decision], state: &mut [u16]) {
        state.copy_from_slice(&self.start);
        for decision in decisions {
            state[decision.var as usize] &= match decision.relation {
                Relation::Is => self.values.bit(decision.value),
                _ => self.values.bits(|value| decision.allows(value)),
            };
        }
    }
}

/// Turns the rules that are not about differing into cages and diagrams.
struct Rules<'a> {
    model: &'a Model,
    values: &'a Values,
    differences: &'a Differences,
    control: &'a Control,
    cages: Vec<Cage>,
    diagrams: Vec<Diagram>,
}

impl Rules<'_> {
    /// `None` if one is too large.
    fn add_all(&mut self) -> Option<()> {
        let tuning = &self.control.tuning.lockstep;
        let mut sums = Vec::new();
        let mut room = tuning.most_arcs_in_all;
        for &conjunct in &self.differences.others {
            let sum = self.as_total(conjunct);
            sums.extend(sum.clone());
            if sum.is_some_and(|sum| self.add_cage(&sum)) {
                continue;
            }
            let cells: Vec<_> = self
                .model
                .vars_read(&[conjunct])
                .into_iter()
                .map(|var| var as Cell)
                .collect();
            let write = |builder: &mut ModelBuilder, items: &[Expr]| {
                let image = |var: Var| {
                    items[cells.partition_point(|&cell| usize::from(cell) < var.index())]
                };
                builder.copy(self.model, &[conjunct], None, image, self.control)
            };
            let diagram = self.diagram(&cells, tuning.most_arcs, &write)?;
            room = room.checked_sub(diagram.size())?;
            self.diagrams.push(diagram);
        }
        let group_total = self.values.0.iter().map(|&value| i128::from(value)).sum();
        let cells = self.differences.peers.len();
        let mut sums = implied(&sums, &self.differences.groups, group_total, cells, tuning);
        sums.retain(|sum| !self.add_cage(sum) && sum.len() <= tuning.longest_implied_sum);
        let arcs = |sum: &Total| sum.arcs(self.values.0[0], self.values.0[self.values.0.len() - 1]);
        sums.sort_by_cached_key(arcs);
        let mut room = tuning.most_implied_arcs_in_all;
        for sum in sums {
            if arcs(&sum) > tuning.most_implied_arcs.min(room) as u128 {
                break;
            }
            let cells = [&sum.plus[..], &sum.minus].concat();
            let write = |builder: &mut ModelBuilder, items: &[Expr]| {
                let sign = |place| if place < sum.plus.len() { 1 } else { -1 };
                let terms: Vec<_> = items
                    .iter()
                    .enumerate()
                    .map(|(place, &item)| (sign(place), item))
                    .collect();
                let excess = builder.linear(&terms, (-sum.total).try_into().ok()?).ok()?;
                let is_zero = builder.equal(excess, Expr::FALSE);
                builder.require(is_zero);
                Some(())
            };
            let diagram = self.diagram(&cells, tuning.most_implied_arcs.min(room), &write);
            room -= diagram.as_ref().map_or(0, Diagram::size).min(room);
            self.diagrams.extend(diagram);
        }
        self.control.running()
    }

    /// A plain sum of variables, if `conjunct` gives its total.
    fn as_total(&self, conjunct: Conjunct) -> Option<Total> {
        let (Node::Zero(sum), true) = (self.model.node(conjunct.expr), conjunct.holds) else {
            return None;
        };
        let cell = |&(weight, term)| {
            Some(self.model.as_var(term).filter(|_| weight == 1)?.index() as Cell)
        };
        Some(Total {
            plus: sum.terms.iter().map(cell).collect::<Option<_>>()?,
            minus: Vec::new(),
            total: -i128::from(sum.constant),
        })
    }

    /// Says whether `sum` is of cells that all differ. Two are better served by a diagram.
    fn add_cage(&mut self, sum: &Total) -> bool {
        let is_cage = sum.minus.is_empty()
            && sum.len() >= self.control.tuning.lockstep.smallest_cage
            && self.differences.all_differ(&sum.plus);
        if is_cage {
            self.cages.push(Cage::new(
                sum.plus.clone(),
                sum.total,
                self.values,
                self.differences,
            ));
        }
        is_cage
    }

    /// Of the rule that `write` requires of `cells`: with the differences among them, if that is
    /// not too large.
    fn diagram(
        &self,
        cells: &[Cell],
        most_arcs: usize,
        write: &dyn Fn(&mut ModelBuilder, &[Expr]) -> Option<()>,
    ) -> Option<Diagram> {
        if cells.is_empty() || cells.len() > self.control.tuning.lockstep.most_cells_of_rule {
            return None;
        }
        let mut builder = ModelBuilder::new();
        let mut items = Vec::new();
        for &cell in cells {
            items.push(match self.model.variables.get(usize::from(cell)) {
                Some(variable) => builder.var(variable.domain.clone()).expr(),
                None => builder
                    .var(Domain::from_iter([
                        self.values.0[usize::from(cell) - self.model.variables.len()]
                    ]))
                    .expr(),
            });
        }
        write(&mut builder, &items)?;
        let alone = builder.model.clone();
        for (b, &cell) in cells.iter().enumerate() {
            for a in (0..b).filter(|&a| self.differences.differ(cells[a], cell)) {
                let differ = builder.not_equal(items[a], items[b]);
                builder.require(differ);
            }
        }
        let levels = diagram(&builder.build(), most_arcs, self.control)
            .or_else(|| diagram(&alone, most_arcs, self.control))?;
        Diagram::new(&levels, cells, self.values)
    }
}
