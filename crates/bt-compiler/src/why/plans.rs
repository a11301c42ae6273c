//! Why a move puzzle has no plan, in words.

use std::collections::BTreeMap;

use bt_core::moves::{Invariant, MoveModel, Obstruction, Plan, Planner};
use bt_core::{Options, Var};
use bt_lower::error::Error;
use serde_json::{Value as Json, json};

use crate::program::Program;

/// What is known of the plans of a puzzle.
pub(crate) enum Plans {
    Some(Plan),
    /// With the argument, unless it took a search of every position.
    None(Option<Obstruction>),
}

impl Program {
    pub(crate) fn why_plans(&self, puzzle: &MoveModel, options: Options) -> Result<Plans, Error> {
        let planner = Planner::new(puzzle, options.sorted(false));
        let outcome = planner.first().map_err(|error| self.plan_error(error))?;
        Ok(match self.finished(outcome)? {
            Some(plan) => Plans::Some(plan),
            None => Plans::None(planner.obstruction().cloned()),
        })
    }

    /// A list of variables, by the name of their array if they are all of it.
    fn list_name(&self, vars: &[Var]) -> String {
        let families = &self.lowered.parts.families;
        match families.iter().find(|family| family.vars == vars) {
            Some(family) => format!("`{}`", family.name.text),
            None => {
                let names: Vec<_> = vars.iter().map(|&var| self.lowered.var_name(var)).collect();
                names.join(", ")
            }
        }
    }

    fn argument(&self, invariant: &Invariant) -> String {
        let mut lines = vec!["Work out this number for a position:".to_owned()];
        for vars in &invariant.inversions {
            let name = self.list_name(vars);
            lines.push(format!(
                "  Read {name} in order, and add 1 for each pair with the greater first."
            ));
        }
        let mut by_weight = BTreeMap::<u8, Vec<String>>::new();
        for &(var, value, weight) in &invariant.weights {
            by_weight
                .entry(weight)
                .or_default()
                .push(self.lowered.placed(var, value));
        }
        for (weight, facts) in by_weight {
            lines.push(format!("  Add {weight} for each of these that holds:"));
            lines.extend(facts.chunks(4).map(|own| format!("    {}", own.join(", "))));
        }
        lines.push(match (invariant.modulus, invariant.at_start) {
            (2, 0) => "It is even at the start, and every move keeps it even.".to_owned(),
            (2, _) => "It is odd at the start, and every move keeps it odd.".to_owned(),
            (modulus, rest) => {
                format!(
                    "Divided by {modulus} it leaves {rest} at the start, and no move changes that."
                )
            }
        });
        lines.join("\n")
    }
}

impl Plans {
    pub fn text(&self, program: &Program) -> Result<String, Error> {
        let proof = match self {
            Self::Some(plan) => {
                return Ok(format!(
                    "There is a plan:\n\n{}",
                    program.show_plan(plan, false)?
                ));
            }
            Self::None(None) => {
                return Ok("No plan. A complete search from the start reaches no goal.".into());
            }
            Self::None(Some(proof)) => proof,
        };
        let mut opening = "No plan.".to_owned();
        for vars in &proof.rearranged {
            opening += &format!(
                " The moves only rearrange the values of {}.",
                program.list_name(vars)
            );
        }
        let ending = match &proof.invariants[..] {
            [] => "No position that is made of the values which the moves can give meets the goal.",
            [only] if only.modulus != 2 => "At the goal it leaves another remainder.",
            [only] if only.at_start == 0 => "But at the goal it is odd.",
            [_] => "But at the goal it is even.",
            _ => "But in each position that meets the goal, one of these numbers has changed.",
        };
        let mut paragraphs = vec![opening];
        paragraphs.extend(proof.invariants.iter().map(|own| program.argument(own)));
        paragraphs.push(ending.into());
        Ok(paragraphs.join("\n\n"))
    }

    pub fn json(&self, program: &Program) -> Json {
        let names = |vars: &Vec<Var>| {
            vars.iter()
                .map(|&var| program.lowered.var_name(var))
                .collect::<Json>()
        };
        let weight =
            |&(var, value, weight): &(Var, i64, u8)| json!([program.fact_json(var, value), weight]);
        let invariant = |own: &Invariant| {
            json!({
                "modulus": own.modulus,
                "inversions": own.inversions.iter().map(names).collect::<Json>(),
                "weights": own.weights.iter().map(weight).collect::<Json>(),
                "start": own.at_start,
            })
        };
        match self {
            Self::Some(plan) => {
                let labels = plan
                    .moves()
                    .iter()
                    .map(|&number| program.move_label(number));
                json!({"type": "solvable", "moves": labels.collect::<Json>()})
            }
            Self::None(None) => json!({"type": "exhausted"}),
            Self::None(Some(proof)) => json!({
                "type": "unreachable",
                "rearranged": proof.rearranged.iter().map(names).collect::<Json>(),
                "invariants": proof.invariants.iter().map(invariant).collect::<Json>(),
            }),
        }
    }
}
