//! The colouring bound, for an objective whose terms exclude each other: a largest clique, an
//! independent set, a vertex cover, a packing of sets.
//!
//! The open terms are covered greedily with groups that allow one each, so the groups bound the
//! gain. The search branches on the term that was covered last (Tomita), all on bitsets (San
//! Segundo).

use super::branch::Adviser;
use crate::control::Control;
use crate::model::{Conjunct, Model, Node};
use crate::presolve::structure::exclusions::ConflictGraph;
use crate::propagation::poster::Poster;
use crate::propagation::propagator::{Propagator, Wake};
use crate::propagation::scratch::{Scratch, filled};
use crate::propagation::store::{Conflict, Narrowing, Store, View};

/// The conflict graph of `model`, if the bound is worth its cost.
pub(crate) fn graph_to_colour(
    model: &Model,
    conjuncts: &[Conjunct],
    control: &Control,
) -> Option<ConflictGraph> {
    if control.is_plain {
        return None;
    }
    let graph = ConflictGraph::of(model, conjuncts)?;
    let Node::Linear(sum) = model.node(model.objective?.value) else {
        return None;
    };
    let ends: usize = graph.groups.iter().map(|(_, group)| group.len()).sum();
    let (low, high) = model.bounds[model.objective?.value.index()];
    let size = graph.vertices.len();
    (size == sum.terms.len()
        && size <= ends.min(control.tuning.propagation.most_coloured_terms)
        && high.checked_sub(low).is_some())
    .then_some(graph)
}

/// It gives the objective its value, and enforces the graph's rules.
pub(super) struct ColouringBound {
    /// Each holds where the objective gains from it, with that gain. The least connected are first.
    terms: Box<[(View, i64)]>,
    /// For each term, `words` of bits: those that it excludes.
    excluded: Vec<u64>,
    words: usize,
    /// The objective, as a gain over its worst value.
    gain: View,
    /// The cells of the set of fixed terms, of the gain of those that hold, and of the advice.
    closed: usize,
    gained: usize,
    advice: usize,
}

/// Smallest-last order: the vertex with the most conflicts among the rest is put last, again and
/// again.
fn by_degeneracy(neighbours: &[Vec<usize>]) -> Vec<usize> {
    let mut degrees: Vec<_> = neighbours.iter().map(|own| Some(own.len())).collect();
    let mut order = Vec::new();
    while let Some(last) = (0..degrees.len())
        .filter(|&vertex| degrees[vertex].is_some())
        .max_by_key(|&vertex| degrees[vertex])
    {
        degrees[last] = None;
        order.push(last);
        for &other in &neighbours[last] {
            degrees[other] = degrees[other].map(|degree| degree - 1);
        }
    }
    order.reverse();
    order
}

impl ColouringBound {
    /// The terms have views.
    pub fn new(graph: &ConflictGraph, gain: View, poster: &mut Poster) -> Self {
        let mut neighbours = vec![Vec::new(); graph.vertices.len()];
        for (_, group) in &graph.groups {
            for &vertex in group {
                neighbours[vertex as usize].extend(
                    group
                        .iter()
                        .filter(|&&other| other != vertex)
                        .map(|&other| other as usize),
                );
            }
        }
        for own in &mut neighbours {
            own.sort_unstable();
            own.dedup();
        }
        let order = by_degeneracy(&neighbours);
        let mut places = vec![0; order.len()];
        for (place, &vertex) in order.iter().enumerate() {
            places[vertex] = place;
        }
        let words = order.len().div_ceil(64);
        let mut excluded = vec![0; words * order.len()];
        for (vertex, own) in neighbours.iter().enumerate() {
            for &other in own {
                excluded[places[vertex] * words + places[other] / 64] |= 1 << (places[other] % 64);
            }
        }
        let term = |&vertex: &usize| {
            let ((expr, holds), gain) = graph.vertices[vertex];
            (
                if holds {
                    poster.view(expr)
                } else {
                    poster.view(expr).not()
                },
                gain,
            )
        };
        let terms = order.iter().map(term).collect();
        let closed = poster.store.add_cells(words);
        if !order.len().is_multiple_of(64) {
            poster
                .store
                .start_cell(closed + words - 1, u64::MAX << (order.len() % 64));
        }
        Self {
            terms,
            excluded,
            words,
            gain,
            closed,
            gained: poster.store.add_cells(1),
            advice: poster.store.add_cells(1),
        }
    }

