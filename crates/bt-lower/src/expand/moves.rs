//! Turning the body of a move into a guard, assignments and a cost.

use std::sync::Arc;

use bt_core::Expr as Term;
use bt_core::moves::Assignment;
use bt_syntax::ast::{Expr, ExprKind, Name, Span, Statement, StatementKind};

use super::index::{Lookup, key_of};
use super::loops::Loop;
use super::statement::Expansion;
use super::{Context, Evaluator, as_array, as_text, mismatch};
use crate::check::names::Meaning;
use crate::error::{Cause, Checked, Fault};
use crate::limits::{RULES, with_stack};
use crate::parts::Labelled;
use crate::value::Value;

#[derive(Default)]
struct Effects {
    guards: Vec<Term>,
    assignments: Vec<Assignment>,
    /// Each `cost`, with where it applies.
    costs: Vec<(Term, Term)>,
    /// Each `show`, with where it applies.
    notations: Vec<(Term, Arc<str>)>,
}

/// The variable at `place` in its family gets `value` where `condition` holds.
struct Change {
    place: usize,
    condition: Term,
    value: Value,
}

impl Expansion<'_> {
    pub(super) fn add_move(&mut self, label: &Expr, body: &[Statement]) -> Checked<()> {
        RULES.check(self.parts.moves.len() + 1, label.span)?;
        let text = as_text(&self.evaluator.eval(label)?, "a label", label.span)?;
        let mut effects = Effects {
            guards: vec![self.reach.path, self.reach.defined],
            ..Effects::default()
        };
        self.evaluator.context = Context::Move;
        let result = self.move_block(body, Term::TRUE, &mut effects);
        self.evaluator.context = Context::Rules;
        result?;
        let builder = &mut self.evaluator.builder;
        let guard = builder.all(&effects.guards);
        if guard == Term::FALSE {
            return Ok(());
        }
        // The last `cost` that applies is the move's.
        let cost = effects
            .costs
            .into_iter()
            .fold(Term::TRUE, |earlier, (applies, cost)| {
                builder.choose(applies, cost, earlier)
            });
        self.moves.add_move(guard, effects.assignments, cost);
        if !effects.notations.is_empty() {
            self.parts
                .notations
                .insert(self.parts.moves.len(), effects.notations);
        }
        self.parts.moves.push(Labelled {
            label: Some(text),
            span: label.span,
        });
        Ok(())
    }

    /// The statements of a move that apply where `path` holds.
    fn move_block(&mut self, body: &[Statement], path: Term, effects: &mut Effects) -> Checked<()> {
        for statement in body {
            let needed = match with_stack(|| self.move_statement(statement, path, effects)) {
                Err(fault) if fault.cause == Cause::Undefined => Term::FALSE,
                needed => needed?,
            };
            effects
                .guards
                .push(self.evaluator.builder.implies(path, needed));
            if needed == Term::FALSE {
                break;
            }
        }
        Ok(())
    }

    /// Gives what the statement needs for the move to be available.
    fn move_statement(
        &mut self,
        statement: &Statement,
        path: Term,
        effects: &mut Effects,
    ) -> Checked<Term> {
        let evaluator = &mut self.evaluator;
        match &statement.kind {
            StatementKind::When(condition) => {
                let truth = evaluator.truth(condition)?;
                return evaluator.condition(&truth, condition.span);
            }
            StatementKind::Cost(cost) => {
                let value = evaluator.eval(cost)?;
                if let Some(negative @ ..0) = value.as_int() {
                    return Err(Fault::new(
                        cost.span,
                        format!("a cost is 0 or more, but this is {negative}"),
                    ));
                }
                let number = evaluator.number(&value, cost.span)?;
                effects.costs.push((path, number.expr));
                return Ok(number.defined);
            }
            StatementKind::Show(text) => {
                let help = "put it inside an `if` to make it depend on the position";
                let own = as_text(&evaluator.eval(text)?, "what a move shows", text.span);
                effects
                    .notations
                    .push((path, own.map_err(|fault| fault.help(help))?));
            }
            StatementKind::Let(pattern, value) => {
                let value = evaluator.eval(value)?;
                let defined = evaluator.defined([&value]);
                return evaluator.bind(pattern, value).map(|()| defined);
            }
            StatementKind::Assign {
                target,
                index,
                value,
            } => return self.assign(target, index, value, path, effects),
            StatementKind::For(clauses, body) => {
                let mut looping = Loop::default();
                looping.run(
                    self,
                    |own| &mut own.evaluator,
                    clauses,
                    &mut |own, reach| {
                        let path = own.evaluator.builder.all(&[path, reach.path]);
                        own.move_block(body, path, effects)
                    },
                )?;
                return Ok(self.evaluator.builder.all(&looping.needs));
            }
            StatementKind::If(branches, otherwise) => {
                let mut rest = path;
                for (condition, body) in branches {
                    let truth = self.evaluator.truth(condition)?;
                    let holds = self.evaluator.condition(&truth, condition.span)?;
                    let builder = &mut self.evaluator.builder;
                    let fails = builder.not(holds);
                    let taken = builder.all(&[rest, holds]);
                    rest = builder.all(&[rest, fails]);
                    if taken != Term::FALSE {
                        self.move_block(body, taken, effects)?;
                    }
                    if rest == Term::FALSE {
                        return Ok(Term::TRUE);
                    }
                }
                self.move_block(otherwise, rest, effects)?;
            }
            _ => self.statement(statement)?,
        }
        Ok(Term::TRUE)
    }

    fn assign(
        &mut self,
        target: &Name,
        index: &[Expr],
        value: &Expr,
        path: Term,
        effects: &mut Effects,
    ) -> Checked<Term> {
        let span = value.span;
        let Meaning::Slot(slot) = self.evaluator.names.meanings[target.id] else {
            return Ok(Term::FALSE);
        };
        let Some(family) = self
            .parts
            .families
            .iter()
            .find(|family| family.name.id == slot)
        else {
            return Ok(Term::FALSE);
        };
        let evaluator = &mut self.evaluator;
        let value = evaluator.eval(value)?;
        let mut needed = vec![evaluator.defined([&value])];
        let mut parts = Vec::new();
        for part in index {
            parts.push(match part.kind {
                ExprKind::Wildcard => None,
                _ => Some(evaluator.eval(part)?),
            });
        }
        let single = |part: &Option<Value>| {
            part.clone()
                .filter(|part| !matches!(part.first_case(), Value::Array(_)))
        };
        let key: Option<Vec<_>> = parts.iter().map(single).collect();
        let key = key.filter(|key| !key.is_empty()).map(key_of);
        let changes = match (&family.array, key) {
            (None, _) => vec![Change {
                place: 0,
                condition: path,
                value,
            }],
            (Some(array), None) => {
                let all = (0..array.len() as i64).map(Value::Int);
                let mut places = Value::from(array.with_items(all.collect()));
                if !index.is_empty() {
                    places = evaluator.index_by(&places, &parts, true, span)?;
                }
                needed.push(evaluator.defined([&places]));
                slice_changes(
                    evaluator,
                    (target, index.is_empty()),
                    &places,
                    &value,
                    path,
                    span,
                )?
            }
            (Some(array), Some(key)) => {
                needed.push(evaluator.defined([&key]));
                if key.is_constant() || array.is_empty() {
                    let Some(place) = array.place_of(&key) else {
                        return Ok(Term::FALSE);
                    };
                    vec![Change {
                        place,
                        condition: path,
                        value,
                    }]
                } else {
                    let Lookup {
                        places,
                        choice,
                        is_found,
                    } = evaluator.lookup(&array.keys(), &key, span)?;
                    needed.push(is_found);
                    let change = |(place, at): (usize, i64)| {
                        let at = evaluator.builder.constant(at);
                        let is_chosen = evaluator.builder.equal(choice, at);
                        Change {
                            place,
                            condition: evaluator.builder.all(&[path, is_chosen]),
                            value: value.clone(),
                        }
                    };
                    places.into_iter().zip(0..).map(change).collect()
                }
            }
        };
        for Change {
            place,
            condition,
            value,
        } in changes
            .into_iter()
            .filter(|change| change.condition != Term::FALSE)
        {
            let target = family.vars[place];
            let alphabet = &self.parts.alphabets[target.index()];
            if !alphabet.values.is_empty() && !alphabet.values.item(0).is_comparable(&value) {
                return Err(mismatch(&alphabet.values.item(0).kind(), &value, span));
            }
            let value = match alphabet.sort {
                Some(_) => evaluator.symbol(&value, span)?.expr,
                None => evaluator.place_among(&alphabet.values, &value, span)?,
            };
            effects.assignments.push(Assignment {
                condition,
                target,
                value,
            });
        }
        Ok(evaluator.builder.all(&needed))
    }
}

