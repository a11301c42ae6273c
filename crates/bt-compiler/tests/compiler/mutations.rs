//! No spec or puzzle file, however damaged, makes the compiler panic or overflow its stack.

use std::time::Duration;

use bt_compiler::{Settings, Spec};
use bt_core::{Control, Options, Stop};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::compile;

const SPLICES: [&str; 30] = [
    "0",
    "-1",
    "9223372036854775807",
    "_",
    "[]",
    "\"\"",
    "(1, 2)",
    "true",
    "(",
    "]",
    "{",
    "\"",
    "\"\"\"",
    ",",
    ";",
    "..",
    "**",
    "/",
    "++",
    "not",
    "in",
    "if",
    "keys",
    "max",
    "len",
    "é",
    "\n",
    "\t",
    "|",
    "#",
];

fn mutate(random: &mut ChaCha8Rng, text: &str) -> String {
    let pieces: Vec<_> = text
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric() || *b > 127)
        .collect();
    let mut mutant = pieces.clone();
    for _ in 0..random.random_range(1..=2) {
        let at = random.random_range(0..mutant.len());
        let is_word = |piece: &[u8]| piece.first().is_some_and(u8::is_ascii_alphanumeric);
        let alike: Vec<_> = pieces
            .iter()
            .copied()
            .filter(|piece| is_word(piece) == is_word(mutant[at]))
            .collect();
        let swapped = if random.random() {
            None
        } else {
            alike.choose(random).copied()
        };
        mutant[at] = swapped.unwrap_or_else(|| SPLICES.choose(random).unwrap().as_bytes());
    }
    String::from_utf8_lossy(&mutant.concat()).into_owned()
}

/// Compiles and solves for a moment. What comes of it does not matter.
fn try_out(spec: &Spec, settings: Settings) {
    let control = Control::new();
    let (done, wait) = std::sync::mpsc::channel::<()>();
    let watched = control.clone();
    std::thread::spawn(move || {
        wait.recv_timeout(Duration::from_millis(15))
            .map_err(|_| watched.stop(Stop::Time))
    });
    if let Ok(program) = spec.compile(&settings.control(control.clone())) {
        program.warnings();
        let _ = program.answers(Options::default().control(control), 2);
    }
    drop(done);
}

/// With the helpers that the built-in specs include.
fn load(text: &str) -> Result<Spec, bt_compiler::Error> {
    Spec::load("spec.bt", text, |_, path| {
        let name = format!(
            "../../specs/library/{}",
            path.trim_start_matches("library/")
        );
        let text = std::fs::read_to_string(&name).map_err(|error| error.to_string())?;
        Ok(bt_compiler::Included { name, text })
    })
}

#[test]
fn damaged_specs_and_puzzles() {
    let mut paths: Vec<_> = std::fs::read_dir("../../specs")
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .filter(|path| path.is_file())
        .collect();
    paths.sort();
    let rounds = 40 * std::env::var("BT_CASES").map_or(1, |factor| factor.parse().unwrap());
    let mut parsed = 0;
    for text in paths
        .iter()
        .map(|path| std::fs::read_to_string(path).unwrap())
    {
        let code: String = text
            .lines()
            .filter(|line| !line.starts_with('#'))
            .flat_map(|line| [line, "\n"])
            .collect();
        for random in &mut (0..rounds)
            .map(ChaCha8Rng::seed_from_u64)
            .collect::<Vec<_>>()
        {
            let mutant = mutate(random, &code);
            let data = code.split("\"\"\"").nth(1).map(|data| mutate(random, data));
            let attempt = std::panic::catch_unwind(|| {
                if let (Some(data), Ok(spec)) = (&data, load(&code)) {
                    let puzzles = spec
                        .puzzles(None, "data", data.as_bytes())
                        .into_iter()
                        .flatten()
                        .flatten();
                    for puzzle in puzzles {
                        try_out(&spec, Settings::default().input(puzzle));
                    }
                }
                load(&mutant)
                    .map(|spec| try_out(&spec, Settings::default()))
                    .is_ok()
            });
            parsed += usize::from(attempt.unwrap_or_else(|_| panic!("{mutant}\n{data:?}")));
        }
    }
    assert!(parsed > paths.len(), "some mutants get past the checks");
}

#[test]
fn deep_nesting_is_refused_and_long_chains_are_not() {
    let deep = 20_000;
    for (open, close) in [
        ("(", ")"),
        ("[", "]"),
        ("-", ""),
        ("not ", ""),
        ("if true then ", " else 1"),
        ("if true then 1 else 1 + ", ""),
        ("\"{", "}\""),
        ("", "[1]"),
    ] {
        let error = compile(&format!(
            "show {}1{};",
            open.repeat(deep),
            close.repeat(deep)
        ))
        .err()
        .unwrap();
        assert!(
            error.to_string().contains("nested more than"),
            "{open}: {error}"
        );
    }
    assert!(compile(&"if true {".repeat(deep)).is_err());
    assert!(compile(&format!("let a = 1; {}", "let a = [a];".repeat(deep))).is_err());
    assert!(
        compile(&format!(
            "let a = 1; {} show a == a;",
            "let a = (a, a);".repeat(60)
        ))
        .is_err()
    );
    for link in ["x + ", "x ** ", "x * ", "if x > 1 then 2 else "] {
        assert!(
            compile(&format!("let x = 1; let y = {} 1;", link.repeat(deep))).is_ok(),
            "{link}"
        );
    }
    let chained = format!(
        "var x in 0..1; let y = x; {} require y == 1; show x;",
        "let y = max(y * y, 0 - y);".repeat(deep / 4)
    );
    assert_eq!(super::answers(&chained), ["1"]);
}
