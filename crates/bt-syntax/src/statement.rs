//! Building statements from the parser's pairs.

use std::sync::Arc;

use pest::iterators::Pair;

use crate::ast::{
    Aim, Clause, Def, Expr, Measure, Pattern, Role, Statement, StatementKind, Variable,
};
use crate::{Children, Parsed, Parser, Rule};

impl Parser {
    pub(crate) fn statement(&mut self, pair: Pair<Rule>) -> Parsed<Statement> {
        let span = self.span(&pair);
        let rule = pair.as_rule();
        let parts = &mut Children::of(pair);
        let kind = match rule {
            Rule::assignment => StatementKind::Assign {
                target: self.name(parts.take(Rule::name)),
                index: parts
                    .take_any(Rule::index)
                    .map_or(Ok(Vec::new()), |index| self.exprs(index))?,
                value: self.next_expr(parts)?,
            },
            Rule::param => StatementKind::Param {
                name: self.name(parts.take(Rule::name)),
                reader: parts.take_any(Rule::reader).map(|reader| self.name(reader)),
                default: self.next_expr(parts)?,
            },
            Rule::let_ => StatementKind::Let(
                self.pattern(parts.take(Rule::pattern)),
                self.next_expr(parts)?,
            ),
            Rule::def => StatementKind::Def(Arc::new(Def {
                name: self.name(parts.take(Rule::name)),
                parameters: parts
                    .all(Rule::pattern)
                    .map(|pattern| self.pattern(pattern))
                    .collect(),
                body: self.next_expr(parts)?,
            })),
            Rule::enum_ => StatementKind::Enum(
                self.name(parts.take(Rule::name)),
                parts.all(Rule::name).map(|n| self.name(n)).collect(),
            ),
            Rule::accept => StatementKind::Accept {
                target: self.next_expr(parts)?,
                forms: parts
                    .all(Rule::form)
                    .map(|form| self.exprs(form))
                    .collect::<Parsed<_>>()?,
            },
            Rule::assert => StatementKind::Assert {
                condition: self.next_expr(parts)?,
                message: self.optional_expr(parts)?,
                place: parts
                    .take_any(Rule::place)
                    .map(|place| self.next_expr(&mut Children::of(place)))
                    .transpose()?,
            },
            Rule::include => StatementKind::Include(self.next_text(parts)?),
            Rule::genre => StatementKind::Genre(self.next_text(parts)?),
            Rule::setter => StatementKind::Setter(self.next_text(parts)?),
            Rule::variable => StatementKind::Variable(Box::new(self.variable(parts)?)),
            Rule::require => match (self.next_expr(parts)?, self.optional_expr(parts)?) {
                (label, Some(condition)) => StatementKind::Require {
                    label: Some(label),
                    condition,
                },
                (condition, None) => StatementKind::Require {
                    label: None,
                    condition,
                },
            },
            Rule::given => StatementKind::Given {
                target: self.next_expr(parts)?,
                clues: self.next_expr(parts)?,
            },
            Rule::for_ => StatementKind::For(
                self.clauses(parts.take(Rule::clauses))?,
                self.next_block(parts)?,
            ),
            Rule::if_ => {
                let mut branches = Vec::new();
                while let Some(condition) = self.optional_expr(parts)? {
                    branches.push((condition, self.next_block(parts)?));
                }
                StatementKind::If(branches, self.next_block(parts)?)
            }
            Rule::solve => {
                let word = parts
                    .take_any(Rule::direction)
                    .unwrap_or_else(|| parts.take(Rule::aim));
                let aim = match word.as_str() {
                    "first" => Aim::First,
                    "all" => Aim::All,
                    "count" => Aim::Count,
                    "shortest" => Aim::Shortest,
                    "minimize" => Aim::Minimize,
                    _ => Aim::Maximize,
                };
                let objective = self.optional_expr(parts)?;
                StatementKind::Solve {
                    aim,
                    objective,
                    is_sorted: parts.take_any(Rule::k_sorted).is_some(),
                }
            }
            Rule::expect => {
                let measure = match parts.take_any(Rule::measure).map(|word| word.as_str()) {
                    Some("count") => Measure::Count,
                    Some(_) => Measure::Best,
                    None => Measure::Solvable,
                };
                let value = self.optional_expr(parts)?;
                let settings = parts.all(Rule::setting).map(Children::of);
                let settings = settings.map(|mut parts| {
                    Ok((
                        self.name(parts.take(Rule::name)),
                        self.next_expr(&mut parts)?,
                    ))
                });
                StatementKind::Expect {
                    measure,
                    value,
                    settings: settings.collect::<Parsed<_>>()?,
                }
            }
            Rule::move_ => StatementKind::Move {
                label: self.next_text(parts)?,
                clauses: parts
                    .take_any(Rule::clauses)
                    .map_or(Ok(Vec::new()), |clauses| self.clauses(clauses))?,
                body: self.next_block(parts)?,
            },
            _ => match (parts.take(Rule::verb).as_str(), self.next_expr(parts)?) {
                ("show", expr) => StatementKind::Show(Arc::new(expr)),
                ("draw", expr) => StatementKind::Draw(Arc::new(expr)),
                ("goal", expr) => StatementKind::Goal(expr),
                ("estimate", expr) => StatementKind::Estimate(expr),
                ("when", expr) => StatementKind::When(expr),
                (_, expr) => StatementKind::Cost(expr),
            },
        };
        Ok(Statement { kind, span })
    }

    fn next_expr(&mut self, parts: &mut Children) -> Parsed<Expr> {
        self.expr(parts.take(Rule::expr))
    }

    fn next_text(&mut self, parts: &mut Children) -> Parsed<Expr> {
        let text = parts.take(Rule::text);
        Ok(Expr {
            span: self.span(&text),
            kind: self.primary(text)?,
        })
    }

    /// The statements of the next block, or none if there is no other block.
    fn next_block(&mut self, parts: &mut Children) -> Parsed<Vec<Statement>> {
        let inner = parts
            .take_any(Rule::block)
            .into_iter()
            .flat_map(Pair::into_inner);
        inner
            .filter(|pair| !matches!(pair.as_rule(), Rule::open_brace | Rule::close_brace))
            .map(|pair| self.statement(pair))
            .collect()
    }

    fn variable(&mut self, parts: &mut Children) -> Parsed<Variable> {
        let role = match parts.take(Rule::role).as_str() {
            "var" => Role::Var,
            "aux" => Role::Aux,
            "optional" => Role::Optional,
            _ => Role::State,
        };
        let name = self.name(parts.take(Rule::name));
        let axes = parts
            .take_any(Rule::axes)
            .into_iter()
            .flat_map(|axes| Children::of(axes).all(Rule::axis))
            .map(Children::of);
        let axes = axes.map(|mut axis| match axis.take_any(Rule::clause) {
            Some(clause) => self.clause(clause),
            None => Ok(Clause {
                pattern: Pattern::Wildcard,
                source: self.next_expr(&mut axis)?,
                filter: None,
            }),
        });
        let axes = axes.collect::<Parsed<_>>()?;
        Ok(Variable {
            role,
            name,
            axes,
            domain: self.next_expr(parts)?,
            start: self.optional_expr(parts)?,
        })
    }
}
