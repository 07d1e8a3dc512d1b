//! An output folder that a run may still be writing, or that an earlier version left.
//!
//! The case is read as plain TOML, since the files that it names may be gone.

use std::cell::RefCell;
use std::fs;
use std::path::{Path, PathBuf};

use maud::Markup;
use serde_json::Value;

use crate::base::{Error, InputError, Result};
use crate::measure::Columns;
use crate::output::files::names::{CASE, PROGRESS, SUMMARY, TOTALS};
use crate::output::page::EmbeddedImage;

/// The most pictures that are shown from one subfolder.
const MAX_PICTURES: usize = 60;

#[derive(Default)]
pub struct RunFolder {
    pub folder: PathBuf,
    pub case_text: String,
    pub case: toml::Table,
    /// The summary or the progress, which is null if there is neither yet.
    pub summary: Value,
    pub totals: Columns,
    omissions: RefCell<Vec<String>>,
}

impl RunFolder {
    pub fn read(folder: &Path) -> Result<Self> {
        let has = |name: &&str| folder.join(name).is_file();
        if ![TOTALS, SUMMARY].iter().any(has) {
            let problem = format!("{} holds no result: it has no {TOTALS}", folder.display());
            let help = "name the output folder of a run, such as out/ and the case's name";
            return Err(InputError::new(problem, help).into());
        }
        let mut run = Self {
            folder: folder.to_owned(),
            ..Self::default()
        };
        run.case_text = run.text(CASE).unwrap_or_default();
        run.case = (run.checked(CASE, run.case_text.parse())).unwrap_or_default();
        if let Some(name) = [SUMMARY, PROGRESS].into_iter().find(has) {
            let parse = |text: String| run.checked(name, serde_json::from_str(&text));
            run.summary = run.text(name).and_then(parse).unwrap_or_default();
        }
        run.totals = run.table(TOTALS).unwrap_or_default();
        Ok(run)
    }

    pub fn title(&self) -> String {
        let title = self.case.get("title").and_then(toml::Value::as_str);
        let title = title.or(self.summary["title"].as_str());
        title.map_or_else(|| self.folder.display().to_string(), String::from)
    }

    pub fn is_3d(&self) -> bool {
        let is_along_z = |name: &str| name.starts_with("centroid_") && name.ends_with("_z");
        self.totals.0.iter().any(|(name, _)| is_along_z(name))
    }

    /// The transported scalars, whose means are the last columns of the totals.
    pub fn scalar_names(&self) -> Vec<&str> {
        let columns = self.totals.0.iter().rev();
        let mut names = Vec::from_iter(columns.map_while(|(name, _)| name.strip_suffix("_mean")));
        names.reverse();
        names
    }

    /// What the page has had to leave out so far, and why.
    pub fn omissions(&self) -> Vec<String> {
        self.omissions.borrow().clone()
    }

    /// Notes a failure as an omission, so that one bad file does not spoil the rest of the page.
    pub fn ok_or_note<T>(&self, outcome: Result<T>) -> Option<T> {
        let note = |error| self.note(format!("This page leaves out a file: {error}"));
        outcome.map_err(note).ok()
    }

    fn note(&self, omission: String) {
        self.omissions.borrow_mut().push(omission);
    }

    fn checked<T>(
        &self,
        name: &str,
        outcome: std::result::Result<T, impl std::fmt::Display>,
    ) -> Option<T> {
        self.ok_or_note(outcome.map_err(Error::file("read", name.as_ref())))
    }

    fn logged_path(&self, name: &str) -> PathBuf {
        let path = self.folder.join(name);
        log::info!("reading {}", path.display());
        path
    }

    fn text(&self, name: &str) -> Option<String> {
        let text = self.checked(name, fs::read_to_string(self.logged_path(name)))?;
        Some(text.trim_start_matches('\u{feff}').to_owned())
    }

    /// Reads a CSV file, without a last row that is only half written.
    pub fn table(&self, name: &str) -> Option<Columns> {
        let bytes = self.checked(name, fs::read(self.logged_path(name)))?;
        let whole_rows = bytes.iter().rposition(|&byte| byte == b'\n');
        self.checked(
            name,
            Columns::from_reader(&bytes[..whole_rows.unwrap_or(0)]),
        )
    }

    pub fn picture(&self, path: &Path) -> Option<EmbeddedImage> {
        self.ok_or_note(EmbeddedImage::read(path))
    }

    /// The pictures, each captioned with its file's name.
    pub fn pictures(&self, subfolder: &str, names: &[&String]) -> Vec<Markup> {
        if names.len() > MAX_PICTURES {
            let all = names.len();
            self.note(format!(
                "This page shows {MAX_PICTURES} of the {all} pictures in {subfolder}"
            ));
        }
        let figure = |name: &&String| {
            let picture = self.picture(&self.folder.join(subfolder).join(name))?;
            Some(picture.captioned(name.trim_end_matches(".png")))
        };
        let shown = names.iter().take(MAX_PICTURES);
        shown.filter_map(figure).collect()
    }

    /// The sorted names in a subfolder; none if it does not exist.
    pub fn names(&self, subfolder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.folder.join(subfolder)).into_iter();
        let name = |entry: fs::DirEntry| entry.file_name().into_string().ok();
        let mut names: Vec<_> = entries.flatten().flatten().filter_map(name).collect();
        names.sort();
        names
    }
}
