//! The layout of expressions, and of what stands in brackets.

use pretty::DocAllocator;

use super::tokens::{Gap, Printer};
use super::{Doc, INDENT, Pair};
use crate::Rule;
use crate::expression::operator;

/// The parts of a rule without its punctuation.
pub(super) fn parts(pair: Pair) -> Vec<Pair> {
    use Rule::*;
    let is_punctuation = |rule| {
        matches!(
            rule,
            comma | colon | close_paren | close_bracket | open_brace | close_brace
        )
    };
    let own = pair.into_inner();
    own.filter(|part| !is_punctuation(part.as_rule())).collect()
}

/// The one operand that an expression or an entry is, if it is no more.
fn operand<'a>(pair: &Pair<'a>) -> Option<Pair<'a>> {
    if !matches!(pair.as_rule(), Rule::entry | Rule::expr) {
        return Some(pair.clone());
    }
    let mut own = pair.clone().into_inner();
    match (own.next(), own.next()) {
        (Some(only), None) => operand(&only),
        _ => None,
    }
}

pub(super) fn is_bracketed(expr: &Pair) -> bool {
    operand(expr).is_some_and(|only| {
        matches!(
            only.as_rule(),
            Rule::array | Rule::call | Rule::parens | Rule::raw_text
        )
    })
}

/// The items of `pair`, if it is an array that lists them.
fn listed<'a>(pair: &Pair<'a>) -> Option<Vec<Pair<'a>>> {
    let items = parts(operand(pair).filter(|only| only.as_rule() == Rule::array)?);
    let is_listed = items.iter().all(|item| item.as_rule() == Rule::entry);
    is_listed.then_some(items)
}

/// The rows of `expr`, if it is a list of two or more lists of two or more items.
pub(super) fn rows_of_table<'a>(expr: &Pair<'a>) -> Option<Vec<Pair<'a>>> {
    let is_row = |row: &Pair| listed(row).is_some_and(|items| items.len() > 1);
    listed(expr).filter(|rows| rows.len() > 1 && rows.iter().all(is_row))
}

/// Whether it is a number, or a tuple of numbers and such tuples.
fn is_numeric(item: &Pair) -> bool {
    use Rule::*;
    item.clone().into_inner().flatten().all(|part| {
        matches!(
            part.as_rule(),
            expr | integer | prefix | parens | comma | close_paren
        )
    }) && item.as_rule() == entry
}

fn is_one_token(item: &Pair) -> bool {
    operand(item)
        .is_some_and(|only| matches!(only.as_rule(), Rule::name | Rule::text | Rule::boolean))
}

/// How the items of a list share lines, where one line is not enough.
#[derive(Clone, Copy, PartialEq)]
enum Packing {
    OneALine,
    Filled,
}

