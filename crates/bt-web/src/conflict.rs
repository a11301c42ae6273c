//! Finding the clues that take part in a conflict.
//!
//! A conflict names the clues that are `given`. Any other clue has become a rule, so it is cleared,
//! to see whether the spec then still makes every rule of the conflict.

use std::collections::{BTreeSet, HashSet};

use bt_compiler::Program;
use bt_core::reason::Conflict;
use bt_lower::fields::Field;
use bt_lower::lowered::Lowered;
use bt_render::picture::Point;

use crate::job::Job;

/// The variables of a rule, by names that stay the same from one puzzle to another.
fn scope(lowered: &Lowered, rule: usize) -> Vec<String> {
    let vars = lowered.variables().vars_of_rules(&[rule]);
    vars.into_iter().map(|var| lowered.var_name(var)).collect()
}

/// Whether `other` has a rule from the same statement, with the same label and variables.
fn has_like(other: &Lowered, own: &Lowered, rule: usize) -> bool {
    let wanted = &own.parts.rules[rule];
    let wanted_scope = scope(own, rule);
    other.parts.rules.iter().enumerate().any(|(at, found)| {
        found.span == wanted.span && found.label == wanted.label && scope(other, at) == wanted_scope
    })
}

impl Job<'_> {
    fn without(&self, field: &Field) -> Option<Program> {
        let puzzle = self.edited(field.slot, field.blank).ok()?;
        self.spec()
            .ok()?
            .compile(&self.settings_for(&puzzle).ok()?)
            .ok()
    }

    fn makes_one_of(&self, field: &Field, rules: &[usize], own: &Lowered) -> bool {
        match self.without(field) {
            Some(other) => rules
                .iter()
                .any(|&rule| !has_like(other.lowered(), own, rule)),
            // The puzzle cannot do without it, but a label may name it, as `the cage at (3, 4)`
            // does.
            None => {
                let cell = format!("{:?}", field.cell);
                rules
                    .iter()
                    .any(|&rule| own.rule_label(rule).contains(&cell))
            }
        }
    }

    /// The cells of those clues.
    pub fn clues_in(
        &self,
        conflict: &Conflict,
        program: &Program,
        fields: &[Field],
    ) -> BTreeSet<Point> {
        let own = program.lowered();
        let point = |clue: &(_, i64)| own.point_of(clue.0);
        let named = conflict.clues.iter().map(|&at| &program.clues()[at]);
        let mut cells: BTreeSet<_> = named.filter_map(point).collect();
        let mut seen: HashSet<_> = program.clues().iter().filter_map(point).collect();
        for field in fields {
            // A cell's later fields say such things as which room it is in.
            if seen.insert(field.cell)
                && field.has_clue()
                && self.makes_one_of(field, &conflict.rules, own)
            {
                cells.insert(field.cell);
            }
        }
        cells
    }
}
