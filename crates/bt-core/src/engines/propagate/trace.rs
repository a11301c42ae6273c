//! The same search one node at a time, telling what each does.

use std::ops::ControlFlow;

use super::{Phase, Propagate};
use crate::decision::{Decision, Relation};
use crate::engines::Engine;
use crate::engines::sink::Sink;
use crate::expr::Var;
use crate::model::Model;
use crate::propagation::network::Fixpoint;
use crate::propagation::poster::Provenance;
use crate::propagation::store::View;
use crate::trace_step::{Action, Choice, Obstacle, Step, Watch};

/// The values of each variable, if they are few enough to list.
type Domains = Vec<Vec<i64>>;

/// For each variable that stands for an expression, what narrowed it last from outside that
/// expression.
#[derive(Clone)]
struct Demands(Vec<Option<Obstacle>>);

impl Demands {
    /// The rule, or the bound, that a propagator is working for.
    fn cause(&self, provenance: Provenance) -> Option<Obstacle> {
        provenance
            .defines
            .and_then(|var| self.0[var])
            .or(provenance.rule.map(Obstacle::Rule))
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
            if self.store.size_minus_one(view) < self.store.tuning.most_traced_values {
                self.store.values(view).collect()
            } else {
                Vec::new()
            }
        };
        model
            .vars()
            .map(|var| listed(View::of(var.index())))
            .collect()
    }

    /// Propagates at the node just entered, and gives what fails if anything does.
    fn settle(&mut self, demands: &mut Demands) -> ControlFlow<(), Option<Obstacle>> {
        let other = if self.to_beat.is_some() {
            Obstacle::Bound
        } else {
            Obstacle::Domain
        };
        if let (Some(goal), Some(_)) = (self.goal, self.to_beat) {
            demands.0[goal.view.var as usize] = Some(Obstacle::Bound);
        }
        while self.phase != Phase::Retreating {
            self.store.work = 0;
            let observe = |propagator, var| demands.note(self.provenances[propagator], var);
            match self
                .network
                .run_observed(&mut self.store, self.control.tuning.slice, observe)
            {
                Fixpoint::Paused if self.control.stopped().is_some() => {
                    return ControlFlow::Break(());
                }
                Fixpoint::Paused => {}
                Fixpoint::Reached => return ControlFlow::Continue(None),
                Fixpoint::Conflict(propagator) => {
                    if self.phase == Phase::Propagating {
                        self.brancher
                            .bump_weights(self.network.scope(propagator), self.store.tuning);
                    }
                    self.phase = Phase::Retreating;
                    return ControlFlow::Continue(
                        demands.cause(self.provenances[propagator]).or(Some(other)),
                    );
                }
            }
        }
        ControlFlow::Continue(Some(other))
    }

    /// The latest decision as a choice about one of the model's variables, given the domains
    /// `before` it and `now`.
    fn latest_choice(&self, model: &Model, before: &Domains, now: &Domains) -> Option<Choice> {
        let Decision {
            var,
            mut relation,
            mut value,
        } = self.frames.last()?.decision;
        let mut var = var as usize;
        // A decision on the place of a value in its order, or on the objective, is told as one on
        // the first variable that it has changed.
        if var >= model.variables.len() {
            let changed = (0..now.len()).find(|&var| now[var] != before[var]);
            var = changed.unwrap_or(0);
            if changed.is_some() && relation == Relation::Is {
                value = now[var][0];
            } else if changed.is_some() {
                relation = Relation::IsNot;
                value = before[var]
                    .iter()
                    .copied()
                    .find(|own| !now[var].contains(own))
                    .unwrap_or(value);
            }
        }
        if let (Relation::AtMost, &[left, _]) | (Relation::Above, &[_, left]) =
            (relation, &before[var][..])
        {
            relation = Relation::Is;
            value = left;
        }
        Some(Choice::Value(model.variables[var].var, relation, value))
    }

    /// The values that have gone since `before`, apart from those of the variable chosen and of
    /// clues.
    fn ruled_out(
        &self,
        model: &Model,
        choice: Option<Choice>,
        before: &Domains,
        now: &Domains,
    ) -> Vec<(Var, i64)> {
        let mut ruled_out = Vec::new();
        for var in model.vars() {
            let is_decided = match choice {
                Some(choice) => matches!(choice, Choice::Value(own, ..) if own == var),
                None => self
                    .root
                    .iter()
                    .any(|decision| decision.var as usize == var.index()),
            };
            if !is_decided {
                let gone = before[var.index()]
                    .iter()
                    .filter(|value| !now[var.index()].contains(value));
                ruled_out.extend(gone.map(|&value| (var, value)));
            }
        }
        ruled_out
    }

    /// Propagates the rules and then the clues, and gives what fails if anything does.
    fn settle_root(
        &mut self,
        decisions: Option<&[Decision]>,
        demands: &mut Demands,
    ) -> ControlFlow<(), Option<Obstacle>> {
        if self.phase == Phase::Impossible {
            return ControlFlow::Continue(Some(Obstacle::Domain));
        }
        if let Some(obstacle) = self.settle(demands)? {
            return ControlFlow::Continue(Some(obstacle));
        }
        self.enter(decisions.unwrap_or(&[]));
        if decisions.is_some() {
            self.settle(demands)
        } else {
            ControlFlow::Continue(Some(Obstacle::Domain))
        }
    }

    /// `decisions` is `None` if the clues cannot hold.
    pub fn trace(
        &mut self,
        model: &Model,
        decisions: Option<&[Decision]>,
        watch: Watch,
    ) -> ControlFlow<()> {
        let mut tell = |action, depth, ruled_out: &[(Var, i64)], domains: &Domains| {
            let only = |values: &Vec<i64>| {
                if let [value] = values[..] {
                    Some(value)
                } else {
                    None
                }
            };
            let values: Vec<_> = domains.iter().map(only).collect();
            watch(&Step {
                action,
                depth,
                ruled_out,
                values: &values,
            })
        };
        self.start(decisions.unwrap_or(&[]), &None);
        // The declared domains, and then each node on the way to the latest with the choice that
        // led there.
        let mut path: Vec<(Option<Choice>, Domains)> = vec![(None, self.domains(model))];
        // By depth.
        let mut demands = vec![Demands(vec![None; self.store.var_count()])];
        let mut obstacle = self.settle_root(decisions, &mut demands[0])?;
        loop {
            let depth = self.frames.len();
            let now = self.domains(model);
            let before = &path[depth].1;
            let choice = self.latest_choice(model, before, &now);
            let ruled_out = self.ruled_out(model, choice, before, &now);
            tell(
                choice.map_or(Action::Start, Action::Choose),
                depth,
                &ruled_out,
                &now,
            )?;

            if let Some(obstacle) = obstacle {
                tell(Action::Fail(obstacle), depth, &[], &now)?;
            } else {
                let mut found = 0;
                self.advance(&mut Sink::Count {
                    found: &mut found,
                    limit: u64::MAX,
                });
                if found > 0 {
                    tell(Action::Solve, depth, &[], &now)?;
                }
            }
            path.push((choice, now));

            if self.frames.len() <= depth {
                let goes_on = self.retreat();
                while path.len() > self.frames.len() + 1
                    && let Some((Some(choice), _)) = path.pop()
                {
                    tell(
                        Action::Unchoose(choice),
                        path.len() - 1,
                        &[],
                        &path[path.len() - 1].1,
                    )?;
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
