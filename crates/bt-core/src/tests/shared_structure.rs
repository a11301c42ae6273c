//! Models in which several structures share variables, some of which are idle or far from 0.
//! Presolve must not take a part of one structure for a part of another.

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::brute_force::{self, assignments};
use super::recovery::{before, pairs};
use super::{for_seeds, symmetry};
use crate::control::Control;
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::{Model, ModelBuilder};
use crate::options::Strategy;
use crate::presolve::structure::recover;

/// Each column has a variable for each of three things.
const THINGS: usize = 3;

type Column = [Expr; THINGS];

struct Writer<'a> {
    random: &'a mut ChaCha8Rng,
    builder: ModelBuilder,
    rules: Vec<Expr>,
}

impl Writer<'_> {
    fn column(&mut self, size: i64) -> Column {
        let low = *[0, 0, 1, -2, 1 << 33].choose(self.random).unwrap();
        let mut values = Vec::from_iter(low..low + size);
        if self.random.random_ratio(1, 6) {
            values[size as usize - 1] += 1000;
        }
        let domain: Domain = values.into_iter().collect();
        [(); THINGS].map(|()| self.builder.var(domain.clone()).expr())
    }

    /// A number up to `most` for each thing. They are often all alike, which makes for symmetry.
    fn sizes(&mut self, most: i64) -> [i64; THINGS] {
        let sizes = [(); THINGS].map(|()| self.random.random_range(1..=most));
        if self.random.random() {
            [sizes[0]; THINGS]
        } else {
            sizes
        }
    }

    fn differences(&mut self, items: Column, _: Column) {
        for (a, b) in pairs(THINGS) {
            self.rules.push(self.builder.not_equal(items[a], items[b]));
        }
    }

    /// No two things overlap along all of `axes`.
    fn apart(&mut self, axes: &[Column]) {
        let mut lengths = Vec::new();
        for starts in axes {
            // A longer thing could never come first, and that way would be folded away.
            let (low, high) = self.builder.bounds(starts[0]);
            lengths.push(self.sizes((high - low).min(3)));
        }
        for (a, b) in pairs(THINGS) {
            let mut ways = Vec::new();
            for (starts, lengths) in axes.iter().zip(&lengths) {
                for (first, second) in [(a, b), (b, a)] {
                    let (start, next) = (starts[first], starts[second]);
                    let gap = lengths[first];
                    ways.push(before(self.random, &mut self.builder, start, gap, next));
                }
            }
            self.rules.push(self.builder.any(&ways));
        }
    }

    fn tasks(&mut self, starts: Column, _: Column) {
        self.apart(&[starts]);
    }

    fn rectangles(&mut self, xs: Column, ys: Column) {
        self.apart(&[xs, ys]);
    }

    /// The load of each value has a limit, or is given by another variable.
    fn loads(&mut self, bins: Column, amounts: Column) {
        let sizes = self.sizes(3);
        let is_equation = self.random.random_ratio(1, 3);
        let limit = self.random.random_range(2..=5);
        let var = self.builder.as_var(bins[0]).unwrap();
        let values: Vec<_> = self.builder.model.domain(var).values().collect();
        for (value, amount) in values.into_iter().zip(amounts.into_iter().cycle()) {
            let mut terms = Vec::new();
            for (bin, size) in bins.into_iter().zip(sizes) {
                terms.push((size, self.builder.member(bin, &(value..=value).into())));
            }
            let rule = if is_equation {
                terms.push((-1, amount));
                let least = self.builder.bounds(amount).0;
                let excess = self.builder.linear(&terms, least).unwrap();
                self.builder.equal(excess, Expr::FALSE)
            } else {
                let excess = self.builder.linear(&terms, -limit).unwrap();
                self.builder.at_most(excess, Expr::FALSE)
            };
            self.rules.push(rule);
        }
    }

    fn parities(&mut self, xs: Column, ys: Column) {
        for (a, b) in pairs(THINGS).take(2) {
            let sum = self.builder.sum(&[xs[a], xs[b], ys[b]]).unwrap();
            let two = self.builder.constant(2);
            let remainder = self.builder.rem(sum, two);
            let wanted = self.builder.constant(self.random.random_range(0..=1));
            self.rules.push(self.builder.equal(remainder, wanted));
        }
    }

    /// As many things as can be have their least value, but some pairs cannot both.
    fn exclusions(&mut self, xs: Column, ys: Column) {
        let mut are_least = Vec::new();
        for item in xs.into_iter().chain([ys[0]]) {
            let least = self.builder.bounds(item).0;
            are_least.push(self.builder.member(item, &(least..=least).into()));
        }
        for (a, b) in pairs(are_least.len()) {
            if b < THINGS || self.random.random() {
                let both = self.builder.all(&[are_least[a], are_least[b]]);
                self.rules.push(self.builder.not(both));
            }
        }
        let count = self.builder.sum(&are_least).unwrap();
        self.builder.maximize(count);
    }
}

fn model(random: &mut ChaCha8Rng) -> Model {
    let mut writer = Writer {
        random,
        builder: ModelBuilder::new(),
        rules: Vec::new(),
    };
    let mut sizes = [2, 3, 4];
    sizes.shuffle(writer.random);
    let columns = sizes.map(|size| writer.column(size));
    if writer.random.random_ratio(1, 4) {
        writer.builder.var(Domain::from_iter([0, 1 << 40]));
    }
    let aim = columns.choose(writer.random).unwrap();
    let greatest = writer.builder.max(aim);
    writer.builder.minimize(greatest);
    let structures = [
        Writer::differences,
        Writer::tasks,
        Writer::rectangles,
        Writer::loads,
        Writer::parities,
        Writer::exclusions,
    ];
    // Two of one kind are the likeliest to be mixed up.
    let usual = *structures.choose(writer.random).unwrap();
    for _ in 0..writer.random.random_range(2..=3) {
        let any = *structures.choose(writer.random).unwrap();
        let structure = if writer.random.random() { usual } else { any };
        let [a, b] = columns.choose_multiple_array(writer.random).unwrap();
        structure(&mut writer, a, b);
    }
    writer.rules.shuffle(writer.random);
    for rule in writer.rules {
        writer.builder.require(rule);
    }
    writer.builder.build()
}

#[test]
fn recovery_keeps_the_solutions() {
    for_seeds(600, |random| {
        let plain = model(random);
        if let Some(recovered) = recover(&plain, &Control::new()) {
            assert!(assignments(&recovered, &[]) == assignments(&plain, &[]));
        }
    });
}

#[test]
fn symmetry_breaking_keeps_an_optimum() {
    for_seeds(100, |random| {
        symmetry::check(&model(random));
    });
}

#[test]
fn the_searches_agree_with_brute_force() {
    for_seeds(120, |random| {
        let model = model(random);
        if assignments(&model, &[]).len() < 200 {
            brute_force::check(&model, &[Vec::new()], &[Strategy::Auto, Strategy::Learn]);
        }
    });
}
