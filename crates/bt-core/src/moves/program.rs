//! Expressions as flat code that runs on packed positions.

use std::sync::Arc;
use std::sync::atomic::AtomicU16;
use std::sync::atomic::Ordering::Relaxed;

use super::layout::{Bits, Field, Pattern};
use crate::constraints::element::picked;
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::Model;

/// The value of every expression of a model, as last computed. Constants are there from the start.
pub(super) struct Registers(Vec<i64>);

impl Registers {
    pub fn new(model: &Model) -> Self {
        Self(model.bounds.iter().map(|bounds| bounds.0).collect())
    }

    #[inline(always)]
    pub fn get(&self, expr: Expr) -> i64 {
        self.0[expr.index()]
    }
}

/// The numbers from `low` to `low + span`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Range {
    pub low: i64,
    pub span: u64,
}

impl Range {
    #[inline(always)]
    fn test(self, value: i64) -> i64 {
        (value.wrapping_sub(self.low) as u64 <= self.span).into()
    }
}

/// A weighted sum, modulo 2⁶⁴.
#[derive(Debug)]
pub(super) struct Sum {
    pub terms: Vec<(i64, Expr)>,
    /// Weights for how many of some bits match.
    pub counts: Vec<(i64, Bits)>,
    pub constant: i64,
}

impl Sum {
    #[inline(always)]
    fn total(&self, position: &[u64], registers: &Registers) -> i64 {
        let mut total = self.constant;
        for &(weight, term) in &self.terms {
            total = total.wrapping_add(weight.wrapping_mul(registers.get(term)));
        }
        for &(weight, bits) in &self.counts {
            let matching = (!(position[bits.word] ^ bits.bits) & bits.mask).count_ones();
            total = total.wrapping_add(weight.wrapping_mul(matching.into()));
        }
        total
    }
}

/// The values of an expression that reads few bits, each worked out when it is first needed.
/// Threads share it, and all would write the same.
#[derive(Debug)]
pub(super) struct Memo {
    /// The bits that it reads, each run with its place in the index.
    pub runs: Vec<(Field, u32)>,
    pub least: i64,
    /// 0, or 1 more than the value less `least`.
    pub entries: Box<[AtomicU16]>,
    pub program: Program,
}

impl Memo {
    #[inline(always)]
    fn value(&self, expr: Expr, model: &Model, position: &[u64], registers: &mut Registers) -> i64 {
        let mut index = 0;
        for &(run, shift) in &self.runs {
            index |= run.code(position) << shift;
        }
        let entry = &self.entries[index as usize];
        if let Some(known) = entry.load(Relaxed).checked_sub(1) {
            return self.least + i64::from(known);
        }
        self.program.run(model, position, registers);
        let value = registers.get(expr);
        entry.store((value - self.least + 1) as u16, Relaxed);
        value
    }
}

#[derive(Debug)]
pub(super) enum Operation {
    Load(Field),
    LookUp(Field, Arc<[i64]>),
    Memo(Arc<Memo>),
    Matches(Bits),
    Sum(Box<Sum>),
    SumWithin(Box<Sum>, Range),
    Within(Expr, Range),
    DifferenceWithin(Expr, Expr, Range),
    All(Box<[Expr]>),
    Any(Box<[Expr]>),
    If(Expr, Expr, Expr),
    Element(Expr, Box<[Expr]>),
    /// The model's own way, for the operations that have no quicker one.
    Apply,
    /// An earlier program or step has computed it.
    Known,
    /// A variable, which must be in a set.
    LoadWithin(Field, Domain),
}

/// Computes one expression from the position and from earlier steps.
#[derive(Debug)]
pub(super) struct Instruction {
    pub expr: Expr,
    pub operation: Operation,
    /// The truth, if there is one, that ends the program.
    pub fails_if: Option<bool>,
}

impl Instruction {
    pub fn new(expr: Expr, operation: Operation) -> Self {
        Self {
            expr,
            operation,
            fails_if: None,
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Program(pub Vec<Instruction>);

impl Program {
    /// False if it fails.
    pub fn run(&self, model: &Model, position: &[u64], registers: &mut Registers) -> bool {
        for Instruction {
            expr,
            operation,
            fails_if,
        } in &self.0
        {
            let get = |operand: &Expr| registers.get(*operand);
            let value = match operation {
                Operation::Load(field) => field.read(position),
                Operation::LookUp(field, table) => table[field.code(position) as usize],
                Operation::Memo(memo) => memo.value(*expr, model, position, registers),
                Operation::Matches(bits) => bits.matches(position).into(),
                Operation::Sum(sum) => sum.total(position, registers),
                Operation::SumWithin(sum, range) => range.test(sum.total(position, registers)),
                Operation::Within(item, range) => range.test(get(item)),
                Operation::DifferenceWithin(a, b, range) => range.test(get(a).wrapping_sub(get(b))),
                Operation::All(items) => items.iter().fold(1, |all, item| all & get(item)),
                Operation::Any(items) => items.iter().fold(0, |any, item| any | get(item)),
                Operation::If(condition, then, otherwise) => {
                    get(if get(condition) != 0 { then } else { otherwise })
                }
                Operation::Element(index, items) => get(&picked(get(index), items)),
                Operation::Apply => apply(model, *expr, registers),
                Operation::Known => get(expr),
                Operation::LoadWithin(field, set) if set.contains(field.read(position)) => {
                    field.read(position)
                }
                Operation::LoadWithin(..) => return false,
            };
            registers.0[expr.index()] = value;
            if *fails_if == Some(value != 0) {
                return false;
            }
        }
        true
    }
}

#[inline(never)]
fn apply(model: &Model, expr: Expr, registers: &Registers) -> i64 {
    model.node(expr).apply(|operand| registers.get(operand))
}

/// A test of a position: masks, and a program for what masks cannot say.
#[derive(Debug, Default)]
pub(super) struct Condition {
    pub pattern: Pattern,
    pub program: Program,
}

impl Condition {
    #[inline(always)]
    pub fn holds(&self, model: &Model, position: &[u64], registers: &mut Registers) -> bool {
        self.pattern.matches(position)
            && (self.program.0.is_empty() || self.program.run(model, position, registers))
    }
}
