//! Successors that visit every place once and return: a Hamiltonian circuit.
//!
//! - Propagator: the successors all differ, no chain of fixed ones closes early, and every place
//!   can be reached from the first.
//! - Clauses: each place is entered once, and the same reasoning on chains runs in the SAT
//!   search, with a chain as its reason.
//! - Relaxation: the assignment problem, with subtours cut off as its solutions show them.
//! - Counting state: the ends of the paths that cross the frontier. Between places whose successors
//!   nothing else reads, the two directions are one link, which saves a bit for each path.

use super::all_different::AllDifferent;
use super::path_ends::{Cycle, Link};
use crate::domain::Domain;
use crate::expr::Expr;
use crate::frontier::state::{CountingState, Restating};
use crate::lp::program::{Column, Form, Tour};
use crate::model::ModelBuilder;
use crate::model::global::{Constraint, Global, Profile, Relaxer, Simplified, Surroundings, Topic};
use crate::propagation::poster::Poster;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::{Scratch, filled};
use crate::propagation::store::{Conflict, Narrowing, Store, View};
use crate::sat::encoder::Encoder;
use crate::sat::literal::Lit;
use crate::sat::theory::{ExplainingPropagator, Fact, Inference, Pace, Trail, Watched};
use crate::support::graph::strong_components;
use std::iter::repeat_n;

/// Each operand is the place that follows its own, counted from 0.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Circuit;

impl ModelBuilder {
    /// Whether following `next`, which holds places counted from 0, visits every place once and
    /// returns.
    pub fn circuit(&mut self, next: &[Expr]) -> Expr {
        self.global(Global::new(Circuit, next))
    }
}

impl Constraint for Circuit {
    fn holds(&self, next: &[i64]) -> bool {
        let mut at = 0;
        for steps in 1..=next.len() {
            match usize::try_from(next[at]) {
                Ok(0) => return steps == next.len(),
                Ok(to) if to < next.len() => at = to,
                _ => return false,
            }
        }
        next.is_empty()
    }

    fn simplify(&self, _: &[Expr], _: &dyn Fn(Expr) -> (i64, i64)) -> Simplified {
        Simplified::Unchanged
    }

    fn post(&self, next: &[Expr], poster: &mut Poster, model: &dyn Surroundings) {
        poster.post(NoSubtours {
            next: poster.views(next),
        });
        AllDifferent { except: None }.post(next, poster, model);
    }

    fn require(&self, next: &[Expr], encoder: &mut Encoder, _: &dyn Surroundings) {
        let places = Domain::from(0..=next.len() as i64 - 1);
        encoder.list(next);
        let mut ways_in = vec![Vec::new(); next.len()];
        for from in 0..next.len() {
            let is_inside = encoder.member(next[from], &places);
            encoder.sat.require([is_inside]);
            for (to, is_taken) in arcs(next, from, encoder) {
                ways_in[to].push(is_taken);
                // Going straight back makes a cycle of one or two places.
                let cycle = if to == from { 1 } else { 2 };
                if to <= from && cycle < next.len() {
                    let returns = encoder.is(next[to], from as i64);
                    encoder.sat.require([-is_taken, -returns]);
                }
            }
        }
        for ways in ways_in {
            encoder.sat.require_at_most_one(&ways);
            encoder.sat.require_choice(ways);
        }
        let arcs: Vec<_> = (0..next.len())
            .map(|from| arcs(next, from, encoder))
            .collect();
        for (from, ways) in arcs.iter().enumerate() {
            let ways_out = ways
                .iter()
                .filter(|&&(to, _)| to != from || next.len() == 1);
            encoder
                .sat
                .require_choice(ways_out.map(|&(_, is_taken)| is_taken).collect());
        }
        encoder.sat.post(OpenChains { arcs });
    }

    fn reify(&self, _: &[Expr], _: &mut Encoder) -> Option<Lit> {
        None
    }

    fn relax(&self, next: &[Expr], relaxation: &mut dyn Relaxer) {
        AllDifferent { except: None }.relax(next, relaxation);
        let Some(cases) = next
            .iter()
            .map(|&item| relaxation.cases(item))
            .collect::<Option<Vec<_>>>()
        else {
            return;
        };
        let program = relaxation.program();
        let mut arcs = vec![Vec::new(); next.len()];
        for (from, cases) in cases.into_iter().enumerate() {
            for (to, column) in cases {
                match usize::try_from(to) {
                    Ok(to) if to < next.len() && (to != from || next.len() == 1) => {
                        arcs[from].push((to, column))
                    }
                    _ => program.require_at_most_zero(Form::sum([column])),
                }
            }
        }
        // Where costs are the same both ways, forbidding one arc of a pair only turns the tour
        // round.
        for (from, own) in arcs.iter().enumerate().filter(|_| next.len() > 2) {
            for &(to, there) in own.iter().filter(|&&(to, _)| to < from) {
                if let Ok(at) = arcs[to].binary_search_by_key(&from, |&(place, _)| place) {
                    let back = arcs[to][at].1;
                    let either = program.add_column(Column::Either(there, back), (0, 1));
                    program.require_at_most_zero(
                        Form::sum([either]).plus(-1, &Form::sum([there, back])),
                    );
                }
            }
        }
        program.tours.push(Tour {
            arcs,
            capacities: Vec::new(),
        });
    }

