//! The JSON of f-puzzles, and the links that hold it. Whatever could be a rule and is not read is
//! refused by its name there, or gets a warning.

use serde_json::Value;

use super::code::{BLANK, Decoding, Notes, Size, UNTOLD};
use super::sudoku::{Point, Sudoku};

/// Bytes. Real ones have a few thousand, and a long one can unpack to the square of its length.
const LONGEST_LINK: usize = 1 << 14;
const NOT_RULES: [&str; 12] = [
    "size",
    "grid",
    "title",
    "author",
    "successMessage",
    "source",
    "fogofwar",
    "foglight",
    "solution",
    "disabledlogic",
    "truecandidatesoptions",
    "highlightConflicts",
];
/// The keys of a mark that only say how it is drawn.
const LOOKS: [&str; 7] = [
    "outlineC",
    "fontC",
    "baseC",
    "width",
    "height",
    "isNewConstraint",
    "fromConstraint",
];
/// What SudokuPad keeps as `name: text` in the place of a cage's sum, and is no rule.
const MESSAGES: [&str; 5] = ["title", "author", "source", "solution", "msg"];
/// The words of a text that states just the usual rules.
const USUAL_RULES: [&str; 6] = ["normal", "standard", "classic", "sudoku", "rules", "apply"];
/// Rules that are just on or off, with their marks.
const SWITCHES: [(&str, &str); 5] = [
    ("diagonal+", "diagonal rising"),
    ("diagonal-", "diagonal falling"),
    ("antiknight", "antiknight"),
    ("antiking", "antiking"),
    ("nonconsecutive", "nonconsecutive"),
];

/// The JSON that a link has packed with lz-string.
pub(super) fn unpacked(packed: &str) -> Decoding<String> {
    // These two are for `/` and `=` in the library's alphabet for links.
    let packed = packed.replace('-', "/").replace('$', "=");
    let packed = packed.trim_end_matches(['.', ':', '!', '?', '*', '_', '~']);
    let is_digit = |c: char| c.is_ascii_alphanumeric() || "+/=".contains(c);
    if let Some(other) = packed.chars().find(|&c| !is_digit(c)) {
        return Err(format!("`{other}` has no meaning here"));
    } else if packed.len() > LONGEST_LINK {
        return Err("it is too long".into());
    }
    let text = lz_str::decompress_from_base64(packed).unwrap_or_default();
    match String::from_utf16(&text) {
        Ok(text) if text.trim_start().starts_with('{') => Ok(text),
        _ => Err("it does not unpack to a puzzle".into()),
    }
}

/// Whether some JSON, even if it is damaged, is of this kind, and not a plain grid of numbers.
pub(super) fn is_own(json: &str) -> bool {
    let bare: String = json.chars().filter(|c| !c.is_whitespace()).collect();
    bare.contains(":[[{") || bare.contains("}],[{") && bare.contains("\"grid\"")
}

