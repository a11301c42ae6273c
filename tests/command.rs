//! Running `bt` in a folder of its own.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Once};

use serde_json::Value as Json;
use tempfile::TempDir;

pub const BT: &str = env!("CARGO_BIN_EXE_bt");

static HANDLERS: Once = Once::new();

pub fn repository(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The puzzle, solution and published node count of each textbook sudoku.
pub fn textbook() -> Vec<Vec<&'static str>> {
    include_str!("fixtures/textbook-sudoku.txt")
        .lines()
        .filter(|line| !line.starts_with('#'))
        .map(|line| line.split(' ').collect())
        .collect()
}

pub struct Folder(TempDir);

#[derive(Debug, PartialEq)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn start(&self, command: &mut Command) -> Child {
        // A child inherits a signal that is ignored, as under `nohup`, but not one that has a
        // handler.
        HANDLERS.call_once(|| {
            signal_hook::flag::register_conditional_default(
                signal_hook::consts::SIGINT,
                Arc::new(true.into()),
            )
            .unwrap();
        });
        let path = format!(
            "{}:{}",
            Path::new(BT).parent().unwrap().display(),
            std::env::var("PATH").unwrap()
        );
        command
            .current_dir(self.path(""))
            .env("PATH", path)
            // The work must stop by itself, however busy the machine is.
            .env("BT_GRACE", "60s")
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap()
    }

    /// Starts `bt` with arguments that are parted by spaces.
    pub fn spawn(&self, args: &str) -> Child {
        self.start(Command::new(BT).args(args.split(' ')))
    }

    pub fn feed(&self, args: &str, input: &str) -> Ran {
        let mut child = self.spawn(args);
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input.as_bytes()));
            Ran::of(child)
        })
    }

    pub fn bt(&self, args: &str) -> Ran {
        self.feed(args, "")
    }

    /// Runs a shell script that has `bt` on its path.
    pub fn shell(&self, script: &str) -> Ran {
        Ran::of(self.start(Command::new("bash").args(["-c", script])))
    }
}

pub fn bt(args: &str) -> Ran {
    Folder::new().bt(args)
}

pub fn feed(args: &str, input: &str) -> Ran {
    Folder::new().feed(args, input)
}

impl Ran {
    pub fn of(child: Child) -> Self {
        let output = child.wait_with_output().unwrap();
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            status: output.status.code().unwrap_or(-1),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }

    /// Standard output, once the status is as given.
    #[track_caller]
    pub fn ends(&self, status: i32) -> &str {
        assert_eq!(self.status, status, "{}{}", self.out, self.err);
        &self.out
    }

    #[track_caller]
    pub fn says(&self, status: i32, words: &str) -> &str {
        assert!(self.err.contains(words), "{}", self.err);
        self.ends(status)
    }

    #[track_caller]
    pub fn json(&self, status: i32) -> Vec<Json> {
        self.ends(status)
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    }
}

pub fn signal(child: &Child, name: &str) {
    assert!(
        Command::new("bash")
            .args(["-c", &format!("kill -{name} {}", child.id())])
            .status()
            .unwrap()
            .success()
    );
}

#[test]
fn blank_lines_that_a_spec_shows_are_kept_and_none_is_added_at_the_start() {
    let folder = Folder::new()
        .with(
            "line.bt",
            r#"var x in 0..11; show if x == 0 then "" else "a";"#,
        )
        .with("lines.bt", r#"var x in 1..2; show ""; show x;"#);
    for flags in ["--all", "--limit 12", "--all --strategy naive"] {
        assert_eq!(
            folder.bt(&format!("run line.bt --sorted {flags}")).ends(0),
            format!("\n{}", "a\n".repeat(11))
        );
        assert_eq!(
            folder.bt(&format!("run lines.bt --sorted {flags}")).ends(0),
            "\n1\n\n\n2\n"
        );
    }
}
