//! What follows the colon in the ID of each game, read into rows.

use super::Params;
use crate::genres::code::{self, BLANK, Code, Decoding, Rows, Run, Size};
use crate::genres::code::{inner_borders, offset, texts, without_zero};
use crate::genres::sudoku::Sudoku;

/// A small letter is a run of blanks, and any other character is the clue that `clue` makes of it.
fn characters(code: &mut Code, size: Size, clue: fn(char) -> Option<String>) -> Decoding<Rows> {
    let cells = code.cells(size.cells(), |code| match code.next()? {
        letter @ 'a'..='z' => Ok(Run::blanks(1 + offset(letter, 'a'))),
        other => clue(other).map_or(Code::unexpected(other), |clue| Ok(Run::clue(clue))),
    })?;
    Ok(size.rows(&cells))
}

fn digit(character: char) -> Option<String> {
    character.is_ascii_digit().then(|| character.into())
}

/// Runs of blanks, and numbers from 1 of any length, which have `_` between them.
fn number_cells(code: &mut Code, size: Size) -> Decoding<Vec<String>> {
    let cells = code.cells(size.cells(), |code| {
        if code.is_at_digit() {
            return Ok(Run::clue(code.decimal()?));
        }
        match code.next()? {
            '_' => Ok(Run::blanks(0)),
            letter @ 'a'..='z' => Ok(Run::blanks(1 + offset(letter, 'a'))),
            other => Code::unexpected(other),
        }
    })?;
    without_zero(cells)
}

