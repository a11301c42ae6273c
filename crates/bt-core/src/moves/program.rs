//! Expressions compiled to run on packed positions.

use super::layout::{Field, Layout, Pattern};
use crate::model::Node;
use crate::{Expr, Model, Var};

/// The value of every expression of a model, as last computed. Constants are there from the start.
pub(super) struct Registers(Vec<i64>);

impl Registers {
    pub fn new(model: &Model) -> Self {
        Self(model.bounds.iter().map(|bounds| bounds.0).collect())
    }

    pub fn get(&self, expr: Expr) -> i64 {
        self.0[expr.index()]
    }
}

/// A flat list of steps that computes some expressions, each shared part once.
#[derive(Debug)]
pub(super) struct Program {
    loads: Vec<(Expr, Field)>,
    operations: Vec<Expr>,
}

impl Program {
    pub fn new(model: &Model, layout: &Layout, results: impl IntoIterator<Item = Expr>) -> Self {
        let mut program = Self { loads: Vec::new(), operations: Vec::new() };
        for step in model.steps(results) {
            match model.node(step) {
                Node::Const(_) => {}
                Node::Var(var) => program.loads.push((step, layout.field(*var))),
                _ => program.operations.push(step),
            }
        }
        program
    }

    pub fn len(&self) -> usize {
        self.loads.len() + self.operations.len()
    }

    pub fn run(&self, model: &Model, position: &[u64], registers: &mut Registers) {
        for &(step, field) in &self.loads {
            registers.0[step.index()] = field.read(position);
        }
        for &step in &self.operations {
            registers.0[step.index()] = model.node(step).apply(|operand| registers.get(operand));
        }
    }
}

/// Conditions that must all hold, parted into those that fix one variable and the rest.
#[derive(Default)]
pub(super) struct Conjunction {
    pub fixed: Vec<(Var, i64)>,
    pub rest: Vec<Expr>,
}

impl Conjunction {
    pub fn new(model: &Model, conditions: impl IntoIterator<Item = Expr>) -> Self {
        let mut parts = Self::default();
        let mut seen = hashbrown::HashSet::new();
        let mut pending: Vec<_> = conditions.into_iter().collect();
        while let Some(condition) = pending.pop() {
            match (model.node(condition), fixed_by(model, condition)) {
                _ if condition == Expr::TRUE || !seen.insert(condition) => {}
                (_, Some(fixed)) => parts.fixed.push(fixed),
                (Node::And(items), _) => pending.extend(items),
                _ => parts.rest.push(condition),
            }
        }
        parts
    }
}

/// The variable and value, if `condition` says just that the one has the other.
fn fixed_by(model: &Model, condition: Expr) -> Option<(Var, i64)> {
    let as_bool = |expr: Expr| model.as_var(expr).filter(|_| model.bounds[expr.index()] == (0, 1));
    match model.node(condition) {
        Node::Not(opposite) => Some((as_bool(*opposite)?, 0)),
        Node::Member(item, set) if set.size() == 1 => Some((model.as_var(*item)?, set.bounds()?.0)),
        _ => Some((as_bool(condition)?, 1)),
    }
}

/// A [`Conjunction`] as masks, and a program for what masks cannot say.
#[derive(Debug)]
pub(super) struct Test {
    pattern: Pattern,
    rest: Vec<Expr>,
    program: Program,
}

impl Test {
    pub fn new(model: &Model, layout: &Layout, Conjunction { fixed, mut rest }: Conjunction) -> Self {
        let mut pattern = Pattern::default();
        if !fixed.iter().all(|&(var, value)| pattern.add(layout.field(var).holding(value))) {
            rest = vec![Expr::FALSE];
        }
        Self { pattern, program: Program::new(model, layout, rest.iter().copied()), rest }
    }

    pub fn always_holds(&self) -> bool {
        self.pattern.words().is_empty() && self.rest.is_empty()
    }

    #[inline(always)]
    pub fn holds(&self, model: &Model, position: &[u64], registers: &mut Registers) -> bool {
        self.pattern.matches(position) && (self.rest.is_empty() || self.rest_holds(model, position, registers))
    }

    fn rest_holds(&self, model: &Model, position: &[u64], registers: &mut Registers) -> bool {
        self.program.run(model, position, registers);
        self.rest.iter().all(|&condition| registers.get(condition) != 0)
    }
}
