//! Random specs as lists of tokens. They have every form of the grammar, and need not make sense.

use rand::Rng;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

/// The ways to write each capital word. Of a word that can hold itself, the first way does not.
/// `X*` is a few of `X`, and `X,` is one or more with commas between them and perhaps after.
const GRAMMAR: &[(&str, &[&str])] = &[
    (
        "STATEMENT",
        &[
            "require EXPR ;",
            "require TEXT : EXPR ;",
            "NAME = EXPR ;",
            "NAME [ EXPR, ] = EXPR ;",
            "param NAME = EXPR ;",
            "param NAME : grid = RAW ;",
            "let PATTERN = EXPR ;",
            "let NAME = [ ROW, ] ;",
            "def NAME ( ) = EXPR ;",
            "def NAME ( PATTERN, ) = EXPR ;",
            "enum NAME { NAME, }",
            "enum NAME { } ;",
            "accept EXPR : FORM, ;",
            "assert EXPR ;",
            "assert EXPR at EXPR ;",
            "assert EXPR , TEXT at EXPR ;",
            "include TEXT ;",
            "genre TEXT ;",
            "setter TEXT ;",
            "var NAME in EXPR ;",
            "optional NAME [ EXPR, ] in EXPR ;",
            "state NAME [ CLAUSE, ] in EXPR = EXPR ;",
            "given EXPR = EXPR ;",
            "for CLAUSE, BLOCK",
            "if EXPR BLOCK",
            "if EXPR BLOCK else if EXPR BLOCK else BLOCK",
            "solve all sorted ;",
            "solve minimize EXPR ;",
            "expect solvable ;",
            "expect count EXPR with SETTING, ;",
            "move TEXT BLOCK",
            "move TEXT for CLAUSE, BLOCK",
            "show EXPR ;",
            "draw EXPR ;",
            "when EXPR ;",
        ],
    ),
    ("BLOCK", &["{ }", "{ STATEMENT* }", "{ STATEMENT* }"]),
    (
        "EXPR",
        &[
            "ATOM",
            "OPERAND",
            "OPERAND",
            "OPERAND OPERATOR EXPR",
            "EXPR OPERATOR EXPR",
        ],
    ),
    (
        "OPERAND",
        &[
            "ATOM",
            "ATOM",
            "- OPERAND",
            "not OPERAND",
            "NAME [ EXPR, ]",
            "NAME ( )",
            "NAME ( EXPR, )",
            "NAME ( [ EXPR, ] )",
            "NAME ( EXPR for CLAUSE, )",
            "( EXPR, )",
            "[ ]",
            "[ EXPR, ] [ EXPR ]",
            "[ KEYED, ]",
            "[ KEYED for CLAUSE, ]",
            "[ NUMBER, ]",
            "[ TEXT, ]",
            "if EXPR then EXPR else EXPR",
            "if EXPR then EXPR else if EXPR then EXPR else EXPR",
        ],
    ),
    (
        "ATOM",
        &["NAME", "NAME", "NUMBER", "TEXT", "true", "_", "RAW"],
    ),
    ("ROW", &["[ NUMBER, ]"]),
    ("KEYED", &["EXPR : EXPR"]),
    ("FORM", &["EXPR", "EXPR | FORM"]),
    ("SETTING", &["NAME = EXPR"]),
    ("CLAUSE", &["PATTERN in EXPR", "PATTERN in EXPR where EXPR"]),
    ("PATTERN", &["NAME", "_", "( PATTERN, )"]),
    (
        "OPERATOR",
        &[
            "+", "-", "*", "**", "++", "..", "==", "<", "in", "not\tin", "and", "or", "implies",
        ],
    ),
    (
        "NAME",
        &[
            "x",
            "größe",
            "格",
            "at",
            "show",
            "a_name_that_is_long_enough_to_fill_a_line_soon",
        ],
    ),
    (
        "NUMBER",
        &[
            "1",
            "1_000",
            "123456789012345678901234567890",
            "- 5",
            "( 1 , 2 )",
        ],
    ),
    (
        "TEXT",
        &[
            "\"\"",
            "\"a#b\"",
            "\"{x+1}{{\\\"\"",
            "\"a_text_that_is_long_enough_to_fill_a_line_soon\"",
        ],
    ),
    ("RAW", &["\"\"\"\n\t#\t\n\n\t\t\"x\n\t\"\"\""]),
];

/// Adds the tokens of one `word`.
pub fn expand(word: &'static str, depth: usize, random: &mut ChaCha8Rng, out: &mut Vec<&str>) {
    let stem = word.trim_end_matches(['*', ',']);
    let Some((_, ways)) = GRAMMAR.iter().find(|rule| rule.0 == stem) else {
        return out.push(word);
    };
    let has_commas = word.ends_with(',');
    let most = if ["NUMBER", "TEXT"].contains(&stem) {
        30
    } else {
        3
    };
    let count = if stem == word {
        1
    } else {
        random.random_range(1..=most)
    };
    for left in (0..count).rev() {
        let way = if depth == 0 {
            ways[0]
        } else {
            ways.choose(random).unwrap()
        };
        for part in way.split(' ') {
            expand(part, depth.saturating_sub(1), random, out);
        }
        if has_commas && (left > 0 || random.random_ratio(1, 4)) {
            out.push(",");
        }
    }
}
