//! The code of each genre, read into rows.

use super::{ARROWS, FLEETS, GIVEN_BORDERS, INNER_BORDERS, SHIP_PARTS, SUDOKU_SIDES, TAPA_CODES};
use crate::genres::code::{self, BLANK, Border, Code, Decoding, HOLE, Rows, Run, Size, UNTOLD};
use crate::genres::code::{inner_borders, offset, texts, without_zero};

/// A number in hexadecimal, with a sign before it that gives its length; or a run of blanks.
fn number(code: &mut Code) -> Decoding<Run> {
    Ok(match code.next()? {
        '.' => Run::clue(UNTOLD),
        '-' => Run::clue(code.digits(2, 16)?),
        '+' => Run::clue(code.digits(3, 16)?),
        '=' => Run::clue(code.digits(3, 16)? + 4096),
        '@' => Run::clue(code.digits(3, 16)? + 8192),
        letter @ 'g'..='z' => Run::blanks(offset(letter, 'f')),
        digit @ '0'..='9' => Run::clue(digit),
        letter @ 'a'..='f' => Run::clue(10 + offset(letter, 'a')),
        other => return Code::unexpected(other),
    })
}

/// So many cells with numbers from 1.
fn clues(code: &mut Code, count: usize) -> Decoding<Vec<String>> {
    without_zero(code.cells(count, number)?)
}

pub(in crate::genres) fn numbers(code: &mut Code, size: Size) -> Decoding<Rows> {
    Ok(size.rows(&clues(code, size.cells())?))
}

pub(in crate::genres) fn sudoku(code: &mut Code, size: Size) -> Decoding<Rows> {
    if !SUDOKU_SIDES.contains(&size.height) {
        code.notes
            .warn("puzz.link has no sudoku of this size, so bt uses its own boxes");
    }
    numbers(code, size)
}

/// Numbers up to 4, each of which may stand for up to two blanks after it too.
fn small_numbers(code: &mut Code, size: Size, untold: &str) -> Decoding<Rows> {
    let cells = code.cells(size.cells(), |code| match code.next()? {
        '.' => Ok(Run::clue(untold)),
        letter @ 'g'..='z' => Ok(Run::blanks(offset(letter, 'f'))),
        other => match other.to_digit(15).filter(|_| !other.is_ascii_uppercase()) {
            Some(digit) => Ok(Run::clue_and_blanks(digit % 5, digit / 5)),
            None => Code::unexpected(other),
        },
    })?;
    Ok(size.rows(&cells))
}

pub(in crate::genres) fn akari(code: &mut Code, size: Size) -> Decoding<Rows> {
    small_numbers(code, size, "x")
}

pub(in crate::genres) fn slitherlink(code: &mut Code, size: Size) -> Decoding<Rows> {
    small_numbers(code, size, UNTOLD)
}

/// So many digits in the base `base`, of which each character holds `together`.
fn packed(code: &mut Code, count: usize, base: u32, together: u32) -> Decoding<Vec<u32>> {
    let mut digits = Vec::new();
    while digits.len() < count {
        let all = code.digits(1, base.pow(together))?;
        digits.extend(
            (0..together)
                .rev()
                .map(|place| all / base.pow(place) % base),
        );
    }
    if digits.drain(count..).any(|digit| digit != 0) {
        code.notes
            .warn("this link has a mark beyond the end of its grid, so it may be damaged");
    }
    Ok(digits)
}

pub(in crate::genres) fn circles(code: &mut Code, size: Size) -> Decoding<Rows> {
    let digits = packed(code, size.cells(), 3, 3)?;
    // This code has no dots, so one is where other text starts.
    if code.rest.starts_with('.') && !code.is_finished() {
        code.rest = "";
        code.notes
            .warn("what follows the puzzle in this link is left out");
    }
    Ok(size.rows(&texts(
        digits
            .iter()
            .map(|&digit| [BLANK, "w", "b"][digit as usize]),
    )))
}

