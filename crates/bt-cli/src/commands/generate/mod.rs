//! `bt generate`.

mod sources;

use bt_render::booklet::{Entry, Paper, booklet};
use bt_render::protocol::{Cut, Work};
use std::collections::BTreeMap;
use std::io::IsTerminal;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use bt_compiler::{Board, Claim, GenerateOptions, Verifier};

use self::sources::{NewPuzzle, Source};
use super::pictures::MOST_BOARDS;
use crate::args::{Format, GenerateArgs, Shared};
use crate::batch::on_threads;
use crate::failure::{Exit, Failure, Status, rendered, say};
use crate::files::load_setter;
use crate::invocation::Invocation;
use crate::output::{Out, Printer};
use crate::stdout::print;
use crate::tuning::TUNING;
use crate::verifying::prove_again;
use crate::{progress, watchdog};

struct Maker<'a> {
    args: &'a GenerateArgs,
    invocation: &'a Invocation<'a>,
    seed: u64,
    /// For a picture: each puzzle, and its answer if that is wanted, by number.
    drawn: Mutex<BTreeMap<u64, (Entry, Option<Entry>)>>,
}

impl<'a> Maker<'a> {
    fn new(args: &'a GenerateArgs, invocation: &'a Invocation<'a>) -> Self {
        let seed = invocation.seed();
        // Released shards have this text in their fingerprints.
        let asked = format!(
            "Wish {{ clues: {:?}, symmetry: {:?}, grade: {:?} }}",
            args.clues, args.symmetry, args.difficulty
        );
        invocation
            .fingerprint
            .add(format!("{seed} {} {:?} {asked}", args.count, args.size));
        if let Some(technique) = args.needs {
            invocation.fingerprint.add(technique.name());
        }
        Self {
            args,
            invocation,
            seed,
            drawn: Mutex::default(),
        }
    }

    fn draw(&self, made: &impl NewPuzzle, number: u64) -> Result<(), Failure> {
        let mut puzzle = Entry {
            caption: (number + 1).to_string(),
            board: made.board(false)?,
        };
        let mut answer = None;
        if self.args.shared.format == Format::Pdf {
            if !self.args.unsolved {
                answer = Some(Entry {
                    caption: puzzle.caption.clone(),
                    board: made.board(true)?,
                });
            }
            puzzle.caption += &format!("  ·  {}", made.grade()?.name());
        }
        let mut drawn = self.drawn.lock().unwrap_or_else(PoisonError::into_inner);
        drawn.insert(number, (puzzle, answer));
        Ok(())
    }

    fn make(&self, source: &mut impl Source, number: u64, is_first: bool, out: &mut Out) -> Exit {
        let made = source.generate(self.seed, number)?;
        let mut verified = None;
        if self.args.verify {
            let (program, clues, solution) = made.posed();
            program.check_solution(solution, &clues)?;
            let verifier = &mut Verifier::new(&self.invocation.options.clone().threads(1), None);
            let proof = prove_again(verifier, program, &clues, Claim::count(1u8, Some(2)), out)?;
            verified = Some(proof.is_ok());
            if let Err(stop) = proof {
                out.unverified(stop);
            }
        }
        match self.args.shared.format {
            Format::Line => out.push_line(made.line()),
            Format::Url => out.push_line(made.link()?),
            Format::Json => out.push(made.json(self.seed, number + 1, verified)),
            Format::Svg | Format::Pdf => self.draw(&made, number)?,
            _ => out.push_line(format_args!(
                "{}{}",
                if is_first { "" } else { "\n" },
                made.text()
            )),
        }
        progress::count_puzzle();
        let Some(shortfall) = made.shortfall() else {
            return Ok(Status::Done);
        };
        out.say(&format!("puzzle {}: {shortfall}\n", number + 1));
        Ok(Status::Negative)
    }

    fn make_all(self, mut source: impl Source) -> Exit {
        let Self {
            args, invocation, ..
        } = self;
        watchdog::expect_work_to_save();
        let (first, stride) = args
            .shared
            .shard
            .map_or((0, 1), |shard| (shard.number - 1, shard.of));
        let own = args.count.saturating_sub(first).div_ceil(stride);
        progress::expect_puzzles(own);
        let printer = Printer::new(invocation);
        let next_turn = AtomicU64::new(0);
        let together = if source.gains_from_many() {
            TUNING.generated_together
        } else {
            1
        };
        let turn_size = (own.saturating_mul(together) / TUNING.generating_turns)
            .clamp(1, TUNING.most_generated_a_turn * together);
        on_threads(invocation, source, |source| {
            while !printer.is_closed() {
                let turn = next_turn.fetch_add(1, Relaxed);
                let mut out = printer.turn(turn);
                let places = turn * turn_size..own.min((turn + 1) * turn_size);
                if places.is_empty() {
                    return;
                }
                let numbers: Vec<_> = places.clone().map(|place| first + place * stride).collect();
                source.prepare(self.seed, &numbers);
                for (place, number) in places.zip(numbers) {
                    let made = Failure::if_stopped(&invocation.control)
                        .and_then(|()| self.make(source, number, place == 0, &mut out));
                    match (made, invocation.control.stopped()) {
                        (Err(failure), _) => return out.abandon(&failure),
                        // A puzzle that falls short after a stop does so because of the stop.
                        (Ok(status), Some(stop)) if status != Status::Done => {
                            out.raise(stop.into())
                        }
                        (Ok(status), _) => out.raise(status),
                    }
                }
            }
        });
        self.print_pictures()?;
        printer.finish(invocation, Cut::Puzzle)
    }

