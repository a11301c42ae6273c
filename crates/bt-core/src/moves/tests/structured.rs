//! Random puzzles with the structure that the reductions look for, or with that and a flaw, a
//! move of another kind or an idle variable.

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::expr::{Expr, Var};
use crate::model::ModelBuilder;
use crate::moves::model::{Assignment, MoveModel, MovesBuilder};

struct Maker {
    random: ChaCha8Rng,
    builder: ModelBuilder,
    moves: MovesBuilder,
    costs: &'static [i64],
    /// The moves still to come before one gets a flaw.
    until_flaw: Option<usize>,
}

impl Maker {
    fn below(&mut self, end: usize) -> usize {
        self.random.random_range(0..end)
    }

    fn state(&mut self, values: usize, start: usize) -> Var {
        let var = self.builder.var(0..=values as i64 - 1);
        self.moves.start(var, start as i64);
        var
    }

    fn has(&mut self, var: Var, value: usize) -> Expr {
        self.builder
            .member(var.expr(), &(value as i64..=value as i64).into())
    }

    fn constant(&mut self, value: usize) -> Expr {
        self.builder.constant(value as i64)
    }

    fn shuffled(&mut self, count: usize) -> Vec<usize> {
        let mut values: Vec<_> = (0..count).collect();
        values.shuffle(&mut self.random);
        values
    }

    fn cost(&mut self) -> Expr {
        self.builder
            .constant(*self.costs.choose(&mut self.random).unwrap())
    }

    fn add(&mut self, needs: &[Expr], changes: &[(Var, Expr)], mut cost: Expr) {
        let assign = |&(target, value)| Assignment {
            condition: Expr::TRUE,
            target,
            value,
        };
        let mut changes: Vec<_> = changes.iter().map(assign).collect();
        let mut guard = self.builder.all(needs);
        if self.until_flaw == Some(0) {
            match self.below(5) {
                0 => guard = Expr::FALSE,
                1 => guard = self.builder.all(&needs[needs.len().min(1)..]),
                2 => drop(changes.pop()),
                3 => cost = self.builder.linear(&[(1, cost)], 1).unwrap(),
                _ => self.moves.add_move(guard, changes.clone(), cost),
            }
        }
        self.until_flaw = self.until_flaw.and_then(|left| left.checked_sub(1));
        self.moves.add_move(guard, changes, cost);
    }

