//! Inventing puzzles by greedy clue removal: from a random solution, clues are taken away while it
//! stays the only one.

mod generated;
mod nearest;
mod read_back;
mod setter;
mod thinning;

use bt_lower::error::{Error, Fault};
use bt_lower::given::Given;
use bt_lower::value::{Array, Value};
use std::collections::VecDeque;
use std::sync::Arc;

use bt_core::reason::Technique;
use bt_core::{Options, Sample, Solution, Solver, Var};
use rand_chacha::ChaCha8Rng;

pub use self::generated::Generated;
use self::nearest::{Attempt, Distance, Nearest};
use self::read_back::ReadBack;
pub use self::setter::{Composed, Composer, Setter};
use self::thinning::{Draft, stream};
use crate::explain::Grade;
use crate::program::Program;
use crate::tuning::TUNING;

/// Which clues come and go together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Symmetry {
    /// Each by itself.
    #[default]
    None,
    /// Those that a half turn swaps.
    Rotate,
    /// Those that a left-right flip swaps.
    Mirror,
}

impl Symmetry {
    /// The places among `keys` that come and go together.
    fn orbits(self, keys: &Array) -> Vec<Vec<usize>> {
        let image = |key: &Value| match (self, key, keys.extent()) {
            (Self::Rotate, &Value::Point(r, c), Some(&[rows, cols])) => {
                keys.find(&Value::Point(rows.0 + (rows.1 - r), cols.0 + (cols.1 - c)))
            }
            (Self::Mirror, &Value::Point(r, c), Some(&[_, cols])) => {
                keys.find(&Value::Point(r, cols.0 + (cols.1 - c)))
            }
            (Self::Rotate | Self::Mirror, _, _) => {
                keys.find(key).map(|place| keys.len() - 1 - place)
            }
            (Self::None, ..) => None,
        };
        let mut orbits = Vec::new();
        for (place, key) in keys.items().enumerate() {
            match image(&key).filter(|&image| image != place) {
                None => orbits.push(vec![place]),
                Some(image) if place < image => orbits.push(vec![place, image]),
                Some(_) => {}
            }
        }
        orbits
    }
}

/// What is asked of new puzzles. The default is a minimal puzzle of any grade.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct GenerateOptions {
    /// Stop at this many clues.
    pub clues: Option<usize>,
    /// The pattern of the clues.
    pub symmetry: Symmetry,
    /// The grade.
    pub grade: Option<Grade>,
    /// The hardest technique that it needs. This takes the place of `grade`.
    pub needs: Option<Technique>,
    /// Whether only [`Generated::line`] is wanted. Where that reads back, the text is not tried.
    pub is_for_line: bool,
}

impl GenerateOptions {
    /// The hardest technique that the puzzle may need, if that is asked.
    fn hardest_allowed(&self) -> Option<Technique> {
        self.needs.or(self.grade.map(Grade::hardest))
    }

    /// The hardest technique that a puzzle needs, as far as that matters to what was asked.
    fn hardest_of(
        &self,
        program: &Program,
        clues: &[(Var, i64)],
    ) -> Result<Option<Technique>, Error> {
        let enough = self
            .needs
            .or(self.grade.map(|grade| grade.min(Grade::Hard).hardest()));
        enough
            .map(|enough| program.hardest_up_to(clues, enough))
            .transpose()
    }

    /// How a puzzle of `count` clues misses what was asked, in numbers and in words.
    fn shortfall(&self, hardest: Option<Technique>, count: usize) -> (Distance, Option<String>) {
        let (own, wanted, kind) = match (hardest, self.needs, self.grade) {
            (Some(own), Some(wanted), _) => (
                own as usize,
                wanted as usize,
                format!("puzzle that needs {}", wanted.name()),
            ),
            (Some(own), _, Some(wanted)) => (
                Grade::of(own) as usize,
                wanted as usize,
                format!("{} puzzle", wanted.name()),
            ),
            _ => (0, 0, String::new()),
        };
        let off_count = self.clues.map_or(0, |wanted| wanted.abs_diff(count));
        let shortfall = if own != wanted {
            let side = if own < wanted { "easier" } else { "harder" };
            Some(format!("no {kind} was found; this one is {side}"))
        } else {
            let wanted = self.clues.filter(|_| off_count > 0);
            wanted.map(|wanted| {
                format!("no puzzle of {wanted} clues was found; this one has {count}")
            })
        };
        ((own.abs_diff(wanted), off_count), shortfall)
    }
}

