//! Checking that every operation gets values of the types it takes. A function is checked again for
//! each way it is called.

mod statements;

use bt_syntax::ast::{
    Clause, Def, Entry, Expr, ExprKind, Id, Name, Operator, Pattern, Span, Statement,
};
use hashbrown::{HashMap, HashSet};

use super::names::{Meaning, Names, Slot};
use super::signatures::signature;
use super::ty::Type;
use crate::error::Fault;
use crate::limits::with_stack;
use crate::tuning::TUNING;

struct Checker<'a> {
    names: &'a Names,
    overrides: &'a [(String, Expr)],
    slots: Vec<Type>,
    params: HashMap<&'a str, Type>,
    calls: HashMap<(Slot, Vec<Type>), Type>,
    faults: Vec<Fault>,
    faulted: HashSet<Span>,
    /// For an indexing or a call: whether it gave a bool each time that its type was known.
    is_bool: Vec<Option<bool>>,
    /// For a name in a pattern, or a function: what covers each type that it has had or given.
    covering: HashMap<Slot, Type>,
}

/// The type of each declared name, and of each function's result.
pub(crate) struct Types {
    slots: Vec<Type>,
    covering: HashMap<Slot, Type>,
}

impl Types {
    /// In words, unless it is not known before expanding.
    pub fn describe(&self, slot: Slot) -> Option<String> {
        let own = self.covering.get(&slot).unwrap_or(&self.slots[slot]);
        (*own != Type::Any).then(|| own.to_string())
    }
}

pub(crate) fn check(
    statements: &[Statement],
    overrides: &[(String, Expr)],
    grouping: Option<&Expr>,
    names: &mut Names,
) -> (Vec<Fault>, Types) {
    let slots = vec![Type::Any; names.meanings.len()];

    let mut checker = Checker {
        names,
        overrides,
        slots,
        params: Default::default(),
        calls: Default::default(),
        faults: Vec::new(),
        faulted: Default::default(),
        covering: Default::default(),
        is_bool: vec![None; names.meanings.len()],
    };
    checker.block(statements);
    if let Some(expr) = grouping {
        checker.expr(expr);
    }
    let Checker {
        faults,
        is_bool,
        slots,
        covering,
        ..
    } = { checker };
    names.is_bool = is_bool
        .into_iter()
        .map(|known| known == Some(true))
        .collect();
    (faults, Types { slots, covering })
}

fn habit(found: &Type, wanted: &Type) -> Option<String> {
    let help = match (found, wanted) {
        (Type::Int, Type::Bool) => "compare it, as in `x != 0`",
        (Type::Text, Type::Int) | (Type::Int, Type::Text) => {
            "`int(t)` reads a number from a text, such as a cell of a grid"
        }
        (Type::Array(_), Type::Bool) => "`all(...)` and `any(...)` turn a list of bools into one",
        (Type::Array(_), Type::Int) => "index it, or add it up with `sum(...)`",
        (Type::Int, Type::Array(_)) => "the numbers up to `n` are `1..n`",
        (Type::Text, Type::Array(_)) => "`chars(t)` gives the characters of a text",
        (Type::Array(found), Type::Array(wanted))
            if found.0 == Type::point() && wanted.1 == Type::point() =>
        {
            "its points are `keys(...)`"
        }
        (Type::Array(found), Type::Array(wanted))
            if found.1 == Type::Int && wanted.1 == Type::Bool =>
        {
            "compare each item, as in `count(x == 3 for x in xs)`"
        }
        (Type::Array(found), Type::Array(wanted)) => {
            return habit(&found.1, &wanted.1).filter(|_| found.1 == Type::Text);
        }
        _ => return None,
    };
    Some(help.into())
}

impl<'a> Checker<'a> {
    fn fault(&mut self, fault: Fault) -> Type {
        if fault.span.is_none_or(|span| self.faulted.insert(span)) {
            self.faults.push(fault);
        }
        Type::Any
    }

    fn demand(&mut self, found: &Type, wanted: &Type, span: Span) {
        if !found.fits(wanted) {
            self.fault(
                Fault::new(span, format!("expected {wanted}, but this is {found}"))
                    .maybe_help(habit(found, wanted)),
            );
        }
    }

    fn noted(&mut self, id: Id, result: Type) -> Type {
        if result != Type::Any {
            self.is_bool[id] = Some(result == Type::Bool && self.is_bool[id] != Some(false));
        }
        result
    }

    fn expect(&mut self, expr: &Expr, wanted: &Type) -> Type {
        let found = self.expr(expr);
        self.demand(&found, wanted, expr.span);
        found
    }

