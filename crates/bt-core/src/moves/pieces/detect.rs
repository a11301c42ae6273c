//! Finding classes of pieces among the automorphisms of a puzzle's graph.
//!
//! Each swap of two pieces is checked exactly. A symmetry that is written lopsidedly is missed,
//! never misused.

use std::cell::LazyCell;
use std::collections::BTreeMap;

use hashbrown::HashMap;

use super::check::Checker;
use super::labels::{Labels, choices};
use super::{Class, MOST_PIECES, Naming};
use crate::control::Control;
use crate::domain::Domain;
use crate::expr::Expr;
use crate::model::Node;
use crate::moves::model::MoveModel;
use crate::presolve::check::confirmed;
use crate::presolve::graph::{Graph, Kind, Permutation, Vertex};

/// The graph of a puzzle, in the making.
struct Drawing<'a> {
    puzzle: &'a MoveModel,
    labels: &'a Labels,
    graph: Graph,
    vertices: Vec<Vertex>,
}

impl Drawing<'_> {
    /// The vertex of `expr` where a label of `class` is wanted.
    fn label(&self, expr: Expr, class: Option<usize>) -> Vertex {
        let value = class.zip(self.puzzle.position.as_constant(expr));
        let leaf = value.and_then(|(class, value)| self.graph.value(class, value));
        leaf.unwrap_or(self.vertices[expr.index()])
    }

    fn membership(&mut self, name: &'static str, item: Expr, class: usize, set: &Domain) -> Vertex {
        let mut children = vec![(1, self.vertices[item.index()])];
        let values = self.graph.values[class].iter();
        children.extend(
            values
                .filter(|own| set.contains(own.0))
                .map(|own| (0, own.1)),
        );
        // The set may also have values that no variable of the class can.
        let labels: Domain = self.graph.values[class].iter().map(|own| own.0).collect();
        let others = Kind::Member(set.intersection(&labels.complement()));
        children.push((2, self.graph.intern(others, Vec::new())));
        self.graph.intern(Kind::Operator(name, 0), children)
    }

    fn expression(&mut self, expr: Expr) -> Vertex {
        let node = self.puzzle.position.node(expr);
        let class = self.labels.class_of[expr.index()];
        match node {
            Node::Var(_) => self.vertices[expr.index()],
            Node::Member(item, set) if let Some(class) = self.labels.class_of[item.index()] => {
                self.membership("in", *item, class, set)
            }
            Node::If(chooser, ..) | Node::Element(chooser, _) if class.is_some() => {
                let mut children = vec![(-1, self.vertices[chooser.index()])];
                children.extend((0..).zip(choices(node).iter().map(|&own| self.label(own, class))));
                let is_if = matches!(node, Node::If(..));
                self.graph
                    .intern(Kind::Operator("choice", is_if.into()), children)
            }
            _ => self.graph.operation(node, &self.vertices),
        }
    }

    fn add_roots(&mut self) {
        let puzzle = self.puzzle;
        // Equal moves are told apart by a count, since each makes plans of its own.
        let mut repeats = HashMap::new();
        for own in &puzzle.moves {
            let vertex = |expr: Expr| self.vertices[expr.index()];
            let mut children = vec![(0, vertex(own.guard)), (1, vertex(own.cost))];
            for change in &own.assignments {
                let target = change.target.expr();
                let parts = vec![
                    (0, self.vertices[change.condition.index()]),
                    (1, self.vertices[target.index()]),
                    (
                        2,
                        self.label(change.value, self.labels.class_of[target.index()]),
                    ),
                ];
                children.push((2, self.graph.intern(Kind::Operator("set", 0), parts)));
            }
            let vertex = self.graph.intern(Kind::Operator("move", 0), children);
            let count = repeats.entry(vertex).or_insert(0);
            *count += 1;
            self.graph
                .intern(Kind::Operator("repeat", *count), vec![(0, vertex)]);
        }
        let rules = puzzle.position.conjuncts().into_iter();
        let roots = rules.map(|own| (Kind::Operator("rule", own.holds.into()), own.expr));
        let goal = (Kind::Operator("goal", 0), puzzle.goal);
        let estimate = puzzle
            .estimate
            .map(|own| (Kind::Operator("estimate", 0), own));
        for (kind, expr) in roots.chain([goal]).chain(estimate) {
            self.graph
                .intern(kind, vec![(0, self.vertices[expr.index()])]);
        }
    }
}

/// The graph, the labels, and all that the puzzle is made of. `None` if the graph would have over `most_edges`.
fn graph_of(puzzle: &MoveModel, most_edges: usize) -> Option<(Graph, Labels, Vec<Expr>)> {
    let model = &puzzle.position;
    let mut roots = vec![puzzle.goal];
    roots.extend(puzzle.estimate);
    roots.extend(model.rules.iter().map(|rule| rule.condition));
    for own in &puzzle.moves {
        roots.extend([own.guard, own.cost]);
        roots.extend(
            own.assignments
                .iter()
                .flat_map(|change| [change.condition, change.value]),
        );
    }
    (roots.len() + model.variables.len() <= most_edges).then_some(())?;
    let live = model.topological_order(roots);
    let labels = Labels::of(puzzle, &live);
    let (mut graph, vertices) = Graph::with_variables(model);
    for vars in &labels.classes {
        let values: Domain = vars
            .iter()
            .flat_map(|&var| model.domain(var).values())
            .collect();
        let leaves = values
            .values()
            .map(|value| (value, graph.leaf(Kind::Value)))
            .collect();
        graph.values.push(leaves);
    }
    let mut drawing = Drawing {
        puzzle,
        labels: &labels,
        graph,
        vertices,
    };
    for (class, vars) in labels.classes.iter().enumerate() {
        for &var in vars {
            drawing.membership("domain", var.expr(), class, model.domain(var));
        }
    }
    for &expr in &live {
        drawing.vertices[expr.index()] = drawing.expression(expr);
        (drawing.graph.edges <= most_edges).then_some(())?;
    }
    drawing.add_roots();
    Some((drawing.graph, labels, live))
}

