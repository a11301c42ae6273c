//! Forward checking: any operation, evaluated once at most one of its operands is open.
//!
//! With one operand open, it keeps exactly the values that give a possible result.

use crate::expr::Expr;
use crate::model::Node;
use crate::propagation::poster::Poster;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::{Scratch, filled};
use crate::propagation::store::{Narrowing, Store, View};

/// Makes `result` the value of `node`, whose operands have views.
pub(super) fn post(node: &Node, result: View, poster: &mut Poster) {
    let mut operands = Vec::new();
    node.for_each_operand(|operand| operands.push((operand, poster.view(operand))));
    operands.sort_unstable_by_key(|&(operand, _)| operand);
    operands.dedup();
    poster.post(ForwardCheck {
        node: node.clone(),
        operands: operands.into(),
        result,
    });
}

pub(super) struct ForwardCheck {
    pub node: Node,
    /// Sorted by expression.
    pub operands: Box<[(Expr, View)]>,
    pub result: View,
}

impl ForwardCheck {
    /// The result if the one operand not yet fixed were `open_value`.
    fn result_with(&self, store: &Store, open_value: i64) -> i64 {
        self.node.apply(|expr| {
            let operand =
                self.operands[self.operands.partition_point(|operand| operand.0 < expr)].1;
            store.value(operand).unwrap_or(open_value)
        })
    }
}

impl Propagator for ForwardCheck {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for operand in &self.operands {
            watch(operand.1, Wake::Fixed);
        }
        watch(self.result, Wake::Values);
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing {
        let mut open = self
            .operands
            .iter()
            .map(|operand| operand.1)
            .filter(|&view| store.size_minus_one(view) > 0);
        match (open.next(), open.next()) {
            (None, _) => store.fix(self.result, self.result_with(store, 0)),
            (Some(view), None) if store.size_minus_one(view) < store.tuning.most_checked_values => {
                store.work += store.size_minus_one(view) * self.operands.len() as u64;
                let results = filled(&mut scratch.numbers, []);
                store.retain(view, |store, value| {
                    let result = self.result_with(store, value);
                    results.push(result);
                    store.contains(self.result, result)
                })?;
                results.sort_unstable();
                store.tighten(self.result, results[0], results[results.len() - 1])?;
                if store.size_minus_one(self.result) < store.tuning.most_checked_values {
                    store.retain(self.result, |_, result| {
                        results.binary_search(&result).is_ok()
                    })?;
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn is_costly(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use crate::tests::harness::{Strength, check, variables};

    #[test]
    fn a_negated_global_is_exact_on_its_last_open_operand() {
        check(Strength::ForwardChecking, |_, builder| {
            let items = variables(builder, 3, 0..=3);
            let differ = builder.distinct(&items);
            builder.not(differ)
        });
    }
}
