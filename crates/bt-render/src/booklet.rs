//! A booklet in PDF: pages of puzzles, and then pages of their answers.

use encoding_rs::WINDOWS_1252;
use pdf_writer::types::{LineCapStyle, LineJoinStyle};
use pdf_writer::{Content, Finish, Name, Pdf, Rect, Ref, Str, TextStr};

use crate::board::Board;
use crate::figure::{Colour, Form, Paint, Scene, Text};

// Lengths are in points, of which an inch has 72.
const MARGIN: f32 = 42.0;
const HEADING: f32 = 30.0;
const CAPTION: f32 = 14.0;

/// The least and the greatest scale of a scene. A cell of 40 pixels is 7 to 14 mm wide in a puzzle,
/// which leaves room to write.
const PUZZLE_SCALES: (f32, f32) = (0.5, 1.0);
const ANSWER_SCALES: (f32, f32) = (0.28, 0.6);

/// Every PDF reader has these, so none is embedded. The first is for givens.
const FONTS: [&[u8]; 2] = [b"Helvetica-Bold", b"Helvetica-Oblique"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Paper {
    A4,
    Letter,
}

impl Paper {
    fn size(self) -> (f32, f32) {
        match self {
            Self::A4 => (595.28, 841.89),
            Self::Letter => (612.0, 792.0),
        }
    }
}

pub struct Entry {
    pub caption: String,
    pub board: Board,
}

fn fractions(colour: Colour) -> [f32; 3] {
    colour.0.map(|part| f32::from(part) / 255.0)
}

fn set_paint(page: &mut Content, paint: Paint) {
    if let Some([red, green, blue]) = paint.fill.map(fractions) {
        page.set_fill_rgb(red, green, blue);
    }
    if let Some((colour, width)) = paint.stroke {
        let [red, green, blue] = fractions(colour);
        page.set_stroke_rgb(red, green, blue).set_line_width(width);
        page.set_dash_pattern(paint.is_dashed.then_some(Paint::DASH), 0.0);
        page.set_line_cap(if paint.is_dashed {
            LineCapStyle::ButtCap
        } else {
            LineCapStyle::RoundCap
        });
    }
}

fn finish_path(page: &mut Content, paint: Paint) {
    match (paint.fill, paint.stroke) {
        (Some(_), Some(_)) => page.close_fill_nonzero_and_stroke(),
        (Some(_), None) => page.fill_nonzero(),
        (None, _) => page.stroke(),
    };
}

/// Four Bézier curves.
fn trace_circle(page: &mut Content, (x, y): (f32, f32), radius: f32) {
    const PULL: f32 = 0.5523;
    let (mut u, mut v) = (radius, 0.0);
    page.move_to(x + u, y + v);
    for _ in 0..4 {
        let (first, second) = ((u - PULL * v, v + PULL * u), (PULL * u - v, PULL * v + u));
        (u, v) = (-v, u);
        page.cubic_to(
            x + first.0,
            y + first.1,
            x + second.0,
            y + second.1,
            x + u,
            y + v,
        );
    }
}

fn write_text(page: &mut Content, text: &Text) -> Result<(), String> {
    let mut bytes = Vec::new();
    for character in text.text.chars() {
        let own = if character.is_control() {
            ' '
        } else {
            character
        }
        .to_string();
        match WINDOWS_1252.encode(&own) {
            (encoded, _, false) => bytes.extend_from_slice(&encoded),
            _ => return Err(format!("a booklet's fonts have no `{character}`")),
        }
    }
    let (mut x, y) = text.at;
    if text.is_centred {
        x -= Text::width_of(&text.text) * text.size / 2.0;
    }
    set_paint(page, Paint::filled(text.colour));
    page.begin_text()
        .set_font(Name(FONTS[usize::from(!text.is_given)]), text.size)
        .set_text_matrix([1.0, 0.0, 0.0, -1.0, x, y])
        .show(Str(&bytes))
        .end_text();
    Ok(())
}

fn write_scene(page: &mut Content, scene: &Scene) -> Result<(), String> {
    for (_, form) in &scene.forms {
        match form {
            Form::Path(points, paint) => {
                let Some((&(x, y), rest)) = points.split_first() else {
                    continue;
                };
                set_paint(page, *paint);
                page.move_to(x, y);
                for &(x, y) in rest {
                    page.line_to(x, y);
                }
                finish_path(page, *paint);
            }
            Form::Circle(centre, radius, paint) => {
                set_paint(page, *paint);
                trace_circle(page, *centre, *radius);
                finish_path(page, *paint);
            }
            Form::Text(text) => write_text(page, text)?,
        }
    }
    Ok(())
}

fn plain(text: &str, at: (f32, f32), size: f32) -> Text {
    Text {
        text: text.into(),
        at,
        is_centred: false,
        size,
        colour: Colour([0; 3]),
        is_given: true,
    }
}

/// Adds the pages of one part, with as many entries on each as `scales` allows.
fn add_part(
    pages: &mut Vec<Content>,
    paper: Paper,
    heading: &str,
    entries: &[Entry],
    (least, most): (f32, f32),
) -> Result<(), String> {
    let scenes: Vec<_> = entries.iter().map(|entry| entry.board.scene()).collect();
    let wide = scenes.iter().map(|scene| scene.width).fold(1.0, f32::max);
    let tall = scenes.iter().map(|scene| scene.height).fold(1.0, f32::max);
    let (width, height) = paper.size();
    let room = (width - 2.0 * MARGIN, height - 2.0 * MARGIN - HEADING);
    // A large puzzle may be a little smaller, if two then fit on a page.
    let for_two = (room.1 / 2.0 - CAPTION - 1.0) / tall;
    let least = if for_two >= 0.7 * least {
        least.min(for_two)
    } else {
        least
    };
    let columns = (room.0 / (wide * least)).floor().max(1.0);
    let rows = (room.1 / (tall * least + CAPTION)).floor().max(1.0);
    let slot = (room.0 / columns, room.1 / rows);
    let scale = most.min(slot.0 / wide).min((slot.1 - CAPTION) / tall);
    let (columns, on_a_page) = (columns as usize, (columns * rows) as usize);
    for (entries, scenes) in entries.chunks(on_a_page).zip(scenes.chunks(on_a_page)) {
        let mut page = Content::new();
        // From here on y runs down the page, as in a scene.
        page.transform([1.0, 0.0, 0.0, -1.0, 0.0, height]);
        page.set_line_join(LineJoinStyle::RoundJoin);
        write_text(&mut page, &plain(heading, (MARGIN, MARGIN + 12.0), 16.0))?;
        let number = (pages.len() + 1).to_string();
        write_text(
            &mut page,
            &plain(&number, (width / 2.0, height - 26.0), 9.0),
        )?;
        for (at, (entry, scene)) in entries.iter().zip(scenes).enumerate() {
            let x = MARGIN + (at % columns) as f32 * slot.0 + (slot.0 - scene.width * scale) / 2.0;
            let y = MARGIN + HEADING + (at / columns) as f32 * slot.1 + CAPTION;
            write_text(
                &mut page,
                &plain(&entry.caption, (x + 15.0 * scale, y), 10.0),
            )?;
            page.save_state().transform([scale, 0.0, 0.0, scale, x, y]);
            write_scene(&mut page, scene)?;
            page.restore_state();
        }
        pages.push(page);
    }
    Ok(())
}

/// The file, or why it cannot be made.
pub fn booklet(
    title: &str,
    paper: Paper,
    puzzles: &[Entry],
    answers: &[Entry],
) -> Result<Vec<u8>, String> {
    let mut pages = Vec::new();
    add_part(&mut pages, paper, title, puzzles, PUZZLE_SCALES)?;
    add_part(&mut pages, paper, "Answers", answers, ANSWER_SCALES)?;

    let mut next = Ref::new(1);
    let [catalog, tree, info] = [(); 3].map(|()| next.bump());
    let fonts = FONTS.map(|name| (Name(name), next.bump()));
    let mut pdf = Pdf::new();
    pdf.catalog(catalog).pages(tree);
    pdf.document_info(info).title(TextStr(title));
    for (name, id) in fonts {
        pdf.type1_font(id)
            .base_font(name)
            .encoding_predefined(Name(b"WinAnsiEncoding"));
    }
    let (width, height) = paper.size();
    let mut kids = Vec::new();
    for content in pages {
        let (id, stream) = (next.bump(), next.bump());
        let mut page = pdf.page(id);
        page.parent(tree)
            .media_box(Rect::new(0.0, 0.0, width, height))
            .contents(stream);
        page.resources().fonts().pairs(fonts);
        page.finish();
        pdf.stream(stream, &content.finish());
        kids.push(id);
    }
    pdf.pages(tree).count(kids.len() as i32).kids(kids);
    Ok(pdf.finish())
}