/// Clues that come and go together.
#[derive(Clone)]
struct Orbit {
    cells: Vec<usize>,
    /// The variables that they fix.
    vars: Vec<Var>,
}

/// Makes puzzles for one program, from [`Program::generator`]. Clone it for each thread.
#[derive(Clone)]
pub struct Generator<'a> {
    program: &'a Program,
    given: &'a Given,
    asked: GenerateOptions,
    solver: Solver,
    /// The `given`s that take the very same clues, itself among them.
    twins: Vec<&'a Given>,
    orbits: Vec<Orbit>,
    read_back: Option<ReadBack<'a>>,
    /// The clues of the spec's other `given`s.
    fixed: Arc<[(Var, i64)]>,
    /// The first attempts at the next few puzzles, by seed and number.
    prepared: VecDeque<((u64, u64), Draft, ChaCha8Rng)>,
    /// Of the puzzles whose solution is checked.
    sample: Sample,
}

impl Program {
    /// A maker of puzzles for the `given` that takes the input, or else the first.
    pub fn generator(
        &self,
        asked: GenerateOptions,
        options: Options,
    ) -> Result<Generator<'_>, Error> {
        self.constraints("generating")?;
        let Some(given) = self
            .lowered
            .parts
            .givens
            .iter()
            .min_by_key(|given| !given.is_input)
        else {
            let fault = Fault::new(
                None,
                "generating needs a `given` or a `setter`, which says what the clues are",
            );
            return Err(self.error(fault.help("where clues are values of variables, add `given cell = clues;`; where they are walls, cages or \
                 the like, add `setter \"FILE\";`, as docs/generating.md shows")));
        };
        if given.is_input && self.lowered.rules_read_input() {
            let fault = Fault::new(
                given.span,
                "the rules read these clues too, so new clues would change the rules",
            );
            return Err(self.error(fault.help(
                "give the clues to an `aux` and write the rules about that, or add a `setter`",
            )));
        }
        let (twins, others): (Vec<_>, Vec<_>) = self
            .lowered
            .parts
            .givens
            .iter()
            .partition(|other| Arc::ptr_eq(&other.clues, &given.clues));
        let orbit = |mut cells: Vec<usize>| {
            cells.retain(|&cell| twins.iter().all(|twin| twin.vars[cell].is_some()));
            let vars = cells
                .iter()
                .flat_map(|&cell| twins.iter().filter_map(move |twin| twin.vars[cell]))
                .collect();
            Orbit { cells, vars }
        };
        let orbits = asked
            .symmetry
            .orbits(&given.clues.keys())
            .into_iter()
            .map(orbit)
            .filter(|orbit| !orbit.cells.is_empty())
            .collect();
        let mut fixed = Vec::new();
        for other in others {
            self.lowered
                .read_given(other, None, &mut fixed)
                .map_err(|fault| self.error(fault))?;
        }
        let options = options.sorted(false);
        let solver = self.solver(&options)?;
        let read_back = ReadBack::of(self, given, options)?;
        Ok(Generator {
            program: self,
            given,
            asked,
            solver,
            twins,
            orbits,
            read_back,
            fixed: fixed.into(),
            prepared: VecDeque::new(),
            sample: Sample::default(),
        })
    }
}

impl<'a> Generator<'a> {
    fn clues_of(
        &self,
        solution: &Solution,
        orbits: impl Iterator<Item = usize>,
    ) -> Vec<(Var, i64)> {
        let mut clues = self.fixed.to_vec();
        for orbit in orbits {
            clues.extend(
                self.orbits[orbit]
                    .vars
                    .iter()
                    .map(|&var| (var, solution[var])),
            );
        }
        clues
    }

