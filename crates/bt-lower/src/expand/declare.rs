//! Declaring variables.

use super::TupleVariable;
use std::sync::Arc;

use bt_core::{Domain, Expr as Term, Var};
use bt_syntax::ast::{Clause, Role, Span, Variable};

use super::as_list;
use super::expression::refuse_repeats;
use super::loops::binding;
use super::statement::Expansion;
use crate::codes::Alphabet;
use crate::error::{Checked, Fault};
use crate::limits::{VARIABLES, with_stack};
use crate::parts::Family;
use crate::value::{Array, Sort, Value};

#[derive(Default)]
struct Declared {
    keys: Vec<Value>,
    items: Vec<Value>,
    vars: Vec<Var>,
    /// For a `state`: what its start value is with each key.
    starts: Vec<Value>,
    /// The domain of the variable before, which the next most often shares.
    last: Option<(Arc<Array>, Arc<Alphabet>)>,
}

/// The keys or values of a `state` as points, if they all are. Its symmetries are looked for among
/// their turns and flips.
fn points_of_state(variable: &Variable, values: &[Value]) -> Option<Vec<(i64, i64)>> {
    let point = |value: &Value| match *value {
        Value::Point(row, column) => Some((row, column)),
        _ => None,
    };
    (variable.role == Role::State).then(|| values.iter().map(point).collect())?
}

/// The part of a start value for a whole array that belongs to the one of `keys` at `place`. It is
/// a list, a list of rows, or an array with those keys.
fn own_start(whole: &Array, keys: &[Value], place: usize, span: Span) -> Checked<Value> {
    let rows = whole
        .items()
        .take_while(|item| matches!(item, Value::Array(_)));
    let widths: Vec<_> = rows.map(|row| row.width()).collect();
    let count = if widths.is_empty() {
        whole.len()
    } else {
        widths.iter().sum()
    };
    if count != keys.len() {
        let message = format!("this has {count} values, but the array has {}", keys.len());
        return Err(Fault::new(span, message));
    }
    let key = &keys[place];
    let found = if !whole.is_list() {
        whole.get(key)
    } else if widths.is_empty() {
        Some(whole.item(place))
    } else {
        // Each row must begin where the first part of the key changes.
        let rows = keys.chunk_by(|a, b| a.parts().next() == b.parts().next());
        let is_of_shape = place > 0 || rows.map(<[Value]>::len).eq(widths.iter().copied());
        let mut before = 0;
        let row = widths.iter().position(|&width| {
            before += width;
            place < before
        });
        row.filter(|_| is_of_shape)
            .and_then(|row| whole.item(row).parts().nth(place + widths[row] - before))
    };
    found.ok_or_else(|| Fault::new(span, "this has other keys or rows than the array"))
}

