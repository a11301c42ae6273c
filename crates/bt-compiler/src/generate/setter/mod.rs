//! Inventing whole puzzles with a setter: a second spec, whose solutions show the texts of puzzles.
//!
//! A random solution of the setter is a draft. While its puzzle has several solutions, the draft is
//! drawn again near a place where they differ, which is large neighbourhood search. Then its
//! `optional` clues are taken away while one solution is left.

mod composed;
mod drafts;
mod repair;

use bt_core::{Options, Solver, Var};
use bt_lower::error::Error;
use bt_lower::load::Included;
use bt_lower::settings::Settings;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use std::sync::Arc;

pub use self::composed::Composed;
use self::drafts::{Draft, Drafts};
use super::nearest::{Attempt, Nearest};
use super::thinning::stream;
use super::{GenerateOptions, Symmetry};
use crate::program::Program;
use crate::spec::Spec;
use crate::tuning::TUNING;

/// A spec with the setter that it names, from [`Spec::setter`].
#[derive(Clone)]
pub struct Setter {
    rules: Spec,
    own: Spec,
}

/// Makes whole puzzles, from [`Setter::composer`]. Clone it for each thread.
#[derive(Clone)]
pub struct Composer {
    rules: Spec,
    settings: Settings,
    asked: GenerateOptions,
    options: Options,
    drafts: Drafts,
}

impl Spec {
    /// Loads the spec that its `setter` statement names, if it has one. `find` is as for
    /// [`Self::load`].
    pub fn setter(
        &self,
        find: impl FnMut(&str, &str) -> Result<Included, String>,
    ) -> Result<Option<Setter>, Error> {
        Ok(self.0.load_setter(find)?.map(|own| Setter {
            rules: self.clone(),
            own: Self(own),
        }))
    }
}

impl Setter {
    /// Whether `settings` give a part of the puzzle, by a parameter that only the rules have.
    pub fn is_overruled(&self, settings: &Settings) -> bool {
        let mut names = settings.names();
        names.any(|name| self.rules.0.has_param(name) && !self.own.0.has_param(name))
    }

    /// The setter's own settings. It gets the size and the symmetry as parameters.
    fn own_settings(
        &self,
        settings: &Settings,
        size: Option<(usize, usize)>,
        symmetry: Symmetry,
    ) -> Result<Settings, Error> {
        let has = |name: &str| self.own.0.has_param(name);
        let refuse = |message, help| Err(self.rules.0.setter_error(message, help));
        let mut own = settings
            .clone()
            .only(|name| has(name) || !self.rules.0.has_param(name));
        match size {
            None => {}
            Some((height, width)) if has("height") && has("width") => {
                own = own
                    .define("height", &height.to_string())
                    .define("width", &width.to_string());
            }
            Some((height, width)) if has("size") && height == width => {
                own = own.define("size", &height.to_string());
            }
            Some(_) if has("size") => return refuse("this spec's puzzles are square", None),
            Some(_) => {
                let help = "give it a parameter `size`, or two called `height` and `width`";
                return refuse("this setter makes puzzles of one size", Some(help));
            }
        }
        match symmetry {
            Symmetry::None => Ok(own),
            _ if !has("symmetry") => refuse(
                "this setter makes no symmetric puzzles",
                Some("one that does has a parameter `symmetry`"),
            ),
            Symmetry::Rotate => Ok(own.define("symmetry", "\"rotate\"")),
            Symmetry::Mirror => Ok(own.define("symmetry", "\"mirror\"")),
        }
    }

    /// A maker of puzzles of `size`, as rows and columns. Each parameter in `settings` goes to
    /// whichever of the two specs has it.
    pub fn composer(
        &self,
        settings: &Settings,
        size: Option<(usize, usize)>,
        asked: GenerateOptions,
        options: Options,
    ) -> Result<Composer, Error> {
        self.rules.0.param_reader(None)?;
        let options = options.sorted(false);
        let program = self
            .own
            .compile(&self.own_settings(settings, size, asked.symmetry)?)?;
        let drafts = Drafts::new(Arc::new(program), asked.symmetry, &options)?;
        if asked.clues.is_some() && drafts.orbits.is_empty() {
            let message = "this setter has no `optional` clues, so their number cannot be chosen";
            return Err(self.rules.0.setter_error(message, None));
        }
        Ok(Composer {
            rules: self.rules.clone(),
            settings: settings.clone().only(|name| self.rules.0.has_param(name)),
            asked,
            options,
            drafts,
        })
    }
}

