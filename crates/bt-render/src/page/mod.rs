//! One self-contained web page that plays a search, an explanation or a plan.

use hashbrown::HashMap;
use serde_json::json;

use crate::board::Board;
use crate::svg::{Element, STYLE, escaped};

/// How a node is drawn. The page's script has the same numbers.
#[derive(Clone, Copy)]
pub enum Kind {
    Plain,
    DeadEnd,
    Solution,
    /// Tried and dropped at once, and so not counted as a node.
    Rejected,
}

/// A tree of labelled boards, added parents first. A board is stored as the elements in which it
/// differs from its parent's.
#[derive(Default)]
pub struct Page {
    depths: Vec<usize>,
    kinds: Vec<u8>,
    labels: Vec<usize>,
    changes: Vec<Vec<usize>>,
    /// Elements with their layers, and labels and sizes with none.
    texts: HashMap<(Option<u8>, Element), usize>,
    /// The elements of each board on the way to the latest.
    path: Vec<Vec<usize>>,
}

impl Page {
    fn number(&mut self, layer: Option<u8>, element: Element) -> usize {
        let next = self.texts.len();
        *self.texts.entry((layer, element)).or_insert(next)
    }

    /// Puts `board` at the end of the path, and gives the elements that it adds and then those that
    /// it removes.
    fn enter(&mut self, board: &Board) -> Vec<usize> {
        let drawing = board.drawing();
        let mut own = Vec::new();
        for (layer, element) in drawing.elements {
            own.push(self.number(Some(layer), element));
        }
        own.push(self.number(
            None,
            Element::Markup(format!("#0 0 {} {}", drawing.width, drawing.height)),
        ));
        own.sort_unstable();
        own.dedup();
        let parent = self.path.last().map_or(&[][..], Vec::as_slice);
        let added = own
            .iter()
            .filter(|element| parent.binary_search(element).is_err());
        let removed = parent
            .iter()
            .filter(|element| own.binary_search(element).is_err());
        let changes = added.chain(removed).copied().collect();
        self.path.push(own);
        changes
    }

    /// A node without a board shows its parent's, and has no children.
    pub fn add(&mut self, depth: usize, kind: Kind, label: String, board: Option<&Board>) {
        self.path.truncate(depth);
        let changes = board.map_or_else(Vec::new, |board| self.enter(board));
        self.changes.push(changes);
        let label = self.number(None, Element::Markup(label));
        self.labels.push(label);
        self.depths.push(depth);
        self.kinds.push(kind as u8);
    }

    /// Adds a node under the latest.
    pub fn add_next(&mut self, kind: Kind, label: String, board: &Board) {
        self.add(self.depths.len(), kind, label, Some(board));
    }

    /// Says how the latest node turned out.
    pub fn settle(&mut self, kind: Kind, label: String) {
        let label = self.number(None, Element::Markup(label));
        if let Some(own) = self.kinds.last_mut() {
            *own = kind as u8;
        }
        if let Some(own) = self.labels.last_mut() {
            *own = label;
        }
    }

    /// Unless `is_tree`, the nodes are shown as a list.
    pub fn html(self, title: &str, summary: &str, is_tree: bool) -> String {
        let mut texts: Vec<_> = self.texts.into_iter().collect();
        texts.sort_unstable_by_key(|text| text.1);
        let texts: Vec<_> = texts
            .into_iter()
            .map(|((layer, element), _)| {
                layer.map_or(element.to_string(), |layer| format!("{layer}{element}"))
            })
            .collect();
        let data = json!({
            "isTree": is_tree,
            "depths": self.depths,
            "kinds": self.kinds,
            "labels": self.labels,
            "changes": self.changes,
            "texts": texts,
        });
        let title = escaped(title);
        let summary = escaped(summary);
        let data = data.to_string().replace('<', "\\u003c");
        format!(
            include_str!("page.html"),
            title = title,
            summary = summary,
            style = [include_str!("page.css"), STYLE].concat(),
            data = data,
            script = include_str!("page.js")
        )
    }
}
