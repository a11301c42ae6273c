//! Breaking symmetry, where one solution or an optimum is asked for.
//!
//! Put the variables in one order. Of all the best solutions, take the first in dictionary order.
//! Every rule that is added here holds of that one, so they can all be added together:
//!
//! - Of two interchangeable values, the lower is used first (value precedence).
//! - Swapping two interchangeable rows does not give an earlier solution (lex-leader).
//! - A variable that only has to differ from `n` others has one of its lowest `n + 1` values.

mod check;
mod classes;
pub(crate) mod orbits;
mod order;
mod rules;

use std::cell::LazyCell;
use std::collections::BTreeMap;

use self::check::Checker;
use self::classes::Classes;
use super::check::confirmed;
use super::renaming::Renaming;
use super::structure::Recovery;
use crate::control::Control;
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::{Model, ModelBuilder, Node};
use crate::presolve::graph::{Graph, Permutation, Vertex, mix};
use crate::support::union_find::UnionFind;

/// What was found in a model. It holds for any other with the same variables and solutions.
#[derive(Default)]
pub(crate) struct Symmetries {
    /// Variables in order, and ascending values that are interchangeable among them.
    precedences: Vec<(Vec<usize>, Vec<i64>)>,
    /// For each swap: the variables that it moves, in order, each with its image.
    swaps: Vec<Vec<(usize, usize)>>,
    domains: Vec<(usize, Domain)>,
    order: Vec<usize>,
}

impl Symmetries {
    /// `None` after a stop.
    pub fn of(model: &Model, control: &Control) -> Option<Self> {
        let tuning = &control.tuning.presolve;
        let mut found = Self::default();
        if control.is_plain {
            return Some(found);
        }
        let conjuncts = model.conjuncts();
        let roots = conjuncts.iter().map(|conjunct| conjunct.expr);
        let live = model.topological_order(roots.chain(model.objective.map(|goal| goal.value)));
        let mut edges = 0;
        for &expr in &live {
            model.node(expr).for_each_operand(|_| edges += 1);
        }
        if edges > tuning.most_symmetry_edges {
            return Some(found);
        }
        let classes = Classes::of(model, &live, &conjuncts, control)?;
        let checker = Checker::new(model, &live, &conjuncts);
        let others = (0..model.variables.len()).filter(|&var| classes.class_of[var].is_none());
        found.order = classes
            .members
            .iter()
            .flatten()
            .copied()
            .chain(others)
            .collect();
        for (var, degree) in classes.degrees.iter().enumerate() {
            let domain = &model.variables[var].domain;
            if let Some(last) = degree.and_then(|degree| domain.values().nth(degree))
                && domain.bounds().is_some_and(|(_, high)| last < high)
            {
                let kept = domain.intersection(&Domain::from(i64::MIN..=last));
                if confirmed(
                    "a variable that only differs",
                    checker.can_be_lowered(var, &kept),
                ) {
                    found.domains.push((var, kept));
                }
            }
        }
        let Some(mut graph) = rules::graph_of(
            model,
            &live,
            &conjuncts,
            &classes,
            tuning.most_symmetry_edges,
        ) else {
            return Some(found);
        };
        graph.work_left = tuning.symmetry_work;
        found.find_values(model, &classes, &mut graph, &checker, control);
        control.running()?;
        graph.work_left = tuning.symmetry_work;
        found.find_swaps(&classes, &mut graph, &checker);
        Some(found)
    }

    fn find_values(
        &mut self,
        model: &Model,
        classes: &Classes,
        graph: &mut Graph,
        checker: &Checker,
        control: &Control,
    ) {
        let mut colours = graph.colours();
        for &var in classes.members.iter().flatten() {
            colours[var] = mix(colours[var], var as u64);
        }
        graph.refine(&mut colours);
        for (class, members) in classes.members.iter().enumerate() {
            let domains: Vec<_> = members
                .iter()
                .map(|&var| &model.variables[var].domain)
                .collect();
            let most = control.tuning.presolve.most_precedence_cases / members.len();
            let mut values: Vec<_> = domains
                .iter()
                .flat_map(|domain| domain.values().take(most))
                .collect();
            values.sort_unstable();
            values.dedup();
            values.truncate(most);
            let labelling = LazyCell::new(|| checker.labelling(members));
            let mut chains: BTreeMap<_, Vec<Vec<i64>>> = BTreeMap::new();
            for value in values {
                let vertex = graph.value(class, value);
                let holders: Vec<_> = domains
                    .iter()
                    .map(|domain| domain.contains(value))
                    .collect();
                let alike = chains
                    .entry((holders, vertex.map(|vertex| colours[vertex as usize])))
                    .or_default();
                let previous = alike.last().map(|chain| chain[chain.len() - 1]);
                let follows = previous.is_some_and(|previous| {
                    let pair = [previous, value];
                    let Some(vars) = moved_with(pair, class, classes, graph, &colours) else {
                        return false;
                    };
                    let is_sound = labelling.as_ref().is_some_and(|labelling| {
                        let labels = Some((labelling, pair));
                        checker.is_symmetry(&Renaming {
                            vars: &vars,
                            labels,
                        })
                    });
                    confirmed("interchangeable values", is_sound)
                });
                match alike.last_mut() {
                    Some(chain) if follows => chain.push(value),
                    _ => alike.push(vec![value]),
                }
            }
            for chain in chains
                .into_values()
                .flatten()
                .filter(|chain| chain.len() > 1)
            {
                let holders = members
                    .iter()
                    .copied()
                    .filter(|&var| model.variables[var].domain.contains(chain[0]));
                self.precedences.push((holders.collect(), chain));
            }
        }
    }