    fn array(&mut self, expr: &Expr) -> Type {
        self.expect(expr, &Type::array(Type::Any, Type::Any))
    }

    /// The type of the items of what follows `in`, which may be a tuple.
    fn source(&mut self, expr: &Expr) -> Type {
        let found = self.expr(expr).as_list();
        self.demand(&found, &Type::array(Type::Any, Type::Any), expr.span);
        found.item()
    }

    fn cover(&mut self, name: &Name, found: &Type) {
        if *found != Type::Any {
            let known = self.covering.entry(name.id).or_insert(found.clone());
            *known = known.clone().or(found.clone());
        }
    }

    fn bind(&mut self, pattern: &Pattern, value: Type) {
        match (pattern, &value) {
            (Pattern::Name(name), _) => {
                self.cover(name, &value);
                self.slots[name.id] = value;
            }
            (Pattern::Wildcard, _) => {}
            (Pattern::Tuple(parts, _), Type::Tuple(types)) if parts.len() == types.len() => {
                for (part, value) in parts.iter().zip(types.iter()) {
                    self.bind(part, value.clone());
                }
            }
            (Pattern::Tuple(parts, span), _) => {
                if value != Type::Any {
                    self.fault(Fault::new(
                        *span,
                        format!(
                            "this takes apart a tuple of {}, but the value is {value}",
                            parts.len()
                        ),
                    ));
                }
                for part in parts {
                    self.bind(part, Type::Any);
                }
            }
        }
    }

    /// Binds each clause's pattern, and gives the types of what they loop over.
    fn clauses(&mut self, clauses: &[Clause]) -> Vec<Type> {
        let clause = |clause: &Clause| {
            let item = self.source(&clause.source);
            self.bind(&clause.pattern, item.clone());
            if let Some(filter) = &clause.filter {
                self.expect(filter, &Type::Bool);
            }
            item
        };
        clauses.iter().map(clause).collect()
    }

    fn entry(&mut self, entry: &Entry) -> Type {
        Type::array(
            entry.key.as_ref().map_or(Type::Int, |key| self.expr(key)),
            self.expr(&entry.value),
        )
    }

    fn expr(&mut self, expr: &Expr) -> Type {
        with_stack(|| match &expr.kind {
            ExprKind::Integer(_) => Type::Int,
            ExprKind::Huge(_) => self.fault(Fault::new(
                expr.span,
                "this number is too large for 64 bits",
            )),
            ExprKind::Bool(_) => Type::Bool,
            ExprKind::Text(_) => Type::Text,
            ExprKind::Template(parts) => {
                for part in parts {
                    self.expr(part);
                }
                Type::Text
            }
            ExprKind::Name(name) => self.call(name, &[], expr.span),
            ExprKind::Call(name, arguments) => {
                let result = self.call(name, arguments, expr.span);
                self.noted(name.id, result)
            }
            ExprKind::Wildcard => self.fault(Fault::new(
                expr.span,
                "`_` stands only in an index, as in `a[r, _]`, or in a pattern",
            )),
            ExprKind::Tuple(parts) => {
                Type::tuple(parts.iter().map(|part| self.expr(part)).collect())
            }
            ExprKind::Array(entries) => {
                let is_empty = |entry: &Entry| matches!(&entry.value.kind, ExprKind::Array(inner) if inner.is_empty());
                let types: Vec<_> = entries
                    .iter()
                    .map(|entry| (self.entry(entry), is_empty(entry)))
                    .collect();
                // An empty row says nothing against the type of the others.
                let has_row = types
                    .iter()
                    .any(|(own, is_empty)| !is_empty && matches!(own.item(), Type::Array(_)));
                let telling = types
                    .into_iter()
                    .filter(|(_, is_empty)| !(has_row && *is_empty));
                telling
                    .map(|(own, _)| own)
                    .reduce(Type::or)
                    .unwrap_or_else(|| Type::array(Type::Any, Type::Any))
            }
            ExprKind::Comprehension(entry, clauses) => {
                self.clauses(clauses);
                self.entry(entry)
            }
            ExprKind::Index(array, index, id) => {
                let found = self.expr(array);
                let item = self.index(found, array.span, index);
                self.noted(*id, item)
            }
            ExprKind::Negate(inner) => match self.expr(inner) {
                found @ (Type::Tuple(_) | Type::Any) => found,
                found => {
                    self.demand(&found, &Type::Int, inner.span);
                    Type::Int
                }
            },
            ExprKind::Not(inner) => {
                self.expect(inner, &Type::Bool);
                Type::Bool
            }
            ExprKind::Chain(first, rest) => {
                let mut left = self.expr(first);
                let mut span = first.span;
                let mut result = Type::Any;
                for (operator, operand) in rest {
                    let right = self.expr(operand);
                    result = self.binary(*operator, (&left, span), (&right, operand.span));
                    if operator.is_comparison() {
                        left = right;
                        span = operand.span;
                    } else {
                        left = result.clone();
                        span = span.to(operand.span);
                    }
                }
                result
            }
            ExprKind::If(branches, otherwise) => {
                let results = branches.iter().map(|(condition, result)| {
                    self.expect(condition, &Type::Bool);
                    self.expr(result)
                });
                let results = results.reduce(Type::or).unwrap_or_default();
                results.or(self.expr(otherwise))
            }
        })
    }

