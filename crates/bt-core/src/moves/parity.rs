//! Proving that no plan exists by Gaussian elimination modulo 2.
//!
//! Each action flips a known set of a position's bits, apart from some that it may or may not flip.
//! If the bits in which the start and the goal differ are no sum of such sets, no sequence of moves
//! joins them.

use super::action::Formula;
use super::machine::Machine;
use super::program::Conjunction;
use crate::control::Control;
use crate::expr::{Expr, Var};

/// Whether parity shows that `goal` cannot be reached; false after a stop.
pub(super) fn rules_out(machine: &Machine, goal: Expr, control: &Control) -> bool {
    let Machine {
        model,
        layout,
        actions,
        ..
    } = machine;
    let Some(start) = &machine.start else {
        return false;
    };
    if actions
        .len()
        .saturating_mul(64 * layout.words * layout.words)
        > control.tuning.moves.most_parity_operations
    {
        return false;
    }
    let mut tracked = vec![0; layout.words];
    let mut wanted = start.clone();
    for (var, value) in Conjunction::new(model, [goal]).fixed {
        layout.field(var).filled().write(&mut tracked);
        layout.field(var).holding(value).write(&mut wanted);
    }
    let is_running = || control.stopped().is_none();
    let formulas = actions
        .iter()
        .take_while(|_| is_running())
        .map(|action| &action.formula);
    let flips: Vec<_> = formulas
        .map(|formula| flips(machine, formula, &mut tracked))
        .collect();
    let mut basis = Basis {
        tracked,
        rows: Vec::new(),
    };
    for row in flips.into_iter().take_while(|_| is_running()) {
        basis.add(row);
    }
    let rest = basis.reduce(wanted.iter().zip(start).map(|(a, b)| a ^ b).collect());
    is_running() && rest.iter().any(|&word| word != 0)
}

/// The bits that `formula` always flips. Those that it only may flip are taken out of `tracked`.
fn flips(machine: &Machine, formula: &Formula, tracked: &mut [u64]) -> Vec<u64> {
    let Machine { model, layout, .. } = machine;
    let fixed = |var: Var| {
        formula
            .fixed
            .iter()
            .find(|fixed| fixed.0 == var)
            .map(|fixed| fixed.1)
    };
    let mut flips = vec![0; layout.words];
    for change in &formula.assignments {
        let target = change.target;
        let field = layout.field(change.target);
        let known = model.evaluate(&[change.condition, change.value], fixed);
        let flipped = match (known[0], known[1], fixed(target)) {
            (Some(0), ..) => Some(0),
            (Some(_), Some(after), Some(before)) if model.domain(target).contains(after) => {
                Some(field.holding(after).bits ^ field.holding(before).bits)
            }
            (Some(_), ..) if change.negates(model) => Some(field.filled().bits),
            _ => None,
        };
        let bits = field.filled();
        match flipped {
            Some(flipped) => flips[bits.word] |= flipped,
            None => tracked[bits.word] &= !bits.mask,
        }
    }
    flips
}

/// Independent rows.
struct Basis {
    tracked: Vec<u64>,
    rows: Vec<Row>,
}

/// A row, with its pivot: a bit of one word that no later row has.
struct Row {
    word: usize,
    bit: u64,
    words: Vec<u64>,
}

impl Basis {
    fn reduce(&self, mut row: Vec<u64>) -> Vec<u64> {
        for (word, tracked) in row.iter_mut().zip(&self.tracked) {
            *word &= tracked;
        }
        for Row {
            word,
            bit,
            words: other,
        } in &self.rows
        {
            if row[*word] & bit != 0 {
                for (word, other) in row.iter_mut().zip(other) {
                    *word ^= other;
                }
            }
        }
        row
    }

    fn add(&mut self, row: Vec<u64>) {
        let row = self.reduce(row);
        if let Some(word) = row.iter().position(|&word| word != 0) {
            self.rows.push(Row {
                word,
                bit: 1 << row[word].trailing_zeros(),
                words: row,
            });
        }
    }
}
