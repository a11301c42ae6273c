//! Taking the puzzles that are in a code out of the lines of a file, which may have running text
//! and other puzzles too.

use std::collections::VecDeque;

use super::code::{Code, Decoding, Notes, Rows};
use super::json_objects::{self, Object};
use super::links::{self, Found, Held};
use super::prose::{is_comment, is_numbering, is_prose, one_line_puzzle, without_links};
use super::tatham::{ids, saved};
use super::{Genre, f_puzzles};
use crate::account::{Verdict, is_mark};
use crate::cells::is_blank_mark;
use crate::decode::{Line, Lines};
use crate::{Cell, Data, Grid, Kind, Position, ReadError, Reader, Warning, Words};

/// The most lines of running text that are held back until it is known what follows them.
const MOST_PROSE: usize = 1000;

/// A link or a game ID that has not been read yet.
struct Pending {
    held: Held,
    start: Position,
    /// How many characters stand before its code, if the line has that letter for letter.
    before_code: Option<usize>,
}

pub(crate) struct CodedLines {
    genre: Option<&'static Genre>,
    /// Whether the reader takes a sudoku on one line.
    takes_cells: bool,
    /// Those of the line in hand.
    pending: VecDeque<Pending>,
    /// Those that have been found and not yet read.
    objects: VecDeque<Object>,
    has_read_code: bool,
    /// The other parameters of the last puzzle, if that is no grid, which would hold them itself.
    pub defines: Vec<(String, String)>,
}

fn find<'a>(genre: Option<&Genre>, text: &'a str) -> Vec<Found<'a>> {
    let reads = |id: &str| genre.is_some_and(|genre| genre.read_id(&mut Code::new(id)).is_ok());
    let mut found = links::find(text, &reads);
    let text = text.trim();
    // A sudoku on one line may have a colon between it and other fields.
    let is_sure = genre.is_some_and(|genre| genre.sudoku.is_none())
        || text
            .split([':', '#'])
            .next()
            .is_some_and(|size| size.contains('x'));
    if found.is_empty() && genre.is_some() && is_sure && ids::has_form(text) {
        let held = Held::Id(text.into());
        found.push(Found { text, held });
    }
    found
}

/// Whether the links of a line are puzzles of the file. One that cannot be read may only say where
/// the grid beside it is from, unless it starts the line.
fn are_puzzles(found: &[Found], text: &str) -> bool {
    let is_puzzle = |found: &Found| match found.held {
        Held::Shortened => false,
        Held::Unread(reason) => reason == links::NO_PUZZLE || links::starts_with_link(text),
        _ => true,
    };
    found.iter().any(is_puzzle) && !is_comment(text)
}

fn refusal_without_genre(held: &Held) -> String {
    let what = match (held.why_unread(), Genre::of_held(held)) {
        (Some(reason), _) => return format!("cannot read this link: {reason}"),
        (_, Some(Ok(genre))) => format!("a link of the genre {}", genre.name),
        (_, Some(Err(name))) => format!("a link of the genre `{name}`"),
        (_, None) => "a game ID of Simon Tatham's puzzles".into(),
    };
    format!("this is {what}, but this spec names no `genre`")
}

/// Why a spec that names no genre refuses a line, if that holds a puzzle in a code.
pub(crate) fn coded_puzzle(line: &Line) -> Option<ReadError> {
    if !may_hold_code(&line.text) {
        return None;
    }
    let mut found = find(None, &line.text);
    found.retain(|found| !matches!(found.held, Held::Cells(_)));
    if !are_puzzles(&found, &line.text) {
        return None;
    }
    let Found { text, held } = &found[0];
    let position = line.position_of(text);
    Some(ReadError::new(position, refusal_without_genre(held)))
}

/// A quick test, which spares a long batch all the others.
fn may_hold_code(text: &str) -> bool {
    memchr::memchr3(b':', b'/', b'#', text.as_bytes()).is_some()
}

impl CodedLines {
    /// `None` if no line of the file can be for it.
    pub fn new(reader: Reader, genre: Option<&'static Genre>) -> Option<Self> {
        let takes_cells = matches!(reader, Reader::Square | Reader::Marks);
        (takes_cells || genre.is_some()).then(|| Self {
            genre,
            takes_cells,
            pending: VecDeque::new(),
            objects: VecDeque::new(),
            has_read_code: false,
            defines: Vec::new(),
        })
    }

    /// Whether a line is for [`Self::read_line`].
    pub fn claims(genre: Option<&Genre>, text: &str) -> bool {
        if !may_hold_code(text) || f_puzzles::is_text_member(text) {
            return false;
        }
        json_objects::starts_own(text)
            || saved::is_record(text)
            || are_puzzles(&find(genre, text), text)
    }

