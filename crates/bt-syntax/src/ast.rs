//! The syntax tree.
#![allow(
    missing_docs,
    reason = "each item is named after the syntax that it stands for"
)]

use std::sync::Arc;

/// A range of bytes in one of a spec's files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: u32,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self {
            end: last.end,
            ..self
        }
    }

    /// Whether the place `offset` of the spec's own file is in it, or at its end.
    pub fn touches(self, offset: u32) -> bool {
        self.file == 0 && (self.start..=self.end).contains(&offset)
    }
}

/// Numbers the names and indexings of a spec from 0, so that later passes can keep facts about them
/// in tables.
pub type Id = usize;

#[derive(Clone, Debug)]
pub struct Name {
    pub text: Arc<str>,
    pub span: Span,
    pub id: Id,
}

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Integer(i64),
    /// The digits of an integer beyond 64 bits.
    Huge(String),
    Bool(bool),
    Text(Arc<str>),
    /// The pieces of a text with expressions filled in.
    Template(Vec<Expr>),
    Name(Name),
    Wildcard,
    Tuple(Vec<Expr>),
    Array(Vec<Entry>),
    Comprehension(Box<Entry>, Vec<Clause>),
    Index(Box<Expr>, Vec<Expr>, Id),
    Call(Name, Vec<Expr>),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// Operators of one precedence, in a row. Never empty.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    /// Each condition with its result, and the result if none holds.
    If(Vec<(Expr, Expr)>, Box<Expr>),
}

impl Expr {
    /// Visits the expressions directly inside this one.
    pub fn for_each_part<'a>(&'a self, visit: impl FnMut(&'a Self)) {
        let of_entry = |entry: &'a Entry| entry.key.iter().chain([&entry.value]);
        let of_clause = |clause: &'a Clause| [&clause.source].into_iter().chain(&clause.filter);
        let parts: Vec<&Self> = match &self.kind {
            ExprKind::Integer(_)
            | ExprKind::Huge(_)
            | ExprKind::Bool(_)
            | ExprKind::Text(_)
            | ExprKind::Name(_)
            | ExprKind::Wildcard => Vec::new(),
            ExprKind::Template(parts) | ExprKind::Tuple(parts) | ExprKind::Call(_, parts) => {
                parts.iter().collect()
            }
            ExprKind::Array(entries) => entries.iter().flat_map(of_entry).collect(),
            ExprKind::Comprehension(entry, clauses) => of_entry(entry)
                .chain(clauses.iter().flat_map(of_clause))
                .collect(),
            ExprKind::Index(array, index, _) => [&**array].into_iter().chain(index).collect(),
            ExprKind::Negate(inner) | ExprKind::Not(inner) => vec![inner],
            ExprKind::Chain(first, rest) => [&**first]
                .into_iter()
                .chain(rest.iter().map(|link| &link.1))
                .collect(),
            ExprKind::If(branches, otherwise) => {
                let branches = branches
                    .iter()
                    .flat_map(|(condition, result)| [condition, result]);
                branches.chain([&**otherwise]).collect()
            }
        };
        parts.into_iter().for_each(visit);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Implies,
    Or,
    And,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    In,
    NotIn,
    Range,
    Add,
    Subtract,
    Join,
    Multiply,
    Divide,
    Remainder,
    Power,
}

pub(crate) const NOT_LEVEL: u8 = 4;
pub(crate) const NEGATE_LEVEL: u8 = 9;

/// Each operator's symbol and level; a higher level binds more tightly.
pub(crate) const OPERATORS: [(Operator, &str, u8); 19] = [
    (Operator::Implies, "implies", 1),
    (Operator::Or, "or", 2),
    (Operator::And, "and", 3),
    (Operator::Equal, "==", 5),
    (Operator::NotEqual, "!=", 5),
    (Operator::Less, "<", 5),
    (Operator::AtMost, "<=", 5),
    (Operator::Greater, ">", 5),
    (Operator::AtLeast, ">=", 5),
    (Operator::In, "in", 5),
    (Operator::NotIn, "not in", 5),
    (Operator::Range, "..", 6),
    (Operator::Add, "+", 7),
    (Operator::Subtract, "-", 7),
    (Operator::Join, "++", 7),
    (Operator::Multiply, "*", 8),
    (Operator::Divide, "/", 8),
    (Operator::Remainder, "%", 8),
    (Operator::Power, "**", 10),
];

impl Operator {
    pub fn symbol(self) -> &'static str {
        OPERATORS[self as usize].1
    }

    pub(crate) fn level(self) -> u8 {
        OPERATORS[self as usize].2
    }

    pub fn is_logical(self) -> bool {
        self.level() < NOT_LEVEL
    }

    pub fn is_comparison(self) -> bool {
        self.level() == Self::Equal.level()
    }
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: Option<Expr>,
    pub value: Expr,
}

/// `pattern in source where filter`.
#[derive(Clone, Debug)]
pub struct Clause {
    pub pattern: Pattern,
    pub source: Expr,
    pub filter: Option<Expr>,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Name(Name),
    Wildcard,
    Tuple(Vec<Pattern>, Span),
}

#[derive(Clone, Debug)]
pub struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StatementKind {
    Param {
        name: Name,
        reader: Option<Name>,
        default: Expr,
    },
    Let(Pattern, Expr),
    Def(Arc<Def>),
    Enum(Name, Vec<Name>),
    /// Each form is its spellings, the usual one first.
    Accept {
        target: Expr,
        forms: Vec<Vec<Expr>>,
    },
    Assert {
        condition: Expr,
        message: Option<Expr>,
        place: Option<Expr>,
    },
    Include(Expr),
    Genre(Expr),
    Setter(Expr),
    Variable(Box<Variable>),
    Require {
        label: Option<Expr>,
        condition: Expr,
    },
    Given {
        target: Expr,
        clues: Expr,
    },
    For(Vec<Clause>, Vec<Statement>),
    If(Vec<(Expr, Vec<Statement>)>, Vec<Statement>),
    Solve {
        aim: Aim,
        objective: Option<Expr>,
        is_sorted: bool,
    },
    Show(Arc<Expr>),
    Draw(Arc<Expr>),
    Expect {
        measure: Measure,
        value: Option<Expr>,
        settings: Vec<(Name, Expr)>,
    },
    Move {
        label: Expr,
        clauses: Vec<Clause>,
        body: Vec<Statement>,
    },
    Goal(Expr),
    Estimate(Expr),
    When(Expr),
    Cost(Expr),
    Assign {
        target: Name,
        index: Vec<Expr>,
        value: Expr,
    },
}

#[derive(Debug)]
pub struct Def {
    pub name: Name,
    pub parameters: Vec<Pattern>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub role: Role,
    pub name: Name,
    pub axes: Vec<Clause>,
    pub domain: Expr,
    pub start: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Var,
    Aux,
    State,
    Optional,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    First,
    All,
    Count,
    Shortest,
    Minimize,
    Maximize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Count,
    Best,
    Solvable,
}