/// Whether a line of such JSON holds a text, in which a link is no puzzle of the file.
pub(super) fn is_text_member(line: &str) -> bool {
    let keys = ["title", "author", "ruleset", "value", "source"];
    let member = line.trim_start().strip_prefix('"');
    let member = member.and_then(|member| member.split_once("\":"));
    member.is_some_and(|(key, _)| keys.contains(&key))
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

/// The cell that has a name such as `R1C2`.
pub(super) fn place(name: &str) -> Option<Point> {
    let name = name.to_ascii_lowercase();
    let (row, column) = name.strip_prefix('r')?.split_once('c')?;
    Some((row.parse().ok()?, column.parse().ok()?))
}

fn cells(list: &Value, side: usize) -> Decoding<Vec<Point>> {
    let is_inside =
        |&(row, column): &Point| (1..=side).contains(&row) && (1..=side).contains(&column);
    let inside = |cell: &Value| {
        cell.as_str()
            .and_then(place)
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

/// Whether a value says nothing, as f-puzzles writes for what is not set.
fn is_unset(value: &Value) -> bool {
    let is_empty_list = value.as_array().is_some_and(Vec::is_empty);
    value.is_null() || *value == false || *value == "" || is_empty_list
}

/// Refuses a mark that says more than a mark of `rule` can.
fn check_keys(rule: &str, item: &Value) -> Decoding<()> {
    let known: &[&str] = match rule {
        "killercage" | "difference" | "ratio" => &["cells", "value"],
        "extraregion" => &["cells"],
        "thermometer" => &["lines"],
        "whispers" => &["lines", "value"],
        "arrow" => &["cells", "lines"],
        "sandwichsum" => &["cell", "value"],
        _ => return Ok(()),
    };
    let keys = item
        .as_object()
        .ok_or(format!("{item} is no mark of the rule `{rule}`"))?;
    for (key, value) in keys {
        let is_known = known.contains(&key.as_str()) || LOOKS.contains(&key.as_str());
        if !is_known && (!is_unset(value) || *value == false) {
            return lacking(&format!("{rule} with {key}"));
        }
    }
    Ok(())
}

fn read_rules(rules: &str, notes: &mut Notes) {
    let rules = rules.to_lowercase();
    let mut words = rules.split(|c: char| !c.is_alphanumeric());
    if !words.all(|word| word.is_empty() || USUAL_RULES.contains(&word)) {
        notes.warn(
            "this puzzle has rules in words, which bt does not read; only its marks are used",
        );
    }
}

/// Takes a cage whose value is a text for SudokuPad's window, and says whether it is one.
fn takes_message(cage: &Value, notes: &mut Notes) -> bool {
    let Some((name, message)) = cage["value"].as_str().and_then(|text| text.split_once(':')) else {
        return false;
    };
    if name == "rules" {
        read_rules(message, notes);
    }
    name == "rules" || MESSAGES.iter().any(|start| name.starts_with(start))
}

fn sum(text: &str) -> Decoding<usize> {
    text.parse().map_err(|_| format!("`{text}` is no sum"))
}

/// Adds one item of the list called `rule`.
fn add_mark(sudoku: &mut Sudoku, rule: &str, item: &Value, side: usize) -> Decoding<()> {
    check_keys(rule, item)?;
    let value = text(&item["value"]);
    match (rule, value.as_deref()) {
        ("killercage" | "extraregion", None | Some(UNTOLD)) => {
            sudoku.add("cage ?", &cells(&item["cells"], side)?);
        }
        ("killercage", Some(total)) => {
            let words = format!("cage {}", sum(total)?);
            sudoku.add(&words, &cells(&item["cells"], side)?);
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
        ("sandwichsum", Some(total)) => {
            let line = match item["cell"].as_str().and_then(place) {
                Some((row, column)) if row == 0 || row == side + 1 => format!("column {column}"),
                Some((row, column)) if column == 0 || column == side + 1 => format!("row {row}"),
                _ => return Err("a sandwich sum is not beside the grid".into()),
            };
            sudoku.add(&format!("{line} {}", sum(total)?), &[]);
        }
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

/// The clue of a cell.
fn read_cell(cell: &Value, notes: &mut Notes) -> Decoding<Option<String>> {
    let keys = cell.as_object().ok_or(format!("{cell} is no cell"))?;
    for (key, value) in keys.iter().filter(|(_, value)| !is_unset(value)) {
        match key.as_str() {
            "value" | "region" => {}
            "given" if *value == true => {}
            "c" | "cArray" | "highlight" | "highlightArray" => {
                notes.warn("this puzzle has coloured cells, which may stand for a rule that bt does not use");
            }
            "centerPencilMarks" | "cornerPencilMarks" | "candidates" => {
                notes.warn("this puzzle has pencil marks, which bt takes for the player's and does not use");
            }
            _ => return lacking(key),
        }
    }
    let number = text(&cell["value"]);
    if number.is_some() && cell["given"] != true {
        notes.warn("this puzzle has numbers that are not `given`, which bt takes for the player's and does not use");
        return Ok(None);
    }
    match number {
        // A spec would take these for a blank.
        Some(number) if number == "0" || !number.chars().all(char::is_alphanumeric) => {
            Err(format!("`{number}` is no clue of a sudoku"))
        }
        number => Ok(number),
    }
}

fn read_grid(grid: &Value, notes: &mut Notes) -> Decoding<Sudoku> {
    let side = items(grid).len();
    if side == 0 || items(grid).iter().any(|row| items(row).len() != side) {
        return Err("it has no square `grid`".into());
    }
    let size = Size::new(side, side)?;
    let mut regions = Sudoku::usual_boxes(side);
    let mut clues = Vec::new();
    for (cell, region) in items(grid).iter().flat_map(items).zip(&mut regions) {
        clues.push(read_cell(cell, notes)?.unwrap_or(BLANK.into()));
        if let Some(number) = cell.get("region") {
            *region = number.as_u64().ok_or("a cell is in no region")? as usize;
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

fn count_keys(json: &Value) -> usize {
    match json {
        Value::Object(members) => members.len() + members.values().map(count_keys).sum::<usize>(),
        Value::Array(list) => list.iter().map(count_keys).sum(),
        _ => 0,
    }
}

/// The bytes of some JSON that are outside its strings, each with its offset.
pub(super) fn outside_strings(json: &str) -> impl Iterator<Item = (usize, u8)> {
    let (mut is_in_string, mut is_escaped) = (false, false);
    json.bytes().enumerate().filter(move |&(_, byte)| {
        is_in_string ^= byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        !is_in_string
    })
}

fn parsed(text: &str) -> Decoding<Value> {
    let json =
        serde_json::from_str(text).map_err(|error| format!("its JSON is damaged: {error}"))?;
    // The parser keeps only the last of two members with one key.
    let colons = outside_strings(text).filter(|&(_, byte)| byte == b':');
    if colons.count() != count_keys(&json) {
        return Err("an object in its JSON has a key twice".into());
    }
    Ok(json)
}

pub(super) fn read(text: &str, notes: &mut Notes) -> Decoding<Sudoku> {
    let json = parsed(text)?;
    let mut sudoku = read_grid(&json["grid"], notes)?;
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
        .flat_map(|whisper| items(&whisper["lines"]))
        .collect();
    let is_of_whispers = |drawn: &Value| {
        let lines = items(&drawn["lines"]);
        !lines.is_empty() && lines.iter().all(|line| whispers.contains(&line))
    };
    for (rule, value) in json.as_object().into_iter().flatten() {
        match (value, SWITCHES.iter().find(|switch| switch.0 == rule)) {
            _ if NOT_RULES.contains(&rule.as_str()) || is_unset(value) => {}
            (Value::String(rules), _) if rule == "ruleset" => read_rules(rules, notes),
            (Value::Bool(true), Some((_, words))) => sudoku.add(words, &[]),
            (Value::Array(list), None) => {
                for item in list {
                    let is_no_rule = match rule.as_str() {
                        "line" => is_of_whispers(item),
                        "cage" | "killercage" => takes_message(item, notes),
                        _ => false,
                    };
                    if !is_no_rule {
                        add_mark(&mut sudoku, rule, item, side)?;
                    }
                }
            }
            _ => return lacking(rule),
        }
    }
    Ok(sudoku)
}
