//! Links the C++ runtime statically where it can.
//!
//! Loading the shared one is a quarter of a short run. Given a folder with only the static one, the
//! linker takes that. Without it, the shared one serves.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-env-changed=CXX");
    let out = PathBuf::from(env::var_os("OUT_DIR").unwrap_or_default());
    if let Some(runtime) = static_runtime()
        && fs::copy(runtime, out.join("libstdc++.a")).is_ok()
    {
        println!("cargo::rustc-link-search=native={}", out.display());
    }
}

fn static_runtime() -> Option<PathBuf> {
    let target = env::var("TARGET").ok()?;
    if !target.contains("linux-gnu") || target != env::var("HOST").ok()? {
        return None;
    }
    let compiler = env::var_os("CXX").unwrap_or("c++".into());
    let found = Command::new(compiler)
        .arg("-print-file-name=libstdc++.a")
        .output()
        .ok()?
        .stdout;
    Some(String::from_utf8(found).ok()?.trim().into())
}
