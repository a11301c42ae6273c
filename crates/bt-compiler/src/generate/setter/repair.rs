//! Changing a draft until its puzzle has one solution.

use bt_lower::error::Error;
use bt_render::picture::Point;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::Composer;
use super::drafts::{Draft, place_of};
use crate::tuning::TUNING;

/// How far a puzzle is from having one solution.
struct Doubt {
    /// Its solutions, up to a limit.
    solutions: usize,
    /// The place of each variable that they disagree on.
    places: Vec<Option<Point>>,
}

impl Doubt {
    fn size(&self) -> (usize, usize) {
        (self.solutions, self.places.len())
    }
}

impl Composer {
    /// Once it is clear that the doubt is greater than `rival`, it is measured no further.
    fn doubt(&self, text: &str, rival: Option<&Doubt>) -> Result<Doubt, Error> {
        let (program, mut solver) = self.compile(text)?;
        let (limit, most_vars) = match rival {
            Some(rival) if rival.solutions < TUNING.most_rival_solutions => {
                (rival.solutions + 1, 0)
            }
            Some(rival) => (TUNING.most_rival_solutions, rival.places.len()),
            None => (TUNING.most_rival_solutions, usize::MAX),
        };
        let families = program.lowered.visible_families();
        let vars: Vec<_> = families.flat_map(|family| family.vars.clone()).collect();
        let found = program.finished(solver.ambiguity(program.clues(), &vars, limit, most_vars))?;
        if found.solutions == 0 {
            return Err(self.unsolvable(text));
        }
        Ok(Doubt {
            solutions: found.solutions,
            places: found
                .vars
                .iter()
                .map(|&var| place_of(&program, var))
                .collect(),
        })
    }

    /// Hill climbing that also takes level steps. `None` if it is stuck.
    pub(super) fn repair(
        &mut self,
        mut draft: Draft,
        random: &mut ChaCha8Rng,
    ) -> Result<Option<Draft>, Error> {
        let mut text = self.drafts.text(&draft)?;
        let mut doubt = self.doubt(&text, None)?;
        let mut idle_steps = 0;
        while doubt.solutions > 1 {
            idle_steps += 1;
            if idle_steps > TUNING.most_idle_repairs {
                return Ok(None);
            }
            let centre = doubt.places.choose(random).copied().flatten();
            let other = self.drafts.redrawn(&draft, centre, random)?;
            let other_text = self.drafts.text(&other)?;
            if other_text == text {
                draft = other;
                continue;
            }
            let other_doubt = self.doubt(&other_text, Some(&doubt))?;
            if other_doubt.size() < doubt.size() {
                idle_steps = 0;
            }
            if other_doubt.size() <= doubt.size() {
                (draft, text, doubt) = (other, other_text, other_doubt);
            }
        }
        Ok(Some(draft))
    }
}
