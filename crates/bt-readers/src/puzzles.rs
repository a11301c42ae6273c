//! The puzzles of a file, each with the lines around it accounted for.

use std::io::Read;
use std::ops::RangeInclusive;

use crate::account::{Account, Entry, LeftOut, Mark, Surroundings, Verdict, Vocabulary};
use crate::cells::has_word;
use crate::decode::Line;
use crate::source::Source;
use crate::{Data, Example, Genre, Kind, ReadError, Reader, Warning, cell_name};

/// So many lines under a puzzle are looked at before it is given.
const MOST_LINES_UNDER: u64 = 32;
/// A longer word is more likely the next puzzle than a title.
const LONGEST_WORD: usize = 32;

/// What a source gave, before the lines around it are judged.
struct Reading {
    /// `None` at the end of the file.
    puzzle: Result<Option<Data>, ReadError>,
    warnings: Vec<Warning>,
    defines: Vec<(String, String)>,
    /// The first and the last line that were used.
    used: Option<(u64, u64)>,
    /// The last line that the source had taken.
    reached: u64,
}

/// The puzzles of a file, read as they are asked for. After an error in one puzzle it goes on with
/// the next.
///
/// A line that may not be left out is the error of the puzzle that it stands with, so that the
/// puzzles after it keep their places.
pub struct Puzzles<'a> {
    reader: Reader,
    source: Source<'a>,
    /// One that was read to see where the puzzle before it ends.
    ahead: Option<Reading>,
    has_yielded: bool,
    /// The lines from the last error on that may belong to the puzzle which it refused.
    refused: RangeInclusive<u64>,
    /// The line after the last of those, where a rule would be that puzzle's too.
    under_refused: u64,
    /// Why the next puzzle is refused.
    refusal: Option<ReadError>,
    /// Whether the last puzzle was a link.
    is_after_link: bool,
    account: Account,
    warnings: Vec<Warning>,
    defines: Vec<(String, String)>,
}

impl<'a> Puzzles<'a> {
    /// Reads `input`, which need not be buffered.
    pub fn new(reader: Reader, example: Example, input: impl Read + Send + 'a) -> Self {
        Self {
            reader,
            source: Source::new(reader, example, input),
            ahead: None,
            has_yielded: false,
            refused: 0..=0,
            under_refused: 0,
            refusal: None,
            is_after_link: false,
            account: Account::default(),
            warnings: Vec::new(),
            defines: Vec::new(),
        }
    }

    /// Reads the links, game IDs and JSON of `genre` too, and lines that set one of `params`.
    pub fn with_codes(mut self, genre: Option<&'static Genre>, params: Vec<String>) -> Self {
        self.source.take_codes(genre, params);
        self
    }

    /// Takes no line for a title that names one of the spec's words.
    pub fn with_vocabulary(mut self, vocabulary: Vocabulary) -> Self {
        self.source.lines.vocabulary = vocabulary;
        self
    }

    /// Says that reading never waits. Otherwise a puzzle is given as soon as it is whole, and only
    /// those lines under it that have arrived by then can have it refused.
    pub fn never_waits(&mut self) {
        self.source.lines.may_wait = false;
    }

    /// The warnings about the puzzle that was given last.
    pub fn take_warnings(&mut self) -> Vec<Warning> {
        std::mem::take(&mut self.warnings)
    }

    /// The other parameters that came with the puzzle that was given last, unless it is a grid.
    pub fn take_defines(&mut self) -> Vec<(String, String)> {
        std::mem::take(&mut self.defines)
    }

    /// The lines of the puzzle that was given last; after the last puzzle, the rest of the file.
    pub fn account(&self) -> &Account {
        &self.account
    }

    fn read(&mut self) -> Reading {
        let puzzle = self.source.next();
        let defines = self.source.take_defines();
        let lines = &mut self.source.lines;
        if let Ok(Some(data)) = &puzzle {
            lines.ledger.uses_cells_of(data);
        }
        Reading {
            puzzle,
            defines,
            warnings: std::mem::take(&mut lines.warnings),
            used: lines.ledger.take_used(),
            reached: lines.last_taken(),
        }
    }

