//! The searches that share an optimisation, and what each is allowed.

use std::sync::Arc;

use crate::control::Control;
use crate::decision::Decision;
use crate::domain::Domain;
use crate::engines::learn::{Method, Optimizer, discard, linearise, literal_count};
use crate::engines::propagate::Propagate;
use crate::engines::standing::Standing;
use crate::engines::{Engine, Mode};
use crate::lp;
use crate::lp::program::Program;
use crate::model::Model;

/// What propagation leaves of a model before any search, given the best solution so far.
pub(super) struct Root {
    pub model: Arc<Model>,
    propagators: Propagate,
    domains: Vec<Domain>,
    objective_bounds: (i64, i64),
    /// The least cost that propagation allows.
    pub bound: i128,
}

impl Root {
    pub fn new(model: Arc<Model>, control: &Control) -> Self {
        Self {
            propagators: Propagate::new(&model, Mode::Improving, control.clone()),
            domains: Vec::new(),
            objective_bounds: (0, 0),
            bound: i128::MIN,
            model,
        }
    }

    /// Narrows the domains to the solutions that beat the best, and raises the bound by that.
    pub fn narrow(&mut self, decisions: &[Decision], standing: &mut Standing) {
        if let Some(best) = standing.best.as_ref().and_then(|best| best.objective) {
            self.propagators.beat(best);
        }
        let domains = self.propagators.narrowed(&self.model, decisions, 0);
        self.bound = match (domains, self.propagators.objective_bounds()) {
            (Some(domains), Some(bounds)) => {
                self.domains = domains;
                self.objective_bounds = bounds;
                Standing::new(standing.objective, bounds).bound
            }
            _ => i128::MAX,
        };
        standing.raise_bound(self.bound);
    }

    pub fn literals(&self, control: &Control) -> u64 {
        literal_count(&self.model, &self.domains, &control.tuning.learning)
    }

    /// The linear relaxation and the least cost that it allows, if that beats propagation.
    pub fn relaxation(&self, control: &Control) -> Option<(Arc<Program>, i128)> {
        let program = linearise(&self.model, &self.domains, true, control)?;
        let (program, bound) = lp::root::solve(program, self.bound, control);
        (bound > self.bound).then_some((program, bound))
    }
}

/// An optimizer that is made once it has saved up for that.
pub(super) struct Rival {
    pub control: Control,
    model: Arc<Model>,
    pub method: Method,
    optimizer: Option<Optimizer>,
    /// The work that it has been allowed and has not done. A turn may overdraw it.
    pub balance: i64,
    /// The work that it has done since it last found a better solution.
    pub idle: u64,
}

impl Rival {
    pub fn new(model: Arc<Model>, method: Method, price: u64, control: &Control) -> Self {
        Self {
            control: control.for_rival(),
            model,
            method,
            optimizer: None,
            balance: -(price as i64),
            idle: 0,
        }
    }

    pub fn is_made(&self) -> bool {
        self.optimizer.is_some()
    }

    /// Spends its balance, and gives the nodes that it visited.
    pub fn run(&mut self, root: &Root, standing: &mut Standing) -> u64 {
        let optimizer = self.optimizer.get_or_insert_with(|| {
            Optimizer::new(
                self.model.clone(),
                &root.domains,
                root.objective_bounds,
                &self.method,
                &self.control,
            )
        });
        let before = standing.cost();
        let spent = optimizer.run(self.balance as u64, standing);
        self.balance -= spent as i64;
        self.idle = if standing.cost() == before {
            self.idle + spent
        } else {
            0
        };
        let nodes = std::mem::take(&mut optimizer.nodes);
        self.control.report(nodes, 0);
        nodes
    }
}

impl Drop for Rival {
    fn drop(&mut self) {
        discard(self.optimizer.take(), &self.control);
    }
}
