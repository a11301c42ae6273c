//! Requiring a rule outright, which takes fewer and stronger clauses than naming its truth.

use hashbrown::HashMap;

use super::cuts::Lazy;
use super::encode::Encoding;
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::cardinality::CardinalityBounds;
use crate::model::{Conjunct, Graph, Linear, Node};
use crate::sat::integer::Integer;
use crate::sat::solver::{FALSE, Lit, TRUE};
use crate::support::graph::Adjacency;

/// Paths are spelt out if their length times the number of nodes is at most this.
const MOST_PATH_STEPS: usize = 400_000;

impl Encoding {
    /// Requires every rule outright.
    pub fn require_all(&mut self) {
        let conjuncts = self.model.conjuncts();
        self.caps = CardinalityBounds::of(&self.model, &conjuncts);
        for conjunct in conjuncts {
            if self.control.stopped().is_some() {
                return;
            }
            self.require(conjunct);
        }
    }

    /// Adds a claim, under the solver's guard.
    pub fn require(&mut self, Conjunct { expr, holds, .. }: Conjunct) {
        let model = self.model.clone();
        let node = model.node(expr);
        node.for_each_operand(|operand| self.encode(operand));
        if self.control.stopped().is_some() {
            return;
        }
        match (node, holds) {
            (Node::Or(items), true) | (Node::And(items), false) => {
                let truths = self.truths(items);
                self.sat.require(truths.into_iter().map(|truth| if holds { truth } else { -truth }));
            }
            (Node::Distinct(items, except), true) if self.are_listed(items) => self.require_distinct(items, *except),
            (Node::Table(items, rows), true) if self.are_listed(items) => self.require_table(items, rows),
            (Node::Runs(..) | Node::Circuit(_) | Node::Connected(_) | Node::Loop(_), true) => {
                self.require_global(expr, false)
            }
            (Node::Zero(sum), _) if self.require_matches(sum, holds) => {}
            (Node::Zero(sum) | Node::AtMostZero(sum), true)
                if self.require_choice(sum, matches!(node, Node::Zero(_))) => {}
            _ => {
                self.encode(expr);
                let truth = self.at_least(expr, 1);
                self.sat.require([if holds { truth } else { -truth }]);
            }
        }
    }

    fn require_matches(&mut self, sum: &Linear, holds: bool) -> bool {
        let Some([forward, backward]) = self.matches(sum) else { return false };
        let pairs = forward.iter().chain(if holds { &backward[..] } else { &[] });
        pairs.for_each(|&(own, partner)| self.sat.require([-own, if holds { partner } else { -partner }]));
        true
    }

    /// Takes a sum of bools that is 1, or at most 1.
    fn require_choice(&mut self, sum: &Linear, is_exact: bool) -> bool {
        if sum.constant != -1
            || sum.terms.iter().any(|&(weight, term)| weight != 1 || self.model.bounds[term.index()] != (0, 1))
        {
            return false;
        }
        let truths: Vec<_> = sum.terms.iter().map(|term| self.at_least(term.1, 1)).collect();
        self.sat.require_at_most_one(&truths);
        if is_exact {
            self.sat.require(truths);
        }
        true
    }

    fn require_distinct(&mut self, items: &[Expr], except: Option<i64>) {
        let holders = self.holders(items, except);
        if except.is_none() && holders.len() < items.len() {
            self.sat.require([]);
        }
        let takes_all = except.is_none() && holders.len() == items.len();
        for holders in holders {
            self.sat.require_at_most_one(&holders);
            if takes_all {
                self.sat.require(holders);
            }
        }
    }

    fn require_table(&mut self, items: &[Expr], rows: &[Box<[i64]>]) {
        let mut supports: HashMap<_, Vec<Lit>> = HashMap::new();
        for row in rows {
            let is_taken = self.row(items, row);
            row.iter().enumerate().for_each(|cell| supports.entry(cell).or_default().push(is_taken));
        }
        for (column, &item) in items.iter().enumerate() {
            for (value, is) in self.cases(item) {
                self.sat.require(supports.get(&(column, &value)).into_iter().flatten().copied().chain([-is]));
            }
        }
    }

    /// Requires a rule over a line or a graph where the guard holds and, if `is_equivalent`, forbids it elsewhere.
    pub(super) fn require_global(&mut self, expr: Expr, is_equivalent: bool) {
        let model = self.model.clone();
        let node = model.node(expr);
        match node {
            Node::Runs(cells, lengths) => self.require_runs(cells, lengths),
            Node::Circuit(next) => self.require_successors(next),
            Node::Loop(graph) => self.require_degrees(graph),
            Node::Connected(graph) => self.require_paths(graph),
            _ => {}
        }
        if is_equivalent || !matches!(node, Node::Runs(..)) {
            self.lazy.push(Lazy::new(expr, node, self.sat.guard, is_equivalent));
        }
    }

    /// Gives each run a start, and turns a cell on just where a run covers it.
    fn require_runs(&mut self, cells: &[Expr], lengths: &[usize]) {
        let cells = self.truths(cells);
        let slack = cells.len() + 1 - lengths.iter().map(|length| length + 1).sum::<usize>();
        let mut covers = vec![Vec::new(); cells.len()];
        let (mut earliest, mut previous) = (0, Vec::new());
        for &length in lengths {
            let mut start = Integer::among(&mut self.sat, (earliest as i64..=(earliest + slack) as i64).collect());
            let steps = start.steps(&mut self.sat).to_vec();
            previous.iter().zip(&steps).for_each(|(&before, &own): (&Lit, _)| self.sat.define([-before, own]));
            for (cell, covers) in covers.iter_mut().enumerate().skip(earliest).take(slack + length) {
                let ends = [
                    start.at_least(&mut self.sat, cell as i128 + 1 - length as i128),
                    -start.at_least(&mut self.sat, cell as i128 + 1),
                ];
                covers.push(self.sat.all(ends));
            }
            for (at, is) in start.cases(&mut self.sat) {
                let beside = [(at as usize).checked_sub(1), Some(at as usize + length)]
                    .into_iter()
                    .filter_map(|cell| cells.get(cell?));
                beside.for_each(|&cell| self.sat.require([-is, -cell]));
            }
            (earliest, previous) = (earliest + length + 1, steps);
        }
        for (&cell, covers) in cells.iter().zip(covers) {
            covers.iter().for_each(|&cover| self.sat.require([-cover, cell]));
            self.sat.require(covers.into_iter().chain([-cell]));
        }
    }

