//! Random puzzles on boards that are symmetric, or are but for one flaw, against the reference
//! search.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::random::compare_all;
use super::reference::Reference;
use crate::expr::{Expr, Var};
use crate::model::ModelBuilder;
use crate::moves::model::{Assignment, MoveModel, MovesBuilder};
use crate::moves::plan::Scope;
use crate::moves::planner::Planner;
use crate::options::Options;
use crate::tests::cases;

type Point = (i64, i64);

/// What the cells of a line must hold, and what they come to hold.
type Rewrite = &'static [(i64, i64)];
const REWRITES: [Rewrite; 6] = [
    &[(1, 0), (1, 0), (0, 1)],
    &[(1, 0), (0, 1)],
    &[(1, 0), (1, 0)],
    &[(1, 0)],
    &[(1, 0), (1, 1)],
    &[(1, 0), (1, 2)],
];

#[derive(Clone, Copy, PartialEq)]
enum Flaw {
    MissingMove,
    RepeatedMove,
    Cost,
    Effect,
    Rule,
    Goal,
    Estimate,
}

struct Board {
    random: ChaCha8Rng,
    builder: ModelBuilder,
    moves: MovesBuilder,
    points: Vec<Point>,
    cells: Vec<Var>,
    /// A token that must stand on the first cell of a line to rewrite it, and then steps along it.
    token: Option<Var>,
    flaw: Option<Flaw>,
}

impl Board {
    fn new(seed: u64) -> Self {
        use Flaw::*;
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut builder = ModelBuilder::new();
        let mut moves = MovesBuilder::new();
        let (rows, columns) = *[(1, 5), (2, 2), (2, 3), (3, 3)]
            .choose(&mut random)
            .unwrap();
        let points: Vec<_> = (0..rows)
            .flat_map(|row| (0..columns).map(move |column| (row - 7, column + 2)))
            .collect();
        // An idle variable pushes some or all of the board into a second or third word.
        for &bits in *[&[][..], &[], &[61], &[62, 60]]
            .choose(&mut random)
            .unwrap()
        {
            builder.var(0..=(1 << bits) - 1);
        }
        let top = if points.len() < 6 {
            random.random_range(1..=2)
        } else {
            1
        };
        let cells: Vec<_> = points.iter().map(|_| builder.var(0..=top)).collect();
        moves.board(cells.iter().copied().zip(points.iter().copied()));
        let full = if points.len() < 9 { 0.75 } else { 0.4 };
        for &cell in &cells {
            moves.start(cell, random.random_bool(full).into());
        }
        let token = (points.len() < 9 && random.random_bool(0.3))
            .then(|| builder.var(0..=points.len() as i64 - 1));
        if let Some(token) = token {
            moves.points(token, points.clone());
        }
        let flaw = [
            MissingMove,
            RepeatedMove,
            Cost,
            Effect,
            Rule,
            Goal,
            Estimate,
        ]
        .get(random.random_range(0..14))
        .copied();
        Self {
            random,
            builder,
            moves,
            points,
            cells,
            token,
            flaw,
        }
    }

    fn has(&mut self, var: Var, value: i64) -> Expr {
        self.builder.member(var.expr(), &(value..=value).into())
    }

    fn set(&mut self, target: Var, value: i64) -> Assignment {
        Assignment {
            condition: Expr::TRUE,
            target,
            value: self.builder.constant(value),
        }
    }

    /// The cells of each straight line of `len`.
    fn lines(&self, len: usize) -> Vec<Vec<usize>> {
        let line = |from: Point, step: Point| {
            let points = (0..len as i64).map(|at| (from.0 + at * step.0, from.1 + at * step.1));
            points
                .map(|point| self.points.iter().position(|&own| own == point))
                .collect::<Option<Vec<_>>>()
        };
        let lines = self
            .points
            .iter()
            .flat_map(|&from| [(0, 1), (1, 0), (0, -1), (-1, 0)].map(|step| line(from, step)));
        lines
            .flatten()
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect()
    }

