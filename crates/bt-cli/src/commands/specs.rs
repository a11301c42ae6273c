//! `bt list` and `bt new`.

use bt_specs::{BUILT_IN, GROUPS, STARTER, summary};
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::failure::{Exit, Status, cannot};
use crate::stdout::print;

pub fn list() -> Exit {
    let width = BUILT_IN.iter().map(|spec| spec.0.len()).max().unwrap_or(0);
    let line = |(name, text): (&str, &str)| format!("{name:width$}  {}\n", summary(text));
    let mut paragraphs = Vec::new();
    for (title, names) in GROUPS {
        let specs = names.iter().filter_map(|name| bt_specs::find(name));
        paragraphs.push(format!(
            "# {title}\n{}",
            specs.map(line).collect::<String>()
        ));
    }
    print(paragraphs.join("\n"))?;
    Ok(Status::Done)
}

pub fn new(name: &Path) -> Exit {
    let has_extension = name.extension().is_some_and(|extension| extension == "bt");
    let path = if has_extension {
        name.into()
    } else {
        PathBuf::from(format!("{}.bt", name.display()))
    };
    let written = File::create_new(&path).and_then(|mut file| file.write_all(STARTER.as_bytes()));
    written.map_err(|error| cannot("create", &path, error))?;
    print(format!("Wrote {0}. Try: bt run {0}\n", path.display()))?;
    Ok(Status::Done)
}
