//! Running the `where` of a long inner loop for all its items at once.
//!
//! Comparisons, sums and the like work on whole columns of numbers. Any other part that reads the
//! item is evaluated for each, and kept for the next time round the outer loop. If anything is
//! unusual, an error included, the loop is left to run item by item.

use std::sync::Arc;

use bt_syntax::ast::{Clause, Expr, ExprKind, Operator, Pattern, Span};
use hashbrown::HashMap;

use super::{Evaluator, as_list};
use crate::builtin::Builtin;
use crate::check::names::{Meaning, Slot};
use crate::check::reads::{free_slots, slots_of};
use crate::limits::with_stack;
use crate::tuning::TUNING;
use crate::value::{Array, Sort, Value};

/// A value for each item of the loop.
#[derive(Clone)]
struct Column {
    /// Empty if it was worked out from other columns.
    values: Arc<[Value]>,
    /// Integers and bools as they are, and other values by a code. Empty if they differ in kind.
    numbers: Arc<[i64]>,
    /// A value of the same kind.
    sample: Value,
}

#[derive(Clone)]
enum Operand {
    Same(Value),
    Each(Column),
}

impl Operand {
    fn is_same_as(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Each(a), Self::Each(b)) => Arc::ptr_eq(&a.values, &b.values),
            (Self::Same(Value::Array(a)), Self::Same(Value::Array(b))) => Arc::ptr_eq(a, b),
            (Self::Same(a), Self::Same(b)) => a.sort() == b.sort() && a == b,
            _ => false,
        }
    }

    fn sample(&self) -> &Value {
        match self {
            Self::Same(value) => value,
            Self::Each(column) => &column.sample,
        }
    }
}

/// What is kept for one clause, for as long as it goes through the same items.
#[derive(Clone)]
pub(super) struct Sieve {
    items: Arc<Array>,
    has_failed: bool,
    /// The slots that now stand for a column.
    columns: HashMap<Slot, Column>,
    /// By the place of an expression: the slots that it reads.
    reads: HashMap<Span, Arc<[Slot]>>,
    /// An expression, what it read, and its column.
    known: Vec<(Span, Vec<Operand>, Column)>,
    codes: HashMap<Value, i64>,
}

impl Sieve {
    fn number(&mut self, value: &Value) -> i64 {
        let next = self.codes.len() as i64;
        value
            .as_int()
            .unwrap_or_else(|| *self.codes.entry(value.clone()).or_insert(next))
    }

    fn column(&mut self, values: Vec<Value>) -> Column {
        let sample = values[0].clone();
        let is_alike = |own: &Value| own.sort().is_some() && own.sort() == sample.sort();
        let alike = if values.iter().all(is_alike) {
            &values[..]
        } else {
            &[]
        };
        Column {
            numbers: alike.iter().map(|own| self.number(own)).collect(),
            values: values.into(),
            sample,
        }
    }

    /// `a` and `b` joined item by item. They are small enough that no sum or product overflows.
    fn join(
        &mut self,
        a: &Operand,
        b: &Operand,
        sample: Value,
        join: impl Fn(i64, i64) -> i64,
    ) -> Option<Operand> {
        let mut numbers = |operand: &Operand| match operand {
            Operand::Same(value) => value.sort().map(|_| Arc::from([self.number(value)])),
            Operand::Each(column) => Some(column.numbers.clone()),
        };
        let (a, b) = (numbers(a)?, numbers(b)?);
        let bits = |own: &[i64]| own.iter().fold(0, |bits, own| bits | own.unsigned_abs());
        ((bits(&a) | bits(&b)) < 1 << 31).then_some(())?;
        let numbers = match (&*a, &*b) {
            ([], _) | (_, []) => return None,
            (&[a], &[b]) => vec![join(a, b); self.items.len()].into(),
            (&[a], b) => b.iter().map(|&b| join(a, b)).collect(),
            (a, &[b]) => a.iter().map(|&a| join(a, b)).collect(),
            (a, b) => a.iter().zip(b).map(|(&a, &b)| join(a, b)).collect(),
        };
        Some(Operand::Each(Column {
            values: Arc::default(),
            numbers,
            sample,
        }))
    }

