//! The patterns that solvers have names for, found among houses.
//!
//! Subsets and fish are one pattern: if some houses with no candidate in common need n more values,
//! and all of those lie in others that have room for just n, the rest of these others is ruled out.

use super::candidates::Candidate;
use super::houses::Kind;
use super::position::{Deduction, Position};
use super::steps::Step;
use super::technique::Technique;

/// Takes each pattern found, and says whether to look for more.
type Visit<'a> = &'a mut dyn FnMut(Deduction) -> bool;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Shape {
    Naked,
    Hidden,
    Fish,
    Overlap,
}

/// `bases` need values, which fill `covers`, so that `removed` cannot hold.
fn deduction(
    position: &Position,
    technique: Technique,
    bases: &[usize],
    covers: &[usize],
    removed: Vec<Candidate>,
) -> Deduction {
    let now = position.trail.len();
    let mut step = Step::new(technique);
    let mut premises = Vec::new();
    for &base in bases {
        premises.extend(position.grounds_in(base, false, now));
        step.bases.push(position.set(base));
    }
    for &cover in covers {
        premises.extend(position.grounds_in(cover, true, now));
        step.covers.push(position.set(cover));
    }
    step.rules = step
        .bases
        .iter()
        .chain(&step.covers)
        .flat_map(|set| set.rules.clone())
        .collect();
    Deduction {
        step,
        premises,
        conclusions: removed.into_iter().map(|own| (own, false)).collect(),
    }
}

/// Passes the instances of `technique` to `visit`, within about `work` steps of search. It has none
/// unless it is a pattern.
pub(super) fn find(position: &Position, technique: Technique, work: u64, visit: Visit) {
    use Technique::*;
    let (shape, sizes) = match technique {
        LockedCandidates => return locked(position, visit),
        XyWing | XyzWing => return wings(position, technique, visit),
        NakedPair => (Shape::Naked, 2..=2),
        NakedTriple => (Shape::Naked, 3..=3),
        NakedQuad => (Shape::Naked, 4..=4),
        HiddenPair => (Shape::Hidden, 2..=2),
        HiddenTriple => (Shape::Hidden, 3..=3),
        HiddenQuad => (Shape::Hidden, 4..=4),
        XWing => (Shape::Fish, 2..=2),
        Swordfish => (Shape::Fish, 3..=3),
        Jellyfish => (Shape::Fish, 4..=4),
        Overlap => (Shape::Overlap, 2..=4),
        _ => return,
    };
    let mut search = CoverSearch {
        position,
        technique,
        shape,
        size: 0,
        bases: Vec::new(),
        covers: Vec::new(),
        work,
        visit,
    };
    for size in sizes {
        search.size = size;
        for house in 0..position.houses.all.len() {
            if search.work > 0 && search.fits_as_base(house) {
                search.bases.push(house);
                search.grow();
                search.bases.pop();
            }
        }
    }
}

/// The open candidates that clash with each of `all`, and the houses by which they do.
fn common_peers(position: &Position, all: &[Candidate]) -> (Vec<Candidate>, Vec<usize>) {
    let houses = &position.houses;
    let (mut peers, mut covers) = (Vec::new(), Vec::new());
    for peer in houses.peers(all[0]) {
        let is_new = position.truth[peer].is_none() && !peers.contains(&peer);
        if !is_new || !all.iter().all(|&own| houses.clash(own, peer).is_some()) {
            continue;
        }
        peers.push(peer);
        // One house that has them all is the plainer reason.
        let has_all = |house: &&usize| {
            houses.all[**house].most == 1 && all.iter().all(|&own| houses.of[own].contains(house))
        };
        match houses.of[peer][1..].iter().find(has_all) {
            Some(&house) => covers.push(house),
            None => covers.extend(all.iter().filter_map(|&own| houses.clash(own, peer))),
        }
    }
    covers.sort_unstable();
    covers.dedup();
    (peers, covers)
}

fn locked(position: &Position, visit: Visit) {
    for base in 0..position.houses.all.len() {
        if position.need(base) == 0 || position.open[base] < 2 {
            continue;
        }
        let (removed, covers) = common_peers(position, &position.open_in(base).collect::<Vec<_>>());
        if !removed.is_empty()
            && !visit(deduction(
                position,
                Technique::LockedCandidates,
                &[base],
                &covers,
                removed,
            ))
        {
            return;
        }
    }
}

/// The variables with two values left, of which one clashes with `candidate`: each as the other
/// value, with the house of the clash.
fn pincers(position: &Position, candidate: Candidate) -> Vec<(Candidate, usize)> {
    let mut pincers = Vec::new();
    for peer in position.houses.peers(candidate) {
        let var = position.var(peer);
        if position.truth[peer].is_none()
            && position.open[var] == 2
            && var != position.var(candidate)
        {
            let other = position.open_in(var).find(|&own| own != peer);
            pincers.extend(other.zip(position.houses.clash(candidate, peer)));
        }
    }
    pincers
}