/// The leaves of each piece, given the swaps of the piece that has `first` with each other one.
fn pieces_of(first: Vertex, swaps: &[Permutation]) -> Option<Vec<Vec<Vertex>>> {
    let image = |swap: &Permutation, leaf| swap.iter().find(|own| own.0 == leaf).map(|own| own.1);
    let is_own = |&&(leaf, other): &&(Vertex, Vertex)| match swaps.get(1) {
        Some(second) => image(second, leaf).is_some(),
        None => leaf == first || other != first && leaf < other,
    };
    let mut own: Vec<_> = swaps
        .first()?
        .iter()
        .filter(is_own)
        .map(|pair| pair.0)
        .collect();
    own.sort_unstable();
    let mut pieces = vec![own.clone()];
    for swap in swaps {
        let other: Vec<_> = own
            .iter()
            .map(|&leaf| image(swap, leaf))
            .collect::<Option<_>>()?;
        let goes_back = other
            .iter()
            .zip(&own)
            .all(|(&a, &b)| image(swap, a) == Some(b));
        let is_new = other
            .iter()
            .all(|leaf| !pieces.iter().any(|piece| piece.contains(leaf)));
        if goes_back && is_new && swap.len() == 2 * own.len() {
            pieces.push(other);
        }
    }
    (pieces.len() > 1).then_some(pieces)
}

/// The class of `pieces`, if each has at most one label, and those are of one class.
fn class_of(
    puzzle: &MoveModel,
    graph: &Graph,
    labels: &Labels,
    pieces: &[Vec<Vertex>],
) -> Option<Class> {
    let variables = &puzzle.position.variables;
    let mut blocks = Vec::new();
    let mut names = Vec::new();
    for piece in pieces {
        let vars = piece
            .iter()
            .filter_map(|&leaf| variables.get(leaf as usize));
        blocks.push(vars.map(|own| own.var).collect::<Vec<_>>());
        for (class, values) in graph.values.iter().enumerate() {
            let own = values.iter().filter(|value| piece.contains(&value.1));
            names.extend(own.map(|value| (class, value.0)));
        }
    }
    let naming = match names.first() {
        None => None,
        Some(&(class, _)) => {
            let is_plain = names.len() == pieces.len() && names.iter().all(|own| own.0 == class);
            is_plain.then_some(())?;
            Some(Naming {
                vars: labels.classes[class].clone(),
                names: names.iter().map(|own| own.1).collect(),
            })
        }
    };
    Some(Class { blocks, naming })
}

/// The classes that are found within a limit on work. They may overlap.
pub(super) fn classes(puzzle: &MoveModel, control: &Control) -> Option<Vec<Class>> {
    let tuning = &control.tuning.moves;
    let (mut graph, labels, live) = graph_of(puzzle, tuning.most_piece_edges)?;
    let checker = LazyCell::new(|| Checker::new(puzzle, &live));
    graph.work_left = tuning.piece_work;
    let mut colours = graph.colours();
    graph.refine(&mut colours);
    let mut by_colour = BTreeMap::<u64, Vec<Vertex>>::new();
    for (leaf, &colour) in (0..).zip(&colours[..graph.leaves]) {
        by_colour.entry(colour).or_default().push(leaf);
    }
    let mut cells: Vec<_> = by_colour.into_values().collect();
    cells.sort_unstable();
    let mut is_taken = vec![false; graph.leaves];
    let mut classes = Vec::new();
    for cell in cells {
        for (place, &first) in cell.iter().enumerate() {
            let mut swaps = Vec::new();
            for &other in &cell[place + 1..] {
                control.running()?;
                let is_open = !is_taken[first as usize] && !is_taken[other as usize];
                if is_open && graph.work_left > 0 && swaps.len() + 1 < MOST_PIECES {
                    swaps.extend(graph.swap(first, other, &colours));
                }
            }
            let Some(pieces) = pieces_of(first, &swaps) else {
                continue;
            };
            for &leaf in pieces.iter().flatten() {
                is_taken[leaf as usize] = true;
            }
            let pays = |class: &Class| {
                let namers = class.naming.as_ref().map_or(0, |own| own.vars.len());
                pieces.len() > 2 || class.blocks[0].len() + namers <= tuning.largest_twin
            };
            if let Some(class) = class_of(puzzle, &graph, &labels, &pieces).filter(pays)
                && confirmed(
                    "a class of pieces",
                    checker.are_interchangeable(&class, &labels),
                )
            {
                classes.push(class);
            }
        }
    }
    Some(classes)
}
