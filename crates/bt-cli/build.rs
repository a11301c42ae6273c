//! Builds every spec of `specs/` into the program.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("specs");
    println!("cargo::rerun-if-changed=specs");
    let mut specs = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".bt")) {
            specs.push((name.to_owned(), fs::read_to_string(&path)?));
        }
    }
    specs.sort();
    fs::write(Path::new(&env::var_os("OUT_DIR").unwrap_or_default()).join("specs.rs"), format!("&{specs:?}"))
}
