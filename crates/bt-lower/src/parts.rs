//! What the statements of a spec leave behind, besides the model.

use std::sync::Arc;

use bt_core::{ModelBuilder, Var};
use bt_syntax::ast::{self, Expr, Measure, Name, Role, Span};
use hashbrown::HashMap;

use crate::check::names::Slot;
use crate::codes::Alphabet;
use crate::given::Given;
use crate::grouping::Grouping;
use crate::input::CellCheck;
use crate::value::{Array, Value};

/// The variables of one declaration.
pub struct Family {
    pub name: Name,
    pub role: Role,
    /// Has their keys, unless there is one variable with none.
    pub array: Option<Arc<Array>>,
    pub vars: Vec<Var>,
}

/// A parameter that has been left at its default, which is an array.
pub(crate) struct Kept {
    pub name: Arc<str>,
    pub value: Value,
    pub has_reader: bool,
}

/// A rule or a move.
pub struct Labelled {
    pub label: Option<Arc<str>>,
    pub span: Span,
}

pub struct Expectation {
    pub measure: Measure,
    /// In decimal digits.
    pub expected: String,
    pub settings: Vec<(String, Value)>,
    pub span: Span,
}

#[derive(Default)]
pub struct Parts {
    pub families: Vec<Family>,
    /// By variable.
    pub alphabets: Vec<Arc<Alphabet>>,
    pub rules: Vec<Labelled>,
    pub moves: Vec<Labelled>,
    /// By move: each of its `show`s, with where it applies.
    pub notations: HashMap<usize, Vec<(bt_core::Expr, Arc<str>)>>,
    pub givens: Vec<Given>,
    pub clues: Vec<(Var, i64)>,
    /// The name and the value of each parameter that has no reader.
    pub(crate) params: Vec<(Arc<str>, Value)>,
    pub(crate) shows: Vec<Show>,
    pub(crate) draws: Vec<Show>,
    pub expectations: Vec<Expectation>,
    /// What `solve` asks, and whether sorted.
    pub aim: Option<(ast::Aim, bool)>,
    pub objective: Option<Span>,
    /// What the values of the objective stand for, where solutions are counted by it.
    pub grouping: Option<Grouping>,
    pub estimate: Option<Span>,
    /// What is accepted of the input, where the model may serve other puzzles.
    pub(crate) input_checks: Vec<CellCheck>,
    /// The parameters that a puzzle from a file has left as the spec wrote them.
    pub(crate) kept: Vec<Kept>,
}

/// What `expect solvable` expects to find.
pub const SOME_SOLUTION: &str = "a solution";

/// One `show` or `draw` statement, with the values of the names that it reads.
pub(crate) struct Show {
    pub expr: Arc<Expr>,
    pub captured: Vec<(Slot, Value)>,
    /// The expressions in those values that are variables, and the others.
    pub vars: HashMap<bt_core::Expr, Var>,
    pub compound: Vec<bt_core::Expr>,
}

impl Show {
    pub fn new(expr: Arc<Expr>, captured: Vec<(Slot, Value)>, builder: &ModelBuilder) -> Self {
        let mut vars = HashMap::new();
        let mut compound = Vec::new();
        let mut pending: Vec<_> = captured.iter().map(|captured| captured.1.clone()).collect();
        while let Some(value) = pending.pop() {
            let mut note = |expr| match builder.as_var(expr) {
                Some(var) => {
                    vars.insert(expr, var);
                }
                None if expr != bt_core::Expr::TRUE => compound.push(expr),
                None => {}
            };
            match value {
                Value::Symbol(symbol) => {
                    note(symbol.expr);
                    note(symbol.defined);
                }
                Value::Cases(cases) => {
                    for (condition, candidate) in cases.iter() {
                        note(*condition);
                        pending.push(candidate.clone());
                    }
                }
                _ if value.is_constant() => {}
                _ => pending.extend(value.parts()),
            }
        }
        compound.sort_unstable();
        compound.dedup();
        Self {
            expr,
            captured,
            vars,
            compound,
        }
    }
}
