//! The domains, sizes and values of a spec's top-level names, in words.

use std::sync::Arc;

use bt_render::wording::counted;
use bt_syntax::ast::Id;
use hashbrown::HashMap;

use super::Declaration;
use crate::lowered::Lowered;
use crate::parts::Family;
use crate::value::{Array, Value};

pub(super) fn of(lowered: &Lowered, declarations: &[Declaration]) -> HashMap<Id, Vec<String>> {
    let mut sizes = HashMap::new();
    for own in declarations.iter().filter(|own| own.scope.is_none()) {
        sizes.insert(own.name.id, of_value(&lowered.values[own.name.id]));
    }
    for family in &lowered.parts.families {
        sizes.insert(family.name.id, of_family(lowered, family));
    }
    sizes
}

fn size(array: &Array, noun: &str) -> String {
    let count = counted(array.size(), noun);
    match array.rectangle() {
        Some((height, width)) => format!("Size: {count}, {height} by {width}"),
        None => format!("Size: {count}"),
    }
}

fn of_value(value: &Value) -> Vec<String> {
    let mut lines = Vec::new();
    match value {
        Value::Array(array) => {
            lines.push(size(array, "item"));
            if let Some((low, high)) = array.as_range() {
                lines.push(format!("Value: `{low}..{high}`"));
            } else if array.is_list() && array.is_constant() {
                lines.push(format!("Value: `{}`", value.quoted()));
            }
        }
        Value::Missing(_) | Value::Picture(_) => {}
        _ if value.is_constant() => lines.push(format!("Value: `{}`", value.quoted())),
        _ => {}
    }
    lines
}

fn of_family(lowered: &Lowered, family: &Family) -> Vec<String> {
    let all = family.vars.iter();
    let mut alphabets: Vec<_> = all
        .map(|var| &lowered.parts.alphabets[var.index()])
        .collect();
    alphabets.dedup_by(|a, b| Arc::ptr_eq(a, b) || a.sort.is_some() && a.domain == b.domain);
    let counts = || alphabets.iter().map(|own| own.values.size());
    let mut lines = Vec::new();
    match (&alphabets[..], counts().min().zip(counts().max())) {
        ([only], _) => {
            let count = counted(only.values.size(), "value");
            lines.push(format!("Domain: `{}`, {count}", only.describe()));
        }
        (_, Some((least, most))) => {
            lines.push(format!(
                "Domain: depends on the key, {least} to {most} values"
            ));
        }
        (_, None) => {}
    }
    lines.push(match &family.array {
        Some(array) => size(array, "variable"),
        None => "Size: 1 variable".into(),
    });
    lines
}
