//! From a model to a plan: a state for each expression, an order of the variables, and the steps.

use std::borrow::Cow;

use hashbrown::HashMap;
use num_bigint::BigUint;

use super::narrow::Narrowed;
use super::pairs::Pairs;
use super::reader::{Reader, Scope};
use crate::constraints::linear::PartialSum;
use crate::control::Control;
use crate::decision::Decision;
use crate::expr::Expr;
use crate::frontier::order::{Hypergraph, Order, information};
use crate::frontier::plan::Plan;
use crate::frontier::planner::Planner;
use crate::frontier::state::{CountingState, Known};
use crate::frontier::{Input, Slot};
use crate::model::{Claim, Model, Node, Objective};
use crate::presolve::structure::recover_distinct;
use crate::presolve::symmetry::orbits::divided;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Question {
    Count,
    /// A count for each value of the objective.
    CountByObjective,
    /// A solution, each as likely as any other.
    Sample,
    Optimum,
}

pub(super) struct Compiled {
    pub plan: Plan,
    /// By step: whether its variable is an `aux` that must not add to a count.
    pub is_hidden: Vec<bool>,
    /// Where the last states have the objective, if that is asked for.
    pub output: Option<Input>,
    /// How many solutions each of its own stands for.
    pub factor: BigUint,
    /// About the most bits that a state must tell apart.
    pub widest_bits: u32,
    /// The narrowed copy, its variable of each step, and the original variables in its terms.
    model: Model,
    order: Vec<usize>,
    images: Vec<Expr>,
}

impl Compiled {
    /// `None` if the model does not suit frontier search, or after a stop.
    pub fn new(
        model: &Model,
        decisions: &[Decision],
        question: Question,
        control: &Control,
    ) -> Option<Self> {
        let keeps_objective = matches!(question, Question::CountByObjective | Question::Optimum);
        let recovered = recover_distinct(model, control.tuning.frontier.smallest_distinct, control);
        let mut model = recovered.map_or(Cow::Borrowed(model), Cow::Owned);
        let mut factor = BigUint::from(1u8);
        if question == Question::Count && decisions.is_empty() {
            for _ in 0..control.tuning.frontier.symmetry_rounds {
                let Some((smaller, times)) = divided(&model, control) else {
                    break;
                };
                model = Cow::Owned(smaller);
                factor *= times;
            }
        }
        let Narrowed {
            builder,
            images,
            mut groups,
        } = Narrowed::new(&model, decisions, keeps_objective, control)?;
        let objective = builder.model.objective.filter(|_| keeps_objective);
        let claims: Vec<_> = builder
            .model
            .conjuncts()
            .iter()
            .map(|conjunct| conjunct.claim())
            .collect();
        let roots: Vec<_> = claims
            .iter()
            .map(|claim| claim.0)
            .chain(objective.map(|goal| goal.value))
            .collect();
        let mut compiler = Compiler {
            reader: Reader::new(builder, &roots),
            control,
            question,
            leaf_claims: Vec::new(),
            pairs: Pairs::default(),
            tracked: Vec::new(),
            variables_of: HashMap::new(),
        };
        let declared = compiler.reader.model().variables.len();
        for claim in claims {
            compiler.require(claim)?;
        }
        if let Some(objective) = objective {
            compiler.ask_for(objective)?;
        }
        let reader = &compiler.reader;
        let variables = &reader.model().variables;
        let is_hidden = |var: usize| variables[var].is_aux && question != Question::Optimum;
        let mut is_needed: Vec<_> = (0..declared)
            .map(|var| !is_hidden(var) || reader.readers[var] > 0)
            .collect();
        for &var in &reader.taken_over {
            is_needed[var] = false;
        }
        for group in &mut groups {
            group.retain(|&var| is_needed[var]);
        }
        groups.retain(|group| !group.is_empty());
        groups.extend((declared..variables.len()).map(|var| vec![var]));
        let Order {
            vertices,
            widest_bits,
            ..
        } = compiler.order(&groups)?;
        let order: Vec<_> = vertices
            .iter()
            .flat_map(|&group| &groups[group])
            .copied()
            .collect();
        let is_hidden = order.iter().map(|&var| is_hidden(var)).collect();
        let output = objective
            .filter(|_| question == Question::CountByObjective)
            .map(|goal| goal.value);
        let (plan, output) = compiler.plan(&order, output)?;
        Some(Self {
            plan,
            is_hidden,
            output,
            factor,
            widest_bits,
            model: compiler.reader.builder.build(),
            order,
            images,
        })
    }

