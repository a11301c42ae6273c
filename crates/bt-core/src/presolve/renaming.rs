//! Checking a symmetry, by renaming the expressions of a model and looking up the results. The
//! finders work on a coloured graph instead, so that the two have nothing in common.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use crate::domain::Domain;
use crate::expr::{Expr, Var};
use crate::model::global::Global;
use crate::model::{Linear, Model, Node};
use crate::support::grouped::Grouped;

/// Expressions whose values are only labels, so that any two values can change places in them.
pub(crate) struct Labelling {
    exprs: BTreeSet<Expr>,
    /// The expressions that name a label by a constant: by that label, or under `None` if they name
    /// several.
    namers: HashMap<Option<i64>, Vec<Expr>>,
}

/// Variables that change places, and two labels that do.
pub(crate) struct Renaming<'a> {
    /// Each by its index, with the one that gets its value.
    pub vars: &'a [(usize, usize)],
    pub labels: Option<(&'a Labelling, [i64; 2])>,
}

impl Renaming<'_> {
    pub fn is_label(&self, expr: Expr) -> bool {
        self.labels
            .is_some_and(|(labelling, _)| labelling.exprs.contains(&expr))
    }

    pub fn label(&self, value: i64) -> i64 {
        match self.labels {
            Some((_, [a, b])) if value == a => b,
            Some((_, [a, b])) if value == b => a,
            _ => value,
        }
    }

    fn set(&self, set: &Domain) -> Domain {
        let Some((_, pair)) = self.labels else {
            return set.clone();
        };
        if set.contains(pair[0]) == set.contains(pair[1]) {
            return set.clone();
        }
        let others = set.intersection(&Domain::from_iter(pair).complement());
        let gained = pair.into_iter().filter(|&value| !set.contains(value));
        Domain::from_ranges(
            others
                .ranges()
                .iter()
                .copied()
                .chain(gained.map(|value| (value, value))),
        )
    }
}

/// For each expression, one that has its value, or its renamed label, in the renamed assignment.
pub(crate) struct Images<'a> {
    first: &'a [Expr],
    pub changed: HashMap<Expr, Expr>,
}

impl Images<'_> {
    pub fn of(&self, expr: Expr) -> Expr {
        let image = self.changed.get(&expr);
        image.copied().unwrap_or(self.first[expr.index()])
    }
}

pub(crate) struct Renamer<'a> {
    model: &'a Model,
    readers: Grouped<u32>,
    by_form: HashMap<Node, Expr>,
    /// By expression: the first that differs from it only in the order of operands.
    pub first: Vec<Expr>,
}

impl<'a> Renamer<'a> {
    /// `live` has the expressions that matter and all their operands, operands first.
    pub fn new(model: &'a Model, live: &[Expr]) -> Self {
        let mut edges = Vec::new();
        let mut by_form = HashMap::with_capacity(live.len());
        let mut first: Vec<_> = (0..model.nodes.len() as u32).map(Expr).collect();
        for &expr in live {
            let node = model.node(expr);
            node.for_each_operand(|operand| edges.push((operand.0, expr.0)));
            let form = form(node, |operand| first[operand.index()]);
            first[expr.index()] = *by_form.entry(form).or_insert(expr);
        }
        Self {
            model,
            readers: Grouped::new(model.nodes.len(), edges.into_iter()),
            by_form,
            first,
        }
    }

    /// The expressions that have `expr` as an operand.
    pub fn readers(&self, expr: Expr) -> impl Iterator<Item = Expr> {
        self.readers
            .of(expr.index())
            .iter()
            .map(|&reader| Expr(reader))
    }

    /// `exprs` as labels; `None` unless they are only chosen among, and compared with each other and with constants.
    /// The caller answers for the one expression that is `exempt`.
    pub fn labelling(&self, exprs: BTreeSet<Expr>, exempt: Option<Expr>) -> Option<Labelling> {
        let mut involved = exprs.clone();
        involved.extend(exprs.iter().flat_map(|&expr| self.readers(expr)));
        let mut namers: HashMap<_, Vec<_>> = HashMap::new();
        for expr in involved.into_iter().filter(|&expr| Some(expr) != exempt) {
            let node = self.model.node(expr);
            let mut numbers = 0;
            node.for_each_operand(|operand| numbers += usize::from(!exprs.contains(&operand)));
            let is_sound = match (node, exprs.contains(&expr)) {
                (Node::Var(_), _) => true,
                (Node::If(chooser, ..) | Node::Element(chooser, _), true) => {
                    let mut constants = 0;
                    node.for_each_operand(|operand| {
                        if let Some(value) = self.model.as_constant(operand) {
                            namers.entry(Some(value)).or_default().push(expr);
                            constants += 1;
                        }
                    });
                    let is_fixed = self.model.as_constant(*chooser).is_some();
                    !exprs.contains(chooser) && !is_fixed && numbers == constants + 1
                }
                (_, true) => false,
                (Node::Member(_, set), _) => {
                    let only = set.bounds().filter(|(low, high)| low == high);
                    namers
                        .entry(only.map(|(value, _)| value))
                        .or_default()
                        .push(expr);
                    true
                }
                _ => {
                    let is_distinct = matches!(node.as_all_different(), Some((_, None)));
                    numbers == 0 && (is_distinct || node.as_equality().is_some())
                }
            };
            if !is_sound {
                return None;
            }
        }
        Some(Labelling { exprs, namers })
    }

