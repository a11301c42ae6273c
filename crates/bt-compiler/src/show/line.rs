//! Solutions as one line each, written at the pace of the fastest search.

use std::sync::Arc;

use bt_core::Var;

use crate::Program;
use crate::codes::Alphabet;
use crate::value::Value;

/// Domains up to this wide have the text of each value made beforehand.
const WIDEST_TABLE: u64 = 4096;
/// Short texts and lines are copied in one move of a fixed size.
const SHORT_TEXT: usize = 8;
const SHORT_LINE: usize = 32;
/// The last few values change so often that writing them anew costs less than finding out which did.
const ALWAYS_WRITTEN: usize = 4;

/// A short text with its separator; the last byte is their length, or 0 if they do not fit.
type Packed = [u8; SHORT_TEXT];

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

pub(crate) struct LineLayout {
    columns: Vec<Column>,
    quick_tail: Option<Box<[QuickColumn; ALWAYS_WRITTEN]>>,
    /// For each variable: the first column that is not before it.
    first_columns: Vec<usize>,
    separator: &'static str,
}

/// Writes the values of the `var`s in order, from [`Program::line_writer`].
#[derive(Clone)]
pub struct LineWriter<'a> {
    program: &'a Program,
    layout: &'a LineLayout,
    /// The line before without its last few columns, and where each column of that starts and the last ends.
    head: Vec<u8>,
    ends: Vec<usize>,
    /// The head's length, and how many leading values hold all of it.
    head_length: usize,
    head_values: usize,
}

fn text(value: &Value) -> String {
    value.as_int().map_or_else(|| value.to_string(), |number| number.to_string())
}

impl Program {
    /// A solution's values on one line. They are parted by spaces, unless the spec has a `given` and each is one character.
    pub fn line(&self, values: &[i64]) -> String {
        let mut bytes = Vec::new();
        self.line_writer().write(values, 0, &mut bytes);
        bytes.pop();
        String::from_utf8(bytes).unwrap_or_default()
    }

    /// A faster way to write many solutions as [`Self::line`] does.
    pub fn line_writer(&self) -> LineWriter<'_> {
        let layout = self.line_layout.get_or_init(|| self.lay_out_line());
        let head_values = layout.parts().0.last().map_or(0, |column| column.var.index() + 1);
        let (head, ends) = (vec![0; SHORT_LINE], vec![0; layout.columns.len() + 1]);
        LineWriter { program: self, layout, head, ends, head_length: 0, head_values }
    }

    fn lay_out_line(&self) -> LineLayout {
        let vars: Vec<_> = self.visible_families().flat_map(|family| family.vars.iter().copied()).collect();
        let alphabet = |var: &Var| &self.parts.alphabets[var.index()];
        let groups = || vars.chunk_by(|a, b| Arc::ptr_eq(alphabet(a), alphabet(b)));
        let is_one_character = |own: &Alphabet| own.values.items().all(|value| text(&value).chars().count() == 1);
        let is_compact = !self.parts.givens.is_empty() && groups().all(|group| is_one_character(alphabet(&group[0])));
        let separator = if is_compact { "" } else { " " };
        let mut columns: Vec<Column> = Vec::new();
        for group in groups() {
            let own = alphabet(&group[0]);
            let is_worthwhile =
                |&(low, high): &(i64, i64)| high.abs_diff(low) < WIDEST_TABLE.min(256 * group.len() as u64);
            let (least, most) = own.domain.bounds().filter(is_worthwhile).unwrap_or((0, -1));
            let pack = |code| {
                let mut packed = [0; SHORT_TEXT];
                let text = own.domain.contains(code).then(|| text(&own.decode(&self.codes, code)) + separator);
                if let Some(text) = text.filter(|text| text.len() < SHORT_TEXT) {
                    packed[..text.len()].copy_from_slice(text.as_bytes());
                    packed[SHORT_TEXT - 1] = text.len() as u8;
                }
                packed
            };
            let texts: Arc<[_]> = (least..=most).map(pack).collect();
            columns.extend(group.iter().map(|&var| Column { var, least, texts: texts.clone() }));
        }
        let first_columns =
            (0..self.parts.alphabets.len()).map(|index| vars.partition_point(|var| var.index() < index)).collect();
        let quick = |column: &Column| {
            let (domain, mut texts) = (&alphabet(&column.var).domain, [[0; SHORT_TEXT]; 256]);
            domain.bounds().filter(|(low, high)| high.abs_diff(*low) < 256)?;
            for value in domain.values() {
                texts[usize::from(value as u8)] = *column.packed(value)?;
            }
            Some(QuickColumn { var: column.var.index(), texts })
        };
        let tail = columns.last_chunk::<ALWAYS_WRITTEN>();
        let quick_tail = tail.and_then(|tail| tail.iter().map(quick).collect::<Option<Vec<_>>>()?.try_into().ok());
        LineLayout { columns, quick_tail, first_columns, separator }
    }
}

impl LineLayout {
    /// The columns of the head, and those that are always written.
    fn parts(&self) -> (&[Column], &[Column]) {
        self.columns.split_at(self.columns.len().saturating_sub(ALWAYS_WRITTEN))
    }
}

impl LineWriter<'_> {
    /// Appends a solution and a line break to `out`. Its first `unchanged` values are as in the call before.
    #[inline(always)]
    pub fn write(&mut self, values: &[i64], unchanged: usize, out: &mut Vec<u8>) {
        if unchanged < self.head_values {
            self.rewrite_head(values, unchanged);
        }
        let (Ok(head), Some(tail)) = (<&[u8; SHORT_LINE]>::try_from(&self.head[..]), &self.layout.quick_tail) else {
            return self.write_any(values, out);
        };
        // All is read before anything is written, since a read may have to wait for the address of a write before it.
        let texts = tail.each_ref().map(|column| column.texts[usize::from(values[column.var] as u8)]);
        let (head, mut end, separator) = (*head, self.head_length.min(SHORT_LINE), self.layout.separator.len());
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
        for (column, end) in self.layout.parts().0[first..].iter().zip(&mut self.ends[first + 1..]) {
            column.write(self.program, self.layout.separator, values, &mut self.head);
            *end = self.head.len();
        }
        self.head_length = self.head.len();
        self.head.resize(self.head_length.max(SHORT_LINE), 0);
    }

    #[inline(never)]
    fn write_any(&self, values: &[i64], out: &mut Vec<u8>) {
        let (tail, separator) = (self.layout.parts().1, self.layout.separator);
        out.extend_from_slice(&self.head[..self.head_length]);
        tail.iter().for_each(|column| column.write(self.program, separator, values, out));
        out.truncate(out.len() - if tail.is_empty() { 0 } else { separator.len() });
        out.push(b'\n');
    }
}

impl Column {
    #[inline(always)]
    fn packed(&self, value: i64) -> Option<&Packed> {
        self.texts.get(value.wrapping_sub(self.least) as usize).filter(|packed| packed[SHORT_TEXT - 1] > 0)
    }

    #[inline(always)]
    fn write(&self, program: &Program, separator: &str, values: &[i64], out: &mut Vec<u8>) {
        match self.packed(values[self.var.index()]) {
            Some(packed @ [.., length]) => {
                let end = out.len() + usize::from(*length);
                out.extend_from_slice(packed);
                out.truncate(end);
            }
            None => self.write_long(program, separator, values[self.var.index()], out),
        }
    }

    #[cold]
    fn write_long(&self, program: &Program, separator: &str, code: i64, out: &mut Vec<u8>) {
        out.extend((text(&program.value_of(self.var, code)) + separator).into_bytes());
    }
}
