//! The houses of a model: sets of candidates of which a known number hold. The values of a variable
//! are one, and so are the places of a value among things that all differ. Patterns are found among
//! houses alone, so they hold for any model that has them.

use std::collections::BTreeMap;

use super::candidates::{Candidate, Candidates};
use crate::control::Control;
use crate::expr::Expr;
use crate::model::{Claim, Conjunct, Model, Node};
use crate::support::cliques::cover_with_cliques;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// The values of one variable.
    Cell,
    /// The places of one value in the group of this number.
    Places(usize),
    Count,
}

pub(super) struct House {
    pub kind: Kind,
    /// Ascending.
    pub members: Vec<Candidate>,
    pub least: usize,
    pub most: usize,
    pub rules: Vec<usize>,
}

/// Things that all differ.
pub(super) struct Group {
    pub vars: Vec<usize>,
    pub rules: Vec<usize>,
    /// The sum of its variables, if they are its items and take each of their values once.
    pub total: Option<i128>,
    /// Whether it is among those that overlap the most others in several variables, as a box does.
    /// The eye takes those in most easily.
    pub is_compact: bool,
}

pub(super) struct Houses {
    pub candidates: Candidates,
    /// The first are the cells, by variable.
    pub all: Vec<House>,
    /// By candidate: the houses that it is in, starting with its cell.
    pub of: Vec<Vec<usize>>,
    pub groups: Vec<Group>,
}

/// The claims that `conjunct` counts, and the least and the most of them that it allows.
fn as_count(model: &Model, conjunct: Conjunct) -> Option<(Vec<Claim>, i128, i128)> {
    if let Some(parts) = model.parts(conjunct.claim(), false) {
        let count = parts.len() as i128;
        return Some(match parts[..] {
            [(a, false), (b, false)] => (vec![(a, true), (b, true)], 0, 1),
            _ => (parts, 1, count),
        });
    }
    let (sum, is_equation) = match (model.node(conjunct.expr), conjunct.holds) {
        (Node::Zero(sum), true) => (sum, true),
        (Node::AtMostZero(sum), _) => (sum, false),
        _ => return None,
    };
    let sign = sum.terms.first()?.0;
    if sign.unsigned_abs() != 1 || sum.terms.iter().any(|term| term.0 != sign) {
        return None;
    }
    let (bound, count) = (
        -i128::from(sign) * i128::from(sum.constant),
        sum.terms.len() as i128,
    );
    let (least, most) = match (is_equation, sign > 0, conjunct.holds) {
        (true, ..) => (bound, bound),
        (false, true, true) => (0, bound),
        (false, true, false) => (bound + 1, count),
        (false, false, true) => (bound, count),
        (false, false, false) => (0, bound - 1),
    };
    Some((
        sum.terms.iter().map(|term| (term.1, true)).collect(),
        least,
        most,
    ))
}

impl Houses {
    /// Also gives, for each conjunct of each rule, whether houses say all that it says.
    pub fn new(
        model: &Model,
        rules: &[Vec<Conjunct>],
        control: &Control,
    ) -> (Self, Vec<Vec<bool>>) {
        let candidates = Candidates::new(model);
        let mut own = Self {
            of: vec![Vec::new(); candidates.len()],
            candidates,
            all: Vec::new(),
            groups: Vec::new(),
        };
        for var in 0..model.variables.len() {
            own.add(
                Kind::Cell,
                own.candidates.of(var).collect(),
                (1, 1),
                Vec::new(),
            );
        }
        let mut differences = BTreeMap::new();
        let mut is_housed = Vec::new();
        for conjuncts in rules {
            let mut house = |&conjunct: &Conjunct| {
                let node = model.node(conjunct.expr);
                match (node.as_all_different(), node.as_equality(), conjunct.holds) {
                    (Some((items, None)), _, true) => {
                        own.add_group(model, items, vec![conjunct.rule])
                    }
                    (_, Some((a, b)), false) if own.items(model, &[a, b]).is_some() => {
                        differences.insert((a.0.min(b.0), a.0.max(b.0)), conjunct.rule);
                        true
                    }
                    _ => own.add_count(model, conjunct).is_some(),
                }
            };
            is_housed.push(conjuncts.iter().map(&mut house).collect());
        }
        let edges: Vec<_> = differences.keys().copied().collect();
        for mut clique in cover_with_cliques(&edges, control.tuning.presolve.clique_cover_work) {
            clique.sort_unstable();
            let mut rules = Vec::new();
            for (at, &second) in clique.iter().enumerate() {
                rules.extend(
                    clique[..at]
                        .iter()
                        .map(|&first| differences[&(first, second)]),
                );
            }
            rules.sort_unstable();
            rules.dedup();
            own.add_group(
                model,
                &clique.into_iter().map(Expr).collect::<Vec<_>>(),
                rules,
            );
        }
        own.find_compact_groups(model.variables.len());
        (own, is_housed)
    }

