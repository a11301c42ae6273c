//! CaDiCaL, with the theory attached as an external propagator (IPASIR-UP).

// The crate that builds CaDiCaL offers its propagator interface only as C functions.
#![allow(unsafe_code)]

use std::ffi::{CStr, c_int, c_void};
use std::ptr::null_mut;
use std::sync::LazyLock;

use pindakaas_cadical as ffi;

use super::{Backend, Style};
use crate::sat::literal::Lit;
use crate::sat::theory::Theory;

const SATISFIABLE: c_int = 10;
const UNSATISFIABLE: c_int = 20;

/// What the callbacks reach.
struct Shared {
    solver: *mut c_void,
    /// Null between searches, when the theory is at its root and wants no news.
    theory: *mut Theory,
    /// The literals that were notified between searches.
    missed: Vec<Lit>,
    /// What is left of the clause that the solver is reading, or `None` between clauses.
    clause: Option<Vec<Lit>>,
}

pub(super) struct Cadical {
    solver: *mut c_void,
    /// From a `Box`, which is freed after the solver.
    shared: *mut Shared,
    is_connected: bool,
}

// SAFETY: the solver and `Shared` are owned by this value alone, and tied to no thread.
unsafe impl Send for Cadical {}

/// Runs `action` on the theory, during a search.
///
/// # Safety
/// `data` is the `Shared` of a live solver, and no other callback is running.
unsafe fn with_theory<T: Default>(data: *mut c_void, action: impl FnOnce(&mut Theory) -> T) -> T {
    // SAFETY: as the caller promises. The theory is lent for the whole search.
    unsafe { (*data.cast::<Shared>()).theory.as_mut() }.map_or_else(T::default, action)
}

/// # Safety
/// `start` points to `length` literals, unless there are none.
unsafe fn literals<'a>(start: *const c_int, length: usize) -> &'a [Lit] {
    if length == 0 {
        return &[];
    }
    // SAFETY: as the caller promises.
    unsafe { std::slice::from_raw_parts(start, length) }
}

/// Tells the solver of the literals that the theory has made or begun to watch.
///
/// # Safety
/// As for [`with_theory`]. The solver may call back from here, so no reference is held meanwhile.
unsafe fn observe_new(data: *mut c_void) {
    // SAFETY: as the caller promises.
    unsafe {
        let solver = (*data.cast::<Shared>()).solver;
        for lit in with_theory(data, Theory::take_unobserved) {
            ffi::ccadical_add_observed_var(solver, lit.abs());
        }
    }
}

/// The next literal of the clause being read, and 0 at its end.
///
/// # Safety
/// As for [`with_theory`].
unsafe fn next_of_clause(data: *mut c_void, make: impl FnOnce(&mut Theory) -> Vec<Lit>) -> c_int {
    // SAFETY: as the caller promises.
    unsafe {
        let shared = data.cast::<Shared>();
        let mut clause = (*shared)
            .clause
            .take()
            .unwrap_or_else(|| with_theory(data, make));
        let next = clause.pop();
        (*shared).clause = next.map(|_| clause);
        next.unwrap_or(0)
    }
}

// The solver calls each of these with the pointer that it was given, one at a time.

unsafe extern "C" fn assigned(data: *mut c_void, lits: *const c_int, count: usize) {
    // SAFETY: see above.
    let (shared, lits) = unsafe { (&mut *data.cast::<Shared>(), literals(lits, count)) };
    // SAFETY: the theory is lent for the whole search.
    match unsafe { shared.theory.as_mut() } {
        Some(theory) => theory.assign(lits),
        None => shared.missed.extend_from_slice(lits),
    }
}

unsafe extern "C" fn new_level(data: *mut c_void) {
    // SAFETY: see above.
    unsafe { with_theory(data, Theory::new_level) }
}

unsafe extern "C" fn backtrack(data: *mut c_void, level: usize, _: bool) {
    // SAFETY: see above.
    unsafe { with_theory(data, |theory| theory.backtrack(level)) }
}

unsafe extern "C" fn check(data: *mut c_void, model: *const c_int, count: usize) -> bool {
    // SAFETY: see above.
    unsafe {
        let is_accepted = with_theory(data, |theory| theory.accepts(literals(model, count)));
        observe_new(data);
        is_accepted
    }
}

unsafe extern "C" fn decide(data: *mut c_void) -> c_int {
    // SAFETY: see above.
    unsafe {
        let decision = with_theory(data, Theory::decide);
        observe_new(data);
        decision.unwrap_or(0)
    }
}

unsafe extern "C" fn propagate(data: *mut c_void) -> c_int {
    // SAFETY: see above.
    unsafe { with_theory(data, Theory::next_implied) }.unwrap_or(0)
}

unsafe extern "C" fn reason(data: *mut c_void, lit: c_int) -> c_int {
    // SAFETY: see above.
    unsafe { next_of_clause(data, |theory| theory.reason_clause(lit)) }
}

unsafe extern "C" fn has_conflict(data: *mut c_void, is_forgettable: *mut bool) -> bool {
    // SAFETY: see above. The flag is the solver's own.
    unsafe {
        *is_forgettable = true;
        with_theory(data, |theory| theory.has_conflict())
    }
}

unsafe extern "C" fn conflict(data: *mut c_void) -> c_int {
    // SAFETY: see above.
    unsafe { next_of_clause(data, Theory::take_conflict) }
}

