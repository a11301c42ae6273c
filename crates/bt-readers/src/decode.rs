//! Turning bytes into lines of text: UTF-8, UTF-16 or Windows-1252, with any line ending.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::account::{Ledger, Surroundings, Verdict};
pub(crate) use crate::data::Line;
use crate::{Kind, ReadError, Reader, Vocabulary, Warning};

/// The most bytes in one line of a puzzle file.
pub const LONGEST_LINE: usize = 1 << 22;

/// UTF-16, known by its byte-order mark or by the zero byte of a first character in ASCII.
fn wide_encoding(start: &[u8]) -> Option<&'static Encoding> {
    match start {
        [0xFF, 0xFE, ..] | [1..=255, 0, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] | [0, 1..=255, ..] => Some(UTF_16BE),
        _ => None,
    }
}

fn narrow_text(bytes: &[u8]) -> Cow<'_, str> {
    let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
    str::from_utf8(bytes).map_or_else(
        |_| WINDOWS_1252.decode_without_bom_handling(bytes).0,
        Cow::Borrowed,
    )
}

/// A whole file as text, with `\n` for every line ending.
pub fn decode(bytes: &[u8]) -> String {
    let text = wide_encoding(bytes)
        .map_or_else(|| narrow_text(bytes), |encoding| encoding.decode(bytes).0);
    text.trim_end_matches('\x1a')
        .replace("\r\n", "\n")
        .replace('\r', "\n")
}

type LineTest = Box<dyn Fn(&str) -> bool + Send>;
type Source<'a> = BufReader<Box<dyn Read + Send + 'a>>;

pub(crate) struct Lines<'a> {
    source: Source<'a>,
    number: u64,
    after_return: bool,
    has_failed: bool,
    /// Lines that were read and put back, the next one last.
    ahead: Vec<Line>,
    /// Picks out lines that are whole puzzles in a code. To a splitter, the file ends at each.
    pub is_coded: Option<LineTest>,
    /// Such a line, until it is taken.
    pub coded: Option<Line>,
    /// A reader adds here what it has to say of the puzzle that it gives next.
    pub warnings: Vec<Warning>,
    pub ledger: Ledger,
    pub reader: Reader,
    pub vocabulary: Vocabulary,
    /// Whether asking for a line that has not arrived may wait for it.
    pub may_wait: bool,
    /// An error that was met while looking ahead, and is due after the lines before it.
    failure: Option<ReadError>,
}

impl<'a> Lines<'a> {
    pub fn new(reader: Reader, input: impl Read + Send + 'a) -> Self {
        Self {
            source: BufReader::with_capacity(0, Box::new(input)),
            number: 0,
            after_return: false,
            has_failed: false,
            ahead: Vec::new(),
            is_coded: None,
            coded: None,
            warnings: Vec::new(),
            ledger: Ledger::default(),
            reader,
            vocabulary: Vocabulary::default(),
            may_wait: true,
            failure: None,
        }
    }

    fn detect_encoding(&mut self) -> io::Result<()> {
        let mut input = std::mem::replace(self.source.get_mut(), Box::new(io::empty()));
        let mut start = Vec::new();
        input.by_ref().take(2).read_to_end(&mut start)?;
        let encoding = wide_encoding(&start);
        input = Box::new(Cursor::new(start).chain(input));
        if encoding.is_some() {
            input = Box::new(
                DecodeReaderBytesBuilder::new()
                    .encoding(encoding)
                    .strip_bom(true)
                    .build(input),
            );
        }
        self.source = BufReader::with_capacity(1 << 16, input);
        Ok(())
    }

    fn read(&mut self) -> io::Result<Option<Vec<u8>>> {
        if self.number == 1 {
            self.detect_encoding()?;
        }
        let mut bytes = Vec::new();
        loop {
            let buffer = match self.source.fill_buf() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                buffer => buffer?,
            };
            if buffer.is_empty() {
                return Ok((!bytes.is_empty()).then_some(bytes));
            }
            if std::mem::take(&mut self.after_return) && buffer[0] == b'\n' {
                self.source.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            bytes.extend_from_slice(&buffer[..end.unwrap_or(buffer.len())]);
            self.after_return = end.is_some_and(|end| buffer[end] == b'\r');
            let used = end.map_or(buffer.len(), |end| end + 1);
            self.source.consume(used);
            if bytes.len() > LONGEST_LINE {
                return Err(io::Error::other(format!(
                    "the line is longer than {} MB",
                    LONGEST_LINE >> 20
                )));
            } else if end.is_some() {
                return Ok(Some(bytes));
            }
        }
    }

    /// Makes `line` the next one again.
    pub fn put_back(&mut self, line: Line) {
        self.ahead.push(line);
    }

    /// Whether the next line is the first.
    pub fn is_at_start(&self) -> bool {
        self.ahead
            .last()
            .map_or(self.number == 0, |next| next.number == 1)
    }

    /// Passes over blank lines, and shows the line after them without taking it.
    pub fn peek_text(&mut self) -> Result<Option<&Line>, ReadError> {
        while let Some(line) = self.next()? {
            if !line.is_blank() {
                self.put_back(line);
                return Ok(self.ahead.last());
            }
        }
        Ok(None)
    }

    /// The number of the last line that has been taken and not put back.
    pub fn last_taken(&self) -> u64 {
        let next = self.ahead.last().or(self.coded.as_ref());
        next.map_or(self.number, |next| next.number - 1)
    }

