//! The JSON of f-puzzles, and the links that hold it. Whatever could be a rule and is not read is
//! refused, by its name there.

use percent_encoding::percent_decode_str;
use serde_json::Value;

use super::code::{BLANK, Decoding, Size, UNTOLD};
use super::sudoku::{Point, Sudoku};

/// Bytes. Real ones have a few thousand, and a long one can unpack to the square of its length.
const LONGEST_LINK: usize = 1 << 14;
const NOT_RULES: [&str; 9] = [
    "size",
    "grid",
    "title",
    "author",
    "ruleset",
    "solution",
    "disabledlogic",
    "truecandidatesoptions",
    "highlightConflicts",
];
/// Rules that are just on or off, with their marks.
const SWITCHES: [(&str, &str); 5] = [
    ("diagonal+", "diagonal rising"),
    ("diagonal-", "diagonal falling"),
    ("antiknight", "antiknight"),
    ("antiking", "antiking"),
    ("nonconsecutive", "nonconsecutive"),
];

/// The packed JSON of a link.
pub(super) fn split(link: &str) -> Option<&str> {
    Some(link.split_once("f-puzzles.com/?load=")?.1)
}

pub(super) fn unpacked(packed: &str) -> Decoding<Value> {
    let packed = percent_decode_str(packed).decode_utf8_lossy();
    let text = (packed.len() <= LONGEST_LINK).then(|| lz_str::decompress_from_base64(&packed));
    let text = text
        .flatten()
        .and_then(|text| String::from_utf16(&text).ok());
    text.and_then(|text| serde_json::from_str(&text).ok())
        .ok_or_else(|| "it does not unpack to a puzzle".into())
}

/// Whether some JSON is of this kind, and not a plain grid of numbers.
pub(super) fn is_own(json: &Value) -> bool {
    json["grid"][0][0].is_object()
}

fn items(list: &Value) -> &[Value] {
    list.as_array().map_or(&[], Vec::as_slice)
}

/// A number or a text, unless it is empty.
fn text(value: &Value) -> Option<String> {
    match value {
        Value::Null => None,
        Value::String(text) => Some(text.trim().to_owned()).filter(|text| !text.is_empty()),
        other => Some(other.to_string()),
    }
}

fn place(cell: &Value) -> Option<Point> {
    let name = cell.as_str()?.to_ascii_lowercase();
    let (row, column) = name.strip_prefix('r')?.split_once('c')?;
    Some((row.parse().ok()?, column.parse().ok()?))
}

fn cells(list: &Value, side: usize) -> Decoding<Vec<Point>> {
    let is_inside =
        |&(row, column): &Point| (1..=side).contains(&row) && (1..=side).contains(&column);
    let inside = |cell| {
        place(cell)
            .filter(is_inside)
            .ok_or(format!("{cell} is no cell of its grid"))
    };
    match items(list) {
        [] => Err("a mark has no cells".into()),
        list => list.iter().map(inside).collect(),
    }
}

fn lines(item: &Value, side: usize) -> Decoding<Vec<Vec<Point>>> {
    match items(&item["lines"]) {
        [] => Err("a mark has no line".into()),
        lines => lines.iter().map(|line| cells(line, side)).collect(),
    }
}

fn lacking<T>(rule: &str) -> Decoding<T> {
    Err(format!("it has the rule `{rule}`, which bt lacks"))
}

