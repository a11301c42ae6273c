//! A step as a sentence that can be checked against the board.

use bt_core::Var;
use bt_core::reason::{Fact, Link, Set, Step, Technique};
use bt_lower::value::Value;
use bt_render::wording::listed;

use crate::program::Program;
use crate::tuning::TUNING;

/// `text` with each point such as `(7, 4)` written as solvers write it.
fn with_cell_names(text: &str) -> String {
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let mut pieces = text.split('(');
    let mut named = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let point = piece
            .split_once(')')
            .and_then(|(inside, rest)| Some((inside.split_once(", ")?, rest)));
        named += &match point {
            Some(((row, column), rest)) if is_number(row) && is_number(column) => {
                format!("r{row}c{column}{rest}")
            }
            _ => format!("({piece}"),
        };
    }
    named
}

/// `items` in order without repeats, and with a number in place of those past the first few.
fn shortened(items: impl IntoIterator<Item = String>, kind: &str) -> Vec<String> {
    let mut seen = hashbrown::HashSet::new();
    let mut items: Vec<_> = items
        .into_iter()
        .filter(|item| seen.insert(item.clone()))
        .collect();
    if items.len() > TUNING.most_things_named + 1 {
        let more = items.split_off(TUNING.most_things_named).len();
        items.push(format!("{more} more {kind}"));
    }
    items
}

fn few(items: impl IntoIterator<Item = String>, joint: &str, kind: &str) -> String {
    listed(&shortened(items, kind), joint)
}

/// `not sea cells` for `not a sea cell`.
fn plural(predicate: &str) -> String {
    if !predicate.ends_with(" cell") {
        return predicate.into();
    }
    let words = predicate
        .split(' ')
        .filter(|word| !["a", "an"].contains(word));
    words.collect::<Vec<_>>().join(" ") + "s"
}

impl Program {
    /// `r7c4` for the first array of cells, and otherwise a variable's name with its cell or edge.
    pub(crate) fn spoken_name(&self, var: Var) -> String {
        let (name, key) = self.lowered.name_and_key(var);
        let is_first = self
            .lowered
            .visible_families()
            .next()
            .is_some_and(|own| &*own.name.text == name);
        let Some(key) = key else {
            return name.into();
        };
        with_cell_names(&match (&key, &key.parts().collect::<Vec<_>>()[..]) {
            (Value::Point(..), _) if is_first => key.to_string(),
            (Value::Point(..), _) => format!("the {name} of {key}"),
            (_, [from @ Value::Point(..), to @ Value::Point(..)]) if self.is_visible(name) => {
                format!("the {name} from {from} to {to}")
            }
            _ => self.lowered.var_name(var),
        })
    }

    fn spoken_value(&self, fact: Fact) -> String {
        self.lowered.value_of(fact.var, fact.value).to_string()
    }

    /// That a variable has one value, or has none of several.
    fn statement(&self, facts: &[Fact], holds: bool) -> String {
        let Fact { var, value, .. } = facts[0];
        let Value::Bool(truth) = self.lowered.value_of(var, value) else {
            let values = few(
                facts.iter().map(|&fact| self.spoken_value(fact)),
                "or",
                "values",
            );
            return format!(
                "{} is {}{values}",
                self.spoken_name(var),
                if holds { "" } else { "not " }
            );
        };
        let is_on = truth == holds;
        let (name, key) = self.lowered.name_and_key(var);
        let parts: Vec<_> = key.iter().flat_map(Value::parts).collect();
        let not = if is_on { "" } else { "not " };
        with_cell_names(&match (&key, &parts[..]) {
            (Some(cell @ Value::Point(..)), _) if name.ends_with("ed") => {
                format!("{cell} is {not}{name}")
            }
            (Some(cell @ Value::Point(..)), _) => {
                let article = if name.starts_with(['a', 'e', 'i', 'o']) {
                    "an"
                } else {
                    "a"
                };
                format!("{cell} is {not}{article} {name} cell")
            }
            (_, [from @ Value::Point(..), to @ Value::Point(..)]) if self.is_visible(name) => {
                format!(
                    "{} {name} joins {from} to {to}",
                    if is_on { "a" } else { "no" }
                )
            }
            _ => format!("{} is {is_on}", self.spoken_name(var)),
        })
    }

