//! Running the clauses of a loop, also over an array that variables choose.

use crate::tuning::TUNING;
use std::sync::Arc;

use bt_core::Expr as Term;
use bt_syntax::ast::{Clause, Pattern};

use super::forecast::Stage;
use super::{Evaluator, as_list, constant};
use crate::error::{Cause, Checked, Fault};
use crate::limits::{ITEMS, with_stack};
use crate::value::{Array, Value};

fn names_of(pattern: &Pattern) -> String {
    match pattern {
        Pattern::Name(name) => name.text.to_string(),
        Pattern::Wildcard => "_".into(),
        Pattern::Tuple(parts, _) => format!(
            "({})",
            parts.iter().map(names_of).collect::<Vec<_>>().join(", ")
        ),
    }
}

/// A loop's value, for the trail of an error.
pub(super) fn binding(pattern: &Pattern, value: &Value) -> String {
    format!("{} = {}", names_of(pattern), value.quoted())
}

/// Where the body of a loop is run with one binding.
#[derive(Clone, Copy)]
pub(crate) struct Reach {
    /// Where variables choose the arrays that the binding comes from.
    pub path: Term,
    /// Where those arrays have a value.
    pub defined: Term,
}

impl Reach {
    pub const EVERYWHERE: Self = Self {
        path: Term::TRUE,
        defined: Term::TRUE,
    };
}

/// One run of a loop.
#[derive(Default)]
pub(super) struct Loop {
    /// What must hold for the loop to have a value.
    pub needs: Vec<Term>,
    /// For each time that variables chose among arrays of different keys, the condition of each.
    pub choices: Vec<Vec<Term>>,
    /// Whether it repeats statements outside a move, which have no value to be without.
    pub is_of_statements: bool,
    /// Whether a forecast can do with some of its items.
    pub may_be_sampled: bool,
    /// Whether a `where` and the ends of a slice may depend on variables.
    pub may_vary: bool,
}

type Body<'b, Host> = &'b mut dyn FnMut(&mut Host, Reach) -> Checked<()>;

impl Loop {
    /// Runs `body` on `host` for each binding of `clauses`; `own` gives the host's evaluator.
    pub fn run<'a, Host>(
        &mut self,
        host: &mut Host,
        own: fn(&mut Host) -> &mut Evaluator<'a>,
        clauses: &[Clause],
        body: Body<Host>,
    ) -> Checked<()> {
        self.nest(host, own, clauses, Reach::EVERYWHERE, body)
    }

    fn nest<'a, Host>(
        &mut self,
        host: &mut Host,
        own: fn(&mut Host) -> &mut Evaluator<'a>,
        clauses: &[Clause],
        reach: Reach,
        body: Body<Host>,
    ) -> Checked<()> {
        let Some(clause) = clauses.first() else {
            return body(host, reach);
        };
        if !self.may_vary || !own(host).may_have_variable_ends(&clause.source) {
            let source = own(host).eval(&clause.source)?;
            return self.go_through_cases(host, own, clauses, &source, reach, body);
        }
        let stretches = own(host).stretches(&clause.source)?;
        if stretches.defined != Term::TRUE {
            let need = own(host).builder.implies(reach.path, stretches.defined);
            self.needs.push(need);
        }
        for (is_inside, list) in &stretches.lists {
            self.where_chosen(host, own, *is_inside, reach, |looping, host, inner| {
                if let Value::Cases(cases) = list {
                    let builder = &mut own(host).builder;
                    let has_value =
                        builder.any(&cases.iter().map(|case| case.0).collect::<Vec<_>>());
                    looping.needs.push(builder.implies(reach.path, has_value));
                }
                looping.go_through_cases(host, own, clauses, list, inner, body)
            })?;
        }
        Ok(())
    }

    /// Runs `inner` for where `condition` holds too. Constants there stand for values of variables,
    /// so an operation on them may have no value.
    fn where_chosen<'a, Host>(
        &mut self,
        host: &mut Host,
        own: fn(&mut Host) -> &mut Evaluator<'a>,
        condition: Term,
        reach: Reach,
        inner: impl FnOnce(&mut Self, &mut Host, Reach) -> Checked<()>,
    ) -> Checked<()> {
        if condition == Term::TRUE {
            return inner(self, host, reach);
        }
        let path = own(host).builder.all(&[reach.path, condition]);
        let was_in_case = std::mem::replace(&mut own(host).is_in_case, true);
        let result = inner(self, host, Reach { path, ..reach });
        own(host).is_in_case = was_in_case;
        match result {
            Err(fault) if fault.cause == Cause::Undefined && !self.is_of_statements => {
                self.needs.push(own(host).builder.not(path));
                Ok(())
            }
            result => result,
        }
    }

    /// Goes through `source`, or through each candidate if variables choose it.
    fn go_through_cases<'a, Host>(
        &mut self,
        host: &mut Host,
        own: fn(&mut Host) -> &mut Evaluator<'a>,
        clauses: &[Clause],
        source: &Value,
        reach: Reach,
        body: Body<Host>,
    ) -> Checked<()> {
        let Value::Cases(cases) = source else {
            return self.go_through(host, own, clauses, source, reach, body);
        };
        let builder = &mut own(host).builder;
        let conditions = cases.iter().map(|case| case.0).collect::<Vec<_>>();
        let has_value = builder.any(&conditions);
        let need = builder.implies(reach.path, has_value);
        self.needs.push(need);
        let reach = Reach {
            defined: builder.all(&[reach.defined, need]),
            ..reach
        };
        if let [(_, only)] = &cases[..] {
            let source = own(host).with_partial_items(only, has_value);
            return self.go_through(host, own, clauses, &source, reach, body);
        }
        self.choices.push(conditions);
        for (condition, candidate) in cases.iter() {
            self.where_chosen(host, own, *condition, reach, |looping, host, inner| {
                looping.go_through(host, own, clauses, candidate, inner, body)
            })?;
        }
        Ok(())
    }

    /// Binds the first clause to each item of `source`.
    fn go_through<'a, Host>(
        &mut self,
        host: &mut Host,
        own: fn(&mut Host) -> &mut Evaluator<'a>,
        clauses: &[Clause],
        source: &Value,
        reach: Reach,
        body: Body<Host>,
    ) -> Checked<()> {
        let clause = &clauses[0];
        let source = own(host).items_of_clause(clause, source)?;
        let span = clause.source.span;
        let evaluator = own(host);
        let breadth = evaluator.forecast.breadth;
        let is_inner =
            breadth >= TUNING.fewest_sifted_rounds || evaluator.forecast.stage == Stage::InSample;
        let sifted = is_inner
            .then(|| evaluator.sifted(clause, &source))
            .flatten();
        let source = sifted.unwrap_or(source);
        let (steps_before, size_before) = (evaluator.steps, evaluator.builder.size());
        let sample = evaluator
            .forecast
            .sample(source.len())
            .filter(|_| self.may_be_sampled);
        let (is_of_statements, may_be_sampled) = (self.is_of_statements, self.may_be_sampled);
        evaluator.forecast.breadth = breadth.saturating_mul(source.len());
        let mut run = |host: &mut Host, place: usize| {
            let result = match own(host).admits(clause, source.item(place), self.may_vary) {
                Ok(Term::FALSE) => Ok(()),
                Ok(filter) => {
                    self.where_chosen(host, own, filter, reach, |looping, host, inner| {
                        looping.nest(host, own, &clauses[1..], inner, body)
                    })
                }
                Err(fault) => Err(fault),
            };
            result.map_err(|fault| fault.within(|| binding(&clause.pattern, &source.item(place))))
        };
        let result = with_stack(|| {
            for place in 0..source.len() {
                let evaluator = own(host);
                evaluator.foresee(steps_before, (place, source.len()), span)?;
                // A value that is worked out from constants alone is needed whole.
                if may_be_sampled && (is_of_statements || evaluator.builder.size() > size_before) {
                    if let Some(places) = &sample {
                        return run_sample(host, own, places, source.len() - place, &mut run);
                    }
                    if evaluator.forecast.may_break_off && evaluator.forecast.is_due() {
                        return Err(
                            Fault::new(span, "this waits for a forecast").caused(Cause::Wide)
                        );
                    }
                }
                run(host, place)?;
            }
            Ok(())
        });
        own(host).forecast.breadth = breadth;
        result
    }

    /// `value` where the loop that made it has a value.
    pub fn restrict(&self, evaluator: &mut Evaluator, value: Value) -> Value {
        if self.needs.is_empty() {
            return value;
        }
        let defined = evaluator.builder.all(&self.needs);
        evaluator.partial(value, defined)
    }
}

