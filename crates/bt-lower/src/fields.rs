//! Which text of a puzzle belongs to which cell of its board, so that a setter can change it there.
//!
//! A text belongs to a cell if the spec keeps it, as it was read, under that cell's key.

use std::sync::Arc;

use bt_readers::Slot;
use bt_render::board::Frame;
use bt_render::picture::Point;
use hashbrown::{HashMap, HashSet};

use crate::analysis::Declaration;
use crate::blank::is_blank;
use crate::lowered::Lowered;
use crate::origins::address;
use crate::value::{Array, Value};

/// The marks that a cleared cell may get. The first that the puzzle already has is taken.
const CLEARED: [&str; 5] = [".", "-", "_", "·", " "];

pub struct Field {
    pub cell: Point,
    /// That of the array that holds it.
    pub name: Arc<str>,
    pub slot: Slot,
    /// As the puzzle has it.
    pub text: String,
    /// What stands for no clue there.
    pub blank: &'static str,
}

impl Field {
    pub fn has_clue(&self) -> bool {
        self.text != self.blank && (self.text == "0" || !is_blank(&self.text))
    }
}

impl Lowered {
    /// The place and the text of each of the input's texts, by its address.
    fn slots_by_address(&self) -> HashMap<usize, (Slot, String)> {
        let mut slots = HashMap::new();
        let Some(input) = self.input() else {
            return slots;
        };
        let mut note = |text: Value, slot| {
            slots.extend(address(&text).map(|own| (own, (slot, text.to_string()))));
        };
        for (at, part) in input.value.parts().enumerate() {
            match input.puzzle.shape() {
                Some((_, width)) => note(part, (at / width, at % width)),
                None => {
                    for (column, word) in part.parts().enumerate() {
                        note(word, (at, column));
                    }
                }
            }
        }
        for (new, old) in &self.origins.respelled {
            let known = address(old).and_then(|old| slots.get(&old)).cloned();
            slots.extend(address(new).zip(known));
        }
        slots
    }

    /// The fields of every cell of the board in `frame`, with those of its clues first. The
    /// settings must keep the values.
    pub fn fields(&self, declarations: &[Declaration], frame: &Frame) -> Vec<Field> {
        let slots = self.slots_by_address();
        let fields_of = |array: &Array, name: &Arc<str>| {
            let mut fields = Vec::new();
            for (key, item) in array.entries().take_while(|_| !array.is_list()) {
                if let Value::Point(row, column) = key
                    && let Some((slot, text)) = address(&item).and_then(|own| slots.get(&own))
                {
                    fields.push(Field {
                        cell: (row, column),
                        name: name.clone(),
                        slot: *slot,
                        text: text.clone(),
                        blank: CLEARED[0],
                    });
                }
            }
            let is_used = |mark: &&str| fields.iter().any(|field| field.text == *mark);
            let blank = CLEARED.into_iter().find(is_used).unwrap_or(CLEARED[0]);
            for field in &mut fields {
                field.blank = blank;
            }
            fields
        };
        let clue = "clue".into();
        let mut fields = Vec::new();
        for given in &self.parts.givens {
            fields.extend(fields_of(&given.clues, &clue));
        }
        // A `draw` that fails is reported when the board is drawn.
        let _ = self.for_each_draw(&|_| None, None, |kind, drawn| {
            if kind.name() == "text" {
                fields.extend(fields_of(drawn.array, &clue));
            }
            Ok(())
        });
        for own in declarations.iter().filter(|own| own.scope.is_none()) {
            if let Value::Array(array) = &self.values[own.name.id] {
                // One that reaches past the board is some other picture, such as a set of pieces.
                let found = fields_of(array, &own.name.text);
                if found.iter().all(|field| frame.has(field.cell)) {
                    fields.extend(found);
                }
            }
        }
        let mut seen = HashSet::new();
        fields.retain(|field| seen.insert((field.cell, field.slot)));
        fields
    }
}
