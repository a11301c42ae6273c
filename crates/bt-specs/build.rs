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
    fs::write(out.join("specs.rs"), table(specs)?)?;
    fs::write(out.join("library.rs"), table(&format!("{specs}/library"))?)?;
    fs::write(out.join("setters.rs"), table(&format!("{specs}/setters"))?)?;
    println!("cargo::rerun-if-changed=released");
    let mut releases = Vec::new();
    for number in 1..=fs::read_dir("released")?.count() {
        let missing = |_| io::Error::other("`released` holds only the folders 1, 2 and so on");
        releases.push(table(&format!("released/{number}")).map_err(missing)?);
    }
    fs::write(
        out.join("released.rs"),
        format!("&[{}]", releases.join(",")),
    )
}

/// The name and the text of each spec in a folder, as a slice in Rust.
fn table(folder: &str) -> io::Result<String> {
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
    Ok(format!("&{specs:?}"))
}