unsafe extern "C" fn must_pause(data: *mut c_void) -> c_int {
    // SAFETY: see above.
    unsafe { with_theory(data, |theory| theory.must_pause()) }.into()
}

unsafe extern "C" fn learnt(data: *mut c_void, _: *const c_int) {
    // SAFETY: see above.
    unsafe { with_theory(data, Theory::count_conflict) }
}

/// Whether the environment sets none of CaDiCaL's options. Some would break the theory, and there is
/// no call that undoes them. The command removes such variables; a library must not.
pub(super) fn is_unaffected() -> bool {
    static IS_UNAFFECTED: LazyLock<bool> = LazyLock::new(|| {
        let mut names = std::env::vars_os().map(|(name, _)| name.to_ascii_uppercase());
        !names.any(|name| name.as_encoded_bytes().starts_with(b"CADICAL"))
    });
    *IS_UNAFFECTED
}

impl Cadical {
    pub fn new(style: Style) -> Self {
        let options: &[(&CStr, c_int)] = match style {
            Style::Usual => &[],
            Style::Backjumping => &[(c"chrono", 0), (c"lucky", 0)],
            // Keeping the trail between calls (`ilb`) would leave the theory behind.
            Style::Incremental => &[(c"lucky", 0)],
            Style::Near => &[(c"stabilizeonly", 1), (c"lucky", 0), (c"inprocessing", 0)],
            Style::Different => &[(c"stabilizeonly", 1), (c"reverse", 1)],
        };
        // SAFETY: the solver is new, and `Shared` outlives it.
        unsafe {
            let solver = ffi::ccadical_init();
            for &(name, value) in options {
                ffi::ccadical_set_option(solver, name.as_ptr(), value);
            }
            let shared = Box::into_raw(Box::new(Shared {
                solver,
                theory: null_mut(),
                missed: Vec::new(),
                clause: None,
            }));
            ffi::ccadical_set_terminate(solver, shared.cast(), Some(must_pause));
            ffi::ccadical_set_learn(solver, shared.cast(), c_int::MAX, Some(learnt));
            Self {
                solver,
                shared,
                is_connected: false,
            }
        }
    }

    /// Attaches the theory once it has something to say, and brings it up to date.
    fn connect(&mut self, theory: &mut Theory) {
        let unobserved = theory.take_unobserved();
        let propagator = ffi::CExternalPropagator {
            data: self.shared.cast(),
            is_lazy: false,
            are_reasons_forgettable: true,
            notify_assignment: assigned,
            notify_new_decision_level: new_level,
            notify_backtrack: backtrack,
            check_found_model: check,
            decide,
            propagate,
            add_reason_clause_lit: reason,
            has_external_clause: has_conflict,
            add_external_clause_lit: conflict,
        };
        // SAFETY: the solver is live and not searching, and `Shared` outlives it.
        unsafe {
            if !self.is_connected && !theory.is_empty() {
                self.is_connected = true;
                ffi::ccadical_connect_external_propagator(self.solver, propagator);
            }
            for lit in unobserved {
                ffi::ccadical_add_observed_var(self.solver, lit.abs());
            }
            let mut missed = std::mem::take(&mut (*self.shared).missed);
            missed.retain(|&lit| ffi::ccadical_fixed(self.solver, lit) > 0);
            theory.assign(&missed);
        }
    }
}

impl Drop for Cadical {
    fn drop(&mut self) {
        // SAFETY: neither is used again, and the solver goes first.
        unsafe {
            ffi::ccadical_release(self.solver);
            drop(Box::from_raw(self.shared));
        }
    }
}

impl Backend for Cadical {
    fn add_clause(&mut self, clause: &[Lit]) {
        for &lit in clause.iter().chain(&[0]) {
            // SAFETY: the solver is live.
            unsafe { ffi::ccadical_add(self.solver, lit) }
        }
    }

    fn solve(&mut self, assumptions: &[Lit], ticks: u64, theory: &mut Theory) -> Option<bool> {
        self.connect(theory);
        // SAFETY: the solver is live, and `theory` is not touched until it has returned.
        let status = unsafe {
            let undeclared = theory.variables() - ffi::ccadical_vars(self.solver);
            if undeclared > 0 {
                ffi::ccadical_declare_more_variables(self.solver, undeclared);
            }
            for &lit in assumptions {
                ffi::ccadical_assume(self.solver, lit);
            }
            ffi::ccadical_limit(
                self.solver,
                c"ticks".as_ptr(),
                ticks.try_into().unwrap_or(-1),
            );
            (*self.shared).theory = theory;
            let status = ffi::ccadical_solve(self.solver);
            if status == UNSATISFIABLE
                && let Some(&first) = assumptions.first()
            {
                // The first such question works out the whole core, for which it needs the theory.
                ffi::ccadical_failed(self.solver, first);
            }
            (*self.shared).theory = null_mut();
            status
        };
        match status {
            SATISFIABLE => Some(true),
            UNSATISFIABLE => Some(false),
            _ => None,
        }
    }

    fn holds(&self, lit: Lit) -> bool {
        // SAFETY: the solver is live.
        (unsafe { ffi::ccadical_val(self.solver, lit.abs()) } > 0) == (lit > 0)
    }

    fn needed(&self, assumption: Lit) -> bool {
        // SAFETY: the solver is live.
        unsafe { ffi::ccadical_failed(self.solver, assumption) != 0 }
    }

    fn prefer(&mut self, lit: Lit) {
        // SAFETY: the solver is live.
        unsafe { ffi::ccadical_phase(self.solver, lit) }
    }
}