    fn counting_state(&self, next: &[Expr], model: &mut dyn Restating) -> Option<CountingState> {
        let places = Domain::from(0..=next.len() as i64 - 1);
        let targets: Vec<_> = next
            .iter()
            .map(|&next| model.values(next).intersection(&places))
            .collect();
        let is_free: Vec<_> = next
            .iter()
            .map(|&own| next.len() > 2 && model.take_over(own))
            .collect();
        let mut links = Vec::new();
        for (from, own) in targets.iter().enumerate() {
            for to in own.values().map(|to| to as usize) {
                let is_two_way = is_free[from] && is_free[to] && targets[to].contains(from as i64);
                if is_two_way && to <= from {
                    continue;
                }
                let switch = if is_free[from] {
                    model.new_bool()
                } else {
                    model.is(next[from], to as i64)
                };
                links.push(Link {
                    ends: [from, to],
                    is_directed: !is_two_way,
                    switch,
                });
            }
        }
        let is_reversed = is_free.contains(&true).then(|| model.new_bool());
        (!next.is_empty()).then(|| {
            Cycle {
                nodes: next.len(),
                links,
                visits_all: true,
                is_reversed,
            }
            .counting_state()
        })
    }

    fn profile(&self) -> Profile {
        Profile {
            topic: Topic::Loop,
            is_graph: true,
            ..Profile::PLAIN
        }
    }
}

/// Each place that may follow `from`, with whether it does.
fn arcs(next: &[Expr], from: usize, encoder: &mut Encoder) -> Vec<(usize, Lit)> {
    if !encoder.are_listed(&[next[from]]) {
        return (0..next.len())
            .map(|to| (to, encoder.is(next[from], to as i64)))
            .collect();
    }
    let mut cases = encoder.cases(next[from]);
    cases.retain(|(to, _)| (0..next.len() as i64).contains(to));
    cases
        .into_iter()
        .map(|(to, is_taken)| (to as usize, is_taken))
        .collect()
}

/// No chain of successors closes before it has visited everything, and no set of places is a trap.
struct OpenChains {
    /// By place, ascending.
    arcs: Vec<Vec<(usize, Lit)>>,
}

impl OpenChains {
    fn keep_chains_open(&self, trail: &mut Trail) -> Inference {
        let is_taken =
            |arcs: &Vec<(usize, Lit)>| arcs.iter().copied().find(|&(_, lit)| trail.is_true(lit));
        let taken: Vec<_> = self.arcs.iter().map(is_taken).collect();
        let mut is_entered = vec![false; taken.len()];
        for &(to, _) in taken.iter().flatten() {
            is_entered[to] = true;
        }
        // What is left after the chains that have a start lies on cycles.
        let mut starts: Vec<_> = (0..taken.len()).collect();
        starts.sort_by_key(|&place| is_entered[place]);
        let mut is_visited = vec![false; taken.len()];
        let mut chain = Vec::new();
        for start in starts {
            if std::mem::replace(&mut is_visited[start], true) {
                continue;
            }
            chain.clear();
            let mut end = start;
            while let Some((to, lit)) = taken[end]
                && !std::mem::replace(&mut is_visited[to], true)
            {
                chain.push(Fact::Holds(lit));
                end = to;
            }
            if chain.len() + 1 < taken.len()
                && let Ok(back) = self.arcs[end].binary_search_by_key(&start, |&(to, _)| to)
                && trail.truth(self.arcs[end][back].1) != Some(false)
            {
                let reason = trail.because(chain.iter().copied());
                trail.infer(Fact::Holds(-self.arcs[end][back].1), reason)?;
            }
        }
        Ok(())
    }

