//! The checker of each kind of structure. See [`crate::presolve::check`].

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::{Claim, Linear, Model, Node};
use crate::presolve::check::{Sum, as_inequalities, implies_any, value_where, values_left};

/// For two things, the lower first: the claims that are said to keep them apart.
pub(super) type Premises = HashMap<(u32, u32), Vec<Claim>>;

/// Whether the pairs within `cliques` are just the `edges`.
pub(super) fn cover(edges: &[(u32, u32)], cliques: &[Vec<u32>]) -> bool {
    let ordered = |a: u32, b: u32| (a.min(b), a.max(b));
    let mut is_covered: HashMap<_, _> =
        edges.iter().map(|&(a, b)| (ordered(a, b), false)).collect();
    for clique in cliques {
        for (at, &a) in clique.iter().enumerate() {
            for &b in &clique[..at] {
                match is_covered.get_mut(&ordered(a, b)) {
                    Some(is_covered) => *is_covered = true,
                    None => return false,
                }
            }
        }
    }
    is_covered.into_values().all(|is_covered| is_covered)
}

/// Whether `claim` says just that `a` and `b` differ.
pub(super) fn difference(model: &Model, (expr, holds): Claim, a: Expr, b: Expr) -> bool {
    let Node::Zero(sum) = model.node(expr) else {
        return false;
    };
    !holds
        && sum.constant == 0
        && [[(1, a), (-1, b)], [(1, b), (-1, a)]]
            .iter()
            .any(|terms| *terms == *sum.terms)
}

/// Whether `claim` says just that at most one of `members` holds. A pair may be worded in many ways,
/// so its truth table is compared.
pub(super) fn exclusion(model: &Model, claim: Claim, members: &[Claim]) -> bool {
    if !members.iter().all(|member| model.is_bool(member.0)) {
        return false;
    }
    if let [a, b] = *members {
        let agrees = |(x, y): (bool, bool)| {
            let value = value_where(model, claim.0, &[(a.0, x.into()), (b.0, y.into())]);
            let are_both = x == a.1 && y == b.1;
            value == Some((claim.1 != are_both).into())
        };
        return [(false, false), (false, true), (true, false), (true, true)]
            .into_iter()
            .all(agrees);
    }
    let mut excess = Sum::of(model, &[], -1);
    for &member in members {
        excess.add_claim(model, 1, member);
    }
    as_inequalities(model, claim) == Some(vec![excess])
}

/// Whether `claim` holds just where one of two sums is at most 0.
pub(super) fn choice(model: &Model, claim: Claim, [a, b]: [Sum; 2]) -> bool {
    as_inequalities(model, claim).is_some_and(
        |sides| matches!(&sides[..], [x, y] if (x, y) == (&a, &b) || (x, y) == (&b, &a)),
    )
}

/// Whether for any two of `things`, one of its premises implies one of its `ways`.
fn each_pair(
    model: &Model,
    things: &[Expr],
    premises: &Premises,
    ways: impl Fn(usize, usize) -> Vec<Sum>,
) -> bool {
    for (a, first) in things.iter().enumerate() {
        for (b, second) in things.iter().enumerate().filter(|&(b, _)| b != a) {
            let ways = ways(a, b);
            let claims = premises.get(&(first.min(second).0, first.max(second).0));
            let mut claims = claims.into_iter().flatten();
            if !claims.any(|&claim| implies_any(model, claim, &ways)) {
                return false;
            }
        }
    }
    true
}

/// Whether no two tasks overlap, where each starts at `sign` times its time. It is enough that for
/// each `a` and `b`, either `a` ends before `b` starts, or `b` starts first.
pub(super) fn resource(
    model: &Model,
    premises: &Premises,
    times: &[Expr],
    sign: i64,
    lengths: &[i64],
) -> bool {
    let gap = |a: usize, b: usize, gap| Sum::of(model, &[(sign, times[a]), (-sign, times[b])], gap);
    let ways = |a, b| vec![gap(a, b, lengths[a]), gap(b, a, 1)];
    lengths.iter().all(|&length| length > 0) && each_pair(model, times, premises, ways)
}

/// Whether no two rectangles overlap. Each of `axes` has their starts and their lengths.
pub(super) fn rectangles(model: &Model, premises: &Premises, axes: [(&[Expr], &[i64]); 2]) -> bool {
    let ways = |a: usize, b: usize| {
        let mut ways = Vec::new();
        for (starts, lengths) in axes {
            for (first, second) in [(a, b), (b, a)] {
                let terms = [(1, starts[first]), (-1, starts[second])];
                ways.push(Sum::of(model, &terms, lengths[first]));
            }
        }
        ways
    };
    let are_solid = axes
        .iter()
        .flat_map(|axis| axis.1)
        .all(|&length| length > 0);
    are_solid && each_pair(model, axes[0].0, premises, ways)
}

