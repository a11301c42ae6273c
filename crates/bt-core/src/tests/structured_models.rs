//! Models shaped to reach the fast paths and the larger propagators.

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand_chacha::ChaCha8Rng;

use super::random_models::FAR_CENTRES;
use super::{brute_force, for_seeds};
use crate::domain::Domain;
use crate::expr::{Expr, Var};
use crate::model::ModelBuilder;
use crate::options::Strategy;

/// Checks models whose variables and rules `write` makes, with no clues and with up to three.
fn check(seeds: u64, write: fn(&mut ChaCha8Rng, &mut ModelBuilder)) {
    check_on(
        &[
            Strategy::Auto,
            Strategy::Bits,
            Strategy::Propagate,
            Strategy::Learn,
        ],
        seeds,
        write,
    );
}

fn check_on(strategies: &[Strategy], seeds: u64, write: fn(&mut ChaCha8Rng, &mut ModelBuilder)) {
    for_seeds(seeds, |random| {
        let mut builder = ModelBuilder::new();
        write(random, &mut builder);
        let model = builder.build();
        let vars = model.vars().collect::<Vec<_>>();
        let count = random.random_range(1..=3);
        let clue = |_| {
            let var = *vars.choose(random).unwrap();
            (
                var,
                *model
                    .domain(var)
                    .values()
                    .collect::<Vec<_>>()
                    .choose(random)
                    .unwrap(),
            )
        };
        brute_force::check(
            &model,
            &[Vec::new(), (0..count).map(clue).collect()],
            strategies,
        );
    });
}

fn exprs(builder: &mut ModelBuilder, count: usize, domain: impl Into<Domain> + Clone) -> Vec<Expr> {
    (0..count)
        .map(|_| builder.var(domain.clone()))
        .map(Var::expr)
        .collect()
}

fn require(builder: &mut ModelBuilder, rule: impl FnOnce(&mut ModelBuilder) -> Expr) {
    let rule = rule(builder);
    builder.require(rule);
}

/// Requires that a random weighted sum of some of `items` is, or is at most, about its middle
/// value.
fn require_a_sum(random: &mut ChaCha8Rng, builder: &mut ModelBuilder, items: &[Expr]) {
    let terms: Vec<_> = items
        .choose_multiple(random, 4)
        .map(|&item| (*[1, 1, -1, 2].choose(random).unwrap(), item))
        .collect();
    let sum = builder.linear(&terms, 0).unwrap();
    let middle = builder.constant((builder.bounds(sum).0 + builder.bounds(sum).1) / 2);
    require(builder, |builder| {
        if random.random() {
            builder.equal(sum, middle)
        } else {
            builder.at_most(sum, middle)
        }
    });
}

fn grid_edges(height: usize, width: usize) -> Vec<(usize, usize)> {
    let across = (0..height * width)
        .filter(|at| at % width + 1 < width)
        .map(|at| (at, at + 1));
    across
        .chain((width..height * width).map(|at| (at - width, at)))
        .collect()
}

#[test]
fn shifted_distincts_with_other_rules() {
    check(60, |random, builder| {
        let count = random.random_range(3..=6);
        let items: Vec<_> = (0..count)
            .map(|_| {
                builder
                    .declare((1..=count).into(), random.random_bool(0.1))
                    .expr()
            })
            .collect();
        for slope in [0, random.random_range(0..=2), -1]
            .into_iter()
            .take(random.random_range(1..=3))
        {
            let shifted: Vec<_> = items
                .iter()
                .zip(0..)
                .map(|(&x, at)| builder.linear(&[(1, x)], slope * at).unwrap())
                .collect();
            require(builder, |builder| builder.distinct(&shifted));
        }
        match random.random_range(0..4) {
            0 => require_a_sum(random, builder, &items),
            1 => {
                let product = builder.mul(items[0], items[1]).unwrap();
                require(builder, |builder| builder.less(items[2], product));
            }
            _ => {}
        }
    });
}

#[test]
fn conflicts_in_lanes_of_every_width() {
    check_on(
        &[Strategy::Bits, Strategy::Propagate],
        20,
        |random, builder| {
            let size = *[16, 17, 32, 33, 64, 65, 130].choose(random).unwrap();
            let items = exprs(builder, 3, 1..=size);
            for (a, b) in [(0, 1), (1, 2), (0, 2)] {
                let mixed = builder
                    .linear(&[(random.random_range(1..=3), items[a]), (1, items[b])], 0)
                    .unwrap();
                let divisor = builder.constant(size / 3 + random.random_range(0..3));
                let rest = builder.rem(mixed, divisor);
                require(builder, |builder| builder.at_most(rest, Expr::TRUE));
            }
        },
    );
}

