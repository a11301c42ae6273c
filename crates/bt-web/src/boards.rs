//! Boards, texts and pages, in sizes that the page can show without freezing.

use bt_compiler::{Board, Error, Problem, Program};
use bt_render::board::Frame;
use serde::Serialize;

use crate::job::Refusal;
use crate::tuning::TUNING;

#[derive(Serialize)]
pub struct Picture {
    svg: String,
    pub frame: Option<Frame>,
}

/// `None` for one that is too large.
pub fn picture(board: &Board) -> Option<Picture> {
    let (svg, frame) = board.framed();
    (svg.len() <= TUNING.most_picture_bytes).then_some(Picture { svg, frame })
}

/// The puzzle before any solving.
pub fn unsolved(program: &Program) -> Result<Board, Error> {
    let start = match program.problem() {
        Problem::Constraints(_) => None,
        Problem::Moves(moves) => Some(moves.start()),
    };
    program.drawn_board(start, program.clues(), None)
}

pub fn shortened(mut text: String) -> String {
    if text.len() > TUNING.most_text_bytes {
        text.truncate(text.floor_char_boundary(TUNING.most_text_bytes));
        text += "\n... (cut short here; the bt command prints all of it)";
    }
    text
}

/// Steps are drawn on the board, so that must be small enough too.
pub fn check_playable(program: &Program) -> Result<(), Refusal> {
    match unsolved(program) {
        Ok(board) if picture(&board).is_none() => Err(too_large()),
        _ => Ok(()),
    }
}

pub fn page(html: String) -> Result<String, Refusal> {
    if html.len() > TUNING.most_page_bytes {
        return Err(too_large());
    }
    Ok(html)
}

fn too_large() -> Refusal {
    Refusal(
        "these steps are too large to show here; the bt command writes them with `--html`".into(),
    )
}
