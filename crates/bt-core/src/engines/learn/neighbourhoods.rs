//! Large neighbourhood search: keep most of the best solution, and search the rest.
//!
//! Each kind of neighbourhood grows while its searches finish, and shrinks when they do not.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::encoding::Encoding;
use crate::constraints::evaluate::Evaluator;
use crate::model::{Model, Node};
use crate::sat::literal::{FALSE, Lit, TRUE};
use crate::tuning::OptimizingTuning;

/// How the variables to be freed are picked.
#[derive(Clone, Copy)]
enum Kind {
    Scattered,
    /// Those of some rules that share variables.
    Connected,
    /// Those with neighbouring values, such as a stretch of time.
    NearInValue,
    /// All that have some values, such as the contents of a few bins.
    SameValues,
    /// Those declared together, such as some rows.
    NearInOrder,
}

const KINDS: [Kind; 5] = [
    Kind::Scattered,
    Kind::Connected,
    Kind::NearInValue,
    Kind::SameValues,
    Kind::NearInOrder,
];

/// How a variable that is not freed is held.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Hold {
    Value,
    /// It is a time or a place, which may move while the order of things stays.
    Order,
    /// It is such a one, but has no selectors that keep an order. It may only fall.
    Ceiling,
}

pub(super) struct Neighbourhoods {
    random: ChaCha8Rng,
    /// By kind: the share of the variables that it frees.
    shares: [f64; KINDS.len()],
    turn: usize,
    /// The variables that propagation has not fixed.
    open: Vec<usize>,
    /// By variable.
    holds: Vec<Hold>,
    rules_of: Vec<Vec<usize>>,
    /// By rule, and by selector: the variables that it reads.
    rules: Vec<Vec<usize>>,
    selectors: Vec<Vec<usize>>,
}

impl Neighbourhoods {
    pub fn new(encoding: &Encoding, tuning: &OptimizingTuning) -> Self {
        let model: &Model = &encoding.model;
        let read_by = |expr| {
            model
                .vars_among(&model.topological_order([expr]))
                .into_iter()
                .map(|var| var.index())
                .collect::<Vec<_>>()
        };
        let listed = |var: usize| {
            encoding
                .encoder
                .values(model.variables[var].var.expr())
                .len()
        };
        let mut holds = vec![Hold::Value; model.variables.len()];
        for node in &model.nodes {
            if let Node::AtMostZero(sum) = node {
                for var in sum.terms.iter().filter_map(|&(_, term)| model.as_var(term)) {
                    if sum.terms.len() == 2
                        && !(1..=encoding.encoder.tuning().most_compared_values)
                            .contains(&listed(var.index()))
                    {
                        holds[var.index()] = if listed(var.index()) > 0 {
                            Hold::Ceiling
                        } else {
                            Hold::Order
                        };
                    }
                }
            }
        }
        let selectors: Vec<_> = encoding
            .selectors
            .iter()
            .map(|&(_, (expr, _))| read_by(expr))
            .collect();
        for &var in selectors.iter().flatten() {
            if holds[var] == Hold::Ceiling {
                holds[var] = Hold::Order;
            }
        }
        let rules: Vec<_> = model
            .conjuncts()
            .iter()
            .take(tuning.most_followed_rules)
            .map(|conjunct| read_by(conjunct.expr))
            .collect();
        let mut rules_of = vec![Vec::new(); holds.len()];
        for (rule, vars) in rules.iter().enumerate() {
            for &var in vars {
                rules_of[var].push(rule);
            }
        }
        Self {
            random: ChaCha8Rng::seed_from_u64(0),
            shares: [tuning.first_freed_share; KINDS.len()],
            turn: 0,
            open: (0..holds.len()).filter(|&var| listed(var) != 1).collect(),
            holds,
            rules_of,
            rules,
            selectors,
        }
    }

    /// Literals that hold the next neighbourhood's other variables to the solution with these
    /// `values`, which `evaluator` has been run on.
    pub fn next(
        &mut self,
        values: &[i64],
        evaluator: &Evaluator,
        encoding: &mut Encoding,
    ) -> Vec<Lit> {
        self.turn = (self.turn + 1) % KINDS.len();
        let count = (self.shares[self.turn] * self.open.len() as f64).ceil() as usize;
        let mut is_freed = vec![false; values.len()];
        for var in self.ranking(values, count).into_iter().take(count) {
            is_freed[var] = true;
        }
        let mut held = Vec::new();
        for &var in self.open.iter().filter(|&&var| !is_freed[var]) {
            let expr = encoding.model.variables[var].var.expr();
            match self.holds[var] {
                Hold::Value => held.push(encoding.encoder.is(expr, values[var])),
                Hold::Ceiling => {
                    held.push(-encoding.encoder.at_least(expr, i128::from(values[var]) + 1))
                }
                Hold::Order => {}
            }
        }
        for (&(selector, (expr, holds)), vars) in encoding.selectors.iter().zip(&self.selectors) {
            if !vars.iter().any(|&var| is_freed[var]) {
                held.push(if (evaluator.result(expr) != 0) == holds {
                    selector
                } else {
                    -selector
                });
            }
        }
        held.retain(|&lit| lit != TRUE && lit != FALSE);
        held.shuffle(&mut self.random);
        held
    }

    /// The open variables, with the `count` to be freed first.
    fn ranking(&mut self, values: &[i64], count: usize) -> Vec<usize> {
        let mut vars = self.open.clone();
        vars.shuffle(&mut self.random);
        match KINDS[self.turn] {
            Kind::Scattered => return vars,
            Kind::Connected => return self.connected(vars, count),
            Kind::NearInValue => vars.sort_by_key(|&var| values[var]),
            Kind::NearInOrder => vars.sort_unstable(),
            Kind::SameValues => {
                vars.sort_by_key(|&var| values[var]);
                let mut groups: Vec<_> = vars.chunk_by(|&a, &b| values[a] == values[b]).collect();
                groups.shuffle(&mut self.random);
                return groups.concat();
            }
        }
        let start = self.random.random_range(0..vars.len().max(1));
        vars.rotate_left(start);
        vars
    }

    /// Grows a set by whole rules, and starts afresh from one of `seeds` when it has to.
    fn connected(&mut self, seeds: Vec<usize>, count: usize) -> Vec<usize> {
        let mut is_taken = vec![false; self.holds.len()];
        let mut taken: Vec<usize> = Vec::new();
        for seed in seeds {
            if taken.len() >= count {
                break;
            }
            let from = taken.choose(&mut self.random);
            let rule = from.and_then(|&var| self.rules_of[var].choose(&mut self.random));
            let mut joining = rule.map_or(Vec::new(), |&rule| self.rules[rule].clone());
            joining.retain(|&var| !is_taken[var]);
            joining.shuffle(&mut self.random);
            if joining.is_empty() && !is_taken[seed] {
                joining.push(seed);
            }
            for var in joining {
                is_taken[var] = true;
                taken.push(var);
            }
        }
        taken
    }

    /// Takes in whether the last neighbourhood was searched to its end.
    pub fn adapt(&mut self, has_finished: bool, tuning: &OptimizingTuning) {
        let share = &mut self.shares[self.turn];
        let step = tuning.freed_share_step * share.min(1.0 - *share).max(0.01);
        *share = (*share + if has_finished { step } else { -step }).clamp(0.001, 1.0);
    }
}
