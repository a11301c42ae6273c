//! The small pictures that stand in a cell, or between two.

use super::scene::{Colour, Form, GREY, Paint, WHITE, Xy};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Circle,
    Disc,
    SmallCircle,
    SmallDisc,
    Bulb,
    Square,
    Triangle,
    Star,
    Tree,
    Cross,
    /// Its point is towards the first of two cells.
    Less,
    /// A small arrow at the edge of the first of two cells, in the direction of the second.
    Pointer,
    /// Fills the first of two cells, and is round on the side away from the second.
    End,
}

const STAR: [Xy; 10] = [
    (0.0, -15.0),
    (3.6, -4.0),
    (15.2, -4.0),
    (5.8, 2.9),
    (9.4, 13.9),
    (0.0, 7.1),
    (-9.4, 13.9),
    (-5.8, 2.9),
    (-15.2, -4.0),
    (-3.6, -4.0),
];

impl Shape {
    /// Each with its name in a spec.
    pub const ALL: [(&str, Self); 13] = [
        ("circle", Self::Circle),
        ("disc", Self::Disc),
        ("small circle", Self::SmallCircle),
        ("small disc", Self::SmallDisc),
        ("bulb", Self::Bulb),
        ("square", Self::Square),
        ("triangle", Self::Triangle),
        ("star", Self::Star),
        ("tree", Self::Tree),
        ("cross", Self::Cross),
        ("less", Self::Less),
        ("pointer", Self::Pointer),
        ("end", Self::End),
    ];

    /// Whether it needs two different cells.
    pub fn has_direction(self) -> bool {
        matches!(self, Self::Less | Self::Pointer | Self::End)
    }

    /// Whether it stands in the first of its cells, and not between them.
    pub(super) fn is_in_first(self) -> bool {
        matches!(self, Self::Pointer | Self::End)
    }

    /// Whether a text on it must be white.
    pub(super) fn is_dark(self) -> bool {
        matches!(self, Self::Disc | Self::Square | Self::End)
    }

    /// `ahead` has length 1, if the shape has a direction.
    pub(super) fn forms(self, (x, y): Xy, ahead: Xy, scale: f32, ink: Colour) -> Vec<Form> {
        let solid = Paint::filled(ink);
        let hollow = Paint::line(ink, 1.6).on(WHITE);
        let circle = |radius: f32, paint| Form::Circle((x, y), radius * scale, paint);
        let upright = |points: &[Xy], paint| {
            let placed = points.iter().map(|&(u, v)| (x + u * scale, y + v * scale));
            Form::Path(placed.collect(), paint)
        };
        let turned = |points: &[Xy], paint| {
            let turn = |&(u, v): &Xy| (u * ahead.0 - v * ahead.1, u * ahead.1 + v * ahead.0);
            upright(&points.iter().map(turn).collect::<Vec<_>>(), paint)
        };
        let square = |left| [(left, -14.0), (14.0, -14.0), (14.0, 14.0), (left, 14.0)];
        match self {
            Self::Circle => vec![circle(15.0, hollow)],
            Self::Disc => vec![circle(15.0, solid)],
            Self::SmallCircle => vec![circle(5.5, hollow)],
            Self::SmallDisc => vec![circle(6.0, solid)],
            Self::Bulb => vec![circle(16.0, Paint::filled(GREY))],
            Self::Square => vec![upright(&square(-14.0), solid)],
            Self::Triangle => vec![upright(&[(0.0, -15.0), (16.0, 13.0), (-16.0, 13.0)], solid)],
            Self::Star => vec![upright(&STAR, solid)],
            Self::Tree => vec![
                upright(&[(-2.5, 0.0), (2.5, 0.0), (2.5, 16.0), (-2.5, 16.0)], solid),
                Form::Circle((x, y - 4.0 * scale), 11.0 * scale, hollow.on(GREY)),
            ],
            Self::Cross => vec![
                upright(&[(-7.0, -7.0), (7.0, 7.0)], Paint::line(ink, 2.0)),
                upright(&[(-7.0, 7.0), (7.0, -7.0)], Paint::line(ink, 2.0)),
            ],
            Self::Less => vec![
                circle(8.0, Paint::filled(WHITE)),
                turned(
                    &[(4.0, -5.5), (-4.0, 0.0), (4.0, 5.5)],
                    Paint::line(ink, 2.0),
                ),
            ],
            Self::Pointer => {
                // It is above a text if it lies flat, and otherwise to the right.
                let side = -13.5 * (ahead.0 + ahead.1).signum();
                vec![
                    turned(&[(-11.0, side), (6.0, side)], Paint::line(ink, 1.6)),
                    turned(&[(4.0, side - 3.6), (13.0, side), (4.0, side + 3.6)], solid),
                ]
            }
            Self::End => vec![circle(14.0, solid), turned(&square(0.0), solid)],
        }
    }
}
