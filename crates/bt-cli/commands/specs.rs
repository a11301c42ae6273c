//! `bt list` and `bt new`.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::failure::{Exit, Status};
use crate::files::{BUILT_IN, cannot};
use crate::stdout::print;

pub fn list() -> Exit {
    let width = BUILT_IN.iter().map(|spec| spec.0.len()).max().unwrap_or(0);
    let line = |(name, text): &(&str, &str)| {
        let comment = text.lines().map_while(|line| line.strip_prefix("# ")).collect::<Vec<_>>().join(" ");
        format!("{name:width$}  {}\n", comment.split_inclusive(". ").next().unwrap_or("").trim_end())
    };
    print(BUILT_IN.iter().map(line).collect::<String>())?;
    Ok(Status::Done)
}

pub fn new(name: &Path) -> Exit {
    let has_extension = name.extension().is_some_and(|extension| extension == "bt");
    let path = if has_extension { name.into() } else { PathBuf::from(format!("{}.bt", name.display())) };
    let written = File::create_new(&path).and_then(|mut file| file.write_all(include_bytes!("starter.bt")));
    written.map_err(|error| cannot("create", &path, error))?;
    print(format!("Wrote {0}. Try: bt run {0}\n", path.display()))?;
    Ok(Status::Done)
}
