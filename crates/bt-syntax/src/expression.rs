//! Building expressions from the parser's pairs.

use std::iter::Peekable;

use pest::iterators::{Pair, Pairs};

use crate::ast::{
    Clause, Entry, Expr, ExprKind, NEGATE_LEVEL, NOT_LEVEL, Name, OPERATORS, Operator, Pattern,
};
use crate::nesting::{DEEPEST, too_deep};
use crate::{Children, Parsed, Parser, Rule, SyntaxError};

type Tokens<'a> = Peekable<Pairs<'a, Rule>>;

pub(crate) fn operator(pair: &Pair<Rule>) -> Operator {
    OPERATORS
        .iter()
        .find(|entry| entry.1 == pair.as_str())
        .map_or(Operator::NotIn, |entry| entry.0)
}

impl Parser {
    fn id(&mut self) -> usize {
        self.next_id += 1;
        self.next_id - 1
    }

    pub(crate) fn name(&mut self, pair: Pair<Rule>) -> Name {
        Name {
            text: pair.as_str().into(),
            span: self.span(&pair),
            id: self.id(),
        }
    }

    pub(crate) fn expr(&mut self, pair: Pair<Rule>) -> Parsed<Expr> {
        self.binding_from(0, &mut pair.into_inner().peekable())
    }

    pub(crate) fn exprs(&mut self, pair: Pair<Rule>) -> Parsed<Vec<Expr>> {
        Children::of(pair)
            .all(Rule::expr)
            .map(|part| self.expr(part))
            .collect()
    }

    /// An operand, and what follows it of operators at `lowest` level or above.
    fn binding_from(&mut self, lowest: u8, tokens: &mut Tokens) -> Parsed<Expr> {
        let mut left = self.operand(tokens)?;
        while let Some(level) = tokens
            .peek()
            .map(|pair| operator(pair).level())
            .filter(|&level| level >= lowest)
        {
            let mut rest = Vec::new();
            while let Some(pair) = tokens.next_if(|pair| operator(pair).level() == level) {
                rest.push((operator(&pair), self.binding_from(level + 1, tokens)?));
            }
            let span = left.span.to(rest[rest.len() - 1].1.span);
            left = Expr {
                kind: ExprKind::Chain(Box::new(left), rest),
                span,
            };
        }
        Ok(left)
    }

    fn operand(&mut self, tokens: &mut Tokens) -> Parsed<Expr> {
        let first = tokens.next().expect("an operator has an operand");
        let start = self.span(&first);
        let outer_depth = self.depth;
        let descend = |parser: &mut Self| {
            parser.depth += 1;
            if parser.depth > DEEPEST + 1 {
                Err(too_deep(start))
            } else {
                Ok(())
            }
        };
        let result = descend(self).and_then(|()| {
            if first.as_rule() == Rule::prefix {
                let (level, wrap): (_, fn(_) -> _) = if first.as_str() == "-" {
                    (NEGATE_LEVEL, ExprKind::Negate)
                } else {
                    (NOT_LEVEL, ExprKind::Not)
                };
                let inner = self.binding_from(level, tokens)?;
                return Ok(Expr {
                    span: start.to(inner.span),
                    kind: wrap(Box::new(inner)),
                });
            }
            let mut expr = Expr {
                kind: self.primary(first)?,
                span: start,
            };
            while let Some(index) = tokens.next_if(|pair| pair.as_rule() == Rule::index) {
                descend(self)?;
                let span = start.to(self.span(&index));
                expr = Expr {
                    kind: ExprKind::Index(Box::new(expr), self.exprs(index)?, self.id()),
                    span,
                };
            }
            // The parser's span of an `if` takes in the white space after it.
            if let ExprKind::If(_, last) = &expr.kind {
                expr.span = start.to(last.span);
            }
            Ok(expr)
        });
        self.depth = outer_depth;
        result
    }

    pub(crate) fn primary(&mut self, pair: Pair<Rule>) -> Parsed<ExprKind> {
        Ok(match pair.as_rule() {
            Rule::integer => {
                let digits = pair.as_str().replace('_', "");
                digits
                    .parse()
                    .map_or(ExprKind::Huge(digits), ExprKind::Integer)
            }
            Rule::boolean => ExprKind::Bool(pair.as_str() == "true"),
            Rule::wildcard => ExprKind::Wildcard,
            Rule::name => ExprKind::Name(self.name(pair)),
            Rule::raw_text => ExprKind::Text(self.raw_text(&pair)?.into()),
            Rule::text => self.text(pair)?,
            Rule::parens => match <[Expr; 1]>::try_from(self.exprs(pair)?) {
                Ok([only]) => only.kind,
                Err(items) => ExprKind::Tuple(items),
            },
            Rule::if_expr => {
                let mut parts = self.exprs(pair)?.into_iter();
                let otherwise = parts.next_back().expect("an `if` has an `else`");
                ExprKind::If(
                    std::iter::from_fn(|| parts.next().zip(parts.next())).collect(),
                    Box::new(otherwise),
                )
            }
            Rule::call => {
                let span = self.span(&pair);
                let mut children = Children::of(pair);
                let name = self.name(children.take(Rule::name));
                let arguments = match self.entries(children)? {
                    ExprKind::Array(entries) => {
                        entries.into_iter().map(argument).collect::<Parsed<_>>()?
                    }
                    kind => vec![Expr {
                        kind,
                        span: crate::ast::Span {
                            start: name.span.end + 1,
                            end: span.end - 1,
                            ..span
                        },
                    }],
                };
                ExprKind::Call(name, arguments)
            }
            _ => self.entries(Children::of(pair))?,
        })
    }

