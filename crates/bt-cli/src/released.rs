//! Keeping the checkpoints and shards of every release valid when the text of a built-in spec
//! changes.
//!
//! A fingerprint covers a spec's text, so its first released text stands in for today's. That is
//! sound while both give the same model. Where they do not, as for a file that a release misread,
//! the fingerprint also says which release was the first to give today's model.

use bt_specs::{RELEASES, released_text};
use std::io::{self, Read};
use std::sync::{Arc, Mutex, PoisonError};

use bt_compiler::{Included, Problem, Program, Settings, Spec};

use crate::files::SpecFiles;
use crate::shard::Fingerprint;

/// Of a longer input, only the start is kept. It is then not one puzzle that is cut into pieces.
const MOST_KEPT: usize = 64 << 20;

/// The bytes of one data file, and the parameter that they are for unless it is the input.
struct Kept {
    param: Option<String>,
    bytes: Arc<Mutex<Vec<u8>>>,
}

struct Keeping(Box<dyn Read + Send>, Arc<Mutex<Vec<u8>>>);

impl Read for Keeping {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        let mut kept = self.1.lock().unwrap_or_else(PoisonError::into_inner);
        if kept.len() < MOST_KEPT {
            kept.extend_from_slice(&buffer[..length]);
        }
        Ok(length)
    }
}

/// What is needed to compile a command's spec as a release would.
pub struct Release {
    files: SpecFiles,
    data: Mutex<Vec<Kept>>,
}

impl Release {
    /// `None` if none of the files has changed.
    pub fn of(files: SpecFiles) -> Option<Self> {
        let has_changed = files.texts().any(|text| released_text(text, 0) != text);
        has_changed.then(|| Self {
            files,
            data: Mutex::default(),
        })
    }

    /// A reader that keeps what it reads, since the released spec may have another way to cut it
    /// into cells.
    pub fn keep(&self, param: Option<&str>, reader: Box<dyn Read + Send>) -> Box<dyn Read + Send> {
        let bytes = Arc::<Mutex<Vec<u8>>>::default();
        let kept = Kept {
            param: param.map(String::from),
            bytes: bytes.clone(),
        };
        self.data
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .push(kept);
        Box::new(Keeping(reader, bytes))
    }

    fn compile(&self, release: usize, mut settings: Settings) -> Option<Program> {
        let root = &self.files.root;
        let mut included = self.files.included.iter();
        let spec = Spec::load(&root.name, released_text(&root.text, release), |_, _| {
            let file = included.next().ok_or("today's spec has no such include")?;
            Ok(Included {
                name: file.name.clone(),
                text: released_text(&file.text, release).into(),
            })
        });
        let spec = spec.ok()?;
        for Kept { param, bytes } in self.data.lock().ok()?.iter() {
            let bytes = bytes.lock().ok()?;
            let puzzle = spec
                .puzzles(param.as_deref(), "", &bytes[..])
                .ok()?
                .next()?
                .ok()?;
            settings = match param {
                Some(name) => settings.data(name, puzzle),
                None => settings.input(puzzle),
            };
        }
        spec.compile(&settings).ok()
    }

    /// Marks `fingerprint` once for each release before the first that gave the model of `program`.
    pub fn mark(&self, fingerprint: &Fingerprint, program: &Program, settings: &Settings) {
        for release in 0..RELEASES {
            if self.agrees_with(release, program, settings) {
                break;
            }
            // Stored fingerprints have these words in them.
            fingerprint.add(format!("not the model of version 0.{}", release + 1));
        }
    }

    /// Whether the spec of `release` gives the very model and clues of `program`.
    fn agrees_with(&self, release: usize, program: &Program, settings: &Settings) -> bool {
        let Some(released) = self.compile(release, settings.clone()) else {
            return false;
        };
        let (Problem::Constraints(then), Problem::Constraints(now)) =
            (released.problem(), program.problem())
        else {
            return false;
        };
        then == now && released.clues() == program.clues()
    }
}
