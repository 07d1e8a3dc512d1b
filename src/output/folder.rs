//! The output folder: the names in it, and the guard against overwriting a result.

use std::fs::{self, File, TryLockError};
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::case::{Case, InputError};
use crate::error::{Error, Result};

pub(super) const SUMMARY: &str = "summary.json";
pub(super) const TOTALS: &str = "totals.csv";
pub(super) const SERIES_INDEX: &str = "fields.vtkhdf.series";
const CASE: &str = "case.toml";
const PROBES: &str = "probes";
const LOCK: &str = ".nappe.lock";
const UNFINISHED: &str = ".part";

/// A subfolder with a numbered file per output time.
pub(super) struct Sequence {
    pub folder: &'static str,
    extension: &'static str,
}

pub(super) const FIELDS: Sequence = Sequence {
    folder: "fields",
    extension: ".vtkhdf",
};
pub(super) const FRAMES: Sequence = Sequence {
    folder: "frames",
    extension: ".png",
};

impl Sequence {
    pub fn file_name(&self, index: usize) -> String {
        format!("{index:05}{}", self.extension)
    }

    fn has(&self, name: &str) -> bool {
        name.strip_suffix(self.extension)
            .and_then(|number| number.parse().ok())
            .is_some_and(|index| self.file_name(index) == name)
    }
}

/// What follows a probe's name in the names of its files.
pub(super) mod probe_suffix {
    pub const SAMPLES: &str = ".csv";
    pub const MEANS: &str = ".mean.csv";
    pub const AERATION: &str = ".aeration.csv";
    pub const AERATION_PLOT: &str = ".aeration.png";
    pub const ALL: [&str; 4] = [SAMPLES, MEANS, AERATION, AERATION_PLOT];
}

/// A folder that holds no result and that no other run can claim while this value lives.
#[derive(Debug)]
pub struct Folder {
    path: PathBuf,
    lock: File,
}

impl Folder {
    /// Whether `create` would accept the folder. Changes nothing.
    pub fn check(path: &Path, overwrite: bool) -> Result<()> {
        if let Ok(lock) = File::open(path.join(LOCK)) {
            refuse_if_held(path, lock.try_lock_shared())?;
            let _ = lock.unlock();
        }
        check_contents(path, overwrite)
    }

    /// Claims the folder; with `overwrite`, removes an earlier result and nothing else.
    pub fn create(path: &Path, overwrite: bool) -> Result<Self> {
        Self::check(path, overwrite)?;
        fs::create_dir_all(path).map_err(Error::file("create", path))?;
        let lock_path = path.join(LOCK);
        let lock = File::options()
            .create(true)
            .append(true)
            .open(&lock_path)
            .map_err(Error::file("write", &lock_path))?;
        refuse_if_held(path, lock.try_lock())?;
        let folder = Self {
            path: path.to_owned(),
            lock,
        };
        // Another run may have come and gone since the first check.
        check_contents(path, overwrite)?;
        folder.remove_result()?;
        Ok(folder)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Call after `Totals::create`: a case file with no totals beside it is taken for the user's.
    pub fn write_case(&self, case: &Case) -> Result<()> {
        replace_text(&self.path.join(CASE), case.source.effective_text())
    }

    pub(super) fn subfolder(&self, name: &str) -> Result<PathBuf> {
        let path = self.path.join(name);
        fs::create_dir_all(&path).map_err(Error::file("create", &path))?;
        Ok(path)
    }

    pub(super) fn probes(&self) -> Result<PathBuf> {
        self.subfolder(PROBES)
    }

    fn remove_result(&self) -> Result<()> {
        let probes = self.earlier_probe_names();
        remove_files(&self.path.join(PROBES), |name| {
            probe_suffix::ALL
                .iter()
                .filter_map(|suffix| name.strip_suffix(suffix))
                .any(|stem| probes.iter().any(|probe| probe == stem))
        })?;
        remove_files(&self.path.join(FIELDS.folder), |name| {
            FIELDS.has(name) || name == SERIES_INDEX
        })?;
        remove_files(&self.path.join(FRAMES.folder), |name| FRAMES.has(name))?;
        // The totals go last, so that a removal cut short still leaves a recognisable result.
        for file in [CASE, SUMMARY, TOTALS] {
            remove_files(&self.path, |name| name == file)?;
        }
        for subfolder in [PROBES, FIELDS.folder, FRAMES.folder] {
            // Fails, as it should, where the user has files of their own.
            let _ = fs::remove_dir(self.path.join(subfolder));
        }
        Ok(())
    }

    /// Tells the earlier run's tables from the user's, such as measurements kept beside them.
    fn earlier_probe_names(&self) -> Vec<String> {
        fs::read_to_string(self.path.join(CASE))
            .ok()
            .and_then(|text| text.parse::<toml::Table>().ok())
            .and_then(|case| Some(case.get("probes")?.as_table()?.keys().cloned().collect()))
            .unwrap_or_default()
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // Closing alone would leave the lock with a child process that is just starting.
        let _ = self.lock.unlock();
    }
}

/// File systems without locks, common on clusters, report an error here and are let through.
fn refuse_if_held(path: &Path, attempt: std::result::Result<(), TryLockError>) -> Result<()> {
    match attempt {
        Err(TryLockError::WouldBlock) => refuse(
            format!("another run is writing to {}", path.display()),
            "wait for it to end, or choose another folder with --out",
        ),
        _ => Ok(()),
    }
}

fn check_contents(path: &Path, overwrite: bool) -> Result<()> {
    if let Some(file) = path
        .ancestors()
        .find(|part| part.exists() && !part.is_dir())
    {
        return refuse(
            format!("{} is a file, not a folder", file.display()),
            "choose another folder with --out",
        );
    }
    let holds = |name: &str| path.join(name).symlink_metadata().is_ok();
    if holds(CASE) && !holds(TOTALS) && !holds(SUMMARY) {
        return refuse(
            format!(
                "{} is not part of a result, and a run would replace it",
                path.join(CASE).display()
            ),
            "choose another folder with --out, or rename that file",
        );
    }
    let names = [SUMMARY, TOTALS, PROBES, FIELDS.folder, FRAMES.folder];
    match names.into_iter().find(|name| holds(name)) {
        Some(name) if !overwrite => refuse(
            format!("{} already holds a result ({name})", path.display()),
            "replace it with --overwrite, or choose another folder with --out",
        ),
        _ => Ok(()),
    }
}

fn refuse(message: String, help: &str) -> Result<()> {
    Err(InputError::new(message, help).into())
}

/// Removes the files that `is_ours` names, and their unfinished versions.
fn remove_files(folder: &Path, is_ours: impl Fn(&str) -> bool) -> Result<()> {
    let entries = match fs::read_dir(folder) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => return Ok(()),
        entries => entries.map_err(Error::file("read", folder))?,
    };
    for entry in entries {
        let entry = entry.map_err(Error::file("read", folder))?;
        let name = entry.file_name();
        let name = name.to_string_lossy();
        if is_ours(name.strip_suffix(UNFINISHED).unwrap_or(&name)) {
            let path = entry.path();
            fs::remove_file(&path).map_err(Error::file("remove", &path))?;
        }
    }
    Ok(())
}