    /// The verdict on a line, by the puzzle that it stands with and the lines which that uses.
    fn verdict(&self, entry: &Entry, puzzle: Option<(&Data, (u64, u64))>) -> Verdict {
        let mut surroundings = Surroundings::alone(self.reader, &self.source.lines.vocabulary);
        if let Some((data, (first, last))) = puzzle {
            surroundings.puzzle = Some(data);
            surroundings.width = data.width();
            surroundings.touches = (first - 1..=last + 1).contains(&entry.number);
        }
        match &entry.mark {
            Mark::Open => surroundings.verdict(&entry.text),
            Mark::Used => Verdict::Blank,
            Mark::LeftOut(kind) => Verdict::LeftOut(*kind),
            Mark::Refused(error) => Verdict::Rule(error.message.clone()),
        }
    }

    /// Whether the lines under a puzzle may have it refused or warned of. Those that the source
    /// has yet to take are most likely the next puzzle, unless they have words.
    fn has_suspect_under(&mut self, data: &Data, used: (u64, u64), reached: u64) -> bool {
        if reached == used.1 && self.source.lines.is_before_cells() {
            return false;
        }
        let mut end = reached;
        self.source.lines.look_ahead(|line| {
            let text = &line.text;
            // No early exit, so that this is done many bytes at a time.
            let has_letter = text
                .bytes()
                .fold(false, |any, byte| any | byte.is_ascii_alphabetic());
            let is_prose = has_letter && text.split(' ').all(|word| word.len() < LONGEST_WORD);
            if is_prose || has_letter && (text.contains("://") || cell_name(text).is_some()) {
                end = line.number;
            }
            let may_be_left_out =
                line.is_blank() || text.starts_with('#') || is_prose && has_word(text);
            may_be_left_out && line.number < reached + MOST_LINES_UNDER
        });
        if end <= used.1 {
            return false;
        }
        let under = self.source.lines.ledger.after(used.1);
        for entry in under.take_while(|entry| entry.number <= end) {
            match self.verdict(entry, Some((data, used))) {
                // One that holds a puzzle is warned of.
                Verdict::LeftOut(Kind::Comment) if entry.text.contains("://") => return true,
                Verdict::Blank | Verdict::LeftOut(_) => {}
                Verdict::Row(_) => return entry.number <= reached || has_word(&entry.text),
                Verdict::Puzzle(_) => return false,
                Verdict::Rule(_) | Verdict::Doubtful(..) => return true,
            }
        }
        false
    }

    /// The last line that goes with a puzzle and not with the `next`. Those right under it do, and
    /// so do later paragraphs up to a title, unless they run on into the next puzzle.
    fn end_of(&self, data: &Data, used: (u64, u64), next: &Reading) -> u64 {
        let next_start = match (&next.puzzle, next.used) {
            (Err(error), _) => error.position.line,
            (Ok(Some(_)), Some((first, _))) => first,
            _ => u64::MAX,
        };
        let mut end = used.1;
        let mut previous = used.1;
        let mut is_attached = true;
        let under = self.source.lines.ledger.after(used.1);
        for entry in under.take_while(|entry| entry.number < next_start) {
            if entry.number > previous + 1 {
                is_attached = false;
                end = previous;
            }
            match self.verdict(entry, Some((data, used))) {
                Verdict::Blank => continue,
                Verdict::Puzzle(_) => return end,
                Verdict::Row(_) if next.puzzle.is_err() => return end,
                Verdict::Doubtful(Kind::Link, _) if self.is_after_link => return end,
                Verdict::LeftOut(Kind::Title) if !is_attached && next_start != u64::MAX => {
                    return end;
                }
                _ => previous = entry.number,
            }
            if is_attached {
                end = previous;
            }
        }
        if previous + 1 < next_start {
            previous
        } else {
            end
        }
    }

