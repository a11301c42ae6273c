//! Asking a SAT solver whether some rules and facts can hold together, with a selector literal for
//! each rule. Where they cannot, its core is made minimal by deletion.

use crate::sat::solver::Style;
use std::sync::Arc;

use crate::control::{Control, Stop};
use crate::decision::Decision;
use crate::engines::learn::Encoding;
use crate::expr::Var;
use crate::model::{Conjunct, Model, ModelBuilder};
use crate::sat::literal::{Lit, TRUE};

pub(super) struct Oracle {
    encoding: Encoding,
    /// The variables of the whole model that it knows, ascending.
    pub vars: Vec<usize>,
    /// For each of its rules, the literal that turns it on.
    pub switches: Vec<Lit>,
    control: Control,
}

/// A model of just `conjuncts`, with a variable for each of `vars`: at least those that they read.
pub(super) fn restricted(
    model: &Model,
    conjuncts: &[Conjunct],
    vars: &[usize],
    control: &Control,
) -> Model {
    let mut builder = ModelBuilder::new();
    let images: Vec<_> = vars
        .iter()
        .map(|&var| builder.var(model.variables[var].domain.clone()).expr())
        .collect();
    let image = |var: Var| images[vars.partition_point(|&own| own < var.index())];
    let is_copied = builder
        .copy(model, conjuncts, None, image, control)
        .is_some();
    assert!(
        is_copied || control.stopped().is_some(),
        "a copy over the same domains has the same bounds"
    );
    builder.build()
}

impl Oracle {
    /// For every rule and variable of `model`.
    pub fn of_all(model: &Model, control: &Control) -> Self {
        let rules = model.conjuncts_of_each();
        let rules: Vec<_> = rules.iter().map(Vec::as_slice).collect();
        Self::new(model, &rules, (0..model.variables.len()).collect(), control)
    }

    /// For rules given by their claims, over `vars`: at least those that they read, none with an
    /// empty domain.
    pub fn new(model: &Model, rules: &[&[Conjunct]], vars: Vec<usize>, control: &Control) -> Self {
        let copy = Arc::new(restricted(model, &rules.concat(), &vars, control));
        let domains = copy.domains();
        let mut encoding = Encoding::new(copy.clone(), &domains, Style::Incremental, control);
        let switches: Vec<_> = rules.iter().map(|_| encoding.encoder.sat.fresh()).collect();
        // The switch of each conjunct.
        let mut owners = Vec::new();
        for (conjuncts, &switch) in rules.iter().zip(&switches) {
            owners.resize(owners.len() + conjuncts.len(), switch);
        }
        for conjunct in copy.conjuncts_of_each().concat() {
            encoding.encoder.sat.guard = owners[conjunct.rule];
            encoding.require(conjunct);
        }
        encoding.encoder.sat.guard = TRUE;
        Self {
            encoding,
            vars,
            switches,
            control: control.clone(),
        }
    }

    /// The literal of a decision on a variable that it knows.
    pub fn literal(&mut self, decision: Decision) -> Lit {
        let var = self
            .vars
            .partition_point(|&var| var < decision.var as usize) as u32;
        self.encoding.decision(Decision { var, ..decision })
    }

    pub fn can_hold(&mut self, assumptions: &[Lit]) -> Result<bool, Stop> {
        let answer = self.encoding.solve(assumptions, &mut { u64::MAX }, &mut 0);
        answer.ok_or_else(|| self.control.stopped().unwrap_or(Stop::Interrupt))
    }

    /// After `can_hold` has said yes: each variable with its value.
    pub fn witness(&self) -> impl Iterator<Item = (usize, i64)> + '_ {
        self.vars.iter().copied().zip(self.encoding.values())
    }

    /// The places in `suspects` of some that cannot hold with `fixed`; `None` if all can. It asks
    /// again for as long as that spares many.
    pub fn unsat_core(
        &mut self,
        fixed: &[Lit],
        suspects: &[Lit],
    ) -> Result<Option<Vec<usize>>, Stop> {
        let mut blamed: Vec<_> = (0..suspects.len()).collect();
        loop {
            let tried = blamed.iter().map(|&at| suspects[at]);
            if self.can_hold(&fixed.iter().copied().chain(tried).collect::<Vec<_>>())? {
                return Ok(None);
            }
            let before = blamed.len();
            blamed.retain(|&at| self.encoding.encoder.sat.needed(suspects[at]));
            if 4 * blamed.len() >= 3 * before {
                return Ok(Some(blamed));
            }
        }
    }

    /// The places in `suspects` of some that cannot hold with `fixed`, of which none can be spared.
    /// `None` if all can hold.
    pub fn minimal_unsat_core(
        &mut self,
        fixed: &[Lit],
        suspects: &[Lit],
    ) -> Result<Option<Vec<usize>>, Stop> {
        let mut blamed: Vec<_> = (0..suspects.len()).collect();
        // Those before `sure` have been shown to be needed. At first all are tried, and then all
        // but one.
        let mut sure = 0;
        let mut spared = None;
        loop {
            let tried = || blamed.iter().copied().filter(|&at| Some(at) != spared);
            let assumptions: Vec<_> = fixed
                .iter()
                .copied()
                .chain(tried().map(|at| suspects[at]))
                .collect();
            match (self.can_hold(&assumptions)?, spared) {
                (true, None) => return Ok(None),
                (true, Some(_)) => sure += 1,
                (false, _) => {
                    let is_needed = |&(place, at): &(usize, usize)| {
                        place < sure || self.encoding.encoder.sat.needed(suspects[at])
                    };
                    blamed = tried()
                        .enumerate()
                        .filter(is_needed)
                        .map(|needed| needed.1)
                        .collect();
                }
            }
            spared = blamed.get(sure).copied();
            if spared.is_none() {
                return Ok(Some(blamed));
            }
        }
    }
}