impl Expansion<'_> {
    pub(super) fn declare(&mut self, variable: &Variable) -> Checked<()> {
        let mut declared = Declared::default();
        self.declare_keys(variable, &variable.axes, &mut Vec::new(), &mut declared)?;
        if let Some(start) = &variable.start {
            self.set_starts(&declared, start.span)?;
        }
        let Declared {
            keys,
            mut items,
            vars,
            ..
        } = declared;
        let (value, keys) = if variable.axes.is_empty() {
            (items.remove(0), None)
        } else {
            if let Some(points) = points_of_state(variable, &keys) {
                self.moves.board(vars.iter().copied().zip(points));
            }
            let keys = Arc::new(Array::list(keys));
            refuse_repeats(&keys, variable.axes[0].source.span)?;
            let array = Arc::new(Array::keyed(keys, items));
            (Value::Array(array.clone()), Some(array))
        };
        self.evaluator.slots[variable.name.id] = value;
        self.parts.families.push(Family {
            name: variable.name.clone(),
            role: variable.role,
            array: keys,
            vars,
        });
        Ok(())
    }

    fn set_starts(&mut self, declared: &Declared, span: Span) -> Checked<()> {
        for (place, (&var, start)) in declared.vars.iter().zip(&declared.starts).enumerate() {
            let value = match start {
                Value::Array(whole) => own_start(whole, &declared.keys, place, span)?,
                single => single.clone(),
            };
            let alphabet = &self.parts.alphabets[var.index()];
            let code = alphabet.encode(&value).ok_or_else(|| {
                let (value, domain) = (value.quoted(), alphabet.describe());
                Fault::new(
                    span,
                    format!("the start value {value} is not in the domain {domain}"),
                )
            })?;
            self.moves.start(var, code);
        }
        Ok(())
    }

    fn declare_keys(
        &mut self,
        variable: &Variable,
        axes: &[Clause],
        key: &mut Vec<Value>,
        declared: &mut Declared,
    ) -> Checked<()> {
        let Some((axis, rest)) = axes.split_first() else {
            declared.keys.push(if key.len() == 1 {
                key[0].clone()
            } else {
                Value::tuple(key.clone())
            });
            return self.declare_one(variable, declared);
        };
        let source = self
            .evaluator
            .eval_constant(&axis.source, "the keys of a variable")?;
        let source = self.evaluator.items_of_clause(axis, &source)?;
        for item in source.items() {
            key.push(item.clone());
            let result = self.evaluator.admits(axis, item.clone(), false);
            let result = result.and_then(|is_admitted| {
                if is_admitted == Term::TRUE {
                    with_stack(|| self.declare_keys(variable, rest, key, declared))
                } else {
                    Ok(())
                }
            });
            result.map_err(|fault| fault.within(|| binding(&axis.pattern, &item)))?;
            key.pop();
        }
        Ok(())
    }

    fn declare_one(&mut self, variable: &Variable, declared: &mut Declared) -> Checked<()> {
        let span = variable.domain.span;
        VARIABLES.check(self.parts.alphabets.len() + 1, variable.name.span)?;
        self.evaluator.spend(1, span)?;
        let written = self.evaluator.eval_constant(&variable.domain, "a domain")?;
        let written = &as_list(&written, span)?;
        let is_same = |last: &Arc<Array>| {
            let is_same_list = || {
                last.len() == written.len()
                    && last
                        .items()
                        .zip(written.items())
                        .all(|(a, b)| a == b && a.sort() == b.sort())
            };
            Arc::ptr_eq(last, written)
                || last.as_range() == written.as_range()
                    && (last.as_range().is_some() || is_same_list())
        };
        let alphabet = match declared.last.take().filter(|last| is_same(&last.0)) {
            Some(last) => last.1,
            None => Arc::new(self.alphabet(written.clone(), span)?),
        };
        let builder = &mut self.evaluator.builder;
        let domain = alphabet.domain.clone();
        let var = if variable.role == Role::Aux {
            builder.aux(domain)
        } else {
            builder.var(domain)
        };
        if let Some(order) = alphabet.codes.clone().filter(|codes| !codes.is_sorted()) {
            builder.order_values(var, order);
            self.evaluator.spend(alphabet.values.len(), span)?;
        }
        let item = match alphabet.sort {
            Some(sort) => Value::symbol(var.expr(), sort),
            None => {
                let tuples = self.evaluator.items(&alphabet.values, span)?;
                if let Some(points) = points_of_state(variable, &tuples) {
                    self.moves.points(var, points);
                }
                let tuple = self.evaluator.pick(
                    &tuples,
                    &|evaluator, terms| evaluator.builder.element(var.expr(), terms),
                    span,
                )?;
                if let Value::Tuple(parts) = &tuple {
                    self.evaluator.tuple_variables.insert(
                        Arc::as_ptr(parts) as usize,
                        TupleVariable {
                            code: var.expr(),
                            values: alphabet.values.clone(),
                            _tuple: tuple.clone(),
                        },
                    );
                }
                tuple
            }
        };
        if let Some(start) = &variable.start {
            declared
                .starts
                .push(self.evaluator.eval_constant(start, "a start value")?);
        }
        declared.items.push(item);
        declared.vars.push(var);
        self.parts.alphabets.push(alphabet.clone());
        declared.last = Some((written.clone(), alphabet));
        Ok(())
    }

    fn alphabet(&mut self, written: Arc<Array>, span: Span) -> Checked<Alphabet> {
        if let Some((low, high)) = written.as_range() {
            return Ok(Alphabet {
                sort: Some(Sort::Int),
                values: written,
                codes: None,
                domain: Domain::from(low..=high),
            });
        }
        let values = self.evaluator.unique(written, span)?;
        let first = values.items().next().unwrap_or(Value::Int(0));
        if let Some(odd) = values.items().find(|value| {
            !value.is_comparable(&first) || value.sort().is_none() && !value.is_tuple()
        }) {
            let message = format!(
                "a domain holds integers, bools, texts, members of one enum or tuples, but this has {} and {}",
                first.quoted(),
                odd.quoted()
            );
            return Err(Fault::new(span, message));
        }
        let sort = if values.items().all(|value| value.sort() == first.sort()) {
            first.sort()
        } else {
            Some(Sort::Int)
        };
        let code = |(place, value): (usize, Value)| {
            self.evaluator
                .codes
                .to_mut()
                .encode(&value)
                .unwrap_or(place as i64)
        };
        let codes: Arc<[i64]> = values.items().enumerate().map(code).collect();
        Ok(Alphabet {
            sort,
            values,
            domain: codes.iter().copied().collect(),
            codes: Some(codes),
        })
    }
}
