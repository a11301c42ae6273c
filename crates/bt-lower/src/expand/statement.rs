//! Running each kind of statement.

use std::sync::Arc;

use bt_core::Expr as Term;
use bt_core::moves::MovesBuilder;
use bt_readers::Reader;
use bt_syntax::ast::{
    Aim, Clause, Expr, ExprKind, Measure, Name, Pattern, Span, Statement, StatementKind,
};
use hashbrown::HashMap;

use super::forecast::Stage;
use super::loops::{Loop, Reach};
use super::{Evaluator, as_int, as_text, constant};
use crate::check::reads::free_slots;
use crate::error::{Cause, Checked, Fault, Sources};
use crate::given::Given;
use crate::input;
use crate::limits::{ITEMS, RULES, with_stack};
use crate::origins::Source;
use crate::parts::Kept;
use crate::parts::{Expectation, Labelled, Parts, SOME_SOLUTION, Show};
use crate::settings::{Setting, Settings};
use crate::tuning::TUNING;
use crate::value::{Array, Member, Value};

pub(crate) struct Expansion<'a> {
    pub evaluator: Evaluator<'a>,
    pub sources: &'a Sources,
    pub settings: &'a Settings,
    pub overrides: &'a [(String, Expr)],
    pub moves: MovesBuilder,
    pub parts: Parts,
    /// The statement of the spec that the one in hand is, or is part of.
    pub outermost: Option<&'a Statement>,
    /// That of the loops around the statement in hand.
    pub reach: Reach,
    /// For each `require`: whether it ever depended on a variable, and why it once failed outright.
    pub verdicts: HashMap<Span, (bool, Option<Fault>)>,
}

/// Whether a statement can be made to apply only where a condition on variables holds.
fn may_be_conditional(kind: &StatementKind) -> bool {
    use StatementKind::{Assert, For, Goal, If, Let, Move, Require};
    matches!(
        kind,
        Let(..) | For(..) | If(..) | Assert { .. } | Require { .. } | Goal(_) | Move { .. }
    )
}

impl<'a> Expansion<'a> {
    /// Runs a spec's statements. It goes on after an error for as long as no name is left without a
    /// value.
    pub fn run(&mut self, statements: &'a [Statement]) -> Vec<Fault> {
        let mut faults = Vec::new();
        for statement in statements {
            self.outermost = Some(statement);
            self.evaluator.begin_outermost();
            let Err(fault) = self.statement(statement) else {
                continue;
            };
            use StatementKind::{Accept, Assert, Let, Param, Variable};
            // With a puzzle file, later errors would mostly be the same flaw in it again.
            let is_last = fault.cause != Cause::Mistake
                || self.settings.input.is_some()
                || matches!(
                    statement.kind,
                    Param { .. } | Let(..) | Variable(_) | Accept { .. } | Assert { .. }
                );
            faults.push(self.evaluator.origins.mention_input(fault));
            if is_last || faults.len() == TUNING.most_expansion_errors {
                break;
            }
        }
        // A search for the best solution has one more rule: that the objective has a value.
        self.parts.rules.extend(
            self.parts
                .objective
                .map(|span| Labelled { label: None, span }),
        );
        faults
    }

    fn block(&mut self, statements: &[Statement]) -> Checked<()> {
        with_stack(|| {
            statements
                .iter()
                .try_for_each(|statement| self.statement(statement))
        })
    }

    fn repeat(
        &mut self,
        clauses: &[Clause],
        body: &dyn Fn(&mut Self) -> Checked<()>,
    ) -> Checked<()> {
        let outer = self.reach;
        let mut looping = Loop {
            is_of_statements: true,
            may_be_sampled: true,
            ..Loop::default()
        };
        let result = looping.run(
            self,
            |own| &mut own.evaluator,
            clauses,
            &mut |own, inner| {
                own.reach = outer;
                if inner.defined != Term::TRUE || inner.path != Term::TRUE {
                    let builder = &mut own.evaluator.builder;
                    let need = builder.implies(outer.path, inner.defined);
                    own.reach = Reach {
                        path: builder.all(&[outer.path, inner.path]),
                        defined: builder.all(&[outer.defined, need]),
                    };
                }
                body(own)
            },
        );
        self.reach = outer;
        result
    }

    /// A rule or a goal. It fails where a loop around it has no value, and holds where that does
    /// not come to it.
    fn rule(&mut self, condition: &Expr) -> Checked<Term> {
        let truth = self.evaluator.truth(condition)?;
        let holds = self.evaluator.condition(&truth, condition.span)?;
        let Reach { path, defined } = self.reach;
        let builder = &mut self.evaluator.builder;
        if (path, defined) == (Term::TRUE, Term::TRUE) {
            return Ok(holds);
        }
        let holds = builder.implies(path, holds);
        Ok(builder.all(&[defined, holds]))
    }