#[test]
fn latin_squares() {
    check(10, |random, builder| {
        let cells = exprs(builder, 16, 1..=4);
        for line in 0..4 {
            require(builder, |builder| builder.distinct(&cells[4 * line..][..4]));
            for (a, b) in (0..4).flat_map(|a| (0..a).map(move |b| (a, b))) {
                require(builder, |builder| {
                    builder.not_equal(cells[4 * a + line], cells[4 * b + line])
                });
            }
        }
        require_a_sum(random, builder, &cells);
    });
}

#[test]
fn different_values_with_known_totals() {
    check(80, |random, builder| {
        let (low, high) = *[(0, 4), (1, 6), (5, 9), (6, 10)].choose(random).unwrap();
        let cells = exprs(builder, 5, low..=high);
        for _ in 0..3 {
            let size = random.random_range(2..=4);
            let group: Vec<_> = cells.choose_multiple(random, size).copied().collect();
            let differing = &group[usize::from(random.random_bool(0.2))..];
            require(builder, |builder| builder.distinct(differing));
            let total = builder
                .sum(&group[..random.random_range(2..=size)])
                .unwrap();
            let (least, most) = builder.bounds(total);
            let wanted = builder.constant((least + most) / 2 + random.random_range(-3..=3));
            require(builder, |b| {
                if random.random() {
                    b.equal(total, wanted)
                } else {
                    b.equal(wanted, total)
                }
            });
        }
    });
}

#[test]
fn exact_covers() {
    check_on(
        &[Strategy::Bits, Strategy::Propagate],
        15,
        |random, builder| {
            let rows: Vec<_> = (0..*[8, 20, 50, 110].choose(random).unwrap())
                .map(|_| {
                    builder
                        .declare((0..=1).into(), random.random_bool(0.02))
                        .expr()
                })
                .collect();
            for _ in 0..6 {
                let column: Vec<_> = rows
                    .iter()
                    .copied()
                    .filter(|_| random.random_bool(0.6))
                    .collect();
                // The brute force prunes by the rules over each leading part.
                for end in 2..=column.len() {
                    let total = builder.sum(&column[..end]).unwrap();
                    let is_exact = end == column.len() && random.random_bool(0.8);
                    require(builder, |b| {
                        if is_exact {
                            b.equal(total, Expr::TRUE)
                        } else {
                            b.at_most(total, Expr::TRUE)
                        }
                    });
                }
            }
        },
    );
}

#[test]
fn distinct_differences() {
    check(60, |random, builder| {
        let items: Vec<_> = (0..5)
            .map(|_| {
                let spread = *[1, 1, 20].choose(random).unwrap();
                builder
                    .var(
                        (0..5)
                            .map(|_| spread * random.random_range(-2..=4))
                            .collect::<Domain>(),
                    )
                    .expr()
            })
            .collect();
        let differences: Vec<_> = (0..random.random_range(2..=8))
            .map(|_| {
                let pair: Vec<_> = items.choose_multiple(random, 2).collect();
                let terms = [(1, *pair[0]), (-1, *pair[1])]
                    .into_iter()
                    .filter(|_| random.random_bool(0.85));
                builder
                    .linear(&terms.collect::<Vec<_>>(), random.random_range(-1..=1))
                    .unwrap()
            })
            .collect();
        require(builder, |builder| builder.distinct(&differences));
        builder.minimize(differences[0]);
    });
}

#[test]
fn loops_and_connected_areas() {
    check(40, |random, builder| {
        let mut edges = grid_edges(3, 3);
        edges.shuffle(random);
        let kind = random.random_range(0..3);
        let nodes = if kind == 0 {
            exprs(builder, 9, 0..=1)
        } else {
            vec![Expr::TRUE; 9]
        };
        let switches = if kind == 0 {
            vec![Expr::TRUE; 12]
        } else {
            exprs(builder, random.random_range(9..=12), 0..=1)
        };
        let edges: Vec<_> = edges
            .iter()
            .zip(&switches)
            .map(|(&(a, b), &on)| (a, b, on))
            .collect();
        require(builder, |builder| {
            if kind == 1 {
                builder.single_loop(&edges)
            } else {
                builder.connected(&nodes, &edges)
            }
        });
        if kind == 0 && random.random() {
            let size = builder.sum(&nodes).unwrap();
            let most = builder.constant(random.random_range(2..=6));
            require(builder, |builder| builder.at_most(size, most));
            builder.require(*nodes.choose(random).unwrap());
        }
        require_a_sum(random, builder, if kind == 0 { &nodes } else { &switches });
    });
}

