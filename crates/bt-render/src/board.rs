//! A solution or a partial assignment, ready to be printed or drawn.

use crate::figure::{Figure, Scene};
use crate::picture::{Marks, Picture};
use crate::svg;
use crate::svg::Drawing;
pub use crate::svg::Frame;
use crate::text::lines;

/// What a spec's `show` gives for one assignment, from `Program::board`.
pub struct Board {
    #[doc(hidden)]
    pub pictures: Vec<Picture>,
    #[doc(hidden)]
    pub marks: Marks,
    /// What the spec's `draw` gives, which takes the place of `pictures` where it is painted.
    #[doc(hidden)]
    pub figure: Option<Figure>,
}

impl Board {
    /// As plain text, without a final line break.
    pub fn text(&self) -> String {
        self.pictures
            .iter()
            .map(Picture::to_string)
            .collect::<Vec<_>>()
            .join("\n")
    }

    /// As text for a terminal: with box drawing, and with colour that sets clues apart.
    pub fn styled(&self) -> String {
        self.pictures
            .iter()
            .flat_map(|picture| lines(picture, Some(&self.marks.clues)))
            .collect::<Vec<_>>()
            .join("\n")
    }

    pub(crate) fn drawing(&self) -> Drawing {
        match &self.figure {
            Some(figure) => figure.scene(&self.marks).into(),
            None => Drawing::of(&self.pictures, &self.marks),
        }
    }

    pub(crate) fn scene(&self) -> Scene {
        match &self.figure {
            Some(figure) => figure.scene(&self.marks),
            None => Figure::of_pictures(&self.pictures, &self.marks).scene(&Marks::default()),
        }
    }

    /// It alone as SVG, and where its cells are in that.
    #[doc(hidden)]
    pub fn framed(&self) -> (String, Option<Frame>) {
        let drawing = self.drawing();
        let frame = drawing.frame;
        (svg::sheet(&[drawing]), frame)
    }

    /// One SVG picture of some boards, laid out as a sheet.
    pub fn sheet(boards: &[Self]) -> String {
        svg::sheet(&boards.iter().map(Self::drawing).collect::<Vec<_>>())
    }
}
