//! Inventing puzzles: a random solution, with clues taken away while it stays the only one.

use bt_core::reason::{self, Failure};
use bt_core::{Options, Solution, Solver, Var};
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::Value as Json;

use crate::array::Array;
use crate::error::{Error, Fault};
use crate::given::Given;
use crate::show::picture::Picture;
use crate::value::Value;
use crate::{Board, Grade, Program, Puzzle, Settings, Spec};

const ATTEMPTS: usize = 200;
/// After this many minimal puzzles of the wrong grade, one that is too hard gets clues back.
const MINIMAL_ATTEMPTS: usize = 40;

/// How far a puzzle's grade, and then its number of clues, are from the wish.
type Distance = (usize, usize);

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

/// What is asked of new puzzles. The default is a minimal puzzle of any grade.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Wish {
    /// Stop at this many clues.
    pub clues: Option<usize>,
    /// The pattern of the clues.
    pub symmetry: Symmetry,
    /// The grade.
    pub grade: Option<Grade>,
}

/// Makes puzzles for one program, from [`Program::generator`]. Clone it for each thread.
#[derive(Clone)]
pub struct Generator<'a> {
    program: &'a Program,
    given: &'a Given,
    wish: Wish,
    solver: Solver,
    /// The variables whose clues come and go together.
    orbits: Vec<Vec<Var>>,
    /// The clues of the spec's other `given`s.
    fixed: Vec<(Var, i64)>,
}

/// A puzzle with exactly one solution.
pub struct Generated<'a> {
    program: &'a Program,
    pub(crate) given: &'a Given,
    pub(crate) clues: Vec<(Var, i64)>,
    solution: Solution,
    shortfall: Option<String>,
}

impl Spec {
    /// A grid of blanks for the spec's input, which sets the size of generated puzzles.
    pub fn blank_puzzle(&self, rows: usize, cols: usize) -> Result<Puzzle, Error> {
        crate::limits::VARIABLES.check(rows.saturating_mul(cols), None).map_err(|fault| self.sources.error([fault]))?;
        let (reader, _) = self.reader(None)?;
        let sized = self.compile(&Settings::default())?;
        let problem = match &sized.parts.input {
            _ if rows == 0 || cols == 0 => "a puzzle has at least one row and one column",
            _ if reader == bt_syntax::ast::Reader::Square && rows != cols => "this spec's puzzles are square",
            Some((slot, own)) if own.shape().is_some() && !sized.names.is_read[*slot] => {
                return Ok(Puzzle::of_cells(cols, std::iter::repeat_n(".", rows * cols)));
            }
            _ => "a size can be chosen only where the rules read nothing but the shape of a grid of clues",
        };
        Err(self.sources.error([Fault::new(None, problem)
            .help("set the size with a parameter, or give a puzzle of that size with `--input`")]))
    }
}

impl Program {
    /// A maker of puzzles for the `given` that takes the input, or else the first.
    pub fn generator(&self, wish: Wish, options: Options) -> Result<Generator<'_>, Error> {
        self.constraints("generating")?;
        let Some(given) = self.parts.givens.iter().min_by_key(|given| !given.is_input) else {
            let fault = Fault::new(None, "generating needs a `given`, which says what the clues are");
            return Err(self.sources.error([fault.help("add one such as `given cell = clues;`")]));
        };
        if given.is_input && self.parts.input.as_ref().is_some_and(|input| self.names.is_read[input.0]) {
            let fault = Fault::new(given.span, "the rules read these clues too, so new clues would change the rules");
            return Err(self.sources.error([fault.help("give the clues to an `aux`, and write the rules about that")]));
        }
        let keys = given.clues.keys();
        let image = |key: &Value| match (wish.symmetry, key, keys.extent()) {
            (Symmetry::Rotate, &Value::Point(r, c), Some(&[rows, cols])) => {
                keys.find(&Value::Point(rows.0 + (rows.1 - r), cols.0 + (cols.1 - c)))
            }
            (Symmetry::Mirror, &Value::Point(r, c), Some(&[_, cols])) => {
                keys.find(&Value::Point(r, cols.0 + (cols.1 - c)))
            }
            (Symmetry::Rotate | Symmetry::Mirror, _, _) => keys.find(key).map(|place| keys.len() - 1 - place),
            (Symmetry::None, ..) => None,
        };
        let pairs = keys
            .items()
            .enumerate()
            .map(|(place, key)| (place, image(&key).unwrap_or(place)))
            .filter(|pair| pair.0 <= pair.1);
        let orbit = |(a, b): (usize, usize)| {
            given.vars[a].into_iter().chain(given.vars[b].filter(|_| a != b)).collect::<Vec<_>>()
        };
        let mut fixed = Vec::new();
        for other in self.parts.givens.iter().filter(|&other| !std::ptr::eq(other, given)) {
            other
                .read(None, &self.parts.alphabets, self.settings.symbols.as_ref(), &mut fixed)
                .map_err(|fault| self.sources.error([fault]))?;
        }
        let orbits = pairs.map(orbit).filter(|orbit| !orbit.is_empty()).collect();
        Ok(Generator { program: self, given, wish, solver: self.solver(&options.sorted(false))?, orbits, fixed })
    }
}

