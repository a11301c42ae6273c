//! Pictures as SVG.

use crate::figure::{Colour, Form, Paint, Scene};
use std::fmt;

use unicode_width::UnicodeWidthStr;

use crate::picture::{Candidates, Cells, Edge, Emphasis, Marks, Picture, Place, Point};

// Sizes in pixels.
const CELL: usize = 40;
const MARGIN: usize = 16;
const TEXT_LINE: usize = 26;

pub(crate) const STYLE: &str = "\
.bt text{font:22px sans-serif;text-anchor:middle;fill:#1d5fb8}\
.bt .clue{font-weight:bold;fill:#111}\
.bt .note{font-size:10px;fill:#667}\
.bt .plain{font:16px monospace;text-anchor:start;fill:#111;white-space:pre}\
.bt .cell{fill:#fff;stroke:#aab}\
.bt .shaded{fill:#2b2f3a}\
.bt .disc{fill:#1d5fb8}\
.bt .dot{fill:#889}\
.bt .box{fill:none;stroke:#111;stroke-width:2.5}\
.bt .edge{stroke:#1d5fb8;stroke-width:4;stroke-linecap:round}\
.bt .node{fill:#fff;stroke:#111;stroke-width:1.5}\
.bt .focus{fill:#ffe38a;stroke:#ffe38a;stroke-linecap:round}";

/// Text that stays text in XML and HTML.
pub(crate) fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' | '<' | '>' | '"' | '\'' => safe += &format!("&#{};", u32::from(character)),
            '\u{fffe}' | '\u{ffff}' => safe.push('\u{fffd}'),
            _ => safe.push(if character.is_control() {
                ' '
            } else {
                character
            }),
        }
    }
    safe
}

/// Most elements are the cells of a grid, which are compared far more often than they are written.
#[derive(PartialEq, Eq, Hash)]
pub(crate) enum Element {
    Rectangle {
        class: &'static str,
        corner: (usize, usize),
        size: (usize, usize),
    },
    Markup(String),
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rectangle {
                class,
                corner: (x, y),
                size: (width, height),
            } => {
                write!(
                    f,
                    r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" class="{class}"/>"#
                )
            }
            Self::Markup(markup) => f.write_str(markup),
        }
    }
}

impl fmt::Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}

