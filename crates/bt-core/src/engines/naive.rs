//! The `naive` engine: chronological backtracking, on the public [`Backtrack`] trait.
//!
//! Variables go as declared and values in order, and each rule is checked against what is assigned.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::sink::Sink;
use super::{Engine, EngineInfo, FailureWeights, Mode, Pause};
use crate::backtrack::{Backtrack, Event, Search};
use crate::constraints::all_different::AllDifferent;
use crate::constraints::evaluate::Evaluator;
use crate::control::Control;
use crate::decision::{Decision, Relation};
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::{Conjunct, Model};
use crate::trace_step::{Action, Choice, Obstacle, Step, Watch};

/// An expression, with the variables that it needs.
struct Formula {
    steps: Vec<Expr>,
    vars: Vec<usize>,
}

impl Formula {
    fn new(model: &Model, expr: Expr) -> Self {
        let steps = model.topological_order([expr]);
        Self {
            vars: model
                .vars_among(&steps)
                .iter()
                .map(|var| var.index())
                .collect(),
            steps,
        }
    }
}

enum Check {
    /// Checked once all its variables have values.
    Whole(Formula, bool),
    /// Checked on the items that have values.
    Distinct(Vec<Formula>, AllDifferent),
}

struct Rules {
    model: Arc<Model>,
    checks: Vec<Check>,
    /// The rule of each check.
    numbers: Vec<usize>,
    /// For each variable, the checks that read it.
    readers: Vec<Vec<usize>>,
}

impl Rules {
    /// After a stop, some are left out.
    fn new(model: Arc<Model>, control: &Control) -> Self {
        let mut readers = vec![Vec::new(); model.variables.len()];
        let check = |(number, conjunct): (usize, Conjunct)| {
            let whole = Formula::new(&model, conjunct.expr);
            for &var in &whole.vars {
                readers[var].push(number);
            }
            if conjunct.holds
                && let Some((items, except)) = model.node(conjunct.expr).as_all_different()
            {
                let items = items
                    .iter()
                    .map(|&item| Formula::new(&model, item))
                    .collect();
                return Check::Distinct(items, AllDifferent { except });
            }
            Check::Whole(whole, conjunct.holds)
        };
        let conjuncts = model.conjuncts();
        let checks = conjuncts
            .iter()
            .copied()
            .enumerate()
            .take_while(|_| control.stopped().is_none())
            .map(check)
            .collect();
        Self {
            numbers: conjuncts.iter().map(|conjunct| conjunct.rule).collect(),
            model,
            checks,
            readers,
        }
    }
}

/// A partial assignment.
struct Board {
    rules: Arc<Rules>,
    evaluator: Evaluator,
    domains: Vec<Domain>,
    /// The variables without a clue: `var`s, then helpers.
    blanks: Vec<usize>,
    filled: usize,
    values: Vec<i64>,
    is_set: Vec<bool>,
    clues_agree: bool,
    /// The rule that was checked last.
    checked: Option<usize>,
}

impl Board {
    fn new(rules: Arc<Rules>, decisions: &[Decision]) -> Self {
        let variables = &rules.model.variables;
        let mut domains = rules.model.domains();
        let mut values = vec![0; variables.len()];
        let mut is_set = vec![false; variables.len()];
        for decision in decisions {
            let var = decision.var as usize;
            decision.restrict(&mut domains);
            if decision.relation == Relation::Is {
                values[var] = decision.value;
                is_set[var] = true;
            }
        }
        let mut blanks: Vec<_> = (0..variables.len()).filter(|&var| !is_set[var]).collect();
        blanks.sort_by_key(|&var| variables[var].is_aux);
        let evaluator = Evaluator::new(&rules.model);
        let mut board = Self {
            evaluator,
            domains,
            blanks,
            filled: 0,
            values,
            is_set,
            clues_agree: false,
            checked: None,
            rules,
        };
        board.clues_agree = board.domains.iter().all(|domain| domain.size() > 0)
            && (0..board.rules.checks.len()).all(|check| board.passes(check));
        board
    }

    /// How many of the blanks are `var`s.
    fn deciding(&self) -> usize {
        self.blanks
            .partition_point(|&var| !self.rules.model.variables[var].is_aux)
    }

    fn passes(&mut self, check: usize) -> bool {
        self.checked = Some(self.rules.numbers[check]);
        let mut value = |formula: &Formula| {
            let is_known = formula.vars.iter().rev().all(|&var| self.is_set[var]);
            is_known.then(|| {
                self.evaluator
                    .run(&self.rules.model, &formula.steps, &self.values)
            })
        };
        match &self.rules.checks[check] {
            Check::Whole(formula, holds) => {
                value(formula).is_none_or(|value| (value != 0) == *holds)
            }
            Check::Distinct(items, rule) => rule.allows(items.iter().filter_map(value)),
        }
    }
}

impl Backtrack for Board {
    type Move = i64;
    type Candidates = Box<dyn Iterator<Item = i64> + Send + Sync>;
    type Solution = ();

    fn solution(&self) -> Option<()> {
        (self.clues_agree && self.filled == self.blanks.len()).then_some(())
    }

