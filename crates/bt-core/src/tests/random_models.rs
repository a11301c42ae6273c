//! Small models of arbitrary expressions.

use crate::solver::Solver;
use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;
use std::collections::BTreeSet;

use super::{brute_force, for_seeds, tiny_options};
use crate::domain::Domain;
use crate::expr::{Expr, Var};
use crate::model::{Model, ModelBuilder};
use crate::options::Strategy;

struct Writer<'a> {
    random: &'a mut ChaCha8Rng,
    builder: ModelBuilder,
    /// What expressions are made of: the variables, and those that lie far out moved back near 0.
    leaves: Vec<Expr>,
}

/// Where sums and negations of small domains begin to overflow.
pub const FAR_CENTRES: [i64; 7] = [
    i64::MIN + 4,
    -5_000_000_000_000_000_000,
    -(1 << 62),
    1 << 31,
    1 << 62,
    5_000_000_000_000_000_000,
    i64::MAX - 6,
];

impl Writer<'_> {
    fn domain(&mut self) -> Domain {
        match self.random.random_range(0..12) {
            0..=3 => Domain::from(0..=1),
            4..=6 => {
                Domain::from(self.random.random_range(-2..=1)..=self.random.random_range(1..=3))
            }
            7 => [-3_000_000, 0, 1, 2, 5_000_000].into_iter().collect(),
            8 => [-70, -1, 2, 63, 64].into_iter().collect(),
            _ => (0..4).map(|_| self.random.random_range(-4..=6)).collect(),
        }
    }

    fn list(&mut self, most: usize, depth: u32, item: fn(&mut Self, u32) -> Expr) -> Vec<Expr> {
        (0..self.random.random_range(1..=most))
            .map(|_| item(self, depth))
            .collect()
    }

    fn integer(&mut self, depth: u32) -> Expr {
        if depth == 0 || self.random.random_bool(0.45) {
            let constant = self.builder.constant(self.random.random_range(-3..=4));
            return self
                .leaves
                .choose(self.random)
                .filter(|_| self.random.random_bool(0.85))
                .map_or(constant, |&x| x);
        }
        let a = self.integer(depth - 1);
        let b = self.integer(depth - 1);
        let items = self.list(4, depth - 1, Self::integer);
        let condition = self.bool(depth - 1);
        let terms: Vec<_> = items
            .iter()
            .map(|&item| (self.random.random_range(-3..=3), item))
            .collect();
        let builder = &mut self.builder;
        let result = match self.random.random_range(0..13) {
            0 => builder.mul(a, b),
            1 => builder.div(a, b),
            2 => Ok(builder.rem(a, b)),
            3 => builder.abs(a),
            4 => Ok(builder.min(&items)),
            5 => Ok(builder.max(&items)),
            6 => Ok(builder.choose(condition, a, b)),
            7 => Ok(builder.element(a, &items)),
            8 => Ok(condition),
            9 => builder.linear(&[(1, a), (-1, b)], 0),
            10 => builder.linear(&terms[..1], 1),
            _ => builder.linear(&terms, self.random.random_range(-2..=2)),
        };
        result.unwrap_or(a)
    }

    fn bool(&mut self, depth: u32) -> Expr {
        let inner = depth.saturating_sub(1);
        let a = self.integer(depth);
        let b = self.integer(inner);
        let items = self.list(4, inner, Self::integer);
        if depth == 0 {
            return if self.random.random() {
                self.builder.truth(a)
            } else {
                self.builder.less(a, b)
            };
        }
        let flags = self.list(5, inner, Self::bool);
        let set = self.domain();
        let Self {
            random, builder, ..
        } = self;
        let edges: Vec<_> = flags
            .iter()
            .map(|&on| (random.random_range(0..3), random.random_range(0..3), on))
            .collect();
        match random.random_range(0..17) {
            0 | 1 => builder.equal(a, b),
            2 => builder.not_equal(a, b),
            3 => builder.at_most(a, b),
            4 => builder.member(a, &set),
            5 => builder.not(flags[0]),
            6 => builder.all(&flags[..flags.len().min(2)]),
            7 => builder.any(&flags),
            8 => builder.distinct(&items),
            9 => builder.distinct_except(&items, 0),
            10 => builder.table(
                &items,
                (0..30).map(|_| {
                    items
                        .iter()
                        .map(|_| random.random_range(-1..=2))
                        .collect::<Vec<_>>()
                }),
            ),
            11 => builder.runs(
                &flags,
                [&[][..], &[1], &[2], &[1, 1]].choose(random).unwrap(),
            ),
            12 => builder.circuit(&items),
            13 => builder.single_loop(&edges),
            14 => builder.acyclic(&edges),
            15 => builder.regions(&[a, b, items[0]], &edges),
            _ => builder.connected(&[a, flags[0], Expr::TRUE], &edges),
        }
    }
}

