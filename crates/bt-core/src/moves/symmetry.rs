//! The turns and flips of a board that leave a puzzle's moves, rules and goal as they are.
//!
//! A candidate is checked by rebuilding those over the renamed variables. Equal expressions are
//! built only once, so the puzzle is unchanged if the same ones come out. A symmetry that is
//! written lopsidedly is missed, never misused.

use std::collections::{BTreeMap, BTreeSet};

use super::layout::{Field, Layout, NARROW};
use super::machine::Machine;
use super::model::{Assignment, Geometry, Move, MoveModel, Point};
use super::operator::Operator;
use crate::control::Control;
use crate::domain::Domain;
use crate::expr::{Expr, Var};
use crate::model::{Model, ModelBuilder, Node};

/// The turns and flips of a square.
const TURNS: usize = 8;
/// Larger positions would need tables of over 30 MB.
const MOST_WORDS: usize = 16;

/// Where each variable's value goes, and what it becomes if it is a point.
#[derive(PartialEq)]
struct Renaming {
    targets: Vec<Var>,
    values: BTreeMap<Var, Vec<i64>>,
}

impl Renaming {
    /// `None` unless `turn`, about the centre of all the points, maps each board and marker onto
    /// itself.
    fn new(model: &Model, geometry: &Geometry, turn: usize) -> Option<Self> {
        let cells = geometry.boards.iter().flatten().map(|cell| &cell.1);
        let all = cells.chain(geometry.markers.iter().flat_map(|marker| &marker.1));
        let top = all.clone().map(|point| point.0).min()?;
        let bottom = all.clone().map(|point| point.0).max()?;
        let left = all.clone().map(|point| point.1).min()?;
        let right = all.map(|point| point.1).max()?;
        let offsets = |(row, column): Point| (row.abs_diff(top), column.abs_diff(left));
        let turned = |(row, column): Point| {
            let row = row.abs_diff(if turn & 1 == 0 { top } else { bottom });
            let column = column.abs_diff(if turn & 2 == 0 { left } else { right });
            if turn & 4 == 0 {
                (row, column)
            } else {
                (column, row)
            }
        };
        let order = |points: &[Point]| {
            let places: BTreeMap<_, _> = points
                .iter()
                .map(|&point| offsets(point))
                .zip(0..)
                .collect();
            let order = points
                .iter()
                .map(|&point| places.get(&turned(point)).copied());
            order
                .collect::<Option<Vec<i64>>>()
                .filter(|_| places.len() == points.len())
        };
        let mut renaming = Self {
            targets: model.vars().collect(),
            values: BTreeMap::new(),
        };
        for board in &geometry.boards {
            let points: Vec<_> = board.iter().map(|cell| cell.1).collect();
            for (cell, place) in board.iter().zip(order(&points)?) {
                renaming.targets[cell.0.index()] = board[place as usize].0;
            }
        }
        for (var, points) in &geometry.markers {
            if *model.domain(*var) != Domain::from(0..=points.len() as i64 - 1) {
                return None;
            }
            renaming.values.insert(*var, order(points)?);
        }
        let is_one_to_one =
            renaming.targets.iter().collect::<BTreeSet<_>>().len() == renaming.targets.len();
        let keeps_domains = model
            .vars()
            .all(|var| model.domain(var) == model.domain(renaming.targets[var.index()]));
        (is_one_to_one && keeps_domains).then_some(renaming)
    }

    fn apply(&self, var: Var, value: i64) -> (Var, i64) {
        (
            self.targets[var.index()],
            self.values
                .get(&var)
                .map_or(value, |values| values[value as usize]),
        )
    }
}

/// A move, or what is left of it where some variables are within `known` sets.
struct Case {
    known: Vec<(Var, Domain)>,
    conditions: Vec<Expr>,
    assignments: Vec<Assignment>,
    cost: Expr,
}

impl Case {
    fn whole(own: &Move) -> Self {
        Self {
            known: Vec::new(),
            conditions: vec![own.guard],
            assignments: own.assignments.clone(),
            cost: own.cost,
        }
    }

    fn of(operator: &Operator) -> Self {
        let assignments = operator.updates.iter().map(|update| Assignment {
            condition: Expr::TRUE,
            target: update.target,
            value: update.value,
        });
        Self {
            known: operator.demands.clone(),
            conditions: operator.conditions.clone(),
            assignments: assignments.collect(),
            cost: operator.cost,
        }
    }

    fn roots(&self) -> impl Iterator<Item = Expr> {
        let effects = self
            .assignments
            .iter()
            .flat_map(|own| [own.condition, own.value]);
        effects
            .chain(self.conditions.iter().copied())
            .chain([self.cost])
    }
}

