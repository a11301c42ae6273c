//! Finding the text of a file: in the editor, on disk, or built in.
//!
//! A file is known by a name, which is its path if it has one.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use bt_lower::analysis::Analysis;
use bt_lower::load::{Included, MOST_READ};
use ls_types::Uri;
use tempfile::TempDir;

#[derive(Clone)]
pub struct Open {
    pub uri: Uri,
    pub text: Arc<str>,
}

#[derive(Clone, Default)]
pub struct Files {
    pub open: HashMap<String, Open>,
    /// The folders that the editor has open.
    pub roots: Vec<PathBuf>,
    /// Holds copies of built-in files, since an editor can open nothing but a file.
    copies: Arc<OnceLock<Option<TempDir>>>,
}

pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    let path = uri
        .to_file_path()
        .filter(|_| uri.scheme().as_str() == "file")?;
    Some(path.into_owned())
}

/// The same however the way to its folder is spelled.
pub fn name_of_path(path: &Path) -> String {
    let folder = path
        .parent()
        .and_then(|folder| dunce::canonicalize(folder).ok());
    match folder.zip(path.file_name()) {
        Some((folder, file)) => folder.join(file).display().to_string(),
        None => path.display().to_string(),
    }
}

pub fn name_of(uri: &Uri) -> String {
    path_of(uri).map_or(uri.as_str().into(), |path| name_of_path(&path))
}

impl Files {
    pub fn text(&self, name: &str) -> Result<String, String> {
        if let Some(open) = self.open.get(name) {
            // The compiler would drop a byte order mark. This space has the same two lengths.
            return Ok(match open.text.strip_prefix('\u{feff}') {
                Some(rest) => format!("\u{2003}{rest}"),
                None => open.text.to_string(),
            });
        }
        let mut bytes = Vec::new();
        File::open(name)
            .and_then(|file| file.take(MOST_READ).read_to_end(&mut bytes))
            .map_err(|error| error.to_string())?;
        Ok(bt_readers::decode(&bytes))
    }

    pub fn find(&self, from: &str, wanted: &str) -> Result<Included, String> {
        let folder = Path::new(from).parent().filter(|own| own.is_absolute());
        if let Some(path) = folder.map(|folder| folder.join(wanted)) {
            let name = name_of_path(&path);
            if self.open.contains_key(&name) || path.is_file() {
                let text = self.text(&name)?;
                return Ok(Included { name, text });
            }
        }
        let (name, text) = bt_specs::included(wanted)?;
        let text = text.into();
        Ok(Included { name, text })
    }

    /// The spec `name`, if it had this `text`.
    pub fn analyse(&self, name: &str, text: &str) -> Analysis {
        Analysis::of(name, text, |from, wanted| self.find(from, wanted))
    }

    pub fn is_built_in(&self, name: &str) -> bool {
        let copies = self.copies.get().into_iter().flatten();
        let mut folders = copies.map(|folder| name_of_path(folder.path()));
        name.starts_with(bt_specs::FOLDER) || folders.any(|folder| name.starts_with(&folder))
    }

    /// Where the editor can open the file `name`, which holds `text`.
    pub fn uri(&self, name: &str, text: &str) -> Option<Uri> {
        if let Some(open) = self.open.get(name) {
            return Some(open.uri.clone());
        }
        let Some(inside) = name.strip_prefix(bt_specs::FOLDER) else {
            return Uri::from_file_path(name);
        };
        let folder = self
            .copies
            .get_or_init(|| TempDir::with_prefix("bt-built-in-").ok());
        let path = folder.as_ref()?.path().join(inside.trim_start_matches('/'));
        if !path.exists() {
            fs::create_dir_all(path.parent()?).ok()?;
            fs::write(&path, text).ok()?;
            let mut permissions = path.metadata().ok()?.permissions();
            permissions.set_readonly(true);
            fs::set_permissions(&path, permissions).ok()?;
        }
        Uri::from_file_path(path)
    }
}