    fn add_moves(&mut self, rewrite: Rewrite, cost: i64) {
        let lines = self.lines(rewrite.len());
        let flawed = self.random.random_range(0..=lines.len());
        for (number, line) in lines.iter().enumerate() {
            let flaw = self.flaw.filter(|_| number == flawed);
            let mut needs = Vec::new();
            let mut changes = Vec::new();
            for (&cell, &(before, after)) in line.iter().zip(rewrite) {
                needs.push(self.has(self.cells[cell], before));
                changes.push(self.set(self.cells[cell], after));
            }
            if let Some(token) = self.token.filter(|_| line.len() > 1) {
                needs.push(self.has(token, line[0] as i64));
                changes.push(self.set(token, line[1] as i64));
            }
            changes.truncate(changes.len() - usize::from(flaw == Some(Flaw::Effect)));
            let guard = self.builder.all(&needs);
            let cost = self
                .builder
                .constant(cost + i64::from(flaw == Some(Flaw::Cost)));
            for _ in 0..usize::from(flaw != Some(Flaw::MissingMove))
                + usize::from(flaw == Some(Flaw::RepeatedMove))
            {
                self.moves.add_move(guard, changes.clone(), cost);
            }
        }
    }

    fn puzzle(mut self) -> MoveModel {
        let mut cheapest = i64::MAX;
        for _ in 0..self.random.random_range(1..=2) {
            let rewrite = REWRITES.choose(&mut self.random).unwrap();
            let cost = [1, 1, 1, 0, 2][self.random.random_range(0..5)];
            self.add_moves(rewrite, cost);
            cheapest = cheapest.min(cost);
        }
        let odd = *self.cells.choose(&mut self.random).unwrap();
        let ones: Vec<_> = self
            .cells
            .clone()
            .into_iter()
            .map(|cell| self.has(cell, 1))
            .collect();
        let left = self.builder.sum(&ones).unwrap();
        let is_full = self.has(odd, 1);
        let is_last = self.builder.at_most(left, Expr::TRUE);
        let is_clear = self.builder.not(is_full);
        if self.flaw == Some(Flaw::Rule) {
            let rule = self.builder.any(&[is_clear, is_last, ones[0]]);
            self.builder.require(rule);
        }
        if self.random.random() {
            self.moves.goal(is_last);
        } else {
            let size = self.cells.len();
            let cells = self.cells.clone();
            for (place, cell) in cells.into_iter().enumerate() {
                let is_right = self.has(cell, (2 * place + 1 == size).into());
                self.moves.goal(is_right);
            }
        }
        if self.flaw == Some(Flaw::Goal) {
            self.moves.goal(is_clear);
        }
        // No move clears more than two cells, and at most one stays full.
        if cheapest > 0 && self.flaw == Some(Flaw::Estimate) {
            let terms = [(1, ones[0]), (1, is_full)];
            self.moves.estimate(
                self.builder
                    .linear(&terms[..1 + usize::from(is_full != ones[0])], -1)
                    .unwrap(),
            );
        }
        if self.flaw != Some(Flaw::Estimate) && self.random.random() {
            self.estimate_only_what_is_reached();
        }
        self.moves.build(self.builder)
    }

    /// An estimate that is exact in every position that can be reached, and far too high in all
    /// others.
    fn estimate_only_what_is_reached(&mut self) {
        const TOO_HIGH: i64 = 1000;
        let reference = Reference::new(&self.moves.clone().build(self.builder.clone()));
        let vars: Vec<_> = self.builder.model.vars().collect();
        let mut terms = Vec::new();
        for (position, cost) in reference.positions.iter().zip(reference.remaining(None)) {
            let parts: Vec<_> = vars
                .iter()
                .zip(position)
                .map(|(&var, &value)| self.has(var, value))
                .collect();
            terms.push((cost.unwrap_or(0) - TOO_HIGH, self.builder.all(&parts)));
        }
        self.moves
            .estimate(self.builder.linear(&terms, TOO_HIGH).unwrap());
    }
}

#[test]
fn searches_on_boards_agree_with_the_reference() {
    let mut kinds = BTreeSet::new();
    for seed in 0..cases(400) {
        let board = Board::new(seed);
        let is_flawless = board.flaw.is_none();
        let has_token = board.token.is_some();
        let puzzle = board.puzzle();
        let reference = Reference::new(&puzzle);
        if reference.positions.len() <= 60 {
            compare_all(&puzzle, &reference, seed);
            let planner = Planner::new(&puzzle, Options::default());
            assert!(!is_flawless || planner.task.symmetries(Scope::All).is_some());
            kinds.insert((
                planner.task.symmetries(Scope::All).is_some(),
                planner.obstruction().is_some(),
                has_token,
            ));
        }
    }
    assert_eq!(
        kinds.len(),
        8,
        "symmetry, parity and a token are met in every combination"
    );
}
