//! Deductions in the words of a spec.

mod grade;
mod page;
mod wording;

use crate::program::Program;
use bt_core::Var;
use bt_core::reason::{self, Explainer, Fact, Failure, Step, Technique};
use bt_lower::error::{Error, Fault};
use bt_render::wording::listed;
use serde_json::{Value as Json, json};

pub use self::grade::Grade;

/// Which steps are wanted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extent {
    /// Those to all that is forced.
    Whole,
    /// Those to the next value placed.
    Hint,
    /// Each that one technique offers in the position as it stands.
    Instances(Technique),
}

/// The steps that solve a puzzle without guessing, from [`Program::explain`].
pub struct Explanation<'a> {
    pub(crate) program: &'a Program,
    pub(crate) found: reason::Explanation,
    extent: Extent,
    /// How many of the steps have a line of text.
    told: usize,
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
        self.explain_each(
            clues,
            if hint { Extent::Hint } else { Extent::Whole },
            |_| true,
        )
    }

    /// As [`Self::explain`], showing `watch` the explanation so far after each step. It ends early
    /// if that gives false.
    pub fn explain_each(
        &self,
        clues: &[(Var, i64)],
        extent: Extent,
        mut watch: impl FnMut(&Explanation) -> bool,
    ) -> Result<Option<Explanation<'_>>, Error> {
        let mut explainer = match Explainer::new(
            self.constraints("explaining")?,
            clues,
            self.lowered.control(),
        ) {
            Err(Failure::NoSolution) => return Ok(None),
            other => other.map_err(|failure| self.unexplained(failure))?,
        };
        let solution = explainer.solution().clone();
        self.check_solution(&solution, clues)?;
        let found = reason::Explanation::new(Vec::new(), explainer.is_unique());
        let mut own = Explanation {
            program: self,
            found,
            extent,
            told: 0,
        };
        let steps: Box<dyn Iterator<Item = _>> = match extent {
            Extent::Whole => Box::new(std::iter::from_fn(|| {
                explainer.step(Technique::Trial).transpose()
            })),
            Extent::Hint => Box::new(
                explainer
                    .hint()
                    .map_err(|stop| self.stopped(stop))?
                    .into_iter()
                    .map(Ok),
            ),
            Extent::Instances(technique) => Box::new(
                explainer
                    .instances(technique)
                    .map_err(|stop| self.stopped(stop))?
                    .into_iter()
                    .map(Ok),
            ),
        };
        for step in steps {
            let step = step.map_err(|stop| self.stopped(stop))?;
            let holds = |fact: &reason::Fact| solution[fact.var] == fact.value;
            if !step.set.iter().all(holds) || step.removed.iter().any(holds) {
                return Err(self.bug(None, "a step of its explanation rules out a solution"));
            }
            own.told += usize::from(own.is_told(&step));
            own.found.most_rules = own.found.most_rules.max(step.rules.len());
            own.found.steps.push(step);
            if !watch(&own) {
                break;
            }
        }
        Ok(Some(own))
    }

    /// For `clues` that have no solution: which entry is wrong, as text and as JSON. `None` unless
    /// leaving out one clue, or the pencil marks of one cell, gives a solution.
    pub fn wrong_entry(&self, clues: &[(Var, i64)]) -> Result<Option<(String, Json)>, Error> {
        let slips = reason::slips(
            self.constraints("explaining")?,
            clues,
            self.lowered.control(),
        )
        .map_err(|stop| self.stopped(stop))?;
        let (mut texts, mut entries) = (Vec::new(), Vec::new());
        for slip in &slips {
            let name = self.spoken_name(slip.var);
            let value = self.lowered.value_of(slip.var, slip.value);
            let entered = clues
                .iter()
                .find(|clue| clue.0 == slip.var && slip.rule.is_none());
            texts.push(match entered {
                Some(&(var, wrong)) => format!(
                    "{name} could be {value}, not {}",
                    self.lowered.value_of(var, wrong)
                ),
                None => format!(
                    "{name} could be {value}, which {} leaves out",
                    self.spoken_rules(slip.rule.as_slice())
                ),
            });
            entries.push(self.fact_json(slip.var, slip.value));
        }
        let lead = if slips.len() == 1 {
            "One entry is wrong"
        } else {
            "One of these entries is wrong"
        };
        let text = format!("{lead}: {}.", listed(&texts, "or"));
        Ok((!slips.is_empty()).then(|| (text, json!({"type": "wrong", "instead": entries}))))
    }
}