    fn entries(&mut self, mut children: Children) -> Parsed<ExprKind> {
        let entry = |pair| {
            let mut parts = self.exprs(pair)?;
            Ok(Entry {
                value: parts.pop().expect("an entry has a value"),
                key: parts.pop(),
            })
        };
        let mut entries: Vec<_> = children
            .all(Rule::entry)
            .map(entry)
            .collect::<Parsed<_>>()?;
        if let Some(odd) = entries
            .iter()
            .find(|entry| entry.key.is_some() != entries[0].key.is_some())
        {
            return Err(SyntaxError::new(
                odd.value.span,
                "either every item of an array has a key, or none has",
            ));
        }
        Ok(match children.take_any(Rule::clauses) {
            Some(clauses) => {
                ExprKind::Comprehension(Box::new(entries.remove(0)), self.clauses(clauses)?)
            }
            None => ExprKind::Array(entries),
        })
    }

    pub(crate) fn clauses(&mut self, pair: Pair<Rule>) -> Parsed<Vec<Clause>> {
        Children::of(pair)
            .all(Rule::clause)
            .map(|clause| self.clause(clause))
            .collect()
    }

    pub(crate) fn clause(&mut self, pair: Pair<Rule>) -> Parsed<Clause> {
        let mut children = Children::of(pair);
        let pattern = self.pattern(children.take(Rule::pattern));
        let source = self.expr(children.take(Rule::expr))?;
        Ok(Clause {
            pattern,
            source,
            filter: self.optional_expr(&mut children)?,
        })
    }

    pub(crate) fn optional_expr(&mut self, children: &mut Children) -> Parsed<Option<Expr>> {
        children
            .take_any(Rule::expr)
            .map(|pair| self.expr(pair))
            .transpose()
    }

    pub(crate) fn pattern(&mut self, pair: Pair<Rule>) -> Pattern {
        let span = self.span(&pair);
        let mut children = Children::of(pair);
        if let Some(name) = children.take_any(Rule::name) {
            return Pattern::Name(self.name(name));
        }
        let mut parts: Vec<_> = children
            .all(Rule::pattern)
            .map(|part| self.pattern(part))
            .collect();
        if parts.len() > 1 {
            Pattern::Tuple(parts, span)
        } else {
            parts.pop().unwrap_or(Pattern::Wildcard)
        }
    }

    fn text(&mut self, pair: Pair<Rule>) -> Parsed<ExprKind> {
        let span = self.span(&pair);
        let mut pieces = Vec::new();
        let mut literal = String::new();
        for part in pair.into_inner() {
            match (part.as_rule(), part.as_str()) {
                (Rule::plain, plain) => literal.push_str(plain),
                (Rule::escape, "\\n") => literal.push('\n'),
                (Rule::escape, escape) => literal.push_str(&escape[1..]),
                (Rule::expr, _) => {
                    pieces.push(Expr {
                        kind: ExprKind::Text(std::mem::take(&mut literal).into()),
                        span,
                    });
                    pieces.push(self.expr(part)?);
                }
                _ => {}
            }
        }
        if pieces.is_empty() {
            return Ok(ExprKind::Text(literal.into()));
        }
        pieces.push(Expr {
            kind: ExprKind::Text(literal.into()),
            span,
        });
        Ok(ExprKind::Template(pieces))
    }

    /// The lines between the quotes, each without the indentation of the closing ones.
    fn raw_text(&self, pair: &Pair<Rule>) -> Parsed<String> {
        let span = self.span(pair);
        let quoted = pair.as_str();
        let at = |offset: usize, length: usize| crate::ast::Span {
            start: span.start + offset as u32,
            end: span.start + (offset + length) as u32,
            ..span
        };
        let lines: Vec<_> = quoted[3..quoted.len() - 3].split('\n').collect();
        let first = lines[0];
        let indent = lines[lines.len() - 1];
        if lines.len() < 2 || !first.trim().is_empty() {
            return Err(SyntaxError::new(
                at(0, 3),
                "the text of a `\"\"\"` block starts on the next line",
            ));
        }
        if !indent.trim().is_empty() {
            return Err(SyntaxError::new(
                at(quoted.len() - 3, 3),
                "the closing `\"\"\"` stands on a line of its own",
            ));
        }
        let mut offset = 3 + first.len() + 1;
        let body = lines[1..lines.len() - 1].iter().map(|line| {
            let span = at(offset, line.len());
            offset += line.len() + 1;
            let line = line.trim_end_matches('\r');
            line.strip_prefix(indent).or(line.trim().is_empty().then_some("")).ok_or_else(|| {
                SyntaxError::new(span, "this line is indented less than the closing `\"\"\"`")
                    .help("the indentation of the closing quotes is removed from every line; move them to the left")
            })
        });
        Ok(body.collect::<Parsed<Vec<_>>>()?.join("\n"))
    }
}

fn argument(entry: Entry) -> Parsed<Expr> {
    match entry.key {
        Some(key) => Err(
            SyntaxError::new(key.span, "arguments have no names or keys")
                .help("an array with keys is `[key: value]`"),
        ),
        None => Ok(entry.value),
    }
}
