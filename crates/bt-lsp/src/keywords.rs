//! The words of the language itself.

use bt_lower::analysis::Term;

const fn term(name: &'static str, usage: &'static str, about: &'static str) -> Term {
    Term { name, usage, about }
}

/// The words that start a statement.
pub const STATEMENTS: &[Term] = &[
    term(
        "accept",
        "accept clues: 1..9, \".\" | \"-\";",
        "Lists what a puzzle's cells may hold, and their other spellings.",
    ),
    term(
        "assert",
        "assert condition, \"message\" at cell;",
        "Refuses parameters for which the condition fails.",
    ),
    term(
        "aux",
        "aux name[keys] in domain;",
        "Helper variables. Assignments that differ only in these are one solution.",
    ),
    term("cost", "cost number;", "What a move costs, if not 1."),
    term(
        "def",
        "def name(a, b) = value;",
        "A function. It cannot call itself.",
    ),
    term(
        "draw",
        "draw mark(places);",
        "Adds marks to the puzzle's picture.",
    ),
    term(
        "enum",
        "enum Name { A, B }",
        "A new type, with these values in this order.",
    ),
    term(
        "estimate",
        "estimate number;",
        "A lower bound on the cost that is left in a move puzzle.",
    ),
    term(
        "expect",
        "expect count 92 with n = 8;",
        "What `bt test` checks: a `count`, the `best` value, or `solvable`.",
    ),
    term(
        "for",
        "for x in xs where condition { }",
        "Repeats statements, or the item of a comprehension.",
    ),
    term(
        "genre",
        "genre \"name\";",
        "Lets the input be a link or a game ID of that genre.",
    ),
    term(
        "given",
        "given variables = clues;",
        "Each clue that is not blank fixes the variable with its key.",
    ),
    term(
        "goal",
        "goal condition;",
        "A plan ends the first time that every goal holds.",
    ),
    term(
        "if",
        "if condition { } else { }",
        "Chooses statements by constants. With `then` and `else`, it chooses a value.",
    ),
    term(
        "include",
        "include \"file.bt\";",
        "Adds the statements of another file, or of a built-in spec.",
    ),
    term(
        "let",
        "let name = value;",
        "Names a value or an expression until its block ends.",
    ),
    term(
        "move",
        "move \"label\" for x in xs { }",
        "A way to change the state. All of it reads the position before the move.",
    ),
    term(
        "optional",
        "optional name[keys] in bool;",
        "In a setter: the clues that may be left out.",
    ),
    term(
        "param",
        "param name = value;",
        "A constant that `-D` replaces. With `: reader`, it is puzzle data.",
    ),
    term(
        "require",
        "require \"label\": condition;",
        "A rule. Explanations quote its label.",
    ),
    term(
        "setter",
        "setter \"file.bt\";",
        "Names the spec that invents whole puzzles for this one.",
    ),
    term(
        "show",
        "show value;",
        "What is printed for each solution; in a move, how it is written.",
    ),
    term(
        "solve",
        "solve first;",
        "What `bt run` looks for: `first`, `all`, `count`, `shortest`, `minimize x` or `maximize x`.",
    ),
    term(
        "state",
        "state name[keys] in domain = start;",
        "A part of the position in a move puzzle.",
    ),
    term(
        "var",
        "var name[keys] in domain;",
        "The unknowns: one, or an array of them.",
    ),
    term("when", "when condition;", "When a move is allowed."),
];

/// The words of expressions.
pub const OPERATORS: &[&str] = &[
    "and", "else", "false", "for", "if", "implies", "in", "not", "or", "then", "true", "where",
];

/// What may follow `solve`.
pub const AIMS: &[&str] = &["first", "all", "count", "shortest", "minimize", "maximize"];

/// What may follow `expect`.
pub const MEASURES: &[&str] = &["count", "best", "solvable"];

#[cfg(test)]
#[test]
fn every_statement_is_described() {
    let mut known = bt_syntax::STATEMENTS;
    known.sort_unstable();
    assert!(STATEMENTS.iter().map(|term| term.name).eq(known));
}