impl fmt::Display for Paint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.fill {
            Some(colour) => write!(f, r#"fill="{colour}""#)?,
            None => f.write_str(r#"fill="none""#)?,
        }
        if let Some((colour, width)) = self.stroke {
            write!(f, r#" stroke="{colour}" stroke-width="{width}""#)?;
            if self.is_dashed {
                write!(f, r#" stroke-dasharray="{}""#, Paint::DASH)?;
            } else {
                f.write_str(r#" class="round""#)?;
            }
        }
        Ok(())
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let short = |number: f32| (number * 10.0).round() / 10.0;
        match self {
            Self::Path(points, paint) => {
                f.write_str(r#"<path d=""#)?;
                for (at, &(x, y)) in points.iter().enumerate() {
                    let verb = if at == 0 { 'M' } else { 'L' };
                    write!(f, "{verb}{} {}", short(x), short(y))?;
                }
                let end = if paint.fill.is_some() { "Z" } else { "" };
                write!(f, r#"{end}" {paint}/>"#)
            }
            Self::Circle((x, y), radius, paint) => {
                let [x, y, radius] = [*x, *y, *radius].map(short);
                write!(f, r#"<circle cx="{x}" cy="{y}" r="{radius}" {paint}/>"#)
            }
            Self::Text(text) => {
                let [x, y, size] = [text.at.0, text.at.1, text.size].map(short);
                let class = if text.is_given { "clue" } else { "answer" };
                let anchor = if text.is_centred {
                    ""
                } else {
                    ";text-anchor:start"
                };
                write!(
                    f,
                    r#"<text x="{x}" y="{y}" class="{class}" style="font-size:{size}px;fill:{}{anchor}">{}</text>"#,
                    text.colour,
                    escaped(&text.text)
                )
            }
        }
    }
}

/// What a scene needs besides [`STYLE`].
const SCENE_STYLE: &str = "<style>.bt .round{stroke-linecap:round;stroke-linejoin:round}\
.bt .answer{font-style:italic}.bt .clue,.bt .answer{font-family:Helvetica,Arial,sans-serif}</style>";

impl From<Scene> for Drawing {
    fn from(scene: Scene) -> Self {
        let mut drawing = Self {
            width: scene.width as usize,
            height: scene.height as usize,
            elements: Vec::new(),
            frame: Some(Frame {
                origin: scene.origin,
                size: scene.size,
                corner: (MARGIN, MARGIN),
                cell: (CELL, CELL),
            }),
        };
        drawing.markup(0, SCENE_STYLE.into());
        for (layer, form) in scene.forms {
            drawing.markup(layer, form.to_string());
        }
        drawing
    }
}

/// Elements, each on a layer; the lowest is drawn first.
#[derive(Default)]
pub(crate) struct Drawing {
    pub width: usize,
    pub height: usize,
    pub elements: Vec<(u8, Element)>,
    /// That of the first picture that has cells.
    pub frame: Option<Frame>,
}

/// Where the cells are in a picture, in its pixels.
#[derive(Clone, Copy, serde::Serialize)]
pub struct Frame {
    /// The key of the top left cell.
    pub origin: Point,
    /// The top left of that cell, right and down.
    pub corner: (usize, usize),
    /// The width and height of a cell.
    pub cell: (usize, usize),
    /// The number of rows and of columns.
    pub size: (usize, usize),
}

impl Frame {
    pub fn has(&self, (row, column): Point) -> bool {
        let is_within =
            |at: i64, first: i64, count: usize| at >= first && at.abs_diff(first) < count as u64;
        is_within(row, self.origin.0, self.size.0) && is_within(column, self.origin.1, self.size.1)
    }
}

impl Drawing {
    pub fn of(pictures: &[Picture], marks: &Marks) -> Self {
        let mut drawing = Self {
            height: MARGIN,
            ..Self::default()
        };
        for picture in pictures {
            let (width, height) = match picture {
                Picture::Text(text) => drawing.text(text),
                Picture::Grid(cells, boxes) => drawing.grid(cells, *boxes, marks),
                Picture::Drawing {
                    nodes,
                    edges,
                    between,
                } => drawing.graph(nodes, edges, between.as_ref(), marks),
            };
            drawing.width = drawing.width.max(width + 2 * MARGIN);
            drawing.height = drawing.height + height + MARGIN;
        }
        drawing
    }

    fn label(&mut self, (x, y): (usize, usize), text: &str, is_clue: bool) {
        let class = if is_clue { r#" class="clue""# } else { "" };
        self.markup(
            5,
            format!(
                r#"<text x="{x}" y="{}"{class}>{}</text>"#,
                y + 8,
                escaped(text)
            ),
        );
    }

    fn markup(&mut self, layer: u8, markup: String) {
        self.elements.push((layer, Element::Markup(markup)));
    }

    fn rectangle(
        &mut self,
        layer: u8,
        class: &'static str,
        corner: (usize, usize),
        size: (usize, usize),
    ) {
        self.elements.push((
            layer,
            Element::Rectangle {
                class,
                corner,
                size,
            },
        ));
    }

    fn circle(&mut self, layer: u8, class: &str, (x, y): (usize, usize), radius: usize) {
        self.markup(
            layer,
            format!(r#"<circle cx="{x}" cy="{y}" r="{radius}" class="{class}"/>"#),
        );
    }

    fn text(&mut self, text: &str) -> (usize, usize) {
        for (at, line) in text.lines().enumerate() {
            self.markup(
                5,
                format!(
                    r#"<text x="{MARGIN}" y="{}" class="plain">{}</text>"#,
                    self.height + at * TEXT_LINE + 18,
                    escaped(line)
                ),
            );
        }
        (
            10 * text.lines().map(str::width).max().unwrap_or(0),
            TEXT_LINE * text.lines().count(),
        )
    }

    /// `#` is a shaded cell, `o` a disc and `.` an empty cell, unless the grid is one of letters.
    fn grid(
        &mut self,
        cells: &Cells,
        boxes: Option<(usize, usize)>,
        marks: &Marks,
    ) -> (usize, usize) {
        let texts = || cells.texts.iter().flatten();
        let wide = CELL.max(13 * texts().map(|text| text.width()).max().unwrap_or(0) + 10);
        let has_letters = texts().any(|text| text != "o" && text.starts_with(char::is_lowercase));
        let top = self.height;
        self.frame.get_or_insert(Frame {
            origin: cells.origin,
            size: (cells.height, cells.width),
            corner: (MARGIN, top),
            cell: (wide, CELL),
        });
        let corner = |(row, column): Place| (MARGIN + column * wide, top + row * CELL);
        for (place, text) in cells.entries() {
            let (x, y) = corner(place);
            let key = cells.key(place);
            self.rectangle(0, "cell", (x, y), (wide, CELL));
            if marks.focus.cells.contains(&key) || marks.changed.cells.contains(&key) {
                self.rectangle(1, "focus", (x + 1, y + 1), (wide - 2, CELL - 2));
            }
            match (text, marks.candidates.get(&key)) {
                (
                    "",
                    Some(Candidates {
                        values,
                        domain_size: size @ ..=Candidates::MOST,
                    }),
                ) => {
                    let side = (size - 1).isqrt() + 1;
                    for (at, value, emphasis) in values {
                        let style = match emphasis {
                            Emphasis::None => "",
                            Emphasis::Pattern => r#" style="fill:#111;font-weight:bold""#,
                            Emphasis::Removed => {
                                r#" style="fill:#d1403f;text-decoration:line-through""#
                            }
                        };
                        let x = x + (2 * (at % side) + 1) * wide / (2 * side);
                        let y = y + (2 * (at / side) + 1) * CELL / (2 * side) + 4;
                        self.markup(
                            5,
                            format!(
                                r#"<text x="{x}" y="{y}" class="note"{style}>{}</text>"#,
                                escaped(value)
                            ),
                        );
                    }
                }
                ("" | "." | " ", _) => {}
                ("#", _) => self.rectangle(2, "shaded", (x + 2, y + 2), (wide - 4, CELL - 4)),
                ("o", _) if !has_letters => {
                    self.circle(2, "disc", (x + wide / 2, y + CELL / 2), 13)
                }
                _ => self.label(
                    (x + wide / 2, y + CELL / 2),
                    text,
                    marks.clues.contains(&key),
                ),
            }
        }
        if let Some((tall, across)) = boxes {
            for (row, column) in (0..cells.height).step_by(tall).flat_map(|row| {
                (0..cells.width)
                    .step_by(across)
                    .map(move |column| (row, column))
            }) {
                self.rectangle(
                    3,
                    "box",
                    corner((row, column)),
                    (
                        across.min(cells.width - column) * wide,
                        tall.min(cells.height - row) * CELL,
                    ),
                );
            }
        }
        (cells.width * wide, cells.height * CELL)
    }

    fn graph(
        &mut self,
        nodes: &Cells,
        edges: &[Edge],
        between: Option<&Cells>,
        marks: &Marks,
    ) -> (usize, usize) {
        let inset = if between.is_some() { 0 } else { CELL / 2 };
        let top = self.height;
        self.frame.get_or_insert(Frame {
            origin: nodes.origin,
            size: (nodes.height, nodes.width),
            corner: (MARGIN, top),
            cell: (CELL, CELL),
        });
        let centre =
            |(row, column): Place| (MARGIN + inset + column * CELL, top + inset + row * CELL);
        let line = |[from, to]: [Place; 2], shift: i64, rest: &str| {
            let (right, down) = if from.0 == to.0 {
                (0, shift)
            } else {
                (shift, 0)
            };
            let [(x1, y1), (x2, y2)] = [from, to]
                .map(centre)
                .map(|(x, y)| (x as i64 + right, y as i64 + down));
            format!(r#"<line x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}" {rest}/>"#)
        };
        for edge in edges {
            let count = edge.lines.min(4);
            for at in 0..count {
                self.markup(
                    3,
                    line(edge.ends, 8 * at - 4 * (count - 1), r#"class="edge""#),
                );
            }
        }
        let place = |point: Point| {
            nodes
                .entries()
                .map(|entry| entry.0)
                .find(|&place| nodes.key(place) == point)
        };
        let focused = (marks.focus.edges.iter().chain(&marks.changed.edges))
            .filter_map(|&[from, to]| Some([place(from)?, place(to)?]));
        for ends in focused {
            self.markup(1, line(ends, 0, r#"class="focus" stroke-width="14""#));
        }
        for (place, text) in nodes.entries() {
            match text {
                "" => self.circle(2, "dot", centre(place), 2),
                "●" => self.circle(4, "shaded", centre(place), 14),
                _ => self.circle(4, "node", centre(place), 14),
            }
            if !["", "●", "○"].contains(&text) {
                self.label(centre(place), text, true);
            }
        }
        for (place, text) in between
            .into_iter()
            .flat_map(Cells::entries)
            .filter(|entry| !entry.1.is_empty())
        {
            self.label(
                (centre(place).0 + CELL / 2, centre(place).1 + CELL / 2),
                text,
                true,
            );
        }
        (
            nodes.width.saturating_sub(1) * CELL + 2 * inset,
            nodes.height.saturating_sub(1) * CELL + 2 * inset,
        )
    }
}

/// Drawings in rows, in about the proportions of a page.
pub(crate) fn sheet(drawings: &[Drawing]) -> String {
    let (wide, tall) = drawings.iter().fold((1, 1), |size, drawing| {
        (drawing.width.max(size.0), drawing.height.max(size.1))
    });
    let columns = ((drawings.len() * tall) as f64 / wide as f64 / 1.414)
        .sqrt()
        .round()
        .clamp(1.0, drawings.len().max(1) as f64) as usize;
    let width = columns * wide;
    let height = drawings.len().div_ceil(columns).max(1) * tall;
    let mut svg = format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" class="bt" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
    );
    svg += &format!(
        "\n<style>{STYLE}</style>\n<rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n"
    );
    for (at, drawing) in drawings.iter().enumerate() {
        let mut elements: Vec<_> = drawing.elements.iter().collect();
        elements.sort_by_key(|element| element.0);
        svg += &format!(
            "<g transform=\"translate({} {})\">\n",
            at % columns * wide,
            at / columns * tall
        );
        svg.extend(elements.iter().map(|element| format!("{}\n", element.1)));
        svg += "</g>\n";
    }
    svg + "</svg>\n"
}
