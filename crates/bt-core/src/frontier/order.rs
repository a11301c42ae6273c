//! Choosing the order of the steps, so that few rules are half done at any time: a linear
//! arrangement of a hypergraph with a small cut. Several greedy orders are made, and the one with
//! the fewest states by estimate is taken.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;

use super::table::hash;
use crate::control::Control;

/// Information is measured in these parts of a bit, in integers, so that all machines agree.
const PARTS: i64 = 4;

/// The information that tells so many things apart.
pub(crate) fn information(things: u128) -> i64 {
    match things.max(1).checked_pow(PARTS as u32) {
        Some(power) => power.ilog2().into(),
        None => PARTS * i64::from(things.ilog2()),
    }
}

/// Vertices that cost `weight` information while some of them are placed and some are not.
struct Net {
    members: Vec<usize>,
    weight: i64,
}

pub(crate) struct Hypergraph<'a> {
    /// By vertex: the information in its own value.
    sizes: Vec<i64>,
    nets: Vec<Net>,
    /// By vertex.
    nets_of: Vec<Vec<usize>>,
    control: &'a Control,
}

pub(crate) struct Order {
    pub vertices: Vec<usize>,
    /// About the most bits that a state must tell apart.
    pub widest_bits: u32,
    /// About how many states there are in all.
    states: f64,
}

/// Which of equally good vertices comes next.
#[derive(Clone, Copy, PartialEq)]
enum Preference {
    /// The one that has waited longest, which sweeps a grid with a straight front.
    Oldest,
    /// The one met last, which goes through a tree depth first.
    Newest,
}

impl<'a> Hypergraph<'a> {
    /// Each of `nets` is ascending vertices, and a weight.
    pub fn new(sizes: Vec<i64>, nets: Vec<(Vec<usize>, i64)>, control: &'a Control) -> Self {
        let mut weights: BTreeMap<_, i64> = BTreeMap::new();
        for (members, weight) in nets.into_iter().filter(|net| net.0.len() > 1) {
            *weights.entry(members).or_default() += weight.max(1);
        }
        let nets: Vec<_> = weights
            .into_iter()
            .map(|(members, weight)| Net { members, weight })
            .collect();
        let mut nets_of = vec![Vec::new(); sizes.len()];
        for (number, net) in nets.iter().enumerate() {
            for &vertex in &net.members {
                nets_of[vertex].push(number);
            }
        }
        Self {
            sizes,
            nets,
            nets_of,
            control,
        }
    }

    /// `None` if every order that was tried is hopelessly wide.
    pub fn best_order(&self) -> Option<Order> {
        let mut best: Option<Order> = None;
        let mut consider = |vertices: Vec<usize>| {
            let reversed = vertices.iter().rev().copied().collect();
            for mut vertices in [vertices, reversed] {
                // What is tied to nothing would only be carried along.
                vertices.sort_by_key(|&vertex| self.nets_of[vertex].is_empty());
                let limit = best.as_ref().map_or(f64::INFINITY, |best| best.states);
                best = self.estimate(vertices, limit).or(best.take());
            }
        };
        consider((0..self.sizes.len()).collect());
        let start = self.farthest_from(0);
        for start in [start, self.farthest_from(start)] {
            consider(self.by_vertices(start, Preference::Oldest));
            consider(self.by_vertices(start, Preference::Newest));
        }
        if let Some(vertices) = self.by_nets() {
            consider(vertices);
        }
        best
    }

    /// `None` unless it has fewer states than `limit`. Nets with the same vertices placed, such as
    /// the sums of a row's prefixes, remember the same thing and count once.
    fn estimate(&self, vertices: Vec<usize>, limit: f64) -> Option<Order> {
        // By net: how many members are placed, a hash of them, and their information.
        let mut placed = vec![(0, 0u64, 0); self.nets.len()];
        let mut open = Vec::new();
        let mut weights = HashMap::new();
        let (mut states, mut widest) = (0.0, 0);
        for &vertex in &vertices {
            self.control.running()?;
            for &net in &self.nets_of[vertex] {
                let (count, signature, size) = placed[net];
                if count == 0 {
                    open.push(net);
                }
                placed[net] = (
                    count + 1,
                    signature ^ hash(&[vertex as u64]),
                    size + self.sizes[vertex],
                );
            }
            open.retain(|&net| placed[net].0 < self.nets[net].members.len());
            weights.clear();
            for &net in &open {
                let (_, signature, size) = placed[net];
                let known = weights.entry(signature).or_insert(0);
                *known = self.nets[net].weight.min(size).max(*known);
            }
            let cut: i64 = weights.values().sum();
            if cut / PARTS > self.control.tuning.frontier.most_estimated_bits.into() {
                return None;
            }
            widest = widest.max(cut);
            states += 2f64.powi((cut / PARTS) as i32) * (PARTS + cut % PARTS) as f64;
            if states >= limit {
                return None;
            }
        }
        Some(Order {
            vertices,
            widest_bits: (widest / PARTS) as u32,
            states,
        })
    }

    fn is_local(&self, net: usize) -> bool {
        self.nets[net].members.len() <= self.control.tuning.frontier.largest_local_net
    }

