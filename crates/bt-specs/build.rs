//! Builds the text of every spec into the crate.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    // `specs` links to the repository's folder, so that a package of this crate holds a copy. A
    // checkout without symbolic links, as on Windows, has the folder itself.
    let specs = if Path::new("specs").is_dir() {
        "specs"
    } else {
        "../../specs"
    };
    embed(specs, &out.join("specs.rs"))?;
    embed(&format!("{specs}/library"), &out.join("library.rs"))?;
    embed(&format!("{specs}/setters"), &out.join("setters.rs"))?;
    embed("released", &out.join("released.rs"))
}

fn embed(folder: &str, out: &Path) -> io::Result<()> {
    println!("cargo::rerun-if-changed={folder}");
    let mut specs = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if let Some(name) = path
            .file_name()
            .and_then(|name| name.to_str()?.strip_suffix(".bt"))
        {
            specs.push((name.to_owned(), fs::read_to_string(&path)?));
        }
    }
    specs.sort();
    fs::write(out, format!("&{specs:?}"))
}