    fn add(
        &mut self,
        kind: Kind,
        mut members: Vec<Candidate>,
        (least, most): (usize, usize),
        rules: Vec<usize>,
    ) {
        members.sort_unstable();
        for &member in &members {
            self.of[member].push(self.all.len());
        }
        self.all.push(House {
            kind,
            members,
            least,
            most,
            rules,
        });
    }

    /// For each value that `items` can have, the candidates that give it. `None` unless each item
    /// reads one variable of its own.
    fn items(&self, model: &Model, items: &[Expr]) -> Option<BTreeMap<i64, Vec<Candidate>>> {
        let mut places = BTreeMap::<_, Vec<_>>::new();
        let mut vars = hashbrown::HashSet::new();
        for &item in items {
            let cases = self.candidates.cases(model, item)?;
            vars.insert(self.candidates.var(cases.first()?.0))
                .then_some(())?;
            for (candidate, value) in cases {
                places.entry(value).or_default().push(candidate);
            }
        }
        Some(places)
    }

    fn add_group(&mut self, model: &Model, items: &[Expr], rules: Vec<usize>) -> bool {
        let Some(places) = self.items(model, items) else {
            return false;
        };
        let is_full = places.len() == items.len();
        let vars: Vec<_> = items
            .iter()
            .filter_map(|&item| Some(model.as_var(item)?.index()))
            .collect();
        let total = places.keys().map(|&value| i128::from(value)).sum();
        for members in places
            .into_values()
            .filter(|members| is_full || members.len() > 1)
        {
            self.add(
                Kind::Places(self.groups.len()),
                members,
                (is_full.into(), 1),
                rules.clone(),
            );
        }
        self.groups.push(Group {
            total: (is_full && vars.len() == items.len()).then_some(total),
            vars,
            rules,
            is_compact: false,
        });
        true
    }

    fn add_count(&mut self, model: &Model, conjunct: Conjunct) -> Option<()> {
        let (claims, least, most) = as_count(model, conjunct)?;
        let members = claims
            .iter()
            .map(|&claim| self.candidates.of_claim(model, claim));
        let mut members: Vec<_> = members.collect::<Option<_>>()?;
        members.sort_unstable();
        members.dedup();
        (members.len() == claims.len() && members.len() > 1).then_some(())?;
        let bounds = (
            least.max(0).try_into().ok()?,
            most.min(claims.len() as i128).try_into().ok()?,
        );
        self.add(Kind::Count, members, bounds, vec![conjunct.rule]);
        Some(())
    }

    fn find_compact_groups(&mut self, vars: usize) {
        let mut groups_of = vec![Vec::new(); vars];
        for (number, group) in self.groups.iter().enumerate() {
            for &var in group.vars.iter().filter(|_| group.total.is_some()) {
                groups_of[var].push(number);
            }
        }
        let overlaps = |group: &Group| {
            let mut met: Vec<_> = group.vars.iter().flat_map(|&var| &groups_of[var]).collect();
            met.sort_unstable();
            let count = met
                .chunk_by(|a, b| a == b)
                .filter(|same| same.len() > 1)
                .count();
            group.total.map_or(0, |_| count)
        };
        let counts: Vec<_> = self.groups.iter().map(overlaps).collect();
        let fewest = counts
            .iter()
            .copied()
            .filter(|&count| count > 0)
            .min()
            .unwrap_or(0);
        for (group, count) in self.groups.iter_mut().zip(counts) {
            group.is_compact = count > fewest;
        }
    }

    /// A house, other than a cell, by which two different candidates cannot both hold.
    pub fn clash(&self, a: Candidate, b: Candidate) -> Option<usize> {
        let mut own = self.of[a][1..].iter().copied();
        own.find(|house| a != b && self.all[*house].most == 1 && self.of[b].contains(house))
    }

    /// The candidates that clash with `candidate`, perhaps with repeats.
    pub fn peers(&self, candidate: Candidate) -> impl Iterator<Item = Candidate> {
        let houses = self.of[candidate][1..]
            .iter()
            .map(|&house| &self.all[house]);
        let members = houses
            .filter(|house| house.most == 1)
            .flat_map(|house| &house.members);
        members.copied().filter(move |&peer| peer != candidate)
    }
}
