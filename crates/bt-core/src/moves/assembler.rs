//! Turning expressions into programs, with tables for the parts that read few bits.

use std::sync::Arc;
use std::sync::atomic::AtomicU16;

use hashbrown::{HashMap, HashSet};

use super::layout::{Bits, Layout};
use super::operator::{Operator, Reads, Unaries, only};
use super::program::{Condition, Instruction, Memo, Operation, Program, Range, Sum};
use crate::expr::Expr;
use crate::model::{Claim, Linear, Model, Node};
use crate::tuning::MovesTuning;

/// What an expression reads and how large it is.
#[derive(Clone, Copy, Default)]
struct Extent {
    /// The first word that it reads.
    word: usize,
    /// The bits that it reads of that word and the next; all of them if it reads further.
    bits: u128,
    /// Its operations, with those that are shared counted each time.
    size: u32,
}

impl Extent {
    fn join(self, other: Self) -> Self {
        let (first, last) = if other.bits == 0 || self.bits != 0 && self.word <= other.word {
            (self, other)
        } else {
            (other, self)
        };
        let later = match last.word.wrapping_sub(first.word) {
            _ if last.bits == 0 => 0,
            0 => last.bits,
            1 if last.bits >> 64 == 0 => last.bits << 64,
            _ => u128::MAX,
        };
        Self {
            word: first.word,
            bits: first.bits | later,
            size: self.size.saturating_add(other.size),
        }
    }
}

pub(super) struct Assembler<'a> {
    pub model: &'a Model,
    pub layout: &'a Layout,
    tuning: &'a MovesTuning,
    unaries: Unaries,
    extents: Vec<Extent>,
    memos: HashMap<Expr, Arc<Memo>>,
    memo_entries: usize,
    /// What a prelude computes before any action runs.
    shared: HashSet<Expr>,
    /// What the program in hand has computed so far.
    done: HashSet<Expr>,
}

impl<'a> Assembler<'a> {
    pub fn new(model: &'a Model, layout: &'a Layout, tuning: &'a MovesTuning) -> Self {
        let mut extents: Vec<Extent> = Vec::with_capacity(model.nodes.len());
        for node in &model.nodes {
            let mut own = Extent::default();
            if let Node::Var(var) = node {
                let bits = layout.field(*var).filled();
                (own.word, own.bits) = (bits.word, bits.mask.into());
            }
            node.for_each_operand(|operand| own = own.join(extents[operand.index()]));
            own.size = own.size.saturating_add((own.bits != 0).into());
            extents.push(own);
        }
        Self {
            model,
            layout,
            tuning,
            unaries: Unaries::new(model),
            extents,
            memos: HashMap::new(),
            memo_entries: 0,
            shared: HashSet::new(),
            done: HashSet::new(),
        }
    }

    /// Starts on code that runs by itself. Until the next start, nothing is computed twice.
    pub fn start(&mut self) {
        self.done.clear();
    }

    /// A program that computes `results`.
    pub fn values(&mut self, results: impl IntoIterator<Item = Expr>) -> Program {
        let mut program = Program::default();
        for result in results {
            self.compute(result, &mut program, true);
        }
        program
    }

    /// A test of whether all of `conditions` hold, which ends at the first that fails.
    pub fn condition(&mut self, conditions: impl IntoIterator<Item = Expr>) -> Condition {
        let mut test = Condition::default();
        let mut claims = Vec::new();
        let mut pending: Vec<_> = conditions.into_iter().map(|own| (own, true)).collect();
        let mut seen = HashSet::new();
        while let Some(claim) = pending.pop() {
            let claim = self.model.without_not(claim);
            if !seen.insert(claim) || claim == (Expr::TRUE, true) {
                continue;
            }
            match (self.model.parts(claim, true), self.as_bits(claim)) {
                (Some(parts), _) => pending.extend(parts),
                (_, Some(bits)) if test.pattern.add(bits) => {}
                (_, Some(_)) => claims.push((Expr::FALSE, true)),
                _ => claims.push(claim),
            }
        }
        let work = |expr: Expr| {
            let is_known = self.shared.contains(&expr) || self.memos.contains_key(&expr);
            if is_known {
                0
            } else {
                self.extents[expr.index()].size
            }
        };
        claims.sort_by_key(|&(expr, _)| (work(expr), expr));
        for (expr, holds) in claims {
            self.compute(expr, &mut test.program, true);
            let steps = &mut test.program.0;
            if steps
                .last()
                .is_none_or(|last| last.expr != expr || last.fails_if.is_some())
            {
                steps.push(Instruction::new(expr, Operation::Known));
            }
            let last = steps.len() - 1;
            steps[last].fails_if = Some(!holds);
        }
        test
    }