    /// Fails if a strongly connected component other than the whole has no way out.
    fn refuse_traps(&self, trail: &mut Trail) -> Inference {
        let open = |arcs: &Vec<(usize, Lit)>| {
            arcs.iter()
                .filter(|&&(_, lit)| trail.truth(lit) != Some(false))
                .map(|&(to, _)| to)
                .collect()
        };
        let ways: Vec<Vec<_>> = self.arcs.iter().map(open).collect();
        let components = strong_components(ways.len(), |place| &ways[place]);
        let mut has_exit = vec![false; ways.len()];
        for (from, ways) in ways.iter().enumerate() {
            has_exit[components[from]] |= ways.iter().any(|&to| components[to] != components[from]);
        }
        let Some(&trap) = components.iter().find(|&&component| !has_exit[component]) else {
            return Ok(());
        };
        if components.iter().all(|&component| component == trap) {
            return Ok(());
        }
        let inside = self
            .arcs
            .iter()
            .zip(&components)
            .filter(|&(_, &component)| component == trap);
        let exits = inside
            .flat_map(|(arcs, _)| arcs)
            .filter(|&&(to, _)| components[to] != trap);
        let reason = trail.because(exits.map(|&(_, lit)| Fact::Holds(-lit)));
        trail.fail(reason)
    }
}

impl ExplainingPropagator for OpenChains {
    fn watched(&self) -> Vec<Watched> {
        self.arcs
            .iter()
            .flatten()
            .map(|&(_, lit)| Watched::Literal(lit))
            .collect()
    }

    fn pace(&self) -> Pace {
        Pace::Paced
    }

    fn propagate(&mut self, trail: &mut Trail) -> Inference {
        trail.work += self
            .arcs
            .iter()
            .map(|arcs| 10 + arcs.len() as u64 / 2)
            .sum::<u64>();
        self.keep_chains_open(trail)?;
        self.refuse_traps(trail)
    }
}

struct NoSubtours {
    next: Box<[View]>,
}

impl NoSubtours {
    /// Stops each chain of fixed successors from closing on itself before it has visited
    /// everything.
    fn keep_chains_open(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing {
        let fixed = self
            .next
            .iter()
            .map(|&view| store.value(view).map(|to| to as usize));
        let next = filled(&mut scratch.successors, fixed);
        let is_entered = filled(&mut scratch.flags, repeat_n(false, next.len()));
        for &to in next.iter().flatten() {
            if is_entered[to] {
                return Err(Conflict);
            }
            is_entered[to] = true;
        }
        for start in (0..next.len()).filter(|&start| !is_entered[start]) {
            let mut end = start;
            let mut steps = 0;
            while let Some(to) = next[end] {
                end = to;
                steps += 1;
            }
            if steps + 1 < next.len() {
                store.work += steps as u64;
                store.remove(self.next[end], start as i64)?;
            }
        }
        Ok(())
    }

    /// Fails unless every place can be reached from the first, and fixes the only way into a place.
    fn keep_reachable(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing {
        // By place: how many ways lead in, and where the last comes from.
        let ways_in = filled(&mut scratch.pairs, repeat_n((0, 0), self.next.len()));
        let reached = filled(&mut scratch.places, [0]);
        let mut at = 0;
        while let Some(&from) = reached.get(at) {
            store.work += store.size_minus_one(self.next[from]) + 1;
            for to in store.values(self.next[from]).map(|to| to as usize) {
                let (ways, _) = ways_in[to];
                if ways == 0 && to != 0 {
                    reached.push(to);
                }
                ways_in[to] = (ways + 1, from);
            }
            at += 1;
        }
        for (to, &(ways, from)) in ways_in.iter().enumerate() {
            match ways {
                0 => return Err(Conflict),
                1 => store.fix(self.next[from], to as i64)?,
                _ => {}
            }
        }
        Ok(())
    }
}

impl Propagator for NoSubtours {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for &view in &self.next {
            watch(view, Wake::Values);
        }
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing {
        for &view in &self.next {
            store.tighten(view, 0, self.next.len() as i64 - 1)?;
        }
        self.keep_chains_open(store, scratch)?;
        self.keep_reachable(store, scratch)
    }

    fn is_costly(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use crate::tests::harness::{Strength, check, variables};

    fn reaches_all(next: &[Vec<i64>]) -> bool {
        let mut reached = vec![0];
        for _ in 0..next.len() {
            reached = reached
                .iter()
                .flat_map(|&from| &next[from as usize])
                .chain(&reached)
                .copied()
                .collect();
            reached.sort_unstable();
            reached.dedup();
        }
        reached.len() == next.len()
    }

    fn closes_early(next: &[Vec<i64>], start: usize) -> bool {
        let mut end = start;
        for _ in 1..next.len() {
            if next[end].contains(&(start as i64)) {
                return true;
            }
            let [to] = next[end][..] else { break };
            end = to as usize;
        }
        false
    }

    #[test]
    fn leaves_every_place_in_reach_and_no_chain_that_could_close_early() {
        let is_open = |next: &[Vec<i64>]| {
            reaches_all(next) && !(0..next.len()).any(|start| closes_early(next, start))
        };
        check(Strength::Leaves(is_open), |_, builder| {
            let next = variables(builder, 5, 0..=4);
            builder.circuit(&next)
        });
    }
}
