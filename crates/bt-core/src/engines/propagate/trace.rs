//! The same search one node at a time, telling what each does.

use std::ops::ControlFlow;

use super::{PATIENCE, Phase, Propagate};
use crate::decision::{Decision, Relation};
use crate::engines::Engine;
use crate::engines::sink::Sink;
use crate::expr::Var;
use crate::model::Model;
use crate::propagation::network::Fixpoint;
use crate::propagation::poster::Provenance;
use crate::propagation::store::View;
use crate::trace_step::{Action, Choice, Obstacle, Step, Watch};

const MOST_LISTED: u64 = 256;

/// The values of each variable, if they are few enough to list.
type Domains = Vec<Vec<i64>>;

/// For each variable that stands for an expression, what narrowed it last from outside that expression.
#[derive(Clone)]
struct Demands(Vec<Option<Obstacle>>);

impl Demands {
    /// The rule, or the bound, that a propagator is working for.
    fn cause(&self, provenance: Provenance) -> Option<Obstacle> {
        provenance.defines.and_then(|var| self.0[var]).or(provenance.rule.map(Obstacle::Rule))
    }

    fn note(&mut self, provenance: Provenance, narrowed: usize) {
        if provenance.defines != Some(narrowed) {
            self.0[narrowed] = self.cause(provenance);
        }
    }
}

impl Propagate {
    fn domains(&self, model: &Model) -> Domains {
        let listed = |view| {
            if self.store.size_minus_one(view) < MOST_LISTED { self.store.values(view).collect() } else { Vec::new() }
        };
        model.vars().map(|var| listed(View::of(var.index()))).collect()
    }

    /// Propagates at the node just entered, and gives what fails if anything does.
    fn settle(&mut self, demands: &mut Demands) -> ControlFlow<(), Option<Obstacle>> {
        let other = if self.to_beat.is_some() { Obstacle::Bound } else { Obstacle::Domain };
        if let (Some((objective, _)), Some(_)) = (self.objective, self.to_beat) {
            demands.0[objective.var as usize] = Some(Obstacle::Bound);
        }
        while self.phase != Phase::Retreating {
            self.store.work = 0;
            let observe = |propagator, var| demands.note(self.provenances[propagator], var);
            match self.network.run_observed(&mut self.store, PATIENCE, observe) {
                Fixpoint::Paused if self.control.stopped().is_some() => return ControlFlow::Break(()),
                Fixpoint::Paused => {}
                Fixpoint::Reached => return ControlFlow::Continue(None),
                Fixpoint::Conflict(propagator) => {
                    if self.phase == Phase::Propagating {
                        self.brancher.bump_weights(self.network.scope(propagator));
                    }
                    self.phase = Phase::Retreating;
                    return ControlFlow::Continue(demands.cause(self.provenances[propagator]).or(Some(other)));
                }
            }
        }
        ControlFlow::Continue(Some(other))
    }

    /// `decisions` is `None` if the clues cannot hold.
    pub fn trace(&mut self, model: &Model, decisions: Option<&[Decision]>, watch: Watch) -> ControlFlow<()> {
        let mut tell = |action, depth, ruled_out: &[(Var, i64)], domains: &Domains| {
            let values: Vec<_> =
                domains.iter().map(|values| values.first().copied().filter(|_| values.len() == 1)).collect();
            watch(&Step { action, depth, ruled_out, values: &values })
        };
        self.start(decisions.unwrap_or(&[]), &None);
        let mut path: Vec<(Option<Choice>, Domains)> = vec![(None, self.domains(model))];
        // By depth.
        let mut demands = vec![Demands(vec![None; self.store.var_count()])];
        let mut obstacle =
            if self.phase == Phase::Impossible { Some(Obstacle::Domain) } else { self.settle(&mut demands[0])? };
        if obstacle.is_none() {
            self.enter(decisions.unwrap_or(&[]));
            obstacle = if decisions.is_some() { self.settle(&mut demands[0])? } else { Some(Obstacle::Domain) };
        }
        loop {
            let (depth, now) = (self.frames.len(), self.domains(model));
            let choice = self.frames.last().map(|frame| {
                let Decision { var, relation, value } = frame.decision;
                // A decision on the place of a value in its order, or on the objective, is told as one on a variable.
                let own = model.variables.get(var as usize).map(|variable| (variable.var, relation, value));
                let changed = model.vars().zip(&now).zip(&path[depth].1).find(|((_, now), before)| now != before);
                let told = own.or(changed.map(|((var, now), before)| match relation {
                    Relation::Is => (var, relation, now[0]),
                    _ => (
                        var,
                        Relation::IsNot,
                        before.iter().copied().find(|value| !now.contains(value)).unwrap_or(value),
                    ),
                }));
                let (var, relation, value) = told.unwrap_or((model.variables[0].var, relation, value));
                match (relation, &path[depth].1[var.index()][..]) {
                    (Relation::AtMost, &[low, _]) | (Relation::Above, &[_, low]) => {
                        Choice::Value(var, Relation::Is, low)
                    }
                    _ => Choice::Value(var, relation, value),
                }
            });
            let gone = model
                .vars()
                .zip(&now)
                .zip(&path[depth].1)
                .filter(|((var, _), _)| !matches!(choice, Some(Choice::Value(own, ..)) if own == *var));
            let gone = gone.flat_map(|((var, now), before)| {
                before.iter().filter(|value| !now.contains(value)).map(move |&value| (var, value))
            });
            let is_clue =
                |var: Var| depth == 0 && self.root.iter().any(|decision| decision.var as usize == var.index());
            tell(
                choice.map_or(Action::Start, Action::Choose),
                depth,
                &gone.filter(|gone| !is_clue(gone.0)).collect::<Vec<_>>(),
                &now,
            )?;
            path.push((choice, now));

            let mut found = 0;
            match obstacle {
                Some(obstacle) => tell(Action::Fail(obstacle), depth, &[], &path[depth + 1].1)?,
                None => _ = self.advance(&mut Sink::Count { found: &mut found, limit: u64::MAX }),
            }
            if found > 0 {
                tell(Action::Solve, depth, &[], &path[depth + 1].1)?;
            }
            if self.frames.len() <= depth {
                let goes_on = self.retreat();
                while let Some((Some(choice), _)) =
                    path.split_off(path.len() - usize::from(path.len() > self.frames.len() + 1)).pop()
                {
                    tell(Action::Unchoose(choice), path.len() - 1, &[], &path[path.len() - 1].1)?;
                }
                if !goes_on {
                    return ControlFlow::Continue(());
                }
            }
            demands.truncate(self.frames.len());
            let mut own = demands[demands.len() - 1].clone();
            obstacle = self.settle(&mut own)?;
            demands.push(own);
        }
    }
}
