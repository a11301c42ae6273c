//! Painting the marks of a figure.

use hashbrown::HashSet;

use super::scene::{Colour, Form, GREY, Paint, Scene, Text, WHITE, Xy};
use super::{Between, Figure, Mark, Ruling, Shape};
use crate::picture::{Candidates, Emphasis, Highlight, Marks, Point};

/// The side of a cell.
const CELL: f32 = 40.0;
const HALF: f32 = CELL / 2.0;
const MARGIN: f32 = 16.0;
/// How far the line of a cage is from the sides of its cells.
const INSET: f32 = 3.5;
const CAPTION_SIZE: f32 = 18.0;

const BLACK: Colour = Colour([0x11, 0x11, 0x11]);
const RULE: Colour = Colour([0x88, 0x88, 0x88]);
const ANSWER: Colour = Colour([0x1d, 0x5f, 0xb8]);
const ANSWER_SHADE: Colour = Colour([0x86, 0x9c, 0xbd]);
const NOTE: Colour = Colour([0x66, 0x66, 0x77]);
const FOCUS: Colour = Colour([0xff, 0xe3, 0x8a]);

const CHANGED: Colour = Colour([0xb5, 0xe8, 0xc0]);
const REMOVED: Colour = Colour([0xd1, 0x40, 0x3f]);

const SIDES: [Point; 4] = [(-1, 0), (0, 1), (1, 0), (0, -1)];

#[derive(Clone, Copy)]
enum Layer {
    Focus,
    Ground,
    Rules,
    Lines,
    Shapes,
    Backing,
    Texts,
}

fn plus(a: Point, b: Point) -> Point {
    (a.0 + b.0, a.1 + b.1)
}

/// The vector of length 1 from one place towards another, or else zero.
fn direction(from: Xy, to: Xy) -> Xy {
    let (x, y) = (to.0 - from.0, to.1 - from.1);
    let length = (x * x + y * y).sqrt().max(f32::MIN_POSITIVE);
    (x / length, y / length)
}

impl Mark {
    /// The cells that must be in the picture.
    fn reach(&self) -> Vec<Point> {
        match self {
            Self::Cell(at, _) | Self::Shade(at) | Self::Split(at, _) | Self::Corner(at, _) => {
                vec![*at]
            }
            Self::Shape(cells, shape) if shape.is_in_first() => vec![cells[0]],
            Self::Text(cells, _) | Self::Shape(cells, _) | Self::Lines(cells, _) => cells.to_vec(),
            Self::Cage(cells) | Self::Band(cells) | Self::Arrow(cells) => cells.clone(),
            Self::Caption(at, text) => {
                let cells = Text::width_of(text) * CAPTION_SIZE / CELL;
                vec![*at, plus(*at, (0, cells as i64))]
            }
            Self::Border(_) | Self::Fence(_) => Vec::new(),
        }
    }
}

struct Painter<'a> {
    forms: Vec<(u8, Form)>,
    /// The top left cell.
    origin: Point,
    cells: HashSet<Point>,
    /// Where a text must be white.
    dark: HashSet<Point>,
    /// Where a text must leave room for something else.
    crowded: HashSet<Point>,
    /// Whether the mark in hand belongs to the puzzle.
    is_given: bool,
    marks: &'a Marks,
}

impl Figure {
    pub(crate) fn scene(&self, marks: &Marks) -> Scene {
        let all = || self.given.iter().chain(&self.answer);
        let mut reach: Vec<_> = all().flat_map(Mark::reach).collect();
        if reach.is_empty() {
            reach.push((1, 1));
        }
        let (mut low, mut high) = (reach[0], reach[0]);
        for (row, column) in reach {
            low = (low.0.min(row), low.1.min(column));
            high = (high.0.max(row), high.1.max(column));
        }
        let mut painter = Painter {
            forms: Vec::new(),
            origin: low,
            cells: HashSet::new(),
            dark: HashSet::new(),
            crowded: HashSet::new(),
            is_given: true,
            marks,
        };
        painter.survey(&self.given);
        for mark in &self.given {
            painter.mark(mark);
        }
        painter.is_given = false;
        for mark in &self.answer {
            painter.mark(mark);
        }
        let has_dots = all().any(|mark| matches!(mark, Mark::Cell(_, Ruling::Dots)));
        painter.highlight(&marks.focus, FOCUS, has_dots);
        painter.highlight(&marks.changed, CHANGED, has_dots);
        painter.candidates(all());
        painter.forms.sort_by_key(|form| form.0);
        let size = ((high.0 - low.0 + 1) as usize, (high.1 - low.1 + 1) as usize);
        Scene {
            width: size.1 as f32 * CELL + 2.0 * MARGIN,
            height: size.0 as f32 * CELL + 2.0 * MARGIN,
            size,
            origin: low,
            forms: painter.forms,
        }
    }
}