    /// Judges the unused lines up to `end`. It stops at one that is a puzzle of its own, with the
    /// error for that.
    fn settle(&mut self, end: u64, puzzle: Option<(&Data, (u64, u64))>) -> Result<(), ReadError> {
        while let Some(entry) = self.source.lines.ledger.next_unused(end) {
            let verdict = self.verdict(&entry, puzzle);
            let is_before = puzzle.is_none_or(|(_, (first, _))| entry.number < first);
            let is_under =
                entry.number == self.under_refused && matches!(verdict, Verdict::Rule(_));
            let is_excused = is_before && (is_under || self.refused.contains(&entry.number));
            if is_excused && !matches!(verdict, Verdict::Blank) {
                self.under_refused = entry.number + 1;
            }
            let line = Line {
                number: entry.number,
                text: entry.text,
            };
            let kind = match verdict {
                Verdict::Blank => continue,
                Verdict::LeftOut(kind) => kind,
                _ if is_excused => continue,
                Verdict::Puzzle(message) if is_before => return Err(line.error(message)),
                // In a list of links, each stands for a puzzle.
                Verdict::Doubtful(Kind::Link, _) if is_before && self.is_after_link => {
                    return Err(line.error("bt finds no puzzle in this link, and fetches nothing"));
                }
                Verdict::Doubtful(kind, message) => {
                    let ReadError { position, message } = line.error(message);
                    self.warnings.push(Warning { position, message });
                    kind
                }
                Verdict::Rule(message) | Verdict::Row(message) | Verdict::Puzzle(message) => {
                    self.refusal.get_or_insert(match entry.mark {
                        Mark::Refused(error) => *error,
                        _ => line.error(message),
                    });
                    continue;
                }
            };
            self.account.left_out.push(LeftOut {
                line: line.number,
                text: line.text,
                kind,
            });
        }
        Ok(())
    }

    /// The item for a reading that holds a puzzle.
    fn accounted(&mut self, mut reading: Reading) -> Result<Data, ReadError> {
        let Ok(Some(data)) = &reading.puzzle else {
            unreachable!("it holds a puzzle");
        };
        // To the `lines` reader, an empty file is a puzzle.
        let used = reading.used.unwrap_or((1, 1));
        self.is_after_link |= self.source.is_link(used.0);
        if let Err(error) = self.settle(used.0 - 1, Some((data, used))) {
            self.ahead = Some(reading);
            return Err(error);
        }
        self.is_after_link = self.source.is_link(used.0);
        let mut end = used.1;
        if self.has_suspect_under(data, used, reading.reached) {
            let mut next = self.read();
            if let Ok(None) = next.puzzle {
                reading.warnings.append(&mut next.warnings);
            }
            end = self.end_of(data, used, &next);
            self.ahead = Some(next);
        }
        self.settle(end, Some((data, used)))?;
        self.warnings.append(&mut reading.warnings);
        self.defines = reading.defines;
        match (self.refusal.take(), reading.puzzle) {
            (None, Ok(Some(data))) => {
                self.account.lines = Some(used.0..=used.1);
                Ok(data)
            }
            (refusal, _) => Err(refusal.expect("it was refused")),
        }
    }

    /// The item for a reading that holds an error.
    fn failed(&mut self, reading: Reading) -> ReadError {
        let error = reading.puzzle.as_ref().expect_err("it has failed").clone();
        if let Err(earlier) = self.settle(error.position.line.min(reading.reached + 1) - 1, None) {
            self.ahead = Some(reading);
            return earlier;
        }
        self.refusal = None;
        self.refused = error.position.line..=reading.reached;
        error
    }

    /// What is wrong with the lines after the last puzzle, if anything is.
    fn fault_at_end(&mut self, is_first: bool) -> Option<ReadError> {
        if let Err(error) = self.settle(u64::MAX, None) {
            return Some(error);
        }
        // No puzzle is left to carry a warning.
        let warning = self.warnings.drain(..).next();
        let fault = self
            .refusal
            .take()
            .or(warning.map(|warning| ReadError::new(warning.position, warning.message)));
        if fault.is_none() && is_first {
            return Some(ReadError::on_line(1, "there is no puzzle here"));
        }
        fault
    }
}

impl Iterator for Puzzles<'_> {
    type Item = Result<Data, ReadError>;

    fn next(&mut self) -> Option<Self::Item> {
        let is_first = !std::mem::replace(&mut self.has_yielded, true);
        self.account.lines = None;
        self.account.left_out.clear();
        self.warnings.clear();
        if self.ahead.is_none()
            && let Some(grid) = self.source.next_of_run()
        {
            let line = grid.position(0).line;
            self.account.lines = Some(line..=line);
            self.is_after_link = false;
            return Some(Ok(Data::Grid(grid)));
        }
        let reading = match self.ahead.take() {
            Some(reading) => reading,
            None => self.read(),
        };
        match reading.puzzle {
            Ok(Some(_)) => Some(self.accounted(reading)),
            Ok(None) => self.fault_at_end(is_first).map(Err),
            Err(_) => Some(Err(self.failed(reading))),
        }
    }
}
