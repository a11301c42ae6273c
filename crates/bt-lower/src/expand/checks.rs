//! The statements by which a spec checks its data: `accept` and `assert`.

use std::sync::Arc;

use bt_syntax::ast::{Expr, ExprKind, Span};
use hashbrown::HashMap;

use super::statement::Expansion;
use super::{as_array, as_text, mismatch};
use crate::accept::{Forms, Piece, Spelling};
use crate::check::names::named_part;
use crate::error::{Cause, Checked, Fault};
use crate::input::CellCheck;
use crate::origins::address;
use crate::value::Value;

/// What each respelled text or line becomes, by its address.
type Changes = HashMap<usize, Value>;

/// The words of a line with one space between them.
fn joined(line: &Value, span: Span) -> Checked<String> {
    let words: Vec<_> = line
        .parts()
        .map(|word| as_text(&word, "a word", span))
        .collect::<Checked<_>>()?;
    Ok(words.join(" "))
}

impl Expansion<'_> {
    pub(super) fn assert(
        &mut self,
        condition: &Expr,
        message: Option<&Expr>,
        place: Option<&Expr>,
    ) -> Checked<()> {
        if self.constant_truth(
            condition,
            "what `assert` checks",
            "a rule about variables starts with `require`",
        )? {
            return Ok(());
        }
        let message = match message {
            Some(message) => as_text(&self.evaluator.eval(message)?, "a message", message.span)?,
            None => "this assertion fails".into(),
        };
        let place = place.map(|place| self.evaluator.eval(place)).transpose()?;
        let placed = place.and_then(|place| self.evaluator.origins.fault(&place, &message));
        Err(placed
            .unwrap_or_else(|| Fault::new(condition.span, &*message))
            .caused(Cause::Refused))
    }

    fn piece(&mut self, piece: &Expr, wildcard: Piece) -> Checked<Piece> {
        if let ExprKind::Wildcard = piece.kind {
            return Ok(wildcard);
        }
        match self.evaluator.eval_constant(piece, "a spelling")? {
            Value::Array(list) => Ok(Piece::Item(list)),
            single @ (Value::Text(_) | Value::Int(_)) => Ok(Piece::Text(single.to_string().into())),
            other => Err(mismatch(
                "a text, a number or a list of those",
                &other,
                piece.span,
            )),
        }
    }

    fn spelling(&mut self, spelling: &Expr, is_line: bool) -> Checked<Spelling> {
        let mut pieces = match &spelling.kind {
            ExprKind::Template(pieces) => pieces
                .iter()
                .map(|piece| self.piece(piece, Piece::Word))
                .collect::<Checked<_>>()?,
            _ => vec![self.piece(spelling, Piece::Anything)?],
        };
        if let Some(Piece::Text(last)) = pieces.last_mut().filter(|_| is_line)
            && let Some(before) = last.strip_suffix("...")
        {
            *last = before.into();
            pieces.push(Piece::Rest);
        }
        Ok(Spelling(pieces))
    }

    fn forms(&mut self, written: &[Vec<Expr>], is_line: bool) -> Checked<Forms> {
        let mut forms = Vec::new();
        for form in written {
            let spellings: Vec<_> = form
                .iter()
                .map(|spelling| self.spelling(spelling, is_line))
                .collect::<Checked<_>>()?;
            if let Some(at) = spellings
                .iter()
                .position(|spelling| spelling.gaps() < spellings[0].gaps())
            {
                let fault = Fault::new(
                    form[at].span,
                    "this spelling cannot be written as the first one, which has more to fill in",
                );
                return Err(fault.help("before `|`, write the one text that the others stand for"));
            }
            forms.push(spellings);
        }
        Ok(Forms::new(forms))
    }

    /// The words of `line` as `spelled` has them. Each keeps the place of the word that it came
    /// from.
    fn respelled_line(&mut self, line: &Value, spelled: &str) -> Value {
        let words: Vec<_> = spelled.split_whitespace().map(Value::from).collect();
        // A spelling may leave out words at the start, so words are matched up from the end.
        let old_words = line.parts().rev().chain(std::iter::repeat(line.clone()));
        self.evaluator
            .origins
            .respelled
            .extend(words.iter().rev().cloned().zip(old_words));
        Value::list(words)
    }

    /// `value` with `changes` made to it and all that is in it, if any apply.
    fn changed(&mut self, value: &Value, changes: &Changes) -> Option<Value> {
        let new = match (address(value).and_then(|own| changes.get(&own)), value) {
            (Some(new), _) => new.clone(),
            (None, Value::Array(array)) if array.as_range().is_none() => {
                let items: Vec<_> = array
                    .items()
                    .map(|item| self.changed(&item, changes))
                    .collect();
                if !items.iter().any(Option::is_some) {
                    return None;
                }
                array
                    .with_items(
                        items
                            .into_iter()
                            .zip(array.items())
                            .map(|(new, old)| new.unwrap_or(old))
                            .collect(),
                    )
                    .into()
            }
            _ => return None,
        };
        self.evaluator
            .origins
            .respelled
            .push((new.clone(), value.clone()));
        Some(new)
    }

    pub(super) fn accept(&mut self, target: &Expr, forms: &[Vec<Expr>]) -> Checked<()> {
        let names = self.evaluator.names;
        let span = target.span;
        let whole = self.evaluator.eval_constant(target, "what is accepted")?;
        let items = self.evaluator.items(as_array(&whole, span)?, span)?;
        let is_line = matches!(items.first(), Some(Value::Array(_)));
        let source = names
            .slot_of(target)
            .and_then(|slot| self.evaluator.origins.source(slot));
        let is_given = source.is_some_and(|source| names.is_given[source.slot]);
        let is_input =
            source.is_some_and(|source| source.slot == self.evaluator.origins.sources[0].slot);
        let has_marks = source.is_some_and(|source| source.puzzle.has_pencil_marks());
        let mut check = CellCheck::new(
            self.forms(forms, is_line)?,
            is_given,
            self.settings.symbols.is_some(),
        );

        let mut changes = Changes::new();
        for item in &items {
            let text = if is_line {
                Arc::from(joined(item, span)?)
            } else {
                as_text(item, "a cell", span)?
            };
            self.evaluator.spend(4 + text.len(), span)?;
            let spelled = check.spell(&text, has_marks).map_err(|offset| {
                let word = text
                    .as_bytes()
                    .iter()
                    .take(offset + 1)
                    .filter(|&&byte| byte == b' ')
                    .count();
                let place = item.parts().nth(word).unwrap_or(item.clone());
                let message = check.forms.refusal(&text, is_line);
                self.evaluator
                    .origins
                    .fault(&place, &message)
                    .unwrap_or_else(|| Fault::new(span, message))
                    .caused(Cause::Refused)
            })?;
            if spelled != *text {
                let new = if is_line {
                    self.respelled_line(item, &spelled)
                } else {
                    spelled.as_str().into()
                };
                changes.extend(address(item).map(|old| (old, new)));
            }
        }
        let slot = names
            .slot_of(named_part(target))
            .expect("the target was checked to have a name");
        if !changes.is_empty() {
            let old = self.evaluator.slots[slot].clone();
            self.evaluator.slots[slot] = self.changed(&old, &changes).unwrap_or(old);
        }
        if is_input && !is_line && !names.is_read[slot] {
            check.forms = check.forms.with_table();
            self.parts.input_checks.push(check);
        }
        Ok(())
    }
}
