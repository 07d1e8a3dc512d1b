//! The cases that are built into the program, each with the files that it names.

use std::fs;
use std::path::{Path, PathBuf};

use include_dir::{Dir, File, include_dir};

use crate::base::{Error, InputError, Result};
use crate::case::Case;
use crate::output::create_folder;

static CASES: Dir = include_dir!("$CARGO_MANIFEST_DIR/cases");

#[derive(Clone, Copy)]
pub struct Example {
    pub name: &'static str,
    pub text: &'static str,
    /// The folder with its STL and CSV files.
    pub folder: &'static Dir<'static>,
}

/// The name and the text of each case in `cases/`.
pub fn examples() -> impl Iterator<Item = (&'static str, &'static str)> {
    let named = |file: &'static File| {
        Some((
            file.path().to_str()?.strip_suffix(".toml")?,
            file.contents_utf8()?,
        ))
    };
    CASES.files().filter_map(named)
}

impl Example {
    pub fn named(wanted: &str) -> Option<Self> {
        let (name, text) = examples().find(|(name, _)| *name == wanted)?;
        let folder = &CASES;
        Some(Self { name, text, folder })
    }

    pub fn title(&self) -> String {
        let keys: toml::Table = self.text.parse().unwrap_or_default();
        let title = keys.get("title").and_then(toml::Value::as_str);
        title.unwrap_or(self.name).to_owned()
    }

    /// The case file at `path`, and beside it the files that it names.
    fn files(&self, path: &Path) -> Vec<(PathBuf, &'static [u8])> {
        let named = self.folder.files().filter_map(|file| {
            let name = file.path().file_name()?.to_str()?;
            let is_named = self.text.contains(&format!("file = \"{name}\""));
            is_named.then(|| (path.with_file_name(name), file.contents()))
        });
        let case = (path.to_owned(), self.text.as_bytes());
        [case].into_iter().chain(named).collect()
    }

    /// Writes the files without replacing any, and returns their paths. Two copies of a case may
    /// share their data files.
    pub fn write_new(&self, path: &Path) -> Result<Vec<PathBuf>> {
        let mut files = self.files(path);
        files.retain(|(file, bytes)| file == path || !fs::read(file).is_ok_and(|b| b == *bytes));
        if let Some((taken, _)) = files.iter().find(|file| file.0.symlink_metadata().is_ok()) {
            let help = match taken == path {
                true => "move it, or name another file with --out",
                false => "move it, or name a file in another folder with --out",
            };
            return Err(
                InputError::new(format!("{} exists already", taken.display()), help).into(),
            );
        }
        write(&files)?;
        Ok(files.into_iter().map(|(file, _)| file).collect())
    }

    /// Loads the case from a copy in `folder`, which replaces any earlier copy.
    pub fn load(&self, folder: &Path, settings: &[String]) -> Result<Case> {
        let path = folder.join(format!("{}.toml", self.name));
        write(&self.files(&path))?;
        Ok(Case::load(&path, settings)?)
    }

    #[cfg(test)]
    pub fn case(&self, settings: &[&str]) -> Case {
        let folder = tempfile::tempdir().unwrap();
        let settings = Vec::from_iter(settings.iter().map(ToString::to_string));
        (self.load(folder.path(), &settings)).unwrap_or_else(|error| panic!("{error}"))
    }
}

fn write(files: &[(PathBuf, &[u8])]) -> Result<()> {
    files.iter().try_for_each(|(path, bytes)| {
        let folder = path.parent().unwrap_or(path);
        create_folder(folder)?;
        fs::write(path, bytes).map_err(Error::file("write", path))
    })
}