    /// Reads on where no puzzle is in hand. It passes over the running text between codes, and
    /// gives the puzzle after that if it is in the JSON of f-puzzles. The lines of any other puzzle
    /// are left, with their title.
    pub fn read_between(&mut self, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        let mut prose: Vec<Line> = Vec::new();
        let mut may_be_json = self.genre.is_some();
        let mut is_before_text = false;
        while self.objects.is_empty()
            && let Some(line) = lines.next()?
        {
            let before = prose.last().map_or("", |last| &last.text);
            if may_be_json && json_objects::starts(&line.text) {
                may_be_json = false;
                self.objects = json_objects::take(line, lines)?.into();
            } else if prose.len() == MOST_PROSE && self.has_read_code {
                lines.put_back(line);
                self.leave_out(std::mem::take(&mut prose), lines)?;
            } else if prose.len() < MOST_PROSE && is_prose(&line.text, before) {
                prose.push(line);
            } else {
                lines.put_back(line);
                is_before_text = true;
                break;
            }
        }
        if let (Some(object), Some(genre)) = (self.objects.pop_front(), self.genre) {
            return self.read_json(genre, object, lines).map(Some);
        }
        let has_bad_link = prose.iter().any(|line| self.bad_link(line).is_some());
        let is_among_codes = self.has_read_code || lines.coded.is_some() || has_bad_link;
        if is_among_codes && !is_before_text {
            self.leave_out(prose, lines)?;
        } else {
            prose
                .into_iter()
                .rev()
                .for_each(|line| lines.put_back(line));
        }
        Ok(None)
    }

    /// The error for a line of running text whose link or ID stands in the place of a puzzle.
    fn bad_link(&self, line: &Line) -> Option<ReadError> {
        if is_comment(&line.text) {
            return None;
        } else if self.genre.is_some() && ids::is_damaged(line.text.trim()) {
            return Some(
                line.error("cannot read this game ID: it needs a size, a colon and a code"),
            );
        }
        let is_bare = || !without_links(&line.text).contains(char::is_alphanumeric);
        let (text, reason) = match links::find(&line.text, &|_| false).first() {
            Some(found) => (found.text, found.held.why_unread()?),
            None if self.has_read_code && is_bare() => {
                (*links::links(&line.text).first()?, links::NO_PUZZLE)
            }
            None => return None,
        };
        let message = format!("cannot read this link: {reason}");
        Some(ReadError::new(line.position_of(text), message))
    }

    /// Passes over running text, as far as the first link in it that cannot be read.
    fn leave_out(&self, prose: Vec<Line>, lines: &mut Lines) -> Result<(), ReadError> {
        let mut prose = prose.into_iter();
        while let Some(line) = prose.next() {
            if let Some(error) = self.bad_link(&line) {
                prose.rev().for_each(|line| lines.put_back(line));
                return Err(error);
            }
            let text = &line.text;
            let has_link = !links::links(text).is_empty();
            if let Some(found) = find(self.genre, text).first() {
                let message = "the puzzle that this line holds is left out";
                warn(lines, line.position_of(found.text), message);
            } else if has_link
                && let Verdict::Doubtful(Kind::Link, message) = lines.surroundings(0).verdict(text)
            {
                warn(lines, line.position_of(text.trim_start()), &message);
            }
            // Running text may speak of rules. Any other line is judged with its puzzle.
            if has_link && !is_comment(text) {
                lines.ledger.leaves_out(line.number, Kind::Link);
            } else if is_numbering(text)
                || text.trim().contains(' ')
                    && !is_mark(text, &lines.vocabulary)
                    && lines.is_worded(text)
                    && !lines.is_comment(text)
            {
                lines.ledger.leaves_out(line.number, Kind::Title);
            }
        }
        Ok(())
    }

    fn read_json(
        &mut self,
        genre: &Genre,
        Object { json, start }: Object,
        lines: &mut Lines,
    ) -> Result<Data, ReadError> {
        self.has_read_code = true;
        let mut notes = Notes::default();
        match genre.read_f_puzzles(&json, &mut notes) {
            Ok(rows) => Ok(self.data(genre, rows, notes, start, lines)),
            Err(reason) => Err(ReadError::new(
                start,
                format!("cannot read this puzzle of f-puzzles: {reason}"),
            )),
        }
    }

    /// `first` is its first record.
    fn read_saved_game(&mut self, first: Line, lines: &mut Lines) -> Result<Data, ReadError> {
        let mut records = vec![first];
        loop {
            match lines.next()? {
                Some(line) if saved::continues(&records, &line.text) => records.push(line),
                Some(line) if line.is_blank() => {}
                Some(line) => break lines.put_back(line),
                None => match lines
                    .coded
                    .take_if(|line| saved::continues(&records, &line.text))
                {
                    Some(line) => records.push(line),
                    None => break,
                },
            }
        }
        for record in &records {
            lines.ledger.uses(record.number);
        }
        let Some(genre) = self.genre else {
            return Err(records[0].error("this is a saved game, but this spec names no `genre`"));
        };
        let saved = saved::read(&records)?;
        let mut code = Code::new(&saved.id);
        let read = |code: &mut Code| -> Decoding<Rows> {
            genre.check_same(Genre::of_game(saved.game).ok_or_else(|| saved.game.into()))?;
            genre.read_id(code)
        };
        let refusal = |reason| format!("cannot read this saved game: {reason}");
        let rows = read(&mut code).map_err(|reason| saved.line.error(refusal(reason)))?;
        let start = saved.line.position_of(saved.line.text.trim_start());
        Ok(self.data(genre, rows, code.notes, start, lines))
    }

