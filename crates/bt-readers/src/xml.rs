//! An XML file as a flat list of its elements, each with its place.

use quick_xml::events::{BytesStart, Event};

use crate::data::too_large;
use crate::decode::{Line, Lines};
use crate::{Cell, Kind, MOST_CELLS, Position, ReadError};

const MOST_BYTES: usize = 256 << 20;

pub(crate) struct Element {
    /// In lower case, as are the names of its attributes.
    pub name: String,
    pub position: Position,
    attributes: Vec<(String, Cell)>,
    /// The text directly inside it.
    pub text: Cell,
    /// How many of the elements after it are inside it.
    inside: usize,
}

impl Element {
    pub fn attribute(&self, name: &str) -> Option<&Cell> {
        self.attributes
            .iter()
            .find(|attribute| attribute.0 == name)
            .map(|attribute| &attribute.1)
    }

    pub fn error(&self, message: impl Into<String>) -> ReadError {
        ReadError::new(self.position, message)
    }
}

/// Each of `elements` that is called `name`, with those inside it.
pub(crate) fn named<'a>(
    elements: &'a [Element],
    name: &'a str,
) -> impl Iterator<Item = (&'a Element, &'a [Element])> {
    let found = elements
        .iter()
        .enumerate()
        .filter(move |(_, element)| element.name == name);
    found.map(|(at, element)| (element, &elements[at + 1..][..element.inside]))
}

/// Whether a line looks like the start of an XML file.
pub(crate) fn starts(line: &Line) -> bool {
    let Some(tag) = line.text.trim_start().strip_prefix('<') else {
        return false;
    };
    let name_length = tag.chars().take_while(char::is_ascii_alphabetic).count();
    tag.starts_with("?xml")
        || tag.starts_with('!')
        || name_length >= 3 && tag[name_length..].starts_with([' ', '>'])
}

/// Turns offsets in a text into positions. They must be asked for in ascending order.
struct Locator<'a> {
    text: &'a str,
    offset: usize,
    position: Position,
}

impl Locator<'_> {
    fn at(&mut self, offset: usize) -> Position {
        let offset = self.text.floor_char_boundary(offset).max(self.offset);
        for character in self.text[self.offset..offset].chars() {
            self.position = match character {
                '\n' => Position {
                    line: self.position.line + 1,
                    column: 1,
                },
                _ => Position {
                    column: self.position.column + 1,
                    ..self.position
                },
            };
        }
        self.offset = offset;
        self.position
    }
}

/// The element that `tag` opens, which lies from `start` to `end` in the text.
fn element(
    tag: &BytesStart,
    start: usize,
    end: usize,
    locator: &mut Locator,
) -> Result<Element, ReadError> {
    let position = locator.at(start);
    let mut attributes = Vec::new();
    for attribute in tag.attributes() {
        let attribute = attribute
            .map_err(|error| ReadError::new(position, format!("this XML is damaged: {error}")))?;
        let value: &str = &attribute.value;
        let offset = locator.text[locator.offset..end]
            .find(value)
            .map_or(start, |at| locator.offset + at);
        attributes.push((
            attribute.key.as_ref().to_lowercase(),
            Cell::new(value, locator.at(offset)),
        ));
    }
    let name = tag.local_name().as_ref().to_lowercase();
    Ok(Element {
        name,
        position,
        attributes,
        text: Cell::new("", locator.at(end)),
        inside: 0,
    })
}

fn parse(text: &str, first_line: u64) -> Result<Vec<Element>, ReadError> {
    let mut reader = quick_xml::Reader::from_str(text);
    // Titles often have a bare `&`, which other programs let pass.
    reader.config_mut().allow_dangling_amp = true;
    let mut locator = Locator {
        text,
        offset: 0,
        position: Position {
            line: first_line,
            column: 1,
        },
    };
    let mut elements = Vec::<Element>::new();
    let mut open = Vec::new();
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().map_err(|error| {
            ReadError::new(locator.at(start), format!("this XML is damaged: {error}"))
        })?;
        let end = reader.buffer_position() as usize;
        let content = match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                if matches!(event, Event::Start(_)) {
                    open.push(elements.len());
                }
                elements.push(element(tag, start, end, &mut locator)?);
                if elements.len() > MOST_CELLS {
                    return Err(too_large(locator.position.line));
                }
                continue;
            }
            Event::End(_) => {
                if let Some(at) = open.pop() {
                    elements[at].inside = elements.len() - at - 1;
                }
                continue;
            }
            Event::Text(_) => text[start..end].to_owned(),
            Event::CData(data) => data.to_string(),
            Event::GeneralRef(reference) => match reference.resolve_char_ref() {
                Ok(Some(character)) => character.to_string(),
                _ => text[start..end].to_owned(),
            },
            Event::Eof => break,
            _ => continue,
        };
        if let Some(&at) = open.last() {
            elements[at].text.text.push_str(&content);
        }
    }
    match open.last().map(|&at| &elements[at]) {
        Some(unclosed) => Err(unclosed.error(format!(
            "the file ends before this `{}` is closed",
            unclosed.name
        ))),
        None => Ok(elements),
    }
}

/// The elements of the rest of the file, in order.
pub(crate) fn read(lines: &mut Lines) -> Result<Vec<Element>, ReadError> {
    let mut text = String::new();
    let mut first_line = None;
    while let Some(line) = lines.next()? {
        first_line.get_or_insert(line.number);
        lines.ledger.leaves_out(line.number, Kind::Markup);
        text.push_str(&line.text);
        text.push('\n');
        if text.len() > MOST_BYTES {
            lines.close();
            return Err(line.error(format!(
                "this XML file is larger than {} MB",
                MOST_BYTES >> 20
            )));
        }
    }
    parse(&text, first_line.unwrap_or(1))
}

/// The elements of a file of which nothing has been read yet, if it is XML.
pub(crate) fn read_if_xml(lines: &mut Lines) -> Result<Option<Vec<Element>>, ReadError> {
    let is_xml = lines.is_at_start() && lines.peek_text()?.is_some_and(starts);
    is_xml.then(|| read(lines)).transpose()
}
