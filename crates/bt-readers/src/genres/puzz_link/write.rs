//! The size and the code of each genre, from rows that its spec has accepted.

use std::collections::{HashMap, HashSet};

use super::{ARROWS, FLEETS, SHIP_PARTS, SUDOKU_SIDES, TAPA_CODES};
use crate::genres::code::{BLANK, Border, Decoding, HOLE, Size, UNTOLD, texts};

type Row = Vec<String>;

fn digit(number: usize) -> char {
    char::from_digit(number as u32, 36).expect("it is below 36")
}

fn sized(size: Size, code: &str) -> String {
    format!("{}/{}/{code}", size.width, size.height)
}

/// A run-length code, in which the letter `one_blank` and those after it stand for ever more
/// blanks. `token` gets the place of a clue and how many blanks follow it, and gives its code and
/// how many of those that stands for too.
fn runs(
    is_blank: &[bool],
    one_blank: char,
    mut token: impl FnMut(usize, usize) -> Decoding<(String, usize)>,
) -> Decoding<String> {
    let longest = usize::from(b'z' - one_blank as u8) + 1;
    let blanks_from = |at: usize| {
        is_blank[at..]
            .iter()
            .take(longest)
            .take_while(|&&is| is)
            .count()
    };
    let mut code = String::new();
    let mut at = 0;
    while at < is_blank.len() {
        if is_blank[at] {
            let count = blanks_from(at);
            code.push(char::from(one_blank as u8 + count as u8 - 1));
            at += count;
        } else {
            let count = blanks_from(at + 1);
            let is_last = at + 1 + count == is_blank.len();
            let (text, taken) = token(at, if is_last { usize::MAX } else { count })?;
            code.push_str(&text);
            at += 1 + taken;
        }
    }
    Ok(code)
}

/// The same where no token stands for blanks.
fn plain_runs(tokens: &[Option<String>], one_blank: char) -> Decoding<String> {
    let is_blank: Vec<_> = tokens.iter().map(Option::is_none).collect();
    runs(&is_blank, one_blank, |at, _| {
        Ok((tokens[at].clone().unwrap_or_default(), 0))
    })
}

/// A number below `least` is one more way to write a blank.
fn number_code(cells: &[String], least: usize) -> Decoding<String> {
    let mut tokens = Vec::new();
    for cell in cells {
        tokens.push(match cell.parse::<usize>() {
            _ if cell == UNTOLD => Some(".".to_owned()),
            Ok(number) if number < least => None,
            Ok(number @ ..16) => Some(format!("{number:x}")),
            Ok(number @ ..256) => Some(format!("-{number:x}")),
            Ok(number @ ..4096) => Some(format!("+{number:x}")),
            Ok(number @ ..8192) => Some(format!("={:03x}", number - 4096)),
            Ok(number) => return Err(format!("{number} is too large")),
            Err(_) => None,
        });
    }
    plain_runs(&tokens, 'g')
}

pub(in crate::genres) fn numbers(rows: &[Row]) -> Decoding<String> {
    Ok(sized(Size::of(rows), &number_code(&rows.concat(), 1)?))
}

pub(in crate::genres) fn sudoku(rows: &[Row]) -> Decoding<String> {
    if !SUDOKU_SIDES.contains(&rows.len()) {
        return Err("the site's sudoku have 4, 6, 9, 16 or 25 rows".into());
    }
    numbers(rows)
}

/// The cells with a number from 1 for each name, unless they are such numbers already.
fn numbered(rows: &[Row]) -> Vec<String> {
    let mut cells = rows.concat();
    let is_name = |cell: &str| cell != BLANK && cell != UNTOLD;
    if !cells
        .iter()
        .any(|cell| is_name(cell) && !matches!(cell.parse(), Ok(1..=999usize)))
    {
        return cells;
    }
    let mut numbers = HashMap::new();
    for cell in cells.iter_mut().filter(|cell| is_name(cell)) {
        let next = numbers.len() + 1;
        *cell = numbers.entry(cell.clone()).or_insert(next).to_string();
    }
    cells
}

pub(in crate::genres) fn numberlink(rows: &[Row]) -> Decoding<String> {
    Ok(sized(Size::of(rows), &number_code(&numbered(rows), 1)?))
}

pub(in crate::genres) fn hitori(rows: &[Row]) -> Decoding<String> {
    let token = |cell: &String| match cell.parse::<usize>() {
        Ok(number @ ..36) => digit(number).to_string(),
        Ok(number) => format!("-{}{}", digit(number / 36 % 36), digit(number % 36)),
        Err(_) => ".".to_owned(),
    };
    let code: String = numbered(rows).iter().map(token).collect();
    Ok(sized(Size::of(rows), &code))
}