impl<'a> Generator<'a> {
    fn clues_of(&self, solution: &Solution, orbits: impl Iterator<Item = usize>) -> Vec<(Var, i64)> {
        self.fixed
            .iter()
            .copied()
            .chain(orbits.flat_map(|orbit| self.orbits[orbit].iter().map(|&var| (var, solution[var]))))
            .collect()
    }

    /// The orbits that are kept, and then those that went, last first; and how many are kept.
    /// `None` if even all the clues leave a second solution.
    fn thin(&mut self, solution: &Solution, random: &mut ChaCha8Rng) -> Result<Option<(Vec<usize>, usize)>, Error> {
        let mut order: Vec<_> = (0..self.orbits.len()).collect();
        order.shuffle(random);
        let mut clues = self.clues_of(solution, order.iter().copied());
        if self.program.finished(self.solver.count(&clues, Some(2)))? != 1u8.into() {
            return Ok(None);
        }
        let (mut kept, mut gone) = (Vec::new(), Vec::new());
        for orbit in order {
            let vars = &self.orbits[orbit];
            let (fixed, own) = clues.split_at(self.fixed.len());
            let fewer: Vec<_> =
                fixed.iter().chain(own.iter().filter(|clue| !vars.contains(&clue.0))).copied().collect();
            let is_allowed = fewer.len() - fixed.len() >= self.wish.clues.unwrap_or(0);
            if is_allowed && self.program.finished(self.solver.stays_unique(&fewer, solution, vars))? {
                clues = fewer;
                gone.push(orbit);
            } else {
                kept.push(orbit);
            }
        }
        let count = kept.len();
        Ok(Some((kept.into_iter().chain(gone.into_iter().rev()).collect(), count)))
    }

    /// The grade, where any above `wanted` may stand for another.
    fn grade(&self, clues: &[(Var, i64)], wanted: Grade) -> Result<Grade, Error> {
        let enough = wanted.most_rules().min(Grade::Hard.most_rules());
        let most_rules = reason::difficulty(self.program.variables(), clues, enough, &self.program.settings.control);
        most_rules.map(Grade::of).map_err(|failure: Failure| self.program.unexplained(failure))
    }

    /// Puzzle `number` of `seed`, which is the same on every machine. If the wish is out of reach, it is the nearest found.
    pub fn generate(&mut self, seed: u64, number: u64) -> Result<Generated<'a>, Error> {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        random.set_stream(number);
        let mut best: Option<(_, Generated)> = None;
        for attempt in 0..ATTEMPTS {
            let (distance, made) =
                match self.attempt(&mut random, attempt >= MINIMAL_ATTEMPTS && self.wish.clues.is_none()) {
                    Ok(Some(found)) => found,
                    Ok(None) => continue,
                    Err(error) if error.stopped().is_some() && best.is_some() => break,
                    Err(error) => return Err(error),
                };
            best = best.filter(|best| best.0 <= distance).or(Some((distance, made)));
            if distance == (0, 0) {
                break;
            }
        }
        let message = "even with every clue given, each solution tried has a twin, so no puzzle can be made";
        best.map(|best| best.1).ok_or_else(|| self.program.sources.error([Fault::new(self.given.span, message)]))
    }

    /// One puzzle, unless its solution has a twin.
    fn attempt(&mut self, random: &mut ChaCha8Rng, may_ease: bool) -> Result<Option<(Distance, Generated<'a>)>, Error> {
        let no_solution =
            || self.program.sources.error([Fault::new(None, "the rules have no solution to make a puzzle from")]);
        let solution =
            self.program.finished(self.solver.random(&self.fixed, random.random()))?.ok_or_else(no_solution)?;
        let Some((orbits, mut kept)) = self.thin(&solution, random)? else { return Ok(None) };
        let clues_at = |own: &Self, kept: usize| own.clues_of(&solution, orbits[..kept].iter().copied());
        let mut grade = self.wish.grade.map(|wanted| self.grade(&clues_at(self, kept), wanted)).transpose()?;
        while let Some(wanted) =
            self.wish.grade.filter(|&wanted| may_ease && grade > Some(wanted) && kept < orbits.len())
        {
            kept += (orbits.len() - kept).div_ceil(16);
            grade = Some(self.grade(&clues_at(self, kept), wanted)?);
        }
        let clues = clues_at(self, kept).split_off(self.fixed.len());
        let off_grade =
            grade.zip(self.wish.grade).map_or(0, |(grade, wanted)| (grade as usize).abs_diff(wanted as usize));
        let off_count = self.wish.clues.map_or(0, |wanted| wanted.abs_diff(clues.len()));
        let shortfall = match self.wish.grade.filter(|_| off_grade > 0) {
            Some(wanted) => Some(format!(
                "no {} puzzle was found; this one is {}",
                wanted.name(),
                if grade < Some(wanted) { "easier" } else { "harder" }
            )),
            None => self
                .wish
                .clues
                .filter(|_| off_count > 0)
                .map(|wanted| format!("no puzzle of {wanted} clues was found; this one has {}", clues.len())),
        };
        Ok(Some((
            (off_grade, off_count),
            Generated { program: self.program, given: self.given, clues, solution, shortfall },
        )))
    }
}

