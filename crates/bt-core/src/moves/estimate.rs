//! The estimate, and how a move changes it.

use hashbrown::HashMap;

use super::assembler::Assembler;
use super::program::{Program, Registers};
use crate::expr::{Expr, Var};
use crate::model::{Model, Node};

/// A sum of terms, so that a move need only account for those that read what it writes.
#[derive(Debug)]
pub(super) struct Estimate {
    whole: Expr,
    program: Program,
    terms: Vec<Term>,
    /// The terms that read each variable.
    readers: HashMap<Var, Vec<usize>>,
}

#[derive(Debug)]
struct Term {
    weight: i64,
    value: Expr,
    vars: Vec<Var>,
    program: Program,
}

impl Estimate {
    pub fn new(assembler: &mut Assembler, whole: Expr) -> Self {
        let model = assembler.model;
        let mut program = |result| {
            assembler.start();
            assembler.values([result])
        };
        let parts = match model.node(whole) {
            Node::Linear(sum) => sum.terms.to_vec(),
            _ => vec![(1, whole)],
        };
        let term = |(weight, value)| {
            let vars = model.vars_among(&model.topological_order([value]));
            Term {
                weight,
                value,
                vars,
                program: program(value),
            }
        };
        let terms: Vec<_> = parts.into_iter().map(term).collect();
        let mut readers = HashMap::<_, Vec<_>>::new();
        for (place, term) in terms.iter().enumerate() {
            for &var in &term.vars {
                readers.entry(var).or_default().push(place);
            }
        }
        Self {
            whole,
            program: program(whole),
            terms,
            readers,
        }
    }

    pub fn at(&self, model: &Model, position: &[u64], registers: &mut Registers) -> i64 {
        self.program.run(model, position, registers);
        registers.get(self.whole)
    }

    /// The terms that read any of `targets`, if they read only what `is_known`.
    pub fn affected(
        &self,
        targets: impl Iterator<Item = Var>,
        mut is_known: impl FnMut(Var) -> bool,
    ) -> Option<Vec<usize>> {
        let mut terms = Vec::new();
        for &term in targets
            .filter_map(|target| self.readers.get(&target))
            .flatten()
        {
            terms.push(
                self.terms[term]
                    .vars
                    .iter()
                    .all(|&var| is_known(var))
                    .then_some(term)?,
            );
        }
        terms.sort_unstable();
        terms.dedup();
        Some(terms)
    }

    /// The sum of some of the terms, modulo 2⁶⁴.
    pub fn part(
        &self,
        terms: &[usize],
        model: &Model,
        position: &[u64],
        registers: &mut Registers,
    ) -> i64 {
        terms
            .iter()
            .map(|&term| &self.terms[term])
            .fold(0, |sum, term| {
                term.program.run(model, position, registers);
                sum.wrapping_add(term.weight.wrapping_mul(registers.get(term.value)))
            })
    }
}
