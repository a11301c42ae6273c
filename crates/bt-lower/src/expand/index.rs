//! Indexing: by a constant, by a variable, and slices.

use std::sync::Arc;

use bt_core::{Domain, Expr as Term};
use bt_syntax::ast::{Expr, ExprKind, Span};

use super::choose::Selector;
use super::partial::false_if_undefined;
use super::{Context, Evaluator, as_text, constant, mismatch, present, too_large};
use crate::error::{Checked, Fault};
use crate::limits::ITEMS;
use crate::value::{Array, Sort, Value};

/// Which of some places a variable key names.
pub(super) struct Lookup {
    pub places: Vec<usize>,
    /// Counts through `places` from 0. It means nothing where `is_found` fails.
    pub choice: Term,
    pub is_found: Term,
}

fn missing_key(array: &Array, key: &Value, span: Span) -> Fault {
    let help = match (array.len(), array.is_list()) {
        (0, _) => "the array is empty".into(),
        (length, true) if key.as_int() == Some(0) => {
            format!("lists count from 1: this one has the keys 1..{length}")
        }
        (length, true) => format!("this list has the keys 1..{length}"),
        (length, false) => format!(
            "its keys run from {} to {}",
            array.key(0).quoted(),
            array.key(length - 1).quoted()
        ),
    };
    Fault::new(span, format!("the array has no key {}", key.quoted())).help(help)
}

pub(super) fn key_of(mut parts: Vec<Value>) -> Value {
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        Value::tuple(parts)
    }
}

/// Every way to take one value from each list.
fn combinations(lists: &[Vec<Value>]) -> Vec<Vec<Value>> {
    let mut combinations = vec![Vec::new()];
    for list in lists {
        for start in std::mem::take(&mut combinations) {
            for value in list {
                combinations.push([&start[..], std::slice::from_ref(value)].concat());
            }
        }
    }
    combinations
}

