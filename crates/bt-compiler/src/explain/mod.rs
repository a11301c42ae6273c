//! Deductions in the words of a spec.

mod page;

use crate::program::Program;
use bt_core::Var;
use bt_core::reason::{self, Fact, Failure, Step};
use bt_lower::error::{Error, Fault};
use bt_render::wording::listed;
use serde_json::{Value as Json, json};

/// How hard a puzzle is, by the most rules that one deduction needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    /// One rule.
    Easy,
    /// Two.
    Medium,
    /// Three to six.
    Hard,
    /// More.
    Extreme,
}

impl Grade {
    pub(crate) fn most_rules(self) -> usize {
        [1, 2, 6, usize::MAX][self as usize]
    }

    pub(crate) fn of(most_rules: usize) -> Self {
        [Self::Easy, Self::Medium, Self::Hard]
            .into_iter()
            .find(|grade| most_rules <= grade.most_rules())
            .unwrap_or(Self::Extreme)
    }

    /// Its name in lower case.
    pub fn name(self) -> &'static str {
        ["easy", "medium", "hard", "extreme"][self as usize]
    }
}

/// The steps that solve a puzzle without guessing, from [`Program::explain`].
pub struct Explanation<'a> {
    pub(crate) program: &'a Program,
    pub(crate) found: reason::Explanation,
    is_hint: bool,
}

impl Program {
    pub(crate) fn unexplained(&self, failure: Failure) -> Error {
        if let Failure::Stopped(stop) = failure {
            self.stopped(stop)
        } else {
            self.error(Fault::new(None, failure.to_string()))
        }
    }

    /// How `clues` lead to all that is forced or, for a `hint`, to the next value placed. `None` if
    /// there is no solution.
    pub fn explain(
        &self,
        clues: &[(Var, i64)],
        hint: bool,
    ) -> Result<Option<Explanation<'_>>, Error> {
        match reason::explain(
            self.constraints("explaining")?,
            clues,
            hint,
            self.lowered.control(),
        ) {
            Ok(found) => Ok(Some(Explanation {
                program: self,
                found,
                is_hint: hint,
            })),
            Err(Failure::NoSolution) => Ok(None),
            Err(failure) => Err(self.unexplained(failure)),
        }
    }
}

impl Explanation<'_> {
    /// The grade of the deductions made.
    pub fn grade(&self) -> Grade {
        Grade::of(self.found.most_rules)
    }

    /// Whether the puzzle has just one solution.
    pub fn is_unique(&self) -> bool {
        self.found.is_unique
    }

    /// One step in words. Unless `in_full`, values ruled out trivially go without saying, so that
    /// it may be empty.
    pub(crate) fn wording(&self, step: &Step, in_full: bool) -> String {
        let program = self.program;
        let rules = listed(
            &program
                .lowered
                .rule_labels(&step.rules)
                .iter()
                .map(|label| format!("\"{label}\""))
                .collect::<Vec<_>>(),
            "and",
        );
        let placed = listed(
            &step
                .set
                .iter()
                .map(|fact| program.lowered.placed(fact.var, fact.value))
                .collect::<Vec<_>>(),
            "and",
        );
        let ruled_out = |facts: &[Fact]| {
            let values: Vec<_> = facts
                .iter()
                .map(|fact| program.lowered.value_of(fact.var, fact.value).to_string())
                .collect();
            format!(
                "{} is not {}",
                program.lowered.var_name(facts[0].var),
                listed(&values, "or")
            )
        };
        let is_told = |fact: &&Fact| {
            !step.set.iter().any(|set| {
                set.var == fact.var && program.lowered.variables().domain(set.var).size() == 2
            })
        };
        let removed: Vec<_> = step
            .removed
            .iter()
            .filter(is_told)
            .filter(|_| in_full || !step.is_trivial)
            .copied()
            .collect();
        let removed = removed
            .chunk_by(|a, b| a.var == b.var)
            .map(ruled_out)
            .collect::<Vec<_>>()
            .join("; ");
        match (&step.set[..], removed.is_empty()) {
            ([], true) => String::new(),
            ([], false) => format!("{removed}, by {rules}"),
            ([only], _) if step.is_only_place => {
                format!(
                    "{placed}, the only place for {} in {rules}",
                    program.lowered.value_of(only.var, only.value)
                )
            }
            (set, true)
                if step
                    .removed
                    .iter()
                    .filter(is_told)
                    .any(|fact| fact.var == set[0].var) =>
            {
                format!(
                    "{placed}, the only value{} left after {rules}",
                    if set.len() > 1 { "s" } else { "" }
                )
            }
            (_, true) => format!("{placed}, by {rules}"),
            (_, false) => format!("{removed}, by {rules}; so {placed}"),
        }
    }

    pub(crate) fn is_in_full(&self) -> bool {
        self.is_hint || self.found.steps.iter().all(|step| step.set.is_empty())
    }

    pub(crate) fn conclusion(&self) -> String {
        let most_rules = self.found.most_rules;
        let several = if self.is_unique() {
            ""
        } else {
            "The puzzle has several solutions, so nothing more is forced.\n"
        };
        match (
            self.is_hint,
            self.found.steps.iter().any(|step| !step.set.is_empty()),
        ) {
            (true, true) => String::new(),
            (true, false) if self.is_unique() => "The puzzle is already solved.".into(),
            (true, false) => several.trim_end().into(),
            (false, _) => format!(
                "{several}Grade: {} (at most {most_rules} rule{} in a step)",
                self.grade().name(),
                if most_rules == 1 { "" } else { "s" }
            ),
        }
    }

    /// The numbered steps and the grade, without a final line break.
    pub fn text(&self) -> String {
        let in_full = self.is_in_full();
        let steps = self
            .found
            .steps
            .iter()
            .map(|step| self.wording(step, in_full))
            .filter(|wording| !wording.is_empty());
        let lines = steps
            .zip(1..)
            .map(|(wording, number)| format!("{number:>3}. {wording}"));
        lines
            .chain([self.conclusion()])
            .collect::<Vec<_>>()
            .join("\n")
            .trim_end()
            .into()
    }

    /// An object for each step, and one for the grade.
    pub fn json(&self) -> Vec<Json> {
        let facts = |facts: &[Fact]| {
            facts
                .iter()
                .map(|fact| self.program.fact_json(fact.var, fact.value))
                .collect::<Json>()
        };
        let mut objects = Vec::new();
        for step in &self.found.steps {
            objects.push(json!({
                "type": "step",
                "rules": self.program.lowered.rule_labels(&step.rules),
                "set": facts(&step.set),
                "remove": facts(&step.removed),
            }));
        }
        if !self.is_hint {
            objects.push(json!({
                "type": "grade",
                "grade": self.grade().name(),
                "most_rules": self.found.most_rules,
                "unique": self.is_unique(),
            }));
        }
        objects
    }
}
