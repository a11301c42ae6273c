//! Writing a file that the user named.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use crate::failure::{Failure, cannot};
use crate::stdout::print;
use crate::waiting::until_stopped;

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// Where a chain of symbolic links ends, whether or not a file is there. `None` if it names an open
/// descriptor, as `/dev/stderr` does, whose file someone else is writing too.
fn link_target(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = folder_of(&path).canonicalize()?;
        if folder.starts_with("/proc") || folder.starts_with("/dev/fd") {
            return Ok(None);
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(Some(path)),
        }
    }
    Err(io::Error::other("its symbolic links go round in a circle"))
}

fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

#[cfg(unix)]
fn is_standard_output(path: &Path) -> bool {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;
    let stdout = io::stdout()
        .as_fd()
        .try_clone_to_owned()
        .and_then(|stdout| fs::File::from(stdout).metadata());
    matches!((stdout, fs::metadata(path)), (Ok(a), Ok(b)) if (a.dev(), a.ino()) == (b.dev(), b.ino()))
}

#[cfg(not(unix))]
fn is_standard_output(_path: &Path) -> bool {
    false
}

/// Replaces a file so that a reader, or a crash, finds either the old one or the new one whole.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.tempfile_in(folder_of(path))?;
    if let Ok(old) = fs::metadata(path) {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}

/// Whether something other than a plain file is at `path`: a pipe, a device or a folder.
pub fn is_special(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| !metadata.is_file())
}

/// Replaces a plain file atomically, through any symbolic links. A pipe or a device is written to
/// as it is.
pub fn save(path: &Path, bytes: &[u8]) -> Result<(), Failure> {
    let failed = |error| cannot("write", path, error);
    if is_standard_output(path) {
        return Ok(print(bytes)?);
    }
    match link_target(path).map_err(failed)? {
        Some(target) if !is_special(path) => replace(&target, bytes).map_err(failed),
        _ => {
            let path = path.to_owned();
            let bytes = bytes.to_vec();
            until_stopped(move || {
                OpenOptions::new()
                    .append(true)
                    .open(path)?
                    .write_all(&bytes)
            })?
            .map_err(failed)
        }
    }
}
