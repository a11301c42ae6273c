//! Expressions compiled to run on packed positions.

use hashbrown::{HashMap, HashSet};

use super::layout::{Field, Layout, Pattern};
use crate::expr::{Expr, Var};
use crate::model::{Model, Node};
use crate::tuning::MovesTuning;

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
    look_ups: Vec<LookUp>,
    operations: Vec<Expr>,
}

/// A step that reads one variable, with its value for each code of that variable's field.
#[derive(Debug)]
struct LookUp {
    step: Expr,
    field: Field,
    table: Box<[i64]>,
}

impl Program {
    pub fn new(model: &Model, layout: &Layout, results: impl IntoIterator<Item = Expr>) -> Self {
        let mut program = Self {
            loads: Vec::new(),
            look_ups: Vec::new(),
            operations: Vec::new(),
        };
        for step in model.topological_order(results) {
            match model.node(step) {
                Node::Const(_) => {}
                Node::Var(var) => program.loads.push((step, layout.field(*var))),
                _ => program.operations.push(step),
            }
        }
        program
    }

    /// Like [`Self::new`], but a part that reads one narrow variable is looked up. That suits a
    /// program run everywhere.
    pub fn with_tables(
        model: &Model,
        layout: &Layout,
        results: &[Expr],
        tuning: &MovesTuning,
    ) -> Self {
        // The variable that each step reads, if it reads just one. Constants are left out.
        let mut sole = HashMap::<Expr, Option<Var>>::new();
        let steps = model.topological_order(results.iter().copied());
        for &step in &steps {
            let mut read = model.as_var(step).map(Some);
            model.node(step).for_each_operand(|operand| {
                if let Some(&own) = sole.get(&operand) {
                    read = Some(own.filter(|_| read.is_none_or(|read| read == own)));
                }
            });
            sole.extend(read.map(|read| (step, read)));
        }
        let mut program = Self::new(model, layout, []);
        let mut needed = results.iter().copied().collect::<HashSet<_>>();
        let mut registers = Registers::new(model);
        let mut position = vec![0; layout.words];
        let mut work_left = tuning.most_look_up_steps;
        for &step in steps.iter().rev() {
            let Some(read) = sole.get(&step).filter(|_| needed.contains(&step)) else {
                continue;
            };
            if let Some(var) = model.as_var(step) {
                program.loads.push((step, layout.field(var)));
            } else if let Some(var) = read.filter(|&var| work_left > 0 && layout.is_narrow(var)) {
                let part = Self::new(model, layout, [step]);
                let field = layout.field(var);
                let mut table = vec![0; 1 << field.width()];
                for value in model.domain(var).values() {
                    field.holding(value).write(&mut position);
                    part.run(model, &position, &mut registers);
                    table[field.code(&position) as usize] = registers.get(step);
                }
                work_left = work_left.saturating_sub(part.len() * table.len());
                program.look_ups.push(LookUp {
                    step,
                    field,
                    table: table.into(),
                });
            } else {
                program.operations.push(step);
                model
                    .node(step)
                    .for_each_operand(|operand| needed.extend([operand]));
            }
        }
        program.operations.reverse();
        program
    }

    pub fn len(&self) -> usize {
        self.loads.len() + self.look_ups.len() + self.operations.len()
    }

    pub fn run(&self, model: &Model, position: &[u64], registers: &mut Registers) {
        for &(step, field) in &self.loads {
            registers.0[step.index()] = field.read(position);
        }
        for LookUp { step, field, table } in &self.look_ups {
            registers.0[step.index()] = table[field.code(position) as usize];
        }
        for &step in &self.operations {
            registers.0[step.index()] = model.node(step).apply(|operand| registers.get(operand));
        }
    }
}

/// Conditions that must all hold, split into those that fix one variable and the rest.
#[derive(Default)]
pub(super) struct Conjunction {
    pub fixed: Vec<(Var, i64)>,
    pub rest: Vec<Expr>,
}

impl Conjunction {
    pub fn new(model: &Model, conditions: impl IntoIterator<Item = Expr>) -> Self {
        let mut parts = Self::default();
        let mut seen = HashSet::new();
        let mut pending: Vec<_> = conditions.into_iter().collect();
        while let Some(condition) = pending.pop() {
            match (model.node(condition), fixed_by(model, condition)) {
                _ if condition == Expr::TRUE || !seen.insert(condition) => {}
                (_, Some(fixed)) => parts.fixed.push(fixed),
                (Node::And(items), _) => pending.extend(items),
                _ => match denied_by(model, condition) {
                    Some(fixed) => parts.fixed.extend(fixed),
                    None => parts.rest.push(condition),
                },
            }
        }
        parts
    }
}

/// The variable and value, if `condition` says just that the one has the other.
fn fixed_by(model: &Model, condition: Expr) -> Option<(Var, i64)> {
    let as_bool = |expr: Expr| {
        model
            .as_var(expr)
            .filter(|_| model.bounds[expr.index()] == (0, 1))
    };
    match model.node(condition) {
        Node::Not(opposite) => Some((as_bool(*opposite)?, 0)),
        Node::Member(item, set) if set.size() == 1 => Some((model.as_var(*item)?, set.bounds()?.0)),
        _ => Some((as_bool(condition)?, 1)),
    }
}

/// The bools and their values, if `condition` says just that none of some bools or their opposites
/// holds.
fn denied_by(model: &Model, condition: Expr) -> Option<Vec<(Var, i64)>> {
    let Node::Not(opposite) = model.node(condition) else {
        return None;
    };
    let Node::Or(items) = model.node(*opposite) else {
        return None;
    };
    let deny = |&item: &Expr| {
        let (var, value) = fixed_by(model, item)?;
        (model.bounds[var.expr().index()] == (0, 1)).then(|| (var, 1 - value))
    };
    items.iter().map(deny).collect()
}

/// A [`Conjunction`] as masks, and a program for what masks cannot say.
#[derive(Debug)]
pub(super) struct Condition {
    pattern: Pattern,
    rest: Vec<Expr>,
    program: Program,
}

impl Condition {
    pub fn new(
        model: &Model,
        layout: &Layout,
        Conjunction { fixed, mut rest }: Conjunction,
    ) -> Self {
        let mut pattern = Pattern::default();
        if !fixed
            .iter()
            .all(|&(var, value)| pattern.add(layout.field(var).holding(value)))
        {
            rest = vec![Expr::FALSE];
        }
        Self {
            pattern,
            program: Program::new(model, layout, rest.iter().copied()),
            rest,
        }
    }

    /// The same test, made quicker at some cost now.
    pub fn with_tables(self, model: &Model, layout: &Layout, tuning: &MovesTuning) -> Self {
        Self {
            program: Program::with_tables(model, layout, &self.rest, tuning),
            ..self
        }
    }

    pub fn always_holds(&self) -> bool {
        self.pattern.words().is_empty() && self.rest.is_empty()
    }

    #[inline(always)]
    pub fn holds(&self, model: &Model, position: &[u64], registers: &mut Registers) -> bool {
        self.pattern.matches(position)
            && (self.rest.is_empty() || self.rest_holds(model, position, registers))
    }

    fn rest_holds(&self, model: &Model, position: &[u64], registers: &mut Registers) -> bool {
        self.program.run(model, position, registers);
        self.rest
            .iter()
            .all(|&condition| registers.get(condition) != 0)
    }
}
