//! The output folder, and the guard against overwriting a result.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use super::atomic::{create_folder, create_subfolder, remove_files, replace_text};
use super::names::*;
use crate::base::{Error, InputError, Result};
use crate::case::Case;

const LOCK: &str = ".nappe.lock";
const SUBFOLDERS: [&str; 4] = [PROBES, FIELDS.folder, FRAMES.folder, CHECKPOINTS.folder];

/// An output folder that is locked against other runs while this value lives.
#[derive(Debug)]
pub struct OutputFolder {
    path: PathBuf,
    lock: File,
}

impl OutputFolder {
    /// Whether `create` would accept the folder. Changes nothing.
    pub fn check(path: &Path, overwrite: bool) -> Result<()> {
        if let Ok(lock) = File::open(path.join(LOCK)) {
            refuse_if_held(path, lock.try_lock_shared())?;
            let _ = lock.unlock();
        }
        check_contents(path, overwrite)
    }

    /// Locks the folder. With `overwrite`, it removes an earlier result and nothing else.
    pub fn create(path: &Path, overwrite: bool) -> Result<Self> {
        Self::check(path, overwrite)?;
        create_folder(path)?;
        let folder = Self::lock(path)?;
        // Another run may have come and gone since the first check.
        check_contents(path, overwrite)?;
        folder.remove_result()?;
        Ok(folder)
    }

    /// Locks the folder and keeps its contents, if a run has written to it.
    pub fn reopen(path: &Path) -> Result<Option<Self>> {
        if ![TOTALS, SUMMARY, CHECKPOINTS.folder]
            .iter()
            .any(|name| path.join(name).exists())
        {
            return Self::check(path, false).map(|()| None);
        }
        Self::check(path, true)?;
        Self::lock(path).map(Some)
    }

    fn lock(path: &Path) -> Result<Self> {
        let lock_path = path.join(LOCK);
        let lock = File::options()
            .create(true)
            .append(true)
            .open(&lock_path)
            .map_err(Error::file("write", &lock_path))?;
        refuse_if_held(path, lock.try_lock())?;
        Ok(Self {
            path: path.to_owned(),
            lock,
        })
    }

    pub fn has_summary(&self) -> bool {
        self.path.join(SUMMARY).exists()
    }

    /// Whether `totals.csv` has anything in it.
    pub fn has_totals(&self) -> bool {
        fs::metadata(self.path.join(TOTALS)).is_ok_and(|file| file.len() > 0)
    }

    /// The case of the run that wrote here, if it got as far as saving it.
    pub fn earlier_case(&self) -> Result<Option<Case>> {
        let path = self.path.join(CASE);
        Ok(path.exists().then(|| Case::load(&path, &[])).transpose()?)
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Call this after creating `totals.csv`: a case file without totals is taken for the user's
    /// own.
    pub fn write_case(&self, case: &Case) -> Result<()> {
        replace_text(&self.path.join(CASE), case.source.effective_text())
    }

    pub fn subfolder(&self, name: &str) -> Result<PathBuf> {
        create_subfolder(&self.path, name)
    }

    pub fn remove_statistics(&self) -> Result<()> {
        self.remove_subfolder(STATISTICS, &STATISTICS_FILES)
    }

    /// Removes the named files, and then the subfolder unless the user keeps others in it.
    fn remove_subfolder(&self, name: &str, files: &[&str]) -> Result<()> {
        let folder = self.path.join(name);
        if folder.is_dir() {
            remove_files(&folder, |name| files.contains(&name))?;
            let _ = fs::remove_dir(folder);
        }
        Ok(())
    }

    pub fn remove_result(&self) -> Result<()> {
        // In this order, an interrupted removal leaves what a run killed at its start would leave.
        remove_files(&self.path, |name| {
            [SUMMARY, PROGRESS].contains(&name) && self.path.join(TOTALS).exists()
        })?;
        CHECKPOINTS.remove(&self.path, ..)?;
        let earlier = fs::read_to_string(self.path.join(CASE)).unwrap_or_default();
        let earlier: toml::Table = earlier.parse().unwrap_or_default();
        // The earlier case tells its run's tables from the user's own files, such as measurements.
        let probes = earlier.get("probes").and_then(toml::Value::as_table);
        if earlier.contains_key("protocol") {
            self.remove_subfolder(PROTOCOL, &PROTOCOL_FILES)?;
        }
        remove_files(&self.path.join(PROBES), |name| {
            probe_suffix::ALL
                .iter()
                .filter_map(|suffix| name.strip_suffix(suffix))
                .any(|stem| probes.is_some_and(|probes| probes.contains_key(stem)))
        })?;
        self.remove_statistics()?;
        remove_files(&self.path.join(FIELDS.folder), |name| name == SERIES_INDEX)?;
        FIELDS.remove(&self.path, ..)?;
        FRAMES.remove(&self.path, ..)?;
        self.remove_subfolder(VIEW, &[VIEW_FILE])?;
        for subfolder in SUBFOLDERS {
            // This fails, as it should, if the user keeps files there.
            let _ = fs::remove_dir(self.path.join(subfolder));
        }
        if self.has_totals() {
            replace_text(&self.path.join(TOTALS), "")?;
        }
        [CASE, SUMMARY, TOTALS]
            .into_iter()
            .try_for_each(|file| remove_files(&self.path, |name| name == file))
    }
}

impl Drop for OutputFolder {
    fn drop(&mut self) {
        // Closing alone would leave the lock with a child process that is just starting.
        let _ = self.lock.unlock();
    }
}

/// A file system without locks, as is common on clusters, gives another error, which is ignored.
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
    let mut names = [SUMMARY, TOTALS].into_iter().chain(SUBFOLDERS);
    match names.find(|name| holds(name)) {
        Some(name) if !overwrite => refuse(
            format!("{} already holds a result ({name})", path.display()),
            "go on with --resume, replace it with --overwrite, or choose another folder with --out",
        ),
        _ => Ok(()),
    }
}

fn refuse(message: String, help: &str) -> Result<()> {
    Err(InputError::new(message, help).into())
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
        assert!(OutputFolder::check(path, overwrite).is_err());
        let error = OutputFolder::create(path, overwrite).unwrap_err();
        assert_eq!(error.exit_status(), 2);
        error.to_string()
    }

    #[test]
    fn checking_creates_nothing() {
        let root = tempfile::tempdir().unwrap();
        OutputFolder::check(&root.path().join("new"), true).unwrap();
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
            "checkpoints/00003.h5",
            "fields/00012.vtkhdf.part",
            "fields/fields.vtkhdf.series",
        ];
        let theirs = ["notes.txt", "probes/measured.csv", "frames/12.png"];
        populate(root.path(), &ours);
        populate(root.path(), &theirs);
        assert!(refusal(root.path(), false).contains("--overwrite"));
        assert!(ours.iter().all(|name| root.path().join(name).exists()));

        OutputFolder::create(root.path(), true).unwrap();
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
        let first = OutputFolder::create(root.path(), false).unwrap();
        assert!(refusal(root.path(), true).contains("another run"));
        drop(first);
        OutputFolder::create(root.path(), false).unwrap();
    }
}
