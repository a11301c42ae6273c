//! The SAT solver with its theory, and Tseitin gates over its literals that fold constants.

use hashbrown::HashMap;

pub(crate) use super::backend::Style;
use super::backend::{self, Backend};
use super::literal::{FALSE, Lit, TRUE};
use super::theory::{ExplainingPropagator, Fact, IntVar, Shifted, Theory, Wide};
use crate::control::Control;
use crate::support::integer::gcd;
use crate::tuning::LearningTuning;

pub(crate) struct Sat {
    solver: Box<dyn Backend>,
    pub theory: Theory,
    ands: HashMap<(Lit, Lit), Lit>,
    /// While this is false, new clauses say nothing.
    pub guard: Lit,
    scratch: Vec<Lit>,
    /// In all its clauses.
    literals: u64,
    pub control: Control,
}

impl Sat {
    pub fn new(style: Style, control: &Control) -> Self {
        let mut solver = backend::new(style, &control.tuning.learning);
        solver.add_clause(&[TRUE]);
        Self {
            solver,
            theory: Theory::new(control),
            ands: HashMap::new(),
            guard: TRUE,
            scratch: Vec::new(),
            literals: 0,
            control: control.clone(),
        }
    }

    pub fn tuning(&self) -> &'static LearningTuning {
        &self.control.tuning.learning
    }

    pub fn fresh(&mut self) -> Lit {
        // The solver tries true first, and most of a model's literals are false in a solution.
        -self.theory.fresh()
    }

    /// Adds a clause that defines a new literal, and so holds whatever the guard. After a stop it
    /// is dropped, since nothing is solved any more.
    pub fn define(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.scratch.clear();
        self.scratch
            .extend(clause.into_iter().filter(|&lit| lit != FALSE));
        if !self.scratch.contains(&TRUE) && self.control.stopped().is_none() {
            self.literals += self.scratch.len() as u64;
            self.solver.add_clause(&self.scratch);
        }
    }

    pub fn require(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.define(clause.into_iter().chain([-self.guard]));
    }

    /// Requires a clause whose literals may each switch on a bound of the same integer.
    pub fn require_choice(&mut self, ways: Vec<Lit>) {
        self.require(ways.iter().copied());
        self.theory.note_choice(ways, self.guard);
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

    /// Adds a propagator, whose rule is required where the guard holds.
    pub fn post(&mut self, propagator: impl ExplainingPropagator + 'static) {
        self.theory.add_propagator(Box::new(propagator), self.guard);
    }

    /// Adds a propagator that defines a new integer, and so holds whatever the guard.
    pub fn post_definition(&mut self, propagator: impl ExplainingPropagator + 'static) {
        self.theory.add_propagator(Box::new(propagator), TRUE);
    }

    /// A new integer that is known by its bounds.
    pub fn int_var(&mut self, low: impl Into<Wide>, high: impl Into<Wide>) -> Shifted {
        self.theory.add_var(low.into(), high.into()).into()
    }

    pub fn bounds(&self, of: Shifted) -> (Wide, Wide) {
        (self.theory.trail.lower(of), self.theory.trail.upper(of))
    }

    pub fn literal(&mut self, fact: Fact) -> Lit {
        self.theory.literal(fact)
    }

    /// Where `condition` holds, the weighted sum of `terms` is at most `most`, whatever the guard.
    pub fn define_at_most(&mut self, condition: Lit, terms: &[(Wide, Shifted)], most: Wide) {
        let (terms, most) = self.normalised(terms, most);
        let trail = &self.theory.trail;
        let least: Wide = terms
            .iter()
            .map(|&(weight, var)| weight * trail.lower(var))
            .sum();
        let greatest: Wide = terms
            .iter()
            .map(|&(weight, var)| weight * trail.upper(var))
            .sum();
        if condition == FALSE || greatest <= most {
            return;
        }
        if least > most {
            self.define([-condition]);
        } else if let [(_, var)] = *terms {
            let is_at_most = self.literal(var.at_most(most));
            self.define([-condition, is_at_most]);
        } else {
            self.theory.add_inequality(&terms, most, condition);
        }
    }

    /// Where `condition` holds, the weighted sum of `terms` is `total`, whatever the guard.
    pub fn define_equal(&mut self, condition: Lit, terms: &[(Wide, Shifted)], total: Wide) {
        self.define_at_most(condition, terms, total);
        self.define_at_least(condition, terms, total);
    }

    pub fn define_at_least(&mut self, condition: Lit, terms: &[(Wide, Shifted)], least: Wide) {
        let negated: Vec<_> = terms
            .iter()
            .map(|&(weight, term)| (-weight, term))
            .collect();
        self.define_at_most(condition, &negated, -least);
    }

    /// Whether the weighted sum of `terms` is at most `most`.
    pub fn is_at_most(&mut self, terms: &[(Wide, Shifted)], most: Wide) -> Lit {
        let holds = self.fresh();
        self.define_at_most(holds, terms, most);
        self.define_at_least(-holds, terms, most + 1);
        holds
    }

    /// The same inequality on different open variables, with weights above 0 and no common factor.
    fn normalised(&self, terms: &[(Wide, Shifted)], mut most: Wide) -> (Vec<(Wide, IntVar)>, Wide) {
        let mut open = Vec::with_capacity(terms.len());
        for &(weight, term) in terms {
            let (low, high) = self.bounds(term);
            if low == high {
                most -= weight * low;
            } else {
                most -= weight * term.offset;
                open.push(if term.var < -term.var {
                    (weight, term.var)
                } else {
                    (-weight, -term.var)
                });
            }
        }
        open.sort_by_key(|&(_, var)| var);
        let mut merged = Vec::with_capacity(open.len());
        let mut factor = 0;
        for like in open.chunk_by(|a, b| a.1 == b.1) {
            let weight: Wide = like.iter().map(|&(weight, _)| weight).sum();
            if weight != 0 {
                factor = gcd(factor, weight.abs().try_into().unwrap_or(1));
                merged.push((
                    weight.abs(),
                    if weight > 0 { like[0].1 } else { -like[0].1 },
                ));
            }
        }
        let factor = Wide::from(factor.max(1));
        for (weight, _) in &mut merged {
            *weight /= factor;
        }
        (merged, most.div_euclid(factor))
    }

    /// Whether the rules and `assumptions` can hold; `None` once `budget` is spent, or on a stop.
    /// What it spends is taken from the budget.
    pub fn solve(&mut self, assumptions: &[Lit], budget: &mut u64) -> Option<bool> {
        if self.theory.is_refuted() {
            return Some(false);
        }
        self.control.running()?;
        let before = self.theory.work();
        self.theory.allow(*budget);
        // The solver's own propagation cannot be counted, only limited. One descent always fits.
        let ticks = *budget / self.tuning().tick_work + self.literals;
        let answer = self.solver.solve(assumptions, ticks, &mut self.theory);
        if answer.is_none() && !self.theory.must_pause() {
            self.theory.trail.work += budget.saturating_sub(self.theory.work() - before);
        }
        self.theory.backtrack(0);
        self.theory.trail.work += self.tuning().variable_work * self.theory.variables() as u64;
        *budget = budget.saturating_sub(self.theory.work() - before);
        if self.theory.is_refuted() {
            Some(false)
        } else {
            answer
        }
    }

    /// After a solution, and before any new clause.
    pub fn holds(&self, lit: Lit) -> bool {
        self.solver.holds(lit)
    }

    /// After a refutation: whether it needed this assumption.
    pub fn needed(&self, assumption: Lit) -> bool {
        !self.theory.is_refuted() && self.solver.needed(assumption)
    }

    /// Asks that `lit` be tried before its opposite from now on.
    pub fn prefer(&mut self, lit: Lit) {
        self.solver.prefer(lit);
    }
}