    /// The keys of a helper that are pairs of cells are seldom edges.
    fn is_visible(&self, name: &str) -> bool {
        self.lowered
            .visible_families()
            .any(|own| &*own.name.text == name)
    }

    /// Those about one variable are joined, and so are variables that lose the same values.
    fn statements(&self, premises: impl Iterator<Item = (Fact, bool)>) -> String {
        let premises: Vec<_> = premises.collect();
        let mut clauses = Vec::<(Vec<String>, String)>::new();
        for own in premises.chunk_by(|a, b| (a.0.var, a.1) == (b.0.var, b.1)) {
            let facts: Vec<_> = own.iter().map(|own| own.0).collect();
            let (statement, name) = (
                self.statement(&facts, own[0].1),
                self.spoken_name(facts[0].var),
            );
            let Some(rest) = statement.strip_prefix(&format!("{name} is ")) else {
                clauses.push((Vec::new(), statement));
                continue;
            };
            match clauses
                .iter_mut()
                .find(|clause| !clause.0.is_empty() && clause.1 == rest)
            {
                Some(clause) => clause.0.push(name),
                None => clauses.push((vec![name], rest.into())),
            }
        }
        let clause = |(names, rest): (Vec<String>, String)| match names.len() {
            0 => rest,
            1 => format!("{} is {rest}", names[0]),
            _ => format!(
                "{} are {rest}",
                few(names, "and", "cells"),
                rest = plural(&rest)
            ),
        };
        shortened(clauses.into_iter().map(clause), "facts").join("; ")
    }

    fn quoted_rules(&self, rules: &[usize]) -> impl Iterator<Item = String> {
        let labels = self.lowered.rule_labels(rules).into_iter();
        labels.map(|label| format!("\"{}\"", with_cell_names(&label)))
    }

    pub(crate) fn spoken_rules(&self, rules: &[usize]) -> String {
        few(self.quoted_rules(rules), "and", "rules")
    }

    fn rules_of(&self, sets: &[Set]) -> String {
        self.spoken_rules(
            &sets
                .iter()
                .flat_map(|set| set.rules.clone())
                .collect::<Vec<_>>(),
        )
    }

    fn cells_of(&self, sets: &[Set], joint: &str) -> String {
        let mut vars: Vec<_> = sets
            .iter()
            .flat_map(|set| &set.open)
            .map(|fact| fact.var)
            .collect();
        vars.sort_unstable();
        few(
            vars.into_iter().map(|var| self.spoken_name(var)),
            joint,
            "cells",
        )
    }

    fn values_of(&self, sets: &[Set], joint: &str) -> String {
        let mut facts: Vec<_> = sets.iter().flat_map(|set| set.open.clone()).collect();
        facts.sort_by_key(|fact| fact.value);
        few(
            facts.into_iter().map(|fact| self.spoken_value(fact)),
            joint,
            "values",
        )
    }

    /// What the candidates of `sets` all are, such as `the 2` or `the star`, if they are alike.
    fn subject(&self, sets: &[Set]) -> Option<String> {
        let mut facts = sets.iter().flat_map(|set| &set.open);
        let first = *facts.next()?;
        facts.all(|fact| fact.value == first.value).then_some(())?;
        match self.lowered.value_of(first.var, first.value) {
            Value::Bool(true) => Some(self.lowered.name_and_key(first.var).0.into()),
            Value::Bool(false) => None,
            value => Some(value.to_string()),
        }
    }

    fn spoken_chain(&self, step: &Step) -> String {
        let stated = |links: &[Link]| {
            self.statements(
                links
                    .iter()
                    .map(|own| (own.premise.fact, own.premise.holds)),
            )
        };
        let mut text = format!("suppose that {}.", stated(&step.links[..1]));
        for links in step.links[1..].chunk_by(|a, b| !a.rules.is_empty() && a.rules == b.rules) {
            text += &match &links[0].rules[..] {
                [] => format!(" Then {}, its last value.", stated(links)),
                rules => format!(" Then {}, by {}.", stated(links), self.spoken_rules(rules)),
            };
        }
        let is_overfull = step.bases.is_empty();
        let broken = if is_overfull {
            &step.covers
        } else {
            &step.bases
        };
        let Some(Set { rules, open, .. }) = broken.first() else {
            return format!(
                "{text} Then every case breaks {}",
                few(self.quoted_rules(&step.rules), "or", "rules")
            );
        };
        let value = self
            .subject(broken)
            .filter(|_| self.is_many_valued(open[0]));
        match (value, self.spoken_rules(rules)) {
            _ if rules.is_empty() => format!(
                "{text} That leaves no value for {}",
                self.spoken_name(open[0].var)
            ),
            (Some(value), rules) if is_overfull => {
                format!("{text} That puts {value} too often in {rules}")
            }
            (Some(value), rules) => format!("{text} That leaves no place for {value} in {rules}"),
            (None, rules) => format!("{text} That breaks {rules}"),
        }
    }