/// Whether `claim` is the equation that the weights of the `items` that hold add up to `total`,
/// times `factor`.
pub(super) fn subset_sum(
    model: &Model,
    (expr, holds): Claim,
    items: &[(u64, Claim)],
    total: u64,
    factor: u64,
) -> bool {
    let (Node::Zero(equation), true) = (model.node(expr), holds) else {
        return false;
    };
    let mut rest = Sum::default();
    rest.add_all(model, -1, equation);
    rest.constant -= i128::from(factor) * i128::from(total);
    for &(weight, item) in items {
        rest.add_claim(model, i128::from(factor) * i128::from(weight), item);
    }
    factor > 0 && rest.is_zero() && items.iter().all(|&(_, (item, _))| model.is_bool(item))
}

/// Whether `sum` equals the total of `parts`, each times its factor, whatever the variables are.
/// Tests of one item's value may add up to a multiple of the item itself.
pub(super) fn combination(model: &Model, sum: &Linear, parts: &[(i128, &Linear)]) -> bool {
    let mut rest = Sum::default();
    rest.add_all(model, -1, sum);
    for &(factor, part) in parts {
        rest.add_all(model, factor, part);
    }
    let mut jumps = BTreeMap::new();
    take_tests(model, &mut rest, &mut jumps);
    while let Some((item, steps)) = jumps.pop_last() {
        let Some((slope, offset)) = line_through(model, item, &steps) else {
            return false;
        };
        rest.add(model, slope, item);
        rest.constant += offset;
        if model.as_var(item).is_none() {
            take_tests(model, &mut rest, &mut jumps);
        }
    }
    rest.is_zero()
}

/// A step function, by how much it rises at each value.
type Jumps = BTreeMap<i128, i128>;

/// Moves the tests of membership out of `sum`, into a step function for each item.
fn take_tests(model: &Model, sum: &mut Sum, jumps: &mut BTreeMap<Expr, Jumps>) {
    sum.terms.retain(|&term, &mut weight| {
        let Node::Member(item, set) = model.node(term) else {
            return true;
        };
        let jumps = jumps.entry(*item).or_default();
        for &(low, high) in set.ranges() {
            *jumps.entry(low.into()).or_default() += weight;
            *jumps.entry(i128::from(high) + 1).or_default() -= weight;
        }
        false
    });
}

/// The slope and offset of a step function, if it is linear on the values of `item`.
fn line_through(model: &Model, item: Expr, jumps: &Jumps) -> Option<(i128, i128)> {
    let (low, high) = model.bounds[item.index()];
    let values = match model.as_var(item) {
        Some(var) => model.domain(var).clone(),
        None => Domain::from(low..=high),
    };
    let mut points = Vec::new();
    let (mut from, mut level) = (i128::from(low), 0);
    for (&next, jump) in jumps.iter().chain([(&(i128::from(high) + 1), &0)]) {
        if from < next && from <= high.into() {
            let step = Domain::from(from as i64..=(next - 1) as i64);
            if let Some((first, last)) = values.intersection(&step).bounds() {
                points.extend([first, last].map(|value| (i128::from(value), level)));
            }
        }
        from = from.max(next);
        level += jump;
    }
    let (&(x0, y0), &(x1, y1)) = (points.first()?, points.last()?);
    let slope = (y1 - y0) / (x1 - x0).max(1);
    let is_on_line = |&(x, y): &(i128, i128)| y - y0 == slope * (x - x0);
    points
        .iter()
        .all(is_on_line)
        .then_some((slope, y0 - slope * x0))
}