    fn binary(
        &mut self,
        operator: Operator,
        (left, left_span): (&Type, Span),
        (right, right_span): (&Type, Span),
    ) -> Type {
        let both = left_span.to(right_span);
        let (operands, result) = match (operator, left, right) {
            _ if operator.is_logical() => (Type::Bool, Type::Bool),
            _ if operator.is_comparison() => {
                let is_membership = matches!(operator, Operator::In | Operator::NotIn);
                let list = right.as_list();
                let right = if is_membership { &list } else { right };
                if is_membership {
                    self.demand(right, &Type::array(Type::Any, Type::Any), right_span);
                }
                let other = if is_membership {
                    right.item()
                } else {
                    right.clone()
                };
                if !left.compares_with(&other) {
                    let keys = (is_membership && left.compares_with(&right.key()))
                        .then(|| "`in` looks at values; for the keys write `keys(...)`".into());
                    let help = habit(left, &other)
                        .filter(|_| *left == Type::Text || other == Type::Text)
                        .or(keys.clone());
                    self.fault(
                        Fault::new(both, format!("{left} cannot be compared with {other}"))
                            .maybe_help(keys.filter(|_| *left != Type::Int).or(help)),
                    );
                }
                return Type::Bool;
            }
            (Operator::Range, ..) => (Type::Int, Type::list(Type::Int)),
            (Operator::Join, Type::Text, _) | (Operator::Join, Type::Any, Type::Text) => {
                if !right.fits(&Type::Text) {
                    self.fault(
                        Fault::new(right_span, format!("expected a text, but this is {right}"))
                            .help("put a value into a text with `\"{value}\"`"),
                    );
                }
                return Type::Text;
            }
            (Operator::Join, Type::Any, Type::Any) => return Type::Any,
            (Operator::Join, ..) => (
                Type::array(Type::Any, Type::Any),
                Type::list(left.item().or(right.item())),
            ),
            (Operator::Add, Type::Text, Type::Text)
            | (Operator::Add, Type::Array(_), Type::Array(_)) => {
                return self.fault(
                    Fault::new(both, format!("`+` cannot add {left} to another"))
                        .help("`++` joins texts and lists"),
                );
            }
            (Operator::Add | Operator::Subtract, tuple @ Type::Tuple(parts), _)
            | (Operator::Add | Operator::Subtract, Type::Any, tuple @ Type::Tuple(parts)) => {
                let numbers = Type::tuple(
                    parts
                        .iter()
                        .map(|part| {
                            if matches!(part, Type::Tuple(_) | Type::Any) {
                                part.clone()
                            } else {
                                Type::Int
                            }
                        })
                        .collect(),
                );
                (numbers.clone(), numbers.or(tuple.clone()))
            }
            (Operator::Multiply | Operator::Divide | Operator::Remainder, Type::Tuple(_), _) => {
                self.demand(right, &Type::Int, right_span);
                return left.clone();
            }
            (Operator::Multiply, Type::Int | Type::Bool | Type::Any, Type::Tuple(_)) => {
                return right.clone();
            }
            (_, Type::Any, Type::Any) | (Operator::Multiply, Type::Int | Type::Bool, Type::Any) => {
                return Type::Any;
            }
            (Operator::Multiply | Operator::Divide | Operator::Remainder, Type::Any, _) => {
                (Type::Int, Type::Any)
            }
            _ => (Type::Int, Type::Int),
        };
        self.demand(left, &operands, left_span);
        self.demand(right, &operands, right_span);
        result
    }