    fn is_many_valued(&self, fact: Fact) -> bool {
        self.lowered.variables().domain(fact.var).size() > 2
    }

    /// Why the conclusions of `step` hold.
    fn spoken_reason(&self, step: &Step) -> String {
        use Technique::*;
        let Step { bases, covers, .. } = step;
        let (inside, across) = (self.rules_of(bases), self.rules_of(covers));
        let (cells, values) = (self.cells_of(bases, "and"), self.values_of(bases, "and"));
        match (step.technique, self.subject(bases)) {
            (NakedSingle, _) => format!("{cells} has one value left"),
            (HiddenSingle, Some(subject)) => {
                format!("{cells} is the only place for {subject} in {inside}")
            }
            (LockedCandidates, Some(subject)) if !inside.is_empty() => {
                let cells = self.cells_of(bases, "or");
                format!(
                    "in {inside}, the {subject} can only be in {cells}, and there it leaves the rest of {across}"
                )
            }
            (LockedCandidates, _) => {
                let options = bases[0]
                    .open
                    .iter()
                    .map(|&fact| self.statement(&[fact], true));
                format!(
                    "either {}, and each case rules out the same by {across}",
                    few(options, "or", "cases")
                )
            }
            (NakedPair | NakedTriple | NakedQuad, _) => {
                format!(
                    "{cells} can only hold {values}, which leaves none of them for the rest of {across}"
                )
            }
            (HiddenPair | HiddenTriple | HiddenQuad, _) => {
                format!(
                    "in {inside}, {values} can only be in {cells}, which leaves no room there for other values"
                )
            }
            (XWing | Swordfish | Jellyfish | Overlap, subject) => {
                let subject = subject.map_or("what is needed".into(), |own| format!("the {own}"));
                format!(
                    "in {inside}, {subject} can only be in {cells}, which leaves none for the rest of {across}"
                )
            }
            (XyWing | XyzWing, _) => {
                let cell = |at: usize| {
                    format!(
                        "{} is {}",
                        self.cells_of(&bases[at..=at], ""),
                        self.values_of(&bases[at..=at], "or")
                    )
                };
                let value = self.spoken_value(step.removed[0]);
                let holders = self.cells_of(&bases[usize::from(step.technique == XyWing)..], "or");
                format!(
                    "{}, and it sees two cells: {}, and {}. In every case {holders} is {value}",
                    cell(0),
                    cell(1),
                    cell(2)
                )
            }
            (ShortChain | Chain | Trial, _) => self.spoken_chain(step),
            _ if step.because.is_empty() => format!("{} must hold", self.spoken_rules(&step.rules)),
            _ => {
                let facts = self.statements(step.because.iter().map(|own| (own.fact, own.holds)));
                format!("{facts}; and {} must hold", self.spoken_rules(&step.rules))
            }
        }
    }

    /// The technique, the reason and the conclusions of `step`.
    pub(crate) fn sentence(&self, step: &Step) -> String {
        let removed = step
            .removed
            .iter()
            .filter(|&&fact| self.is_many_valued(fact));
        let conclusions = step
            .set
            .iter()
            .map(|&fact| (fact, true))
            .chain(removed.map(|&fact| (fact, false)));
        let mut name = step.technique.name().to_owned();
        let capitals = name.find('-').unwrap_or(1);
        name[..capitals].make_ascii_uppercase();
        format!(
            "{name}: {}. So {}.",
            self.spoken_reason(step),
            self.statements(conclusions)
        )
    }
}
