//! Writing and removing files so that neither a reader nor a crash ever meets half of one.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::base::{Error, Result};

const UNFINISHED: &str = ".part";

/// A file that is written beside its place, and removed unless it gets there.
pub struct Draft {
    path: PathBuf,
    destination: PathBuf,
}

impl Draft {
    pub fn of(destination: PathBuf) -> Self {
        let mut path = destination.clone();
        path.as_mut_os_string().push(UNFINISHED);
        Self { path, destination }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Puts the name that the user knows on a failure.
    pub fn check<T>(&self, outcome: std::result::Result<T, impl Display>) -> Result<T> {
        outcome.map_err(|cause| {
            let cause = cause.to_string();
            Error::file("write", &self.destination)(system_message(&cause))
        })
    }

    pub fn publish(self) -> Result<()> {
        self.check(fs::rename(&self.path, &self.destination))
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// libhdf5 buries the operating system's words among addresses and byte counts.
fn system_message(cause: &str) -> &str {
    cause
        .split_once("error message = '")
        .and_then(|(_, rest)| rest.split('\'').next())
        .unwrap_or(cause)
}

/// Has `write` fill a draft, and renames that into place.
pub(super) fn replace<E: Display>(
    path: &Path,
    write: impl FnOnce(&Path) -> std::result::Result<(), E>,
) -> Result<()> {
    let draft = Draft::of(path.to_owned());
    draft.check(write(draft.path()))?;
    draft.publish()
}

pub fn replace_text(path: &Path, text: &str) -> Result<()> {
    replace(path, |unfinished| fs::write(unfinished, text))
}

pub fn replace_json(path: &Path, value: &impl serde::Serialize) -> Result<()> {
    let text = serde_json::to_string_pretty(value).map_err(Error::file("write", path))?;
    replace_text(path, &(text + "\n"))
}

/// Waits until a file, or a folder's list of names, would outlast a power cut. The user may have
/// moved it away, and some file systems cannot do this for folders.
pub fn make_durable(path: &Path) -> Result<()> {
    use ErrorKind::{InvalidInput, NotFound, Unsupported};
    match File::open(path).and_then(|file| file.sync_all()) {
        Err(cause) if matches!(cause.kind(), NotFound | InvalidInput | Unsupported) => Ok(()),
        outcome => outcome.map_err(Error::file("write", path)),
    }
}

pub(super) fn create_subfolder(folder: &Path, name: &str) -> Result<PathBuf> {
    let path = folder.join(name);
    fs::create_dir_all(&path).map_err(Error::file("create", &path))?;
    Ok(path)
}

/// Empty if there is no such folder.
pub(super) fn file_names(folder: &Path) -> Result<Vec<String>> {
    let entries = match fs::read_dir(folder) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.map_err(Error::file("read", folder))?,
    };
    entries
        .map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()))
        .collect::<std::io::Result<_>>()
        .map_err(Error::file("read", folder))
}

/// Removes the files that `is_ours` names, and their drafts.
pub(super) fn remove_files(folder: &Path, is_ours: impl Fn(&str) -> bool) -> Result<()> {
    for name in file_names(folder)? {
        if is_ours(name.strip_suffix(UNFINISHED).unwrap_or(&name)) {
            let path = folder.join(name);
            fs::remove_file(&path).map_err(Error::file("remove", &path))?;
        }
    }
    Ok(())
}
