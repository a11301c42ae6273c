//! Help for what people bring from other languages.

const UPDATE: &str = "in a move, write `x = x + 1;`";

/// The word or symbol that `rest` starts with.
pub(crate) fn token(rest: &str) -> &str {
    let word = rest
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .next()
        .unwrap_or("");
    &rest[..word
        .len()
        .max(rest.chars().next().map_or(0, char::len_utf8))]
}

/// The words that start a statement.
pub const STATEMENTS: [&str; 26] = [
    "for", "if", "cost", "param", "let", "def", "enum", "assert", "include", "var", "aux",
    "require", "given", "solve", "show", "expect", "state", "move", "goal", "estimate", "when",
    "accept", "draw", "genre", "setter", "optional",
];

/// Help for a statement that starts with an unknown word.
pub(crate) fn for_statement(word: &str) -> String {
    let known = match word {
        "constraint" | "rule" | "ensure" => Some("require"),
        "const" | "int" | "set" => Some("let"),
        "fn" | "function" | "predicate" => Some("def"),
        "print" | "output" => Some("show"),
        "import" | "use" => Some("include"),
        "minimize" | "minimise" => Some("solve minimize"),
        "maximize" | "maximise" => Some("solve maximize"),
        "forall" | "while" => Some("for"),
        _ => STATEMENTS.into_iter().find(|known| {
            strsim::damerau_levenshtein(known, &word.to_lowercase()) <= known.len() / 3
        }),
    };
    known.map_or(
        "a rule starts with `require`, as in `require x < y;`".into(),
        |known| format!("did you mean `{known}`?"),
    )
}

/// Whether `rest` starts with one of the ways that other languages change a variable.
pub(crate) fn updates(rest: &str) -> bool {
    let signs = ["+=", "-=", "*=", "++;", "--;", ":="];
    signs.iter().any(|sign| rest.starts_with(sign))
}

/// Help for an unexpected start of `rest`.
pub(crate) fn for_token(before: &str, rest: &str, expected: &str) -> Option<&'static str> {
    let previous = before.chars().next_back().unwrap_or(' ');
    let starts = |symbols: &[&str]| symbols.iter().any(|symbol| rest.starts_with(symbol));
    let word = token(rest);
    Some(match previous {
        _ if updates(rest) && expected == "`=`" => UPDATE,
        _ if starts(&["&"]) => "write `and`",
        _ if starts(&["\\"]) => "write `and` and `or` as words",
        _ if starts(&["|"]) => "write `or`",
        _ if starts(&["=>"]) || previous == '-' && starts(&[">"]) => {
            "write `implies`; \"if and only if\" is `==`"
        }
        '<' if starts(&[">"]) => "\"not equal\" is `!=`",
        '/' if starts(&["/", "*"]) => "a comment starts with `#`, and `/` itself rounds down",
        _ if starts(&["//", "/*", "%", "--"]) => "a comment starts with `#`",
        _ if starts(&["=="]) && expected == "`=`" => "a name is given its value with one `=`",
        '+' | '-' | '*' if starts(&["="]) => UPDATE,
        '.' if starts(&["=", "."]) => "`a..b` already includes `b`",
        _ if starts(&["="]) && expected == "`in`" => {
            "a variable takes its values from a domain: `var x in 1..9;`"
        }
        _ if expected.starts_with("a reader") => "a parameter without a reader has no `:`",
        _ if starts(&["="]) => "write `==` to compare",
        _ if starts(&["!"]) => "write `not`",
        _ if starts(&["^"]) => "a power is `**`; for \"exclusive or\" write `!=`",
        _ if starts(&["'", "“", "”", "‘"]) => "a text goes between plain double quotes",
        _ if starts(&["?"]) => "write `if condition then a else b`",
        '0'..='9' if starts(&["."]) => "numbers are whole; scale them up, say to hundredths",
        _ if starts(&["."]) => "there are no fields or methods: write `len(xs)` or `p[1]`",
        _ if starts(&["{"]) && expected == "a value" => "a list is written `[1, 2, 3]`",
        _ if starts(&[":", ";"]) && expected == "`in`" => {
            "a variable is declared as `var x in 1..9;`"
        }
        _ if starts(&[":"]) && expected == "`{`" => "a block goes between `{` and `}`",
        _ if expected == "`else`" => {
            "an `if` that gives a value needs an `else`; in a rule, write `a implies b`"
        }
        _ if word == "for" && expected == "`;`" => {
            "a comprehension goes in brackets or in a call: `all(... for x in xs)`"
        }
        _ if word == "for" => "put several loops after one `for`: `for r in rows, c in columns`",
        _ if word == "if" && expected != "a name" => {
            "filter a loop with `where`; choose a value with `if c then a else b`"
        }
        _ if word == "then" && expected == "`{`" => "as a statement, write `if c { ... }`",
        _ if word == "mod" || word == "div" => "write `%` for the remainder and `/` to divide",
        _ if word == "satisfy" => "write `solve first;`",
        _ if expected == "a name" && word.chars().all(char::is_alphabetic) && !word.is_empty() => {
            "this word is reserved"
        }
        _ => return None,
    })
}
