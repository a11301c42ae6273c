//! What a global constraint must supply, so that every engine can take it.

use std::any::Any;
use std::fmt::Debug;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::expr::{Expr, Var};
use crate::frontier::state::{CountingState, Restating};
use crate::lp::program::Program;
use crate::propagation::poster::Poster;
use crate::sat::encoder::Encoder;
use crate::sat::literal::Lit;

/// A relation among a list of operands. The type holds its constant data, such as a table's rows.
///
/// Each engine reaches a constraint through a required method, so a new one cannot be left out:
/// `naive`, `bits` and `moves` through [`holds`](Self::holds), `propagate` through
/// [`post`](Self::post), `learn` through [`require`](Self::require) and [`reify`](Self::reify), and
/// `frontier` through [`counting_state`](Self::counting_state).
pub(crate) trait Constraint: Key + Debug + Send + Sync {
    /// Its meaning: whether it holds when the operands have these values.
    fn holds(&self, values: &[i64]) -> bool;

    /// A simpler form for these operands, whose `bounds` are known. This is asked again whenever
    /// presolve replaces the operands.
    fn simplify(&self, operands: &[Expr], bounds: &dyn Fn(Expr) -> (i64, i64)) -> Simplified;

    /// Adds propagators that make it hold. Where it is negated or part of a larger rule, it is
    /// forward checked instead.
    fn post(&self, operands: &[Expr], poster: &mut Poster, model: &dyn Surroundings);

    /// A chance to do the work of [`post`](Self::post) before the operands have variables of their
    /// own. It says whether it did.
    fn post_without_views(
        &self,
        _operands: &[Expr],
        _poster: &mut Poster,
        _model: &dyn Surroundings,
    ) -> bool {
        false
    }

    /// Adds clauses, or propagators that give reasons, that make it hold wherever the solver's
    /// guard does.
    fn require(&self, operands: &[Expr], encoder: &mut Encoder, model: &dyn Surroundings);

    /// A literal that is true just where it holds. Without one, [`require`](Self::require) serves
    /// under a guard, and each solution in which it must fail but holds is excluded by itself.
    fn reify(&self, operands: &[Expr], encoder: &mut Encoder) -> Option<Lit>;

    /// What it must remember of some of its operands in order to judge the rest, as a
    /// [condition](CountingState::condition). Without one, all their values are kept.
    fn counting_state(&self, operands: &[Expr], model: &mut dyn Restating)
    -> Option<CountingState>;

    /// Adds rows that hold wherever it does, if it has any that say much.
    fn relax(&self, _operands: &[Expr], _relaxation: &mut dyn Relaxer) {}

    /// What the choice of an engine should know about it.
    fn profile(&self) -> Profile;
}

/// What [`Constraint::simplify`] finds.
pub(crate) enum Simplified {
    Unchanged,
    Constant(bool),
    /// Another constraint that means the same.
    Into(Global),
}

/// A linear relaxation in the making.
pub(crate) trait Relaxer {
    /// Each value of `expr` with a column for whether it has it, if it is a constant, a variable
    /// with few values, or their sum.
    fn cases(&mut self, expr: Expr) -> Option<Vec<(i64, usize)>>;

    fn program(&mut self) -> &mut Program;
}

/// What a constraint may ask about the rest of its model.
pub(crate) trait Surroundings {
    /// `expr` as a difference of two variables, if it is one.
    fn as_difference(&self, expr: Expr) -> Option<Difference>;

    /// The most of `bools` that can be true, if one rule says so. See [`Profile::is_area`].
    fn most_true(&self, bools: &[Expr]) -> Option<usize>;
}

/// `plus - minus + offset`, where a variable that is missing counts as 0.
pub(crate) struct Difference {
    pub plus: Option<Var>,
    pub minus: Option<Var>,
    pub offset: i64,
}

/// What a constraint is about, by which an explanation names its steps.
#[derive(Clone, Copy)]
pub(crate) enum Topic {
    Other,
    Loop,
    Connection,
    Runs,
}

/// How a constraint bears on the choice of an engine. None of it can change an answer.
#[derive(Clone, Copy)]
pub(crate) struct Profile {
    pub topic: Topic,
    /// Whether it is about the shape of a graph, where clause learning tends to win.
    pub is_graph: bool,
    /// Whether it holds an area together. Limits on the area's size are then looked for, and
    /// `learn` has the propagators try each value when it is slow to find a solution.
    pub is_area: bool,
    /// Whether a search with shuffled values mostly finds a tiny solution, such as a short loop.
    pub has_tiny_solutions: bool,
    /// Whether its propagator sees far more than its clauses do, so that `propagate` tends to win.
    pub suits_propagation: bool,
    /// Whether it asks about its operands' single values, and not only about their bounds.
    pub reads_values: bool,
    /// Whether its propagator does the work on its operands' bounds, so that a literal for each of
    /// many values would only slow it, whatever else reads them.
    pub prefers_bounds: bool,
    /// About how many literals its clauses take, besides those of its operands.
    pub literals: usize,
}

impl Profile {
    pub const PLAIN: Self = Self {
        topic: Topic::Other,
        is_graph: false,
        is_area: false,
        has_tiny_solutions: false,
        suits_propagation: false,
        reads_values: true,
        prefers_bounds: false,
        literals: 0,
    };
}

/// A constraint on particular operands.
#[derive(Clone, Debug)]
pub(crate) struct Global {
    pub constraint: Arc<dyn Constraint>,
    pub operands: Box<[Expr]>,
}

impl Global {
    pub fn new(constraint: impl Constraint, operands: impl Into<Box<[Expr]>>) -> Self {
        Self {
            constraint: Arc::new(constraint),
            operands: operands.into(),
        }
    }

    /// The constraint, if it is a `C`. This is for shortcuts that suit one kind.
    pub fn downcast<C: Constraint>(&self) -> Option<&C> {
        (&*self.constraint as &dyn Any).downcast_ref()
    }
}

impl PartialEq for Global {
    fn eq(&self, other: &Self) -> bool {
        self.operands == other.operands && self.constraint.equals(&*other.constraint)
    }
}

impl Eq for Global {}

impl Hash for Global {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.operands.hash(state);
        self.constraint.add_to(state);
    }
}

/// `Eq` and `Hash` for a trait object, so that a model stores equal constraints once.
pub(crate) trait Key: Any {
    fn equals(&self, other: &dyn Any) -> bool;
    fn add_to(&self, state: &mut dyn Hasher);
}

impl<T: Any + Eq + Hash> Key for T {
    fn equals(&self, other: &dyn Any) -> bool {
        other.downcast_ref() == Some(self)
    }

    fn add_to(&self, mut state: &mut dyn Hasher) {
        self.hash(&mut state);
    }
}
