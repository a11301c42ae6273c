//! All the solutions of a small model, as a reduced decision diagram.

use hashbrown::HashMap;

use super::compile::{Compiled, Question};
use crate::control::Control;
use crate::model::Model;

/// One variable's part of a diagram.
pub(crate) struct Level {
    pub var: usize,
    /// For each node: the values that may come next, each with a node of the next level.
    pub nodes: Vec<Vec<(i64, usize)>>,
}

/// A level for each variable, of which the first has one node, or none if there is no solution. The
/// last leads to node 0. `None` if making it would take over `most_arcs`, or if a variable has so
/// many values that it is cut into digits.
pub(crate) fn diagram(model: &Model, most_arcs: usize, control: &Control) -> Option<Vec<Level>> {
    let compiled = Compiled::new(model, &[], Question::Sample, control)?;
    compiled.keeps_variables().then_some(())?;
    let steps = compiled.plan.arcs(most_arcs)?;
    let mut levels = Vec::new();
    // For each state after the step in hand: its node, unless it leads nowhere.
    let mut later = vec![Some(0)];
    for (step, states) in steps.into_iter().enumerate().rev() {
        let Some((var, values)) = compiled.variable_of(step) else {
            // Its one value changes no more than the numbers of the states.
            later = states.iter().map(|arcs| later[arcs.first()?.1]).collect();
            continue;
        };
        let mut nodes = Vec::new();
        let mut numbers = HashMap::new();
        let node = |arcs: &Vec<(usize, usize)>| {
            let arcs: Vec<_> = arcs
                .iter()
                .filter_map(|&(value, state)| Some((values[value], later[state]?)))
                .collect();
            (!arcs.is_empty()).then(|| {
                *numbers.entry(arcs.clone()).or_insert_with(|| {
                    nodes.push(arcs);
                    nodes.len() - 1
                })
            })
        };
        later = states.iter().map(node).collect();
        levels.push(Level { var, nodes });
    }
    if later[0].is_none() {
        return Some(vec![Level {
            var: 0,
            nodes: Vec::new(),
        }]);
    }
    levels.extend(compiled.fixed().map(|(var, value)| Level {
        var,
        nodes: vec![vec![(value, 0)]],
    }));
    levels.reverse();
    Some(levels)
}
