//! A compiled spec: its model, and what is needed to speak of the model in the spec's terms.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use bt_core::moves::MoveModel;
use bt_core::{Model, Var};
use bt_syntax::ast::{self, Measure, Name, Role, Span};
use miette::Severity;

use crate::array::Array;
use crate::check::names::Names;
use crate::codes::{Alphabet, Codes};
use crate::error::{Checked, Error, Fault, Report, Sources};
use crate::expand::statement::Expansion;
use crate::given::Given;
use crate::input::{CellCheck, Puzzle};
use crate::origins::{Origins, Source};
use crate::show::Show;
use crate::spec::{Setting, Settings, Spec};
use crate::value::Value;
use bt_render::line::LineLayout;

/// The variables of one declaration.
pub(crate) struct Family {
    pub name: Name,
    pub role: Role,
    /// Has their keys, unless there is one variable with none.
    pub array: Option<Arc<Array>>,
    pub vars: Vec<Var>,
}

/// A rule or a move.
pub(crate) struct Labelled {
    pub label: Option<Arc<str>>,
    pub span: Span,
}

pub(crate) struct Expectation {
    pub measure: Measure,
    /// In decimal digits.
    pub expected: String,
    pub settings: Vec<(String, Value)>,
    pub span: Span,
}

/// What the statements of a spec leave behind, besides the model.
#[derive(Default)]
pub(crate) struct Parts {
    pub families: Vec<Family>,
    /// By variable.
    pub alphabets: Vec<Arc<Alphabet>>,
    pub rules: Vec<Labelled>,
    pub moves: Vec<Labelled>,
    pub givens: Vec<Given>,
    pub clues: Vec<(Var, i64)>,
    pub shows: Vec<Show>,
    pub expectations: Vec<Expectation>,
    /// What `solve` asks, and whether sorted.
    pub aim: Option<(ast::Aim, bool)>,
    pub objective: Option<Span>,
    pub estimate: Option<Span>,
    /// What is accepted of the input, where the model may serve other puzzles.
    pub input_checks: Vec<CellCheck>,
}

/// What a program asks `bt-core` to search.
pub enum Problem {
    /// A spec of `var`s.
    Constraints(Model),
    /// A spec of `state` and moves.
    Moves(MoveModel),
}

/// What a spec's `solve` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aim {
    /// One solution or plan.
    First,
    /// Every one.
    All,
    /// Their number.
    Count,
    /// One with the best objective, or the least cost.
    Best,
}

/// A spec expanded for one set of parameters.
pub struct Program {
    pub(crate) problem: Problem,
    pub(crate) parts: Parts,
    pub(crate) codes: Codes,
    pub(crate) origins: Origins,
    pub(crate) names: Arc<Names>,
    pub(crate) sources: Sources,
    pub(crate) spec: Spec,
    pub(crate) settings: Settings,
    pub(crate) line_layout: OnceLock<LineLayout>,
    rule_warnings: Vec<Fault>,
}

impl Program {
    pub(crate) fn new(expansion: Expansion, names: Arc<Names>, spec: Spec) -> Self {
        let Expansion { evaluator, sources, settings, moves, parts, verdicts, .. } = expansion;
        let problem = if names.has_state {
            Problem::Moves(moves.build(evaluator.builder))
        } else {
            Problem::Constraints(evaluator.builder.build())
        };
        let rule_warnings = verdicts.into_iter().filter_map(|(span, (can_fail, always_fails))| {
            always_fails.or((!can_fail).then(|| Fault::new(span, "this rule is always true, so it rules nothing out")))
        });
        let (codes, sources, settings) = (evaluator.codes.into_owned(), sources.clone(), settings.clone());
        Self {
            problem,
            parts,
            codes,
            origins: evaluator.origins,
            names,
            sources,
            spec,
            settings,
            line_layout: OnceLock::new(),
            rule_warnings: rule_warnings.collect(),
        }
    }