/// Whether it follows from `claim` that the sum of `items` is odd, or even; and if it `is_all`,
/// also the other way round.
pub(super) fn parity(
    model: &Model,
    claim: Claim,
    items: &[Expr],
    is_odd: bool,
    is_all: bool,
) -> bool {
    let (expr, holds) = claim;
    let has_remainder = |values: &Domain, remainder| {
        let ranges = values.ranges();
        ranges
            .iter()
            .all(|&(low, high)| low == high && low & 1 == remainder)
    };
    let (mut terms, remainder) = match model.node(expr) {
        _ if modulo_two(model, expr).is_some() => (vec![expr], i64::from(holds)),
        Node::Member(sum, set) => {
            let [left, others] = [holds, !holds].map(|side| values_left(model, *sum, set, side));
            let remainder = left.bounds().map_or(0, |(first, _)| first & 1);
            if !has_remainder(&left, remainder) || is_all && !has_remainder(&others, 1 - remainder)
            {
                return false;
            }
            (vec![*sum], remainder)
        }
        Node::Zero(sum) if holds && !is_all => (odd_terms(sum), sum.constant & 1),
        _ => return false,
    };
    // The two equations are the same if everything cancels in their sum.
    terms.extend(items);
    let mut total = remainder + i64::from(is_odd);
    let mut left = BTreeSet::new();
    loop {
        for term in terms {
            if !left.remove(&term) {
                left.insert(term);
            }
        }
        let Some(last) = left.pop_last() else {
            return total % 2 == 0;
        };
        let Some((operands, constant)) = modulo_two(model, last) else {
            return false;
        };
        terms = operands;
        total += constant;
    }
}

fn odd_terms(sum: &Linear) -> Vec<Expr> {
    let odd = sum.terms.iter().filter(|term| term.0 & 1 == 1);
    odd.map(|term| term.1).collect()
}