    /// Looks for a swap of the first variable of each colour with each other one.
    fn find_swaps(&mut self, classes: &Classes, graph: &mut Graph, checker: &Checker) {
        let count = classes.class_of.len();
        let mut numbers = BTreeMap::new();
        let mut colours = graph.colours();
        for &(value, vertex) in graph.values.iter().flatten() {
            numbers.insert(vertex, value);
            colours[vertex as usize] = mix(colours[vertex as usize], value as u64);
        }
        graph.refine(&mut colours);
        let order = self.order.clone();
        let mut ranks = vec![0; count];
        for (rank, &var) in order.iter().enumerate() {
            ranks[var] = rank;
        }
        let mut orbits = UnionFind::new(count);
        // By colour: its first variable, and the swaps found for that.
        let mut cells: BTreeMap<u64, (usize, Vec<Permutation>)> = BTreeMap::new();
        for var in order {
            let (first, earlier) = cells.entry(colours[var]).or_insert((var, Vec::new()));
            if graph.work_left == 0 || orbits.root(*first) == orbits.root(var) {
                continue;
            }
            let keeps_values = |swap: &Permutation| {
                swap.iter()
                    .all(|(leaf, image)| numbers.get(leaf) == numbers.get(image))
            };
            let Some(swap) = graph
                .swap(*first as Vertex, var as Vertex, &colours)
                .filter(keeps_values)
            else {
                continue;
            };
            let neighbourly = earlier
                .iter()
                .rev()
                .find_map(|other| conjugate(&swap, other));
            let moved = neighbourly
                .as_ref()
                .unwrap_or(&swap)
                .iter()
                .map(|&(a, b)| (a as usize, b as usize));
            let mut moved: Vec<_> = moved.filter(|&(leaf, _)| leaf < count).collect();
            let renaming = Renaming {
                vars: &moved,
                labels: None,
            };
            if !confirmed("interchangeable variables", checker.is_symmetry(&renaming)) {
                continue;
            }
            for &(a, b) in &moved {
                orbits.join(a, b);
            }
            orbits.join(*first, var);
            moved.sort_unstable_by_key(|&(a, _)| ranks[a]);
            // Once a pair is equal, it is equal the other way round too.
            let pairs = moved.iter().copied().collect::<BTreeMap<_, _>>();
            moved.retain(|&(a, b)| ranks[a] < ranks[b] || pairs.get(&b) != Some(&a));
            self.swaps.push(moved);
            earlier.push(swap);
        }
    }

    /// `model` with its symmetry broken, if it has any.
    pub fn broken_in(&self, model: &Model, control: &Control) -> Option<Model> {
        let mut recovery = Recovery::new(model, control);
        let tuning = recovery.tuning;
        let expr = |var: usize| model.variables[var].var.expr();
        for (var, domain) in &self.domains {
            recovery.builder().narrow(*var, domain);
        }
        for (vars, values) in &self.precedences {
            for (place, &var) in vars.iter().enumerate().take(values.len() - 1) {
                let too_late: Domain = values[place + 1..].iter().copied().collect();
                recovery.builder().narrow(var, &too_late.complement());
            }
        }
        for (vars, values) in &self.precedences {
            let vars: Vec<_> = vars.iter().map(|&var| expr(var)).collect();
            let (first, last) = (values[0], values[values.len() - 1]);
            let is_whole_range = last.abs_diff(first) < values.len() as u64
                && vars.iter().all(|var| {
                    let (low, high) = model.bounds[var.index()];
                    first <= low && high <= last
                });
            let mut values = &values[..];
            if is_whole_range && values.len() > tuning.most_paired_values {
                recovery.require(|builder| grows_by_one(&vars, builder));
                values = &values[..tuning.most_paired_values];
            }
            for pair in values.windows(2).take(vars.len() - 1) {
                recovery.require(|builder| precedes(pair[0], pair[1], &vars, builder));
            }
        }
        for swap in &self.swaps {
            let pairs: Vec<_> = swap
                .iter()
                .take(tuning.longest_lex)
                .map(|&(a, b)| (expr(a), expr(b)))
                .collect();
            recovery.require(|builder| is_no_later(&pairs, builder));
        }
        Some(Model {
            search_order: Some(self.order.as_slice().into()),
            ..recovery.finish()?
        })
    }
}

