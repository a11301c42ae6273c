//! A puzzle to give to a spec in other spellings, and damaged.

use crate::command::{Folder, Ran, repository};

/// A puzzle, what `bt run` prints for it, and the arguments that make a file its puzzle.
pub struct Sample {
    args: String,
    pub text: String,
    pub answer: String,
}

pub fn run(args: &str, text: &str) -> Ran {
    Folder::new()
        .with("f", text)
        .bt(&format!("run {args} --sorted --format line"))
}

impl Sample {
    pub fn of(args: String, text: &str) -> Self {
        Self {
            answer: run(&args, text).ends(0).into(),
            args,
            text: text.into(),
        }
    }

    pub fn new(spec: &str, text: &str) -> Self {
        Self::of(format!("{spec} --input f"), text)
    }

    /// The text of the spec's own parameter `number`, from 0.
    pub fn own_text(spec: &str, number: usize) -> String {
        let source = std::fs::read_to_string(repository(&format!("specs/{spec}.bt"))).unwrap();
        let block = source.split("\"\"\"").nth(2 * number + 1).unwrap();
        block
            .lines()
            .filter_map(|line| line.strip_prefix("    "))
            .filter(|line| !line.is_empty())
            .map(|line| format!("{line}\n"))
            .collect()
    }

    pub fn own(spec: &str) -> Self {
        Self::new(spec, &Self::own_text(spec, 0))
    }

    #[track_caller]
    pub fn is(&self, other: &str) -> &Self {
        let ran = run(&self.args, other);
        assert_eq!(
            (ran.status, &ran.out),
            (0, &self.answer),
            "{}:\n{other}\n{}",
            self.args,
            ran.err
        );
        self
    }

    /// The same with every `from` written as each of `others`.
    #[track_caller]
    pub fn spelled(&self, from: &str, others: &[&str]) -> &Self {
        assert!(self.text.contains(from));
        others
            .iter()
            .fold(self, |_, other| self.is(&self.text.replace(from, other)))
    }

    /// The same under a title or a comment, as Windows saves it, and twice in one file.
    #[track_caller]
    pub fn in_any_wrapping(&self) -> &Self {
        let text = &self.text;
        self.is(&format!("My favourite puzzle\n{text}"))
            .is(&format!("Puzzle 12\n\n{text}\n\n"));
        self.is(&format!("# from a friend\n{text}"))
            .is(&format!("\u{feff}{}", text.replace('\n', " \r\n")));
        self
    }

    /// The same with other separators between the cells of each row.
    #[track_caller]
    pub fn with_any_separator(&self) -> &Self {
        for separator in [",", ";", "\t", "   "] {
            let row = |line: &str| {
                line.split_whitespace()
                    .filter(|cell| *cell != "|")
                    .collect::<Vec<_>>()
                    .join(separator)
                    + "\n"
            };
            self.is(&self
                .text
                .lines()
                .filter(|line| !line.contains("-+-"))
                .map(row)
                .collect::<String>());
        }
        self
    }

    #[track_caller]
    pub fn twice(&self, between: &str) -> &Self {
        assert_eq!(
            run(&self.args, &format!("{0}{between}{0}", self.text)).ends(0),
            self.answer.repeat(2),
            "{}",
            self.args
        );
        self
    }

    /// `other` is refused by one error that starts with `f:` and then `told`.
    #[track_caller]
    pub fn refuses(&self, other: &str, told: &str) -> &Self {
        let ran = run(&self.args, other);
        let is_told = ran.err.starts_with(&format!("error: f:{told}"))
            && ran.err.matches("error:").count() == 1;
        assert!(
            ran.status == 2 && is_told,
            "{}:\n{other}\n{}{}",
            self.args,
            ran.out,
            ran.err
        );
        self
    }

    /// The puzzle is refused with its first `from` changed to `to`.
    #[track_caller]
    pub fn damaged(&self, from: &str, to: &str, told: &str) -> &Self {
        assert!(self.text.contains(from));
        self.refuses(&self.text.replacen(from, to, 1), told)
    }

    #[track_caller]
    pub fn cut_short(&self, told: &str) -> &Self {
        self.refuses(self.text.trim_end().rsplit_once('\n').unwrap().0, told)
    }
}