/// A move in a form that can be sorted and compared.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Shape {
    guard: Expr,
    /// Sorted.
    changes: Vec<Change>,
    cost: Expr,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Change {
    condition: Expr,
    target: Var,
    value: Expr,
}

/// A puzzle as it acts on renamed positions.
#[derive(PartialEq)]
struct Renamed {
    goal: Expr,
    rules: Expr,
    estimate: Expr,
    moves: Vec<Shape>,
}

/// Rebuilds a puzzle under renamings, in one builder so that the results can be compared.
struct Checker<'a> {
    model: &'a Model,
    cases: &'a [Case],
    goal: Expr,
    estimate: Expr,
    steps: Vec<Expr>,
    builder: ModelBuilder,
    vars: Vec<Var>,
}

impl<'a> Checker<'a> {
    fn new(model: &'a Model, cases: &'a [Case], goal: Expr, estimate: Expr) -> Self {
        let mut builder = ModelBuilder::new();
        let vars = model
            .vars()
            .map(|var| builder.var(model.domain(var).clone()))
            .collect();
        let moves = cases.iter().flat_map(Case::roots);
        let steps = model.topological_order(
            moves
                .chain(model.rules.iter().map(|rule| rule.condition))
                .chain([goal, estimate]),
        );
        Self {
            model,
            cases,
            goal,
            estimate,
            steps,
            builder,
            vars,
        }
    }

    /// `None` if it overflows, or after a stop.
    fn renamed(&mut self, renaming: &Renaming, control: &Control) -> Option<Renamed> {
        let Self {
            model,
            builder,
            vars,
            ..
        } = self;
        let look_up = |builder: &mut ModelBuilder, index: Expr, table: &[i64]| {
            let items: Vec<_> = table.iter().map(|&item| builder.constant(item)).collect();
            builder.element(index, &items)
        };
        let mut images = vec![Expr::FALSE; model.nodes.len()];
        for &step in &self.steps {
            control.running()?;
            images[step.index()] = match model.node(step) {
                Node::Var(var) => {
                    let target = vars[renaming.targets[var.index()].index()].expr();
                    renaming.values.get(var).map_or(target, |values| {
                        let mut inverse: Vec<_> = (0..values.len() as i64).collect();
                        inverse.sort_by_key(|&value| values[value as usize]);
                        look_up(builder, target, &inverse)
                    })
                }
                node => builder
                    .rebuild(node, |operand| images[operand.index()])
                    .ok()?,
            };
        }
        let image = |expr: Expr| images[expr.index()];
        let mut shapes = Vec::new();
        for case in self.cases {
            control.running()?;
            let mut guard: Vec<_> = case.conditions.iter().map(|&own| image(own)).collect();
            for (var, set) in &case.known {
                let set = match renaming.values.get(var) {
                    Some(values) => set.values().map(|value| values[value as usize]).collect(),
                    None => set.clone(),
                };
                let target = vars[renaming.targets[var.index()].index()];
                guard.push(builder.member(target.expr(), &set));
            }
            let mut changes = Vec::new();
            for change in &case.assignments {
                let mut value = image(change.value);
                if let Some(values) = renaming.values.get(&change.target) {
                    // A value outside the domain makes the move unavailable, and must stay outside
                    // it.
                    let padded = [&[-1], &values[..], &[-1]].concat();
                    let index = builder.linear(&[(1, value)], 1).ok()?;
                    value = look_up(builder, index, &padded);
                }
                changes.push(Change {
                    condition: image(change.condition),
                    target: renaming.targets[change.target.index()],
                    value,
                });
            }
            changes.sort_unstable();
            shapes.push(Shape {
                guard: builder.all(&guard),
                changes,
                cost: image(case.cost),
            });
        }
        shapes.sort_unstable();
        let rules: Vec<_> = model
            .rules
            .iter()
            .map(|rule| image(rule.condition))
            .collect();
        Some(Renamed {
            goal: image(self.goal),
            rules: builder.all(&rules),
            estimate: image(self.estimate),
            moves: shapes,
        })
    }
}

/// Maps each position to the least of its images, from which the same plans lead on but for the
/// names of the moves.
#[derive(Debug)]
pub(super) struct Symmetries {
    words: usize,
    /// For each span of bits and each of its codes, what it adds to each word of each image.
    tables: Vec<(Field, Vec<[u64; TURNS]>)>,
    /// The bits that no symmetry moves.
    unmoved: Vec<u64>,
}