impl Generated<'_> {
    /// How it falls short of the wish, if it does.
    pub fn shortfall(&self) -> Option<&str> {
        self.shortfall.as_deref()
    }

    /// Its solution.
    pub fn solution(&self) -> &Solution {
        &self.solution
    }

    /// The clues under their keys, with `blank` elsewhere.
    pub(crate) fn array(&self, blank: &Value) -> Array {
        let is_clue: hashbrown::HashSet<_> = self.clues.iter().map(|clue| clue.0).collect();
        let cell = |var: &Option<Var>| {
            var.filter(|var| is_clue.contains(var))
                .map_or(blank.clone(), |var| self.program.value_of(var, self.solution[var]))
        };
        self.given.clues.with_items(self.given.vars.iter().map(cell).collect())
    }

    /// A mark for blanks that is no value.
    fn blank(&self) -> Value {
        let is_value = |mark: &Value| {
            self.given.vars.iter().flatten().any(|var| self.program.parts.alphabets[var.index()].encode(mark).is_some())
        };
        [".", "-", "_", "?"].map(Value::from).into_iter().find(|mark| !is_value(mark)).unwrap_or("*".into())
    }

    /// The puzzle as the spec's reader takes it, without a final line break.
    pub fn text(&self) -> String {
        Picture::of(&self.array(&self.blank()).into(), self.given.span)
            .map_or_else(|_| self.line(), |picture| picture.to_string())
    }

    /// The puzzle on one line; with spaces between the cells, unless every value is one character.
    pub fn line(&self) -> String {
        let text = |cell: Value| cell.as_int().map_or_else(|| cell.to_string(), |number| number.to_string());
        let is_short = |var: &Var| {
            self.program.parts.alphabets[var.index()].values.items().all(|value| text(value).chars().count() == 1)
        };
        let mut vars: Vec<_> = self.given.vars.iter().flatten().collect();
        vars.dedup_by_key(|var| std::sync::Arc::as_ptr(&self.program.parts.alphabets[var.index()]));
        self.array(&self.blank()).items().map(text).collect::<Vec<_>>().join(if vars.into_iter().all(is_short) {
            ""
        } else {
            " "
        })
    }

    /// The spec's `show` with only the clues filled in.
    pub fn board(&self) -> Result<Board, Error> {
        let Self { program, clues, .. } = self;
        let input = program.parts.input.as_ref().filter(|_| self.given.is_input).map(|input| &input.1);
        let cells = self.array(&self.blank()).items().map(|cell| cell.to_string()).collect::<Vec<_>>();
        let puzzle =
            input.and_then(Puzzle::shape).map(|(_, cols)| Puzzle::of_cells(cols, cells.iter().map(String::as_str)));
        program.partial_board(&|var| clues.iter().find(|clue| clue.0 == var).map(|clue| clue.1), clues, puzzle.as_ref())
    }

    /// The clues as JSON, with `null` for blanks.
    pub fn json(&self) -> Json {
        crate::show::json::json(&self.array(&Value::Missing(crate::error::Cause::Unknown)).into())
    }
}