/// Has `write` fill a file beside `path` and renames that into place, so that neither a reader
/// nor a crash ever meets half a file.
pub(super) fn replace<E: std::fmt::Display>(
    path: &Path,
    write: impl FnOnce(&Path) -> std::result::Result<(), E>,
) -> Result<()> {
    let mut unfinished = path.as_os_str().to_owned();
    unfinished.push(UNFINISHED);
    let outcome = write(Path::new(&unfinished))
        .map_err(Error::file("write", path))
        .and_then(|()| fs::rename(&unfinished, path).map_err(Error::file("write", path)));
    if outcome.is_err() {
        let _ = fs::remove_file(&unfinished);
    }
    outcome
}

fn replace_text(path: &Path, text: &str) -> Result<()> {
    replace(path, |unfinished| fs::write(unfinished, text))
}

pub fn replace_json(path: &Path, value: &impl serde::Serialize) -> Result<()> {
    let text = serde_json::to_string_pretty(value).map_err(Error::file("write", path))?;
    replace_text(path, &(text + "\n"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn populate(root: &Path, names: &[&str]) {
        for name in names {
            let path = root.join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, "[probes.gauge]\n").unwrap();
        }
    }

    fn refusal(path: &Path, overwrite: bool) -> String {
        assert!(Folder::check(path, overwrite).is_err());
        let error = Folder::create(path, overwrite).unwrap_err();
        assert_eq!(error.exit_status(), 2);
        error.to_string()
    }

    #[test]
    fn checking_creates_nothing() {
        let root = tempfile::tempdir().unwrap();
        Folder::check(&root.path().join("new"), true).unwrap();
        assert_eq!(fs::read_dir(root.path()).unwrap().count(), 0);
    }

    #[test]
    fn a_result_is_replaced_only_on_request_and_other_files_stay() {
        let root = tempfile::tempdir().unwrap();
        let ours = [
            CASE,
            TOTALS,
            "probes/gauge.csv",
            "probes/gauge.mean.csv",
            "frames/00012.png",
            "fields/00012.vtkhdf.part",
            "fields/fields.vtkhdf.series",
        ];
        let theirs = ["notes.txt", "probes/measured.csv", "frames/12.png"];
        populate(root.path(), &ours);
        populate(root.path(), &theirs);
        assert!(refusal(root.path(), false).contains("--overwrite"));
        assert!(ours.iter().all(|name| root.path().join(name).exists()));

        Folder::create(root.path(), true).unwrap();
        assert!(!ours.iter().any(|name| root.path().join(name).exists()));
        assert!(theirs.iter().all(|name| root.path().join(name).exists()));
    }

    #[test]
    fn the_users_own_case_file_is_never_replaced() {
        let root = tempfile::tempdir().unwrap();
        populate(root.path(), &[CASE, "probes/measured.csv"]);
        assert!(refusal(root.path(), true).contains("not part of a result"));
        assert!(refusal(&root.path().join(CASE), true).contains("not a folder"));
    }

    #[test]
    fn one_run_holds_a_folder_at_a_time() {
        let root = tempfile::tempdir().unwrap();
        let first = Folder::create(root.path(), false).unwrap();
        assert!(refusal(root.path(), true).contains("another run"));
        drop(first);
        Folder::create(root.path(), false).unwrap();
    }
}