    /// Each arc that a successor may take, with whether it does.
    pub(super) fn arcs(&mut self, next: &[Expr], from: usize) -> Vec<(usize, Lit)> {
        let cases = if self.are_listed(&next[from..=from]) {
            self.cases(next[from])
        } else {
            (0..next.len() as i64).map(|to| (to, self.is(next[from], to))).collect()
        };
        cases
            .into_iter()
            .filter(|case| (0..next.len() as i64).contains(&case.0))
            .map(|(to, is)| (to as usize, is))
            .collect()
    }

    fn require_successors(&mut self, next: &[Expr]) {
        let mut entries = vec![Vec::new(); next.len()];
        for from in 0..next.len() {
            let is_inside =
                self.integers[next[from].index()].member(&mut self.sat, &Domain::from(0..=next.len() as i64 - 1));
            self.sat.require([is_inside]);
            for (to, is) in self.arcs(next, from) {
                entries[to].push(is);
                if to <= from && next.len() > 1 + usize::from(to < from) {
                    let returns = self.is(next[to], from as i64);
                    self.sat.require([-is, -returns]);
                }
            }
        }
        for entries in entries {
            self.sat.require_at_most_one(&entries);
            self.sat.require(entries);
        }
    }

    /// Where some node is on for certain, every other that is on has a way out. If only a few can be on, it has a path
    /// of at most that many to the certain one, which leaves nothing for cuts to do.
    fn require_paths(&mut self, graph: &Graph) {
        let (nodes, adjacency) = (
            self.truths(&graph.nodes),
            Adjacency::new(graph.nodes.len(), graph.edges.iter().map(|edge| (edge.0, edge.1))),
        );
        let Some(sure) = nodes.iter().position(|&on| on == TRUE) else { return };
        let others = || (0..nodes.len()).filter(|&node| node != sure && nodes[node] != FALSE);
        for node in others() {
            let exits = self.exits(graph, &nodes, adjacency.around(node));
            self.sat.require(exits.into_iter().chain([-nodes[node]]));
        }
        let Some(most) =
            self.caps.most_on(&self.model, graph).filter(|most| most.saturating_mul(nodes.len()) <= MOST_PATH_STEPS)
        else {
            return;
        };
        let (mut reached, mut frontier) = (vec![FALSE; nodes.len()], vec![sure]);
        reached[sure] = TRUE;
        for _ in 1..most {
            let mut next: Vec<_> = frontier.iter().flat_map(|&node| adjacency.around(node)).map(|way| way.0).collect();
            next.sort_unstable();
            next.dedup();
            next.retain(|&node| reached[node] != nodes[node]);
            let step = |&node: &usize| {
                let ways = self.exits(graph, &reached, adjacency.around(node));
                let has_way = self.sat.any(ways);
                self.sat.all([nodes[node], has_way])
            };
            let steps: Vec<_> = next.iter().map(step).collect();
            for (&node, step) in next.iter().zip(steps) {
                self.sat.define([-std::mem::replace(&mut reached[node], step), step]);
            }
            frontier = next;
        }
        others().for_each(|node| self.sat.require([-nodes[node], reached[node]]));
    }

    /// For each neighbour and the edge to it, whether both are on.
    pub(super) fn exits(&mut self, graph: &Graph, nodes: &[Lit], ways: &[(usize, usize)]) -> Vec<Lit> {
        let exit = |&(to, edge): &(usize, usize)| {
            let on = self.at_least(graph.edges[edge].2, 1);
            self.sat.all([on, nodes[to]])
        };
        ways.iter().map(exit).collect()
    }

    /// Leaves each node two edges or none, and the graph at least one.
    fn require_degrees(&mut self, graph: &Graph) {
        let edges: Vec<_> = graph.edges.iter().map(|edge| self.at_least(edge.2, 1)).collect();
        let mut around = vec![Vec::new(); graph.nodes.len()];
        for (&(a, b, _), &on) in graph.edges.iter().zip(&edges).filter(|edge| *edge.1 != FALSE) {
            around[a as usize].push(on);
            around[b as usize].push(on);
        }
        for around in around {
            if around.len() > 8 {
                let [one, two, three] = around.iter().fold([FALSE; 3], |[one, two, three], &on| {
                    let (second, third) = (self.sat.all([one, on]), self.sat.all([two, on]));
                    [self.sat.any([one, on]), self.sat.any([two, second]), self.sat.any([three, third])]
                });
                self.sat.require([-one, two]);
                self.sat.require([-three]);
                continue;
            }
            for (at, &first) in around.iter().enumerate() {
                self.sat.require(around[..at].iter().chain(&around[at + 1..]).copied().chain([-first]));
                for (next, &second) in around[..at].iter().enumerate() {
                    around[..next].iter().for_each(|&third| self.sat.require([-first, -second, -third]));
                }
            }
        }
        self.sat.require(edges);
    }
}
