//! Finding the actions whose guards may hold, 64 at a time, by table look-ups on the bits of a
//! position.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::layout::{Field, Layout, NARROW};
use super::program::{Conjunction, Program, Registers};
use crate::control::Control;
use crate::expr::{Expr, Var};
use crate::model::Model;
use crate::tuning::MovesTuning;

/// For each code of a narrow variable, whether a guard allows it.
type Allowed = [u64; 1 << NARROW >> 6];

/// What one guard asks of single variables.
#[derive(Default)]
pub(super) struct Demands {
    fixed: Vec<(Var, i64)>,
    allowed: Vec<(Var, Allowed)>,
}

/// Splits guards into what a [`GuardIndex`] tests and the rest.
pub(super) struct GuardSplitter<'a> {
    model: &'a Model,
    layout: &'a Layout,
    registers: Registers,
    position: Vec<u64>,
    known: HashMap<Expr, Option<(Var, Allowed)>>,
}

impl<'a> GuardSplitter<'a> {
    pub fn new(model: &'a Model, layout: &'a Layout) -> Self {
        let position = vec![0; layout.words];
        Self {
            model,
            layout,
            registers: Registers::new(model),
            position,
            known: HashMap::new(),
        }
    }

    /// Takes from `guard` the conditions that each read one narrow variable.
    pub fn take_demands(&mut self, guard: &mut Conjunction) -> Demands {
        let mut demands = Demands {
            fixed: guard.fixed.clone(),
            allowed: Vec::new(),
        };
        guard.fixed.retain(|&(var, value)| {
            if self.layout.is_narrow(var) {
                demands
                    .allowed
                    .push((var, self.allowed(var, |_, own| own == value)));
            }
            !self.layout.is_narrow(var)
        });
        guard.rest.retain(|&condition| {
            let demand = self
                .known
                .get(&condition)
                .copied()
                .unwrap_or_else(|| self.demand(condition));
            self.known.insert(condition, demand);
            demands.allowed.extend(demand);
            demand.is_none()
        });
        demands
    }

    fn demand(&mut self, condition: Expr) -> Option<(Var, Allowed)> {
        let [var] = *self
            .model
            .vars_among(&self.model.topological_order([condition]))
        else {
            return None;
        };
        let program = self
            .layout
            .is_narrow(var)
            .then(|| Program::new(self.model, self.layout, [condition]))?;
        let allowed = self.allowed(var, |own, value| {
            own.layout
                .field(var)
                .holding(value)
                .write(&mut own.position);
            program.run(own.model, &own.position, &mut own.registers);
            own.registers.get(condition) != 0
        });
        Some((var, allowed))
    }

    fn allowed(&mut self, var: Var, mut allows: impl FnMut(&mut Self, i64) -> bool) -> Allowed {
        let mut allowed = Allowed::default();
        let model = self.model;
        for value in model.domain(var).values() {
            let code = value.abs_diff(self.layout.field(var).value(0)) as usize;
            allowed[code / 64] |= u64::from(allows(self, value)) << (code % 64);
        }
        allowed
    }
}

/// Up to 64 actions, and for each span of bits that they read, which of them each of its codes
/// allows.
#[derive(Debug)]
pub(super) struct Block {
    pub actions: Box<[u32]>,
    tables: Box<[(Field, Box<[u64]>)]>,
}

impl Block {
    fn new(layout: &Layout, demands: &[Demands], actions: &[u32], width: u32) -> Self {
        let mut by_var = BTreeMap::<Var, Vec<u64>>::new();
        for (bit, &action) in actions.iter().enumerate() {
            for (var, allowed) in &demands[action as usize].allowed {
                let masks = by_var
                    .entry(*var)
                    .or_insert_with(|| vec![u64::MAX; 1 << layout.field(*var).width()]);
                for (code, mask) in masks.iter_mut().enumerate() {
                    *mask &= !((!allowed[code / 64] >> (code % 64) & 1) << bit);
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

/// The variable whose value picks a list of actions.
#[derive(Clone, Copy)]
struct Key {
    var: Var,
    least: i64,
    values: usize,
}

impl Key {
    /// The variable that most guards fix, unless the lists would be too long.
    fn choose(model: &Model, demands: &[Demands], tuning: &MovesTuning) -> Option<Self> {
        let mut uses = BTreeMap::<Var, usize>::new();
        for &(var, _) in demands.iter().flat_map(|demands| &demands.fixed) {
            *uses.entry(var).or_default() += 1;
        }
        let (var, uses) = uses.into_iter().max_by_key(|&(_, uses)| uses)?;
        let (least, greatest) = model.domain(var).bounds()?;
        let entries = greatest
            .abs_diff(least)
            .saturating_mul(demands.len().saturating_sub(uses) as u64 + 1);
        if 2 * uses <= demands.len() || entries >= tuning.largest_guard_index {
            return None;
        }
        Some(Self {
            var,
            least,
            values: greatest.abs_diff(least) as usize + 1,
        })
    }
}

/// The actions in order, as blocks. Where most guards fix one variable, each of its values has
/// blocks of its own.
#[derive(Debug)]
pub(super) struct GuardIndex {
    index: Field,
    blocks: Vec<Box<[Block]>>,
}

impl GuardIndex {
    /// After a stop, some actions are left out.
    pub fn new(model: &Model, layout: &Layout, demands: &[Demands], control: &Control) -> Self {
        let key = Key::choose(model, demands, &control.tuning.moves);
        let mut lists = vec![Vec::new(); key.map_or(1, |key| key.values)];
        for (action, demands) in (0..).zip(demands) {
            if let Some(key) = key
                && let Some((_, value)) = demands.fixed.iter().find(|&&(var, _)| var == key.var)
            {
                lists[value.abs_diff(key.least) as usize].push(action);
                continue;
            }
            for list in &mut lists {
                list.push(action);
            }
        }
        let width = if lists.iter().map(Vec::len).sum::<usize>()
            > control.tuning.moves.most_for_wide_tables
        {
            0
        } else {
            NARROW
        };
        let blocks = |list: &Vec<u32>| {
            list.chunks(64)
                .take_while(|_| control.stopped().is_none())
                .map(|part| Block::new(layout, demands, part, width))
                .collect()
        };
        Self {
            index: key.map_or(Field::default(), |key| layout.field(key.var)),
            blocks: lists.iter().map(blocks).collect(),
        }
    }

    #[inline(always)]
    pub fn blocks(&self, position: &[u64]) -> &[Block] {
        &self.blocks[self.index.code(position) as usize]
    }
}
