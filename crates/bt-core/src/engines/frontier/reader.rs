//! Reading a model's expressions: which variables each depends on, and tables of those that depend
//! on one.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::constraints::evaluate::Evaluator;
use crate::domain::Domain;
use crate::expr::Expr;
use crate::frontier::state::Restating;
use crate::model::{Model, ModelBuilder, Node};

/// The variables that an expression depends on.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    None,
    One(usize),
    /// Ascending.
    Two(usize, usize),
    Many,
}

impl Scope {
    pub fn union(self, other: Self) -> Self {
        match (self, other) {
            (Self::None, only) | (only, Self::None) => only,
            _ if self == other => self,
            (Self::One(a), Self::One(b)) => Self::Two(a.min(b), a.max(b)),
            (Self::Two(a, b), Self::One(var)) | (Self::One(var), Self::Two(a, b))
                if var == a || var == b =>
            {
                Self::Two(a, b)
            }
            _ => Self::Many,
        }
    }

    /// Whether a table says all about such an expression.
    pub fn is_leaf(self) -> bool {
        matches!(self, Self::None | Self::One(_))
    }
}

pub(super) struct Reader {
    pub builder: ModelBuilder,
    /// By expression.
    scopes: Vec<Scope>,
    /// For each leaf: its value for each of its variable's.
    tables: HashMap<Expr, Vec<i64>>,
    pub evaluator: Evaluator,
    /// By variable: a value of its domain to evaluate with.
    pub trial: Vec<i64>,
    /// By variable: how often a rule or a larger expression reads it.
    pub readers: Vec<usize>,
    /// Whether the expression in hand may [take over](Restating::take_over) variables.
    pub may_take_over: bool,
    pub taken_over: Vec<usize>,
    /// Entries of all tables so far.
    pub entries: usize,
}

impl Reader {
    /// `roots` are the expressions that are required or asked for.
    pub fn new(builder: ModelBuilder, roots: &[Expr]) -> Self {
        let mut reader = Self {
            scopes: Vec::new(),
            tables: HashMap::new(),
            evaluator: Evaluator::new(&builder.model),
            trial: Vec::new(),
            readers: vec![0; builder.model.variables.len()],
            may_take_over: false,
            taken_over: Vec::new(),
            entries: 0,
            builder,
        };
        reader.catch_up();
        let model = &reader.builder.model;
        // An expression that is both a root and an operand is tracked twice.
        let mut uses = vec![0; model.nodes.len()];
        for root in roots {
            uses[root.index()] += 1;
        }
        for expr in model
            .topological_order(roots.iter().copied())
            .into_iter()
            .rev()
        {
            let own = uses[expr.index()];
            match reader.scopes[expr.index()] {
                Scope::None => {}
                Scope::One(var) => reader.readers[var] += own,
                Scope::Two(..) | Scope::Many => model
                    .node(expr)
                    .for_each_operand(|operand| uses[operand.index()] += own.min(2)),
            }
        }
        reader
    }

    pub fn model(&self) -> &Model {
        &self.builder.model
    }

    /// Takes in what the builder has added.
    fn catch_up(&mut self) {
        let model = &self.builder.model;
        for node in &model.nodes[self.scopes.len()..] {
            let mut scope = if let Node::Var(var) = node {
                Scope::One(var.index())
            } else {
                Scope::None
            };
            node.for_each_operand(|operand| scope = scope.union(self.scopes[operand.index()]));
            self.scopes.push(scope);
        }
        self.evaluator.fit(model);
        let new = &model.variables[self.trial.len()..];
        self.trial.extend(
            new.iter()
                .map(|variable| model.bounds[variable.var.expr().index()].0),
        );
    }

    pub fn scope(&self, expr: Expr) -> Scope {
        self.scopes[expr.index()]
    }

    /// How many values a variable has.
    pub fn size(&self, var: usize) -> usize {
        usize::try_from(self.model().variables[var].domain.size()).unwrap_or(usize::MAX)
    }

    /// The value of `leaf` for each of its variable's, or its only one.
    pub fn table(&mut self, leaf: Expr) -> &[i64] {
        let model = &self.builder.model;
        self.tables.entry(leaf).or_insert_with(|| {
            let steps = model.topological_order([leaf]);
            let Scope::One(var) = self.scopes[leaf.index()] else {
                return vec![self.evaluator.run(model, &steps, &self.trial)];
            };
            let mut table = Vec::new();
            for value in model.variables[var].domain.values() {
                self.trial[var] = value;
                table.push(self.evaluator.run(model, &steps, &self.trial));
            }
            self.entries += table.len();
            table
        })
    }
}

impl Restating for Reader {
    fn values(&mut self, expr: Expr) -> Domain {
        if self.scope(expr).is_leaf() {
            return self.table(expr).iter().copied().collect();
        }
        let (low, high) = self.builder.bounds(expr);
        (low..=high).into()
    }

    fn is(&mut self, expr: Expr, value: i64) -> Expr {
        let is = self.builder.member(expr, &(value..=value).into());
        self.catch_up();
        is
    }

    fn as_sum(&self, expr: Expr) -> (Vec<(i64, Expr)>, i64) {
        match self.model().node(expr) {
            Node::Linear(sum) => (sum.terms.to_vec(), sum.constant),
            _ => (vec![(1, expr)], 0),
        }
    }

    fn gathered(&mut self, terms: &[(i64, Expr)]) -> Vec<(i64, Expr)> {
        let mut gathered = Vec::new();
        let mut by_variable: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for &term in terms {
            match self.scope(term.1) {
                Scope::One(var) => by_variable.entry(var).or_default().push(term),
                _ => gathered.push(term),
            }
        }
        for own in by_variable.into_values() {
            match (own.len() > 1).then(|| self.builder.linear(&own, 0)) {
                Some(Ok(sum)) => gathered.push((1, sum)),
                _ => gathered.extend(own),
            }
        }
        self.catch_up();
        gathered
    }

    fn take_over(&mut self, expr: Expr) -> bool {
        let Scope::One(var) = self.scope(expr) else {
            return false;
        };
        let is_alone =
            self.may_take_over && self.readers[var] == 1 && !self.model().variables[var].is_aux;
        let can = is_alone && self.values(expr).size() == self.size(var) as u128;
        if can {
            self.taken_over.push(var);
        }
        can
    }

    fn new_bool(&mut self) -> Expr {
        let var = self.builder.var(0..=1);
        self.catch_up();
        var.expr()
    }
}
