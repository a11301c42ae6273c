//! The side constraints, which masks cannot express: sums by their bounds, and other rules by
//! forward checking.

use std::sync::Arc;

use super::layout::Layout;
use super::simd::{Block, words};
use super::structure::{Formula, Literal, Sum};
use crate::constraints::evaluate::Evaluator;
use crate::model::Model;

/// Where a variable of at most 64 values lies in a state.
#[derive(Clone, Copy)]
struct Place {
    word: u32,
    shift: u32,
    all: u64,
    first: Literal,
}

impl Place {
    fn new(layout: &Layout, var: usize) -> Option<Self> {
        let bits = &layout.lanes[layout.var_lanes[var]? as usize];
        let all = u64::MAX.checked_shr(64u32.checked_sub(bits.len() as u32)?)?;
        Some(Self {
            word: bits.start / 64,
            shift: bits.start % 64,
            all,
            first: layout.literals.of(var).start,
        })
    }

    fn read(self, state: &[Block]) -> u64 {
        words(state)[self.word as usize] >> self.shift & self.all
    }
}

pub(super) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let at = (bits != 0).then(|| bits.trailing_zeros() as usize);
        bits &= bits.wrapping_sub(1);
        at
    })
}

struct Term {
    place: Place,
    amounts: Vec<i64>,
    /// The amounts only rise or only fall, so the outermost values bound them.
    is_monotone: bool,
}

impl Term {
    /// The least and greatest amount over `bits`, which are not 0.
    #[inline(always)]
    fn range(&self, bits: u64) -> (i64, i64) {
        if self.is_monotone {
            let a = self.amounts[bits.trailing_zeros() as usize];
            let b = self.amounts[bits.ilog2() as usize];
            (a.min(b), a.max(b))
        } else {
            ones(bits).fold((i64::MAX, 0), |(low, high), at| {
                (low.min(self.amounts[at]), high.max(self.amounts[at]))
            })
        }
    }
}

enum Rule {
    Sum {
        terms: Vec<Term>,
        least: i64,
        most: i64,
    },
    Formula(Formula, Vec<Place>),
}

struct Rules {
    model: Arc<Model>,
    rules: Vec<Rule>,
    /// For each variable, the rules that read it, by their numbers modulo 64.
    readers: Vec<u64>,
}

/// What running the side rules did to a state.
#[derive(PartialEq, Eq)]
pub(super) enum Effect {
    Nothing,
    Narrowed,
    Conflict,
}

#[derive(Clone)]
pub(super) struct SideConstraints {
    rules: Arc<Rules>,
    evaluator: Evaluator,
    values: Vec<i64>,
    /// A rule runs when one of its variables is placed, or narrowed by another.
    pub due: u64,
    pub work: u64,
}

impl SideConstraints {
    pub fn new(
        model: Arc<Model>,
        layout: &Layout,
        sums: Vec<Sum>,
        formulas: Vec<Formula>,
    ) -> Option<Self> {
        let mut readers = vec![0; model.variables.len()];
        let mut rules = Vec::new();
        let mut place = |var: usize, rule: usize| {
            readers[var] |= 1 << (rule % 64);
            Place::new(layout, var)
        };
        for Sum { terms, least, most } in sums {
            let terms = terms.into_iter().map(|(var, amounts)| {
                let is_monotone = amounts.is_sorted() || amounts.iter().rev().is_sorted();
                Some(Term {
                    place: place(var, rules.len())?,
                    amounts,
                    is_monotone,
                })
            });
            rules.push(Rule::Sum {
                terms: terms.collect::<Option<_>>()?,
                least,
                most,
            });
        }
        for formula in formulas {
            let places = formula
                .vars
                .iter()
                .map(|&var| place(var, rules.len()))
                .collect::<Option<_>>()?;
            rules.push(Rule::Formula(formula, places));
        }
        let evaluator = Evaluator::new(&model);
        let values = vec![0; readers.len()];
        Some(Self {
            rules: Arc::new(Rules {
                model,
                rules,
                readers,
            }),
            evaluator,
            values,
            due: 0,
            work: 0,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.rules.rules.is_empty()
    }

    #[inline(always)]
    pub fn notice(&mut self, var: usize) {
        self.due |= self.rules.readers[var];
    }

    /// Runs the rules that are due.
    #[inline(always)]
    pub fn run(&mut self, layout: &Layout, state: &mut [Block]) -> Effect {
        let mut effect = Effect::Nothing;
        let Rules {
            model,
            rules,
            readers,
        } = &*self.rules;
        for rule in ones(std::mem::take(&mut self.due))
            .flat_map(|first| rules.iter().skip(first).step_by(64))
        {
            // Removes the failing values, and says whether any are left.
            let mut narrow = |state: &mut [Block], place: Place, failing: u64| {
                for at in ones(failing) {
                    layout.remove(state, place.first + at as Literal);
                    effect = Effect::Narrowed;
                    self.due |= readers[layout.literals.meaning[place.first as usize].0];
                }
                place.read(state) != 0
            };
            match rule {
                Rule::Sum { terms, least, most } => {
                    self.work += terms.len() as u64;
                    let ranges = terms.iter().map(|term| term.range(term.place.read(state)));
                    let (low, high) = ranges.fold((0, 0), |total, range| {
                        (total.0 + range.0, total.1 + range.1)
                    });
                    let rise = most - low;
                    let fall = high - least;
                    if rise < 0 || fall < 0 {
                        return Effect::Conflict;
                    }
                    for term in terms {
                        let bits = term.place.read(state);
                        let (low, high) = term.range(bits);
                        if high - low > rise.min(fall) {
                            let fails =
                                |at: usize| !(high - fall..=low + rise).contains(&term.amounts[at]);
                            let failing = ones(bits)
                                .fold(0, |failing, at| failing | u64::from(fails(at)) << at);
                            if !narrow(state, term.place, failing) {
                                return Effect::Conflict;
                            }
                        }
                    }
                }
                Rule::Formula(formula, places) => {
                    self.work += places.len() as u64;
                    let mut unsettled =
                        (0..places.len()).filter(|&at| !places[at].read(state).is_power_of_two());
                    let (last, None) = (unsettled.next().unwrap_or(0), unsettled.next()) else {
                        continue;
                    };
                    for (&var, place) in formula.vars.iter().zip(places) {
                        self.values[var] = layout
                            .literals
                            .value(place.first + place.read(state).trailing_zeros());
                    }
                    let place = places[last];
                    let failing = ones(place.read(state)).fold(0, |failing, at| {
                        self.work += formula.steps.len() as u64;
                        self.values[formula.vars[last]] =
                            layout.literals.value(place.first + at as Literal);
                        let holds = self.evaluator.run(model, &formula.steps, &self.values) != 0;
                        failing | u64::from(holds != formula.holds) << at
                    });
                    if !narrow(state, place, failing) {
                        return Effect::Conflict;
                    }
                }
            }
        }
        effect
    }
}