    /// Whether `renaming` maps the assignments one to one onto themselves.
    fn keeps_domains(&self, renaming: &Renaming) -> bool {
        let variables = &self.model.variables;
        let sources: BTreeSet<_> = renaming.vars.iter().map(|pair| pair.0).collect();
        let targets: BTreeSet<_> = renaming.vars.iter().map(|pair| pair.1).collect();
        let fits = |(from, to): (usize, usize)| {
            let (from, to) = (&variables[from], &variables[to]);
            let is_label = renaming.is_label(from.var.expr());
            let domain = if is_label {
                renaming.set(&from.domain)
            } else {
                from.domain.clone()
            };
            domain == to.domain && is_label == renaming.is_label(to.var.expr())
        };
        let labels = renaming
            .labels
            .iter()
            .flat_map(|(labelling, _)| &labelling.exprs);
        let relabelled = labels
            .filter_map(|&expr| self.model.as_var(expr))
            .map(Var::index);
        sources == targets
            && sources.len() == renaming.vars.len()
            && renaming.vars.iter().copied().all(fits)
            && relabelled
                .filter(|var| !sources.contains(var))
                .all(|var| fits((var, var)))
    }

    /// `None` unless the model has the image of each of its expressions.
    pub fn images(&self, renaming: &Renaming) -> Option<Images<'_>> {
        if !self.keeps_domains(renaming) {
            return None;
        }
        let mut images = Images {
            first: &self.first,
            changed: HashMap::new(),
        };
        let mut pending = BTreeSet::new();
        for &(from, to) in renaming.vars {
            let [from, to] = [from, to].map(|var| self.model.variables[var].var.expr());
            images.changed.insert(from, to);
            pending.extend(self.readers(from));
        }
        if let Some((labelling, [a, b])) = renaming.labels {
            let namers = [Some(a), Some(b), None].map(|label| labelling.namers.get(&label));
            pending.extend(namers.into_iter().flatten().flatten());
        }
        while let Some(expr) = pending.pop_first() {
            let image = self.image(expr, renaming, &images)?;
            if image != self.first[expr.index()] {
                images.changed.insert(expr, image);
                pending.extend(self.readers(expr));
            }
        }
        Some(images)
    }

    /// The image of `expr`, given those of its operands.
    fn image(&self, expr: Expr, renaming: &Renaming, images: &Images) -> Option<Expr> {
        let choice = |choice: Expr| match self.model.as_constant(choice) {
            Some(value) => self
                .by_form
                .get(&Node::Const(renaming.label(value)))
                .copied(),
            None => Some(images.of(choice)),
        };
        let form = match self.model.node(expr) {
            Node::Member(item, set) if renaming.is_label(*item) => {
                Node::Member(images.of(*item), renaming.set(set))
            }
            Node::If(chooser, a, b) if renaming.is_label(expr) => {
                Node::If(images.of(*chooser), choice(*a)?, choice(*b)?)
            }
            Node::Element(chooser, items) if renaming.is_label(expr) => {
                let items = items.iter().map(|&item| choice(item));
                Node::Element(images.of(*chooser), items.collect::<Option<_>>()?)
            }
            node => form(node, |operand| images.of(operand)),
        };
        self.by_form.get(&form).copied()
    }
}

/// `node` over the `image` of each operand, with those whose order means nothing sorted.
fn form(node: &Node, image: impl Fn(Expr) -> Expr) -> Node {
    let list = |items: &[Expr]| items.iter().map(|&item| image(item)).collect::<Box<[_]>>();
    let set = |items: &[Expr]| {
        let mut items = list(items);
        items.sort_unstable();
        items
    };
    let scaled = |sum: &Linear, sign: i64| {
        let mut terms = Vec::with_capacity(sum.terms.len());
        for &(weight, term) in &sum.terms {
            terms.push((weight.checked_mul(sign)?, image(term)));
        }
        terms.sort_unstable_by_key(|&(weight, term)| (term, weight));
        Some((terms, sum.constant.checked_mul(sign)?))
    };
    // An equation says the same with its sides swapped.
    let least = |sum: &Linear, signs: &[i64]| {
        let forms = signs.iter().filter_map(|&sign| scaled(sum, sign));
        let (terms, constant) = forms.min().expect("a sum times 1 fits");
        Linear {
            terms: terms.into(),
            constant,
        }
    };
    match node {
        Node::Const(_) | Node::Var(_) => node.clone(),
        Node::Linear(sum) => Node::Linear(least(sum, &[1])),
        Node::AtMostZero(sum) => Node::AtMostZero(least(sum, &[1])),
        Node::Zero(sum) => Node::Zero(least(sum, &[1, -1])),
        Node::Mul(a, b) => Node::Mul(image(*a).min(image(*b)), image(*a).max(image(*b))),
        Node::Div(a, b) => Node::Div(image(*a), image(*b)),
        Node::Rem(a, b) => Node::Rem(image(*a), image(*b)),
        Node::Abs(a) => Node::Abs(image(*a)),
        Node::Min(items) => Node::Min(set(items)),
        Node::Max(items) => Node::Max(set(items)),
        Node::If(chooser, a, b) => Node::If(image(*chooser), image(*a), image(*b)),
        Node::Element(chooser, items) => Node::Element(image(*chooser), list(items)),
        Node::Member(item, values) => Node::Member(image(*item), values.clone()),
        Node::Not(a) => Node::Not(image(*a)),
        Node::And(items) => Node::And(set(items)),
        Node::Or(items) => Node::Or(set(items)),
        Node::Global(global) => Node::Global(Global {
            constraint: global.constraint.clone(),
            operands: match node.as_all_different() {
                Some((items, _)) => set(items),
                None => list(&global.operands),
            },
        }),
    }
}