    /// Puzzle `number` of `seed`, which is the same on every machine. If what was asked is out of
    /// reach, it is the nearest found.
    pub fn generate(&mut self, seed: u64, number: u64) -> Result<Generated<'a>, Error> {
        let (mut first, mut random) = match self.prepared.pop_front() {
            Some((own, draft, random)) if own == (seed, number) => (Some(draft), random),
            _ => (None, stream(seed, number)),
        };
        let mut nearest = Nearest::new();
        let mut misread = Vec::new();
        let attempts = if self.asked.needs.is_some() {
            TUNING.technique_attempts
        } else {
            TUNING.attempts
        };
        for attempt in 0..attempts {
            let may_ease = attempt >= TUNING.minimal_attempts && self.asked.clues.is_none();
            let draft = first.take().map_or_else(|| self.draft(&mut random), Ok);
            let made = draft.and_then(|draft| self.checked_attempt(draft, may_ease, &mut misread));
            if nearest.settles_on(made)? || misread.len() >= TUNING.most_misread {
                break;
            }
        }
        let fault = match misread.pop() {
            Some(reason) => Fault::new(
                self.given.span,
                format!("no puzzle can be made that this spec reads back: {reason}"),
            )
            .help(
                "let the input be just a grid of clues, which the rules read only through `given`; or add a `setter`",
            ),
            None if self.twins.len() > 1 => Fault::new(
                self.given.span,
                "several `given`s take these clues, and in no solution tried do they agree on enough cells to make a puzzle",
            ),
            None => Fault::new(
                self.given.span,
                "even with every clue given, each solution tried has a twin, so no puzzle can be made",
            ),
        };
        let made = nearest.puzzle().ok_or_else(|| self.program.error(fault))?;
        if self.sample.takes_next() {
            self.program
                .check_solution(&made.solution, &made.all_clues())?;
        }
        Ok(made)
    }

    /// One puzzle whose text is known to read back. If that of an attempt does not, the reason goes
    /// to `misread`.
    fn checked_attempt(
        &mut self,
        draft: Draft,
        may_ease: bool,
        misread: &mut Vec<String>,
    ) -> Attempt<Generated<'a>> {
        let Some((distance, mut made)) = self.attempt(draft, may_ease)? else {
            return Ok(None);
        };
        if let Some(read_back) = &self.read_back
            && !(self.asked.is_for_line && read_back.takes_line(&made, &self.fixed)?)
        {
            match read_back.text(&made, &self.fixed)? {
                Ok(text) => made.text = Some(text),
                Err(reason) => {
                    misread.push(reason);
                    return Ok(None);
                }
            }
        }
        Ok(Some((distance, made)))
    }

    /// One puzzle, unless its solution has a twin.
    fn attempt(&mut self, draft: Draft, may_ease: bool) -> Attempt<Generated<'a>> {
        let Some((orbits, mut kept)) = self.thin(&draft)? else {
            return Ok(None);
        };
        let solution = draft.solution;
        let clues_at =
            |own: &Self, kept: usize| own.clues_of(&solution, orbits[..kept].iter().copied());
        let mut hardest = self.asked.hardest_of(self.program, &clues_at(self, kept))?;
        while may_ease && hardest > self.asked.hardest_allowed() && kept < orbits.len() {
            // One technique is a narrow target, which a larger step would jump over.
            let steps = if self.asked.needs.is_some() {
                usize::MAX
            } else {
                TUNING.easing_steps
            };
            kept += (orbits.len() - kept).div_ceil(steps);
            hardest = self.asked.hardest_of(self.program, &clues_at(self, kept))?;
        }
        let clues = clues_at(self, kept).split_off(self.fixed.len());
        let count = clues.len() / self.twins.len();
        let (distance, shortfall) = self.asked.shortfall(hardest, count);
        Ok(Some((
            distance,
            Generated {
                program: self.program,
                given: self.given,
                clues,
                fixed: self.fixed.clone(),
                solution,
                shortfall,
                text: None,
            },
        )))
    }
}