    fn index(&mut self, array: Type, array_span: Span, index: &[Expr]) -> Type {
        let part = |expr: &Expr| match expr.kind {
            ExprKind::Wildcard => Type::list(Type::Any),
            _ => self.expr(expr),
        };
        let parts: Vec<_> = index.iter().map(part).collect();
        let span = index[0].span.to(index[index.len() - 1].span);
        let is_slice = parts.iter().any(|part| matches!(part, Type::Array(_)));
        let may_be_slice = parts.contains(&Type::Any);
        let mut parts: Vec<_> = parts
            .into_iter()
            .map(|part| {
                if matches!(part, Type::Array(_)) {
                    part.item()
                } else {
                    part
                }
            })
            .collect();
        let key = if parts.len() == 1 {
            parts.remove(0)
        } else {
            Type::tuple(parts)
        };
        let (wanted, item) = match (&array, &index[0].kind) {
            (Type::Any, _) => return Type::Any,
            (Type::Array(_), _) => (array.key(), array.item()),
            (Type::Text, _) => {
                self.demand(&key, &Type::Int, span);
                return Type::Text;
            }
            (Type::Tuple(parts), ExprKind::Integer(at))
                if (1..=parts.len() as i64).contains(at) =>
            {
                (Type::Int, parts[*at as usize - 1].clone())
            }
            (Type::Tuple(parts), _) => (
                Type::Int,
                parts.iter().cloned().reduce(Type::or).unwrap_or_default(),
            ),
            _ => {
                return self.fault(Fault::new(array_span, format!("{array} cannot be indexed")));
            }
        };
        if !key.compares_with(&wanted) {
            let help = match (&wanted, &key) {
                (Type::Tuple(_), Type::Int) => Some(
                    "write `a[r, c]` for one item, not `a[r][c]`; a whole row is `a[r, _]`".into(),
                ),
                (Type::Int, Type::Tuple(_)) if matches!(item, Type::Array(_)) => {
                    Some("a list of lists is indexed as `a[r][c]`".into())
                }
                _ => habit(&key, &wanted),
            };
            return self.fault(
                Fault::new(
                    span,
                    format!("the key of this array is {wanted}, but this is {key}"),
                )
                .maybe_help(help),
            );
        }
        match (is_slice, may_be_slice) {
            (true, _) => Type::list(item),
            (false, true) => Type::Any,
            (false, false) => item,
        }
    }

    fn call(&mut self, name: &Name, arguments: &[Expr], span: Span) -> Type {
        let given: Vec<_> = arguments
            .iter()
            .map(|argument| self.expr(argument))
            .collect();
        let wrong_count = |count: usize| {
            let plural = if count == 1 { "" } else { "s" };
            Fault::new(
                span,
                format!(
                    "`{}` takes {count} argument{plural}, but gets {}",
                    name.text,
                    given.len()
                ),
            )
        };
        match &self.names.meanings[name.id] {
            Meaning::Unknown => Type::Any,
            Meaning::Slot(slot) => self.slots[*slot].clone(),
            Meaning::Def(def) if def.parameters.len() != given.len() => {
                self.fault(wrong_count(def.parameters.len()))
            }
            Meaning::Def(def) => self.def(def, given),
            Meaning::Builtin(builtin) if !builtin.arity().contains(&given.len()) => {
                let is_spread = given.len() > 1
                    && signature(*builtin, &given[..1])
                        .0
                        .first()
                        .is_some_and(|first| matches!(first, Type::Array(_)));
                let listed = if is_spread && !matches!(given[0], Type::Array(_)) {
                    "; several values go in one list, as in `[a, b]`"
                } else {
                    ""
                };
                self.fault(
                    wrong_count(*builtin.arity().start())
                        .help(format!("write `{}`{listed}", builtin.usage())),
                )
            }
            Meaning::Builtin(builtin) => {
                let (wanted, result) = signature(*builtin, &given);
                for ((found, wanted), at) in given.iter().zip(&wanted).zip(arguments) {
                    self.demand(found, wanted, at.span);
                }
                result
            }
        }
    }

    fn def(&mut self, def: &Def, arguments: Vec<Type>) -> Type {
        let call = (def.name.id, arguments);
        if let Some(known) = self
            .calls
            .get(&call)
            .cloned()
            .or((self.calls.len() > TUNING.most_checked_calls).then_some(Type::Any))
        {
            return known;
        }
        for (parameter, argument) in def.parameters.iter().zip(&call.1) {
            self.bind(parameter, argument.clone());
        }
        let result = self.expr(&def.body);
        self.cover(&def.name, &result);
        self.calls.insert(call, result.clone());
        result
    }
}
