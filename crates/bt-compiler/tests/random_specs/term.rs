//! An expression as spec text, together with its plain meaning.

use std::rc::Rc;

/// The value under an assignment; `None` after a bad index or a zero divisor.
type Meaning = Rc<dyn Fn(&[i64]) -> Option<i64>>;

#[derive(Clone)]
pub struct Term {
    pub text: String,
    meaning: Meaning,
}

pub fn texts(terms: &[Term]) -> String {
    terms
        .iter()
        .map(|term| &term.text[..])
        .collect::<Vec<_>>()
        .join(", ")
}

impl Term {
    pub fn new(text: String, meaning: impl Fn(&[i64]) -> Option<i64> + 'static) -> Self {
        Self {
            text,
            meaning: Rc::new(meaning),
        }
    }

    /// A number that is undefined wherever an operand is.
    pub fn number(
        text: String,
        operands: &[Term],
        apply: impl Fn(&[i64]) -> Option<i64> + 'static,
    ) -> Self {
        let operands = operands.to_vec();
        Self::new(format!("({text})"), move |values| {
            apply(
                &operands
                    .iter()
                    .map(|operand| operand.value(values))
                    .collect::<Option<Vec<_>>>()?,
            )
        })
    }

    /// A bool that is false wherever an operand is undefined.
    pub fn condition(
        text: String,
        operands: &[Term],
        holds: impl Fn(&[i64]) -> bool + 'static,
    ) -> Self {
        let inner = Self::number(text, operands, move |operands| Some(holds(operands).into()));
        Self::new(inner.text.clone(), move |values| {
            inner.value(values).or(Some(0))
        })
    }

    pub fn choice(condition: Term, then: Term, otherwise: Term) -> Self {
        Self::new(
            format!(
                "(if {} then {} else {})",
                condition.text, then.text, otherwise.text
            ),
            move |values| {
                if condition.holds(values) {
                    then.value(values)
                } else {
                    otherwise.value(values)
                }
            },
        )
    }

    pub fn value(&self, values: &[i64]) -> Option<i64> {
        (self.meaning)(values)
    }

    pub fn holds(&self, values: &[i64]) -> bool {
        self.value(values) == Some(1)
    }
}