fn borders(code: &mut Code, size: Size) -> Decoding<Vec<Border>> {
    let mut borders = Vec::new();
    for pairs in size.pairs() {
        let bits = packed(code, pairs.len(), 2, 5)?;
        for (pair, bit) in pairs.into_iter().zip(bits) {
            if bit == 1 {
                borders.push(pair);
            }
        }
    }
    Ok(borders)
}

/// Makes `borders` the value of `param`, if there are any.
fn define_borders(code: &mut Code, size: Size, param: &str, borders: &[Border]) {
    let ends = |&(a, b): &Border| (size.point(a), size.point(b));
    let pairs: Vec<_> = borders.iter().map(ends).collect();
    if !pairs.is_empty() {
        code.notes.define(param, format!("{pairs:?}"));
    }
}

/// Whether each cell is a hole. A link without holes ends before this part.
fn holes(code: &mut Code, size: Size) -> Decoding<Vec<bool>> {
    if code.is_finished() {
        return Ok(vec![false; size.cells()]);
    }
    let bits = packed(code, size.cells(), 2, 5)?;
    Ok(bits.into_iter().map(|bit| bit == 1).collect())
}

/// The room of each cell, in a genre where a border inside a room is a rule.
fn rooms_with_inner_borders(code: &mut Code, size: Size) -> Decoding<Vec<usize>> {
    let borders = borders(code, size)?;
    let rooms = size.rooms(&borders);
    define_borders(code, size, INNER_BORDERS, &inner_borders(&borders, &rooms));
    Ok(rooms)
}

/// The room of each cell, in a genre whose rules take no notice of a border inside a room.
fn whole_rooms(code: &mut Code, size: Size, borders: &[Border]) -> Vec<String> {
    let rooms = size.rooms(borders);
    if let Some(&(cell, _)) = inner_borders(borders, &rooms).first() {
        let place = size.place(cell);
        code.notes.warn(format!(
            "the border at {place} ends inside a region, where it has no effect"
        ));
    }
    texts(rooms)
}

fn without_clues(size: Size, rooms: Vec<String>) -> Rows {
    size.rows(&[vec![BLANK.to_owned(); size.cells()], rooms].concat())
}

pub(in crate::genres) fn norinori(code: &mut Code, size: Size) -> Decoding<Rows> {
    let borders = borders(code, size)?;
    Ok(without_clues(size, whole_rooms(code, size, &borders)))
}

pub(in crate::genres) fn lits(code: &mut Code, size: Size) -> Decoding<Rows> {
    let rooms = rooms_with_inner_borders(code, size)?;
    Ok(without_clues(size, texts(rooms)))
}

/// The code of old LITS links, in which each cell has a character for its room.
pub(super) fn named_rooms(code: &mut Code, size: Size) -> Decoding<Rows> {
    let mut names = Vec::new();
    for _ in 0..size.cells() {
        names.push(code.digits(1, 36)?);
    }
    let mut borders = size.pairs().concat();
    borders.retain(|&(a, b)| names[a] != names[b]);
    Ok(without_clues(size, texts(size.rooms(&borders))))
}

/// A hole parts rooms as borders round it would.
pub(in crate::genres) fn rooms_and_numbers(code: &mut Code, size: Size) -> Decoding<Rows> {
    let mut borders = borders(code, size)?;
    let clues = clues(code, size.cells())?;
    let is_hole = holes(code, size)?;
    let pairs = size.pairs().concat().into_iter();
    borders.extend(pairs.filter(|&(a, b)| is_hole[a] || is_hole[b]));
    let mut rooms = whole_rooms(code, size, &borders);
    for cell in (0..size.cells()).filter(|&cell| is_hole[cell]) {
        if clues[cell] != BLANK {
            return Err(format!("the hole at {} has a clue", size.place(cell)));
        }
        HOLE.clone_into(&mut rooms[cell]);
    }
    Ok(size.rows(&[clues, rooms].concat()))
}