impl Evaluator<'_> {
    /// `varies` says whether the index may depend on a variable.
    pub(super) fn index(
        &mut self,
        array: &Value,
        index: &[Expr],
        varies: bool,
        span: Span,
    ) -> Checked<Value> {
        let mut part = |part: &Expr| match part.kind {
            ExprKind::Wildcard => Ok(None),
            _ => self.eval(part).map(Some),
        };
        // The commonest indexes need no list of parts.
        let parts = match (array, index) {
            (Value::Array(array), [only]) => match part(only)? {
                Some(key) if !matches!(key, Value::Array(_) | Value::Cases(_)) => {
                    return self.item(array, &key, varies, span);
                }
                only => vec![only],
            },
            (Value::Array(array), [row, column]) => match (part(row)?, part(column)?) {
                (Some(Value::Int(row)), Some(Value::Int(column))) => {
                    return self.item(array, &Value::Point(row, column), varies, span);
                }
                (row, column) => vec![row, column],
            },
            _ => index.iter().map(part).collect::<Checked<Vec<_>>>()?,
        };
        self.index_by(array, &parts, varies, span)
    }

    /// `None` among the parts stands for `_`.
    pub(super) fn index_by(
        &mut self,
        array: &Value,
        parts: &[Option<Value>],
        varies: bool,
        span: Span,
    ) -> Checked<Value> {
        if array.sort() == Some(Sort::Text) {
            return self.index_text(array, parts, varies, span);
        }
        let operands: Vec<_> = [array]
            .into_iter()
            .chain(parts.iter().flatten())
            .cloned()
            .collect();
        let varies = varies || operands.iter().any(Value::is_chosen);
        self.by_cases(&operands, span, &|evaluator, operands| {
            let array = match &operands[0] {
                Value::Array(array) | Value::Tuple(array) => array.clone(),
                point @ Value::Point(..) => Arc::new(Array::list(point.parts().collect())),
                other => return Err(mismatch("an array", other, span)),
            };
            let given = &operands[1..];
            if given.len() == parts.len()
                && !given.iter().any(|part| matches!(part, Value::Array(_)))
            {
                return evaluator.item(&array, &key_of(given.to_vec()), varies, span);
            }
            let mut given = given.iter().cloned();
            let parts: Vec<_> = parts
                .iter()
                .map(|part| part.as_ref().and_then(|_| given.next()))
                .collect();
            evaluator.slice(&array, &parts, varies, span)
        })
    }

    /// A character of a text, or a slice of it as a text.
    fn index_text(
        &mut self,
        text: &Value,
        parts: &[Option<Value>],
        varies: bool,
        span: Span,
    ) -> Checked<Value> {
        let mut cases = Vec::new();
        if let Value::Symbol(symbol) = text {
            let (low, high) = self.builder.bounds(symbol.expr);
            for code in low.max(0)..=high.min(self.codes.texts.len() as i64 - 1) {
                let own = self.builder.constant(code);
                let is_it = self.builder.equal(symbol.expr, own);
                let is_it = self.builder.all(&[is_it, symbol.defined]);
                cases.push((is_it, self.codes.decode(Sort::Text, code)));
            }
        }
        let text = if cases.is_empty() {
            text.clone()
        } else {
            Value::Cases(Arc::new(cases))
        };
        let varies = varies || text.is_chosen();
        self.by_cases(&[text], span, &|evaluator, text| {
            let whole = as_text(&text[0], "a text", span)?;
            evaluator.spend(whole.len(), span)?;
            let characters =
                Value::list(whole.split_inclusive(|_| true).map(Value::from).collect());
            let found = evaluator.index_by(&characters, parts, varies, span)?;
            if found.sort().is_some() {
                return Ok(found);
            }
            let found = constant(found, "a slice of a text", span)?;
            Ok(found
                .parts()
                .map(|part| part.to_string())
                .collect::<String>()
                .as_str()
                .into())
        })
    }

    fn item(&mut self, array: &Array, key: &Value, varies: bool, span: Span) -> Checked<Value> {
        if let Some(item) = key.is_constant().then(|| array.get(key)).flatten() {
            return present(item, span);
        }
        if key.is_constant() || self.context == Context::Show {
            let missing = Err(self.undefined(
                missing_key(array, &constant(key.clone(), "a key", span)?, span),
                varies,
            ));
            let is_bool = !array.is_empty() && array.item(0).sort() == Some(Sort::Bool);
            return if is_bool {
                false_if_undefined(missing)
            } else {
                missing
            };
        }
        match array.len() {
            0 if self.is_in_case => Err(self.undefined(missing_key(array, key, span), true)),
            0 => Ok(self.partial(Value::symbol(Term::FALSE, Sort::Int), Term::FALSE)),
            _ => {
                let Lookup {
                    places,
                    choice,
                    is_found,
                } = self.lookup(&array.keys(), key, span)?;
                let options: Vec<_> = places.iter().map(|&place| array.item(place)).collect();
                let item = self.select(&options, Selector::Place(choice), span)?;
                let defined = [is_found, self.defined([key])];
                let defined = self.builder.all(&defined);
                Ok(self.partial(item, defined))
            }
        }
    }

    /// Finds a key that depends on variables in a list of constants that differ and is not empty.
    pub(super) fn lookup(&mut self, keys: &Array, key: &Value, span: Span) -> Checked<Lookup> {
        if let Some(lookup) = self.lookup_in_box(keys, key, span)? {
            return Ok(lookup);
        }
        let mut places = Vec::new();
        let mut matches = Vec::new();
        for (place, candidate) in self.items(keys, span)?.iter().enumerate() {
            let is_match = self.equal(key, candidate, span)?;
            if is_match != Term::FALSE || place == 0 {
                matches.push((places.len() as i64, is_match));
                places.push(place);
            }
        }
        let choice = self.builder.linear(&matches, 0).map_err(too_large(span))?;
        let is_found = self
            .builder
            .any(&matches.iter().map(|found| found.1).collect::<Vec<_>>());
        Ok(Lookup {
            places,
            choice,
            is_found,
        })
    }

    /// Where the keys are integers, or tuples of them, that fill much of their box, the choice is a
    /// weighted sum.
    fn lookup_in_box(&mut self, keys: &Array, key: &Value, span: Span) -> Checked<Option<Lookup>> {
        let parts: Vec<_> = if key.is_tuple() {
            key.parts().collect()
        } else {
            vec![key.clone()]
        };
        let is_number = |part: &Value| matches!(part.sort(), Some(Sort::Int | Sort::Bool));
        let Some(extent) = keys
            .extent()
            .filter(|extent| extent.len() == parts.len() && parts.iter().all(is_number))
        else {
            return Ok(None);
        };
        let mut axes = Vec::new();
        let mut terms = Vec::new();
        let mut inside = Vec::new();
        let mut stride = 1i64;
        let mut offset = 0i64;
        for (part, &(least, most)) in parts.iter().zip(extent).rev() {
            let part = self.number(part, span)?.expr;
            let (low, high) = self.builder.bounds(part);
            let low = low.clamp(least, most);
            let high = high.clamp(least, most);
            let size = i64::try_from(high.abs_diff(low))
                .ok()
                .and_then(|size| size.checked_add(1)?.checked_mul(stride));
            let shifted = low
                .checked_mul(stride)
                .and_then(|start| offset.checked_sub(start));
            let Some((size, shifted)) = size
                .zip(shifted)
                .filter(|&(size, _)| size as u64 / 4 <= keys.size() + 16)
            else {
                return Ok(None);
            };
            ITEMS.check(size.try_into().unwrap_or(usize::MAX), span)?;
            inside.push(self.builder.member(part, &Domain::from(low..=high)));
            axes.insert(0, (low..=high).map(Value::Int).collect());
            terms.push((stride, part));
            stride = size;
            offset = shifted;
        }
        let Ok(choice) = self.builder.linear(&terms, offset) else {
            return Ok(None);
        };
        self.spend(stride as usize, span)?;
        let found: Vec<_> = combinations(&axes)
            .into_iter()
            .map(|parts| keys.find(&key_of(parts)))
            .collect();
        if found.contains(&None) {
            inside.push(
                self.builder.member(
                    choice,
                    &(0..stride)
                        .filter(|&at| found[at as usize].is_some())
                        .collect(),
                ),
            );
        }
        let filler = found.iter().flatten().next().copied().unwrap_or(0);
        let places = found
            .into_iter()
            .map(|place| place.unwrap_or(filler))
            .collect();
        Ok(Some(Lookup {
            places,
            choice,
            is_found: self.builder.all(&inside),
        }))
    }

    /// The items whose keys match `parts`, in which `None` matches anything and a list any of its
    /// values.
    fn slice(
        &mut self,
        array: &Array,
        parts: &[Option<Value>],
        varies: bool,
        span: Span,
    ) -> Checked<Value> {
        let keys = array.keys();
        if !array.is_empty() && parts.len() > 1 && array.key(0).width() != parts.len() {
            return Err(Fault::new(
                span,
                format!(
                    "the key of this array is {}, but this has {} parts",
                    array.key(0).kind(),
                    parts.len()
                ),
            ));
        }
        if parts.iter().flatten().any(|part| !part.is_constant()) {
            return self.variable_slice(array, parts, span);
        }
        if let Some((height, width)) = array.rectangle().filter(|_| parts.len() == 2) {
            let is_outside = |(part, size): &(&Option<Value>, usize)| {
                part.as_ref()
                    .and_then(Value::as_int)
                    .is_some_and(|at| at < 1 || at > *size as i64)
            };
            if let Some((Some(part), size)) = parts.iter().zip([height, width]).find(is_outside) {
                let fault = Fault::new(span, format!("the array has no row or column {part}"))
                    .help(format!("this index runs over 1..{size}"));
                return Err(self.undefined(fault, varies));
            }
        }
        let width = |part: &Option<Value>| match part {
            Some(Value::Array(list)) => list.len(),
            Some(_) => 1,
            None => usize::MAX,
        };
        let values = |part: &Value| {
            if let Value::Array(list) = part {
                list.items().collect()
            } else {
                vec![part.clone()]
            }
        };
        let narrowest = (0..parts.len())
            .min_by_key(|&axis| width(&parts[axis]))
            .unwrap_or(0);
        let product = parts.iter().map(width).fold(1, usize::saturating_mul);
        let mut places: Vec<usize> = match &parts[narrowest] {
            Some(Value::Array(list)) if list.is_empty() => Vec::new(),
            _ if product <= array.len().min(ITEMS.most) => {
                let lists: Vec<_> = parts.iter().flatten().map(values).collect();
                combinations(&lists)
                    .into_iter()
                    .filter_map(|parts| keys.find(&key_of(parts)))
                    .collect()
            }
            Some(part) if parts.len() > 1 && part.width() <= array.len() => values(part)
                .iter()
                .flat_map(|value| keys.places_with(narrowest, value))
                .map(|&place| place as usize)
                .collect(),
            _ => (0..self.items(&keys, span)?.len()).collect(),
        };
        self.spend(places.len(), span)?;
        let matches = |wanted: &Option<Value>, own: Value| match wanted {
            Some(Value::Array(list)) => list.contains(&own),
            wanted => wanted.as_ref().is_none_or(|wanted| *wanted == own),
        };
        places.retain(|&place| match parts {
            [only] => matches(only, array.key(place)),
            _ => parts
                .iter()
                .zip(array.key(place).parts())
                .all(|(wanted, own)| matches(wanted, own)),
        });
        places.sort_unstable();
        places.dedup();
        Ok(Value::list(
            places.into_iter().map(|place| array.item(place)).collect(),
        ))
    }

    /// A slice such as `a[x, _]`: for each value of the variables, the slice that those values give
    /// as constants.
    fn variable_slice(
        &mut self,
        array: &Array,
        parts: &[Option<Value>],
        span: Span,
    ) -> Checked<Value> {
        let mut axes = Vec::new();
        let mut wanted = Vec::new();
        for (axis, part) in parts.iter().enumerate() {
            match part {
                Some(list @ Value::Array(_)) => {
                    constant(list.clone(), "a list in an index", span)?;
                }
                Some(single) if !single.is_constant() => {
                    axes.push(axis);
                    wanted.push(single.clone());
                }
                _ => {}
            }
        }
        let on_axes = |key: Value| {
            key_of(
                axes.iter()
                    .filter_map(|&axis| key.parts().nth(axis))
                    .collect(),
            )
        };
        let known = self
            .items(&array.keys(), span)?
            .into_iter()
            .map(on_axes)
            .collect();
        let known = self.unique(Arc::new(Array::list(known)), span)?;
        let wanted = key_of(wanted);
        let mut slice = Value::list(Vec::new());
        let mut defined = self.defined([&wanted]);
        if !known.is_empty() {
            let Lookup {
                places,
                choice,
                is_found,
            } = self.lookup(&known, &wanted, span)?;
            let mut options = Vec::new();
            for place in places {
                let values = known.item(place);
                let mut parts = parts.to_vec();
                let values: Vec<_> = if axes.len() == 1 {
                    vec![values]
                } else {
                    values.parts().collect()
                };
                for (&axis, value) in axes.iter().zip(values) {
                    parts[axis] = Some(value);
                }
                options.push(self.slice(array, &parts, true, span)?);
            }
            let found = self.select(&options, Selector::Place(choice), span)?;
            // Only a full rectangle has an outside. Elsewhere, what matches no key is an empty
            // list.
            if array.rectangle().is_some() || is_found == Term::TRUE {
                slice = found;
                defined = self.builder.all(&[is_found, defined]);
            } else {
                slice = self.either(is_found, found, slice, span)?;
            }
        }
        Ok(self.partial(slice, defined))
    }
}
