//! Taking the next puzzle from a file, however it is written: in its reader's own format, as lists,
//! or in the code of another program.

use std::collections::VecDeque;
use std::io::Read;

use crate::decode::{Line, Lines};
use crate::genres::CodedLines;
use crate::lists::{self, Node, Parts, key_of};
use crate::{Cell, Data, Example, Genre, Grid, ReadError, Reader, Splitter};

/// The keys under which an object has a list of puzzles.
const COLLECTIONS: [&str; 6] = [
    "puzzles",
    "levels",
    "instances",
    "problems",
    "games",
    "boards",
];

pub(crate) struct Source<'a> {
    pub lines: Lines<'a>,
    splitter: Box<dyn Splitter>,
    codes: Option<CodedLines>,
    /// Whether the splitter has no puzzle in hand.
    is_between_puzzles: bool,
    /// The parameters that a line such as `name = value` may set for the grid after it.
    params: Vec<String>,
    /// The puzzles of a list that has been read whole.
    listed: VecDeque<Node>,
    /// The line of the last puzzle that was a link or a game ID.
    last_link: u64,
}

/// The name and the value, if `text` sets one of `params`.
fn definition<'t>(text: &'t str, params: &[String]) -> Option<(&'t str, &'t str)> {
    if params.is_empty() {
        return None;
    }
    let (name, value) = text.split_once('=')?;
    let is_known = params.iter().any(|param| param == name.trim());
    is_known.then(|| (name.trim(), value.trim()))
}

impl<'a> Source<'a> {
    pub fn new(reader: Reader, example: Example, input: impl Read + Send + 'a) -> Self {
        Self {
            lines: Lines::new(reader, input),
            splitter: reader.splitter(example),
            codes: None,
            is_between_puzzles: true,
            params: Vec::new(),
            listed: VecDeque::new(),
            last_link: 0,
        }
    }

    pub fn take_codes(&mut self, genre: Option<&'static Genre>, params: Vec<String>) {
        self.codes = CodedLines::new(self.lines.reader, genre);
        let has_codes = self.codes.is_some();
        self.params.clone_from(&params);
        if has_codes || !params.is_empty() {
            self.lines.is_coded = Some(Box::new(move |text| {
                has_codes && CodedLines::claims(genre, text) || definition(text, &params).is_some()
            }));
        }
    }

    /// Whether the last puzzle on this line was a link or a game ID.
    pub fn is_link(&self, line: u64) -> bool {
        self.last_link == line
    }

    /// The other parameters that came with the last puzzle, unless it is a grid.
    pub fn take_defines(&mut self) -> Vec<(String, String)> {
        let defines = self.codes.as_mut().map(|codes| &mut codes.defines);
        defines.map(std::mem::take).unwrap_or_default()
    }

    /// The puzzles that `node` holds.
    fn puzzles_in(&mut self, node: Node) -> Result<Vec<Node>, ReadError> {
        let is_puzzles = |(key, value): &(Cell, Node)| {
            COLLECTIONS.contains(&key_of(&key.text).as_str())
                && (value.is_collection() || self.splitter.holds_several(value))
        };
        let is_wrapper =
            matches!(&node, Node::Object(_, members) if members.iter().any(is_puzzles));
        if is_wrapper && let Parts::Bare(inner) = lists::parts(&node, [], &mut self.lines)? {
            return Ok(inner.items()?.to_vec());
        }
        let holds_several = node.is_collection() || self.splitter.holds_several(&node);
        Ok(match node {
            Node::List(_, items) if holds_several => items,
            node => vec![node],
        })
    }

    /// The next puzzle that is in no code.
    fn split(&mut self) -> Result<Option<Data>, ReadError> {
        if self.listed.is_empty()
            && self.splitter.awaits_lists(&mut self.lines)
            && let Some(node) = lists::next(&mut self.lines, |line| self.splitter.owns(line))?
        {
            self.listed = self.puzzles_in(node)?.into();
        }
        match self.listed.pop_front() {
            Some(node) => self.splitter.of_lists(&node, &mut self.lines).map(Some),
            None => self.splitter.next(&mut self.lines),
        }
    }

    /// `line`, which sets a parameter, with the lines under it until its brackets close.
    fn whole_setting(&mut self, mut line: Line) -> Result<Line, ReadError> {
        let opened =
            |text: &str| text.matches('[').count() as isize - text.matches(']').count() as isize;
        let mut depth = opened(&line.text);
        self.lines.ledger.uses(line.number);
        while depth > 0
            && let Some(more) = self.lines.next()?
        {
            let goes_on = line.text.trim_end().ends_with([',', '['])
                || more.text.trim_start().starts_with(']');
            if !goes_on || more.is_blank() {
                self.lines.put_back(more);
                break;
            }
            depth += opened(&more.text);
            self.lines.ledger.uses(more.number);
            line.text.push('\n');
            line.text.push_str(&more.text);
        }
        Ok(line)
    }

    /// The next puzzle, and the lines before it that set parameters.
    fn read(&mut self, settings: &mut Vec<Line>) -> Result<Option<Data>, ReadError> {
        loop {
            if self.is_between_puzzles
                && let Some(codes) = &mut self.codes
                && let Some(data) = codes.read_between(&mut self.lines)?
            {
                return Ok(Some(data));
            }
            self.is_between_puzzles = false;
            if let Some(data) = self.split()? {
                return Ok(Some(data));
            }
            self.is_between_puzzles = true;
            match (self.lines.coded.take(), &mut self.codes) {
                (Some(line), _) if definition(&line.text, &self.params).is_some() => {
                    settings.push(self.whole_setting(line)?);
                }
                (Some(line), Some(codes)) => {
                    self.last_link = line.number;
                    if let Some(data) = codes.read_line(line, &mut self.lines)? {
                        return Ok(Some(data));
                    }
                }
                _ => return Ok(None),
            }
        }
    }

    /// See [`Splitter::next_of_run`].
    pub fn next_of_run(&mut self) -> Option<Grid> {
        self.splitter.next_of_run(&mut self.lines)
    }

    /// The next puzzle, with the parameters that are set for it.
    pub fn next(&mut self) -> Result<Option<Data>, ReadError> {
        let mut settings = Vec::new();
        let mut data = self.read(&mut settings)?;
        for line in &settings {
            let (Some(Data::Grid(grid)), Some((name, value))) =
                (&mut data, definition(&line.text, &self.params))
            else {
                return Err(
                    line.error("this sets a parameter for the grid after it, but there is none")
                );
            };
            if grid.defines.iter().any(|known| known.0 == name) {
                return Err(line.error(format!("`{name}` is set twice for one grid")));
            }
            grid.defines.push((name.into(), value.into()));
        }
        Ok(data)
    }
}