fn small_numbers(rows: &[Row], untold: &str) -> Decoding<String> {
    let cells = rows.concat();
    let number = |at: usize| cells[at].parse::<usize>().ok();
    let is_blank: Vec<_> = (0..cells.len())
        .map(|at| number(at).is_none() && cells[at] != untold)
        .collect();
    let code = runs(&is_blank, 'g', |at, blanks| match number(at) {
        Some(number @ ..5) => Ok((digit(number + 5 * blanks.min(2)).to_string(), blanks.min(2))),
        Some(number) => Err(format!("{number} is too large")),
        None => Ok((".".to_owned(), 0)),
    })?;
    Ok(sized(Size::of(rows), &code))
}

pub(in crate::genres) fn akari(rows: &[Row]) -> Decoding<String> {
    small_numbers(rows, "x")
}

pub(in crate::genres) fn slitherlink(rows: &[Row]) -> Decoding<String> {
    small_numbers(rows, UNTOLD)
}

/// Digits in the base `base`, so many `together` in each character.
fn packed(digits: &[usize], base: usize, together: usize) -> String {
    let pack = |own: &[usize]| {
        let padded = (0..together).map(|at| own.get(at).copied().unwrap_or(0));
        digit(padded.fold(0, |all, next| all * base + next))
    };
    digits.chunks(together).map(pack).collect()
}

pub(in crate::genres) fn circles(rows: &[Row]) -> Decoding<String> {
    let colour = |cell: &String| {
        ["w", "b"]
            .iter()
            .position(|own| own == cell)
            .map_or(0, |at| at + 1)
    };
    let digits: Vec<_> = rows.iter().flatten().map(colour).collect();
    Ok(sized(Size::of(rows), &packed(&digits, 3, 3)))
}

fn border_code(size: Size, borders: &[Border]) -> String {
    let borders: HashSet<_> = borders.iter().collect();
    let bits = |pairs: Vec<Border>| {
        let is_border = pairs.iter().map(|pair| usize::from(borders.contains(pair)));
        packed(&is_border.collect::<Vec<_>>(), 2, 5)
    };
    size.pairs().map(bits).concat()
}

/// Nothing, if there is no hole.
fn hole_code(rows: &[Row]) -> String {
    let bits = rows.iter().flatten().map(|cell| usize::from(cell == HOLE));
    let bits: Vec<_> = bits.collect();
    if bits.contains(&1) {
        packed(&bits, 2, 5)
    } else {
        String::new()
    }
}

/// The borders between cells whose rooms have different names.
fn outlines(rooms: &[Row]) -> Vec<Border> {
    let names = rooms.concat();
    let mut borders = Size::of(rooms).pairs().concat();
    borders.retain(|&(a, b)| names[a] != names[b]);
    borders
}

/// The outlines and the `inner` borders, in a genre that has no holes.
fn borders_without_holes(rooms: &[Row], inner: &[Border]) -> Decoding<Vec<Border>> {
    if !hole_code(rooms).is_empty() {
        return Err("the site has no holes in this genre".into());
    }
    let (size, outlines) = (Size::of(rooms), outlines(rooms));
    let borders = [&outlines, inner].concat();
    if size.rooms(&borders) != size.rooms(&outlines) {
        return Err("its inner borders cut a room in two".into());
    }
    Ok(borders)
}

pub(in crate::genres) fn lits(rows: &[Row], inner: &[Border]) -> Decoding<String> {
    let rooms = &rows[rows.len() / 2..];
    let (size, borders) = (Size::of(rooms), borders_without_holes(rooms, inner)?);
    Ok(sized(size, &border_code(size, &borders)))
}

pub(in crate::genres) fn norinori(rows: &[Row]) -> Decoding<String> {
    lits(rows, &[])
}

pub(in crate::genres) fn rooms_and_numbers(rows: &[Row]) -> Decoding<String> {
    let (clues, rooms) = rows.split_at(rows.len() / 2);
    let size = Size::of(rooms);
    let code = border_code(size, &outlines(rooms)) + &number_code(&clues.concat(), 1)?;
    Ok(sized(size, &(code + &hole_code(rooms))))
}