    /// Where the search finds the term to try next.
    pub fn adviser(&self) -> Adviser {
        Adviser {
            cell: self.advice,
            bools: self.terms.iter().map(|&(view, _)| view).collect(),
        }
    }

    /// The most that the open terms can add, and the one covered last. A term that gains more than
    /// the least of its group stays for the next with the difference.
    fn cover(&self, store: &mut Store, scratch: &mut Scratch) -> (i64, Option<usize>) {
        let open = (0..self.words).map(|word| !store.cell(self.closed + word));
        let (left, joining) =
            filled(&mut scratch.words, open.clone().chain(open)).split_at_mut(self.words);
        let gains = filled(
            &mut scratch.numbers,
            self.terms.iter().map(|&(_, gain)| gain),
        );
        let mut bound = 0;
        let mut last = None;
        while let Some(start) = left.iter().position(|&bits| bits != 0) {
            let group = filled(&mut scratch.places, []);
            let mut least = i64::MAX;
            joining.copy_from_slice(left);
            for word in start..self.words {
                while joining[word] != 0 {
                    let term = 64 * word + joining[word].trailing_zeros() as usize;
                    group.push(term);
                    least = least.min(gains[term]);
                    for (own, excluded) in
                        joining.iter_mut().zip(&self.excluded[term * self.words..])
                    {
                        *own &= excluded;
                    }
                }
            }
            for &term in &*group {
                gains[term] -= least;
                if gains[term] == 0 {
                    left[term / 64] &= !(1 << (term % 64));
                    last = Some(term);
                }
            }
            bound += least;
            store.work += 1 + (group.len() * (4 + self.words)) as u64 / 8;
        }
        (bound, last)
    }
}

impl Propagator for ColouringBound {
    fn watch(&self, watch: &mut dyn FnMut(View, Wake)) {
        for (at, &(view, _)) in self.terms.iter().enumerate() {
            watch(view, Wake::Advise(at));
            watch(view, Wake::Fixed);
        }
    }

    fn advise(&self, store: &mut Store, fixed: usize) -> Narrowing {
        let cell = self.closed + fixed / 64;
        let (view, gain) = self.terms[fixed];
        if store.cell(cell) >> (fixed % 64) & 1 == 1 {
            return Ok(());
        }
        store.set_cell(cell, store.cell(cell) | 1 << (fixed % 64));
        if !store.truth(view).ok_or(Conflict)? {
            return Ok(());
        }
        store.set_cell(self.gained, store.cell(self.gained) + gain as u64);
        for word in 0..self.words {
            let closed = store.cell(self.closed + word);
            let mut going = self.excluded[fixed * self.words + word] & !closed;
            store.set_cell(self.closed + word, closed | going);
            while going != 0 {
                store.set_truth(
                    self.terms[64 * word + going.trailing_zeros() as usize].0,
                    false,
                )?;
                going &= going - 1;
            }
        }
        Ok(())
    }

    fn propagate(&self, store: &mut Store, scratch: &mut Scratch) -> Narrowing {
        let (bound, last) = self.cover(store, scratch);
        let gained = store.cell(self.gained) as i64;
        store.tighten(self.gain, gained, gained + bound)?;
        store.set_cell(self.advice, last.map_or(u64::MAX, |term| term as u64));
        Ok(())
    }

    fn is_costly(&self) -> bool {
        true
    }
}
