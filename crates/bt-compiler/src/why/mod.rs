//! Why a puzzle has no solution, several, or just one.

mod plans;

use self::plans::Plans;
use bt_core::reason::{self, Conflict};
use bt_core::{Model, Options, Solution, Solver, Var};
use bt_lower::error::{Error, Fault};
use bt_lower::input::Puzzle;
use bt_lower::lowered::Problem;
use serde_json::{Value as Json, json};

use crate::program::Program;
use crate::tuning::TUNING;
use bt_render::picture::{Picture, mark_differences};

enum Finding {
    Plans(Plans),
    None(Conflict),
    /// The places of the clues that could each be dropped.
    One(Vec<usize>),
    Several {
        both: Box<[Solution; 2]>,
        /// A variable whose value in the first would tell them apart.
        var: Var,
        /// Whether that clue would leave no other solution either.
        settles: bool,
    },
}

/// What accounts for the number of a puzzle's solutions, from [`Program::why`].
pub struct Diagnosis<'a> {
    program: &'a Program,
    puzzle: Option<&'a Puzzle>,
    clues: &'a [(Var, i64)],
    finding: Finding,
}

impl Program {
    /// Diagnoses a puzzle. `puzzle` is where `clues` were read from, if the program was compiled
    /// with another.
    pub fn why<'a>(
        &'a self,
        clues: &'a [(Var, i64)],
        puzzle: Option<&'a Puzzle>,
        options: Options,
    ) -> Result<Diagnosis<'a>, Error> {
        let finding = match self.problem() {
            Problem::Constraints(model) => self.why_solutions(model, clues, options)?,
            Problem::Moves(moves) => Finding::Plans(self.why_plans(moves, options)?),
        };
        Ok(Diagnosis {
            program: self,
            puzzle,
            clues,
            finding,
        })
    }

    fn why_solutions(
        &self,
        model: &Model,
        clues: &[(Var, i64)],
        options: Options,
    ) -> Result<Finding, Error> {
        let mut solver = self.solver(&options.sorted(false))?;
        let mut solutions = solver.solutions(clues);
        let first = solutions.next();
        let second = solutions.next();
        if second.is_none() {
            self.check_stop(solutions.stopped())?;
        }
        for solution in first.iter().chain(&second) {
            self.check_solution(solution, clues)?;
        }
        Ok(match (first, second) {
            (Some(first), Some(second)) => self.tell_apart([first, second], clues, &mut solver)?,
            (Some(only), None) => Finding::One(self.spare_clues(&only, clues, &mut solver)?),
            (None, _) => {
                let conflict = reason::conflict(model, clues, self.lowered.control())
                    .map_err(|stop| self.stopped(stop))?;
                Finding::None(conflict.unwrap_or_default())
            }
        })
    }

    /// The places of the clues without which `only` is still the one solution.
    fn spare_clues(
        &self,
        only: &Solution,
        clues: &[(Var, i64)],
        solver: &mut Solver,
    ) -> Result<Vec<usize>, Error> {
        let mut spare = Vec::new();
        for (at, &(var, _)) in clues.iter().enumerate() {
            let others = [&clues[..at], &clues[at + 1..]].concat();
            if self.finished(solver.stays_unique(&others, only, &[var]))? {
                spare.push(at);
            }
        }
        Ok(spare)
    }

    /// Looks for a further clue that leaves only the first of `both`, first among the variables
    /// that take clues.
    fn tell_apart(
        &self,
        both: [Solution; 2],
        clues: &[(Var, i64)],
        solver: &mut Solver,
    ) -> Result<Finding, Error> {
        let [first, second] = &both;
        let differs = |&var: &Var| first[var] != second[var];
        let given = self
            .lowered
            .parts
            .givens
            .iter()
            .flat_map(|given| given.vars.iter().flatten());
        let mut telling: Vec<_> = given.copied().filter(differs).collect();
        if telling.is_empty() {
            let visible = self
                .lowered
                .visible_families()
                .flat_map(|family| &family.vars);
            telling = visible.copied().filter(differs).collect();
        }
        for &var in telling.iter().take(TUNING.most_clues_tried) {
            let more = [clues, &[(var, first[var])]].concat();
            if self.finished(solver.count(&more, Some(2)))? == 1u8.into() {
                return Ok(Finding::Several {
                    both: both.into(),
                    var,
                    settles: true,
                });
            }
        }
        Ok(Finding::Several {
            both: both.into(),
            var: telling[0],
            settles: false,
        })
    }
}