/// Operands and a constant whose sum is `expr`, modulo 2. For an operation on one or two bools,
/// they are read off its truth table.
fn modulo_two(model: &Model, expr: Expr) -> Option<(Vec<Expr>, i64)> {
    let (a, b) = match model.node(expr) {
        Node::Linear(sum) => return Some((odd_terms(sum), sum.constant & 1)),
        Node::Rem(item, divisor) if model.as_constant(*divisor) == Some(2) => {
            return Some((vec![*item], 0));
        }
        Node::Not(opposite) => (*opposite, None),
        Node::Zero(sum) if let [(_, a), (_, b)] = *sum.terms => (a, Some(b)),
        _ => return None,
    };
    let operands: Vec<_> = [a].into_iter().chain(b).collect();
    if !operands.iter().all(|&operand| model.is_bool(operand)) {
        return None;
    }
    let value = |x, y| {
        model
            .node(expr)
            .apply(|operand| if operand == a { x } else { y })
    };
    let constant = value(0, 0);
    let is_sum = |(x, y)| value(x, y) == constant ^ x ^ if b.is_some() { y } else { 0 };
    [(0, 1), (1, 0), (1, 1)]
        .into_iter()
        .all(is_sum)
        .then_some((operands, constant))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::ModelBuilder;

    fn variables<const COUNT: usize>(builder: &mut ModelBuilder, most: i64) -> [Expr; COUNT] {
        [(); COUNT].map(|()| builder.var(0..=most).expr())
    }

    fn sum(builder: &ModelBuilder, terms: &[(i64, Expr)], constant: i64) -> Linear {
        builder.unopened_sum(terms, constant).unwrap()
    }

    /// That one of two things comes before the other along one of `axes`, by so much.
    fn apart(builder: &mut ModelBuilder, axes: &[([Expr; 2], [i64; 2])]) -> Premises {
        let mut ways = Vec::new();
        for &([a, b], gaps) in axes {
            for (sign, gap) in [1, -1].into_iter().zip(gaps) {
                ways.push(builder.is_at_most_zero(sum(builder, &[(sign, a), (-sign, b)], gap)));
            }
        }
        let [a, b] = axes[0].0;
        [((a.0, b.0), vec![(builder.any(&ways), true)])].into()
    }

    #[test]
    fn cliques_must_hold_just_the_edges() {
        let edges = [(1, 2), (3, 2), (1, 3), (3, 4)];
        assert!(cover(&edges, &[vec![1, 2, 3], vec![3, 4]]));
        assert!(!cover(&edges, &[vec![1, 2, 3]]));
        assert!(!cover(&edges, &[vec![1, 2, 3, 4]]));
    }

    #[test]
    fn a_pair_must_be_just_what_its_rule_says() {
        let mut builder = ModelBuilder::new();
        let [a, b, c] = variables(&mut builder, 1);
        let (equal, both) = (builder.equal(a, b), builder.all(&[a, b]));
        let few = builder.is_at_most_zero(sum(&builder, &[(1, a), (1, b), (-1, c)], 0));
        let model = &builder.model;
        assert!(exclusion(
            model,
            (few, true),
            &[(a, true), (b, true), (c, false)]
        ));
        assert!(!exclusion(
            model,
            (few, true),
            &[(a, true), (b, true), (c, true)]
        ));
        assert!(difference(model, (equal, false), b, a));
        assert!(
            !difference(model, (equal, true), a, b) && !difference(model, (equal, false), a, c)
        );
        assert!(exclusion(model, (both, false), &[(a, true), (b, true)]));
        assert!(!exclusion(model, (both, false), &[(a, true), (b, false)]));
        assert!(!exclusion(model, (both, false), &[(a, true), (c, true)]));
        assert!(!exclusion(model, (equal, false), &[(a, true), (b, true)]));
    }

    #[test]
    fn lengths_must_not_be_more_than_the_rules_give() {
        let mut builder = ModelBuilder::new();
        let [xs, ys, zs] = [(); 3].map(|()| variables::<2>(&mut builder, 9));
        let in_time = apart(&mut builder, &[(xs, [2, 3])]);
        let in_plane = apart(&mut builder, &[(xs, [2, 3]), (ys, [1, 1])]);
        let model = &builder.model;
        assert!(
            resource(model, &in_time, &xs, 1, &[2, 3])
                && resource(model, &in_time, &xs, -1, &[3, 1])
        );
        assert!(
            !resource(model, &in_time, &xs, 1, &[3, 2])
                && !resource(model, &in_plane, &xs, 1, &[1, 1])
        );
        assert!(rectangles(
            model,
            &in_plane,
            [(&xs, &[2, 3]), (&ys, &[1, 1])]
        ));
        assert!(!rectangles(
            model,
            &in_plane,
            [(&xs, &[2, 3]), (&ys, &[1, 4])]
        ));
        assert!(!rectangles(
            model,
            &in_plane,
            [(&xs, &[2, 3]), (&zs, &[1, 1])]
        ));
    }

    #[test]
    fn a_distance_must_have_just_its_two_sides() {
        let mut builder = ModelBuilder::new();
        let [a, b] = variables(&mut builder, 9);
        let difference = builder.linear(&[(1, a), (-1, b)], 1).unwrap();
        let distance = builder.abs(difference).unwrap();
        let [far, between] = [99, 5].map(|most| builder.member(distance, &(3..=most).into()));
        let model = &builder.model;
        let sides = |there, back| {
            [
                Sum::of(model, &[(1, a), (-1, b)], there),
                Sum::of(model, &[(-1, a), (1, b)], back),
            ]
        };
        assert!(choice(model, (far, true), sides(4, 2)));
        assert!(
            !choice(model, (far, true), sides(3, 2))
                && !choice(model, (between, true), sides(4, 2))
        );
    }

    #[test]
    fn a_subset_sum_must_be_its_equation() {
        let mut builder = ModelBuilder::new();
        let [a, b] = variables(&mut builder, 1);
        let claim = (builder.is_zero(sum(&builder, &[(6, a), (-10, b)], 4)), true);
        let items = [(3, (a, true)), (5, (b, false))];
        assert!(subset_sum(&builder.model, claim, &items, 3, 2));
        assert!(!subset_sum(&builder.model, claim, &items, 2, 2));
        assert!(!subset_sum(
            &builder.model,
            claim,
            &[items[0], (5, (b, true))],
            3,
            2
        ));
    }

    #[test]
    fn a_total_must_count_each_value_of_its_items() {
        let mut builder = ModelBuilder::new();
        let [item] = variables(&mut builder, 2);
        let [zero, one, two] = [0, 1, 2].map(|value| builder.member(item, &(value..=value).into()));
        let follows = |terms: &[(i64, Expr)], constant| {
            combination(&builder.model, &sum(&builder, terms, constant), &[])
        };
        assert!(
            follows(&[(1, zero), (1, one), (1, two)], -1)
                && follows(&[(1, one), (2, two), (-1, item)], 0)
        );
        assert!(
            !follows(&[(1, zero), (1, two)], -1) && !follows(&[(1, one), (3, two), (-1, item)], 0)
        );
    }

    #[test]
    fn a_parity_must_follow_and_say_as_much_as_it_replaces() {
        let mut builder = ModelBuilder::new();
        let [a, b, c] = variables(&mut builder, 1);
        let total = builder.linear(&[(1, a), (3, b), (2, c)], 1).unwrap();
        let [odd, some] = [&[1, 3, 5, 7][..], &[1, 5]]
            .map(|values| builder.member(total, &values.iter().copied().collect()));
        let model = &builder.model;
        assert!(
            parity(model, (odd, true), &[a, b], false, true)
                && parity(model, (some, true), &[a, b], false, false)
        );
        assert!(
            !parity(model, (odd, true), &[a, b], true, true)
                && !parity(model, (odd, true), &[a, b, c], false, true)
        );
        assert!(
            !parity(model, (some, true), &[a, b], false, true)
                && !parity(model, (some, false), &[a, b], true, false)
        );
    }
}