#[test]
fn circuits() {
    check(40, |random, builder| {
        let next: Vec<_> = (0..6)
            .map(|_| {
                builder
                    .var(
                        (0..7)
                            .map(|_| random.random_range(-1..=6))
                            .collect::<Domain>(),
                    )
                    .expr()
            })
            .collect();
        require(builder, |builder| builder.circuit(&next));
    });
}

#[test]
fn runs_in_short_and_long_lines() {
    check(60, |random, builder| {
        let mut cells = exprs(builder, 9, 0..=1);
        let mut lengths: Vec<_> = (0..random.random_range(0..=3))
            .map(|_| random.random_range(1..=3))
            .collect();
        if random.random() {
            let fixed = random.random_range(55..=64);
            cells.splice(..0, vec![Expr::TRUE; fixed]);
            lengths.insert(0, fixed + random.random_range(0..=1));
        }
        require(builder, |builder| builder.runs(&cells, &lengths));
    });
}

#[test]
fn overlapping_tables() {
    check(30, |random, builder| {
        let items = exprs(builder, 5, 0..=5);
        for _ in 0..3 {
            let columns: Vec<_> = (0..3).map(|_| *items.choose(random).unwrap()).collect();
            let rows: Vec<_> = (0..100)
                .map(|_| [0; 3].map(|_| random.random_range(0..=6)))
                .collect();
            require(builder, |builder| builder.table(&columns, rows));
        }
    });
}

#[test]
fn knapsacks() {
    check(60, |random, builder| {
        let items: Vec<_> = (0..8)
            .map(|_| {
                builder
                    .var(0..=*[1, 1, 1, 2].choose(random).unwrap())
                    .expr()
            })
            .collect();
        let mut weighted = |builder: &mut ModelBuilder| {
            builder
                .linear(
                    &items
                        .iter()
                        .map(|&item| (random.random_range(-2..=9), item))
                        .collect::<Vec<_>>(),
                    0,
                )
                .unwrap()
        };
        let weight = weighted(builder);
        let worth = weighted(builder);
        let capacity = builder.constant(9);
        require(builder, |builder| builder.at_most(weight, capacity));
        if random.random_bool(0.3) {
            require_a_sum(random, builder, &items);
        }
        if random.random_bool(0.8) {
            builder.maximize(worth)
        } else {
            builder.minimize(worth)
        }
    });
}

#[test]
fn colourings() {
    check(60, |random, builder| {
        let colours = exprs(builder, 5, 1..=4);
        for (a, b) in (0..5)
            .flat_map(|a| (0..a).map(move |b| (a, b)))
            .filter(|_| random.random_bool(0.65))
            .collect::<Vec<_>>()
        {
            require(builder, |builder| builder.not_equal(colours[a], colours[b]));
        }
        if random.random_bool(0.3) {
            require_a_sum(random, builder, &colours);
        }
        let most = builder.max(&colours[random.random_range(0..=1)..]);
        if random.random_bool(0.8) {
            builder.minimize(most)
        } else {
            builder.maximize(most)
        }
    });
}

/// Each shortcut does arithmetic of its own on the bounds: mirror symmetry, colouring, knapsack and
/// known totals.
#[test]
fn shortcuts_near_the_ends_of_64_bits() {
    check_on(&[Strategy::Auto], 150, |random, builder| {
        let centre = *FAR_CENTRES.choose(random).unwrap();
        let (below, above) = *[(1, 1), (1, 2), (2, 1), (4, -2), (-4, 6)]
            .choose(random)
            .unwrap();
        let items = exprs(builder, 6, centre - below..=centre + above);
        let near: Vec<_> = items
            .iter()
            .map(|&item| builder.linear(&[(1, item)], -centre).unwrap())
            .collect();
        if random.random_bool(0.7) {
            let is_global = random.random_bool(0.3);
            for pair in items.windows(2) {
                require(builder, |b| {
                    if is_global {
                        b.distinct(pair)
                    } else {
                        b.not_equal(pair[0], pair[1])
                    }
                });
            }
            let most = builder.max(&items);
            builder.minimize(most);
            return;
        }
        let sums = [(); 2].map(|()| {
            let terms: Vec<_> = near
                .iter()
                .map(|&item| (random.random_range(-2..=2), item))
                .collect();
            builder.linear(&terms, 0).unwrap_or(near[0])
        });
        require(builder, |builder| builder.at_most(sums[0], Expr::TRUE));
        builder.maximize(sums[1]);
    });
}
