//! Pairs of things of which one lies left of, right of, above or below the other are rectangles
//! that do not overlap. It follows that their area fits, and that those on any one line fit along
//! it, which is a cumulative resource in each direction.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::Recovery;
use super::check::{self, Premises};
use super::schedules::{Precedence, lengths};
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::{Claim, Model, ModelBuilder, Overflow};
use crate::presolve::check::confirmed;
use crate::support::cliques::cover_with_cliques;
use crate::support::integer::enclosing;
use crate::support::union_find::UnionFind;

/// Along each of two axes, the two orders that keep two rectangles apart.
type Separation = [[Precedence; 2]; 2];

fn separation(model: &Model, claim: Claim) -> Option<Separation> {
    // `a and b implies c or d` has its four ways two levels down.
    let mut parts = Vec::new();
    for part in model.parts(claim, false)? {
        parts.extend(model.parts(part, false).unwrap_or(vec![part]));
    }
    if parts.len() != 4 {
        return None;
    }
    let mut ways: Vec<_> = parts
        .into_iter()
        .map(|part| Precedence::of(model, part).filter(|way| way.gap > 0))
        .collect::<Option<_>>()?;
    ways.sort_by_key(|way| way.edge());
    (ways[0].is_reverse_of(ways[1]) && ways[2].is_reverse_of(ways[3]))
        .then_some([[ways[0], ways[1]], [ways[2], ways[3]]])
}

/// Where some rectangles lie along one axis.
struct Axis {
    starts: Vec<Expr>,
    lengths: Vec<i64>,
    /// They all lie within this.
    low: i64,
    high: i64,
}

impl Axis {
    fn new(
        starts: Vec<Expr>,
        lengths: Vec<i64>,
        builder: &mut ModelBuilder,
    ) -> Result<Self, Overflow> {
        let mut axis = Self {
            starts,
            lengths,
            low: 0,
            high: 0,
        };
        let ends = axis.ends(builder)?;
        (axis.low, axis.high) = enclosing(
            axis.starts
                .iter()
                .chain(&ends)
                .map(|&expr| builder.bounds(expr)),
        );
        axis.high.checked_sub(axis.low).ok_or(Overflow)?;
        Ok(axis)
    }

    fn ends(&self, builder: &mut ModelBuilder) -> Result<Vec<Expr>, Overflow> {
        self.starts
            .iter()
            .zip(&self.lengths)
            .map(|(&start, &length)| builder.linear(&[(1, start)], length))
            .collect()
    }
}

pub(super) fn recover(recovery: &mut Recovery) {
    let model = recovery.model;
    let mut separations: Vec<_> = recovery
        .conjuncts
        .iter()
        .filter_map(|conjunct| Some((conjunct.claim(), separation(model, conjunct.claim())?)))
        .collect();
    if separations.len() < 3 {
        return;
    }
    let mut axes = UnionFind::new(model.nodes.len());
    for [way, _] in separations.iter().flat_map(|(_, separation)| separation) {
        axes.join(way.first.index(), way.second.index());
    }
    // The two coordinates of one rectangle are those that are in the most rules together.
    let mut meetings: BTreeMap<Expr, BTreeMap<Expr, usize>> = BTreeMap::new();
    for (_, separation) in &mut separations {
        separation.sort_by_key(|[way, _]| axes.root(way.first.index()));
        for x in separation[0] {
            for y in separation[1] {
                *meetings
                    .entry(x.first)
                    .or_default()
                    .entry(y.first)
                    .or_default() += 1;
            }
        }
    }
    let partner = |(x, counts): (Expr, BTreeMap<Expr, usize>)| {
        Some((x, counts.into_iter().max_by_key(|&(_, count)| count)?.0))
    };
    let partners: BTreeMap<_, _> = meetings.into_iter().filter_map(partner).collect();
    // By two rectangles: the gap from the first to the second along each axis. They are known by
    // their first coordinates, since other rectangles may have the same second ones.
    let mut gaps = HashMap::new();
    let mut premises = Premises::new();
    for (claim, [xs, mut ys]) in separations {
        let matching = (partners[&xs[0].first], partners[&xs[0].second]);
        if (ys[1].first, ys[1].second) == matching {
            ys.reverse();
        }
        if (ys[0].first, ys[0].second) == matching {
            for (x, y) in xs.into_iter().zip(ys) {
                gaps.insert((x.first, x.second), [x.gap, y.gap]);
            }
            premises.insert(xs[0].edge(), vec![claim]);
        }
    }
    let edges: Vec<_> = premises.keys().copied().collect();
    for clique in cover_with_cliques(&edges, recovery.tuning.clique_cover_work) {
        let xs: Vec<_> = clique.into_iter().map(Expr).collect();
        let ys: Vec<_> = xs.iter().map(|x| partners[x]).collect();
        let [widths, heights] = [0, 1].map(|axis| lengths(&xs, |a, b| gaps[&(a, b)][axis]));
        let found = [(&xs[..], &widths[..]), (&ys, &heights)];
        if xs.len() > 2
            && confirmed("rectangles", check::rectangles(model, &premises, found))
            && let Ok(x) = Axis::new(xs, widths, recovery.builder())
            && let Ok(y) = Axis::new(ys, heights, recovery.builder())
        {
            // What overflows is left out, which loses no solution.
            let _ = require_lines(&x, &y, recovery);
            let _ = require_lines(&y, &x, recovery);
        }
    }
}

/// For lines across `along`: the rectangles on each fit within `across`, and leave no more of it
/// empty than there is to spare.
fn require_lines(along: &Axis, across: &Axis, recovery: &mut Recovery) -> Result<(), Overflow> {
    let times = |a: i64, b: i64| a.checked_mul(b).ok_or(Overflow);
    let width = along.high - along.low;
    let height = across.high - across.low;
    let mut spare = times(width, height)?;
    for (&a, &b) in along.lengths.iter().zip(&across.lengths) {
        spare = spare.checked_sub(times(a, b)?).ok_or(Overflow)?;
    }
    let step = usize::try_from(width)
        .map_err(|_| Overflow)?
        .div_ceil(recovery.tuning.most_cumulative_lines)
        .max(1);
    let builder = recovery.builder();
    // With little room to spare, whatever is left open at the low end must be filled at once.
    if spare < width.min(height) {
        let mut order: Vec<_> = (0..along.starts.len()).collect();
        order.sort_by_key(|&at| {
            Reverse(i128::from(along.lengths[at]) * i128::from(across.lengths[at]))
        });
        let sweep = order
            .into_iter()
            .filter_map(|at| builder.as_var(along.starts[at]))
            .collect();
        builder.model.sweeps.push(sweep);
    }
    let ends = across.ends(builder)?;
    let top = builder.max(&ends);
    // How much of `across` is unused, which an objective may push up.
    let unused = builder.linear(&[(-1, top)], across.high)?;
    let wasted = builder.linear(&[(width, unused)], 0)?;
    let most_wasted = builder.constant(spare);
    recovery.require(|builder| builder.at_most(wasted, most_wasted));
    for line in (along.low..along.high).step_by(step) {
        let builder = recovery.builder();
        let mut terms = Vec::new();
        for (at, &start) in along.starts.iter().enumerate() {
            let covering = Domain::from(line.saturating_sub(along.lengths[at] - 1)..=line);
            terms.push((-across.lengths[at], builder.member(start, &covering)));
        }
        let empty = builder.linear(&terms, height)?;
        recovery.require(|builder| {
            builder.at_most(if spare < width { Expr::FALSE } else { unused }, empty)
        });
        recovery.require(|builder| builder.at_most(empty, most_wasted));
    }
    Ok(())
}
