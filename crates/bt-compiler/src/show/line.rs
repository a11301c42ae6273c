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

pub(crate) struct LineLayout {
    columns: Vec<Column>,
    /// For each variable, and one more: the first column that is not before it.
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
        LineWriter { program: self, layout, head: Vec::new(), ends: vec![0; layout.columns.len() + 1] }
    }

    fn lay_out_line(&self) -> LineLayout {
        let vars: Vec<_> = self.visible_families().flat_map(|family| family.vars.iter().copied()).collect();
        let alphabet = |var: &Var| &self.parts.alphabets[var.index()];
        let groups = || vars.chunk_by(|a, b| Arc::ptr_eq(alphabet(a), alphabet(b)));
        let is_one_character = |own: &Alphabet| own.values.items().all(|value| text(&value).chars().count() == 1);
        let is_compact = !self.parts.givens.is_empty() && groups().all(|group| is_one_character(alphabet(&group[0])));
        let separator = if is_compact { "" } else { " " };
        let mut columns = Vec::new();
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
            (0..=self.parts.alphabets.len()).map(|index| vars.partition_point(|var| var.index() < index)).collect();
        LineLayout { columns, first_columns, separator }
    }
}

impl LineWriter<'_> {
    /// Appends a solution and a line break to `out`. Its first `unchanged` values are as in the call before.
    #[inline]
    pub fn write(&mut self, values: &[i64], unchanged: usize, out: &mut Vec<u8>) {
        let LineLayout { columns, first_columns, separator } = self.layout;
        let (head, tail) = columns.split_at(columns.len().saturating_sub(ALWAYS_WRITTEN));
        let first = first_columns[unchanged];
        if first < head.len() {
            self.head.truncate(self.ends[first]);
            for (column, end) in head[first..].iter().zip(&mut self.ends[first + 1..]) {
                column.write(self.program, separator, values, &mut self.head);
                *end = self.head.len();
            }
            self.head.resize(self.head.len().max(SHORT_LINE), 0);
        }
        let head_length = self.ends[head.len()];
        if let (Ok(short), [a, b, c, d]) = (<&[u8; SHORT_LINE]>::try_from(&self.head[..]), tail)
            && let [Some(a), Some(b), Some(c), Some(d)] =
                [a.packed(values), b.packed(values), c.packed(values), d.packed(values)]
        {
            let start = out.len();
            out.extend_from_slice(&[0; SHORT_LINE + ALWAYS_WRITTEN * SHORT_TEXT]);
            let (line, mut end) = (&mut out[start..], head_length);
            line[..SHORT_LINE].copy_from_slice(short);
            for packed in [a, b, c, d] {
                line[end..end + SHORT_TEXT].copy_from_slice(packed);
                end += usize::from(packed[SHORT_TEXT - 1]);
            }
            end -= separator.len();
            line[end] = b'\n';
            return out.truncate(start + end + 1);
        }
        out.extend_from_slice(&self.head[..head_length]);
        tail.iter().for_each(|column| column.write(self.program, separator, values, out));
        out.truncate(out.len() - if tail.is_empty() { 0 } else { separator.len() });
        out.push(b'\n');
    }
}

impl Column {
    #[inline(always)]
    fn packed(&self, values: &[i64]) -> Option<&Packed> {
        self.texts
            .get(values[self.var.index()].wrapping_sub(self.least) as usize)
            .filter(|packed| packed[SHORT_TEXT - 1] > 0)
    }

    #[inline(always)]
    fn write(&self, program: &Program, separator: &str, values: &[i64], out: &mut Vec<u8>) {
        match self.packed(values) {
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