    fn candidates(&mut self) -> Self::Candidates {
        if !self.clues_agree {
            return Box::new(std::iter::empty());
        }
        let var = self.blanks[self.filled];
        let domain = self.domains[var].clone();
        match self.rules.model.variables[var].order.clone() {
            Some(order) => Box::new(
                (0..order.len())
                    .map(move |at| order[at])
                    .filter(move |&v| domain.contains(v)),
            ),
            None => {
                let least = domain.at_least(i64::MIN);
                Box::new(std::iter::successors(least, move |value| {
                    domain.at_least(value.checked_add(1)?)
                }))
            }
        }
    }

    fn make(&mut self, &value: &i64) -> bool {
        let var = self.blanks[self.filled];
        self.filled += 1;
        self.values[var] = value;
        self.is_set[var] = true;
        (0..self.rules.readers[var].len())
            .all(|reader| self.passes(self.rules.readers[var][reader]))
    }

    fn unmake(&mut self, _: &i64) {
        self.filled -= 1;
        self.is_set[self.blanks[self.filled]] = false;
    }
}

pub(crate) struct Naive {
    rules: Arc<Rules>,
    mode: Mode,
    search: Option<Search<Board>>,
    nodes_taken: u64,
}

impl Naive {
    pub fn new(model: Arc<Model>, mode: Mode, control: &Control) -> Self {
        Self {
            rules: Arc::new(Rules::new(model, control)),
            mode,
            search: None,
            nodes_taken: 0,
        }
    }
}

impl Engine for Naive {
    fn info(&self) -> EngineInfo {
        EngineInfo {
            name: "naive",
            slices_per_run: 1,
            has_cheap_nodes: false,
            can_shuffle: false,
            can_cut_any_order: false,
        }
    }

    fn start(&mut self, decisions: &[Decision], _: &FailureWeights) {
        self.search = Some(Search::new(Board::new(self.rules.clone(), decisions)));
        self.nodes_taken = 0;
    }

    fn run(&mut self, budget: u64, sink: &mut Sink<'_>) -> Pause {
        let Some(search) = &mut self.search else {
            return Pause::Finished;
        };
        let variables = &self.rules.model.variables;
        let step_cost = 16 + (self.rules.model.nodes.len() / (variables.len() + 1)) as u64;
        for _ in 0..=budget / step_cost {
            match search.step() {
                ControlFlow::Continue(()) => {}
                ControlFlow::Break(None) => return Pause::Finished,
                ControlFlow::Break(Some(())) => {
                    if self.mode != Mode::Improving {
                        search.abandon_below(search.problem().deciding());
                    }
                    if !sink.take(&search.problem().values) {
                        return Pause::Sink;
                    }
                }
            }
        }
        Pause::Budget
    }

    fn take_nodes(&mut self) -> u64 {
        let nodes = self.search.as_ref().map_or(0, Search::nodes);
        nodes - std::mem::replace(&mut self.nodes_taken, nodes)
    }

    fn fork(&self) -> Box<dyn Engine> {
        Box::new(Self {
            rules: self.rules.clone(),
            mode: self.mode,
            search: None,
            nodes_taken: 0,
        })
    }
}

/// Tells `watch` each step of the search.
pub(crate) fn trace(
    model: Arc<Model>,
    decisions: &[Decision],
    mode: Mode,
    control: &Control,
    watch: Watch,
) -> ControlFlow<()> {
    let board = Board::new(Arc::new(Rules::new(model.clone(), control)), decisions);
    let mut tell = |board: &Board, action, depth| {
        let values: Vec<_> = board
            .values
            .iter()
            .zip(&board.is_set)
            .map(|(&value, is_set)| is_set.then_some(value))
            .collect();
        watch(&Step {
            action,
            depth,
            ruled_out: &[],
            values: &values,
        })
    };
    // A clue outside its domain stands for nothing that could be shown.
    let is_showable = board.domains.iter().all(|domain| domain.size() > 0);
    let blank = Board::new(board.rules.clone(), &[]);
    tell(if is_showable { &board } else { &blank }, Action::Start, 0)?;
    if !board.clues_agree {
        return tell(
            if is_showable { &board } else { &blank },
            Action::Fail(board.checked.map_or(Obstacle::Domain, Obstacle::Rule)),
            0,
        );
    }
    let deciding = if mode == Mode::Improving {
        usize::MAX
    } else {
        board.deciding()
    };
    let mut search = Search::observed(board, |board: &Board, event: Event<i64>| {
        let depth = board.filled + usize::from(matches!(event, Event::Unchose(_)));
        let choice = |&value: &i64| {
            Choice::Value(
                model.variables[board.blanks[depth - 1]].var,
                Relation::Is,
                value,
            )
        };
        tell(
            board,
            Action::of(event, choice, board.checked.map(Obstacle::Rule)),
            depth,
        )
    });
    while search.next().is_some() {
        search.abandon_below(deciding);
    }
    if search.is_stopped() {
        ControlFlow::Break(())
    } else {
        ControlFlow::Continue(())
    }
}