/// Each room has one number, which is put in its first cell.
pub(in crate::genres) fn heyawake(code: &mut Code, size: Size) -> Decoding<Rows> {
    let rooms = rooms_with_inner_borders(code, size)?;
    let mut numbers = code.cells(rooms.iter().copied().max().unwrap_or(0), number)?;
    let take = |&room: &usize| std::mem::replace(&mut numbers[room - 1], BLANK.to_owned());
    let clues: Vec<_> = rooms.iter().map(take).collect();
    Ok(size.rows(&[clues, texts(rooms)].concat()))
}

pub(in crate::genres) fn fillomino(code: &mut Code, size: Size) -> Decoding<Rows> {
    let rows = numbers(code, size)?;
    if !code.is_finished() {
        let borders = borders(code, size)?;
        define_borders(code, size, GIVEN_BORDERS, &borders);
    }
    Ok(rows)
}

pub(in crate::genres) fn star_battle(code: &mut Code, size: Size) -> Decoding<Rows> {
    let header = texts([size.height, size.width, code.decimal()?]);
    code.expect('/')?;
    let borders = borders(code, size)?;
    Ok([vec![header], size.rows(&whole_rooms(code, size, &borders))].concat())
}

pub(in crate::genres) fn hitori(code: &mut Code, size: Size) -> Decoding<Rows> {
    // Older versions of the site write a dash and one digit for a number from 16.
    let is_short = code.rest.replace(['-', '/'], "").len() == size.cells();
    let cells = code.cells(size.cells(), |code| match code.next()? {
        '.' | '%' | '@' => Ok(Run::clue(UNTOLD)),
        '-' => match code.digits(2 - usize::from(is_short), 36)? {
            ..16 => Code::unexpected('-'),
            number => Ok(Run::clue(number)),
        },
        digit @ ('0'..='9' | 'a'..='z') => Ok(Run::clue(digit.to_digit(36).unwrap_or(0))),
        other => Code::unexpected(other),
    })?;
    Ok(size.rows(&cells))
}

/// 0 stands for no sum.
fn kakuro_sum(character: char) -> Decoding<u32> {
    match character {
        '-' => Ok(0),
        'A'..='Z' => Ok(20 + offset(character, 'A')),
        _ => character
            .to_digit(20)
            .map_or(Code::unexpected(character), Ok),
    }
}

/// The size leaves out the first row and column, whose sums come last.
pub(in crate::genres) fn kakuro(code: &mut Code, size: Size) -> Decoding<Rows> {
    // `None` for an open cell, and otherwise the sums down and across.
    let mut inner = Vec::new();
    while inner.len() < size.cells() {
        match code.next()? {
            letter @ 'k'..='z' => inner.extend((0..offset(letter, 'j')).map(|_| None)),
            '.' => inner.push(Some([0, 0])),
            down => inner.push(Some([kakuro_sum(down)?, kakuro_sum(code.next()?)?])),
        }
    }
    if inner.len() > size.cells() {
        return Err("it has more cells than its size allows".into());
    }
    let mut grid = vec![vec![Some([0, 0]); size.width + 1]];
    grid.extend(
        inner
            .chunks(size.width)
            .map(|row| [&[Some([0, 0])], row].concat()),
    );
    for (column, _) in (1..)
        .zip(&inner[..size.width])
        .filter(|own| own.1.is_none())
    {
        grid[0][column] = Some([kakuro_sum(code.next()?)?, 0]);
    }
    for row in grid.iter_mut().filter(|row| row[1].is_none()) {
        row[0] = Some([0, kakuro_sum(code.next()?)?]);
    }
    let is_open = |row: usize, column| grid.get(row).and_then(|row| row.get(column)) == Some(&None);
    let sum = |sum, has_run| match (sum, has_run) {
        (_, false) => String::new(),
        (0, true) => UNTOLD.to_owned(),
        (sum, true) => format!("{sum}"),
    };
    let mut rows = vec![Vec::new(); grid.len()];
    for (row, cells) in grid.iter().enumerate() {
        for (column, cell) in cells.iter().enumerate() {
            let runs = [is_open(row + 1, column), is_open(row, column + 1)];
            let sums = cell.unwrap_or_default();
            if (0..2).any(|way| sums[way] != 0 && !runs[way]) {
                let (row, column) = (row + 1, column + 1);
                code.notes.warn(format!(
                    "a sum at row {row}, column {column} has no cells after it, and is left out"
                ));
            }
            rows[row].push(match *cell {
                None => "0".to_owned(),
                Some(_) if runs == [false; 2] => BLANK.to_owned(),
                Some([down, across]) => format!("{},{}", sum(down, runs[0]), sum(across, runs[1])),
            });
        }
    }
    Ok(rows)
}

