//! Setting clues on the board, for every built-in spec. The page itself is tested in a browser.

use serde_json::{Value as Json, json};

/// All the replies in one object.
fn ask(request: Json) -> Json {
    let mut all = serde_json::Map::new();
    bt_web::answer(&request.to_string(), &mut |reply| {
        all.extend(reply.as_object().unwrap().clone());
    });
    all.into()
}

fn check(spec: &str, puzzle: &str) -> Json {
    ask(json!({"action": "check", "spec": spec, "puzzle": puzzle}))
}

fn edit(spec: &str, puzzle: &str, field: &Json, text: &str) -> String {
    let reply = ask(
        json!({"action": "edit", "spec": spec, "puzzle": puzzle, "slot": field["slot"], "text": text}),
    );
    reply["puzzle"]
        .as_str()
        .unwrap_or_else(|| panic!("{reply} {field}\n{spec}"))
        .into()
}

fn built_in(name: &str) -> &'static str {
    bt_specs::find(name).unwrap().1
}

/// The check after typing `text` in a cell of a spec's own puzzle.
fn typed(spec: &str, cell: [i64; 2], text: &str) -> Json {
    let before = check(spec, "");
    let mut fields = before["fields"].as_array().unwrap().iter();
    let field = fields.find(|field| field["cell"] == json!(cell)).unwrap();
    check(spec, &edit(spec, "", field, text))
}

#[test]
fn a_clue_can_be_cleared_and_typed_again_in_a_text_and_in_a_link() {
    let mut without_fields = Vec::new();
    for &(name, spec) in bt_specs::BUILT_IN
        .iter()
        .filter(|own| own.1.contains("\ngenre "))
    {
        let own = check(spec, "");
        for puzzle in [Some(""), own["link"].as_str()].into_iter().flatten() {
            let before = check(spec, puzzle);
            let mut fields = before["fields"].as_array().unwrap().iter();
            let Some(field) = fields.find(|field| field["text"] != field["blank"]) else {
                without_fields.push(name);
                continue;
            };
            let [text, blank] = ["text", "blank"].map(|key| field[key].as_str().unwrap());
            let cleared = edit(spec, puzzle, field, blank);
            let restored = edit(spec, &cleared, field, text);
            assert_ne!(cleared, restored, "{name}");
            let after = check(spec, &restored);
            assert_eq!(after["verdict"], before["verdict"], "{name}");
            assert!(after["board"] == before["board"], "{name}");
        }
    }
    without_fields.dedup();
    assert_eq!(without_fields, ["nonogram"]);
}

#[test]
fn the_clues_in_conflict_are_named() {
    // Only the first has its clues in a `given`, and the last cannot have one cleared.
    for (name, cell, text, marked) in [
        ("sudoku", [1, 1], "2", json!([[1, 1], [1, 2]])),
        ("heyawake", [1, 1], "8", json!([[1, 1]])),
        ("tents", [1, 0], "9", json!([[1, 0]])),
        ("killer-sudoku", [1, 1], "21", json!([[1, 1]])),
    ] {
        assert_eq!(
            typed(built_in(name), cell, text)["conflict"],
            marked,
            "{name}"
        );
    }
}

#[test]
fn the_open_cells_are_just_those_where_solutions_differ() {
    let reply = check(
        built_in("sudoku"),
        "..34 3412 ..43 4321".replace(' ', "\n").as_str(),
    );
    assert_eq!(reply["verdict"], "several");
    assert_eq!(reply["open"], json!([[1, 1], [1, 2], [3, 1], [3, 2]]));
}

#[test]
fn a_spec_without_draw_or_given_has_fields_too() {
    let spec = "param sums: grid = \"\"\"\n1 .\n. .\n\"\"\";
        var on[keys(sums)] in bool;
        for p in keys(sums) where is_int(sums[p]) {
            require count(on[neighbours(p, keys(sums))]) == int(sums[p]) and not on[p];
        }
        show on;";
    assert_eq!(typed(spec, [2, 2], "1")["open"], json!([[1, 2], [2, 1]]));
    assert_eq!(
        typed(spec, [2, 2], "2")["conflict"],
        json!([[1, 1], [2, 2]])
    );
    assert_eq!(typed(spec, [2, 2], "3")["conflict"], json!([[2, 2]]));
}

#[test]
fn a_sheet_of_pieces_is_not_taken_for_the_board_and_a_zero_is_a_clue() {
    assert_eq!(check(built_in("pentominoes"), "")["fields"], json!([]));
    let conflict = &typed(built_in("tents"), [0, 1], "2")["conflict"];
    assert!(conflict.as_array().unwrap().contains(&json!([0, 1])));
}

#[test]
fn a_text_that_would_not_read_back_is_refused() {
    let request =
        json!({"action": "edit", "spec": built_in("sokoban"), "slot": [1, 1], "text": "$$"});
    assert_eq!(
        ask(request),
        json!({"error": "`$$` cannot be written in that cell"})
    );
}

#[test]
fn a_puzzle_that_keeps_the_signs_of_the_example_is_warned_of() {
    let spec = built_in("futoshiki");
    let grid = ". . . . .\n".repeat(5);
    assert_eq!(check(spec, "")["warnings"], json!([]));
    assert_eq!(
        check(spec, &format!("less = [((1, 1), (1, 2))]\n{grid}"))["warnings"],
        json!([])
    );
    assert!(
        check(spec, &grid)["warnings"][0]
            .as_str()
            .unwrap()
            .contains("`less`")
    );
}