pub(in crate::genres) fn heyawake(rows: &[Row], inner: &[Border]) -> Decoding<String> {
    let (clues, names) = rows.split_at(rows.len() / 2);
    // Rooms that do not touch may have one name.
    let rooms = Size::of(names).rooms(&outlines(names));
    let mut numbers = Vec::new();
    for (clue, room) in clues.iter().flatten().zip(rooms) {
        numbers.resize(numbers.len().max(room), BLANK.to_owned());
        if clue.parse::<usize>().is_ok() {
            numbers[room - 1].clone_from(clue);
        }
    }
    Ok(lits(rows, inner)? + &number_code(&numbers, 0)?)
}

pub(in crate::genres) fn fillomino(rows: &[Row], given: &[Border]) -> Decoding<String> {
    let mut code = numbers(rows)?;
    if !given.is_empty() {
        code += &border_code(Size::of(rows), given);
    }
    Ok(code)
}

/// The first `N` lines, and the others.
fn split<const N: usize>(rows: &[Row]) -> Decoding<(&[Row; N], &[Row])> {
    rows.split_first_chunk()
        .ok_or_else(|| "it has too few lines".into())
}

pub(in crate::genres) fn star_battle(rows: &[Row]) -> Decoding<String> {
    let ([header], rooms) = split(rows)?;
    let stars = header.last().map_or("1", String::as_str);
    let size = Size::of(rooms);
    let code = border_code(size, &outlines(rooms));
    Ok(sized(size, &format!("{stars}/{code}")))
}

pub(in crate::genres) fn skyscrapers(rows: &[Row]) -> Decoding<String> {
    let ([_, edges @ ..], heights) = split::<5>(rows)?;
    let mut code = number_code(&edges.concat(), 1)?;
    if heights
        .iter()
        .flatten()
        .any(|cell| matches!(cell.parse(), Ok(1usize..)))
    {
        code += &number_code(&heights.concat(), 1)?;
    }
    let side = edges[0].len();
    Ok(sized(Size::new(side, side)?, &code))
}

pub(in crate::genres) fn kakuro(rows: &[Row]) -> Decoding<String> {
    let is_open = |cell: &String| cell == "0";
    let sum = |cell: &String, part| match cell.split(',').nth(part).and_then(|sum| sum.parse().ok())
    {
        Some(sum @ 20..=45) => digit(sum - 10).to_ascii_uppercase(),
        Some(sum @ ..20) => digit(sum),
        _ => '0',
    };
    let ([top], others) = split(rows)?;
    if others.is_empty()
        || top
            .iter()
            .chain(others.iter().map(|row| &row[0]))
            .any(is_open)
    {
        return Err("the site has no open cells in the first row or column".into());
    }
    let token = |cell: &String| match [sum(cell, 0), sum(cell, 1)] {
        _ if is_open(cell) => None,
        ['0', '0'] => Some(".".to_owned()),
        sums => Some(sums.iter().collect()),
    };
    let size = Size::new(others.len(), top.len() - 1)?;
    let tokens: Vec<_> = others.iter().flat_map(|row| &row[1..]).map(token).collect();
    let mut code = plain_runs(&tokens, 'k')?;
    for (cell, _) in top.iter().zip(&others[0]).filter(|pair| is_open(pair.1)) {
        code.push(sum(cell, 0));
    }
    for row in others.iter().filter(|row| is_open(&row[1])) {
        code.push(sum(&row[0], 1));
    }
    Ok(sized(size, &code))
}

pub(in crate::genres) fn nonogram(lines: &[Row]) -> Decoding<String> {
    let (_, clues) = split::<3>(lines)?;
    let mut parts = clues.split(|line| *line == ["columns"]);
    let (rows, columns) = (
        parts.next().unwrap_or_default(),
        parts.next().unwrap_or_default(),
    );
    let size = Size::new(rows.len(), columns.len())?;
    let mut cells = Vec::new();
    for (clues, room) in [
        (columns, size.height.div_ceil(2)),
        (rows, size.width.div_ceil(2)),
    ] {
        for clue in clues {
            let end = cells.len() + room;
            cells.extend(texts(
                clue.iter()
                    .rev()
                    .filter(|run| matches!(run.parse(), Ok(1usize..))),
            ));
            if cells.len() > end {
                return Err("a line has more runs than fit in it".into());
            }
            cells.resize(end, BLANK.to_owned());
        }
    }
    Ok(sized(size, &number_code(&cells, 1)?))
}

