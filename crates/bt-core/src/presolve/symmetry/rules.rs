//! The rules and the objective of a model as a coloured graph.

use super::classes::Classes;
use crate::expr::Expr;
use crate::model::{Conjunct, Model, Node};
use crate::presolve::graph::{Graph, Kind};

/// `None` if it would have over `most_edges`.
pub(super) fn graph_of(
    model: &Model,
    live: &[Expr],
    conjuncts: &[Conjunct],
    classes: &Classes,
    most_edges: usize,
) -> Option<Graph> {
    let (mut graph, mut vertices) = Graph::with_variables(model);
    graph.values = vec![Vec::new(); classes.members.len()];
    let class_of = |item: Expr| classes.class_of[model.as_var(item)?.index()];
    let mut edges_left = most_edges as u128;
    for &expr in live {
        if let Node::Member(item, set) = model.node(expr)
            && let Some(class) = class_of(*item)
        {
            edges_left = edges_left.checked_sub(set.size())?;
            graph.values[class].extend(set.values().map(|value| (value, 0)));
        }
    }
    for class in 0..graph.values.len() {
        graph.values[class].sort_unstable();
        graph.values[class].dedup();
        for at in 0..graph.values[class].len() {
            graph.values[class][at].1 = graph.leaf(Kind::Value);
        }
    }
    for &expr in live.iter().filter(|&&expr| model.as_var(expr).is_none()) {
        vertices[expr.index()] = match model.node(expr) {
            Node::Member(item, set) if let Some(class) = class_of(*item) => {
                let values = set
                    .values()
                    .filter_map(|value| Some((0, graph.value(class, value)?)));
                let children = values.chain([(1, vertices[item.index()])]).collect();
                graph.intern(Kind::Operator("in", 0), children)
            }
            node => graph.operation(node, &vertices),
        };
        if graph.edges > most_edges {
            return None;
        }
    }
    for conjunct in conjuncts {
        graph.intern(
            Kind::Operator("rule", conjunct.holds.into()),
            vec![(0, vertices[conjunct.expr.index()])],
        );
    }
    if let Some(objective) = model.objective {
        graph.intern(
            Kind::Operator("objective", 0),
            vec![(0, vertices[objective.value.index()])],
        );
    }
    Some(graph)
}
