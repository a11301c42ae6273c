//! Solutions as one line each, written at the pace of the fastest search.

use std::sync::Arc;

use bt_core::{Domain, Var};

use crate::tuning::TUNING;

/// Short texts and lines are copied in one move of a fixed size.
const SHORT_TEXT: usize = 8;
const SHORT_LINE: usize = 32;
/// The last few values change so often that writing them anew costs less than finding out which
/// did.
const ALWAYS_WRITTEN: usize = 4;

/// A short text with its separator; the last byte is their length, or 0 if they do not fit.
type Packed = [u8; SHORT_TEXT];

/// Says how a variable's values are written.
pub trait ValueNames: Sync {
    fn text(&self, var: Var, value: i64) -> String;
}

/// Neighbouring variables of a line that have the same values, written alike.
pub struct Group<'a> {
    pub vars: &'a [Var],
    pub domain: &'a Domain,
}

struct Column {
    var: Var,
    least: i64,
    texts: Arc<[Packed]>,
}

/// One of the last few columns, whose every text is short.
struct QuickColumn {
    var: usize,
    /// By the low byte of the value.
    texts: [Packed; 256],
}

pub struct LineLayout {
    columns: Vec<Column>,
    quick_tail: Option<Box<[QuickColumn; ALWAYS_WRITTEN]>>,
    /// For each variable: the first column that is not before it.
    first_columns: Vec<usize>,
    separator: &'static str,
}

/// Writes the values of the `var`s in order, from `Program::line_writer`.
#[derive(Clone)]
pub struct LineWriter<'a> {
    names: &'a dyn ValueNames,
    layout: &'a LineLayout,
    /// The line before without its last few columns, and where each column of that starts and the
    /// last ends.
    head: Vec<u8>,
    ends: Vec<usize>,
    /// The head's length, and how many leading values hold all of it.
    head_length: usize,
    head_values: usize,
}

impl Group<'_> {
    /// A column for each variable. They share a table of texts, if that is worth making.
    fn columns(&self, separator: &str, names: &dyn ValueNames) -> Vec<Column> {
        let widest = TUNING
            .widest_text_table
            .min(TUNING.texts_per_variable * self.vars.len() as u64);
        let (least, most) = self
            .domain
            .bounds()
            .filter(|&(low, high)| high.abs_diff(low) < widest)
            .unwrap_or((0, -1));
        let pack = |value| {
            let mut packed = [0; SHORT_TEXT];
            if self.domain.contains(value) {
                let text = names.text(self.vars[0], value) + separator;
                if text.len() < SHORT_TEXT {
                    packed[..text.len()].copy_from_slice(text.as_bytes());
                    packed[SHORT_TEXT - 1] = text.len() as u8;
                }
            }
            packed
        };
        let texts: Arc<[_]> = (least..=most).map(pack).collect();
        self.vars
            .iter()
            .map(|&var| Column {
                var,
                least,
                texts: texts.clone(),
            })
            .collect()
    }
}

impl QuickColumn {
    fn of(column: &Column, domain: &Domain) -> Option<Self> {
        let (low, high) = domain.bounds()?;
        if high.abs_diff(low) > u8::MAX.into() {
            return None;
        }
        let mut texts = [[0; SHORT_TEXT]; 256];
        for value in domain.values() {
            texts[usize::from(value as u8)] = *column.packed(value)?;
        }
        Some(Self {
            var: column.var.index(),
            texts,
        })
    }
}

impl LineLayout {
    /// A line of `groups`, which are in the order of a model of so many `variables`.
    pub fn new(
        groups: &[Group],
        variables: usize,
        separator: &'static str,
        names: &dyn ValueNames,
    ) -> Self {
        let mut columns = Vec::new();
        let mut domains = Vec::new();
        for group in groups {
            columns.extend(group.columns(separator, names));
            domains.resize(columns.len(), group.domain);
        }
        let first_column = |index| columns.partition_point(|column| column.var.index() < index);
        let first_columns = (0..variables).map(first_column).collect();
        let tail = columns.len().saturating_sub(ALWAYS_WRITTEN)..columns.len();
        let quick: Option<Vec<_>> = tail
            .map(|at| QuickColumn::of(&columns[at], domains[at]))
            .collect();
        let quick_tail = quick.and_then(|quick| quick.try_into().ok());
        Self {
            columns,
            quick_tail,
            first_columns,
            separator,
        }
    }