    fn operate(&mut self, operator: Operator, a: &Operand, b: &Operand) -> Option<Operand> {
        use Operator::*;
        let sorts = [a.sample().sort()?, b.sample().sort()?];
        let is_fit = match operator {
            Equal | NotEqual => sorts[0] == sorts[1],
            And | Or => sorts == [Sort::Bool; 2],
            Add | Subtract | Multiply => sorts
                .iter()
                .all(|own| matches!(own, Sort::Int | Sort::Bool)),
            _ => sorts == [Sort::Int; 2],
        };
        is_fit.then_some(())?;
        let (number, truth) = (Value::Int(0), Value::Bool(false));
        match operator {
            Equal => self.join(a, b, truth, |a, b| (a == b).into()),
            NotEqual => self.join(a, b, truth, |a, b| (a != b).into()),
            Less => self.join(a, b, truth, |a, b| (a < b).into()),
            AtMost => self.join(a, b, truth, |a, b| (a <= b).into()),
            Greater => self.operate(Less, b, a),
            AtLeast => self.operate(AtMost, b, a),
            And => self.join(a, b, truth, |a, b| a & b),
            Or => self.join(a, b, truth, |a, b| a | b),
            Add => self.join(a, b, number, |a, b| a + b),
            Subtract => self.join(a, b, number, |a, b| a - b),
            Multiply => self.join(a, b, number, |a, b| a * b),
            _ => None,
        }
    }
}

