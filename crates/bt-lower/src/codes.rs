//! The integers that stand for values in a model.

use std::sync::Arc;

use bt_core::Domain;
use hashbrown::HashMap;

use crate::value::{Array, Member, Sort, Value};

/// Numbers the texts and enum members of one program.
#[derive(Clone, Default)]
pub struct Codes {
    pub texts: Vec<Arc<str>>,
    text_codes: HashMap<Arc<str>, i64>,
    pub enums: Vec<Vec<Arc<Member>>>,
}

impl Codes {
    /// The code of a constant that has a [`Sort`].
    pub fn encode(&mut self, value: &Value) -> Option<i64> {
        match value {
            Value::Text(text) => Some(*self.text_codes.entry(text.clone()).or_insert_with(|| {
                self.texts.push(text.clone());
                self.texts.len() as i64 - 1
            })),
            Value::Member(member) => Some(member.place),
            _ => value.as_int(),
        }
    }

    pub fn decode(&self, sort: Sort, code: i64) -> Value {
        match sort {
            Sort::Int => Value::Int(code),
            Sort::Bool => Value::Bool(code != 0),
            Sort::Text => Value::Text(self.texts[code as usize].clone()),
            Sort::Member(family) => {
                Value::Member(self.enums[family as usize][code as usize].clone())
            }
        }
    }
}

/// The values that a variable can take, and their codes.
pub struct Alphabet {
    /// `None` for tuples, whose codes are their places in `values`.
    pub sort: Option<Sort>,
    /// As written, without repeats.
    pub values: Arc<Array>,
    /// The code of each of `values`; `None` for a range, which is its own codes.
    pub codes: Option<Arc<[i64]>>,
    pub domain: Domain,
}

impl Alphabet {
    pub fn encode(&self, value: &Value) -> Option<i64> {
        match &self.codes {
            Some(codes) => Some(codes[self.values.find(value)?]),
            None => value.as_int().filter(|_| self.values.contains(value)),
        }
    }

    pub fn decode(&self, codes: &Codes, code: i64) -> Value {
        self.sort.map_or_else(
            || self.values.item(code as usize),
            |sort| codes.decode(sort, code),
        )
    }

    /// Whether each value is one character in a line.
    pub fn is_of_characters(&self) -> bool {
        self.values
            .items()
            .all(|value| value.in_line().chars().count() == 1)
    }

    /// The values in a few words.
    pub fn describe(&self) -> String {
        self.values.as_range().map_or_else(
            || Value::Array(self.values.clone()).quoted(),
            |(low, high)| format!("{low}..{high}"),
        )
    }
}
