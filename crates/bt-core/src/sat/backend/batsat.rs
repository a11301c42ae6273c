//! batsat, a MiniSat in Rust. It takes no advice on decisions, so it is slower on hard models.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use batsat::{Callbacks, Solver, SolverInterface, SolverOpts, TheoryArg, Var, lbool};

use super::{Backend, Style};
use crate::sat::literal::{FALSE, Lit};
use crate::sat::theory::Theory;
use crate::tuning::LearningTuning;

/// batsat tries a variable's negative side first, so that side stands for our positive one.
fn to_batsat(lit: Lit) -> batsat::Lit {
    batsat::Lit::new(Var::unsafe_from_idx(lit.unsigned_abs() - 1), lit < 0)
}

fn from_batsat(lit: batsat::Lit) -> Lit {
    let var = lit.var().idx() as Lit + 1;
    if lit.sign() { -var } else { var }
}

/// Passes a pause from the theory to the solver, which asks for it elsewhere.
#[derive(Default)]
struct Watcher {
    must_pause: Arc<AtomicBool>,
}

impl Callbacks for Watcher {
    fn stop(&self) -> bool {
        self.must_pause.load(Relaxed)
    }
}

/// The theory, as batsat calls it.
struct Adapter<'a> {
    theory: &'a mut Theory,
    must_pause: Arc<AtomicBool>,
    /// How much of the solver's trail the theory has seen, now and when each level began.
    seen: usize,
    levels: Vec<usize>,
    /// The variables that the solver has.
    declared: Lit,
    lits: Vec<batsat::Lit>,
}

impl Adapter<'_> {
    /// Hands over what the theory has found, and says whether that was anything.
    fn report(&mut self, solver: &mut TheoryArg) -> bool {
        let mut has_found = false;
        while let Some(lit) = self.theory.next_implied() {
            has_found |= solver.value(to_batsat(lit).var()) == lbool::UNDEF;
            if !solver.propagate(to_batsat(lit)) {
                return true;
            }
        }
        if self.theory.has_conflict() {
            let mut clause = self.theory.take_conflict();
            if clause.is_empty() {
                // batsat takes neither an empty clause nor a false unit.
                clause = vec![FALSE, FALSE];
                self.must_pause.store(true, Relaxed);
            }
            let clause: Vec<_> = clause.into_iter().map(to_batsat).collect();
            solver.raise_conflict(&clause, false);
            return true;
        }
        has_found
    }
}

impl batsat::Theory for Adapter<'_> {
    fn partial_check(&mut self, solver: &mut TheoryArg) {
        for &lit in &solver.model()[self.seen..] {
            self.theory.assign(&[from_batsat(lit)]);
        }
        self.seen = solver.model().len();
        self.report(solver);
        self.must_pause.store(self.theory.must_pause(), Relaxed);
    }

    fn final_check(&mut self, solver: &mut TheoryArg) {
        if self.theory.accepts(&[]) || self.report(solver) {
            return;
        }
        while self.declared < self.theory.variables() {
            self.declared += 1;
            let new = solver.mk_new_lit();
            // A lemma that says nothing makes it go on and decide the new variable.
            solver.add_theory_lemma(&[new, !new]);
        }
    }

    fn create_level(&mut self) {
        self.levels.push(self.seen);
        self.theory.new_level();
    }

    fn pop_levels(&mut self, count: usize) {
        let level = self.levels.len() - count;
        self.seen = self.levels.get(level).copied().unwrap_or(self.seen);
        self.levels.truncate(level);
        self.theory.backtrack(level);
        // Restarts are few, so nearly every step back follows a conflict.
        self.theory.count_conflict();
    }

    fn n_levels(&self) -> usize {
        self.levels.len()
    }

    fn explain_propagation(&mut self, lit: batsat::Lit) -> &[batsat::Lit] {
        let implied = from_batsat(lit);
        let others = self
            .theory
            .reason_clause(implied)
            .into_iter()
            .filter(|&own| own != implied);
        self.lits = others.map(|own| to_batsat(-own)).collect();
        &self.lits
    }
}

pub(super) struct Batsat {
    solver: Solver<Watcher>,
    scratch: Vec<batsat::Lit>,
}

impl Batsat {
    pub fn new(style: Style, tuning: &LearningTuning) -> Self {
        let mut options = SolverOpts::default();
        if style == Style::Different {
            options.restart_first = tuning.conflicts_between_rare_restarts;
        }
        Self {
            solver: Solver::new(options, Watcher::default()),
            scratch: Vec::new(),
        }
    }

    fn declare(&mut self, lit: Lit) {
        self.solver.var_of_int(lit.unsigned_abs() - 1);
    }
}

impl Backend for Batsat {
    fn add_clause(&mut self, clause: &[Lit]) {
        self.scratch.clear();
        for &lit in clause {
            self.declare(lit);
            self.scratch.push(to_batsat(lit));
        }
        self.solver.add_clause_reuse(&mut self.scratch);
    }

    fn solve(&mut self, assumptions: &[Lit], _: u64, theory: &mut Theory) -> Option<bool> {
        self.declare(theory.variables());
        // It shows the theory every assignment.
        theory.take_unobserved();
        let must_pause = self.solver.cb().must_pause.clone();
        must_pause.store(false, Relaxed);
        let mut adapter = Adapter {
            declared: theory.variables(),
            theory,
            must_pause,
            seen: 0,
            levels: Vec::new(),
            lits: Vec::new(),
        };
        let assumptions: Vec<_> = assumptions.iter().copied().map(to_batsat).collect();
        let answer = self.solver.solve_limited_th(&mut adapter, &assumptions);
        (answer != lbool::UNDEF).then_some(answer == lbool::TRUE)
    }

    fn holds(&self, lit: Lit) -> bool {
        self.solver.value_lit(to_batsat(lit)) == lbool::TRUE
    }

    fn needed(&self, assumption: Lit) -> bool {
        self.solver.unsat_core_contains_lit(to_batsat(-assumption))
    }

    fn prefer(&mut self, _: Lit) {}
}
