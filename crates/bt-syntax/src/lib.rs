//! Parses the bt language into a syntax tree with spans, and lays its text out.
//!
//! This crate is an internal part of `bt-compiler`, and its items change with it.

pub mod ast;
mod error;
mod expression;
mod format;
mod habits;
mod nesting;
mod recovery;
mod statement;

use pest::Parser as _;
use pest::iterators::Pair;

use self::ast::{Expr, Id, Span, Statement};
pub use self::error::SyntaxError;
pub use self::format::format;
use self::grammar::{Grammar, Rule};
pub use self::habits::STATEMENTS;
pub use self::nesting::DEEPEST;
pub use self::recovery::Recovered;

mod grammar {
    #[derive(pest_derive::Parser)]
    #[grammar = "grammar.pest"]
    pub struct Grammar;
}

/// Enough for [`DEEPEST`] levels of the parser in an unoptimised build.
const STACK_BYTES: usize = 6 << 20;

/// Whether a name may hold this character.
pub fn is_of_name(character: char) -> bool {
    pest::unicode::XID_CONTINUE(character)
}

/// Whether `text` can be declared: it is one name, and no reserved word.
pub fn is_name(text: &str) -> bool {
    Grammar::parse(Rule::name, text).is_ok_and(|name| name.as_str() == text)
}

/// Parses the files of one spec.
#[derive(Clone, Debug, Default)]
pub struct Parser {
    file: u32,
    next_id: Id,
    depth: usize,
}

type Parsed<T> = Result<T, SyntaxError>;

impl Parser {
    /// How many [`Id`]s have been given out.
    pub fn ids(&self) -> usize {
        self.next_id
    }

    /// The statements of a file, whose spans will carry the number `file`.
    pub fn statements(
        &mut self,
        file: u32,
        text: &str,
    ) -> Result<Vec<Statement>, Vec<SyntaxError>> {
        let recovered = self.recover(file, text);
        if recovered.errors.is_empty() {
            Ok(recovered.statements)
        } else {
            Err(recovered.errors)
        }
    }

    /// A text that is one expression.
    pub fn expression(&mut self, file: u32, text: &str) -> Result<Expr, SyntaxError> {
        self.file = file;
        nesting::check(file, text)?;
        stacker::maybe_grow(STACK_BYTES, STACK_BYTES, || {
            let pairs = Grammar::parse(Rule::lone_expr, text)
                .map_err(|error| error::describe(file, text, [0, 0], &error))?;
            self.expr(Children(pairs).take(Rule::expr))
        })
    }

    fn span(&self, pair: &Pair<Rule>) -> Span {
        self.span_of(pair.as_span().start()..pair.as_span().end())
    }

    fn span_of(&self, bytes: std::ops::Range<usize>) -> Span {
        Span {
            file: self.file,
            start: bytes.start as u32,
            end: bytes.end as u32,
        }
    }
}

/// The parts of a rule, read in order.
struct Children<'a>(pest::iterators::Pairs<'a, Rule>);

impl<'a> Children<'a> {
    fn of(pair: Pair<'a, Rule>) -> Self {
        Self(pair.into_inner())
    }

    /// The next part of this kind, which the grammar guarantees.
    fn take(&mut self, rule: Rule) -> Pair<'a, Rule> {
        self.0
            .find(|pair| pair.as_rule() == rule)
            .expect("the grammar has this part here")
    }

    /// The next part of this kind, if one is left; otherwise nothing is consumed.
    fn take_any(&mut self, rule: Rule) -> Option<Pair<'a, Rule>> {
        let mut ahead = self.0.clone();
        let found = ahead.find(|pair| pair.as_rule() == rule)?;
        self.0 = ahead;
        Some(found)
    }

    /// All that are left of this kind, without consuming them.
    fn all(&self, rule: Rule) -> impl Iterator<Item = Pair<'a, Rule>> + use<'a> {
        self.0.clone().filter(move |pair| pair.as_rule() == rule)
    }
}