/// What sets the variables at `places` to the items of `value`. Those places are the whole of
/// `target`, or else a slice, which a variable may choose.
fn slice_changes(
    evaluator: &mut Evaluator,
    (target, is_whole): (&Name, bool),
    places: &Value,
    value: &Value,
    path: Term,
    span: Span,
) -> Checked<Vec<Change>> {
    let what = if is_whole {
        format!("`{}`", target.text)
    } else {
        format!("the slice of `{}`", target.text)
    };
    let Some(places) = places.only_case() else {
        return Err(Fault::new(span, format!("the length of {what} varies")));
    };
    let count = places.width();
    let refusal = |own: &str| Fault::new(span, format!("{what} has {count} items, but {own}"));
    let value = value
        .only_case()
        .ok_or_else(|| refusal("the length of this varies"))?;
    let items = evaluator.items(as_array(value, span)?, span)?;
    if items.len() != count {
        return Err(refusal(&format!("this has {}", items.len())));
    }
    let mut changes = Vec::new();
    for (place, value) in places.parts().zip(items) {
        let chosen = evaluator.number(&place, span)?.expr;
        let (low, high) = evaluator.builder.bounds(chosen);
        evaluator.spend((high - low) as usize, span)?;
        for place in low..=high {
            let at = evaluator.builder.constant(place);
            let is_chosen = evaluator.builder.equal(chosen, at);
            changes.push(Change {
                place: place as usize,
                condition: evaluator.builder.all(&[path, is_chosen]),
                value: value.clone(),
            });
        }
    }
    Ok(changes)
}
