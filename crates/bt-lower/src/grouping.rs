//! How the values of an expression that solutions are counted by are numbered.

use crate::codes::Codes;
use crate::value::{Sort, Value};

/// The numbers start at 0, which stands for having no value.
pub enum Grouping {
    /// Those from 1 are the codes from `low`.
    Single { sort: Sort, low: i64 },
    /// Those from 1 are these.
    OneOf(Vec<Value>),
    /// The digits of a mixed radix, the lowest first: each part, with how many numbers it has.
    Tuple(Vec<(Grouping, i64)>),
}

impl Grouping {
    pub fn value(&self, mut number: i64, codes: &Codes) -> Option<Value> {
        match self {
            Self::Single { sort, low } => {
                (number > 0).then(|| codes.decode(*sort, low + (number - 1)))
            }
            Self::OneOf(values) => values.get(usize::try_from(number - 1).ok()?).cloned(),
            Self::Tuple(digits) => {
                let mut parts = Vec::new();
                for (part, radix) in digits {
                    parts.push(part.value(number % radix, codes)?);
                    number /= radix;
                }
                Some(Value::tuple(parts))
            }
        }
    }
}
