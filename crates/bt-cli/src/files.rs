//! Finding and reading specs and their inputs.

use crate::args::Shared;
use crate::failure::{Failure, cannot};
use crate::saving::is_special;
use crate::waiting::{Pipe, Stoppable, until_stopped};
use bt_lower::load::MOST_READ;
use bt_readers::{Genre, is_code};
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use bt_compiler::{Included, Setter, Spec};
use walkdir::WalkDir;

pub struct Input {
    pub name: String,
    pub reader: Box<dyn Read + Send>,
    /// False for a plain file, whose reads never wait on anyone.
    pub may_block: bool,
}

/// Where a link stands in place of the spec, it becomes the input of its genre's spec.
pub fn take_link_as_input(args: &mut Shared) -> Result<(), Failure> {
    if !is_code(&args.spec) || Path::new(&args.spec).exists() {
        return Ok(());
    }
    let refusal = |message: String, help: &str| Err(Failure::Usage(message, Some(help.into())));
    match Genre::of_link(&args.spec) {
        _ if args.input.is_some() => Err(Failure::usage(
            "a link is a puzzle, so it takes no `--input`",
        )),
        Some(Ok(genre)) => {
            args.input = Some(std::mem::replace(&mut args.spec, genre.name.into()).into());
            Ok(())
        }
        Some(Err(name)) => refusal(
            format!("this link is of the genre `{name}`, which has no built-in spec"),
            "`bt list` shows those that have",
        ),
        None => refusal(
            "a game ID does not say which game it is of".into(),
            "name the spec, and give the ID with `--input`",
        ),
    }
}

/// A file, standard input for `-`, or a link or game ID as the text itself.
pub fn open(path: &Path) -> Result<Input, Failure> {
    let failed = |error| cannot("read", path, error);
    let (name, reader, may_block): (_, Box<dyn Read + Send>, _) = if path == Path::new("-") {
        (
            "<stdin>".into(),
            Box::new(Pipe::new(io::stdin()).map_err(failed)?),
            true,
        )
    } else if let Some(code) = path.to_str().filter(|text| is_code(text) && !path.exists()) {
        (
            "--input".into(),
            Box::new(io::Cursor::new(code.to_owned())),
            false,
        )
    } else if path.is_dir() {
        return Err(cannot("read", path, "it is a folder"));
    } else if is_special(path) {
        // Opening a named pipe waits for its writer.
        let owned = path.to_owned();
        let pipe = until_stopped(move || File::open(owned).and_then(Pipe::new))?.map_err(failed)?;
        (path.display().to_string(), Box::new(pipe), true)
    } else {
        (
            path.display().to_string(),
            Box::new(File::open(path).map_err(failed)?),
            false,
        )
    };
    Ok(Input {
        name,
        reader: Box::new(Stoppable(reader)),
        may_block,
    })
}

/// The spec files in a folder and below it, or else `path` itself.
pub fn spec_paths(path: &Path) -> Result<Vec<PathBuf>, Failure> {
    if !path.is_dir() {
        return Ok(vec![path.into()]);
    }
    let is_shown = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !entry.file_name().to_string_lossy().starts_with('.')
    };
    let entries = WalkDir::new(path)
        .sort_by_file_name()
        .into_iter()
        .filter_entry(is_shown);
    let paths = entries
        .map(|entry| entry.map(walkdir::DirEntry::into_path))
        .collect::<Result<Vec<_>, _>>();
    let is_spec = |path: &PathBuf| {
        path.extension().is_some_and(|extension| extension == "bt") && !path.is_dir()
    };
    Ok(paths
        .map_err(|error| cannot("read", path, error))?
        .into_iter()
        .filter(is_spec)
        .collect())
}

fn text_of(reader: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    reader.take(MOST_READ).read_to_end(&mut bytes)?;
    Ok(bt_readers::decode(&bytes))
}

fn built_in(name: &str) -> Option<Included> {
    bt_specs::find(name).and_then(|_| included_built_in(name).ok())
}

fn included_built_in(path: &str) -> Result<Included, String> {
    let (name, text) = bt_specs::included(path)?;
    let text = text.into();
    Ok(Included { name, text })
}

/// The files that a spec was made of.
pub struct SpecFiles {
    pub root: Included,
    /// What each `include` found, in order.
    pub included: Vec<Included>,
}

impl SpecFiles {
    pub fn texts(&self) -> impl Iterator<Item = &str> {
        [&self.root]
            .into_iter()
            .chain(&self.included)
            .map(|file| file.text.as_str())
    }
}

/// Loads a spec by its path, `-` or built-in name.
pub fn load_spec(name: &str) -> Result<(Spec, SpecFiles), Failure> {
    if built_in(name).is_some() && !Path::new(name).is_file() {
        return read_and_parse(name);
    }
    // The parser cannot be stopped, and a user's file may be large.
    let name = name.to_owned();
    until_stopped(move || read_and_parse(&name))?
}

fn read_and_parse(name: &str) -> Result<(Spec, SpecFiles), Failure> {
    let path = Path::new(name);
    let root = match built_in(name).filter(|_| !path.exists() || path.is_dir()) {
        Some(spec) => spec,
        None if name != "-" && !path.exists() => {
            let help =
                bt_specs::did_you_mean(name).unwrap_or("`bt list` shows the built-in specs".into());
            return Err(Failure::Usage(
                format!("there is no spec file or built-in spec `{name}`"),
                Some(help),
            ));
        }
        None => {
            let Input { name, reader, .. } = open(path)?;
            Included {
                text: text_of(reader).map_err(|error| cannot("read", path, error))?,
                name,
            }
        }
    };
    let mut finder = Finder::default();
    finder
        .names
        .extend(path.canonicalize().map(|real| (real, root.name.clone())));
    let spec = Spec::load(&root.name, &root.text, |from, wanted| {
        finder.find(from, wanted)
    })?;
    Ok((
        spec,
        SpecFiles {
            root,
            included: finder.found,
        },
    ))
}

/// The setter that `spec` names, if any, and the files that it was made of.
pub fn load_setter(spec: &Spec) -> Result<Option<(Setter, Vec<Included>)>, Failure> {
    let spec = spec.clone();
    until_stopped(move || {
        let mut finder = Finder::default();
        let setter = spec.setter(|from, wanted| finder.find(from, wanted))?;
        Ok(setter.map(|setter| (setter, finder.found)))
    })?
}

/// Looks for the files that a spec names: beside it, and then among the built-in ones.
#[derive(Default)]
struct Finder {
    /// One file keeps the first name that it was reached by, however later paths spell it.
    names: Vec<(PathBuf, String)>,
    found: Vec<Included>,
}

impl Finder {
    fn find(&mut self, from: &str, wanted: &str) -> Result<Included, String> {
        let path = Path::new(from)
            .parent()
            .unwrap_or(Path::new(""))
            .join(wanted);
        let found = match path.canonicalize() {
            Ok(real) if real.is_file() => {
                let text = File::open(&real)
                    .and_then(text_of)
                    .map_err(|error| error.to_string())?;
                let known = self.names.iter().find(|known| known.0 == real);
                let name = known.map_or(path.display().to_string(), |known| known.1.clone());
                self.names.push((real, name.clone()));
                Included { name, text }
            }
            _ => included_built_in(wanted)?,
        };
        self.found.push(found.clone());
        Ok(found)
    }
}
