//! A spec expanded for one set of parameters: its model, and its clues.

use crate::genre::NamedGenre;
use std::borrow::Cow;
use std::sync::Arc;

use bt_core::moves::MoveModel;
use bt_core::{Control, Model, Var};
use bt_syntax::ast::Role;
use miette::Severity;

use crate::check::names::Names;
use crate::codes::Codes;
use crate::error::{Checked, Fault, Report, Sources};
use crate::expand::statement::Expansion;
use crate::given::Given;
use crate::input::Puzzle;
use crate::origins::{Origins, Source};
use crate::parts::{Family, Parts};
use crate::settings::Settings;
use crate::value::Value;

/// What a program asks `bt-core` to search.
pub enum Problem {
    /// A spec of `var`s.
    Constraints(Model),
    /// A spec of `state` and moves.
    Moves(MoveModel),
}

pub struct Lowered {
    pub problem: Problem,
    pub parts: Parts,
    pub sources: Sources,
    pub settings: Settings,
    pub(crate) codes: Codes,
    pub(crate) origins: Origins,
    pub(crate) names: Arc<Names>,
    pub(crate) genre: Option<NamedGenre>,
    /// The input's value after every `accept`.
    pub(crate) accepted_input: Value,
    /// By slot, if the settings keep them.
    pub(crate) values: Vec<Value>,
    rule_warnings: Vec<Fault>,
}

impl Lowered {
    pub(crate) fn new(expansion: Expansion, names: Arc<Names>, genre: Option<NamedGenre>) -> Self {
        let Expansion {
            evaluator,
            sources,
            settings,
            moves,
            parts,
            verdicts,
            ..
        } = expansion;
        let input = evaluator.origins.sources.first();
        let accepted_input = input.map_or(Value::list(Vec::new()), |input| {
            evaluator.slots[input.slot].clone()
        });
        let problem = if names.has_state {
            Problem::Moves(moves.build(evaluator.builder))
        } else {
            Problem::Constraints(evaluator.builder.build())
        };
        let mut rule_warnings = Vec::new();
        for (span, (can_fail, always_fails)) in verdicts {
            if let Some(fault) = always_fails {
                rule_warnings.push(fault);
            } else if !can_fail {
                rule_warnings.push(Fault::new(
                    span,
                    "this rule is always true, so it rules nothing out",
                ));
            }
        }
        Self {
            problem,
            parts,
            sources: sources.clone(),
            settings: settings.clone(),
            codes: evaluator.codes.into_owned(),
            origins: evaluator.origins,
            names,
            genre,
            accepted_input,
            values: if settings.keeps_values {
                evaluator.slots
            } else {
                Vec::new()
            },
            rule_warnings,
        }
    }

    pub fn control(&self) -> &Control {
        &self.settings.control
    }

    pub fn variables(&self) -> &Model {
        match &self.problem {
            Problem::Constraints(model) => model,
            Problem::Moves(puzzle) => puzzle.position(),
        }
    }

    pub fn visible_families(&self) -> impl Iterator<Item = &Family> {
        self.parts
            .families
            .iter()
            .filter(|family| family.role != Role::Aux)
    }

    pub fn value_of(&self, var: Var, code: i64) -> Value {
        self.parts.alphabets[var.index()].decode(&self.codes, code)
    }

    /// What a value of the objective stands for; `None` for having no value.
    pub fn objective_value(&self, number: i64) -> Option<Value> {
        match &self.parts.grouping {
            Some(grouping) => grouping.value(number, &self.codes),
            None => Some(Value::Int(number)),
        }
    }

    /// The first parameter that has a reader.
    pub(crate) fn input(&self) -> Option<&Source> {
        self.origins.sources.first()
    }

