//! The checker of a class of pieces. See [`crate::presolve::check`].

use hashbrown::HashSet;

use super::Class;
use super::labels::Labels;
use crate::expr::{Expr, Var};
use crate::model::Claim;
use crate::moves::model::{Move, MoveModel};
use crate::presolve::renaming::{Labelling, Renamer, Renaming};

/// What a move assigns.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Value {
    Constant(i64),
    Of(Expr),
}

/// A guard, a cost, and the sorted effects: each a condition, a target and a value.
type Shape = (Expr, Expr, Vec<(Expr, Expr, Value)>);

#[derive(PartialEq)]
struct Renamed {
    goal: Expr,
    estimate: Expr,
    /// These two are sorted.
    rules: Vec<Claim>,
    moves: Vec<Shape>,
}

pub(super) struct Checker<'a> {
    puzzle: &'a MoveModel,
    live: &'a [Expr],
    renamer: Renamer<'a>,
}

impl<'a> Checker<'a> {
    /// `live` is all that the puzzle is made of, operands first.
    pub fn new(puzzle: &'a MoveModel, live: &'a [Expr]) -> Self {
        Self {
            puzzle,
            live,
            renamer: Renamer::new(&puzzle.position, live),
        }
    }

    /// Whether the first piece of `class` can change places with each other one. Those swaps make
    /// every order of the pieces. `labels` only suggest which expressions hold their names.
    pub fn are_interchangeable(&self, class: &Class, labels: &Labels) -> bool {
        let mut labelling = None;
        if let Some(naming) = &class.naming {
            labelling = self.labelling(&naming.vars, labels);
            let names: HashSet<_> = naming.names.iter().collect();
            if labelling.is_none() || names.len() != class.blocks.len() {
                return false;
            }
        }
        let vars: HashSet<_> = class.blocks.iter().flatten().collect();
        let unchanged = self.renamed(&Renaming {
            vars: &[],
            labels: None,
        });
        let can_swap = |piece: usize| {
            let pairs = class.blocks[0].iter().zip(&class.blocks[piece]);
            let vars: Vec<_> = pairs
                .flat_map(|(a, b)| [(a.index(), b.index()), (b.index(), a.index())])
                .collect();
            let names = class
                .naming
                .as_ref()
                .map(|naming| [naming.names[0], naming.names[piece]]);
            let labels = labelling.as_ref().zip(names);
            class.blocks[piece].len() == class.blocks[0].len()
                && self.renamed(&Renaming {
                    vars: &vars,
                    labels,
                }) == unchanged
        };
        unchanged.is_some()
            && vars.len() == class.blocks.len() * class.blocks[0].len()
            && (1..class.blocks.len()).all(can_swap)
    }

    /// The labels that just `vars` hold, if the expressions use them as labels.
    fn labelling(&self, vars: &[Var], labels: &Labels) -> Option<Labelling> {
        let class = labels.class_of[vars.first()?.expr().index()];
        let is_passed_on = |expr: &Expr| {
            labels.class_of[expr.index()] == class && self.puzzle.position.as_var(*expr).is_none()
        };
        let choices = self.live.iter().copied().filter(is_passed_on);
        let exprs = vars.iter().map(|var| var.expr()).chain(choices);
        self.renamer.labelling(exprs.collect(), None)
    }

    /// The puzzle under `renaming`; `None` if that takes a label for a number, or a number for a label.
    fn renamed(&self, renaming: &Renaming) -> Option<Renamed> {
        let puzzle = self.puzzle;
        let images = self.renamer.images(renaming)?;
        let number = |expr| (!renaming.is_label(expr)).then(|| images.of(expr));
        let shape = |made: &Move| {
            let mut effects = Vec::new();
            for change in &made.assignments {
                let target = change.target.expr();
                let takes_label = renaming.is_label(target);
                let value = match puzzle.position.as_constant(change.value) {
                    Some(value) if takes_label => Value::Constant(renaming.label(value)),
                    Some(value) => Value::Constant(value),
                    None if takes_label == renaming.is_label(change.value) => {
                        Value::Of(images.of(change.value))
                    }
                    None => return None,
                };
                effects.push((number(change.condition)?, images.of(target), value));
            }
            effects.sort_unstable();
            Some((number(made.guard)?, number(made.cost)?, effects))
        };
        let mut moves: Vec<_> = puzzle.moves.iter().map(shape).collect::<Option<_>>()?;
        moves.sort_unstable();
        let mut rules = Vec::new();
        for rule in puzzle.position.conjuncts() {
            rules.push((number(rule.expr)?, rule.holds));
        }
        rules.sort_unstable();
        rules.dedup();
        Some(Renamed {
            goal: number(puzzle.goal)?,
            estimate: number(puzzle.estimate.unwrap_or(Expr::FALSE))?,
            rules,
            moves,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::ModelBuilder;
    use crate::moves::model::{Assignment, MovesBuilder};
    use crate::moves::pieces::Naming;

    /// Three lamps, of which the last costs more to light, and the name of the one lit last.
    #[test]
    fn only_pieces_that_are_alike_pass() {
        let mut builder = ModelBuilder::new();
        let mut moves = MovesBuilder::new();
        let lamps = [(); 3].map(|()| builder.var(0..=1));
        let last = builder.var(0..=3);
        for (name, lamp) in (0..).zip(lamps) {
            let changes = [(lamp, Expr::TRUE), (last, builder.constant(name))];
            let changes = changes.map(|(target, value)| Assignment {
                condition: Expr::TRUE,
                target,
                value,
            });
            moves.add_move(
                builder.not(lamp.expr()),
                changes.into(),
                builder.constant(1 + name / 2),
            );
            moves.goal(lamp.expr());
        }
        let puzzle = moves.build(builder);
        let live: Vec<_> = (0..puzzle.position.nodes.len() as u32).map(Expr).collect();
        let labels = Labels::of(&puzzle, &live);
        let passes = |pieces: [usize; 2], names: Option<[i64; 2]>| {
            let class = Class {
                blocks: pieces.map(|piece| vec![lamps[piece]]).into(),
                naming: names.map(|names| Naming {
                    vars: vec![last],
                    names: names.into(),
                }),
            };
            Checker::new(&puzzle, &live).are_interchangeable(&class, &labels)
        };
        assert!(passes([0, 1], Some([0, 1])));
        assert!(!passes([0, 1], None));
        assert!(!passes([0, 1], Some([0, 3])));
        assert!(!passes([0, 2], Some([0, 2])));
    }
}