    /// A program for what several of `operators` are likely to need in one position. Later programs
    /// take it as done.
    pub fn prelude(&mut self, operators: &[Operator]) -> Program {
        let mut uses = vec![0.0; self.model.nodes.len()];
        for operator in operators {
            if operator.conditions.is_empty() && operator.is_simple() {
                continue;
            }
            let mut chance = 1.0;
            for (var, set) in &operator.demands {
                chance *= set.size() as f64 / self.model.domain(*var).size() as f64;
            }
            self.start();
            let guard = self.condition(operator.conditions.iter().copied()).program;
            let effects = self.values(operator.roots());
            for step in guard.0.iter().chain(&effects.0) {
                if !matches!(step.operation, Operation::Known) {
                    uses[step.expr.index()] += chance;
                }
                if step.fails_if.is_some() {
                    chance *= self.tuning.chance_of_condition;
                }
            }
        }
        let is_shared = |expr: &Expr| uses[expr.index()] >= self.tuning.least_shared_uses;
        self.start();
        let prelude = self.values((0..uses.len() as u32).map(Expr).filter(is_shared));
        self.shared = std::mem::take(&mut self.done);
        prelude
    }

    /// The bits, if `claim` says just that one variable has one value.
    fn as_bits(&self, claim: Claim) -> Option<Bits> {
        let (expr, holds) = self.model.without_not(claim);
        let (var, value) = match self.model.node(expr) {
            Node::Var(var) if self.model.bounds[expr.index()] == (0, 1) => (*var, holds.into()),
            Node::Member(item, set) if holds => (self.model.as_var(*item)?, only(set)?),
            _ => return None,
        };
        Some(self.layout.field(var).holding(value))
    }

    fn compute(&mut self, result: Expr, program: &mut Program, may_memoise: bool) {
        let mut pending = vec![(result, None)];
        while let Some((expr, operation)) = pending.pop() {
            if let Some(operation) = operation {
                program.0.push(Instruction::new(expr, operation));
                continue;
            }
            let is_known = self.model.as_constant(expr).is_some()
                || may_memoise && self.shared.contains(&expr);
            if is_known || !self.done.insert(expr) {
                continue;
            }
            let mut operands = Vec::new();
            let memo = may_memoise.then(|| self.memo(expr)).flatten();
            let operation = match memo {
                Some(memo) => Operation::Memo(memo),
                None => self.operation(expr, &mut operands),
            };
            pending.push((expr, Some(operation)));
            pending.extend(operands.into_iter().map(|operand| (operand, None)));
        }
    }

    fn memo(&mut self, expr: Expr) -> Option<Arc<Memo>> {
        if let Some(memo) = self.memos.get(&expr) {
            return Some(memo.clone());
        }
        let extent = self.extents[expr.index()];
        let width = extent.bits.count_ones();
        let (least, greatest) = self.model.bounds[expr.index()];
        let pays = self.unaries.reads(expr) == Reads::Several
            && width <= self.tuning.widest_memo
            && extent.size >= self.tuning.smallest_memo
            && greatest.abs_diff(least) < u16::MAX.into()
            && self.memo_entries + (1 << width) <= self.tuning.most_memo_entries;
        if !pays {
            return None;
        }
        self.memo_entries += 1 << width;
        let outer = std::mem::take(&mut self.done);
        let mut program = Program::default();
        self.compute(expr, &mut program, false);
        self.done = outer;
        let words = [extent.bits as u64, (extent.bits >> 64) as u64];
        let memo = Arc::new(Memo {
            runs: Layout::runs((extent.word..).zip(words)),
            least,
            entries: (0..1 << width).map(|_| AtomicU16::new(0)).collect(),
            program,
        });
        self.memos.insert(expr, memo.clone());
        Some(memo)
    }