    /// A puzzle that the program serves, as the spec's `accept`s leave it.
    pub(crate) fn accepted<'a>(&self, puzzle: &'a Puzzle) -> Checked<Cow<'a, Puzzle>> {
        let mut puzzle = Cow::Borrowed(puzzle);
        for check in &self.parts.input_checks {
            puzzle = check.apply(puzzle)?;
        }
        Ok(puzzle)
    }

    /// The rows or lines of the input as the spec's `accept`s leave them; or those of an `other`
    /// puzzle that the program serves.
    pub fn accepted_rows(&self, other: Option<&Puzzle>) -> Vec<Vec<String>> {
        if let Some(other) = other {
            return self.accepted(other).unwrap_or(Cow::Borrowed(other)).rows();
        }
        let texts = |list: Value| {
            list.parts()
                .map(|cell| cell.to_string())
                .collect::<Vec<_>>()
        };
        match self.input().and_then(|input| input.puzzle.shape()) {
            Some((_, width)) => texts(self.accepted_input.clone())
                .chunks(width)
                .map(<[_]>::to_vec)
                .collect(),
            None => self.accepted_input.parts().map(texts).collect(),
        }
    }

    /// Whether the rules read the input's cells, and not just its shape.
    pub fn rules_read_input(&self) -> bool {
        self.input()
            .is_some_and(|input| self.names.is_read[input.slot])
    }

    /// Whether the model serves `puzzle` too, as the input.
    pub fn serves(&self, puzzle: &Puzzle) -> bool {
        let Some(input) = self.input() else {
            return false;
        };
        // Pencil marks and other parameters become rules.
        let is_plain = |puzzle: &Puzzle| !puzzle.has_pencil_marks() && puzzle.defines().is_empty();
        let are_plain = is_plain(&input.puzzle) && is_plain(puzzle);
        !self.rules_read_input()
            && are_plain
            && puzzle.shape().is_some()
            && input.puzzle.shape() == puzzle.shape()
    }

    /// A grid of the input's shape with other `cells`, if the input is a grid.
    pub fn input_with(&self, cells: &[String]) -> Option<Puzzle> {
        let (_, cols) = self.input()?.puzzle.shape()?;
        Some(Puzzle::of_cells(cols, cells.iter().map(String::as_str)))
    }

    /// Replaces `clues` with those of a puzzle that the model serves.
    pub fn read_clues(&self, puzzle: &Puzzle, clues: &mut Vec<(Var, i64)>) -> Checked<()> {
        if !self.serves(puzzle) {
            return Err(Fault::new(
                None,
                "the spec must be compiled again for this puzzle",
            ));
        }
        clues.clear();
        let puzzle = self.accepted(puzzle)?;
        for given in &self.parts.givens {
            self.read_given(given, Some(&puzzle), clues)?;
        }
        Ok(())
    }

    /// Adds the clues of one `given`, with `other` in place of the input if there is one.
    pub fn read_given(
        &self,
        given: &Given,
        other: Option<&Puzzle>,
        clues: &mut Vec<(Var, i64)>,
    ) -> Checked<()> {
        given.read(
            other,
            &self.origins,
            &self.parts.alphabets,
            self.settings.symbols.as_ref(),
            clues,
        )
    }

    /// A fault at one of the clues of `given`, with `other` in place of the input if there is one.
    pub fn clue_fault(
        &self,
        given: &Given,
        other: Option<&Puzzle>,
        cell: usize,
        message: &str,
    ) -> Fault {
        given.fault(other, &self.origins, cell, message)
    }

    /// The parameter with a reader that the clues of `given` come from, and whether it is the
    /// input.
    pub fn clue_param(&self, given: &Given) -> Option<(&str, bool)> {
        let copied = given
            .clues
            .items()
            .next()
            .and_then(|clue| self.origins.find(&clue));
        let worked_out = || {
            self.input()
                .filter(|_| self.names.clues_from_input.contains(&given.span))
        };
        let source = copied.map(|(source, _)| source).or_else(worked_out)?;
        Some((&source.name, self.input()?.slot == source.slot))
    }

    /// What is allowed but probably a mistake.
    pub fn warnings(&self) -> Vec<Report> {
        let mut warnings = [&self.names.warnings[..], &self.rule_warnings].concat();
        if let Problem::Constraints(model) = &self.problem {
            let constrained = model.constrained_vars();
            let is_free = |family: &&Family| {
                // A setter's `optional` need only be shown.
                family.role != Role::Optional
                    && !family.vars.is_empty()
                    && family
                        .vars
                        .iter()
                        .all(|var| constrained.binary_search(var).is_err())
            };
            let free = |family: &Family| {
                Fault::new(
                    family.name.span,
                    format!(
                        "`{}` is in no rule, so it can take any value",
                        family.name.text
                    ),
                )
            };
            warnings.extend(self.parts.families.iter().filter(is_free).map(free));
        }
        warnings.sort_by_key(|warning| warning.span);
        warnings
            .into_iter()
            .map(|warning| self.sources.report(warning, Severity::Warning))
            .collect()
    }
}