impl Explanation<'_> {
    /// The hardest technique of the deductions made.
    pub fn hardest(&self) -> Technique {
        let techniques = self.found.steps.iter().map(|step| step.technique);
        techniques.max().unwrap_or(Technique::Elimination)
    }

    /// The grade of that technique.
    pub fn grade(&self) -> Grade {
        Grade::of(self.hardest())
    }

    /// The rating of the hardest step, from 1 to about 10; or 0 if there is no step.
    pub fn rating(&self) -> f64 {
        f64::from(
            self.found
                .steps
                .iter()
                .map(|step| step.rating)
                .max()
                .unwrap_or(0),
        ) / 10.0
    }

    /// Whether the puzzle has just one solution.
    pub fn is_unique(&self) -> bool {
        self.found.is_unique
    }

    /// That a placed value leaves its peers goes without saying.
    fn is_told(&self, step: &Step) -> bool {
        !step.is_trivial || !step.set.is_empty() || matches!(self.extent, Extent::Instances(_))
    }

    /// What the text says after the steps. It may be empty.
    pub fn conclusion(&self) -> String {
        let several = if self.is_unique() {
            ""
        } else {
            "The puzzle has several solutions, so nothing more is forced.\n"
        };
        let has_placed = self.found.steps.iter().any(|step| !step.set.is_empty());
        match self.extent {
            Extent::Instances(technique) if self.told == 0 => {
                format!("No step uses this technique: {}.", technique.name())
            }
            Extent::Instances(_) => String::new(),
            Extent::Hint if has_placed => String::new(),
            Extent::Hint if self.is_unique() => "The puzzle is already solved.".into(),
            Extent::Hint => several.trim_end().into(),
            Extent::Whole => format!(
                "{several}Grade: {} (hardest technique: {}; rating {:.1})",
                self.grade().name(),
                self.hardest().name(),
                self.rating()
            ),
        }
    }

    fn line(&self, step: &Step, number: usize) -> String {
        format!("{number:>3}. {}", self.program.sentence(step))
    }

    /// The line of text of the latest step, unless that goes without saying.
    pub fn latest_text(&self) -> Option<String> {
        let step = self.found.steps.last().filter(|step| self.is_told(step))?;
        Some(self.line(step, self.told))
    }

    /// The numbered steps and the grade, without a final line break.
    pub fn text(&self) -> String {
        let told = self.found.steps.iter().filter(|step| self.is_told(step));
        let lines = told
            .zip(1..)
            .map(|(step, number)| self.line(step, number) + "\n");
        (lines.collect::<String>() + &self.conclusion())
            .trim_end()
            .into()
    }

    fn step_json(&self, step: &Step) -> Json {
        let fact = |fact: &Fact| self.program.fact_json(fact.var, fact.value);
        let because = |holds| {
            let own = step.because.iter().filter(|own| own.holds == holds);
            own.map(|own| fact(&own.fact)).collect::<Json>()
        };
        json!({
            "type": "step",
            "rules": self.program.lowered.rule_labels(&step.rules),
            "set": step.set.iter().map(fact).collect::<Json>(),
            "remove": step.removed.iter().map(fact).collect::<Json>(),
            "technique": step.technique.name(),
            "because": {"set": because(true), "remove": because(false)},
        })
    }

    /// The object of the latest step.
    pub fn latest_json(&self) -> Option<Json> {
        self.found.steps.last().map(|step| self.step_json(step))
    }

    /// The object of the grade, if the steps are all that there are.
    pub fn grade_json(&self) -> Option<Json> {
        (self.extent == Extent::Whole).then(|| {
            json!({
                "type": "grade",
                "grade": self.grade().name(),
                "most_rules": self.found.most_rules,
                "unique": self.is_unique(),
                "hardest": self.hardest().name(),
                "rating": self.rating(),
            })
        })
    }

    /// An object for each step, and one for the grade.
    pub fn json(&self) -> Vec<Json> {
        let steps = self.found.steps.iter().map(|step| self.step_json(step));
        steps.chain(self.grade_json()).collect()
    }
}