    fn print_pictures(self) -> Result<(), Failure> {
        let drawn = self.drawn.into_inner().unwrap_or_default();
        let (puzzles, answers): (Vec<_>, Vec<_>) = drawn.into_values().unzip();
        let shared = &self.args.shared;
        if shared.format == Format::Svg {
            let boards: Vec<_> = puzzles.into_iter().map(|puzzle| puzzle.board).collect();
            print(Board::sheet(&boards))?;
        } else if !puzzles.is_empty() {
            let answers: Vec<_> = answers.into_iter().flatten().collect();
            let paper = self.args.paper.unwrap_or(Paper::A4);
            let file =
                booklet(&title(&shared.spec), paper, &puzzles, &answers).map_err(|reason| {
                    Failure::Usage(reason, Some("`--format svg` takes any text".into()))
                })?;
            print(file)?;
        }
        Ok(())
    }
}

/// `Killer sudoku` for `specs/killer-sudoku.bt`.
fn title(spec: &str) -> String {
    let stem = Path::new(spec)
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .replace(['-', '_'], " ");
    let mut letters = stem.trim().chars();
    match letters.next() {
        Some(first) if stem.is_ascii() => {
            format!("{}{}", first.to_ascii_uppercase(), letters.as_str())
        }
        _ => "Puzzles".into(),
    }
}

fn check_flags(args: &GenerateArgs) -> Result<(), Failure> {
    let Shared {
        format,
        shard,
        search,
        ..
    } = &args.shared;
    let problem = if shard.is_some() && search.seed.is_none() {
        "`--shard` needs a `--seed`, so that the shards agree on the puzzles".into()
    } else if args.paper.is_some() && *format != Format::Pdf {
        "`--paper` is for `--format pdf`".into()
    } else if *format == Format::Pdf && args.count > MOST_BOARDS as u64 {
        format!("one booklet holds at most {MOST_BOARDS} puzzles")
    } else if *format == Format::Pdf && std::io::stdout().is_terminal() {
        "a booklet is not written to a terminal; add `> book.pdf`".into()
    } else {
        return Ok(());
    };
    Err(Failure::Usage(problem, None))
}

pub fn generate(args: &GenerateArgs) -> Exit {
    let shared = &args.shared;
    let formats = [
        Format::Line,
        Format::Json,
        Format::Svg,
        Format::Pdf,
        Format::Url,
    ];
    let invocation = Invocation::open(shared, &formats, Some(Work::Generate))?;
    check_flags(args)?;
    let mut asked = GenerateOptions::default();
    asked.clues = args.clues;
    asked.symmetry = args.symmetry;
    asked.grade = args.difficulty;
    asked.needs = args.needs;
    asked.is_for_line = shared.format == Format::Line;
    let options = invocation.options.clone().threads(1);

    // Where the user gives the layout, or a line has no room for it, only the clues are new.
    let mut keeps_layout_for = None;
    if let Some((setter, files)) = load_setter(&invocation.spec)? {
        if shared.input.is_some() {
            keeps_layout_for = Some("`--input`");
        } else if setter.is_overruled(&invocation.settings) {
            keeps_layout_for = Some("`-D` for a part of the puzzle");
        } else if asked.is_for_line {
            keeps_layout_for = Some("`--format line`");
        } else {
            for file in files {
                invocation.fingerprint.add(file.text);
            }
            let composer = setter.composer(&invocation.settings, args.size, asked, options)?;
            return Maker::new(args, &invocation).make_all(composer);
        }
    }
    let refusal = |error: bt_compiler::Error| match keeps_layout_for {
        Some(flag) if error.stopped().is_none() => Failure::Usage(
            format!("with {flag}, only a grid of clues can be made anew: {error}"),
            Some("leave that out, and the spec's setter makes a whole puzzle".into()),
        ),
        _ => error.into(),
    };
    let puzzle = match (args.size, &shared.input) {
        (Some((rows, cols)), _) => Some(invocation.spec.blank_puzzle(rows, cols).map_err(refusal)?),
        (None, Some(path)) => Some(invocation.only_puzzle(None, path)?),
        (None, None) => None,
    };
    let program = invocation.compile(puzzle.as_ref())?;
    if shared.input.is_some() {
        for warning in program.input_warnings() {
            say(&rendered(&warning.report));
        }
    }
    let generator = program.generator(asked, options).map_err(refusal)?;
    Maker::new(args, &invocation).make_all((&program, generator))
}