    /// The last vertex that a breadth-first search from `start` meets.
    fn farthest_from(&self, start: usize) -> usize {
        let mut is_met = vec![false; self.sizes.len()];
        let mut is_open = vec![false; self.nets.len()];
        let mut queue = vec![start];
        is_met[start] = true;
        let mut next = 0;
        while let Some(&vertex) = queue.get(next) {
            next += 1;
            for &net in &self.nets_of[vertex] {
                if self.is_local(net) && !std::mem::replace(&mut is_open[net], true) {
                    let members = self.nets[net].members.iter().copied();
                    queue.extend(
                        members.filter(|&other| !std::mem::replace(&mut is_met[other], true)),
                    );
                }
            }
        }
        queue[next - 1]
    }

    /// Each time, places the neighbour of those placed that adds least to the cut.
    fn by_vertices(&self, start: usize, preference: Preference) -> Vec<usize> {
        let count = self.sizes.len();
        let weight_of = |nets: &Vec<usize>| nets.iter().map(|&net| self.nets[net].weight).sum();
        let mut growth: Vec<i64> = self.nets_of.iter().map(weight_of).collect();
        let mut left: Vec<_> = self.nets.iter().map(|net| net.members.len()).collect();
        // By vertex: its rank among equals, once it is a candidate.
        let mut ranks: Vec<Option<i64>> = vec![None; count];
        let mut is_placed = vec![false; count];
        let mut candidates = BTreeSet::new();
        let mut fresh = std::iter::once(start).chain(0..count);
        let mut order = Vec::new();
        let mut clock = 0;
        loop {
            let best = candidates.pop_first().map(|(_, _, vertex)| vertex);
            let Some(vertex) = best.or_else(|| fresh.find(|&vertex| !is_placed[vertex])) else {
                return order;
            };
            is_placed[vertex] = true;
            order.push(vertex);
            for &number in &self.nets_of[vertex] {
                let net = &self.nets[number];
                left[number] -= 1;
                // Its other members no longer open it, and its last one closes it.
                let changes =
                    i64::from(left[number] + 1 == net.members.len()) + i64::from(left[number] == 1);
                if changes == 0 {
                    continue;
                }
                for &other in net.members.iter().filter(|&&other| !is_placed[other]) {
                    if let Some(rank) = ranks[other] {
                        candidates.remove(&(growth[other], rank, other));
                    }
                    growth[other] -= changes * net.weight;
                    if self.is_local(number) {
                        clock += 1;
                        ranks[other] = match preference {
                            Preference::Oldest => ranks[other].or(Some(clock)),
                            Preference::Newest => Some(-clock),
                        };
                    }
                    if let Some(rank) = ranks[other] {
                        candidates.insert((growth[other], rank, other));
                    }
                }
            }
        }
    }

    /// Each time, places all of the net that adds least to the cut, which takes a matrix row by
    /// row. `None` if that would take too long.
    fn by_nets(&self) -> Option<Vec<usize>> {
        let mut work_left = self.control.tuning.frontier.ordering_work_per_pin
            * self.nets_of.iter().map(Vec::len).sum::<usize>();
        let mut whole = Vec::new();
        for (number, net) in self
            .nets
            .iter()
            .enumerate()
            .filter(|&(number, _)| self.is_local(number))
        {
            let holds_it = |&other: &usize| {
                let members = &self.nets[other].members;
                other != number
                    && self.is_local(other)
                    && net
                        .members
                        .iter()
                        .all(|member| members.binary_search(member).is_ok())
            };
            let others = &self.nets_of[net.members[0]];
            work_left = work_left.checked_sub(others.len())?;
            if !others.iter().any(holds_it) {
                whole.push(net);
            }
        }
        let mut left: Vec<_> = self.nets.iter().map(|net| net.members.len()).collect();
        let mut is_placed = vec![false; self.sizes.len()];
        let mut order = Vec::new();
        while !whole.is_empty() {
            let mut best: Option<(i64, Vec<usize>)> = None;
            for net in &whole {
                let rest: Vec<_> = net
                    .members
                    .iter()
                    .copied()
                    .filter(|&vertex| !is_placed[vertex])
                    .collect();
                let growth = self.place(&rest, &mut left);
                for &number in rest.iter().flat_map(|&vertex| &self.nets_of[vertex]) {
                    left[number] += 1;
                    work_left = work_left.checked_sub(1)?;
                }
                if best.as_ref().is_none_or(|best| growth < best.0) {
                    best = Some((growth, rest));
                }
            }
            let (_, mut rest) = best?;
            // The start of a family of prefixes is in the most nets.
            rest.sort_by_key(|&vertex| Reverse(self.nets_of[vertex].len()));
            self.place(&rest, &mut left);
            for &vertex in &rest {
                is_placed[vertex] = true;
            }
            order.extend(rest);
            whole.retain(|net| net.members.iter().any(|&vertex| !is_placed[vertex]));
        }
        order.extend((0..self.sizes.len()).filter(|&vertex| !is_placed[vertex]));
        Some(order)
    }

    /// Takes `vertices` from what is `left` of each net, and gives how much the cut grows.
    fn place(&self, vertices: &[usize], left: &mut [usize]) -> i64 {
        let mut growth = 0;
        for &number in vertices.iter().flat_map(|&vertex| &self.nets_of[vertex]) {
            let net = &self.nets[number];
            growth += net.weight
                * (i64::from(left[number] == net.members.len()) - i64::from(left[number] == 1));
            left[number] -= 1;
        }
        growth
    }
}
