//! A search tree in the DOT language of Graphviz, written as the search goes.

use bt_core::trace::Action;

pub const START: &str = "digraph search {\n  node [shape=box, style=rounded];\n";

pub fn end(summary: &str) -> String {
    format!("  label={};\n}}\n", quoted(summary))
}

fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\")
            .replace('"', "\\\"")
            .replace('&', "&amp;")
            .replace('\n', "\\n")
    )
}

#[derive(Default)]
pub struct SearchTree {
    /// The number of the node at each depth on the way to the latest.
    path: Vec<u64>,
    nodes: u64,
}

impl SearchTree {
    /// The lines for one step, given its `choice` and the `reason` that it leads nowhere in words.
    pub fn lines(
        &mut self,
        action: Action,
        depth: usize,
        choice: Option<String>,
        reason: Option<String>,
    ) -> String {
        const DEAD_END: &str = ", shape=plaintext, fontcolor=firebrick";
        let own = self.nodes;
        let (label, style) = match (action, choice, reason) {
            (Action::Unchoose(_), ..) => return String::new(),
            (Action::Solve, ..) => {
                return format!("  n{} [style=filled, fillcolor=palegreen];\n", own - 1);
            }
            (_, Some(choice), Some(reason)) => (format!("{choice}\n{reason}"), DEAD_END),
            (_, None, Some(reason)) => (reason, DEAD_END),
            (_, Some(choice), None) => (choice, ""),
            (_, None, None) => ("start".into(), ""),
        };
        self.path
            .truncate(depth + usize::from(matches!(action, Action::Fail(_))));
        let edge = self
            .path
            .last()
            .map_or(String::new(), |parent| format!("  n{parent} -> n{own};\n"));
        self.path.push(own);
        self.nodes += 1;
        format!("  n{own} [label={}{style}];\n{edge}", quoted(&label))
    }
}
