//! Interchangeable pieces, such as equal blocks, tubes or colours.
//!
//! A piece has variables of its own, or a value that names it in other variables, or both. Any
//! permutation of the pieces of a class leaves the moves, rules, goal and estimate as they are, so
//! a search need only keep the position in which they are sorted.

mod check;
mod detect;
mod labels;

use super::layout::{Field, Layout};
use super::model::MoveModel;
use crate::control::Control;
use crate::expr::Var;

/// Pieces in a class, so that they can be sorted on the stack.
const MOST_PIECES: usize = 64;
/// Bits in the variables of one piece.
const WIDEST_PIECE: u32 = 64;
const UNNAMED: u8 = u8::MAX;

/// The variables that name pieces, and by piece the value that names it.
#[derive(Clone, Debug)]
struct Naming {
    vars: Vec<Var>,
    names: Vec<i64>,
}

#[derive(Debug)]
struct Class {
    /// By piece: its variables, in matching order.
    blocks: Vec<Vec<Var>>,
    naming: Option<Naming>,
}

/// A class, as it is sorted.
#[derive(Debug)]
struct Sorter {
    /// By piece: the runs of its bits, each with its place in the piece's key.
    runs: Vec<Vec<(Field, u32)>>,
    namers: Vec<Namer>,
}

/// A variable that names pieces.
#[derive(Debug)]
struct Namer {
    field: Field,
    /// By code: the piece that it names.
    pieces: Vec<u8>,
    /// By piece: the code that names it.
    codes: Vec<u64>,
}

#[derive(Debug)]
pub(super) struct Pieces {
    classes: Vec<Class>,
    sorters: Vec<Sorter>,
}

impl Pieces {
    /// `None` if the puzzle is not seen to have any.
    pub fn find(puzzle: &MoveModel, layout: &Layout, control: &Control) -> Option<Self> {
        if control.is_plain {
            return None;
        }
        let mut found = detect::classes(puzzle, control)?;
        let width = |vars: &[Var]| {
            vars.iter()
                .map(|&var| layout.field(var).width())
                .sum::<u32>()
        };
        found.retain(|class| width(&class.blocks[0]) <= WIDEST_PIECE);
        found.sort_by_key(|class| {
            (
                class.blocks[0].is_empty(),
                std::cmp::Reverse(class.blocks.len()),
            )
        });
        // Classes that leave each other's variables alone can be sorted one by one, and all the
        // images of a position then come out the same.
        let mut classes: Vec<Class> = Vec::new();
        for class in found {
            let is_apart = |a: &Class, b: &Class| {
                a.blocks
                    .iter()
                    .flatten()
                    .all(|&var| !b.moves(var) && !b.renames(var))
            };
            let is_own_namer = class.blocks.iter().flatten().any(|&var| class.renames(var));
            let is_free = |other: &Class| {
                is_apart(&class, other) && is_apart(other, &class) && !class.shares_a_name(other)
            };
            if !is_own_namer && classes.iter().all(is_free) {
                classes.push(class);
            }
        }
        let sorters = classes
            .iter()
            .map(|class| Sorter::new(class, layout))
            .collect();
        (!classes.is_empty()).then_some(Self { classes, sorters })
    }

    /// Whether sorting may change `var`.
    pub fn changes(&self, var: Var) -> bool {
        self.classes
            .iter()
            .any(|class| class.moves(var) || class.renames(var))
    }

    /// The values that variables have in the images of `position`.
    pub fn images_of(&self, position: &[i64]) -> Vec<(Var, i64)> {
        let mut facts = Vec::new();
        for Class { blocks, naming } in &self.classes {
            for (from, to) in blocks
                .iter()
                .flat_map(|a| blocks.iter().map(move |b| (a, b)))
            {
                facts.extend(
                    from.iter()
                        .zip(to)
                        .map(|(from, &to)| (to, position[from.index()])),
                );
            }
            let Some(Naming { vars, names }) = naming else {
                continue;
            };
            for &var in vars
                .iter()
                .filter(|var| names.contains(&position[var.index()]))
            {
                facts.extend(names.iter().map(|&name| (var, name)));
            }
        }
        facts
    }

    /// Replaces `position` by the one image that stands for all of them.
    pub fn sort(&self, position: &mut [u64]) {
        for sorter in &self.sorters {
            if sorter.namers.is_empty() {
                sorter.sort_blocks(position);
            } else {
                sorter.sort_and_rename(position);
            }
        }
    }
}

impl Class {
    fn moves(&self, var: Var) -> bool {
        self.blocks.iter().any(|block| block.contains(&var))
    }

    fn renames(&self, var: Var) -> bool {
        self.naming
            .as_ref()
            .is_some_and(|own| own.vars.contains(&var))
    }

