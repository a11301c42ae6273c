//! The compiler, used as a library.

mod checking;
mod errors;
mod language;
mod longhand;
mod mutations;

use bt_compiler::{Error, Included, Program, Settings, Spec};
use bt_core::Options;

const LIBRARY: [(&str, &str); 3] = [
    (
        "base.bt",
        "param n = 2;\nvar x in 1..n;\nsolve all;\nshow x;\nexpect count 2;\n",
    ),
    ("broken.bt", "var y in 1..3;\nrequire z > 1;\n"),
    ("circle.bt", "include \"spec.bt\";\n"),
];

fn compile(text: &str) -> Result<Program, Error> {
    let find = |_: &str, path: &str| {
        let found = LIBRARY
            .iter()
            .find(|file| file.0 == path)
            .map(|file| file.1)
            .or((path == "spec.bt").then_some(text));
        found
            .map(|text| Included {
                name: path.into(),
                text: text.into(),
            })
            .ok_or("there is no such file".into())
    };
    Spec::load("spec.bt", text, find)?.compile(&Settings::default())
}

fn answers(text: &str) -> Vec<String> {
    compile(text)
        .and_then(|program| program.answers(Options::default(), 100))
        .unwrap_or_else(|error| panic!("{error}\n{text}"))
}
