//! The game IDs of Simon Tatham's Portable Puzzle Collection: a size and options, a colon, and the
//! puzzle. An ID does not name its game, but a link to the collection's page does.

use super::code::{self, BLANK, Code, Decoded, Decoding, Run, Size, offset, texts};
use super::sudoku::Sudoku;

/// What comes before the colon.
pub(super) struct Params<'a> {
    size: Size,
    /// Whether it gave two numbers, and not just one for a square.
    has_two_sides: bool,
    options: &'a str,
}

impl<'a> Params<'a> {
    pub fn read(code: &mut Code<'a>) -> Decoding<Self> {
        let width = code.decimal()?;
        let is_before_digit = code.rest.chars().nth(1).is_some_and(|c| c.is_ascii_digit());
        let has_two_sides = is_before_digit && code.takes('x');
        let height = if has_two_sides {
            code.decimal()?
        } else {
            width
        };
        let options = code.take_while(|c| c.is_ascii_alphanumeric());
        if code.rest.starts_with('#') {
            return Err("it is a random seed; ask the game for the puzzle's specific ID".into());
        }
        code.expect(':')?;
        Ok(Self {
            size: Size::new(height, width)?,
            has_two_sides,
            options,
        })
    }

    /// Whether it has the option `letter`. The letter after `d` or `r` is only a difficulty or a
    /// symmetry.
    fn has(&self, letter: char) -> bool {
        let mut options = self.options.chars();
        while let Some(option) = options.next() {
            if option == letter {
                return true;
            } else if option == 'd' || option == 'r' {
                options.next();
            }
        }
        false
    }

    fn number_after(&self, letter: char) -> Option<usize> {
        let (_, rest) = self.options.split_once(letter)?;
        Code { rest }.decimal().ok()
    }
}

/// The game that a link to the collection names, and the ID in it.
pub(super) fn split(link: &str) -> Option<(&str, &str)> {
    let (page, id) = link
        .split_once(".html#")
        .filter(|_| link.contains("sgtatham/"))?;
    Some((page.rsplit('/').next()?, id))
}

/// A small letter is a run of blanks, and any other character is the clue that `clue` makes of it.
fn characters(code: &mut Code, size: Size, clue: fn(char) -> Option<String>) -> Decoding<Decoded> {
    let cells = code.cells(size.cells(), |code| match code.next()? {
        letter @ 'a'..='z' => Ok(Run::blanks(1 + offset(letter, 'a'))),
        other => clue(other).map_or(Code::unexpected(other), |clue| Ok(Run::clue(clue))),
    })?;
    Ok(size.rows(&cells).into())
}

fn digit(character: char) -> Option<String> {
    character.is_ascii_digit().then(|| character.into())
}

/// The same with numbers of any length, which have `_` between them.
fn number_cells(code: &mut Code, size: Size) -> Decoding<Vec<String>> {
    code.cells(size.cells(), |code| {
        if code.is_at_digit() {
            return Ok(Run::clue(code.decimal()?));
        }
        match code.next()? {
            '_' => Ok(Run::blanks(0)),
            letter @ 'a'..='z' => Ok(Run::blanks(1 + offset(letter, 'a'))),
            other => Code::unexpected(other),
        }
    })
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
    let mut spelled = String::new();
    while !code.rest.is_empty() && !code.rest.starts_with(',') && spelled.len() <= pairs.len() + 1 {
        let character = code.next()?;
        let count = if code.is_at_digit() {
            code.decimal()?
        } else {
            1
        };
        spelled.extend(std::iter::repeat_n(character, count.min(pairs.len() + 2)));
    }
    let mut spelled = Code { rest: &spelled };
    let walls = gaps(&mut spelled, pairs.len(), from_underscore)?;
    spelled.finish()?;
    size.rooms(
        &pairs
            .into_iter()
            .zip(walls.iter().map(|wall| wall != BLANK))
            .collect::<Vec<_>>(),
    )
}

pub(super) fn bridges(code: &mut Code, params: &Params) -> Decoding<Decoded> {
    if params.number_after('m').is_some_and(|most| most != 2) {
        return Err("it does not allow just two bridges between islands".into());
    }
    characters(code, params.size, digit)
}

pub(super) fn filling(code: &mut Code, params: &Params) -> Decoding<Decoded> {
    characters(code, params.size, digit)
}

pub(super) fn light_up(code: &mut Code, params: &Params) -> Decoding<Decoded> {
    characters(code, params.size, |c| {
        (c == 'B').then(|| "x".into()).or(digit(c))
    })
}

pub(super) fn loopy(code: &mut Code, params: &Params) -> Decoding<Decoded> {
    if params.number_after('t').is_some_and(|tiling| tiling != 0) {
        return Err("its grid is not made of squares".into());
    }
    characters(code, params.size, digit)
}