    /// The model to search.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    pub(crate) fn variables(&self) -> &Model {
        match &self.problem {
            Problem::Constraints(model) => model,
            Problem::Moves(puzzle) => puzzle.position(),
        }
    }

    /// What the spec's `solve` asks for.
    pub fn aim(&self) -> Aim {
        match self.parts.aim.map_or(ast::Aim::First, |aim| aim.0) {
            ast::Aim::First => Aim::First,
            ast::Aim::All => Aim::All,
            ast::Aim::Count => Aim::Count,
            ast::Aim::Shortest | ast::Aim::Minimize | ast::Aim::Maximize => Aim::Best,
        }
    }

    /// Whether the spec's `solve` says `sorted`.
    pub fn is_sorted(&self) -> bool {
        self.parts.aim.is_some_and(|aim| aim.1)
    }

    /// The values that the spec's `given`s fix. Pass them to every question about the model.
    pub fn clues(&self) -> &[(Var, i64)] {
        &self.parts.clues
    }

    /// Whether the model serves `puzzle` too, as the input: the rules read only its shape, and that is the same.
    pub fn serves(&self, puzzle: &Puzzle) -> bool {
        // Pencil marks become rules.
        let is_like = |input: &Source| {
            let are_plain = !input.puzzle.has_pencil_marks() && !puzzle.has_pencil_marks();
            !self.names.is_read[input.slot]
                && are_plain
                && puzzle.shape().is_some()
                && input.puzzle.shape() == puzzle.shape()
        };
        self.input().is_some_and(is_like)
    }

    /// The first parameter that has a reader.
    pub(crate) fn input(&self) -> Option<&Source> {
        self.origins.sources.first()
    }

    /// A puzzle that the program serves, as the spec's `accept`s leave it.
    pub(crate) fn accepted<'a>(&self, puzzle: &'a Puzzle) -> Checked<Cow<'a, Puzzle>> {
        self.parts.input_checks.iter().try_fold(Cow::Borrowed(puzzle), |puzzle, check| check.apply(puzzle))
    }

    /// Replaces `clues` with those of a puzzle that the program [serves](Self::serves).
    pub fn read_clues(&self, puzzle: &Puzzle, clues: &mut Vec<(Var, i64)>) -> Result<(), Error> {
        if !self.serves(puzzle) {
            return Err(self.sources.error([Fault::new(None, "the spec must be compiled again for this puzzle")]));
        }
        clues.clear();
        let (refused, symbols) = (|fault| self.sources.error([fault]), self.settings.symbols.as_ref());
        let puzzle = self.accepted(puzzle).map_err(refused)?;
        for given in &self.parts.givens {
            given.read(Some(&puzzle), &self.origins, &self.parts.alphabets, symbols, clues).map_err(refused)?;
        }
        Ok(())
    }

    /// The label of a move, by its number in a plan.
    pub fn move_label(&self, number: usize) -> &str {
        self.parts.moves[number].label.as_deref().unwrap_or("")
    }

    /// What is allowed but probably a mistake.
    pub fn warnings(&self) -> Vec<Report> {
        let mut warnings = [&self.names.warnings[..], &self.rule_warnings].concat();
        if let Problem::Constraints(model) = &self.problem {
            let constrained = model.constrained_vars();
            let is_free = |family: &&Family| {
                !family.vars.is_empty() && family.vars.iter().all(|var| constrained.binary_search(var).is_err())
            };
            let free = |family: &Family| {
                Fault::new(family.name.span, format!("`{}` is in no rule, so it can take any value", family.name.text))
            };
            warnings.extend(self.parts.families.iter().filter(is_free).map(free));
        }
        warnings.sort_by_key(|warning| warning.0.span);
        warnings.into_iter().map(|warning| self.sources.report(warning, Severity::Warning)).collect()
    }

    pub(crate) fn visible_families(&self) -> impl Iterator<Item = &Family> {
        self.parts.families.iter().filter(|family| family.role != Role::Aux)
    }

    pub(crate) fn value_of(&self, var: Var, code: i64) -> Value {
        self.parts.alphabets[var.index()].decode(&self.codes, code)
    }

    /// The program under an `expect`'s settings.
    pub(crate) fn with_values(&self, values: &[(String, Value)]) -> Result<Self, Error> {
        let set =
            |settings: Settings, (name, value): &(String, Value)| settings.set(name, Setting::Value(value.clone()));
        self.spec.compile(&values.iter().fold(self.settings.clone(), set))
    }
}
