//! `bt fmt`.

use bt_lower::load::{MOST_READ, formatted};
use std::io::Read;
use std::path::Path;

use similar::TextDiff;

use crate::args::FmtArgs;
use crate::failure::{Exit, Failure, Status, cannot};
use crate::files::{Input, open, spec_paths};
use crate::saving::{is_special, save};
use crate::stdout::print;
use crate::tuning::TUNING;

fn format_file(path: &Path, is_check: bool) -> Exit {
    let is_piped = path == Path::new("-");
    if !is_piped && (is_special(path) || !path.exists()) {
        return Err(cannot(
            "format",
            path,
            "there is no plain file of that name",
        ));
    }
    let Input { name, reader, .. } = open(path)?;
    let mut bytes = Vec::new();
    reader
        .take(MOST_READ + 1)
        .read_to_end(&mut bytes)
        .map_err(|error| cannot("read", path, error))?;
    if bytes.len() as u64 > MOST_READ {
        return Err(cannot("format", path, "it is too large for a spec"));
    }
    // Any other encoding is a guess, and a wrong one would be written back.
    let text = String::from_utf8(bytes)
        .ok()
        .filter(|text| !text.bytes().take(2).any(|byte| byte == 0))
        .ok_or_else(|| cannot("format", path, "it is not in UTF-8"))?;
    let formatted = formatted(&name, &text)?;
    if is_check && formatted != text {
        let diff = TextDiff::configure()
            .timeout(TUNING.longest_diff)
            .diff_lines(&text, &formatted);
        print(diff.unified_diff().header(&name, &name).to_string())?;
        return Ok(Status::Negative);
    }
    if is_piped && !is_check {
        print(formatted)?;
    } else if formatted != text {
        if path
            .metadata()
            .is_ok_and(|own| own.permissions().readonly())
        {
            return Err(cannot("format", path, "it is read-only"));
        }
        save(path, formatted.as_bytes())?;
    }
    Ok(Status::Done)
}

/// A file that fails does not keep the others from their turn.
pub fn fmt(args: &FmtArgs) -> Exit {
    let mut status = Status::Done;
    for path in &args.paths {
        let files = spec_paths(path)?;
        if files.is_empty() {
            status = status.max(cannot("format", path, "it holds no .bt file").report());
        }
        for file in files {
            status = status.max(format_file(&file, args.check).unwrap_or_else(Failure::report));
        }
    }
    Ok(status)
}