    /// The bytes that have arrived and are not yet in any line.
    fn buffered(&self) -> &[u8] {
        match self.source.buffer() {
            [b'\n', rest @ ..] if self.after_return => rest,
            all => all,
        }
    }

    /// Whether the next line can be had without waiting for whoever writes it.
    fn has_arrived(&self) -> bool {
        !self.ahead.is_empty() || !self.may_wait || !self.buffered().is_empty()
    }

    /// Whether the next line is known, without reading it, to be digits and blanks alone.
    pub fn is_before_cells(&self) -> bool {
        let mut bytes = self.buffered().iter();
        let cells = bytes.position(|byte| !matches!(byte, b'0'..=b'9' | b'.' | b'_'));
        let is_line = cells.is_some_and(|end| end > 0 && b"\r\n".contains(&self.buffered()[end]));
        self.ahead.is_empty() && is_line
    }

    /// The next line, if all before it are accounted for, it is so long and `is_plain`, and so is
    /// the start of the line after it. It is not entered in the ledger.
    pub fn take_of_run(&mut self, length: usize, is_plain: impl Fn(&str) -> bool) -> Option<Line> {
        if !self.ahead.is_empty()
            || self.coded.is_some()
            || self.has_failed
            || !self.ledger.is_empty()
        {
            return None;
        }
        let bytes = self.buffered();
        let end = match bytes.get(length..length + 2)? {
            b"\r\n" => length + 2,
            [b'\n', _] => length + 1,
            _ => return None,
        };
        let both = str::from_utf8(bytes.get(..end + length)?).ok()?;
        if !is_plain(&both[..length]) || !is_plain(&both[end..]) {
            return None;
        }
        let text = both[..length].to_owned();
        self.source
            .consume(self.source.buffer().len() - bytes.len() + end);
        self.after_return = false;
        self.number += 1;
        Some(Line {
            number: self.number,
            text,
        })
    }

    /// Shows the next lines that have arrived, for as long as `goes_on` says, and takes none.
    /// It is false if it stopped at a line that has not arrived.
    pub fn look_ahead(&mut self, mut goes_on: impl FnMut(&Line) -> bool) -> bool {
        let mut seen = Vec::new();
        let mut has_arrived;
        loop {
            has_arrived = self.has_arrived();
            if !has_arrived {
                break;
            }
            match self.next() {
                Ok(Some(line)) if goes_on(&line) => seen.push(line),
                Ok(line) => {
                    self.ahead.extend(line);
                    break;
                }
                Err(error) => {
                    self.failure = Some(error);
                    break;
                }
            }
        }
        while let Some(line) = seen.pop() {
            self.ahead.push(line);
        }
        has_arrived
    }

    /// A line that has been shown, and is yet to be taken.
    pub fn ahead_mut(&mut self, number: u64) -> &mut Line {
        let mut lines = self.ahead.iter_mut().rev();
        lines
            .find(|line| line.number == number)
            .expect("it has been shown")
    }

    /// For judging a line that stands by rows of `width` cells.
    pub fn surroundings(&self, width: usize) -> Surroundings<'_> {
        Surroundings {
            width,
            ..Surroundings::alone(self.reader, &self.vocabulary)
        }
    }

    pub fn is_comment(&self, text: &str) -> bool {
        matches!(
            self.surroundings(0).verdict(text),
            Verdict::LeftOut(Kind::Comment)
        )
    }

    /// Whether a line is sure to have its puzzle refused unless it is used. A reader may pass over
    /// it without ending the puzzle there.
    pub fn states_rule(&self, text: &str) -> bool {
        matches!(self.surroundings(0).verdict(text), Verdict::Rule(_))
    }

    /// Whether a line is words that could be left out, or that are wrong wherever they stand. A
    /// reader may pass over it, and it is then judged with its puzzle.
    pub fn is_worded(&self, text: &str) -> bool {
        crate::cells::has_word(text)
            && !matches!(self.surroundings(0).verdict(text), Verdict::Row(_))
    }

    /// Gives up on the rest of the file.
    pub fn close(&mut self) {
        self.ahead.clear();
        self.failure = None;
        self.has_failed = true;
    }

    /// The next line. After an error there are no more.
    pub fn next(&mut self) -> Result<Option<Line>, ReadError> {
        if let Some(line) = self.ahead.pop() {
            return Ok(Some(line));
        }
        if self.has_failed || self.coded.is_some() {
            return self.failure.take().map_or(Ok(None), Err);
        }
        self.number += 1;
        let read = self.read().and_then(|bytes| match bytes {
            Some(bytes) if memchr::memchr(0, &bytes).is_some() => {
                Err(io::Error::other("this is not a text file"))
            }
            bytes => Ok(bytes),
        });
        self.has_failed = !matches!(read, Ok(Some(_)));
        let bytes = read
            .map_err(|error| ReadError::on_line(self.number, format!("cannot read on: {error}")))?;
        let text = bytes.map(|bytes| match String::from_utf8(bytes) {
            Ok(text) if !text.starts_with('\u{feff}') && !text.ends_with('\x1a') => text,
            other => {
                narrow_text(&other.map_or_else(|error| error.into_bytes(), String::into_bytes))
                    .replace('\x1a', "")
            }
        });
        let mut line = text.map(|text| Line {
            number: self.number,
            text,
        });
        if let Some(line) = &line {
            let recorded = self.ledger.record(line.number, &line.text);
            self.has_failed = recorded.is_err();
            recorded?;
        }
        if let Some(is_coded) = &self.is_coded {
            self.coded = line.take_if(|line| is_coded(&line.text));
        }
        Ok(line)
    }
}