    /// Whether each original variable is fixed, or has a step of its own.
    pub fn keeps_variables(&self) -> bool {
        self.images
            .iter()
            .all(|&image| matches!(self.model.node(image), Node::Const(_) | Node::Var(_)))
    }

    /// The original variable of `step`, if it has one, and its values.
    pub fn variable_of(&self, step: usize) -> Option<(usize, Vec<i64>)> {
        let variable = &self.model.variables[self.order[step]];
        let original = self
            .images
            .iter()
            .position(|&image| image == variable.var.expr())?;
        Some((original, variable.domain.values().collect()))
    }

    /// The original variables that have one value left.
    pub fn fixed(&self) -> impl Iterator<Item = (usize, i64)> {
        let images = self.images.iter().enumerate();
        images.filter_map(|(var, &image)| Some((var, self.model.as_constant(image)?)))
    }

    /// The values of the original variables, from the number of each step's value.
    pub fn decode(&self, choices: &[usize]) -> Vec<i64> {
        let mut numbers = vec![0; self.model.variables.len()];
        for (&var, &choice) in self.order.iter().zip(choices) {
            numbers[var] = choice;
        }
        let values = self.model.evaluate(&self.images, |var| {
            self.model.domain(var).values().nth(numbers[var.index()])
        });
        values.into_iter().flatten().collect()
    }
}

/// An expression over several variables.
struct Tracked {
    expr: Expr,
    state: CountingState,
    /// The value that it must have, if it is a rule.
    required: Option<bool>,
}

struct Compiler<'a> {
    reader: Reader,
    control: &'a Control,
    question: Question,
    leaf_claims: Vec<Claim>,
    pairs: Pairs,
    /// Operands first.
    tracked: Vec<Tracked>,
    /// For each expression whose value is tracked, ascending.
    variables_of: HashMap<Expr, Vec<usize>>,
}