    /// The quickest way to compute `expr` from `operands`, which it lists.
    fn operation(&mut self, expr: Expr, operands: &mut Vec<Expr>) -> Operation {
        let model = self.model;
        let node = model.node(expr);
        if let Node::Var(var) = node {
            return Operation::Load(self.layout.field(*var));
        }
        if let Some(bits) = self.as_pattern(expr) {
            return Operation::Matches(bits);
        }
        if let Reads::One(var) = self.unaries.reads(expr)
            && self.layout.is_narrow(var)
            && self.unaries.work < self.tuning.most_look_up_steps
        {
            let table = self.unaries.function(model, expr, var).values;
            return Operation::LookUp(self.layout.field(var), table);
        }
        let at_most_zero = Range {
            low: i64::MIN,
            span: 1 << 63,
        };
        let zero = Range { low: 0, span: 0 };
        let operation = match node {
            Node::Linear(sum) => return Operation::Sum(self.sum(sum, operands)),
            Node::Zero(sum) if self.fits(sum) => return self.comparison(sum, zero, operands),
            Node::AtMostZero(sum) if self.fits(sum) => {
                return self.comparison(sum, at_most_zero, operands);
            }
            Node::Not(opposite) => Operation::Within(*opposite, zero),
            Node::Member(item, set) if let [(low, high)] = *set.ranges() => {
                let span = high.abs_diff(low);
                Operation::Within(*item, Range { low, span })
            }
            Node::And(items) => Operation::All(items.clone()),
            Node::Or(items) => Operation::Any(items.clone()),
            Node::If(condition, then, otherwise) => Operation::If(*condition, *then, *otherwise),
            Node::Element(index, items) => Operation::Element(*index, items.clone()),
            _ => Operation::Apply,
        };
        node.for_each_operand(|operand| operands.push(operand));
        operation
    }

    /// The bits, if `expr` says just that some variables of one word have certain values.
    fn as_pattern(&self, expr: Expr) -> Option<Bits> {
        let alone = vec![(expr, true)];
        let parts = self.model.parts((expr, true), true).unwrap_or(alone);
        let mut test = Condition::default();
        for part in parts {
            test.pattern.add(self.as_bits(part)?).then_some(())?;
        }
        match *test.pattern.words() {
            [bits] => Some(bits),
            _ => None,
        }
    }

    /// Whether `sum` stays within 64 bits.
    fn fits(&self, sum: &Linear) -> bool {
        let mut most = u128::from(sum.constant.unsigned_abs());
        for &(weight, term) in &sum.terms {
            let (low, high) = self.model.bounds[term.index()];
            let size = low.unsigned_abs().max(high.unsigned_abs());
            most = most.saturating_add(u128::from(weight.unsigned_abs()) * u128::from(size));
        }
        most < 1 << 62
    }

    fn comparison(&self, sum: &Linear, range: Range, operands: &mut Vec<Expr>) -> Operation {
        match *sum.terms {
            [(1, a), (-1, b)] | [(-1, b), (1, a)] => {
                operands.extend([a, b]);
                let low = range.low.wrapping_sub(sum.constant);
                Operation::DifferenceWithin(a, b, Range { low, ..range })
            }
            _ => Operation::SumWithin(self.sum(sum, operands), range),
        }
    }

    fn sum(&self, linear: &Linear, operands: &mut Vec<Expr>) -> Box<Sum> {
        let mut sum = Sum {
            terms: Vec::new(),
            counts: Vec::new(),
            constant: linear.constant,
        };
        for &(weight, term) in &linear.terms {
            let bits = self.as_bits((term, true));
            let Some(bits) = bits.filter(|bits| bits.mask.count_ones() == 1) else {
                sum.terms.push((weight, term));
                operands.push(term);
                continue;
            };
            match sum.counts.last_mut() {
                Some((own, last))
                    if (*own, last.word) == (weight, bits.word) && last.mask & bits.mask == 0 =>
                {
                    last.mask |= bits.mask;
                    last.bits |= bits.bits;
                }
                _ => sum.counts.push((weight, bits)),
            }
        }
        sum.into()
    }
}
