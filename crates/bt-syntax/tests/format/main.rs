//! The formatter keeps a spec's tree and comments, and changes nothing the second time.

mod random;

use bt_syntax::{DEEPEST, Parser, format};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// The syntax tree without its spans.
fn tree(text: &str) -> Option<String> {
    let statements = Parser::default().statements(0, text).ok()?;
    let written = format!("{statements:?}");
    let pieces = written.split("Span { file: ");
    let after_spans = pieces.map(|piece| piece.split_once('}').map_or(piece, |parts| parts.1));
    Some(
        written
            .split("Span { file: ")
            .take(1)
            .chain(after_spans.skip(1))
            .collect(),
    )
}

#[track_caller]
fn checked(text: &str) -> String {
    let formatted = format(text).unwrap();
    assert_eq!(tree(&formatted), tree(text), "{text}\n{formatted}");
    let again = format(&formatted).unwrap();
    assert!(again == formatted, "{formatted}\nbecomes\n{again}");
    formatted
}

#[test]
fn trees_differ_where_the_meaning_does() {
    assert_eq!(tree("let x=(1+2)*3;"), tree("let x = (1 + 2) * 3 ;"));
    assert_ne!(tree("let x=(1+2)*3;"), tree("let x=1+2*3;"));
    assert_ne!(tree("let x=\"a b\";"), tree("let x=\"a  b\";"));
}

#[test]
fn every_spec_of_the_repository() {
    let root = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
    let mut count = 0;
    for folder in ["specs", "bench", "crates", "tests"] {
        for entry in walkdir::WalkDir::new(format!("{root}/{folder}")) {
            let path = entry.unwrap().into_path();
            if path.extension().is_none_or(|extension| extension != "bt") {
                continue;
            }
            let text = std::fs::read_to_string(&path).unwrap();
            if tree(&text).is_some() {
                let marks = |text: &str| text.matches('#').count();
                assert_eq!(marks(&checked(&text)), marks(&text), "{}", path.display());
                count += 1;
            }
        }
    }
    assert!(count > 200, "{count}");
}

fn random_tokens(random: &mut ChaCha8Rng) -> Vec<&'static str> {
    let mut tokens = Vec::new();
    random::expand("STATEMENT*", random.random_range(2..8), random, &mut tokens);
    tokens
}

#[test]
fn random_specs_with_a_comment_anywhere() {
    for seed in 0..1500 {
        let random = &mut ChaCha8Rng::seed_from_u64(seed);
        let rarity = random.random_range(1..40);
        let mut text = String::new();
        let mut comments = Vec::new();
        for token in random_tokens(random).into_iter().chain([""]) {
            let spaces = [" ", " ", " ", "\t", "\n", "\n\n\n", "\r\n", "\u{a0}", "\r"];
            text += spaces.choose(random).unwrap();
            while random.random_ratio(1, rarity + 1) {
                comments.push(format!("note {} \"{{", comments.len()));
                let end = ["\n", " \n", "\n\n", "\r\n"].choose(random).unwrap();
                text += &format!("#note {} \"{{{end}", comments.len() - 1);
            }
            text += token;
        }
        let formatted = checked(&text);
        let kept = formatted
            .lines()
            .filter_map(|line| line.find("#note").map(|at| &line[at + 1..]));
        assert_eq!(kept.collect::<Vec<_>>(), comments, "{text}");
        assert!(
            !formatted.lines().any(|line| line.ends_with(' ')),
            "{formatted}"
        );
    }
}

#[test]
fn spaces_and_line_breaks_do_not_change_the_layout() {
    for seed in 0..300 {
        let tokens = random_tokens(&mut ChaCha8Rng::seed_from_u64(seed));
        assert_eq!(checked(&tokens.join(" ")), checked(&tokens.join("\n  ")));
    }
}

#[test]
fn the_layout() {
    insta::assert_snapshot!(checked(include_str!("untidy.bt")));
}

#[test]
fn raw_blocks_line_ends_and_a_byte_order_mark_are_kept() {
    let block = "\"\"\"  \n\t# .  \n\n\t x\n\t\"\"\"";
    let tidy = format!("if true {{\n    show {block};\n}}\n");
    assert_eq!(checked(&format!("if true{{show\n{block}\n;}}")), tidy);
    let windows = format!("\u{feff}{}", tidy.replace('\n', "\r\n"));
    assert_eq!(format(&windows).unwrap(), windows);
    assert_eq!(checked(" \n"), "");
    assert_eq!(checked("\n\n# alone"), "# alone\n");
}

#[test]
fn the_deepest_and_the_longest_specs() {
    checked(&format!(
        "let x = {}1{};",
        "[".repeat(DEEPEST),
        "]".repeat(DEEPEST)
    ));
    checked(&format!(
        "{}{}",
        "if true {".repeat(DEEPEST - 1),
        "}".repeat(DEEPEST - 1)
    ));
    checked(&format!(
        "let x = [{}] ++ 1{};",
        "7,".repeat(5000),
        "+1".repeat(5000)
    ));
}