fn wings(position: &Position, technique: Technique, visit: Visit) {
    let value = |own| position.houses.candidates.value(own);
    let size = if technique == Technique::XyWing { 2 } else { 3 };
    for (pivot, house) in position.houses.all.iter().enumerate() {
        if house.kind != Kind::Cell || house.members.len() < 3 || position.open[pivot] != size {
            continue;
        }
        let open: Vec<_> = position.open_in(pivot).collect();
        for turn in 0..if size == 2 { 1 } else { 3 } {
            let own = |at: usize| open[(turn + at) % size];
            let seconds = pincers(position, own(1));
            for (first, first_link) in pincers(position, own(0)) {
                for &(second, second_link) in &seconds {
                    let mut ends = vec![first, second];
                    ends.extend((size == 3).then(|| own(2)));
                    if first == second || ends.iter().any(|&end| value(end) != value(first)) {
                        continue;
                    }
                    let (removed, covers) = common_peers(position, &ends);
                    let bases = [pivot, position.var(first), position.var(second)];
                    let covers = [&[first_link, second_link], &covers[..]].concat();
                    if !removed.is_empty()
                        && !visit(deduction(position, technique, &bases, &covers, removed))
                    {
                        return;
                    }
                }
            }
        }
    }
}

/// Depth-first search for base and cover sets. It covers the bases so far, and then adds a base
/// that meets those covers.
struct CoverSearch<'a> {
    position: &'a Position,
    technique: Technique,
    shape: Shape,
    /// How many values the bases need in all.
    size: usize,
    bases: Vec<usize>,
    covers: Vec<usize>,
    work: u64,
    visit: Visit<'a>,
}

impl CoverSearch<'_> {
    fn kind(&self, house: usize) -> Kind {
        self.position.houses.all[house].kind
    }

    /// Whether two houses cross as a row and a column do, in one candidate at most.
    fn cross(&self, a: usize, b: usize) -> bool {
        let houses = &self.position.houses;
        let shared = houses.all[a]
            .members
            .iter()
            .filter(|&&own| houses.of[own].contains(&b));
        shared.count() <= 1
    }

    fn fits_as_base(&self, house: usize) -> bool {
        let (position, own) = (self.position, &self.position.houses.all[house]);
        let is_like_first = self
            .bases
            .first()
            .is_none_or(|&first| self.kind(first) == own.kind);
        let is_small = (2..=self.size).contains(&position.open[house]);
        position.need(house) > 0
            && own.least == own.most
            && match (self.shape, own.kind) {
                (Shape::Naked, Kind::Cell) => is_small && own.members.len() > 2,
                (Shape::Hidden, Kind::Places(_)) => is_small && is_like_first,
                (Shape::Fish, Kind::Places(_) | Kind::Count) => {
                    is_small
                        && own.most == 1
                        && self.covers.iter().all(|&cover| self.cross(house, cover))
                }
                (Shape::Overlap, Kind::Count) => true,
                _ => false,
            }
    }

    fn fits_as_cover(&self, house: usize) -> bool {
        let own = &self.position.houses.all[house];
        let is_like_first = self
            .covers
            .first()
            .is_none_or(|&first| self.kind(first) == own.kind);
        !self.bases.contains(&house)
            && self.position.room(house) > 0
            && match (self.shape, own.kind) {
                (Shape::Naked, Kind::Places(_)) => is_like_first,
                (Shape::Hidden, Kind::Cell) => true,
                (Shape::Fish, Kind::Places(_) | Kind::Count) => {
                    own.most == 1 && self.bases.iter().all(|&base| self.cross(base, house))
                }
                (Shape::Overlap, Kind::Count) => own.least == own.most,
                _ => false,
            }
    }

    fn is_in(&self, candidate: Candidate, houses: &[usize]) -> bool {
        self.position.houses.of[candidate]
            .iter()
            .any(|house| houses.contains(house))
    }

    fn grow(&mut self) {
        let position = self.position;
        let need: usize = self.bases.iter().map(|&base| position.need(base)).sum();
        let room: usize = self.covers.iter().map(|&cover| position.room(cover)).sum();
        if self.work == 0 || need.max(room) > self.size {
            return;
        }
        self.work -= 1;
        let inside = self.bases.iter().flat_map(|&base| position.open_in(base));
        if let Some(bare) = { inside }.find(|&own| !self.is_in(own, &self.covers)) {
            for &cover in &position.houses.of[bare] {
                if self.fits_as_cover(cover) {
                    self.covers.push(cover);
                    self.grow();
                    self.covers.pop();
                }
            }
            return;
        }
        let covered = self
            .covers
            .iter()
            .flat_map(|&cover| position.open_in(cover));
        let rest: Vec<_> = covered
            .filter(|&own| !self.is_in(own, &self.bases))
            .collect();
        if need == room {
            if need == self.size && !rest.is_empty() {
                let found = deduction(position, self.technique, &self.bases, &self.covers, rest);
                if !(self.visit)(found) {
                    self.work = 0;
                }
            }
            return;
        }
        let mut next: Vec<_> = rest
            .iter()
            .flat_map(|&own| &position.houses.of[own])
            .copied()
            .collect();
        next.retain(|&house| house > self.bases[0] && !self.covers.contains(&house));
        next.sort_unstable();
        next.dedup();
        for base in next {
            if self.fits_as_base(base)
                && !position
                    .open_in(base)
                    .any(|own| self.is_in(own, &self.bases))
            {
                self.bases.push(base);
                self.grow();
                self.bases.pop();
            }
        }
    }
}
