//! Collecting the variables and propagators of one model.

use super::propagator::Propagator;
use super::store::{Store, View};
use crate::domain::Domain;
use crate::expr::{Expr, Var};
use crate::tuning::PropagationTuning;

/// Why a propagator is there, for traces.
#[derive(Clone, Copy, Default)]
pub(crate) struct Provenance {
    /// The rule that first needed it.
    pub rule: Option<usize>,
    /// The variable that it makes the value of an expression, which other rules may read too.
    pub defines: Option<usize>,
}

pub(crate) struct Poster {
    pub store: Store,
    pub propagators: Vec<Box<dyn Propagator>>,
    /// By propagator.
    pub provenances: Vec<Provenance>,
    /// That of the propagators being posted.
    pub provenance: Provenance,
    /// By expression: the view that has its value, once there is one.
    pub views: Vec<Option<View>>,
    /// A variable that is fixed at 1.
    one: View,
}

impl Poster {
    /// The store's first variables are those `declared`, in a model of so many `expressions`.
    pub fn new<'a>(
        declared: impl Iterator<Item = (Var, &'a Domain)>,
        expressions: usize,
        tuning: &'static PropagationTuning,
    ) -> Self {
        let mut poster = Self {
            store: Store::new(tuning),
            propagators: Vec::new(),
            provenances: Vec::new(),
            provenance: Provenance::default(),
            views: vec![None; expressions],
            one: View::of(0),
        };
        for (var, domain) in declared {
            poster.views[var.expr().index()] =
                Some(poster.variable(domain, tuning.widest_declared));
        }
        poster.one = poster.store.add(&Domain::from(1..=1), false);
        poster
    }

    /// A new variable. If its bounds are over `widest` apart, it keeps only them.
    pub fn variable(&mut self, domain: &Domain, widest: u64) -> View {
        let is_narrow = domain
            .bounds()
            .is_some_and(|(low, high)| high.abs_diff(low) <= widest);
        let has_room = self.store.word_count() < self.store.tuning.most_bitset_words;
        self.store.add(domain, is_narrow && has_room)
    }

    pub fn post(&mut self, propagator: impl Propagator + 'static) {
        self.propagators.push(Box::new(propagator));
        self.provenances.push(self.provenance);
    }

    pub fn constant(&self, value: i64) -> View {
        View {
            offset: value.wrapping_sub(1),
            ..self.one
        }
    }

    /// The view of an operand.
    pub fn view(&self, expr: Expr) -> View {
        self.views[expr.index()].expect("operands are defined first")
    }

    pub fn views(&self, exprs: &[Expr]) -> Box<[View]> {
        exprs.iter().map(|&expr| self.view(expr)).collect()
    }
}