/// The variables that must change places for a `pair` of values of `class` to do so, if such a
/// symmetry is found. Only those outside the classes may, since they come last in the order.
fn moved_with(
    pair: [i64; 2],
    class: usize,
    classes: &Classes,
    graph: &mut Graph,
    colours: &[u64],
) -> Option<Vec<(usize, usize)>> {
    let [Some(a), Some(b)] = pair.map(|value| graph.value(class, value)) else {
        // No rule names them.
        return Some(Vec::new());
    };
    if graph.work_left == 0 {
        return None;
    }
    let mut vars = Vec::new();
    for (leaf, image) in graph.swap(a, b, colours)? {
        if classes.class_of.get(leaf as usize) == Some(&None) {
            vars.push((leaf as usize, image as usize));
        } else if leaf != a && leaf != b {
            return None;
        }
    }
    Some(vars)
}

/// If `swap` exchanges rows 1 and 3, and `other` rows 1 and 2: the swap of 2 and 3, whose rule puts
/// the rows in a chain. `None` if the two have no row in common, as a row and a column have not.
fn conjugate(swap: &Permutation, other: &Permutation) -> Option<Permutation> {
    let images: BTreeMap<_, _> = other.iter().copied().collect();
    let image = |leaf| images.get(&leaf).copied().unwrap_or(leaf);
    let conjugate: Permutation = swap.iter().map(|&(a, b)| (image(a), image(b))).collect();
    let own: BTreeMap<_, _> = swap.iter().copied().collect();
    conjugate
        .iter()
        .any(|(a, b)| own.get(a) != Some(b))
        .then_some(conjugate)
}

/// Whether no variable has the value `second` until one has had `first`.
fn precedes(first: i64, second: i64, vars: &[Expr], builder: &mut ModelBuilder) -> Expr {
    let mut rules = Vec::new();
    let mut has_come = Expr::FALSE;
    for &var in vars {
        let [is_first, is_second] =
            [first, second].map(|value| builder.member(var, &Domain::from(value..=value)));
        let is_not_second = builder.not(is_second);
        rules.push(either(is_not_second, has_come, builder));
        has_come = either(has_come, is_first, builder);
    }
    builder.all(&rules)
}

/// Whether no variable is more than 1 above all those before it. That is the precedence of a whole
/// range of values, in a size that does not depend on their number.
fn grows_by_one(vars: &[Expr], builder: &mut ModelBuilder) -> Expr {
    let mut rules = Vec::new();
    let mut greatest = vars[0];
    for &var in &vars[1..] {
        if let Ok(next) = builder.linear(&[(1, greatest)], 1) {
            rules.push(builder.at_most(var, next));
        }
        let [(low, high), (own_low, own_high)] = [greatest, var].map(|expr| builder.bounds(expr));
        let node = Node::Max([greatest.min(var), greatest.max(var)].into());
        greatest = builder.intern(node, (low.max(own_low), high.max(own_high)));
    }
    builder.all(&rules)
}

/// Whether the first of each pair make a list that is no later than the second of each do.
fn is_no_later(pairs: &[(Expr, Expr)], builder: &mut ModelBuilder) -> Expr {
    let mut rules = Vec::new();
    let mut is_decided = Expr::FALSE;
    for &(a, b) in pairs {
        let is_at_most = builder.at_most(a, b);
        let is_less = builder.less(a, b);
        rules.push(either(is_decided, is_at_most, builder));
        is_decided = either(is_decided, is_less, builder);
    }
    builder.all(&rules)
}

/// `a or b`, not merged with an `or` inside, so that a chain of them stays linear in size.
fn either(a: Expr, b: Expr, builder: &mut ModelBuilder) -> Expr {
    if a.min(b) <= Expr::TRUE || a == b {
        return builder.any(&[a, b]);
    }
    builder.intern(Node::Or([a.min(b), a.max(b)].into()), (0, 1))
}