pub(in crate::genres) fn skyscrapers(code: &mut Code, size: Size) -> Decoding<Rows> {
    if size.height != size.width {
        return Err("its grid is not square".into());
    }
    let mut rows = vec![texts([size.width; 3])];
    rows.extend(size.rows(&clues(code, 4 * size.width)?));
    if !code.is_finished() {
        rows.extend(numbers(code, size)?);
    }
    Ok(rows)
}

/// Each line has room for as many runs as could fit, and the last run comes first.
pub(in crate::genres) fn nonogram(code: &mut Code, size: Size) -> Decoding<Rows> {
    let (down, across) = (size.height.div_ceil(2), size.width.div_ceil(2));
    let cells = code.cells(size.width * down + size.height * across, number)?;
    if cells.iter().any(|cell| cell == UNTOLD) {
        return Err("a run of unknown length is not solved".into());
    }
    let clue = |cells: &[String]| texts(cells.iter().rev().filter(|cell| *cell != BLANK));
    let (columns, rows) = cells.split_at(size.width * down);
    code::nonogram(
        rows.chunks(across).map(clue).collect(),
        columns.chunks(down).map(clue).collect(),
    )
}

/// The dots come in two colours, which mean the same.
pub(in crate::genres) fn galaxies(code: &mut Code, size: Size) -> Decoding<Rows> {
    let places = code.cells(size.with_halves().cells(), |code| match code.next()? {
        letter @ 'g'..='z' => Ok(Run::blanks(offset(letter, 'f'))),
        other => match other.to_digit(16) {
            Some(digit) => Ok(Run::clue_and_blanks("o", digit / 2)),
            None => Code::unexpected(other),
        },
    })?;
    let mut cells = size.dots(&places)?.concat();
    for (at, is_hole) in holes(code, size)?.into_iter().enumerate() {
        if is_hole && std::mem::replace(&mut cells[at], HOLE.to_owned()) != BLANK {
            return Err(format!("a dot touches the hole at {}", size.place(at)));
        }
    }
    Ok(size.rows(&cells))
}

fn tapa_clue(number: u32) -> Decoding<String> {
    for (&(first, base), runs) in TAPA_CODES.iter().zip(2..) {
        if let Some(all) = number
            .checked_sub(first)
            .filter(|&all| all < base.pow(runs))
        {
            let digits = (0..runs).rev().map(|place| all / base.pow(place) % base);
            return Ok(texts(digits).concat().replace('0', UNTOLD));
        }
    }
    Err("it has a clue that Tapa does not".into())
}