    fn shares_a_name(&self, other: &Self) -> bool {
        let (Some(a), Some(b)) = (&self.naming, &other.naming) else {
            return false;
        };
        a.vars == b.vars && a.names.iter().any(|name| b.names.contains(name))
    }
}

impl Sorter {
    fn new(class: &Class, layout: &Layout) -> Self {
        let runs = |block: &Vec<Var>| {
            let mut runs: Vec<(Field, u32)> = Vec::new();
            let mut place = 0;
            for field in block
                .iter()
                .map(|&var| layout.field(var))
                .filter(|own| own.width() > 0)
            {
                if let Some((run, _)) = runs.last_mut()
                    && let Some(longer) = run.followed_by(field)
                {
                    *run = longer;
                } else {
                    runs.push((field, place));
                }
                place += field.width();
            }
            runs
        };
        let mut namers = Vec::new();
        if let Some(Naming { vars, names }) = &class.naming {
            for field in vars.iter().map(|&var| layout.field(var)) {
                let piece = |code| names.iter().position(|&name| name == field.value(code));
                let pieces = field
                    .codes()
                    .map(|code| piece(code).map_or(UNNAMED, |own| own as u8));
                namers.push(Namer {
                    field,
                    pieces: pieces.collect(),
                    codes: names
                        .iter()
                        .map(|name| name.abs_diff(field.value(0)))
                        .collect(),
                });
            }
        }
        Self {
            runs: class.blocks.iter().map(runs).collect(),
            namers,
        }
    }

    #[inline(always)]
    fn key(&self, piece: usize, position: &[u64]) -> u64 {
        let runs = self.runs[piece].iter();
        runs.fold(0, |key, &(run, place)| key | run.code(position) << place)
    }

    #[inline(always)]
    fn put(&self, piece: usize, key: u64, position: &mut [u64]) {
        for &(run, place) in &self.runs[piece] {
            run.set(position, key >> place);
        }
    }

    fn sort_blocks(&self, position: &mut [u64]) {
        match self.runs.len() {
            2 => self.sort_few::<2>(position),
            3 => self.sort_few::<3>(position),
            4 => self.sort_few::<4>(position),
            5 => self.sort_few::<5>(position),
            6 => self.sort_few::<6>(position),
            _ => self.sort_many(position),
        }
    }

    /// A sorting network, which has no branch to mispredict.
    fn sort_few<const COUNT: usize>(&self, position: &mut [u64]) {
        let mut keys: [u64; COUNT] = std::array::from_fn(|piece| self.key(piece, position));
        for round in 0..COUNT {
            for at in (round % 2..COUNT - 1).step_by(2) {
                (keys[at], keys[at + 1]) = (keys[at].min(keys[at + 1]), keys[at].max(keys[at + 1]));
            }
        }
        for (piece, key) in keys.into_iter().enumerate() {
            self.put(piece, key, position);
        }
    }

    fn sort_many(&self, position: &mut [u64]) {
        let mut keys = [0; MOST_PIECES];
        let keys = &mut keys[..self.runs.len()];
        for (piece, key) in keys.iter_mut().enumerate() {
            *key = self.key(piece, position);
        }
        if !keys.is_sorted() {
            keys.sort_unstable();
            for (piece, &key) in keys.iter().enumerate() {
                self.put(piece, key, position);
            }
        }
    }

    /// Pieces with equal blocks are put in the order in which they are first named.
    fn sort_and_rename(&self, position: &mut [u64]) {
        let count = self.runs.len();
        let mut order = [0; MOST_PIECES];
        let mut unnamed = u64::MAX >> (MOST_PIECES - count);
        let mut named = 0;
        for namer in &self.namers {
            let piece = namer.pieces[namer.field.code(position) as usize];
            if piece != UNNAMED && unnamed >> piece & 1 == 1 {
                unnamed ^= 1 << piece;
                order[named] = piece;
                named += 1;
                if named + 1 == count {
                    break;
                }
            }
        }
        for piece in &mut order[named..count] {
            *piece = unnamed.trailing_zeros() as u8;
            unnamed &= unnamed - 1;
        }
        let order = &mut order[..count];
        if !self.runs[0].is_empty() {
            order.sort_by_key(|&piece| self.key(piece.into(), position));
            self.sort_blocks(position);
        }
        if order.is_sorted() {
            return;
        }
        let mut ranks = [0; MOST_PIECES];
        for (rank, &piece) in (0..).zip(&*order) {
            ranks[usize::from(piece)] = rank as u8;
        }
        for namer in &self.namers {
            let piece = namer.pieces[namer.field.code(position) as usize];
            if let Some(&rank) = ranks.get(usize::from(piece)) {
                namer.field.set(position, namer.codes[usize::from(rank)]);
            }
        }
    }
}