/// Adds one item of the list called `rule`.
fn add_mark(sudoku: &mut Sudoku, rule: &str, item: &Value, side: usize) -> Decoding<()> {
    let value = text(&item["value"]);
    match (rule, value.as_deref()) {
        ("killercage" | "extraregion", sum) => {
            sudoku.add(
                &format!("cage {}", sum.unwrap_or(UNTOLD)),
                &cells(&item["cells"], side)?,
            );
        }
        ("difference", None | Some("1")) => sudoku.add("white", &cells(&item["cells"], side)?),
        ("ratio", None | Some("2")) => sudoku.add("black", &cells(&item["cells"], side)?),
        ("thermometer", _) => {
            for line in lines(item, side)? {
                sudoku.add("thermo", &line);
            }
        }
        ("whispers", gap) if gap.is_none_or(|gap| gap.parse() == Ok(side.div_ceil(2))) => {
            for line in lines(item, side)? {
                sudoku.add("whisper", &line);
            }
        }
        ("arrow", _) => {
            let [circle] = cells(&item["cells"], side)?[..] else {
                return lacking("arrow with a circle of several cells");
            };
            for line in lines(item, side)? {
                let shaft = line.strip_prefix(&[circle]).unwrap_or(&line);
                sudoku.add("arrow", &[&[circle], shaft].concat());
            }
        }
        ("sandwichsum", None) => {}
        ("sandwichsum", Some(sum)) => match place(&item["cell"]) {
            Some((row, column)) if row % (side + 1) == 0 => {
                sudoku.add(&format!("column {column} {sum}"), &[])
            }
            Some((row, column)) if column % (side + 1) == 0 => {
                sudoku.add(&format!("row {row} {sum}"), &[])
            }
            _ => return Err("a sandwich sum is not beside the grid".into()),
        },
        ("negative", _) if item == "ratio" => sudoku.add("nondouble", &[]),
        ("negative", _) => return lacking(&format!("negative {}", text(item).unwrap_or_default())),
        ("difference" | "ratio" | "whispers", Some(value)) => {
            return lacking(&format!("{rule} of {value}"));
        }
        ("line" | "circle" | "rectangle" | "text" | "cage", _) => {
            return Err(format!(
                "it has a drawn `{rule}`, which may stand for a rule that bt lacks"
            ));
        }
        _ => return lacking(rule),
    }
    Ok(())
}

fn read_grid(grid: &Value) -> Decoding<Sudoku> {
    let side = items(grid).len();
    let size = Size::new(side, side)?;
    if items(grid).iter().any(|row| items(row).len() != side) {
        return Err("its grid is not square".into());
    }
    let mut regions = Sudoku::usual_boxes(side);
    let mut clues = Vec::new();
    for (cell, region) in items(grid).iter().flat_map(items).zip(&mut regions) {
        // A value that is not given is the player's own.
        let clue = text(&cell["value"]).filter(|_| cell["given"] == true);
        clues.push(clue.unwrap_or(BLANK.into()));
        if !items(&cell["givenPencilMarks"]).is_empty() {
            return lacking("givenPencilMarks");
        }
        if let Some(own) = cell.get("region") {
            *region = own.as_u64().ok_or("a cell is in no region")? as usize;
        }
    }
    let has_values = items(grid)
        .iter()
        .flat_map(items)
        .any(|cell| text(&cell["value"]).is_some());
    if has_values && clues.iter().all(|clue| clue == BLANK) {
        return Err("it has numbers, but none is marked as `given`".into());
    }
    let mut sudoku = Sudoku::new(size.rows(&clues));
    sudoku.set_regions(&regions);
    Ok(sudoku)
}

pub(super) fn read(json: &Value) -> Decoding<Sudoku> {
    let mut sudoku = read_grid(&json["grid"])?;
    let side = items(&json["grid"]).len();
    if json.get("size").is_some_and(|size| *size != side) {
        return Err(format!(
            "its size is {}, but its grid has {side} rows",
            json["size"]
        ));
    }
    // Whispers are drawn as plain lines too, for programs that do not know them.
    let whispers: Vec<_> = items(&json["whispers"])
        .iter()
        .flat_map(|own| items(&own["lines"]))
        .collect();
    let is_of_whispers = |line: &Value| {
        items(&line["lines"])
            .iter()
            .all(|own| whispers.contains(&own))
    };
    for (rule, value) in json.as_object().into_iter().flatten() {
        match (value, SWITCHES.iter().find(|switch| switch.0 == rule)) {
            _ if NOT_RULES.contains(&rule.as_str()) => {}
            (Value::Null | Value::Bool(false), _) => {}
            (Value::Bool(true), Some((_, words))) => sudoku.add(words, &[]),
            (Value::Array(list), None) => {
                for item in list
                    .iter()
                    .filter(|item| rule != "line" || !is_of_whispers(item))
                {
                    add_mark(&mut sudoku, rule, item, side)?;
                }
            }
            _ => return lacking(rule),
        }
    }
    Ok(sudoku)
}