    pub(super) fn constant_truth(
        &mut self,
        condition: &Expr,
        what: &str,
        help: &str,
    ) -> Checked<bool> {
        let truth = self.evaluator.truth(condition)?;
        Ok(
            constant(truth, what, condition.span).map_err(|fault| fault.help(help))?
                == Value::Bool(true),
        )
    }

    pub(super) fn statement(&mut self, statement: &Statement) -> Checked<()> {
        use StatementKind::{Let, Require, Solve};
        if self.evaluator.forecast.is_due() {
            self.forecast(statement.span)?;
        }
        self.evaluator.forecast.may_break_off =
            matches!(statement.kind, Let(..) | Require { .. } | Solve { .. });
        let result = self.execute(statement);
        self.evaluator.forecast.may_break_off = false;
        match result {
            Err(fault) if fault.cause == Cause::Wide => {
                self.forecast(statement.span)?;
                self.execute(statement)
            }
            result => result,
        }
    }

    /// Fails if the outermost statement in hand is sure to go past a limit.
    fn forecast(&mut self, span: Span) -> Checked<()> {
        self.evaluator.forecast.stage = Stage::Done;
        let Some(outermost) = self.outermost else {
            return Ok(());
        };
        let mut trial = Expansion {
            evaluator: self.evaluator.for_trial(),
            moves: MovesBuilder::new(),
            parts: Parts::default(),
            reach: Reach::EVERYWHERE,
            verdicts: HashMap::new(),
            ..*self
        };
        // The real run will meet any error in its turn.
        if trial.statement(outermost).is_err() {
            return Ok(());
        }
        self.evaluator.check_trial(&trial.evaluator, span)
    }

    fn execute(&mut self, Statement { kind, span }: &Statement) -> Checked<()> {
        let evaluator = &mut self.evaluator;
        evaluator.spend(1, *span)?;
        if self.reach.path != Term::TRUE && !may_be_conditional(kind) {
            return Err(Fault::new(
                *span,
                "this stands in a loop whose length depends on a variable",
            ));
        }
        match kind {
            StatementKind::Param {
                name,
                reader,
                default,
            } => {
                let reader = reader
                    .as_ref()
                    .and_then(|reader| Reader::named(&reader.text));
                self.param(name, reader, default)?;
                self.note_if_kept(name, reader.is_some(), default);
            }
            StatementKind::Let(pattern, value) => {
                let value = evaluator.eval(value)?;
                evaluator.bind(pattern, value)?;
            }
            StatementKind::Def(_)
            | StatementKind::Include(_)
            | StatementKind::Genre(_)
            | StatementKind::Setter(_) => {}
            StatementKind::Enum(name, names) => {
                let family = evaluator.codes.enums.len() as u32;
                let members: Vec<_> = names
                    .iter()
                    .zip(0..)
                    .map(|(name, place)| {
                        Arc::new(Member {
                            name: name.text.clone(),
                            family,
                            place,
                        })
                    })
                    .collect();
                let values: Vec<_> = members.iter().cloned().map(Value::Member).collect();
                for (name, value) in names.iter().zip(&values) {
                    evaluator.slots[name.id] = value.clone();
                }
                evaluator.slots[name.id] = Value::list(values);
                evaluator.codes.to_mut().enums.push(members);
            }
            StatementKind::Accept { target, forms } => self.accept(target, forms)?,
            StatementKind::Assert {
                condition,
                message,
                place,
            } => self.assert(condition, message.as_ref(), place.as_ref())?,
            StatementKind::Variable(variable) => self.declare(variable)?,
            StatementKind::Require { label, condition } => {
                self.require(label.as_ref(), condition)?
            }
            StatementKind::Given { target, clues } => self.given(target, clues)?,
            StatementKind::For(clauses, body) => self.repeat(clauses, &|own| own.block(body))?,
            StatementKind::If(branches, otherwise) => {
                for (condition, body) in branches {
                    if self.constant_truth(
                        condition,
                        "the condition of an `if` statement",
                        "write `require condition implies ...;`",
                    )? {
                        return self.block(body);
                    }
                }
                self.block(otherwise)?;
            }
            StatementKind::Solve {
                aim,
                objective,
                is_sorted,
            } => self.solve(*aim, objective.as_ref(), *is_sorted, *span)?,
            StatementKind::Show(expr) | StatementKind::Draw(expr) => {
                let slots = &evaluator.names.shown[&(expr.span.file, expr.span.start)];
                let captured = slots
                    .iter()
                    .map(|&slot| (slot, evaluator.slots[slot].clone()))
                    .collect();
                let own = match kind {
                    StatementKind::Draw(_) => &mut self.parts.draws,
                    _ => &mut self.parts.shows,
                };
                own.push(Show::new(expr.clone(), captured, &evaluator.builder));
                RULES.check(own.len(), *span)?;
            }
            StatementKind::Expect {
                measure,
                value,
                settings,
            } => self.expect(*measure, value.as_ref(), settings, *span)?,
            StatementKind::Move {
                label,
                clauses,
                body,
            } => self.repeat(clauses, &|own| own.add_move(label, body))?,
            StatementKind::Goal(condition) => {
                let holds = self.rule(condition)?;
                self.moves.goal(holds);
            }
            StatementKind::Estimate(bound) => {
                let value = evaluator.eval(bound)?;
                let number = evaluator.number(&value, bound.span)?;
                self.moves.estimate(evaluator.builder.choose(
                    number.defined,
                    number.expr,
                    Term::FALSE,
                ));
                self.parts.estimate = Some(bound.span);
            }
            StatementKind::When(_) | StatementKind::Cost(_) | StatementKind::Assign { .. } => {
                unreachable!("these stand only in moves")
            }
        }
        Ok(())
    }

