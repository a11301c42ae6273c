//! Finding the actions whose demands are met, 64 at a time, by table look-ups on the bits of a
//! position.

use std::collections::BTreeMap;
use std::ops::Range;

use super::layout::{Field, Layout, NARROW};
use super::operator::{Operator, only};
use crate::control::Control;
use crate::expr::Var;
use crate::model::Model;

/// Up to 64 actions, and for each span of bits that they read, which of them each of its codes
/// allows.
#[derive(Debug)]
pub(super) struct Block {
    pub actions: Box<[u32]>,
    tables: Box<[(Field, Box<[u64]>)]>,
}

impl Block {
    /// The demands on `key` are taken as met.
    fn new(
        layout: &Layout,
        operators: &[Operator],
        actions: &[u32],
        key: Option<Var>,
        width: u32,
    ) -> Self {
        let mut by_var = BTreeMap::<Var, Vec<u64>>::new();
        for (bit, &action) in actions.iter().enumerate() {
            for (var, allowed) in &operators[action as usize].demands {
                if !layout.is_narrow(*var) || Some(*var) == key {
                    continue;
                }
                let field = layout.field(*var);
                let masks = by_var
                    .entry(*var)
                    .or_insert_with(|| vec![u64::MAX; 1 << field.width()]);
                for (code, mask) in (0..).zip(masks) {
                    *mask &= !(u64::from(!allowed.contains(field.value(code))) << bit);
                }
            }
        }
        let table = |(span, vars): (Field, Vec<Var>)| {
            let mut table = vec![u64::MAX; 1 << span.width()];
            for var in vars {
                let masks = &by_var[&var];
                let field = layout.field(var);
                for (code, mask) in (0..).zip(&mut table) {
                    *mask &= masks[field.code_within(span, code) as usize];
                }
            }
            (span, table.into())
        };
        Self {
            actions: actions.into(),
            tables: layout
                .spans(by_var.keys().copied(), width)
                .into_iter()
                .map(table)
                .collect(),
        }
    }

    /// A bit for each of the actions whose demands `position` meets.
    #[inline(always)]
    pub fn passing(&self, position: &[u64]) -> u64 {
        let all = u64::MAX >> (64 - self.actions.len());
        self.tables.iter().fold(all, |passing, (span, table)| {
            passing & table[span.code(position) as usize]
        })
    }
}

/// Consecutive actions. If they all fix one variable, each of its values has blocks of its own.
#[derive(Debug)]
pub(super) struct Segment {
    key: Field,
    blocks: Vec<Box<[Block]>>,
}

impl Segment {
    #[inline(always)]
    pub fn blocks(&self, position: &[u64]) -> &[Block] {
        &self.blocks[self.key.code(position) as usize]
    }
}

/// Cuts the operators into runs, each with the variable that all of it fixes, if it is long enough
/// for that to pay.
fn runs(
    layout: &Layout,
    operators: &[Operator],
    control: &Control,
) -> Vec<(Range<usize>, Option<Var>)> {
    let tuning = &control.tuning.moves;
    let mut lists_left = tuning.largest_guard_index;
    let mut runs: Vec<(Range<usize>, Option<Var>)> = Vec::new();
    let mut start = 0;
    while let Some(first) = operators.get(start) {
        let length = |var: Var| {
            let is_fixed = |demand: &(Var, _)| demand.0 == var && only(&demand.1).is_some();
            let later = operators[start..].iter();
            later
                .take_while(|own| own.demands.iter().any(is_fixed))
                .count()
        };
        // A bool would only halve the run.
        let is_selective =
            |var: &Var| (2..=lists_left.max(1).ilog2()).contains(&layout.field(*var).width());
        let keys = first
            .demands
            .iter()
            .map(|demand| demand.0)
            .filter(is_selective);
        let longest = keys.map(|var| (length(var), var)).max();
        match (longest, runs.last_mut()) {
            (Some((length, var)), _) if length >= tuning.shortest_keyed_run => {
                lists_left -= 1 << layout.field(var).width();
                runs.push((start..start + length, Some(var)));
            }
            (_, Some((last, None))) => last.end += 1,
            _ => runs.push((start..start + 1, None)),
        }
        start = runs[runs.len() - 1].0.end;
    }
    runs
}

/// The actions of `operators` in order. After a stop, some are left out.
pub(super) fn index(
    model: &Model,
    layout: &Layout,
    operators: &[Operator],
    control: &Control,
) -> Vec<Segment> {
    let is_large = operators.len() > control.tuning.moves.most_for_wide_tables;
    let width = if is_large { 0 } else { NARROW };
    let segment = |(run, key): (Range<usize>, Option<Var>)| {
        let field = key.map_or(Field::default(), |var| layout.field(var));
        let mut lists = vec![Vec::new(); 1 << field.width()];
        for action in run {
            let value = key.and_then(|var| operators[action].fixed(model, var));
            lists[value.unwrap_or(0).abs_diff(field.value(0)) as usize].push(action as u32);
        }
        let blocks = |list: &Vec<u32>| {
            list.chunks(64)
                .take_while(|_| control.stopped().is_none())
                .map(|part| Block::new(layout, operators, part, key, width))
                .collect()
        };
        Segment {
            key: field,
            blocks: lists.iter().map(blocks).collect(),
        }
    };
    runs(layout, operators, control)
        .into_iter()
        .map(segment)
        .collect()
}
