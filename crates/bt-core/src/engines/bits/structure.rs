//! Reading a model as literals ("this variable has this value"), conflicts between them, and the
//! rules left over.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::constraints::evaluate::Evaluator;
use crate::control::Control;
use crate::expr::Expr;
use crate::model::{Conjunct, Linear, Model, Node};
use crate::support::grouped::Grouped;

pub(super) type Literal = u32;

/// Numbers the literals: variable by variable, each in its sorted order.
#[derive(Clone)]
pub(super) struct Literals {
    starts: Vec<Literal>,
    /// The variable and value of each literal.
    pub meaning: Vec<(usize, i64)>,
}

impl Literals {
    pub fn of(&self, var: usize) -> Range<Literal> {
        self.starts[var]..self.starts[var + 1]
    }

    /// The literal that gives `var` this value, if it can have it.
    #[inline(always)]
    pub fn find(&self, var: usize, value: i64) -> Option<Literal> {
        let mut own = self.of(var);
        let fits = |&literal: &Literal| self.value(literal) == value;
        // Where the values are consecutive, it is found without a scan.
        let guess = own
            .start
            .wrapping_add(value.wrapping_sub(self.value(own.clone().next()?)) as Literal);
        Some(guess)
            .filter(|guess| own.contains(guess) && fits(guess))
            .or_else(|| own.find(fits))
    }

    pub fn value(&self, literal: Literal) -> i64 {
        self.meaning[literal as usize].1
    }
}

/// A sum over variables, each adding an amount that depends on its value.
pub(super) struct Sum {
    /// The amounts of each variable, by literal. The least is 0.
    pub terms: Vec<(usize, Vec<i64>)>,
    pub least: i64,
    pub most: i64,
}

/// A rule that is evaluated as it stands.
pub(super) struct Formula {
    pub steps: Vec<Expr>,
    pub vars: Vec<usize>,
    pub holds: bool,
}

pub(super) struct Structure {
    pub literals: Literals,
    pub is_dead: Vec<bool>,
    /// Exactly one literal of each holds. An empty one makes the model impossible.
    pub groups: Vec<Vec<Literal>>,
    /// At most one literal of each holds.
    pub cliques: Vec<Vec<Literal>>,
    pub pairs: Vec<(Literal, Literal)>,
    pub sums: Vec<Sum>,
    pub formulas: Vec<Formula>,
}

struct Reader<'a> {
    model: &'a Model,
    found: Structure,
    evaluator: Evaluator,
    values: Vec<i64>,
    pair_work_left: usize,
}

impl Structure {
    /// Adds literals of which at most one holds and, if it `is_exact`, at least one.
    fn add_set(&mut self, literals: Vec<Literal>, is_exact: bool) {
        if is_exact {
            self.groups.push(literals);
        } else {
            self.cliques.push(literals);
        }
    }

    /// Reading ends at a formula over more than `widest` variables.
    pub fn of(model: &Model, widest: usize, control: &Control) -> Result<Self, &'static str> {
        if model
            .variables
            .iter()
            .map(|variable| variable.domain.size())
            .sum::<u128>()
            > control.tuning.bits.most_literals
        {
            return Err("its variables have too many values");
        }
        let mut literals = Literals {
            starts: vec![0],
            meaning: Vec::new(),
        };
        for (var, variable) in model.variables.iter().enumerate() {
            literals.meaning.extend(
                variable
                    .ordered_values()
                    .into_iter()
                    .map(|value| (var, value)),
            );
            literals.starts.push(literals.meaning.len() as Literal);
        }
        let found = Self {
            is_dead: vec![false; literals.meaning.len()],
            literals,
            groups: Vec::new(),
            cliques: Vec::new(),
            pairs: Vec::new(),
            sums: Vec::new(),
            formulas: Vec::new(),
        };
        let values = vec![0; model.variables.len()];
        let mut reader = Reader {
            model,
            found,
            evaluator: Evaluator::new(model),
            values,
            pair_work_left: control.tuning.bits.most_pair_evaluations,
        };
        if model
            .variables
            .iter()
            .all(|variable| variable.domain.size() > 0)
        {
            for conjunct in model.conjuncts() {
                control.running().ok_or("the search was stopped")?;
                reader.read(conjunct);
                if reader
                    .found
                    .formulas
                    .last()
                    .is_some_and(|formula| formula.vars.len() > widest)
                {
                    return Err("a rule reads too many variables");
                }
            }
        }
        Ok(reader.found)
    }
}

