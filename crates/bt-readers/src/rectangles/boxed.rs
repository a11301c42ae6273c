//! A row between box lines whose blanks are spaces, such as `| 5 3   |   7   |       |`.

use super::Example;
use crate::cells::is_bar;
use crate::decode::Line;
use crate::{Cell, Position};

/// How the cells lie between two bars.
#[derive(Clone, Copy)]
struct Spacing {
    cells: usize,
    /// The offset of the first from the bar, and of each from the one before.
    first: usize,
    step: usize,
}

/// The ways in which a row of `boxes` boxes may be spaced, if `width` characters lie between two
/// bars.
fn spacings(boxes: usize, width: usize, example: Example) -> impl Iterator<Item = Spacing> {
    // Boxes are square or nearly so. Anything else is a table with a bar after each cell.
    let sizes = [boxes, boxes + 1, boxes - 1]
        .into_iter()
        .filter(|&cells| cells > 1);
    let spaced = sizes.flat_map(move |cells| {
        let ways = [
            (2 * cells + 1, 1, 2),
            (3 * cells, 1, 3),
            (2 * cells - 1, 0, 2),
            (cells, 0, 1),
        ];
        ways.into_iter()
            .filter(move |way| way.0 == width)
            .map(move |(_, first, step)| Spacing { cells, first, step })
    });
    spaced.filter(move |spacing| width > 3 || boxes * spacing.cells == example.width)
}

/// The cells of a line, if it has box lines and nothing but digits, letters and spaces between
/// them.
pub(super) fn cells(line: &Line, example: Example) -> Option<Vec<Cell>> {
    let characters: Vec<_> = line.text.chars().take(200).collect();
    let is_clue = |c: char| c.is_ascii_alphanumeric() && !matches!(c, '0' | 'x' | 'X');
    if characters.len() == 200
        || !characters
            .iter()
            .all(|&c| is_bar(c) || c == ' ' || is_clue(c))
    {
        return None;
    }
    let mut bars: Vec<_> = (0..characters.len())
        .filter(|&at| is_bar(characters[at]))
        .map(|at| at as isize)
        .collect();
    let [first, second, ..] = bars[..] else {
        return None;
    };
    let stride = second - first;
    if stride < 3 || bars.windows(2).any(|pair| pair[1] - pair[0] != stride) {
        return None;
    }
    // Without a frame, the outer boxes are open on one side.
    if first >= stride - 2
        && (bars.len() == 2 || characters[..first as usize].iter().any(|&c| c != ' '))
    {
        bars.insert(0, first - stride);
        bars.push(bars[bars.len() - 1] + stride);
    }
    let clues = characters.iter().filter(|&&c| is_clue(c)).count();
    spacings(bars.len() - 1, stride as usize - 1, example).find_map(|spacing| {
        let mut cells = Vec::new();
        for bar in &bars[..bars.len() - 1] {
            for cell in 0..spacing.cells {
                let at = usize::try_from(bar + 1 + (spacing.first + cell * spacing.step) as isize)
                    .ok()?;
                let text: String = characters
                    .get(at)
                    .filter(|&&c| c != ' ')
                    .into_iter()
                    .collect();
                cells.push(Cell::new(
                    text,
                    Position {
                        line: line.number,
                        column: at as u32 + 1,
                    },
                ));
            }
        }
        let filled = cells.iter().filter(|cell| !cell.text.is_empty()).count();
        (filled == clues && bars.len() > 2).then_some(cells)
    })
}
