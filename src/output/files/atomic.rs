//! Atomic file writes, so that neither a reader nor a crash leaves half a file in view.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::base::{Error, Result};

const TEMPORARY_SUFFIX: &str = ".part";

/// A file that is written under a temporary name. `commit` renames it, and dropping removes it.
pub struct AtomicFile {
    path: PathBuf,
    destination: PathBuf,
}

impl AtomicFile {
    pub fn new(destination: PathBuf) -> Self {
        let mut path = destination.clone();
        path.as_mut_os_string().push(TEMPORARY_SUFFIX);
        Self { path, destination }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Turns a failure into an error that names the destination.
    pub fn context<T>(&self, outcome: std::result::Result<T, impl Display>) -> Result<T> {
        outcome.map_err(|cause| {
            let cause = cause.to_string();
            Error::file("write", &self.destination)(system_message(&cause))
        })
    }

    pub fn commit(self) -> Result<()> {
        self.context(fs::rename(&self.path, &self.destination))?;
        log::info!("wrote {}", self.destination.display());
        Ok(())
    }
}

impl Drop for AtomicFile {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.path);
    }
}

/// Extracts the operating system's message from libhdf5's, which surrounds it with addresses.
fn system_message(cause: &str) -> &str {
    cause
        .split_once("error message = '")
        .and_then(|(_, rest)| rest.split('\'').next())
        .unwrap_or(cause)
}

/// Calls `write` with a temporary path, and then renames that file to `path`.
pub fn replace<E: Display>(
    path: &Path,
    write: impl FnOnce(&Path) -> std::result::Result<(), E>,
) -> Result<()> {
    let atomic = AtomicFile::new(path.to_owned());
    atomic.context(write(atomic.path()))?;
    atomic.commit()
}

pub fn replace_text(path: &Path, text: &str) -> Result<()> {
    replace(path, |temporary| fs::write(temporary, text))
}

pub fn replace_json(path: &Path, value: &impl serde::Serialize) -> Result<()> {
    let text = serde_json::to_string_pretty(value).map_err(Error::file("write", path))?;
    replace_text(path, &(text + "\n"))
}

/// Syncs a file, or a folder's list of names, to the disk. It is no error if the user has moved it
/// away, or if the file system cannot sync folders.
pub fn sync_to_disk(path: &Path) -> Result<()> {
    use ErrorKind::{InvalidInput, NotFound, Unsupported};
    match File::open(path).and_then(|file| file.sync_all()) {
        Err(cause) if matches!(cause.kind(), NotFound | InvalidInput | Unsupported) => Ok(()),
        outcome => outcome.map_err(Error::file("write", path)),
    }
}

/// Creates a folder and its parents, unless it exists.
pub fn create_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(Error::file("create", path))
}

pub fn create_subfolder(folder: &Path, name: &str) -> Result<PathBuf> {
    let path = folder.join(name);
    create_folder(&path).map(|()| path)
}

/// The names in a folder; none if it does not exist.
pub fn file_names(folder: &Path) -> Result<Vec<String>> {
    let entries = match fs::read_dir(folder) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
        entries => entries.map_err(Error::file("read", folder))?,
    };
    entries
        .map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()))
        .collect::<std::io::Result<_>>()
        .map_err(Error::file("read", folder))
}

/// Removes the files whose names `is_ours` accepts, and their temporary files.
pub fn remove_files(folder: &Path, is_ours: impl Fn(&str) -> bool) -> Result<()> {
    for name in file_names(folder)? {
        if is_ours(name.strip_suffix(TEMPORARY_SUFFIX).unwrap_or(&name)) {
            let path = folder.join(name);
            fs::remove_file(&path).map_err(Error::file("remove", &path))?;
            log::info!("removed {}", path.display());
        }
    }
    Ok(())
}