impl Diagnosis<'_> {
    /// How many solutions there are: 0, 1, or 2 for several. A move puzzle with a plan counts as 1.
    pub fn solutions(&self) -> usize {
        match self.finding {
            Finding::None(_) | Finding::Plans(Plans::None(_)) => 0,
            Finding::One(_) | Finding::Plans(Plans::Some(_)) => 1,
            Finding::Several { .. } => 2,
        }
    }

    /// The rules and clues that cannot all hold, if there is no solution.
    #[doc(hidden)]
    pub fn conflict(&self) -> Option<&Conflict> {
        match &self.finding {
            Finding::None(conflict) => Some(conflict),
            _ => None,
        }
    }

    /// A clue with its place.
    fn clue(&self, at: usize) -> String {
        let program = self.program;
        let (var, code) = self.clues[at];
        // Where several `given`s fix one variable, its clues come in their order.
        let earlier = self.clues[..at].iter().filter(|clue| clue.0 == var).count();
        let cells = program.lowered.parts.givens.iter().filter_map(|given| {
            Some((given, given.vars.iter().position(|&own| own == Some(var))?))
        });
        let fault = cells.take(earlier + 1).last().map(|(given, cell)| {
            program
                .lowered
                .clue_fault(given, self.puzzle, cell, &program.lowered.placed(var, code))
        });
        let fault = fault.unwrap_or_else(|| Fault::new(None, program.lowered.placed(var, code)));
        match fault.span {
            Some(span) => format!(
                "  {}: {}",
                program.lowered.sources.place(span),
                fault.message
            ),
            None => format!("  {}", fault.message),
        }
    }

    fn differences(&self, both: &[Solution; 2]) -> Vec<Var> {
        self.program
            .lowered
            .visible_families()
            .flat_map(|family| family.vars.iter().copied())
            .filter(|&var| both[0][var] != both[1][var])
            .collect()
    }

    /// Two solutions, with the cells in which they differ in brackets.
    fn marked(&self, both: &[Solution; 2]) -> Result<[String; 2], Error> {
        let pictures = both.each_ref().map(|solution| {
            self.program
                .lowered
                .pictures(&|var| Some(solution[var]), self.puzzle)
        });
        let [first, second] =
            pictures.map(|pictures| pictures.map_err(|fault| self.program.error(fault)));
        let mut first = first?;
        let mut second = second?;
        for (a, b) in first.iter_mut().zip(&mut second) {
            mark_differences(a, b);
        }
        Ok([first, second].map(|pictures| {
            pictures
                .iter()
                .map(Picture::to_string)
                .collect::<Vec<_>>()
                .join("\n")
        }))
    }

    /// The diagnosis for people, without a final line break.
    pub fn text(&self) -> Result<String, Error> {
        let program = self.program;
        let lines = match &self.finding {
            Finding::Plans(plans) => return plans.text(program),
            Finding::None(Conflict { rules, clues, .. })
                if rules.is_empty() && clues.is_empty() =>
            {
                let empty = program
                    .lowered
                    .variables()
                    .vars()
                    .filter(|&var| program.lowered.variables().domain(var).size() == 0);
                empty
                    .take(1)
                    .map(|var| {
                        format!(
                            "No solution: the domain of {} is empty.",
                            program.lowered.var_name(var)
                        )
                    })
                    .collect()
            }
            Finding::None(Conflict { rules, clues, .. }) => {
                let rule = |&rule: &usize| {
                    format!(
                        "  {}: the rule \"{}\"",
                        program
                            .lowered
                            .sources
                            .place(program.lowered.parts.rules[rule].span),
                        program.lowered.rule_label(rule)
                    )
                };
                let heading =
                    "No solution. These cannot all hold, though they can without any one of them:"
                        .to_owned();
                [heading]
                    .into_iter()
                    .chain(rules.iter().map(rule))
                    .chain(clues.iter().map(|&at| self.clue(at)))
                    .collect()
            }
            Finding::One(_) if self.clues.is_empty() => vec!["One solution.".to_owned()],
            Finding::One(spare) if spare.is_empty() => {
                vec!["One solution, and every clue is needed for that.".to_owned()]
            }
            Finding::One(spare) => {
                ["One solution. Any one of these clues could be dropped:".to_owned()]
                    .into_iter()
                    .chain(spare.iter().map(|&at| self.clue(at)))
                    .collect()
            }
            Finding::Several { both, var, settles } => {
                let [first, second] = self.marked(both)?;
                let differences = self.differences(both);
                let difference = |&var: &Var| {
                    format!(
                        "  {} or {}",
                        program.lowered.placed(var, both[0][var]),
                        program.lowered.value_of(var, both[1][var])
                    )
                };
                let mut lines = vec![format!(
                    "Several solutions. Here are two:\n\n{first}\n\n{second}\n\nThey differ in:"
                )];
                lines.extend(
                    differences
                        .iter()
                        .take(TUNING.most_differences_listed)
                        .map(difference),
                );
                let unlisted = differences
                    .len()
                    .saturating_sub(TUNING.most_differences_listed);
                if unlisted > 0 {
                    lines.push(format!("  and {unlisted} more"));
                }
                let effect = if *settles {
                    "would leave only the first"
                } else {
                    "would tell them apart, though others would remain"
                };
                lines.push(format!(
                    "The clue {} {effect}.",
                    program.lowered.placed(*var, both[0][*var])
                ));
                lines
            }
        };
        Ok(lines.join("\n"))
    }

    /// The diagnosis as one object, of the type `conflict`, `unique` or `ambiguous`; or for a move
    /// puzzle `solvable`, `unreachable` or `exhausted`.
    pub fn json(&self) -> Json {
        let program = self.program;
        let clues = |places: &[usize]| {
            places
                .iter()
                .map(|&at| program.fact_json(self.clues[at].0, self.clues[at].1))
                .collect::<Json>()
        };
        match &self.finding {
            Finding::Plans(plans) => plans.json(program),
            Finding::None(conflict) => json!({
                "type": "conflict",
                "rules": program.lowered.rule_labels(&conflict.rules),
                "clues": clues(&conflict.clues),
            }),
            Finding::One(spare) => json!({"type": "unique", "droppable": clues(spare)}),
            Finding::Several { both, var, .. } => {
                let solutions: Json = both
                    .iter()
                    .map(|solution| program.json(solution.values()))
                    .collect();
                let in_first = |var: Var| program.fact_json(var, both[0][var]);
                let differences: Json = self.differences(both).into_iter().map(in_first).collect();
                json!({
                    "type": "ambiguous",
                    "solutions": solutions,
                    "differences": differences,
                    "clue": in_first(*var),
                })
            }
        }
    }
}
