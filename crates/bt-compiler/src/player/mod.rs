//! One self-contained web page that plays a search, an explanation or a plan.

use bt_core::Var;
use bt_core::moves::Plan;
use bt_core::reason::Fact;
use hashbrown::HashMap;
use serde_json::json;

use crate::error::Error;
use crate::show::svg::{Element, STYLE, escaped};
use crate::value::Value;
use crate::{Board, Explanation, Program, Puzzle};

/// How a node is drawn. The page's script has the same numbers.
#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Plain,
    DeadEnd,
    Solution,
    /// Tried and dropped at once, and so not counted as a node.
    Rejected,
}

/// A tree of labelled boards, added parents first. A board is stored as the elements in which it differs from its parent's.
#[derive(Default)]
pub(crate) struct Page {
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

    /// A node without a board shows its parent's, and has no children.
    pub fn add(&mut self, depth: usize, kind: Kind, label: String, board: Option<&Board>) {
        self.path.truncate(depth);
        let changes = board.map(Board::drawing).map(|drawing| {
            let size = (None, Element::Markup(format!("#0 0 {} {}", drawing.width, drawing.height)));
            let elements = drawing.elements.into_iter().map(|(layer, element)| (Some(layer), element)).chain([size]);
            let mut own: Vec<_> = elements.map(|(layer, element)| self.number(layer, element)).collect();
            own.sort_unstable();
            own.dedup();
            let parent = self.path.last().map_or(&[][..], Vec::as_slice);
            let only_in = |a: &[usize], b: &[usize]| {
                a.iter().copied().filter(|element| b.binary_search(element).is_err()).collect::<Vec<_>>()
            };
            let changes = [only_in(&own, parent), only_in(parent, &own)].concat();
            self.path.push(own);
            changes
        });
        self.changes.push(changes.unwrap_or_default());
        let label = self.number(None, Element::Markup(label));
        self.labels.push(label);
        self.depths.push(depth);
        self.kinds.push(kind as u8);
    }

    /// Says how the latest node turned out.
    pub fn settle(&mut self, kind: Kind, label: String) {
        let label = self.number(None, Element::Markup(label));
        self.kinds.last_mut().into_iter().for_each(|own| *own = kind as u8);
        self.labels.last_mut().into_iter().for_each(|own| *own = label);
    }

    /// Unless `is_tree`, the nodes are shown as a list.
    pub fn html(self, title: &str, summary: &str, is_tree: bool) -> String {
        let mut texts: Vec<_> = self.texts.into_iter().collect();
        texts.sort_unstable_by_key(|text| text.1);
        let texts: Vec<_> = texts
            .into_iter()
            .map(|((layer, element), _)| layer.map_or(element.to_string(), |layer| format!("{layer}{element}")))
            .collect();
        let data = json!({"isTree": is_tree, "depths": self.depths, "kinds": self.kinds, "labels": self.labels, "changes": self.changes, "texts": texts});
        let (title, summary, data) = (escaped(title), escaped(summary), data.to_string().replace('<', "\\u003c"));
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

impl Program {
    /// A web page that plays a plan move by move.
    pub fn plan_page(&self, plan: &Plan) -> Result<String, Error> {
        let mut page = Page::default();
        for (depth, position) in plan.positions().iter().enumerate() {
            let mut board = self.board(position, &[], None)?;
            let changed = self
                .variables()
                .vars()
                .filter(|var| depth > 0 && plan.positions()[depth - 1][var.index()] != position[var.index()]);
            self.focus(&mut board, changed);
            let label = depth.checked_sub(1).map_or("start", |step| self.move_label(plan.moves()[step]));
            page.add(
                depth,
                if depth == plan.moves().len() { Kind::Solution } else { Kind::Plain },
                label.into(),
                Some(&board),
            );
        }
        Ok(page.html(self.name(), &format!("{} moves, cost {}", plan.moves().len(), plan.cost()), false))
    }

    pub(crate) fn name(&self) -> &str {
        self.sources.0[0].name().rsplit(['/', '\\']).next().unwrap_or("")
    }

    /// Highlights the cells or edges that `vars` stand for.
    pub(crate) fn focus(&self, board: &mut Board, vars: impl Iterator<Item = Var>) {
        for key in vars.filter_map(|var| self.name_and_key(var).1) {
            match (&key, &key.parts().collect::<Vec<_>>()[..]) {
                (&Value::Point(row, column), _) => _ = board.marks.focus.insert((row, column)),
                (_, &[Value::Point(a, b), Value::Point(c, d)]) => board.marks.focus_edges.push([(a, b), (c, d)]),
                _ => {}
            }
        }
    }
}

impl Explanation<'_> {
    /// A web page that plays the steps. `clues` are those that were explained, and `puzzle` is as for [`Program::show`].
    pub fn page(&self, clues: &[(Var, i64)], puzzle: Option<&Puzzle>) -> Result<String, Error> {
        let (program, mut page) = (self.program, Page::default());
        let model = program.variables();
        let mut left: Vec<Vec<_>> = model.vars().map(|var| model.domain(var).values().collect()).collect();
        clues.iter().for_each(|&(var, value)| left[var.index()] = vec![value]);
        let mut add = |left: &[Vec<i64>], label: String, focus: &[Fact]| {
            let mut board = program.partial_board(
                &|var| left[var.index()].first().copied().filter(|_| left[var.index()].len() == 1),
                clues,
                puzzle,
            )?;
            for &var in program
                .visible_families()
                .take(1)
                .flat_map(|family| &family.vars)
                .filter(|&&var| model.domain(var).size() > 2)
            {
                let values =
                    model.domain(var).values().enumerate().filter(|value| left[var.index()].contains(&value.1));
                let values = values.map(|(at, value)| (at, program.value_of(var, value).to_string())).collect();
                board
                    .marks
                    .candidates
                    .extend(program.point_of(var).map(|point| (point, (values, model.domain(var).size() as usize))));
            }
            program.focus(&mut board, focus.iter().map(|fact| fact.var));
            page.add(page.depths.len(), Kind::Plain, label, Some(&board));
            Ok::<_, Error>(())
        };
        add(&left, "the clues".into(), &[])?;
        for step in &self.found.steps {
            // A value is placed only by the step that says so.
            for fact in step.also_removed.iter().chain(&step.removed) {
                let values = &mut left[fact.var.index()];
                let may_go = values.len() > 2;
                values.retain(|&value| value != fact.value || !may_go);
            }
            step.set.iter().for_each(|fact| left[fact.var.index()] = vec![fact.value]);
            let label = self.wording(step, self.is_in_full());
            if !label.is_empty() {
                add(&left, label, &[&step.set[..], if step.is_trivial { &[] } else { &step.removed }].concat())?;
            }
        }
        Ok(page.html(program.name(), &self.conclusion(), false))
    }
}
