//! Drawing solutions of a setter at random: whole, or again in one place.

use std::sync::Arc;

use bt_core::{Options, Solver, Strategy, Var};
use bt_lower::error::{Error, Fault};
use bt_lower::value::Value;
use bt_render::picture::Point;
use bt_syntax::ast::Role;
use rand::Rng;
use rand::seq::{IndexedRandom, IteratorRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use crate::generate::Symmetry;
use crate::program::Program;
use crate::tuning::TUNING;

/// The value of each of a setter's variables.
#[derive(Clone)]
pub(super) struct Draft(Vec<i64>);

impl Draft {
    pub fn switch(&mut self, optionals: &[Var], is_on: bool) {
        for var in optionals {
            self.0[var.index()] = is_on.into();
        }
    }
}

/// The first point in the key of a variable.
pub(super) fn place_of(program: &Program, var: Var) -> Option<Point> {
    fn first_point(value: &Value) -> Option<Point> {
        match *value {
            Value::Point(row, column) => Some((row, column)),
            Value::Tuple(_) => value.parts().find_map(|part| first_point(&part)),
            _ => None,
        }
    }
    first_point(&program.lowered.name_and_key(var).1?)
}

#[derive(Clone)]
pub(super) struct Drafts {
    program: Arc<Program>,
    solver: Solver,
    /// The `var`s, each with its place on the board if it has one.
    choices: Vec<(Var, Option<Point>)>,
    /// For each `optional` declaration, the sets of its variables that come and go together.
    pub orbits: Vec<Vec<Vec<Var>>>,
}

impl Drafts {
    pub fn new(
        program: Arc<Program>,
        symmetry: Symmetry,
        options: &Options,
    ) -> Result<Self, Error> {
        program.constraints("a setter")?;
        let mut choices = Vec::new();
        let mut orbits = Vec::new();
        for family in program.lowered.visible_families() {
            let vars = &family.vars;
            match &family.array {
                _ if family.role != Role::Optional => {
                    choices.extend(vars.iter().map(|&var| (var, place_of(&program, var))));
                }
                Some(array) => {
                    let own = |places: Vec<usize>| places.into_iter().map(|at| vars[at]).collect();
                    orbits.push(
                        symmetry
                            .orbits(&array.keys())
                            .into_iter()
                            .map(own)
                            .collect(),
                    );
                }
                None => orbits.push(vec![vars.clone()]),
            }
        }
        Ok(Self {
            solver: program.solver(options)?,
            program,
            choices,
            orbits,
        })
    }

    pub fn text(&self, draft: &Draft) -> Result<String, Error> {
        self.program.show(&draft.0, None)
    }

    fn optionals(&self) -> impl Iterator<Item = Var> {
        self.orbits.iter().flatten().flatten().copied()
    }

    /// Whether the setter's rules still hold, after some clues have gone.
    pub fn allows(&mut self, draft: &Draft) -> Result<bool, Error> {
        let vars = self
            .choices
            .iter()
            .map(|choice| choice.0)
            .chain(self.optionals());
        let clues: Vec<_> = vars.map(|var| (var, draft.0[var.index()])).collect();
        Ok(self.program.finished(self.solver.first(&clues))?.is_some())
    }

    /// What every draft keeps: each `optional` is on.
    fn fixed(&self) -> Vec<(Var, i64)> {
        let on = self.optionals().map(|var| (var, 1));
        on.chain(self.program.clues().iter().copied()).collect()
    }

    fn no_solution(&self) -> Error {
        let message = "the setter's rules have no solution to make a puzzle from";
        self.program
            .error(Fault::new(None, message).help("try another size"))
    }

    /// A random solution that keeps `clues`.
    fn draw(&mut self, clues: &[(Var, i64)], random: &mut ChaCha8Rng) -> Result<Draft, Error> {
        let found = self
            .program
            .finished(self.solver.random(clues, random.random()))?;
        found
            .map(|found| Draft(found.values().to_vec()))
            .ok_or_else(|| self.no_solution())
    }

    /// Where the setter takes clause learning, a random solution takes dozens of long searches. One
    /// search with a few choices pinned to random values then has to do.
    fn start(&mut self, random: &mut ChaCha8Rng) -> Result<Draft, Error> {
        let fixed = self.fixed();
        let mut pins = Vec::new();
        for &(var, _) in self.choices.choose_multiple(random, TUNING.pinned_choices) {
            let domain = self.program.lowered.variables().domain(var);
            let value = domain
                .values()
                .take(TUNING.most_pinned_values)
                .choose(random);
            pins.extend(value.map(|value| (var, value)));
        }
        loop {
            let outcome = self.solver.first(&[&fixed[..], &pins].concat());
            let was_hard = outcome.stats.strategy == Strategy::Learn.name();
            match self.program.finished(outcome)? {
                Some(found) if was_hard => return Ok(Draft(found.values().to_vec())),
                Some(_) => return self.draw(&fixed, random),
                None if pins.is_empty() => return Err(self.no_solution()),
                None => pins.truncate(pins.len() / 2),
            }
        }
    }

    /// One search leaves traces of the order that it went in. Drawing each place again in turn,
    /// which is block Gibbs sampling, wears those away.
    pub fn random(&mut self, random: &mut ChaCha8Rng) -> Result<Draft, Error> {
        let mut draft = self.start(random)?;
        let mut places: Vec<_> = self.choices.iter().filter_map(|choice| choice.1).collect();
        places.sort_unstable();
        places.dedup();
        places.shuffle(random);
        for place in places {
            draft = self.redrawn(&draft, Some(place), random)?;
        }
        Ok(draft)
    }

    /// `draft` with the choices near `centre` made again; or near any place, if there is none.
    pub fn redrawn(
        &mut self,
        draft: &Draft,
        centre: Option<Point>,
        random: &mut ChaCha8Rng,
    ) -> Result<Draft, Error> {
        let side = random.random_range(TUNING.window_sides);
        let mut reach = |middle: i64| {
            let first = middle.saturating_sub(random.random_range(0..side));
            first..first.saturating_add(side)
        };
        let window = centre.map(|(row, column)| (reach(row), reach(column)));
        let mut kept = self.fixed();
        for &(var, place) in &self.choices {
            let is_free = match (&window, place) {
                (Some((rows, columns)), Some((row, column))) => {
                    rows.contains(&row) && columns.contains(&column)
                }
                _ => random.random_ratio(1, TUNING.unplaced_freed_one_in),
            };
            if !is_free {
                kept.push((var, draft.0[var.index()]));
            }
        }
        self.draw(&kept, random)
    }
}