    fn param(&mut self, name: &Name, reader: Option<Reader>, default: &Expr) -> Checked<()> {
        let written = self
            .overrides
            .iter()
            .rfind(|setting| *setting.0 == *name.text)
            .map_or(default, |setting| &setting.1);
        let is_input = reader.is_some() && self.evaluator.origins.sources.is_empty();
        let setting = self.settings.get(&name.text);
        let given = match setting {
            Some(Setting::Puzzle(puzzle)) => Some(puzzle),
            _ => None,
        };
        let given = self
            .settings
            .input
            .as_ref()
            .filter(|_| is_input)
            .or(given)
            .cloned();
        let mut value = || match setting {
            Some(Setting::Value(value)) => Ok(value.clone()),
            _ => self.evaluator.eval_constant(written, "a parameter"),
        };
        let Some(reader) = reader else {
            let value = value()?;
            self.parts.params.push((name.text.clone(), value.clone()));
            return self.evaluator.bind(&Pattern::Name(name.clone()), value);
        };
        let puzzle = match given {
            Some(puzzle) => puzzle,
            None => {
                let is_default = setting.is_none();
                input::written(
                    reader,
                    &as_text(&value()?, "", written.span)?,
                    written,
                    is_default,
                    default,
                    self.sources,
                )?
            }
        };
        let value = puzzle.value();
        self.evaluator.slots[name.id] = value.clone();
        self.evaluator.origins.sources.push(Source {
            name: name.text.clone(),
            slot: name.id,
            puzzle,
            value,
        });
        Ok(())
    }

    /// Notes a parameter that a puzzle from a file has left at an array which is written out.
    fn note_if_kept(&mut self, name: &Name, has_reader: bool, default: &Expr) {
        let Evaluator {
            names,
            slots,
            origins,
            ..
        } = &self.evaluator;
        let value = &slots[name.id];
        if self.settings.input.is_none() || !matches!(value, Value::Array(_)) {
            return;
        }
        let is_input = origins
            .sources
            .first()
            .is_some_and(|input| input.slot == name.id);
        let is_set = self.settings.get(&name.text).is_some()
            || self
                .overrides
                .iter()
                .any(|setting| *setting.0 == *name.text);
        let is_member = |slot: &usize| matches!(slots[*slot], Value::Member(_));
        let is_used = names.is_read[name.id] || names.is_given[name.id];
        if is_used && !is_input && !is_set && free_slots(default, names).iter().all(is_member) {
            self.parts.kept.push(Kept {
                name: name.text.clone(),
                value: value.clone(),
                has_reader,
            });
        }
    }

    fn add_rule(&mut self, condition: Term, label: Option<Arc<str>>, span: Span) -> Checked<()> {
        self.evaluator.builder.require(condition);
        self.evaluator.forecast.rules += 1;
        self.parts.rules.push(Labelled { label, span });
        RULES.check(self.parts.rules.len(), span)
    }