pub(in crate::genres) fn galaxies(rows: &[Row]) -> Decoding<String> {
    let size = Size::of(rows);
    let halves = size.with_halves();
    let mut is_blank = vec![true; halves.cells()];
    for (at, cell) in rows.iter().flatten().enumerate() {
        if let Ok(place) = cell.parse::<usize>() {
            let (y, x) = (
                2 * (at / size.width) + place / 2 % 2,
                2 * (at % size.width) + place % 2,
            );
            if y == halves.height || x == halves.width {
                return Err("a dot is on the rim".into());
            }
            is_blank[y * halves.width + x] = false;
        }
    }
    let dot = |_, blanks: usize| Ok((digit(2 * blanks.min(7)).to_string(), blanks.min(7)));
    Ok(sized(
        size,
        &(runs(&is_blank, 'g', dot)? + &hole_code(rows)),
    ))
}

fn tapa_token(clue: &str) -> Decoding<Option<String>> {
    Ok(Some(match clue {
        BLANK => return Ok(None),
        UNTOLD => ".".to_owned(),
        "1111" => "9".to_owned(),
        _ if clue.len() == 1 => clue.to_owned(),
        _ => {
            let runs = clue.chars().map(|run| run.to_digit(10).unwrap_or(0));
            let fits = |&&(_, base): &&(u32, u32)| runs.clone().all(|run| run < base);
            let coding = TAPA_CODES.get(clue.len().wrapping_sub(2)).filter(fits);
            let &(first, base) =
                coding.ok_or_else(|| format!("the runs of `{clue}` do not fit"))?;
            let number = (first + runs.fold(0, |all, run| all * base + run)) as usize;
            [digit(number / 36), digit(number % 36)].iter().collect()
        }
    }))
}

pub(in crate::genres) fn tapa(rows: &[Row]) -> Decoding<String> {
    let tokens = rows.iter().flatten().map(|clue| tapa_token(clue));
    Ok(sized(
        Size::of(rows),
        &plain_runs(&tokens.collect::<Decoding<Vec<_>>>()?, 'g')?,
    ))
}

pub(in crate::genres) fn yajilin(rows: &[Row]) -> Decoding<String> {
    let token = |cell: &String| {
        let arrow = ARROWS
            .iter()
            .position(|&arrow| cell.ends_with(arrow))
            .map_or(0, |at| at + 1);
        (cell != BLANK).then(|| match cell.trim_end_matches(ARROWS).parse::<usize>() {
            Ok(number @ ..16) => format!("{arrow}{number:x}"),
            Ok(number @ ..256) => format!("{}{number:x}", arrow + 5),
            Ok(number) => format!("-{arrow}{number:x}"),
            Err(_) => format!("{arrow}."),
        })
    };
    let tokens: Vec<_> = rows.iter().flatten().map(token).collect();
    Ok(sized(Size::of(rows), &plain_runs(&tokens, 'a')?))
}

pub(in crate::genres) fn tents(rows: &[Row]) -> Decoding<String> {
    let ([_, margins @ ..], grid) = split::<3>(rows)?;
    let is_blank: Vec<_> = grid.iter().flatten().map(|cell| cell != "x").collect();
    let trees = runs(&is_blank, 'i', |at, blanks| {
        let blanks = blanks.min(17).min(is_blank.len() - 1 - at);
        Ok((digit(blanks).to_string(), blanks))
    })?;
    Ok(sized(
        Size::of(grid),
        &(number_code(&margins.concat(), 0)? + &trees),
    ))
}

pub(in crate::genres) fn battleships(rows: &[Row]) -> Decoding<String> {
    let ([fleet, margins @ ..], grid) = split::<3>(rows)?;
    let part = |cell: &String| {
        let number = SHIP_PARTS.iter().position(|part| part == cell);
        number.map_or(cell.clone(), |number| number.to_string())
    };
    let parts: Vec<_> = grid.iter().flatten().map(part).collect();
    let mut code = number_code(&margins.concat(), 0)? + &number_code(&parts, 0)?;
    let mut fleet: Vec<usize> = fleet
        .iter()
        .map(|count| count.parse().unwrap_or(0))
        .collect();
    while fleet.pop_if(|count| *count == 0).is_some() {}
    if fleet.len() >= 36 || fleet.iter().any(|&count| count > parts.len()) {
        return Err("its fleet is too large".into());
    } else if let Some((letter, _)) = FLEETS.iter().find(|own| own.1 == fleet) {
        code += &format!("//{letter}");
    } else {
        code += &format!("/{}", fleet.iter().sum::<usize>());
        for (&count, length) in fleet.iter().zip(1..) {
            code += &format!("/{}1{}", digit(length), packed(&vec![1; length], 2, 5)).repeat(count);
        }
    }
    Ok(sized(Size::of(grid), &code))
}
