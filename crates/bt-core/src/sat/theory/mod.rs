//! Lazy clause generation: integers and propagators that run inside the SAT solver's search.
//!
//! An integer here is just its bounds. A bound gets a literal only when a rule, a decision or the
//! objective asks for one, so the size of a domain costs nothing. The solver tells the theory its
//! assignments, takes the literals that follow, and asks for their reasons when it meets a
//! conflict.

#[cfg(test)]
mod audit;
mod choices;
mod cycle;
mod explain;
mod fact;
mod linear;
mod propagator;
mod search;
mod trail;

use std::collections::VecDeque;

use self::explain::Explainer;
pub(crate) use self::fact::{Fact, IntVar, Shifted, Wide};
use self::linear::Inequalities;
use self::propagator::Scheduled;
pub(crate) use self::propagator::{ExplainingPropagator, Pace, Watched};
pub(crate) use self::trail::{Inference, Reason, Trail};
use self::trail::{Link, Time};
use super::literal::{FALSE, Lit, TRUE};
use crate::control::Control;
use crate::tuning::LearningTuning;

/// What follows when a literal becomes true.
#[derive(Clone, Copy)]
enum Effect {
    Raise(IntVar, Wide),
    Inequality(u32),
    Wake(Watcher),
}

/// A propagator, and the place of something among what it watches.
#[derive(Clone, Copy)]
struct Watcher {
    number: u32,
    /// `None` for its guard.
    place: Option<u32>,
}

pub(crate) struct Theory {
    pub trail: Trail,
    control: Control,
    /// The number of the solver's variables.
    variables: Lit,
    /// By literal, for those that are observed.
    effects: Vec<Vec<Effect>>,
    is_observed: Vec<bool>,
    unobserved: Vec<Lit>,
    inequalities: Inequalities,
    propagators: Vec<Scheduled>,
    /// Lists of literals of which one holds, each with its guard.
    choices: Vec<(Vec<Lit>, Lit)>,
    /// By [`IntVar`]: the propagators that its lower bound wakes.
    woken: Vec<Vec<Watcher>>,
    /// By [`IntVar`]: whether clauses put its literals in order, so that one speaks for the weaker.
    is_chained: Vec<bool>,
    /// The propagators that are due: the eager ones, the paced ones, and the last.
    queues: [VecDeque<u32>; 3],
    /// The propagator that is asked for decisions.
    adviser: Option<usize>,
    pub takes_advice: bool,
    /// The first event whose effects have not been worked out.
    unseen: Time,
    unseen_at_levels: Vec<Time>,
    /// The bounds that have moved since the solver last assigned anything.
    unprompted: usize,
    explainer: Explainer,
    /// Whether the rules have been shown to have no solution.
    is_refuted: bool,
    /// For each variable, it or its opposite: the one whose least value is tried first.
    favoured: Vec<IntVar>,
    /// By [`IntVar`], in the last solution.
    solution: Vec<Wide>,
    conflicts: u64,
    /// The work and the conflicts at which the search must pause.
    deadline: (u64, u64),
    #[cfg(test)]
    audit: Option<audit::Audit>,
}

fn slot(lit: Lit) -> usize {
    2 * lit.unsigned_abs() as usize + usize::from(lit < 0)
}

impl Theory {
    pub fn new(control: &Control) -> Self {
        Self {
            trail: Trail::new(),
            control: control.clone(),
            variables: TRUE,
            effects: Vec::new(),
            is_observed: Vec::new(),
            unobserved: Vec::new(),
            inequalities: Inequalities::default(),
            propagators: Vec::new(),
            choices: Vec::new(),
            woken: Vec::new(),
            is_chained: Vec::new(),
            queues: Default::default(),
            adviser: None,
            takes_advice: true,
            unseen: 1,
            unseen_at_levels: Vec::new(),
            unprompted: 0,
            explainer: Explainer::default(),
            is_refuted: false,
            favoured: Vec::new(),
            solution: Vec::new(),
            conflicts: 0,
            deadline: (0, 0),
            #[cfg(test)]
            audit: None,
        }
    }