impl Compiler<'_> {
    fn may_go_on(&self) -> Option<()> {
        self.control
            .running()
            .filter(|()| self.reader.entries <= self.control.tuning.frontier.most_table_entries)
    }

    fn state_of(&mut self, expr: Expr) -> Option<CountingState> {
        self.may_go_on()?;
        let node = self.reader.model().node(expr).clone();
        node.counting_state(self.reader.builder.bounds(expr), &mut self.reader)
    }

    fn require(&mut self, (expr, holds): Claim) -> Option<()> {
        match self.reader.scope(expr) {
            Scope::None | Scope::One(_) => self.leaf_claims.push((expr, holds)),
            Scope::Two(a, b)
                if self.reader.size(a).max(self.reader.size(b)) <= Pairs::MOST_VALUES =>
            {
                self.pairs.add(self.reader.clashes((expr, holds), a, b));
            }
            Scope::Many if let Some(pairs) = self.reader.split((expr, holds), self.control) => {
                for clashes in pairs {
                    self.pairs.add(clashes);
                }
            }
            Scope::Two(..) | Scope::Many => {
                let node = self.reader.model().node(expr).clone();
                let (state, holds) = match node.counting_state_of_claim(holds, &mut self.reader) {
                    Some(state) => (state, true),
                    None => {
                        self.reader.may_take_over = holds
                            && matches!(
                                self.question,
                                Question::Count | Question::CountByObjective
                            );
                        (self.state_of(expr)?, holds)
                    }
                };
                self.reader.may_take_over = false;
                self.track(&state.operands)?;
                self.tracked.push(Tracked {
                    expr,
                    state,
                    required: Some(holds),
                });
            }
        }
        self.may_go_on()
    }

    fn ask_for(&mut self, objective: Objective) -> Option<()> {
        if self.question == Question::CountByObjective {
            return self.track(&[objective.value]);
        }
        let state = PartialSum::of(objective.value, &mut self.reader)?.cost(objective.maximize);
        self.track(&state.operands)?;
        // It has no value of its own, so it passes for a rule that holds.
        self.tracked.push(Tracked {
            expr: Expr::TRUE,
            state,
            required: Some(true),
        });
        Some(())
    }

    /// Tracks the values of `roots`, and of all that they are made of.
    fn track(&mut self, roots: &[Expr]) -> Option<()> {
        let mut pending: Vec<_> = roots.iter().rev().map(|&root| (root, None)).collect();
        while let Some((expr, state)) = pending.pop() {
            if let Some(state) = state {
                let state: CountingState = state;
                let variables = self.variables_in(state.operands.iter().copied());
                self.reader.entries += variables.len();
                self.variables_of.insert(expr, variables);
                self.tracked.push(Tracked {
                    expr,
                    state,
                    required: None,
                });
            } else if !self.reader.scope(expr).is_leaf() && !self.variables_of.contains_key(&expr) {
                let state = self.state_of(expr)?;
                let operands = state.operands.clone();
                pending.push((expr, Some(state)));
                pending.extend(operands.into_iter().rev().map(|operand| (operand, None)));
            }
        }
        Some(())
    }

    fn variables_in(&self, exprs: impl Iterator<Item = Expr>) -> Vec<usize> {
        let mut variables = Vec::new();
        for expr in exprs {
            match self.reader.scope(expr) {
                Scope::None => {}
                Scope::One(var) => variables.push(var),
                Scope::Two(..) | Scope::Many => variables.extend(&self.variables_of[&expr]),
            }
        }
        variables.sort_unstable();
        variables.dedup();
        variables
    }

    /// An order of `groups`.
    fn order(&self, groups: &[Vec<usize>]) -> Option<Order> {
        let tuning = &self.control.tuning.frontier;
        let size = |var| information(self.reader.size(var) as u128);
        let mut group_of = vec![0; self.reader.model().variables.len()];
        for (number, group) in groups.iter().enumerate() {
            for &var in group {
                group_of[var] = number;
            }
        }
        let pair =
            |((a, b), states): ((usize, usize), _)| (vec![a.min(b), a.max(b)], information(states));
        let mut nets: Vec<_> = self.pairs.ties().map(pair).collect();
        let mut room = tuning.most_table_entries;
        for Tracked { state, .. } in &self.tracked {
            for tie in &state.ties {
                let variables =
                    self.variables_in(tie.operands.iter().map(|&place| state.operands[place]));
                room = room.checked_sub(variables.len())?;
                nets.push((variables, information(tie.states)));
            }
        }
        for (members, _) in &mut nets {
            for member in members.iter_mut() {
                *member = group_of[*member];
            }
            members.dedup();
        }
        let sizes = groups
            .iter()
            .map(|group| group.iter().map(|&var| size(var)).sum())
            .collect();
        Hypergraph::new(sizes, nets, self.control).best_order()
    }

    /// The plan, and where it leaves `output`.
    fn plan(&mut self, order: &[usize], output: Option<Expr>) -> Option<(Plan, Option<Input>)> {
        let sizes: Vec<_> = (0..self.reader.model().variables.len())
            .map(|var| self.reader.size(var))
            .collect();
        let mut steps = vec![0; sizes.len()];
        for (step, &var) in order.iter().enumerate() {
            steps[var] = step;
        }
        let mut planner = Planner::new(order.iter().map(|&var| sizes[var]).collect());
        std::mem::take(&mut self.pairs).plan(&steps, &sizes, &mut planner);
        let mut places = Places {
            planner,
            steps,
            known: HashMap::new(),
        };
        for &(leaf, holds) in &self.leaf_claims {
            let Known { input, step } = places.of(leaf, &mut self.reader);
            places.planner.begin_owner();
            places.planner.filter(step.unwrap_or(0), move |row| {
                (row.value(input) != 0) == holds
            });
        }
        for Tracked {
            expr,
            state,
            required,
        } in &self.tracked
        {
            self.may_go_on()?;
            let operands: Vec<_> = state
                .operands
                .iter()
                .map(|&operand| places.of(operand, &mut self.reader))
                .collect();
            let known = state.plan(
                &mut places.planner,
                &operands,
                self.reader.builder.bounds(*expr),
                *required,
            );
            if required.is_none() {
                places.known.insert(*expr, known);
            }
        }
        let output = output.map(|expr| places.of(expr, &mut self.reader).input);
        if let Some(input) = output {
            places.planner.keep(input.slot, order.len());
        }
        Some((
            places.planner.finish(&self.control.tuning.frontier)?,
            output,
        ))
    }
}

/// Where the value of each expression is.
struct Places {
    planner: Planner,
    /// By variable.
    steps: Vec<usize>,
    known: HashMap<Expr, Known>,
}

impl Places {
    /// An expression that has no place yet is a leaf.
    fn of(&mut self, expr: Expr, reader: &mut Reader) -> Known {
        *self
            .known
            .entry(expr)
            .or_insert_with(|| match (reader.scope(expr), reader.table(expr)) {
                (Scope::One(var), table) if table.iter().any(|&value| value != table[0]) => {
                    self.planner.begin_owner();
                    let step = self.steps[var];
                    Known {
                        input: self.planner.tabulate(step, table),
                        step: Some(step),
                    }
                }
                (_, table) => Known {
                    input: Input {
                        slot: Slot::NOTHING,
                        low: table[0],
                    },
                    step: None,
                },
            })
    }
}
