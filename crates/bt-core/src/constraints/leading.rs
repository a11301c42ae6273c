//! How many bools are true before the first false, as in a line of sight.
//!
//! It is the sum of the truths of its prefixes, each of which is the `and` of one bool and the
//! prefix before. Those bring their own propagators, clauses and counting states.

use crate::expr::Expr;
use crate::model::ModelBuilder;

impl ModelBuilder {
    /// How many of `items` hold before the first that does not.
    pub fn leading(&mut self, items: &[Expr]) -> Expr {
        let mut prefixes = Vec::new();
        let mut so_far = Expr::TRUE;
        for &item in items {
            so_far = self.all(&[so_far, item]);
            prefixes.push(so_far);
        }
        self.sum(&prefixes).expect("a count fits in 64 bits")
    }
}

#[cfg(test)]
mod tests {
    use crate::tests::harness::{Strength, check, variables};

    #[test]
    fn counts_up_to_the_first_false() {
        let is_right = |domains: &[Vec<i64>]| {
            let (length, items) = domains.split_last().unwrap();
            let sure = items.iter().take_while(|item| **item == [1]).count();
            let possible = items.iter().take_while(|item| item.contains(&1)).count();
            sure as i64 <= length[0] && length[length.len() - 1] <= possible as i64
        };
        check(Strength::Leaves(is_right), |_, builder| {
            let items = variables(builder, 5, 0..=1);
            let length = builder.var(0..=5).expr();
            let leading = builder.leading(&items);
            builder.equal(leading, length)
        });
    }
}