/// A model with an objective, and a clue for it. In one of three, values lie near the ends of 64
/// bits.
pub fn model(random: &mut ChaCha8Rng) -> (Model, (Var, i64)) {
    let mut writer = Writer {
        random,
        builder: ModelBuilder::new(),
        leaves: Vec::new(),
    };
    let is_far = writer.random.random_ratio(1, 3);
    let mut vars = Vec::new();
    for _ in 0..writer.random.random_range(1..=5) {
        let centre = if is_far {
            *FAR_CENTRES.choose(writer.random).unwrap()
        } else {
            0
        };
        let domain: Domain = writer
            .domain()
            .values()
            .map(|value| value.saturating_add(centre))
            .collect();
        let var = writer
            .builder
            .declare(domain.clone(), writer.random.random_bool(0.2));
        if writer.random.random_bool(0.2) {
            let mut order: Vec<_> = domain.values().collect();
            order.shuffle(writer.random);
            writer.builder.order_values(var, order.into());
        }
        writer.leaves.extend([
            var.expr(),
            writer.builder.linear(&[(1, var.expr())], -centre).unwrap(),
        ]);
        vars.push((var, centre));
    }
    for _ in 0..writer.random.random_range(1..=3) {
        let depth = writer.random.random_range(1..=2);
        let rule = (0..5)
            .map(|_| writer.bool(depth))
            .find(|&rule| rule > Expr::TRUE)
            .unwrap_or(Expr::TRUE);
        writer.builder.require(rule);
    }
    let objective = writer.integer(2);
    let Writer {
        random,
        mut builder,
        ..
    } = writer;
    if random.random() {
        builder.minimize(objective)
    } else {
        builder.maximize(objective)
    }
    let (var, centre) = *vars.choose(random).unwrap();
    (builder.build(), (var, centre + random.random_range(0..=2)))
}

#[test]
fn arbitrary_expressions() {
    for_seeds(750, |random| {
        let (model, clue) = model(random);
        brute_force::check(&model, &[vec![clue], Vec::new()], Strategy::ALL);
    });
}

#[test]
fn ambiguity_is_where_solutions_differ() {
    for_seeds(300, |random| {
        let (model, _) = model(random);
        let vars: Vec<_> = model
            .vars()
            .filter(|var| !model.variables[var.index()].is_aux)
            .collect();
        let project = |values: Vec<i64>| vars.iter().map(|var| values[var.index()]).collect();
        let all: BTreeSet<Vec<_>> = brute_force::assignments(&model, &[])
            .into_iter()
            .map(project)
            .collect();
        let differs = |&at: &usize| all.iter().any(|own| own[at] != all.first().unwrap()[at]);
        let open: Vec<_> = (0..vars.len()).filter(differs).map(|at| vars[at]).collect();
        let mut solver = Solver::new(&model, tiny_options()).unwrap();
        for limit in [1, 3, 1000] {
            let found = solver.ambiguity(&[], &vars, limit, usize::MAX).value;
            assert_eq!(
                (found.solutions, &found.vars),
                (all.len().min(limit), &open)
            );
        }
    });
}
