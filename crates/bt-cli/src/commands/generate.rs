//! `bt generate`.

use bt_render::protocol::{self, Cut, Work};
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use bt_compiler::{Board, GenerateOptions, Generator, Program};

use crate::args::{Format, GenerateArgs};
use crate::batch::on_threads;
use crate::failure::{Exit, Failure, Status};
use crate::invocation::Invocation;
use crate::output::{Out, Printer};
use crate::stdout::print;
use crate::tuning::TUNING;
use crate::watchdog;

struct Maker<'a> {
    args: &'a GenerateArgs,
    program: &'a Program,
    seed: u64,
    sheet: Mutex<BTreeMap<u64, Board>>,
}

impl Maker<'_> {
    fn make(&self, generator: &mut Generator, number: u64, is_first: bool, out: &mut Out) -> Exit {
        let made = generator.generate(self.seed, number)?;
        match self.args.shared.format {
            Format::Line => out.push_line(made.line()),
            Format::Url => out.push_line(made.link()?),
            Format::Json => {
                let solution = self.program.json(made.solution().values());
                out.push(protocol::puzzle(
                    made.json(),
                    solution,
                    self.seed,
                    number + 1,
                ));
            }
            Format::Svg => {
                let board = made.board()?;
                self.sheet
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .insert(number, board);
            }
            _ => out.push_line(format_args!(
                "{}{}",
                if is_first { "" } else { "\n" },
                made.text()
            )),
        }
        if let Some(shortfall) = made.shortfall() {
            out.say(&format!("puzzle {}: {shortfall}\n", number + 1));
        }
        Ok(if made.shortfall().is_some() {
            Status::Negative
        } else {
            Status::Done
        })
    }
}

pub fn generate(args: &GenerateArgs) -> Exit {
    let shared = &args.shared;
    let invocation = Invocation::open(
        shared,
        &[Format::Line, Format::Json, Format::Svg, Format::Url],
        Some(Work::Generate),
    )?;
    if shared.shard.is_some() && shared.search.seed.is_none() {
        return Err(Failure::usage(
            "`--shard` needs a `--seed`, so that the shards agree on the puzzles",
        ));
    }
    let puzzle = match (args.size, &shared.input) {
        (Some((rows, cols)), _) => Some(invocation.spec.blank_puzzle(rows, cols)?),
        (None, Some(path)) => Some(invocation.only_puzzle(None, path)?),
        (None, None) => None,
    };
    let program = invocation.compile(puzzle.as_ref())?;
    let mut options = GenerateOptions::default();
    options.clues = args.clues;
    options.symmetry = args.symmetry;
    options.grade = args.difficulty;
    options.is_for_line = shared.format == Format::Line;
    let mut generator = program.generator(options, invocation.options.clone().threads(1))?;
    let maker = Maker {
        args,
        program: &program,
        seed: invocation.seed(),
        sheet: Mutex::default(),
    };
    // Released shards have this text in their fingerprints.
    let asked = format!(
        "Wish {{ clues: {:?}, symmetry: {:?}, grade: {:?} }}",
        args.clues, args.symmetry, args.difficulty
    );
    invocation.fingerprint.add(format!(
        "{} {} {:?} {asked}",
        maker.seed, args.count, args.size
    ));

    watchdog::expect_work_to_save();
    let (first, stride) = shared
        .shard
        .map_or((0, 1), |shard| (shard.number - 1, shard.of));
    let own = args.count.saturating_sub(first).div_ceil(stride);
    let printer = Printer::new(&invocation);
    let next_turn = AtomicU64::new(0);
    let together = if generator.gains_from_many() {
        TUNING.generated_together
    } else {
        1
    };
    let turn_size = (own.saturating_mul(together) / TUNING.generating_turns)
        .clamp(1, TUNING.most_generated_a_turn * together);
    on_threads(&invocation, generator, |generator| {
        while !printer.is_closed() {
            let turn = next_turn.fetch_add(1, Relaxed);
            let mut out = printer.turn(turn);
            let places = turn * turn_size..own.min((turn + 1) * turn_size);
            if places.is_empty() {
                return;
            }
            let numbers: Vec<_> = places.clone().map(|place| first + place * stride).collect();
            generator.prepare(maker.seed, &numbers);
            for (place, number) in places.zip(numbers) {
                let made = Failure::if_stopped(&invocation.control)
                    .and_then(|()| maker.make(generator, number, place == 0, &mut out));
                match (made, invocation.control.stopped()) {
                    (Err(failure), _) => return out.abandon(&failure),
                    // A puzzle that falls short after a stop does so because of the stop.
                    (Ok(status), Some(stop)) if status != Status::Done => out.raise(stop.into()),
                    (Ok(status), _) => out.raise(status),
                }
            }
        }
    });
    if shared.format == Format::Svg {
        print(Board::sheet(
            &maker
                .sheet
                .into_inner()
                .unwrap_or_default()
                .into_values()
                .collect::<Vec<_>>(),
        ))?;
    }
    printer.finish(&invocation, Cut::Puzzle)
}