    /// The two ways along each edge of a ring or of a path, and perhaps a chord.
    fn arcs(&mut self, count: usize) -> Vec<(usize, usize)> {
        let edges = count - self.below(2);
        let mut arcs: Vec<_> = (0..edges).map(|at| (at, (at + 1) % count)).collect();
        arcs.extend((self.below(2) == 0).then(|| (0, 2 + self.below(count - 2))));
        arcs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).collect()
    }

    /// Most of `vars` must come to have `values`.
    fn aim_at(&mut self, vars: &[Var], values: &[usize]) {
        let free = self.below(4).saturating_sub(1);
        for (&var, &value) in vars.iter().zip(values).skip(free) {
            let is_right = self.has(var, value);
            self.moves.goal(is_right);
        }
    }

    /// Cells with the values `0..count`, of which some may be made equal, and a goal for them.
    fn cells(&mut self, count: usize) -> Vec<Var> {
        let top = count - 1 - self.below(4).saturating_sub(1);
        let [start, goal] = [(); 2].map(|()| self.shuffled(count));
        let cells: Vec<_> = start
            .iter()
            .map(|&own| self.state(count, own.min(top)))
            .collect();
        self.aim_at(
            &cells,
            &goal.iter().map(|&own| own.min(top)).collect::<Vec<_>>(),
        );
        cells
    }

    /// Moves that each send some cells round a cycle.
    fn turns(&mut self) {
        let count = 4 + self.below(2);
        let cells = self.cells(count);
        let shortest = 2 + self.below(2);
        for _ in 0..2 + self.below(2) {
            let length = shortest + self.below(4) / 3;
            let cycle = &self.shuffled(count)[..length];
            for step in 1..=1 + self.below(length - 1) {
                let change =
                    |at: usize| (cells[cycle[at]], cells[cycle[(at + step) % length]].expr());
                let cost = self.cost();
                self.add(&[], &(0..length).map(change).collect::<Vec<_>>(), cost);
            }
        }
    }

    /// Tiles that slide into a blank, whose place may also have a variable.
    fn tiles(&mut self) {
        let count = 4 + self.below(2);
        let start = self.shuffled(count);
        let cells: Vec<_> = start.iter().map(|&own| self.state(count, own)).collect();
        let first = start.iter().position(|&own| own == 0).unwrap();
        let blank = (self.below(2) == 0).then(|| self.state(count, first));
        let goal = self.shuffled(count);
        self.aim_at(&cells, &goal);
        for (to, from) in self.arcs(count) {
            let mut changes = vec![(cells[to], cells[from].expr()), (cells[from], Expr::FALSE)];
            changes.extend(blank.map(|blank| (blank, self.constant(from))));
            let need = match blank {
                Some(blank) => self.has(blank, to),
                None => self.has(cells[to], 0),
            };
            let cost = self.cost();
            self.add(&[need], &changes, cost);
        }
    }

    /// The same, with a variable for the place of each tile.
    fn places(&mut self) {
        let count = 4 + self.below(2);
        let [start, goal] = [(); 2].map(|()| self.shuffled(count));
        let tiles: Vec<_> = start.iter().map(|&own| self.state(count, own)).collect();
        self.aim_at(&tiles, &goal);
        for (to, from) in self.arcs(count) {
            let cost = self.cost();
            for &tile in &tiles[1..] {
                let needs = [self.has(tiles[0], to), self.has(tile, from)];
                self.add(
                    &needs,
                    &[(tiles[0], tile.expr()), (tile, tiles[0].expr())],
                    cost,
                );
            }
        }
    }

    /// A keeper who pushes boxes.
    fn boxes(&mut self) {
        let count = 5 + self.below(2);
        let boxes = 1 + self.below(3);
        let [start, goal] = [(); 2].map(|()| self.shuffled(count));
        let keeper = self.state(count, start.iter().position(|&own| own == boxes).unwrap());
        let cells: Vec<_> = start
            .iter()
            .map(|&own| self.state(2, (own < boxes).into()))
            .collect();
        for (&cell, _) in cells.iter().zip(goal).filter(|own| own.1 < boxes) {
            self.moves.goal(cell.expr());
        }
        let arcs = self.arcs(count);
        for &(from, to) in &arcs {
            let (is_here, step) = (self.has(keeper, from), (keeper, self.constant(to)));
            let (is_free, cost) = (self.has(cells[to], 0), self.cost());
            self.add(&[is_free, is_here], &[step], cost);
            for &(_, beyond) in arcs.iter().filter(|own| own.0 == to && own.1 != from) {
                let needs = [self.has(cells[beyond], 0), is_here, cells[to].expr()];
                let push = [step, (cells[to], Expr::FALSE), (cells[beyond], Expr::TRUE)];
                self.add(&needs, &push, cost);
            }
        }
    }

    /// Equal pieces, which may have a flag each, and a variable that names the last one moved.
    fn pieces(&mut self) {
        let (count, pieces) = (4, 2 + self.below(2));
        let start = self.shuffled(count);
        let at: Vec<_> = start[..pieces]
            .iter()
            .map(|&own| self.state(count + 1, own))
            .collect();
        let flags =
            (pieces == 2 && self.below(2) == 0).then(|| [0, 1].map(|own| self.state(2, own)));
        let last = (self.below(2) == 0).then(|| self.state(pieces + 1, pieces));
        let arcs: Vec<_> = self
            .arcs(count)
            .into_iter()
            .map(|own| (own, self.cost()))
            .collect();
        let is_by_rule = self.below(2) == 0;
        for (piece, &own) in at.iter().enumerate() {
            for &((from, to), mut cost) in &arcs {
                let mut needs = vec![self.has(own, from)];
                for &other in at.iter().filter(|&&other| other != own && !is_by_rule) {
                    let is_there = self.has(other, to);
                    needs.push(self.builder.not(is_there));
                }
                let mut changes = vec![(own, self.constant(to))];
                if let Some(flag) = flags.filter(|_| to == 0).map(|flags| flags[piece]) {
                    changes.push((flag, self.builder.not(flag.expr())));
                }
                if let Some(last) = last {
                    changes.push((last, self.constant(piece)));
                    let is_again = self.has(last, piece);
                    cost = self.builder.choose(is_again, Expr::FALSE, cost);
                }
                self.add(&needs, &changes, cost);
            }
            for &other in at[..piece].iter().filter(|_| is_by_rule) {
                let differ = self.builder.not_equal(own.expr(), other.expr());
                self.builder.require(differ);
            }
        }
        for place in self.shuffled(count).into_iter().take(pieces) {
            let there: Vec<_> = at.iter().map(|&own| self.has(own, place)).collect();
            let is_filled = self.builder.any(&there);
            self.moves.goal(is_filled);
        }
    }

    /// Cells with colours that are only copied and compared.
    fn colours(&mut self) {
        let starts = [(); 4].map(|()| self.below(4));
        let cells = starts.map(|own| self.state(4, own));
        for (from, to) in self.arcs(4) {
            let (from, to) = (cells[from], cells[to]);
            let (is_same, is_empty) = (self.builder.equal(from.expr(), to.expr()), self.has(to, 0));
            let rest = self.builder.choose(is_empty, Expr::FALSE, to.expr());
            let (need, cost) = (self.builder.not(is_same), self.cost());
            self.add(&[need], &[(to, from.expr()), (from, rest)], cost);
        }
        let goal = [
            self.builder.equal(cells[0].expr(), cells[2].expr()),
            self.has(cells[1], 0),
        ];
        let count = 1 + self.below(2);
        self.moves.goal(self.builder.all(&goal[..count]));
    }

    /// Dials that moves turn by fixed amounts.
    fn dials(&mut self) {
        let (modulus, count) = *[(2, 5), (2, 6), (3, 3), (3, 4), (4, 3), (5, 2)]
            .choose(&mut self.random)
            .unwrap();
        let starts: Vec<_> = (0..count).map(|_| self.below(modulus)).collect();
        let dials: Vec<_> = starts.iter().map(|&own| self.state(modulus, own)).collect();
        self.aim_at(&dials, &vec![0; count]);
        for _ in 0..count - 1 + self.below(4) {
            let mut changes = Vec::new();
            for &dial in &dials {
                let turn = self.below(modulus) as i64;
                let turned = self.builder.linear(&[(1, dial.expr())], turn).unwrap();
                let modulus = self.constant(modulus);
                changes.extend((turn > 0).then(|| (dial, self.builder.rem(turned, modulus))));
            }
            let cost = self.cost();
            self.add(&[], &changes, cost);
        }
    }

    /// Pegs that jump in a ring, until some number of them is left.
    fn pegs(&mut self) {
        let count = 6 + self.below(2);
        let holes = [(); 2].map(|()| self.below(count));
        let cells: Vec<_> = (0..count)
            .map(|at| self.state(2, (!holes.contains(&at)).into()))
            .collect();
        for (at, step) in (0..count).flat_map(|at| [(at, 1), (at, count - 1)]) {
            let [from, over, to] = [0, 1, 2].map(|steps| cells[(at + steps * step) % count]);
            let needs = [from.expr(), over.expr(), self.has(to, 0)];
            let changes = [(from, Expr::FALSE), (over, Expr::FALSE), (to, Expr::TRUE)];
            self.add(&needs, &changes, Expr::TRUE);
        }
        let left = self
            .builder
            .sum(&cells.iter().map(|own| own.expr()).collect::<Vec<_>>());
        let wanted = 1 + self.below(2);
        let wanted = self.constant(wanted);
        self.moves.goal(self.builder.equal(left.unwrap(), wanted));
    }

    /// A variable of a small or a wide domain that no move changes. The goal asks for its value, or
    /// for one nearby.
    fn bystander(&mut self) {
        let values = *[8, 200, 1000, 1 << 30].choose(&mut self.random).unwrap();
        let start = self.below(values - 6);
        let var = self.state(values, start);
        let distance = self.below(12).saturating_sub(5);
        let is_right = self.has(var, start + distance);
        self.moves.goal(is_right);
    }

    /// A move of another kind on variables that are already there: it swaps two, or turns one.
    fn intruder(&mut self) {
        let model = &self.builder.model;
        let is_small = |var: &Var| model.domain(*var).size() < 8;
        let vars: Vec<_> = model.vars().filter(is_small).collect();
        let [a, b] = vars.choose_multiple_array(&mut self.random).unwrap();
        let size = model.domain(a).size() as usize;
        let changes = if self.below(2) == 0 {
            vec![(a, b.expr()), (b, a.expr())]
        } else {
            let next = self.builder.linear(&[(1, a.expr())], 1).unwrap();
            let size = self.constant(size);
            vec![(a, self.builder.rem(next, size))]
        };
        let cost = self.cost();
        self.add(&[], &changes, cost);
    }
}

pub fn puzzle(seed: u64) -> MoveModel {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let costs: [&[i64]; 5] = [&[1], &[1], &[2], &[1, 3], &[0, 1, 1]];
    let mut maker = Maker {
        costs: costs.choose(&mut random).unwrap(),
        until_flaw: random.random_bool(0.25).then(|| random.random_range(0..6)),
        random,
        builder: ModelBuilder::new(),
        moves: MovesBuilder::new(),
    };
    // An idle variable pushes some of the position into a second word.
    if maker.below(4) == 0 {
        maker.builder.var(0..=(1 << 59) - 1);
    }
    let kinds = [
        Maker::turns,
        Maker::tiles,
        Maker::places,
        Maker::boxes,
        Maker::pieces,
        Maker::colours,
        Maker::dials,
        Maker::pegs,
    ];
    kinds[maker.below(kinds.len())](&mut maker);
    for _ in 0..maker.below(6).saturating_sub(3) {
        maker.intruder();
    }
    if maker.below(3) == 0 {
        maker.bystander();
    }
    maker.moves.build(maker.builder)
}
