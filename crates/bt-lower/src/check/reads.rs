//! Which slots an expression reads from outside itself.

use std::collections::BTreeSet;

use bt_syntax::ast::{Expr, ExprKind, Pattern};

use super::names::{Meaning, Names, Slot};

/// The slots that `pattern` binds.
pub(crate) fn slots_of(pattern: &Pattern) -> Vec<Slot> {
    match pattern {
        Pattern::Name(name) => vec![name.id],
        Pattern::Wildcard => Vec::new(),
        Pattern::Tuple(parts, _) => parts.iter().flat_map(slots_of).collect(),
    }
}

/// Those that `expr` or the functions that it calls read, and do not bind themselves.
pub(crate) fn free_slots(expr: &Expr, names: &Names) -> Vec<Slot> {
    let mut read = BTreeSet::new();
    let mut bound = BTreeSet::new();
    let mut called = BTreeSet::new();
    let mut pending = vec![expr];
    while let Some(expr) = pending.pop() {
        expr.for_each_part(|part| pending.push(part));
        match &expr.kind {
            ExprKind::Comprehension(_, clauses) => {
                bound.extend(clauses.iter().flat_map(|clause| slots_of(&clause.pattern)));
            }
            ExprKind::Name(name) | ExprKind::Call(name, _) => match &names.meanings[name.id] {
                Meaning::Slot(slot) => _ = read.insert(*slot),
                Meaning::Def(def) if called.insert(def.name.id) => {
                    bound.extend(def.parameters.iter().flat_map(slots_of));
                    pending.push(&def.body);
                }
                _ => {}
            },
            _ => {}
        }
    }
    read.difference(&bound).copied().collect()
}