impl Painter<'_> {
    fn survey(&mut self, given: &[Mark]) {
        for mark in given {
            match *mark {
                Mark::Cell(at, _) => self.cells.insert(at),
                Mark::Shade(at) => self.dark.insert(at),
                Mark::Shape([at, _], shape) if shape.is_dark() => self.dark.insert(at),
                Mark::Corner(at, _) | Mark::Shape([at, _], Shape::Pointer) => {
                    self.crowded.insert(at)
                }
                _ => false,
            };
        }
    }

    fn centre(&self, (row, column): Point) -> Xy {
        (
            MARGIN + HALF + (column - self.origin.1) as f32 * CELL,
            MARGIN + HALF + (row - self.origin.0) as f32 * CELL,
        )
    }

    fn middle(&self, cells: Between) -> Xy {
        let [a, b] = cells.map(|cell| self.centre(cell));
        ((a.0 + b.0) / 2.0, (a.1 + b.1) / 2.0)
    }

    fn top_left(&self, cell: Point) -> Xy {
        let (x, y) = self.centre(cell);
        (x - HALF, y - HALF)
    }

    fn ink(&self) -> Colour {
        if self.is_given { BLACK } else { ANSWER }
    }

    fn add(&mut self, layer: Layer, form: Form) {
        self.forms.push((layer as u8, form));
    }

    fn path(&mut self, layer: Layer, points: impl Into<Vec<Xy>>, paint: Paint) {
        self.add(layer, Form::Path(points.into(), paint));
    }

    fn rectangle(&mut self, layer: Layer, (x, y): Xy, (wide, tall): Xy, colour: Colour) {
        let corners = [(x, y), (x + wide, y), (x + wide, y + tall), (x, y + tall)];
        self.path(layer, corners, Paint::filled(colour));
    }

    fn fill(&mut self, layer: Layer, cell: Point, colour: Colour) {
        self.rectangle(layer, self.top_left(cell), (CELL, CELL), colour);
    }

    /// The line on the side that two cells share.
    fn side(&mut self, layer: Layer, cells: Between, paint: Paint) {
        let (x, y) = self.middle(cells);
        let (across, down) = if cells[0].0 == cells[1].0 {
            (0.0, HALF)
        } else {
            (HALF, 0.0)
        };
        self.path(
            layer,
            [(x - across, y - down), (x + across, y + down)],
            paint,
        );
    }

    fn text(&self, text: &str, (x, y): Xy, size: f32) -> Text {
        Text {
            text: text.into(),
            at: (x, y + 0.35 * size),
            is_centred: true,
            size,
            colour: self.ink(),
            is_given: self.is_given,
        }
    }

    fn mark(&mut self, mark: &Mark) {
        let ink = self.ink();
        match mark {
            Mark::Cell(at, ruling) => self.cell(*at, *ruling),
            Mark::Shade(at) => {
                let colour = if self.is_given { BLACK } else { ANSWER_SHADE };
                self.fill(Layer::Ground, *at, colour);
            }
            Mark::Split(at, texts) => self.split(*at, texts),
            Mark::Border(cells) => self.side(Layer::Lines, *cells, Paint::line(ink, 3.0)),
            Mark::Cage(cells) => self.cage(cells),
            Mark::Text(cells, text) => self.label(*cells, text),
            Mark::Corner(at, text) => self.corner(*at, text),
            Mark::Shape(cells, shape) => self.shape(*cells, *shape),
            Mark::Lines(ends, count) => {
                let [from, to] = ends.map(|end| self.centre(end));
                let ahead = direction(from, to);
                for at in 0..*count {
                    let shift = 8.0 * f32::from(at) - 4.0 * f32::from(count - 1);
                    let ends = [from, to].map(|(x, y)| (x - ahead.1 * shift, y + ahead.0 * shift));
                    self.path(Layer::Lines, ends, Paint::line(ink, 3.5));
                }
            }
            Mark::Fence(ends) => {
                let ends = ends.map(|end| self.top_left(end));
                self.path(Layer::Lines, ends, Paint::line(ink, 3.5));
            }
            Mark::Band(cells) => {
                let points: Vec<_> = cells.iter().map(|&cell| self.centre(cell)).collect();
                self.path(Layer::Ground, points, Paint::line(GREY, 11.0));
            }
            Mark::Arrow(cells) => self.arrow(cells),
            Mark::Caption(at, text) => {
                let (x, y) = self.centre(*at);
                let mut text = self.text(text, (x - HALF, y), CAPTION_SIZE);
                text.is_centred = false;
                self.add(Layer::Texts, Form::Text(text));
            }
        }
    }

    fn cell(&mut self, at: Point, ruling: Ruling) {
        if ruling == Ruling::Dots {
            for step in [(0, 0), (0, 1), (1, 0), (1, 1)] {
                // Of the cells round a corner, the last one draws its dot.
                let corner = plus(at, step);
                let round = [(0, 0), (0, -1), (-1, 0), (-1, -1)].map(|back| plus(corner, back));
                if round.into_iter().find(|cell| self.cells.contains(cell)) == Some(at) {
                    let dot = Form::Circle(self.top_left(corner), 2.6, Paint::filled(BLACK));
                    self.add(Layer::Shapes, dot);
                }
            }
            return;
        }
        let thin = Paint::line(RULE, 1.0);
        let thin = if ruling == Ruling::Dashed {
            thin.dashed()
        } else {
            thin
        };
        for step in SIDES {
            let beside = plus(at, step);
            if !self.cells.contains(&beside) {
                self.side(Layer::Lines, [at, beside], Paint::line(BLACK, 3.0));
            } else if at < beside {
                self.side(Layer::Rules, [at, beside], thin);
            }
        }
    }

    fn split(&mut self, at: Point, texts: &[impl AsRef<str>; 2]) {
        let (x, y) = self.centre(at);
        self.fill(Layer::Ground, at, GREY);
        let diagonal = [(x - HALF, y - HALF), (x + HALF, y + HALF)];
        self.path(Layer::Rules, diagonal, Paint::line(BLACK, 1.0));
        for (text, shift) in texts.iter().zip([-9.5, 9.5]) {
            if !text.as_ref().is_empty() {
                let text = self.text(text.as_ref(), (x + shift, y - shift), 14.0);
                self.add(Layer::Texts, Form::Text(text));
            }
        }
    }

    fn cage(&mut self, cells: &[Point]) {
        let inside: HashSet<_> = cells.iter().copied().collect();
        for &cell in cells {
            let (x, y) = self.centre(cell);
            for out in SIDES {
                if inside.contains(&plus(cell, out)) {
                    continue;
                }
                // At each end, the outline turns inward, turns outward or goes straight on.
                let ends = [(out.1, out.0), (-out.1, -out.0)].map(|along| {
                    let next = plus(cell, along);
                    let length = match (inside.contains(&next), inside.contains(&plus(next, out))) {
                        (false, _) => HALF - INSET,
                        (true, true) => HALF + INSET,
                        (true, false) => HALF,
                    };
                    (
                        x + out.1 as f32 * (HALF - INSET) + along.1 as f32 * length,
                        y + out.0 as f32 * (HALF - INSET) + along.0 as f32 * length,
                    )
                });
                self.path(Layer::Lines, ends, Paint::line(self.ink(), 1.0).dashed());
            }
        }
    }

    /// The lines of `text` are made as small as they must be to fit in a cell.
    fn label(&mut self, cells: Between, text: &str) {
        let (x, mut y) = self.middle(cells);
        let is_crowded = self.crowded.contains(&cells[0]);
        let count = text.lines().count() as f32;
        let widest = text.lines().map(Text::width_of).fold(0.1, f32::max);
        let usual: f32 = if is_crowded { 20.0 } else { 22.0 };
        let size = usual.min(31.0 / widest).min(31.0 / count);
        y += if is_crowded { 3.5 } else { 0.0 } - size * (count - 1.0) / 2.0;
        for line in text.lines() {
            let mut text = self.text(line, (x, y), size);
            if self.dark.contains(&cells[0]) {
                text.colour = WHITE;
            }
            self.add(Layer::Texts, Form::Text(text));
            y += size;
        }
    }

    fn corner(&mut self, at: Point, text: &str) {
        let (x, y) = self.top_left(at);
        let size = (33.0 / Text::width_of(text)).min(11.0);
        let backing = (Text::width_of(text) * size + 2.5, size);
        self.rectangle(Layer::Backing, (x + 2.0, y + 2.0), backing, WHITE);
        let mut text = self.text(text, (x + 3.0, y + 2.0 + size / 2.0), size);
        text.is_centred = false;
        self.add(Layer::Texts, Form::Text(text));
    }

    fn shape(&mut self, cells: Between, shape: Shape) {
        let [first, second] = cells.map(|cell| self.centre(cell));
        let at = if shape.is_in_first() {
            first
        } else {
            self.middle(cells)
        };
        let layer = if shape == Shape::Bulb {
            Layer::Ground
        } else {
            Layer::Shapes
        };
        let scale = if self.is_given { 1.0 } else { 0.78 };
        for form in shape.forms(at, direction(first, second), scale, self.ink()) {
            self.add(layer, form);
        }
    }

    fn arrow(&mut self, cells: &[Point]) {
        let points: Vec<_> = cells.iter().map(|&cell| self.centre(cell)).collect();
        let paint = Paint::line(RULE, 2.0);
        if let [.., before, (x, y)] = points[..] {
            let (u, v) = direction((x, y), before);
            let barb = |side: f32| (x + 8.0 * u - side * v, y + 8.0 * v + side * u);
            self.path(Layer::Lines, [barb(6.0), (x, y), barb(-6.0)], paint);
        }
        self.path(Layer::Lines, points, paint);
    }

    fn highlight(&mut self, own: &Highlight, colour: Colour, are_edges_fences: bool) {
        for &cell in &own.cells {
            if !self.cells.contains(&cell) {
                continue;
            }
            // A frame shows round a cell that is shaded.
            let (x, y) = self.top_left(cell);
            let (near, far) = (3.0, CELL - 3.0);
            let frame = [
                (near, near),
                (far, near),
                (far, far),
                (near, far),
                (near, near),
            ];
            self.fill(Layer::Focus, cell, colour);
            self.path(
                Layer::Rules,
                frame.map(|(u, v)| (x + u, y + v)),
                Paint::line(colour, 4.0),
            );
        }
        for ends in &own.edges {
            let place = if are_edges_fences {
                Self::top_left
            } else {
                Self::centre
            };
            let ends = ends.map(|end| place(self, end));
            self.path(Layer::Focus, ends, Paint::line(colour, 14.0));
        }
    }

    /// Writes the values that are left to each cell that has no text yet.
    fn candidates<'m>(&mut self, marks: impl Iterator<Item = &'m Mark>) {
        let mut open: std::collections::BTreeMap<_, _> = self.marks.candidates.iter().collect();
        for mark in marks {
            if let Mark::Text([at, _], _) = mark {
                open.remove(at);
            }
        }
        for (&cell, candidates) in open {
            if candidates.domain_size > Candidates::MOST || !self.cells.contains(&cell) {
                continue;
            }
            let side = (candidates.domain_size - 1).isqrt() + 1;
            let step = (CELL - 6.0) / side as f32;
            let (x, y) = self.top_left(cell);
            for (at, value, emphasis) in &candidates.values {
                let offset = |place: usize| 3.0 + (place as f32 + 0.5) * step;
                let (x, y) = (x + offset(at % side), y + offset(at / side));
                let mut text = self.text(value, (x, y), 10.0);
                text.colour = if *emphasis == Emphasis::None {
                    NOTE
                } else {
                    BLACK
                };
                if *emphasis == Emphasis::Pattern {
                    self.add(
                        Layer::Shapes,
                        Form::Circle((x, y), 5.6, Paint::line(BLACK, 0.8).on(WHITE)),
                    );
                } else if *emphasis == Emphasis::Removed {
                    text.colour = REMOVED;
                    self.path(
                        Layer::Shapes,
                        [(x - 5.0, y + 4.0), (x + 5.0, y - 4.0)],
                        Paint::line(REMOVED, 1.2),
                    );
                }
                self.add(Layer::Texts, Form::Text(text));
            }
        }
    }
}