/// Runs the items at `places`, and counts them as standing for so many, `length`.
fn run_sample<'a, Host>(
    host: &mut Host,
    own: fn(&mut Host) -> &mut Evaluator<'a>,
    places: &[usize],
    length: usize,
    run: &mut impl FnMut(&mut Host, usize) -> Checked<()>,
) -> Checked<()> {
    let forecast = &mut own(host).forecast;
    let stage = std::mem::replace(&mut forecast.stage, Stage::InSample);
    if stage == Stage::Trial {
        forecast.breadth = 1;
    }
    let mut costs = Vec::new();
    for &place in places {
        let before = own(host).amounts();
        run(host, place)?;
        let after = own(host).amounts();
        costs.push(std::array::from_fn(|kind| after[kind] - before[kind]));
    }
    let forecast = &mut own(host).forecast;
    forecast.stage = stage;
    forecast.extrapolate(&costs, length.max(costs.len()));
    Ok(())
}

impl Evaluator<'_> {
    /// An array whose items, as far as they depend on variables, have a value only where `defined`
    /// holds.
    fn with_partial_items(&mut self, array: &Value, defined: Term) -> Value {
        match array {
            Value::Array(array) if !array.is_constant() => {
                let partial = |item: Value| {
                    if item.is_constant() {
                        item
                    } else {
                        self.partial(item, defined)
                    }
                };
                array
                    .with_items(array.items().map(partial).collect())
                    .into()
            }
            _ => array.clone(),
        }
    }

    /// What a clause loops over, given the value of its source.
    pub(super) fn items_of_clause(
        &mut self,
        clause: &Clause,
        source: &Value,
    ) -> Checked<Arc<Array>> {
        let source = as_list(source, clause.source.span)?;
        ITEMS.check(source.len(), clause.source.span)?;
        self.spend(source.len() + 1, clause.source.span)?;
        Ok(source)
    }

    /// Binds a clause's pattern to `item`, and gives where its `where` holds. That is a constant
    /// unless it `may_vary`.
    pub(super) fn admits(&mut self, clause: &Clause, item: Value, may_vary: bool) -> Checked<Term> {
        self.bind(&clause.pattern, item)?;
        let Some(filter) = &clause.filter else {
            return Ok(Term::TRUE);
        };
        let truth = match self.truth(filter) {
            Err(fault) if fault.cause == Cause::Unknown => return Ok(Term::FALSE),
            truth => truth?,
        };
        if !may_vary {
            let help = "only directly inside `sum`, `count`, `all` and `any` may it depend on one";
            constant(truth.clone(), "what follows `where`", filter.span)
                .map_err(|fault| fault.help(help))?;
        }
        self.condition(&truth, filter.span)
    }
}