pub(super) fn pearl(code: &mut Code, params: &Params) -> Decoding<Decoded> {
    characters(code, params.size, |c| {
        "BW".contains(c).then(|| c.to_ascii_lowercase().into())
    })
}

pub(super) fn numbers(code: &mut Code, params: &Params) -> Decoding<Decoded> {
    Ok(params.size.rows(&number_cells(code, params.size)?).into())
}

pub(super) fn singles(code: &mut Code, params: &Params) -> Decoding<Decoded> {
    let cells = code.cells(params.size.cells(), |code| match code.next()? {
        letter @ 'A'..='Z' => Ok(Run::clue(36 + offset(letter, 'A'))),
        other => other
            .to_digit(36)
            .map_or(Code::unexpected(other), |number| Ok(Run::clue(number))),
    })?;
    Ok(params.size.rows(&cells).into())
}

/// `a` is no blank before a mark. Small letters and capitals are the two kinds of mark.
fn in_two_cases(character: char) -> Option<(u32, &'static str)> {
    match character {
        'a'..='y' => Some((offset(character, 'a'), "0")),
        'A'..='Y' => Some((offset(character, 'A'), "1")),
        _ => None,
    }
}

pub(super) fn unruly(code: &mut Code, params: &Params) -> Decoding<Decoded> {
    Ok(Decoded {
        rows: params
            .size
            .rows(&gaps(code, params.size.cells(), in_two_cases)?),
        defines: vec![("different_lines", params.has('u').to_string())],
    })
}

/// The blanks after the last dot are left out.
pub(super) fn galaxies(code: &mut Code, params: &Params) -> Decoding<Decoded> {
    let mut places = Vec::new();
    while !code.rest.is_empty() && places.len() <= params.size.with_halves().cells() {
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
    Ok(params.size.dots(&places)?.into())
}

pub(super) fn tents(code: &mut Code, params: &Params) -> Decoding<Decoded> {
    let size = params.size;
    let trees = gaps(code, size.cells(), from_underscore)?;
    let mut rows = vec![Vec::new(); 3];
    for at in 0..size.width + size.height {
        code.expect(',')?;
        rows[1 + usize::from(at >= size.width)].push(code.decimal()?.to_string());
    }
    rows.extend(size.rows(&trees));
    Ok(rows.into())
}

/// So many lists of numbers, with `/` between the lists and `.` between the numbers.
fn lists(code: &mut Code, count: usize) -> Decoding<Vec<Vec<String>>> {
    let mut lists = Vec::new();
    for at in 0..count {
        if at > 0 {
            code.expect('/')?;
        }
        let mut list = Vec::new();
        while code.is_at_digit() || !list.is_empty() && code.takes('.') {
            list.push(code.decimal()?.to_string());
        }
        lists.push(list);
    }
    Ok(lists)
}

pub(super) fn pattern(code: &mut Code, params: &Params) -> Decoding<Decoded> {
    let mut columns = lists(code, params.size.width + params.size.height)?;
    let rows = columns.split_off(params.size.width);
    Ok(code::nonogram(rows, columns).into())
}

pub(super) fn towers(code: &mut Code, params: &Params) -> Decoding<Decoded> {
    let size = params.size;
    let clue = |list: Vec<String>| {
        if list.is_empty() {
            BLANK.to_owned()
        } else {
            list.join(".")
        }
    };
    let mut cells: Vec<_> = lists(code, 4 * size.width)?.into_iter().map(clue).collect();
    if code.takes(',') {
        cells.extend(number_cells(code, size)?);
    }
    Ok([vec![texts([size.width; 3])], size.rows(&cells)]
        .concat()
        .into())
}

/// After a cell's number come the directions of the neighbours that are less.
pub(super) fn unequal(code: &mut Code, params: &Params) -> Decoding<Decoded> {
    if params.has('a') {
        return Err("its marks are for adjacent numbers, not for greater ones".into());
    }
    let size = params.size;
    let (mut cells, mut less) = (Vec::new(), Vec::new());
    for at in 0..size.cells() {
        cells.push(code.decimal()?.to_string());
        let (row, column) = (at / size.width + 1, at % size.width + 1);
        for letter in code.take_while(|c| c != ',').chars() {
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
    Ok(Decoded {
        rows: size.rows(&cells),
        defines: vec![("less", format!("{less:?}"))],
    })
}

pub(super) fn keen(code: &mut Code, params: &Params) -> Decoding<Decoded> {
    let cages = blocks(code, params.size)?;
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
    Ok(rows.into())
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
            let mut own = cells
                .iter()
                .map(|&(row, column)| &sums[(row - 1) * side + column - 1]);
            let sum = own.find(|sum| *sum != BLANK).ok_or("a cage has no sum")?;
            sudoku.add(&format!("cage {sum}"), &cells);
        }
    }
    Ok(sudoku)
}