/// So many places, where each character is a run of blanks and then the mark that `mark` gives.
/// There is one more mark after the last place.
fn gaps(
    code: &mut Code,
    count: usize,
    mark: impl Fn(char) -> Option<(u32, &'static str)>,
) -> Decoding<Vec<String>> {
    let mut cells = code.cells(count + 1, |code| match code.next()? {
        'z' | 'Z' => Ok(Run::blanks(25)),
        other => mark(other).map_or(Code::unexpected(other), |(before, clue)| {
            Ok(Run {
                before: before as usize,
                ..Run::clue(clue)
            })
        }),
    })?;
    cells.pop();
    Ok(cells)
}

/// `_` is no blank before a mark, and `a` is one.
fn from_underscore(character: char) -> Option<(u32, &'static str)> {
    match character {
        '_' => Some((0, "x")),
        'a'..='y' => Some((1 + offset(character, 'a'), "x")),
        _ => None,
    }
}

/// The room of each cell. The walls come row by row and then column by column, and a number repeats
/// the character before it.
fn blocks(code: &mut Code, size: Size) -> Decoding<Vec<usize>> {
    let [across, mut down] = size.pairs();
    down.sort_by_key(|&(cell, _)| cell % size.width);
    let pairs = [across, down].concat();
    let is_wall_code = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let mut spelled = String::new();
    while code.rest.starts_with(is_wall_code) && spelled.len() <= pairs.len() + 1 {
        let character = code.next()?;
        let count = if code.is_at_digit() {
            code.decimal()?
        } else {
            1
        };
        spelled.extend(std::iter::repeat_n(character, count.min(pairs.len() + 2)));
    }
    let mut spelled = Code::new(&spelled);
    let walls = gaps(&mut spelled, pairs.len(), from_underscore)?;
    if !spelled.rest.is_empty() {
        return Err("it has more borders than its size allows".into());
    }
    let walled = pairs.into_iter().zip(walls).filter(|pair| pair.1 != BLANK);
    let borders: Vec<_> = walled.map(|pair| pair.0).collect();
    let rooms = size.rooms(&borders);
    match inner_borders(&borders, &rooms).first() {
        Some(&(cell, _)) => Err(format!(
            "a border at {} ends inside a region",
            size.place(cell)
        )),
        None => Ok(rooms),
    }
}

pub(super) fn bridges(code: &mut Code, params: &Params) -> Decoding<Rows> {
    if params.value('m').is_some_and(|most| most != "2") {
        return Err("it does not allow just two bridges between islands".into());
    }
    if params.has('L') {
        code.notes.define("no_loops", true);
    }
    characters(code, params.size, |c| digit(c).filter(|clue| clue != "0"))
}

pub(super) fn filling(code: &mut Code, params: &Params) -> Decoding<Rows> {
    characters(code, params.size, digit)
}

pub(super) fn light_up(code: &mut Code, params: &Params) -> Decoding<Rows> {
    characters(code, params.size, |c| {
        (c == 'B').then(|| "x".into()).or(digit(c))
    })
}

pub(super) fn loopy(code: &mut Code, params: &Params) -> Decoding<Rows> {
    if params.value('t').is_some_and(|tiling| tiling != "0") {
        return Err("its grid is not made of squares".into());
    }
    characters(code, params.size, digit)
}

pub(super) fn pearl(code: &mut Code, params: &Params) -> Decoding<Rows> {
    characters(code, params.size, |c| {
        "BW".contains(c).then(|| c.to_ascii_lowercase().into())
    })
}

pub(super) fn numbers(code: &mut Code, params: &Params) -> Decoding<Rows> {
    Ok(params.size.rows(&number_cells(code, params.size)?))
}

pub(super) fn singles(code: &mut Code, params: &Params) -> Decoding<Rows> {
    let cells = code.cells(params.size.cells(), |code| match code.next()? {
        letter @ 'A'..='Z' => Ok(Run::clue(36 + offset(letter, 'A'))),
        other => other
            .to_digit(36)
            .map_or(Code::unexpected(other), |number| Ok(Run::clue(number))),
    })?;
    Ok(params.size.rows(&cells))
}

/// `a` is no blank before a mark. Small letters and capitals are the two kinds of mark.
fn in_two_cases(character: char) -> Option<(u32, &'static str)> {
    match character {
        'a'..='y' => Some((offset(character, 'a'), "0")),
        'A'..='Y' => Some((offset(character, 'A'), "1")),
        _ => None,
    }
}

pub(super) fn unruly(code: &mut Code, params: &Params) -> Decoding<Rows> {
    code.notes.define("different_lines", params.has('u'));
    let cells = gaps(code, params.size.cells(), in_two_cases)?;
    Ok(params.size.rows(&cells))
}

/// The blanks after the last dot are left out.
pub(super) fn galaxies(code: &mut Code, params: &Params) -> Decoding<Rows> {
    let mut places = Vec::new();
    while code.rest.starts_with(char::is_alphanumeric)
        && places.len() <= params.size.with_halves().cells()
    {
        let character = code.next()?;
        let (before, mark) = match in_two_cases(character) {
            Some((before, mark)) => (before, Some(mark.to_owned())),
            None if character == 'z' => (25, None),
            None => return Code::unexpected(character),
        };
        places.resize(places.len() + before as usize, BLANK.to_owned());
        places.extend(mark);
    }
    if places.len() > params.size.with_halves().cells() {
        return Err("it has more cells than its size allows".into());
    }
    params.size.dots(&places)
}

pub(super) fn tents(code: &mut Code, params: &Params) -> Decoding<Rows> {
    let size = params.size;
    let trees = gaps(code, size.cells(), from_underscore)?;
    let mut rows = vec![Vec::new(); 3];
    for at in 0..size.width + size.height {
        code.expect(',')?;
        rows[1 + usize::from(at >= size.width)].push(code.decimal()?.to_string());
    }
    rows.extend(size.rows(&trees));
    Ok(rows)
}

/// So many lists of numbers, with `/` between the lists and `.` between the numbers.
fn lists(code: &mut Code, count: usize) -> Decoding<Vec<Vec<String>>> {
    let mut lists = Vec::new();
    for at in 0..count {
        if at > 0 {
            code.expect('/')?;
        }
        let mut list = Vec::new();
        while code.is_at_digit() || !list.is_empty() && !code.is_finished() && code.takes('.') {
            list.push(code.decimal()?.to_string());
        }
        lists.push(list);
    }
    Ok(lists)
}

pub(super) fn pattern(code: &mut Code, params: &Params) -> Decoding<Rows> {
    let mut columns = lists(code, params.size.width + params.size.height)?;
    let rows = columns.split_off(params.size.width);
    if let Some(given) = code.rest.strip_prefix(',')
        && gaps(&mut Code::new(given), params.size.cells(), in_two_cases).is_ok()
    {
        return Err("it has cells that are filled in from the start".into());
    }
    code::nonogram(rows, columns)
}

pub(super) fn towers(code: &mut Code, params: &Params) -> Decoding<Rows> {
    let size = params.square()?;
    let mut cells = Vec::new();
    for at in 0..4 * size.width {
        if at > 0 {
            code.expect('/')?;
        }
        cells.push(if code.is_at_digit() {
            code.decimal()?.to_string()
        } else {
            BLANK.to_owned()
        });
    }
    if let Some(rest) = code.rest.strip_prefix(',') {
        // What is no grid of heights may be the next field of a table.
        let mut after = Code::new(rest);
        if let Ok(heights) = number_cells(&mut after, size) {
            cells.extend(heights);
            code.rest = after.rest;
        }
    }
    let cells = without_zero(cells)?;
    Ok([vec![texts([size.width; 3])], size.rows(&cells)].concat())
}

/// After a cell's number come the directions of the neighbours that are less.
pub(super) fn unequal(code: &mut Code, params: &Params) -> Decoding<Rows> {
    if params.has('a') {
        return Err("its marks are for adjacent numbers, not for greater ones".into());
    }
    let size = params.square()?;
    let (mut cells, mut less) = (Vec::new(), Vec::new());
    for at in 0..size.cells() {
        cells.push(code.decimal()?.to_string());
        let (row, column) = size.point(at);
        for letter in code.take_while(char::is_alphanumeric).chars() {
            let other = match letter {
                'U' => (row - 1, column),
                'D' => (row + 1, column),
                'L' => (row, column - 1),
                'R' => (row, column + 1),
                _ => return Code::unexpected(letter),
            };
            less.push((other, (row, column)));
        }
        code.takes(',');
    }
    code.notes.define("less", format!("{less:?}"));
    Ok(size.rows(&cells))
}

pub(super) fn keen(code: &mut Code, params: &Params) -> Decoding<Rows> {
    let cages = blocks(code, params.square()?)?;
    code.expect(',')?;
    let mut rows = params.size.rows(&texts(&cages));
    for cage in 1..=cages.iter().copied().max().unwrap_or(0) {
        let operation = match code.next()? {
            'a' => "+",
            's' => "-",
            'm' => "*",
            'd' => "/",
            other => return Code::unexpected(other),
        };
        rows.push(vec![
            cage.to_string(),
            code.decimal()?.to_string(),
            operation.into(),
        ]);
    }
    Ok(rows)
}

/// Its size is that of a box, with the height first; or for a jigsaw that of the grid.
pub(super) fn solo(code: &mut Code, params: &Params) -> Decoding<Sudoku> {
    let (tall, wide) = (params.size.width, params.size.height);
    let is_jigsaw = params.has('j');
    let side = if is_jigsaw && !params.has_two_sides {
        tall
    } else {
        tall * wide
    };
    let size = Size::new(side, side)?;
    let mut sudoku = Sudoku::new(size.rows(&number_cells(code, size)?));
    if is_jigsaw {
        code.expect(',')?;
        sudoku.set_regions(&blocks(code, size)?);
    } else {
        sudoku.set_regions(&Sudoku::boxes(side, tall));
    }
    if params.has('x') {
        sudoku.add("diagonal falling", &[]);
        sudoku.add("diagonal rising", &[]);
    }
    if params.has('k') {
        code.expect(',')?;
        let cages = blocks(code, size)?;
        code.expect(',')?;
        let sums = number_cells(code, size)?;
        for cells in sudoku.groups(&cages) {
            let inside = cells
                .iter()
                .map(|&(row, column)| &sums[(row - 1) * side + column - 1]);
            let [sum] = inside.filter(|sum| *sum != BLANK).collect::<Vec<_>>()[..] else {
                return Err("a cage has no sum, or several".into());
            };
            sudoku.add(&format!("cage {sum}"), &cells);
        }
    }
    Ok(sudoku)
}
