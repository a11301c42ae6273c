//! Lines, circles and texts on a plane, which SVG and PDF both write as they are.

use crate::picture::Point;

/// Right and down, in pixels.
pub(crate) type Xy = (f32, f32);

/// Red, green and blue.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Colour(pub [u8; 3]);

pub(super) const WHITE: Colour = Colour([0xff, 0xff, 0xff]);
pub(super) const GREY: Colour = Colour([0xcc, 0xcc, 0xcc]);

#[derive(Clone, Copy, Default)]
pub(crate) struct Paint {
    pub fill: Option<Colour>,
    /// With its width.
    pub stroke: Option<(Colour, f32)>,
    pub is_dashed: bool,
}

impl Paint {
    pub const DASH: f32 = 3.0;

    pub fn filled(colour: Colour) -> Self {
        Self {
            fill: Some(colour),
            ..Self::default()
        }
    }

    pub fn line(colour: Colour, width: f32) -> Self {
        Self {
            stroke: Some((colour, width)),
            ..Self::default()
        }
    }

    pub fn dashed(self) -> Self {
        Self {
            is_dashed: true,
            ..self
        }
    }

    pub fn on(self, fill: Colour) -> Self {
        Self {
            fill: Some(fill),
            ..self
        }
    }
}

#[derive(Clone)]
pub(crate) struct Text {
    pub text: String,
    /// A point on its baseline.
    pub at: Xy,
    /// Whether that point is in its middle, or else at its start.
    pub is_centred: bool,
    pub size: f32,
    pub colour: Colour,
    /// Bold if so, and otherwise slanted, so that the two differ without colour too.
    pub is_given: bool,
}

impl Text {
    /// About the width of `text` in Helvetica of size 1. It is exact for digits.
    pub fn width_of(text: &str) -> f32 {
        let width = |character: char| match character {
            ' ' | '.' | ',' | ':' | '/' | 'I' | 'i' | 'j' | 'l' => 0.278,
            '-' | '(' | ')' | '*' | 'f' | 'r' | 't' => 0.333,
            'M' | 'W' | 'm' | 'w' => 0.85,
            'A'..='Z' => 0.7,
            _ if u32::from(character) < 0x2000 => 0.556,
            _ => 1.0,
        };
        text.chars().map(width).sum()
    }
}

#[derive(Clone)]
pub(crate) enum Form {
    /// It is closed if it is filled.
    Path(Vec<Xy>, Paint),
    Circle(Xy, f32, Paint),
    Text(Text),
}

/// Forms, each on a layer; the lowest is painted first.
#[derive(Default)]
pub(crate) struct Scene {
    pub width: f32,
    pub height: f32,
    /// The key of the top left cell.
    pub origin: Point,
    /// The number of rows and of columns.
    pub size: (usize, usize),
    pub forms: Vec<(u8, Form)>,
}