impl Symmetries {
    /// Those that also keep `estimate` as it is; `None` if the puzzle is not seen to have any.
    ///
    /// An estimate need only hold in positions that can be reached, which their images may not be.
    pub fn find(
        puzzle: &MoveModel,
        machine: &Machine,
        estimate: Option<Expr>,
        control: &Control,
    ) -> Option<Self> {
        if control.is_plain {
            return None;
        }
        let Machine { model, layout, .. } = machine;
        let geometry = &puzzle.geometry;
        let identity = Renaming::new(model, geometry, 0).filter(|_| layout.words <= MOST_WORDS)?;
        let is_moved = |renaming: &Renaming, var: Var| {
            layout.field(var).width() > 0
                && (renaming.targets[var.index()] != var || renaming.values.contains_key(&var))
        };
        let mut renamings: Vec<_> = (1..TURNS)
            .filter_map(|turn| Renaming::new(model, geometry, turn))
            .collect();
        renamings.retain(|own| {
            *own != identity
                && model
                    .vars()
                    .all(|var| !is_moved(own, var) || layout.is_narrow(var))
        });
        if renamings.is_empty() {
            return None;
        }
        // Arithmetic on a point looks different once it is turned, but its cases, one for each
        // point, do not.
        let cases: Vec<_> = if geometry.markers.is_empty() {
            puzzle.moves.iter().map(Case::whole).collect()
        } else {
            machine.operators.iter().map(Case::of).collect()
        };
        control.running()?;
        let mut checker = Checker::new(model, &cases, puzzle.goal, estimate.unwrap_or(Expr::FALSE));
        let original = checker.renamed(&identity, control)?;
        renamings.retain(|renaming| checker.renamed(renaming, control).as_ref() == Some(&original));
        if renamings.is_empty() {
            return None;
        }
        let moved: Vec<_> = model
            .vars()
            .filter(|&var| renamings.iter().any(|own| is_moved(own, var)))
            .collect();
        renamings.insert(0, identity);
        Some(Self::tabulate(model, layout, &renamings, moved))
    }

    fn tabulate(model: &Model, layout: &Layout, renamings: &[Renaming], moved: Vec<Var>) -> Self {
        let words = layout.words;
        let mut unmoved = vec![u64::MAX; words];
        for bits in moved.iter().map(|&var| layout.field(var).filled()) {
            unmoved[bits.word] &= !bits.mask;
        }
        let table = |(span, vars): (Field, Vec<Var>)| {
            let mut table = vec![[0; TURNS]; words << span.width()];
            for (code, &var) in span
                .codes()
                .flat_map(|code| vars.iter().map(move |var| (code, var)))
            {
                let value = layout
                    .field(var)
                    .value(layout.field(var).code_within(span, code));
                let turns = renamings.iter().cycle().take(TURNS).enumerate();
                for (turn, renaming) in turns.filter(|_| model.domain(var).contains(value)) {
                    let (target, value) = renaming.apply(var, value);
                    let bits = layout.field(target).holding(value);
                    table[code as usize * words + bits.word][turn] |= bits.bits;
                }
            }
            (span, table)
        };
        Self {
            words,
            tables: layout.spans(moved, NARROW).into_iter().map(table).collect(),
            unmoved,
        }
    }

    /// Replaces `position` by the least of its images.
    #[inline(always)]
    pub fn reduce(&self, position: &mut [u64]) {
        if let [word] = position {
            *word = self
                .images(&[*word], 1, 0)
                .into_iter()
                .fold(u64::MAX, u64::min);
        } else {
            self.reduce_wide(position);
        }
    }

    fn reduce_wide(&self, position: &mut [u64]) {
        let mut least = [0; MOST_WORDS];
        let mut is_least = [true; TURNS];
        for (word, least) in least[..self.words].iter_mut().enumerate() {
            let images = self.images(position, self.words, word);
            *least = (0..TURNS)
                .filter(|&turn| is_least[turn])
                .map(|turn| images[turn])
                .fold(u64::MAX, u64::min);
            for turn in 0..TURNS {
                is_least[turn] &= images[turn] == *least;
            }
        }
        position[..self.words].copy_from_slice(&least[..self.words]);
    }

    /// One word of each image.
    #[inline(always)]
    fn images(&self, position: &[u64], words: usize, word: usize) -> [u64; TURNS] {
        let mut images = [position[word] & self.unmoved[word]; TURNS];
        for (span, table) in &self.tables {
            let row = &table[span.code(position) as usize * words + word];
            for (image, part) in images.iter_mut().zip(row) {
                *image |= part;
            }
        }
        images
    }
}
