//! The SAT solver, and Tseitin gates over its literals that fold constants.

use hashbrown::HashMap;

use crate::control::Control;
use crate::tuning::LearningTuning;

/// A variable of the solver, negative for its opposite.
pub(crate) type Lit = i32;

pub(crate) const TRUE: Lit = 1;
pub(crate) const FALSE: Lit = -1;

pub(crate) fn constant(truth: bool) -> Lit {
    if truth { TRUE } else { FALSE }
}

struct Watcher {
    control: Control,
    conflicts: u64,
}

impl cadical::Callbacks for Watcher {
    fn terminate(&mut self) -> bool {
        self.control.stopped().is_some()
    }

    fn max_length(&self) -> i32 {
        i32::MAX
    }

    fn learn(&mut self, _: &[i32]) {
        self.conflicts += 1;
    }
}

pub(crate) struct Sat {
    solver: cadical::Solver<Watcher>,
    pub vars: Lit,
    ands: HashMap<(Lit, Lit), Lit>,
    /// While this is false, new clauses say nothing.
    pub guard: Lit,
    scratch: Vec<Lit>,
    pub control: Control,
}

impl Sat {
    pub fn new(control: &Control) -> Self {
        let mut solver = cadical::Solver::new();
        solver.set_callbacks(Some(Watcher {
            control: control.clone(),
            conflicts: 0,
        }));
        solver.add_clause([TRUE]);
        Self {
            solver,
            vars: TRUE,
            ands: HashMap::new(),
            guard: TRUE,
            scratch: Vec::new(),
            control: control.clone(),
        }
    }

    pub fn tuning(&self) -> &'static LearningTuning {
        &self.control.tuning.learning
    }

    pub fn fresh(&mut self) -> Lit {
        self.vars += 1;
        // The solver tries true first, and most of a model's literals are false in a solution.
        -self.vars
    }

    /// Adds a clause that defines a new literal, and so holds whatever the guard. After a stop it
    /// is dropped, since nothing is solved any more.
    pub fn define(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.scratch.clear();
        self.scratch
            .extend(clause.into_iter().filter(|&lit| lit != FALSE));
        if !self.scratch.contains(&TRUE) && self.control.stopped().is_none() {
            self.solver.add_clause(self.scratch.iter().copied());
        }
    }

    pub fn require(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.define(clause.into_iter().chain([-self.guard]));
    }

    pub fn all(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        let mut lits: Vec<_> = lits.into_iter().filter(|&lit| lit != TRUE).collect();
        lits.sort_unstable_by_key(|lit| (lit.abs(), *lit));
        lits.dedup();
        let pair = match lits[..] {
            _ if lits.first() == Some(&FALSE)
                || lits.windows(2).any(|pair| pair[0] == -pair[1]) =>
            {
                return FALSE;
            }
            [] => return TRUE,
            [only] => return only,
            [a, b] => Some((a, b)),
            _ => None,
        };
        if let Some(&known) = pair.and_then(|pair| self.ands.get(&pair)) {
            return known;
        }
        let all = self.fresh();
        self.ands.extend(pair.map(|pair| (pair, all)));
        for &lit in &lits {
            self.define([-all, lit]);
        }
        self.define(lits.iter().map(|lit| -lit).chain([all]));
        all
    }

    pub fn any(&mut self, lits: impl IntoIterator<Item = Lit>) -> Lit {
        -self.all(lits.into_iter().map(|lit| -lit))
    }

    pub fn choose(&mut self, condition: Lit, then: Lit, otherwise: Lit) -> Lit {
        if then == otherwise {
            return then;
        }
        if [condition, then, otherwise]
            .iter()
            .any(|lit| lit.abs() == TRUE)
        {
            let a = self.all([condition, then]);
            let b = self.all([-condition, otherwise]);
            return self.any([a, b]);
        }
        let result = self.fresh();
        for sign in [1, -1] {
            self.define([-condition, -sign * then, sign * result]);
            self.define([condition, -sign * otherwise, sign * result]);
            self.define([-sign * then, -sign * otherwise, sign * result]);
        }
        result
    }

    pub fn differ(&mut self, a: Lit, b: Lit) -> Lit {
        self.choose(a, -b, b)
    }

    pub fn require_at_most_one(&mut self, lits: &[Lit]) {
        let lits: Vec<_> = lits.iter().copied().filter(|&lit| lit != FALSE).collect();
        // Pairs within a group of a few, and one literal that stands for all the groups before.
        let mut before = FALSE;
        let tuning = self.tuning();
        let size = if lits.len() <= tuning.most_pairwise {
            tuning.most_pairwise
        } else {
            tuning.at_most_one_group
        };
        for (number, group) in lits.chunks(size).enumerate() {
            let group = [group, &[before]].concat();
            for (at, &lit) in group.iter().enumerate() {
                for &other in &group[..at] {
                    self.require([-lit, -other]);
                }
            }
            if (number + 1) * size < lits.len() {
                before = self.fresh();
                for &lit in &group {
                    self.define([-lit, before]);
                }
            }
        }
    }

    /// Whether the clauses and `assumptions` can hold; `None` after `conflicts` of them, or a stop.
    pub fn solve(&mut self, assumptions: &[Lit], conflicts: u64) -> Option<bool> {
        self.solver.reserve(self.vars);
        let _ = self
            .solver
            .set_limit("conflicts", conflicts.try_into().unwrap_or(-1));
        self.solver.solve_with(assumptions.iter().copied())
    }

    /// The conflicts met since the last call.
    pub fn take_conflicts(&mut self) -> u64 {
        self.solver
            .get_callbacks()
            .map_or(0, |watcher| std::mem::take(&mut watcher.conflicts))
    }

    /// After a solution, and before any new clause.
    pub fn holds(&self, lit: Lit) -> bool {
        self.solver.value(lit.abs()).unwrap_or(false) == (lit > 0)
    }

    /// After a refutation: whether it needed this assumption.
    pub fn needed(&self, assumption: Lit) -> bool {
        self.solver.failed(assumption)
    }
}
