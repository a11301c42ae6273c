//! Builds every spec of `specs/` into the program, and the C++ runtime too where it can.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    embed_runtime(&out);
    embed_specs("specs", &out.join("specs.rs"))?;
    embed_specs("crates/bt-cli/released", &out.join("released.rs"))
}

/// Loading the shared C++ runtime is a quarter of a short run. Given a folder with only the static one, the linker
/// takes that. Without it, the shared one serves.
fn embed_runtime(out: &Path) -> Option<()> {
    let target = env::var("TARGET").ok()?;
    (target.contains("linux-gnu") && target == env::var("HOST").ok()?).then_some(())?;
    println!("cargo::rerun-if-env-changed=CXX");
    let compiler = env::var_os("CXX").unwrap_or("c++".into());
    let found = Command::new(compiler).arg("-print-file-name=libstdc++.a").output().ok()?.stdout;
    fs::copy(String::from_utf8(found).ok()?.trim(), out.join("libstdc++.a")).ok()?;
    println!("cargo::rustc-link-search=native={}", out.display());
    Some(())
}

fn embed_specs(folder: &str, out: &Path) -> io::Result<()> {
    println!("cargo::rerun-if-changed={folder}");
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let mut specs = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        if let Some(name) = path.file_name().and_then(|name| name.to_str()?.strip_suffix(".bt")) {
            specs.push((name.to_owned(), fs::read_to_string(&path)?));
        }
    }
    specs.sort();
    fs::write(out, format!("&{specs:?}"))
}