    /// Lists the links and game IDs of a line. If it has a sudoku beside them, that is left for the
    /// reader in their place.
    fn start_line(&mut self, line: &Line, lines: &mut Lines) {
        let found = find(self.genre, &line.text);
        let text = without_links(&line.text);
        let has_id = found.iter().any(|found| matches!(found.held, Held::Id(_)));
        if self.takes_cells
            && !has_id
            && let Some(cells) = one_line_puzzle(&text)
        {
            let digits = |text: &str| text.replace(is_blank_mark, "0");
            let differs = |found: &&Found| match &found.held {
                Held::Cells(linked) => digits(linked) != digits(cells),
                held => held.why_unread().is_none(),
            };
            if let Some(found) = found.iter().find(differs) {
                let message = "this link is left out, since its line has a puzzle already";
                warn(lines, line.position_of(found.text), message);
            }
            let number = line.number;
            lines.put_back(Line { number, text });
            return;
        }
        let (mut offset, mut column) = (0, 1);
        for Found { text, held } in found {
            let next = links::offset_in(&line.text, text);
            column += line.text[offset..next].chars().count() as u32;
            offset = next;
            let start = Position {
                line: line.number,
                column,
            };
            if held == Held::Shortened {
                warn(lines, start, "bt fetches nothing, so this link is left out");
            } else {
                self.pending.push_back(Pending {
                    before_code: text.rfind(held.code()),
                    held,
                    start,
                });
            }
        }
    }

    /// The next puzzle of a line that it claims. `None` if that is left in `lines` for the reader.
    /// A line with more is put back among the coded ones.
    pub fn read_line(&mut self, line: Line, lines: &mut Lines) -> Result<Option<Data>, ReadError> {
        self.has_read_code = true;
        if json_objects::starts_own(&line.text) {
            lines.put_back(line);
            return Ok(None);
        } else if saved::is_record(&line.text) {
            return self.read_saved_game(line, lines).map(Some);
        }
        if self.pending.is_empty() {
            self.start_line(&line, lines);
        }
        let Some(next) = self.pending.pop_front() else {
            return Ok(None);
        };
        if !self.pending.is_empty() {
            lines.coded = Some(line);
        }
        match (&next.held, self.genre) {
            (Held::Cells(cells), _) if self.takes_cells => {
                let indent = next.start.column as usize - 1 + next.before_code.unwrap_or(0);
                lines.put_back(Line {
                    number: next.start.line,
                    text: " ".repeat(indent) + cells,
                });
                Ok(None)
            }
            (_, Some(genre)) => self.read_code(genre, &next, lines).map(Some),
            (held, None) => Err(ReadError::new(next.start, refusal_without_genre(held))),
        }
    }

    fn read_code(
        &mut self,
        genre: &Genre,
        pending: &Pending,
        lines: &mut Lines,
    ) -> Result<Data, ReadError> {
        let Pending { held, start, .. } = pending;
        let mut code = Code::new(held.code());
        let reason = match genre.read_held(held, &mut code) {
            Ok(rows) => return Ok(self.data(genre, rows, code.notes, *start, lines)),
            Err(reason) => reason,
        };
        let mut last_read = *start;
        let read = held.code().len() - code.rest.len();
        if let (Some(before), 1..) = (pending.before_code, read) {
            last_read.column += (before + read - 1) as u32;
        }
        let kind = if let Held::Id(_) = held {
            "game ID"
        } else {
            "link"
        };
        let message = format!("cannot read this {kind}: {reason}");
        Err(ReadError::new(last_read, message))
    }

    /// All its cells stand at the `start` of the code.
    fn data(
        &mut self,
        genre: &Genre,
        rows: Rows,
        notes: Notes,
        start: Position,
        lines: &mut Lines,
    ) -> Data {
        for message in &notes.warnings {
            warn(lines, start, message);
        }
        if genre.reader.gives_grid() {
            let cells = rows.iter().flatten().map(|cell| (cell.as_str(), start));
            let mut grid = Grid::new(rows[0].len(), cells);
            grid.defines = notes.defines;
            return Data::Grid(grid);
        }
        self.defines = notes.defines;
        let words = |row: Vec<String>| Words {
            line: start.line,
            cells: row.into_iter().map(|text| Cell::new(text, start)).collect(),
        };
        Data::Lines(rows.into_iter().map(words).collect())
    }
}

fn warn(lines: &mut Lines, position: Position, message: &str) {
    let message = message.into();
    lines.warnings.push(Warning { position, message });
}