impl<'a> Printer<'a> {
    /// Any part of a statement. A chain of operators goes on at the indentation of its start.
    pub fn item(&mut self, pair: Pair<'a>) -> Doc<'a> {
        match pair.as_rule() {
            Rule::expr => self.chain(&parts(pair), 0),
            Rule::axis => self.item(parts(pair).remove(0)),
            Rule::entry => self.entry(pair),
            Rule::pattern => match parts(pair.clone()) {
                own if pair.as_str().starts_with('(') => self.list(["(", ")"], own),
                mut own => self.item(own.remove(0)),
            },
            Rule::clauses => self.clauses(pair),
            Rule::clause => self.clause(pair),
            Rule::if_expr => self.conditional(pair),
            Rule::call => self.call(pair),
            Rule::parens => self.list(["(", ")"], parts(pair)),
            Rule::array => {
                // A comma after the last item asks for a line each.
                let mut backwards = pair.clone().into_inner().rev();
                if backwards
                    .nth(1)
                    .is_some_and(|last| last.as_rule() == Rule::comma)
                {
                    self.table(parts(pair))
                } else {
                    self.list(["[", "]"], parts(pair))
                }
            }
            Rule::index => self.list(["[", "]"], parts(pair)),
            Rule::form => self.form(pair),
            Rule::place => {
                let own = parts(pair).remove(1);
                self.token("at") + self.gap(Gap::Space) + self.hanging(own)
            }
            Rule::setting => self.setting(pair),
            _ => self.token(pair.as_str()),
        }
    }

    /// As [`Self::item`], for one that does not start its line. A chain goes on further in.
    pub fn hanging(&mut self, pair: Pair<'a>) -> Doc<'a> {
        if pair.as_rule() == Rule::expr {
            self.chain(&parts(pair), INDENT)
        } else {
            self.item(pair)
        }
    }

    /// Operands and operators. Lines break before the loosest operators first.
    fn chain(&mut self, own: &[Pair<'a>], indent: isize) -> Doc<'a> {
        let operators = own.iter().filter(|part| part.as_rule() == Rule::operator);
        let Some(loosest) = operators.map(operator).min_by_key(|own| own.level()) else {
            return self.operand(own, indent);
        };
        let is_loosest = |part: &Pair| {
            part.as_rule() == Rule::operator && operator(part).level() == loosest.level()
        };
        let mut operands = own.split(is_loosest);
        let mut doc = self.chain(operands.next().unwrap_or_default(), INDENT);
        for (sign, operand) in own.iter().filter(|part| is_loosest(part)).zip(operands) {
            let (before, after) = match sign.as_str() {
                ".." => (Gap::None, Gap::None),
                _ => (Gap::SpaceOrBreak, Gap::Space),
            };
            let mut link = self.gap(before);
            self.take(sign.as_str());
            link += operator(sign).symbol();
            link += self.gap(after) + self.chain(operand, INDENT);
            // Conditions get a line each, and the terms of a sum fill their lines.
            if !loosest.is_logical() {
                link = link.group();
            }
            doc += link.nest(indent);
        }
        doc.group()
    }

    fn operand(&mut self, own: &[Pair<'a>], indent: isize) -> Doc<'a> {
        let mut doc = self.arena.nil();
        for part in own {
            doc += match part.as_rule() {
                Rule::prefix if part.as_str() == "not" => self.token("not") + self.gap(Gap::Space),
                Rule::if_expr => self.item(part.clone()).nest(indent),
                _ => self.item(part.clone()),
            };
        }
        doc
    }

    fn call(&mut self, pair: Pair<'a>) -> Doc<'a> {
        let mut own = parts(pair);
        let name = self.item(own.remove(0));
        match &own[..] {
            // The two brackets stay side by side.
            [only] if operand(only).is_some_and(|only| only.as_rule() == Rule::array) => {
                let doc = name + self.token("(") + self.item(only.clone());
                self.take(",");
                doc + self.token(")")
            }
            _ => name + self.list(["(", ")"], own),
        }
    }

    fn conditional(&mut self, pair: Pair<'a>) -> Doc<'a> {
        let own = parts(pair);
        let mut doc = self.arena.nil();
        for (at, branch) in own.split(|part| part.as_rule() == Rule::k_else).enumerate() {
            if at > 0 {
                doc += self.gap(Gap::SpaceOrBreak) + self.token("else") + self.gap(Gap::Space);
            }
            doc += match branch {
                [_, condition, _, result] => {
                    let test =
                        self.token("if") + self.gap(Gap::Space) + self.hanging(condition.clone());
                    let then =
                        self.gap(Gap::SpaceOrBreak) + self.token("then") + self.gap(Gap::Space);
                    (test + (then + self.hanging(result.clone())).nest(INDENT)).group()
                }
                _ => self.hanging(branch[0].clone()),
            };
        }
        doc.group()
    }

    fn entry(&mut self, pair: Pair<'a>) -> Doc<'a> {
        let mut own = parts(pair);
        let first = self.item(own.remove(0));
        let Some(value) = own.pop() else {
            return first;
        };
        let key = first + self.token(":");
        if is_bracketed(&value) {
            key + self.gap(Gap::Space) + self.item(value)
        } else {
            key + self.on_this_line_or_the_next(value)
        }
    }

    fn form(&mut self, pair: Pair<'a>) -> Doc<'a> {
        let mut doc = self.arena.nil();
        for (at, spelling) in parts(pair).into_iter().enumerate() {
            if at == 0 {
                doc += self.item(spelling);
                continue;
            }
            let bar = self.gap(Gap::SpaceOrBreak) + self.token("|") + self.gap(Gap::Space);
            doc += (bar + self.item(spelling)).nest(INDENT).group();
        }
        doc
    }

    fn clauses(&mut self, pair: Pair<'a>) -> Doc<'a> {
        let mut doc = self.arena.nil();
        for (at, clause) in parts(pair).into_iter().enumerate() {
            if at == 0 {
                doc += self.item(clause);
                continue;
            }
            let comma = self.separator(",");
            doc += comma + (self.gap(Gap::SpaceOrBreak) + self.item(clause)).nest(INDENT);
        }
        self.take(",");
        doc.group()
    }

    fn clause(&mut self, pair: Pair<'a>) -> Doc<'a> {
        let own = parts(pair);
        let mut doc = self.item(own[0].clone()) + self.word("in") + self.gap(Gap::Space);
        doc += self.hanging(own[2].clone());
        if let Some(filter) = own.get(4) {
            let word = self.gap(Gap::SpaceOrBreak) + self.token("where") + self.gap(Gap::Space);
            doc += (word + self.hanging(filter.clone())).nest(INDENT);
        }
        doc.group()
    }

    /// Items or a comprehension in brackets, on one line if they fit.
    pub fn list(&mut self, brackets: [&'a str; 2], items: Vec<Pair<'a>>) -> Doc<'a> {
        let edge = match brackets[0] {
            _ if items.is_empty() => Gap::None,
            "{" => Gap::SpaceOrBreak,
            _ => Gap::NoneOrBreak,
        };
        let is_short = |item: &Pair| is_numeric(item) || is_one_token(item);
        let packing = if brackets[0] != "(" && items.iter().all(is_short) {
            Packing::Filled
        } else {
            Packing::OneALine
        };
        self.bracketed(brackets, items, edge, packing)
    }

    /// An array with a line for each item, unless they are numbers.
    pub fn table(&mut self, items: Vec<Pair<'a>>) -> Doc<'a> {
        let packing = if items.iter().all(is_numeric) {
            Packing::Filled
        } else {
            Packing::OneALine
        };
        self.bracketed(["[", "]"], items, Gap::Break, packing)
    }

    fn bracketed(
        &mut self,
        [open, close]: [&'a str; 2],
        items: Vec<Pair<'a>>,
        edge: Gap,
        packing: Packing,
    ) -> Doc<'a> {
        let open = self.token(open);
        let mut inside = self.arena.nil();
        match &items[..] {
            [] => {}
            [entry, word, clauses] if word.as_rule() == Rule::k_for => {
                inside += self.gap(edge);
                let mut line = self.item(entry.clone()) + self.gap(Gap::SpaceOrBreak);
                line += self.token("for") + self.gap(Gap::Space) + self.item(clauses.clone());
                inside += line.group();
            }
            [first, others @ ..] => {
                inside += self.gap(edge) + self.item(first.clone());
                for item in others {
                    inside += self.separator(",");
                    let next = self.gap(Gap::SpaceOrBreak) + self.item(item.clone());
                    inside += match packing {
                        Packing::Filled => next.group(),
                        Packing::OneALine => next,
                    };
                }
                // A last comma must not ask for another layout than the one that it ends.
                let has_comma = match packing {
                    Packing::Filled => items.iter().all(is_numeric),
                    Packing::OneALine => !others.is_empty() || matches!(edge, Gap::Break),
                };
                self.take(",");
                if has_comma {
                    inside += self.arena.text(",").flat_alt(self.arena.nil());
                }
            }
        }
        inside += self.comments();
        open + (inside.nest(INDENT) + self.gap(edge) + self.token(close)).group()
    }
}