pub(in crate::genres) fn tapa(code: &mut Code, size: Size) -> Decoding<Rows> {
    let cells = code.cells(size.cells(), |code| match code.next()? {
        '.' => Ok(Run::clue(UNTOLD)),
        '9' => Ok(Run::clue("1111")),
        digit @ '0'..='8' => Ok(Run::clue(digit)),
        letter @ 'a'..='f' => {
            let number = 36 * (10 + offset(letter, 'a')) + code.digits(1, 36)?;
            Ok(Run::clue(tapa_clue(number)?))
        }
        letter @ 'g'..='z' => Ok(Run::blanks(offset(letter, 'f'))),
        other => Code::unexpected(other),
    })?;
    Ok(size.rows(&cells))
}

/// A clue that lacks its arrow or its number says nothing.
pub(in crate::genres) fn yajilin(code: &mut Code, size: Size) -> Decoding<Rows> {
    let cells = code.cells(size.cells(), |code| {
        let (arrow, length) = match code.next()? {
            letter @ 'a'..='z' => return Ok(Run::blanks(1 + offset(letter, 'a'))),
            '+' => return Ok(Run::clue("x")),
            '-' => (code.digits(1, 5)?, 3),
            digit @ '0'..='4' => (offset(digit, '0'), 1),
            digit @ '5'..='9' => (offset(digit, '5'), 2),
            other => return Code::unexpected(other),
        };
        let number = if code.takes('.') {
            UNTOLD.to_owned()
        } else {
            code.digits(length, 16)?.to_string()
        };
        if arrow == 0 && number != UNTOLD {
            code.notes
                .warn("a number in this link has no arrow, so it counts nothing");
        }
        Ok(match arrow.checked_sub(1) {
            Some(arrow) => Run::clue(format!("{number}{}", ARROWS[arrow as usize])),
            None => Run::clue("x"),
        })
    })?;
    Ok(size.rows(&cells))
}

/// The lines of the `margins` reader that come before the grid, with nothing in the first.
fn margins(code: &mut Code, size: Size) -> Decoding<Rows> {
    let mut columns = code.cells(size.width + size.height, number)?;
    let rows = columns.split_off(size.width);
    Ok(vec![Vec::new(), columns, rows])
}

pub(in crate::genres) fn tents(code: &mut Code, size: Size) -> Decoding<Rows> {
    let margins = margins(code, size)?;
    let trees = code.cells(size.cells(), |code| {
        Ok(match code.digits(1, 36)? {
            blanks @ ..18 => Run::clue_and_blanks("x", blanks),
            more => Run::blanks(more - 17),
        })
    })?;
    Ok([margins, size.rows(&trees)].concat())
}

/// How many ships there are of each length. A ship is its width, its height and its cells.
fn fleet(code: &mut Code) -> Decoding<Vec<usize>> {
    const NOT_STRAIGHT: &str = "its fleet has pieces that are not straight ships";
    code.expect('/')?;
    if code.takes('/') {
        let letter = code.next()?;
        let fleet = FLEETS.iter().find(|fleet| fleet.0 == letter);
        return Ok(fleet.ok_or(NOT_STRAIGHT)?.1.to_vec());
    }
    let mut fleet = Vec::new();
    for _ in 0..code.decimal()? {
        code.expect('/')?;
        let (width, height) = (code.digits(1, 36)?, code.digits(1, 36)?);
        let length = (width * height) as usize;
        if width.min(height) != 1 || packed(code, length, 2, 5)?.contains(&0) {
            return Err(NOT_STRAIGHT.into());
        }
        fleet.resize(fleet.len().max(length), 0);
        fleet[length - 1] += 1;
    }
    Ok(fleet)
}

pub(in crate::genres) fn battleships(code: &mut Code, size: Size) -> Decoding<Rows> {
    let mut margins = margins(code, size)?;
    let mut cells = code.cells(size.cells(), number)?;
    for cell in &mut cells {
        if let Ok(number) = cell.parse::<usize>() {
            let part = SHIP_PARTS.get(number).ok_or("it has a corner of a ship")?;
            *cell = (*part).to_owned();
        }
    }
    margins[0] = texts(fleet(code)?);
    Ok([margins, size.rows(&cells)].concat())
}