    fn require(&mut self, label: Option<&Expr>, condition: &Expr) -> Checked<()> {
        let label = label
            .map(|label| as_text(&self.evaluator.eval(label)?, "a label", label.span))
            .transpose()?;
        let holds = self.rule(condition)?;
        let verdict = self.verdicts.entry(condition.span).or_default();
        verdict.0 |= holds != Term::TRUE;
        if holds == Term::FALSE && verdict.1.is_none() {
            let named = label
                .as_ref()
                .map_or(String::new(), |label| format!(" ({label})"));
            verdict.1 = Some(Fault::new(
                condition.span,
                format!("this rule{named} is always false, so there is no solution"),
            ));
        }
        if holds == Term::TRUE {
            Ok(())
        } else {
            self.add_rule(holds, label, condition.span)
        }
    }

    fn given(&mut self, target: &Expr, clues: &Expr) -> Checked<()> {
        let variables = self.evaluator.eval(target)?;
        let values = self.evaluator.eval_constant(clues, "clues")?;
        let as_array = |value: Value| {
            if let Value::Array(array) = value {
                array
            } else {
                Arc::new(Array::list(vec![value]))
            }
        };
        let variables = as_array(variables);
        let values = as_array(values);
        ITEMS.check(values.len(), clues.span)?;
        self.evaluator.spend(values.len(), clues.span)?;
        let var = |key: Value| {
            let Some(item) = variables.get(&key) else {
                return Ok(None);
            };
            let expr = if let Value::Symbol(symbol) = item {
                Some(symbol.expr)
            } else {
                self.evaluator.tuple_variable(&item).map(|found| found.0)
            };
            let var = expr.and_then(|expr| self.evaluator.builder.as_var(expr));
            var.map(Some).ok_or_else(|| {
                Fault::new(target.span, "clues are given to variables")
                    .help("for an expression, declare an `aux` that equals it")
            })
        };
        let vars = values.keys().items().map(var).collect::<Checked<_>>()?;
        let origins = &self.evaluator.origins;
        let source = self
            .evaluator
            .names
            .slot_of(clues)
            .and_then(|slot| origins.source(slot));
        let is_input = source.is_some_and(|source| source.slot == origins.sources[0].slot);
        let has_pencil_marks = source.is_some_and(|source| source.puzzle.has_pencil_marks());
        let given = Given::new(
            vars,
            values,
            has_pencil_marks,
            is_input,
            clues.span,
            &self.parts.alphabets,
        );
        given.read(
            None,
            origins,
            &self.parts.alphabets,
            self.settings.symbols.as_ref(),
            &mut self.parts.clues,
        )?;
        for cell in 0..given.clues.len() {
            if let Some((var, digits)) = given.pencil_marks(cell, &self.parts.alphabets) {
                let is_marked = self.evaluator.builder.member(var.expr(), &digits);
                let label = format!("the pencil marks at {}", given.clues.key(cell));
                self.add_rule(is_marked, Some(label.into()), clues.span)?;
            }
        }
        self.parts.givens.push(given);
        Ok(())
    }

    fn solve(
        &mut self,
        aim: Aim,
        objective: Option<&Expr>,
        is_sorted: bool,
        span: Span,
    ) -> Checked<()> {
        if self.parts.aim.replace((aim, is_sorted)).is_some() {
            return Err(Fault::new(
                span,
                "a spec has one `solve`, and this is a second",
            ));
        }
        let Some(objective) = objective else {
            return Ok(());
        };
        let value = self.evaluator.eval(objective)?;
        let number = self.evaluator.number(&value, objective.span)?;
        let builder = &mut self.evaluator.builder;
        if aim == Aim::Maximize {
            builder.maximize(number.expr)
        } else {
            builder.minimize(number.expr)
        }
        builder.objective_where(number.defined);
        self.parts.objective = Some(objective.span);
        Ok(())
    }

    fn expect(
        &mut self,
        measure: Measure,
        value: Option<&Expr>,
        settings: &[(Name, Expr)],
        span: Span,
    ) -> Checked<()> {
        let expected = match value.map(|value| (value, &value.kind)) {
            None => SOME_SOLUTION.into(),
            Some((_, ExprKind::Huge(digits))) => digits.trim_start_matches('0').to_owned(),
            Some((value, _)) => {
                as_int(&self.evaluator.eval(value)?, "what is expected", value.span)?.to_string()
            }
        };
        let settings = settings.iter().map(|(name, value)| {
            Ok((
                name.text.to_string(),
                self.evaluator.eval_constant(value, "a setting")?,
            ))
        });
        let settings = settings.collect::<Checked<_>>()?;
        self.parts.expectations.push(Expectation {
            measure,
            expected,
            settings,
            span,
        });
        RULES.check(self.parts.expectations.len(), span)
    }
}