    pub fn writer<'a>(&'a self, names: &'a dyn ValueNames) -> LineWriter<'a> {
        LineWriter {
            names,
            layout: self,
            head: vec![0; SHORT_LINE],
            ends: vec![0; self.columns.len() + 1],
            head_length: 0,
            head_values: self
                .parts()
                .0
                .last()
                .map_or(0, |column| column.var.index() + 1),
        }
    }

    /// The columns of the head, and those that are always written.
    fn parts(&self) -> (&[Column], &[Column]) {
        self.columns
            .split_at(self.columns.len().saturating_sub(ALWAYS_WRITTEN))
    }
}

impl LineWriter<'_> {
    /// Appends a solution and a line break to `out`. Its first `unchanged` values are as in the
    /// call before.
    #[inline(always)]
    pub fn write(&mut self, values: &[i64], unchanged: usize, out: &mut Vec<u8>) {
        if unchanged < self.head_values {
            self.rewrite_head(values, unchanged);
        }
        let (Ok(head), Some(tail)) = (
            <&[u8; SHORT_LINE]>::try_from(&self.head[..]),
            &self.layout.quick_tail,
        ) else {
            return self.write_any(values, out);
        };
        // All is read before anything is written, since a read may have to wait for the address of
        // a write before it.
        let texts = tail
            .each_ref()
            .map(|column| column.texts[usize::from(values[column.var] as u8)]);
        let head = *head;
        let mut end = self.head_length.min(SHORT_LINE);
        let separator = self.layout.separator.len();
        let start = out.len();
        out.extend_from_slice(&[0; SHORT_LINE + ALWAYS_WRITTEN * SHORT_TEXT]);
        let line = &mut out[start..];
        line[..SHORT_LINE].copy_from_slice(&head);
        for packed in texts {
            line[end..end + SHORT_TEXT].copy_from_slice(&packed);
            end += usize::from(packed[SHORT_TEXT - 1]) % SHORT_TEXT;
        }
        line[end - separator] = b'\n';
        out.truncate(start + end - separator + 1);
    }

    #[inline(never)]
    fn rewrite_head(&mut self, values: &[i64], unchanged: usize) {
        let first = self.layout.first_columns[unchanged];
        self.head.truncate(self.ends[first]);
        for (column, end) in self.layout.parts().0[first..]
            .iter()
            .zip(&mut self.ends[first + 1..])
        {
            column.write(self.names, self.layout.separator, values, &mut self.head);
            *end = self.head.len();
        }
        self.head_length = self.head.len();
        self.head.resize(self.head_length.max(SHORT_LINE), 0);
    }

    #[inline(never)]
    fn write_any(&self, values: &[i64], out: &mut Vec<u8>) {
        let tail = self.layout.parts().1;
        let separator = self.layout.separator;
        out.extend_from_slice(&self.head[..self.head_length]);
        for column in tail {
            column.write(self.names, separator, values, out);
        }
        out.truncate(out.len() - if tail.is_empty() { 0 } else { separator.len() });
        out.push(b'\n');
    }
}

impl Column {
    #[inline(always)]
    fn packed(&self, value: i64) -> Option<&Packed> {
        self.texts
            .get(usize::try_from(value.wrapping_sub(self.least) as u64).ok()?)
            .filter(|packed| packed[SHORT_TEXT - 1] > 0)
    }

    #[inline(always)]
    fn write(&self, names: &dyn ValueNames, separator: &str, values: &[i64], out: &mut Vec<u8>) {
        match self.packed(values[self.var.index()]) {
            Some(packed @ [.., length]) => {
                let end = out.len() + usize::from(*length);
                out.extend_from_slice(packed);
                out.truncate(end);
            }
            None => self.write_long(names, separator, values[self.var.index()], out),
        }
    }

    #[cold]
    fn write_long(&self, names: &dyn ValueNames, separator: &str, code: i64, out: &mut Vec<u8>) {
        out.extend((names.text(self.var, code) + separator).into_bytes());
    }
}
