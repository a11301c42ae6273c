//! Solutions as JSON.

use serde_json::Value as Json;

use crate::Program;
use crate::value::Value;

pub(crate) fn json(value: &Value) -> Json {
    match value {
        Value::Int(number) => (*number).into(),
        Value::Bool(truth) => (*truth).into(),
        Value::Missing(_) => Json::Null,
        Value::Array(array) if !array.is_list() => match array.rectangle() {
            Some((height, width)) => {
                let cell = |row: usize, column: usize| {
                    array.get(&Value::Point(row as i64, column as i64)).map_or(Json::Null, |item| json(&item))
                };
                (1..=height).map(|row| (1..=width).map(|column| cell(row, column)).collect::<Json>()).collect()
            }
            None => array.entries().map(|(key, item)| Json::from([json(&key), json(&item)])).collect(),
        },
        Value::Point(..) | Value::Tuple(_) | Value::Array(_) => value.parts().map(|part| json(&part)).collect(),
        _ => value.to_string().into(),
    }
}

impl Program {
    /// A solution or a position as an object with a member for each `var` or `state`.
    pub fn json(&self, values: &[i64]) -> Json {
        let member = |family| json(&self.family_value(family, &|var| Some(values[var.index()])));
        self.visible_families().map(|family| (family.name.text.to_string(), member(family))).collect()
    }
}