impl Composer {
    /// Puzzle `number` of `seed`, which is the same on every machine. If what was asked is out of
    /// reach, it is the nearest found.
    pub fn generate(&mut self, seed: u64, number: u64) -> Result<Composed, Error> {
        let mut random = stream(seed, number);
        let mut nearest = Nearest::new();
        for attempt in 0..TUNING.setter_attempts {
            let may_ease = attempt >= TUNING.minimal_setter_attempts && self.asked.clues.is_none();
            if nearest.settles_on(self.attempt(&mut random, may_ease))? {
                break;
            }
        }
        nearest.puzzle().ok_or_else(|| {
            self.rules.0.setter_error(
                "every puzzle that this setter was tried on has several solutions, or a blank one",
                Some("try another size, or let the setter give more clues"),
            )
        })
    }

    /// Compiles the rules for `text`, just as for a user's file.
    fn compile(&self, text: &str) -> Result<(Program, Solver), Error> {
        let mut puzzles = self
            .rules
            .puzzles(None, "the setter's puzzle", text.as_bytes())?;
        let (Some(puzzle), None) = (puzzles.next().transpose()?, puzzles.next()) else {
            let message = "the text that the setter shows is taken for several puzzles";
            return Err(self.rules.0.setter_error(message, Some(text)));
        };
        let program = self.rules.compile(&self.settings.clone().input(puzzle))?;
        program.constraints("generating")?;
        let solver = program.solver(&self.options)?;
        Ok((program, solver))
    }

    fn is_unique(&self, text: &str) -> Result<bool, Error> {
        let (program, mut solver) = self.compile(text)?;
        Ok(program.finished(solver.count(program.clues(), Some(2)))? == 1u8.into())
    }

    fn composed(&self, draft: &Draft) -> Result<Composed, Error> {
        let text = self.drafts.text(draft)?;
        let (program, mut solver) = self.compile(&text)?;
        let solution = program.finished(solver.first(program.clues()))?;
        let solution = solution.ok_or_else(|| self.unsolvable(&text))?;
        program.check_solution(&solution, program.clues())?;
        Ok(Composed {
            solution,
            program,
            text,
            shortfall: None,
        })
    }

    fn unsolvable(&self, text: &str) -> Error {
        let help =
            format!("a setter's rules must make sure that there is one. The puzzle is:\n{text}");
        let message = "the setter has shown a puzzle that has no solution";
        self.rules.0.setter_error(message, Some(&help))
    }

    /// One puzzle, unless its draft could not be repaired or its answer is blank.
    fn attempt(&mut self, random: &mut ChaCha8Rng, may_ease: bool) -> Attempt<Composed> {
        let draft = self.drafts.random(random)?;
        let Some(mut draft) = self.repair(draft, random)? else {
            return Ok(None);
        };
        let (count, mut gone) = self.thin(&mut draft, random)?;
        let mut made = self.composed(&draft)?;
        if made.has_blank_answer() {
            return Ok(None);
        }
        let hardest_of =
            |made: &Composed| self.asked.hardest_of(&made.program, made.program.clues());
        let mut hardest = hardest_of(&made)?;
        while may_ease && hardest > self.asked.hardest_allowed() && !gone.is_empty() {
            let back = gone.len().div_ceil(TUNING.easing_steps);
            for orbit in gone.split_off(gone.len() - back) {
                draft.switch(&orbit, true);
            }
            made = self.composed(&draft)?;
            hardest = hardest_of(&made)?;
        }
        let (distance, shortfall) = self.asked.shortfall(hardest, count);
        made.shortfall = shortfall;
        Ok(Some((distance, made)))
    }

    /// Takes away what clues can go. Gives the number that are left, and those that went, in order.
    fn thin(
        &mut self,
        draft: &mut Draft,
        random: &mut ChaCha8Rng,
    ) -> Result<(usize, Vec<Vec<Var>>), Error> {
        let whole = self.drafts.text(draft)?;
        let mut orbits = Vec::new();
        for mut family in self.drafts.orbits.clone() {
            family.shuffle(random);
            for orbit in family {
                // A switch that changes nothing is no clue.
                draft.switch(&orbit, false);
                let is_clue = self.drafts.text(draft)? != whole;
                draft.switch(&orbit, true);
                orbits.extend(is_clue.then_some(orbit));
            }
        }
        let mut count = orbits.iter().map(Vec::len).sum();
        let mut gone = Vec::new();
        for orbit in orbits {
            draft.switch(&orbit, false);
            if count - orbit.len() >= self.asked.clues.unwrap_or(0)
                && self.drafts.allows(draft)?
                && self.is_unique(&self.drafts.text(draft)?)?
            {
                count -= orbit.len();
                gone.push(orbit);
            } else {
                draft.switch(&orbit, true);
            }
        }
        Ok((count, gone))
    }
}