    fn tuning(&self) -> &'static LearningTuning {
        &self.control.tuning.learning
    }

    pub fn variables(&self) -> Lit {
        self.variables
    }

    /// A new variable of the solver.
    pub fn fresh(&mut self) -> Lit {
        self.variables += 1;
        self.variables
    }

    /// Whether the clauses say everything.
    #[cfg(feature = "cadical")]
    pub fn is_empty(&self) -> bool {
        self.favoured.is_empty() && self.propagators.is_empty()
    }

    pub fn add_var(&mut self, low: Wide, high: Wide) -> IntVar {
        let var = self.trail.add_var(low, high);
        self.inequalities.add_var();
        self.woken.extend([Vec::new(), Vec::new()]);
        self.is_chained.extend([false, false]);
        self.favoured.push(var);
        var
    }

    /// Has the least value of `var` tried first.
    pub fn favour_least(&mut self, var: IntVar) {
        self.favoured[var.index() / 2] = var;
    }

    /// Asks the solver for the values of `lit`. Once the solver has run, only a new literal may be
    /// asked for, since an old one may have been eliminated.
    fn observe(&mut self, lit: Lit) {
        let var = lit.unsigned_abs() as usize;
        if self.is_observed.len() <= var {
            self.is_observed.resize(var + 1, false);
            self.effects.resize(2 * var + 2, Vec::new());
            self.trail.make_room_for(lit);
        }
        if lit.abs() != TRUE && !std::mem::replace(&mut self.is_observed[var], true) {
            self.unobserved.push(lit);
        }
    }

    fn on(&mut self, lit: Lit, effect: Effect) {
        self.observe(lit);
        if lit.abs() != TRUE {
            self.effects[slot(lit)].push(effect);
        }
    }

    /// Makes `lit` say that `var` is at least `above`, and its opposite that it is at most `below`.
    /// The literal is open, and no other link of the variable lies between the two.
    pub fn link(&mut self, var: IntVar, (below, above): (Wide, Wide), lit: Lit) {
        for (var, trigger, gives, lit) in [
            (var, below + 1, above, lit),
            (-var, 1 - above, -below, -lit),
        ] {
            let links = &mut self.trail.links[var.index()];
            links.insert(
                links.partition_point(|link| link.gives < gives),
                Link {
                    trigger,
                    gives,
                    lit,
                },
            );
            self.on(lit, Effect::Raise(var, gives));
            self.is_chained[var.index()] = false;
        }
    }

    /// Notes that each literal of `var` implies the weaker ones by clauses.
    pub fn set_chained(&mut self, var: IntVar) {
        self.is_chained[var.index()] = true;
        self.is_chained[(-var).index()] = true;
    }

    /// The literal of a fact, made now if there is none. The fact is open, or known at the root.
    pub fn literal(&mut self, fact: Fact) -> Lit {
        let (var, bound) = match fact {
            Fact::Holds(lit) => return lit,
            Fact::AtLeast(var, bound) => (var, bound),
        };
        if bound <= self.trail.root_lower(var) {
            return TRUE;
        }
        if bound > -self.trail.root_lower(-var) {
            return FALSE;
        }
        let links = &self.trail.links[var.index()];
        if let Some(link) = links.get(links.partition_point(|link| link.gives < bound))
            && link.trigger <= bound
        {
            return link.lit;
        }
        // The solver tries a new variable true first.
        let lit = self.fresh();
        let lit = if self.favoured[var.index() / 2] == var {
            -lit
        } else {
            lit
        };
        self.link(var, (bound - 1, bound), lit);
        lit
    }

    /// Where `condition` holds, `terms` add up to at most `most`. They are two or more, on
    /// different variables, and their weights are above 0.
    pub fn add_inequality(&mut self, terms: &[(Wide, IntVar)], most: Wide, condition: Lit) {
        let number = self
            .inequalities
            .add(terms, most, condition, self.unseen, &self.trail);
        self.on(condition, Effect::Inequality(number));
    }

    /// Adds a propagator whose rule is required where `guard` holds.
    pub fn add_propagator(&mut self, propagator: Box<dyn ExplainingPropagator>, guard: Lit) {
        let number = self.propagators.len() as u32;
        let of_guard = Watcher {
            number,
            place: None,
        };
        self.on(guard, Effect::Wake(of_guard));
        for (watched, place) in propagator.watched().into_iter().zip(0..) {
            let watcher = Watcher {
                number,
                place: Some(place),
            };
            match watched {
                Watched::Literal(lit) => {
                    self.on(lit, Effect::Wake(watcher));
                    self.on(-lit, Effect::Wake(watcher));
                }
                Watched::Bounds(var) => {
                    self.woken[var.index()].push(watcher);
                    self.woken[(-var).index()].push(watcher);
                }
            }
        }
        if propagator.pace() == Pace::Last {
            self.adviser = Some(number as usize);
        }
        self.propagators
            .push(Scheduled::new(propagator, guard, self.tuning()));
        self.wake(of_guard);
    }

    /// The value of `of` in the last solution.
    pub fn value(&self, of: Shifted) -> Wide {
        self.solution[of.var.index()] + of.offset
    }

    /// All the work so far, the solver's included.
    pub fn work(&self) -> u64 {
        self.trail.work + self.explainer.work + self.conflicts * self.tuning().conflict_work
    }

    pub fn conflicts(&self) -> u64 {
        self.conflicts
    }

    /// Lets the next search do so much work.
    pub fn allow(&mut self, work: u64) {
        self.deadline = (self.work().saturating_add(work), self.conflicts + 1);
    }

    #[cfg(test)]
    pub fn start_audit(&mut self) {
        self.audit = Some(audit::Audit::default());
    }

    pub fn is_refuted(&self) -> bool {
        self.is_refuted
    }
}