impl Evaluator<'_> {
    /// Those of `items` that may pass the clause's `where`, if that can be told at once.
    pub(super) fn sifted(&mut self, clause: &Clause, items: &Arc<Array>) -> Option<Arc<Array>> {
        let filter = clause.filter.as_ref()?;
        (items.len() >= TUNING.shortest_sifted && items.is_constant() && !self.is_in_case)
            .then_some(())?;
        let mut sieve = match self.sieves.remove(&filter.span) {
            Some(sieve) if Arc::ptr_eq(&sieve.items, items) || sieve.has_failed => sieve,
            Some(sieve) => Sieve {
                has_failed: !sieve.items.items().eq(items.items()),
                ..sieve
            },
            None => self.new_sieve(&clause.pattern, items)?,
        };
        let truths = (!sieve.has_failed)
            .then(|| self.operand(filter, &mut sieve))
            .flatten();
        let passing = match truths {
            Some(Operand::Each(Column {
                numbers,
                sample: Value::Bool(_),
                ..
            })) if !numbers.is_empty() => {
                let places = numbers.iter().enumerate().filter(|own| *own.1 != 0);
                Some(Array::list(places.map(|own| items.item(own.0)).collect()).into())
            }
            _ => None,
        };
        sieve.has_failed = passing.is_none();
        self.sieves.insert(filter.span, sieve);
        passing
    }

    fn new_sieve(&mut self, pattern: &Pattern, items: &Arc<Array>) -> Option<Sieve> {
        let mut sieve = Sieve {
            items: items.clone(),
            has_failed: false,
            columns: HashMap::new(),
            reads: HashMap::new(),
            known: Vec::new(),
            codes: HashMap::new(),
        };
        let whole = sieve.column(items.items().collect());
        self.bind_column(pattern, &whole, &mut sieve)?;
        Some(sieve)
    }

    fn bind_column(&mut self, pattern: &Pattern, column: &Column, sieve: &mut Sieve) -> Option<()> {
        if let Pattern::Name(name) = pattern {
            sieve.columns.insert(name.id, column.clone());
            return Some(());
        }
        (!column.values.is_empty()).then_some(())?;
        for slot in slots_of(pattern) {
            let mut values = Vec::new();
            for value in column.values.iter() {
                self.bind(pattern, value.clone()).ok()?;
                values.push(self.slots[slot].clone());
            }
            let own = sieve.column(values);
            sieve.columns.insert(slot, own);
        }
        Some(())
    }

    fn operand(&mut self, expr: &Expr, sieve: &mut Sieve) -> Option<Operand> {
        let reads = sieve
            .reads
            .entry(expr.span)
            .or_insert_with(|| free_slots(expr, self.names).into());
        let reads = reads.clone();
        let is_known =
            |slot: &Slot| sieve.columns.contains_key(slot) || self.slots[*slot].is_constant();
        reads.iter().all(is_known).then_some(())?;
        if !reads.iter().any(|slot| sieve.columns.contains_key(slot)) {
            return self
                .eval(expr)
                .ok()
                .filter(Value::is_constant)
                .map(Operand::Same);
        }
        self.spend(sieve.items.len() / TUNING.sifted_per_step, expr.span)
            .ok()?;
        with_stack(|| self.compound_operand(expr, &reads, sieve))
    }

    fn compound_operand(
        &mut self,
        expr: &Expr,
        reads: &[Slot],
        sieve: &mut Sieve,
    ) -> Option<Operand> {
        use Operator::*;
        let is_plain = |link: &(Operator, Expr)| {
            !matches!(
                link.0,
                Implies | In | NotIn | Range | Join | Divide | Remainder | Power
            )
        };
        match &expr.kind {
            ExprKind::Name(_) if let Some(slot) = self.names.slot_of(expr) => {
                Some(Operand::Each(sieve.columns[&slot].clone()))
            }
            ExprKind::Not(inner) => {
                let inner = self.operand(inner, sieve)?;
                sieve.operate(Equal, &inner, &Operand::Same(Value::Bool(false)))
            }
            ExprKind::Chain(first, rest)
                if rest.iter().all(is_plain) && (rest.len() == 1 || !rest[0].0.is_comparison()) =>
            {
                let mut left = self.operand(first, sieve)?;
                for (operator, operand) in rest {
                    let right = self.operand(operand, sieve)?;
                    left = sieve.operate(*operator, &left, &right)?;
                }
                Some(left)
            }
            ExprKind::Call(name, arguments) => {
                match (&self.names.meanings[name.id], &arguments[..]) {
                    (Meaning::Def(def), _) => {
                        self.call_on_columns(&def.parameters, arguments, &def.body, sieve)
                    }
                    (Meaning::Builtin(Builtin::Abs), [inner]) => {
                        let inner = self.operand(inner, sieve)?;
                        inner.sample().as_int()?;
                        sieve.join(&inner, &inner, Value::Int(0), |own, _| own.abs())
                    }
                    (
                        &Meaning::Builtin(
                            total @ (Builtin::All | Builtin::Any | Builtin::Count | Builtin::Sum),
                        ),
                        [list],
                    ) if let ExprKind::Comprehension(entry, clauses) = &list.kind
                        && let [clause @ Clause { filter: None, .. }] = &clauses[..]
                        && entry.key.is_none() =>
                    {
                        self.total_of_columns(total, &entry.value, clause, sieve)
                    }
                    _ => self.item_by_item(expr, reads, sieve),
                }
            }
            _ => self.item_by_item(expr, reads, sieve),
        }
    }

    fn call_on_columns(
        &mut self,
        parameters: &[Pattern],
        arguments: &[Expr],
        body: &Expr,
        sieve: &mut Sieve,
    ) -> Option<Operand> {
        let operands = arguments.iter().map(|own| self.operand(own, sieve));
        for (parameter, operand) in parameters.iter().zip(operands.collect::<Option<Vec<_>>>()?) {
            match operand {
                Operand::Same(value) => self.bind(parameter, value).ok()?,
                Operand::Each(column) => self.bind_column(parameter, &column, sieve)?,
            }
        }
        let result = self.operand(body, sieve);
        for slot in parameters.iter().flat_map(slots_of) {
            sieve.columns.remove(&slot);
        }
        result
    }

    fn total_of_columns(
        &mut self,
        builtin: Builtin,
        item: &Expr,
        clause: &Clause,
        sieve: &mut Sieve,
    ) -> Option<Operand> {
        let Operand::Same(source) = self.operand(&clause.source, sieve)? else {
            return None;
        };
        let (operator, neutral) = match builtin {
            Builtin::All => (Operator::And, Value::Bool(true)),
            Builtin::Any => (Operator::Or, Value::Bool(false)),
            _ => (Operator::Add, Value::Int(0)),
        };
        let mut total = Operand::Same(neutral);
        for value in as_list(&source, clause.source.span).ok()?.items() {
            self.bind(&clause.pattern, value).ok()?;
            let own = self.operand(item, sieve)?;
            (builtin == Builtin::Sum || own.sample().sort() == Some(Sort::Bool)).then_some(())?;
            total = sieve.operate(operator, &total, &own)?;
        }
        Some(total)
    }

    fn item_by_item(&mut self, expr: &Expr, reads: &[Slot], sieve: &mut Sieve) -> Option<Operand> {
        let input = |slot: &Slot| match sieve.columns.get(slot) {
            Some(column) => (!column.values.is_empty()).then(|| Operand::Each(column.clone())),
            None => Some(Operand::Same(self.slots[*slot].clone())),
        };
        let inputs: Vec<_> = reads.iter().map(input).collect::<Option<_>>()?;
        let is_same = |own: &[Operand]| own.iter().zip(&inputs).all(|(a, b)| a.is_same_as(b));
        if let Some(own) = sieve
            .known
            .iter()
            .find(|own| own.0 == expr.span && is_same(&own.1))
        {
            return Some(Operand::Each(own.2.clone()));
        }
        // So many mean that it reads the outer loop too, and none is ever used again.
        (sieve.known.len() < TUNING.most_sifted_columns).then_some(())?;
        let mut values = Vec::new();
        for place in 0..sieve.items.len() {
            for (&slot, input) in reads.iter().zip(&inputs) {
                if let Operand::Each(column) = input {
                    self.slots[slot] = column.values[place].clone();
                }
            }
            values.push(self.eval(expr).ok().filter(Value::is_constant)?);
        }
        let column = sieve.column(values);
        sieve.known.push((expr.span, inputs, column.clone()));
        Some(Operand::Each(column))
    }
}