/// A value of a `distinct`, and the literal that gives it unless a constant does.
type Giver = (i64, Option<Literal>);

/// Sorts givers, by counting where their values are close together.
fn sort_by_value(givers: &mut Vec<Giver>) {
    let (low, high) = givers
        .iter()
        .fold((i64::MAX, i64::MIN), |(low, high), giver| {
            (low.min(giver.0), high.max(giver.0))
        });
    if high.abs_diff(low) < givers.len() as u64 {
        let keyed = givers
            .iter()
            .map(|&giver| (giver.0.abs_diff(low) as u32, giver));
        *givers = Grouped::new(givers.len(), keyed).into_items();
    }
    // This is one pass where they are in order already.
    givers.sort_unstable();
}

impl Reader<'_> {
    /// Any rule can be a formula, so the forms that are looked for first only make it prune sooner.
    fn read(&mut self, conjunct: Conjunct) {
        let node = self.model.node(conjunct.expr);
        let is_read = if let Some((items, except)) = node.as_all_different() {
            conjunct.holds && self.distinct(items, except).is_some()
        } else if let Node::Zero(sum) = node {
            conjunct.holds && self.sum(sum, Some(0), Some(0)).is_some()
        } else if let Node::AtMostZero(sum) = node {
            let (least, most) = if conjunct.holds {
                (None, Some(0))
            } else {
                (Some(1), None)
            };
            self.sum(sum, least, most).is_some()
        } else {
            false
        };
        if !is_read {
            self.formula(conjunct);
        }
    }

    /// The one variable that `expr` reads, and the value of `expr` at each of its literals.
    fn tabulate(&mut self, expr: Expr) -> Option<(usize, Vec<i64>)> {
        let literals = &self.found.literals;
        if let Some(var) = self.model.as_var(expr) {
            return Some((
                var.index(),
                literals
                    .of(var.index())
                    .map(|literal| literals.value(literal))
                    .collect(),
            ));
        }
        let steps = self.model.topological_order([expr]);
        let [var] = *self.model.vars_among(&steps) else {
            return None;
        };
        let results = literals.of(var.index()).map(|literal| {
            self.values[var.index()] = literals.value(literal);
            self.evaluator.run(self.model, &steps, &self.values)
        });
        Some((var.index(), results.collect()))
    }

    fn distinct(&mut self, items: &[Expr], except: Option<i64>) -> Option<()> {
        let mut givers: Vec<Giver> = Vec::new();
        for &item in items {
            if let Node::Const(value) = self.model.node(item) {
                givers.push((*value, None));
            } else {
                let (var, results) = self.tabulate(item)?;
                givers.extend(
                    results
                        .into_iter()
                        .zip(self.found.literals.of(var).map(Some)),
                );
            }
        }
        givers.retain(|giver| Some(giver.0) != except);
        sort_by_value(&mut givers);
        let by_value = givers.chunk_by(|a, b| a.0 == b.0);
        let spare_values = (by_value.clone().count() as i64 - items.len() as i64, except);
        if matches!(spare_values, (..0, None)) {
            self.found.groups.push(Vec::new());
        }
        for givers in by_value {
            let is_taken = givers[0].1.is_none();
            for (at, giver) in givers.iter().enumerate() {
                let is_repeat = at > 0 && givers[at - 1] == *giver;
                match giver.1 {
                    Some(literal) => self.found.is_dead[literal as usize] |= is_taken || is_repeat,
                    None if is_repeat => self.found.groups.push(Vec::new()),
                    None => {}
                }
            }
            if !is_taken {
                let literals = givers
                    .iter()
                    .map(|giver| giver.1.unwrap_or_default())
                    .collect();
                self.found.add_set(literals, spare_values == (0, None));
            }
        }
        Some(())
    }

    fn sum(&mut self, sum: &Linear, least: Option<i128>, most: Option<i128>) -> Option<()> {
        let mut amounts: BTreeMap<usize, Vec<i128>> = BTreeMap::new();
        for &(weight, term) in &sum.terms {
            let (var, results) = self.tabulate(term)?;
            let totals = amounts.entry(var).or_insert_with(|| vec![0; results.len()]);
            for (total, result) in totals.iter_mut().zip(results) {
                *total += i128::from(weight) * i128::from(result);
            }
        }
        let mut base = i128::from(sum.constant);
        let mut reach = 0;
        for totals in amounts.values_mut() {
            let lowest = *totals.iter().min()?;
            for total in totals.iter_mut() {
                *total -= lowest;
            }
            base += lowest;
            reach += totals.iter().max()?;
        }
        let reach = i64::try_from(reach).ok().filter(|&reach| reach < 1 << 60)?;
        let within = |bound: i128| (bound - base).clamp(-1, i128::from(reach) + 1) as i64;
        let terms = amounts
            .into_iter()
            .map(|(var, totals)| (var, totals.into_iter().map(|t| t as i64).collect()));
        let sum = Sum {
            terms: terms.collect(),
            least: least.map_or(0, within),
            most: most.map_or(reach, within),
        };
        if self.choice(&sum).is_some() || self.choice(&sum.reflected(reach)).is_some() {
            return Some(());
        }
        // Over two variables, conflicts prune more than bounds do.
        (sum.terms.len() > 2).then(|| self.found.sums.push(sum))
    }

    /// Records a sum that has room for only one of its amounts above 0.
    fn choice(&mut self, sum: &Sum) -> Option<()> {
        let amounts = || {
            sum.terms
                .iter()
                .flat_map(|(var, amounts)| self.found.literals.of(*var).zip(amounts))
        };
        if sum.most < 0 || amounts().any(|(_, &amount)| amount > 0 && 2 * amount <= sum.most) {
            return None;
        }
        let (fitting, others): (Vec<_>, Vec<_>) = amounts()
            .filter(|term| *term.1 > 0)
            .partition(|term| (sum.least..=sum.most).contains(term.1));
        for (literal, _) in others {
            self.found.is_dead[literal as usize] = true;
        }
        let literals = fitting.into_iter().map(|term| term.0).collect();
        self.found.add_set(literals, sum.least > 0);
        Some(())
    }

    fn formula(&mut self, conjunct: Conjunct) {
        let steps = self.model.topological_order([conjunct.expr]);
        let vars: Vec<_> = self
            .model
            .vars_among(&steps)
            .iter()
            .map(|var| var.index())
            .collect();
        let literals = &self.found.literals;
        let mut fails = |chosen: &[Literal]| {
            for (var, v) in chosen
                .iter()
                .map(|&literal| literals.meaning[literal as usize])
            {
                self.values[var] = v;
            }
            (self.evaluator.run(self.model, &steps, &self.values) != 0) != conjunct.holds
        };
        let pair_work = |x, y| literals.of(x).len() * literals.of(y).len() * steps.len();
        match *vars {
            [] => {
                if fails(&[]) {
                    self.found.groups.push(Vec::new());
                }
            }
            [var] => {
                for literal in literals.of(var) {
                    self.found.is_dead[literal as usize] |= fails(&[literal]);
                }
            }
            [x, y] if pair_work(x, y) <= self.pair_work_left => {
                self.pair_work_left -= pair_work(x, y);
                let pairs = literals
                    .of(x)
                    .flat_map(|a| literals.of(y).map(move |b| (a, b)));
                self.found
                    .pairs
                    .extend(pairs.filter(|&(a, b)| fails(&[a, b])));
            }
            _ => self.found.formulas.push(Formula {
                steps,
                vars,
                holds: conjunct.holds,
            }),
        }
    }
}

impl Sum {
    /// The same rule, counting how far each term falls short of its greatest amount. Those add up
    /// to `reach`.
    fn reflected(&self, reach: i64) -> Self {
        let shortfalls = |amounts: &[i64]| {
            let greatest = amounts.iter().copied().max().unwrap_or(0);
            amounts.iter().map(|amount| greatest - amount).collect()
        };
        let terms = self
            .terms
            .iter()
            .map(|(var, amounts)| (*var, shortfalls(amounts)))
            .collect();
        Self {
            terms,
            least: reach - self.most,
            most: reach - self.least,
        }
    }
}
