//! Reads the files of `kernels/` and resolves their `#include` lines, so that a compiler gets one
//! self-contained text, whose hash can name the build in the cache.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use include_dir::{Dir, include_dir};

use crate::base::{Error, Result};

static BUILT_IN: Dir = include_dir!("$CARGO_MANIFEST_DIR/kernels");

/// Files in these folders are included only for editors, as a `Program` supplies their contents.
const SUPPLIED_FOLDERS: [&str; 2] = ["generated/", "platform/"];

/// The folder that replaces the built-in `kernels/`, so that an edit can be tried without a build.
pub fn kernel_folder() -> Option<PathBuf> {
    let folder = env::var_os("NAPPE_KERNELS").filter(|folder| !folder.is_empty());
    folder.map(PathBuf::from)
}

fn unreadable(path: &Path, cause: &io::Error) -> Error {
    Error::Failed(format!(
        "cannot read {} ({cause}); NAPPE_KERNELS must name a whole copy of the folder `kernels` \
         of this version",
        path.display()
    ))
}

fn not_built_in(path: &Path) -> Error {
    Error::Failed(format!("there is no kernels/{}", path.display()))
}

fn read(path: &Path) -> Result<String> {
    let text = match kernel_folder().map(|folder| folder.join(path)) {
        Some(file) => fs::read_to_string(&file).map_err(|cause| unreadable(&file, &cause))?,
        None => {
            let file = BUILT_IN.get_file(path).ok_or_else(|| not_built_in(path))?;
            String::from_utf8_lossy(file.contents()).into_owned()
        }
    };
    Ok(text.trim_start_matches('\u{feff}').to_owned())
}

/// Lists a folder in alphabetical order, without its hidden files.
fn list(path: &Path) -> Result<Vec<PathBuf>> {
    let mut entries: Vec<PathBuf> = match kernel_folder().map(|folder| folder.join(path)) {
        Some(folder) => fs::read_dir(&folder)
            .and_then(|all| all.map(|entry| Ok(path.join(entry?.file_name()))).collect())
            .map_err(|cause| unreadable(&folder, &cause))?,
        None => {
            let folder = BUILT_IN.get_dir(path).ok_or_else(|| not_built_in(path))?;
            let entries = folder.entries().iter();
            entries.map(|entry| entry.path().to_owned()).collect()
        }
    };
    entries.retain(|entry| !entry.to_string_lossy().contains("/."));
    entries.sort();
    Ok(entries)
}

/// C++ source in which each kernel file appears once, after the files that it includes.
#[derive(Default)]
pub struct Source {
    pub text: String,
    included: HashSet<PathBuf>,
}

impl Source {
    /// Appends generated code, which compilers' messages call `name`.
    pub fn append(&mut self, name: &str, code: &str) {
        self.text += &format!("#line 1 \"{name}\"\n{code}");
    }

    /// Appends a `.cuh` file, or all such files below a folder. The path is relative to `kernels/`.
    pub fn include(&mut self, path: &Path) -> Result<()> {
        match path.extension() {
            None => list(path)?.iter().try_for_each(|entry| self.include(entry)),
            Some(extension) if extension == "cuh" => self.include_file(path),
            Some(_) => Ok(()),
        }
    }

    fn include_file(&mut self, path: &Path) -> Result<()> {
        if !self.included.insert(path.to_owned()) {
            return Ok(());
        }
        let name = format!("kernels/{}", path.display());
        self.append(&name, "");
        for (number, line) in (1..).zip(read(path)?.lines()) {
            let quoted = line.strip_prefix("#include \"");
            match quoted.and_then(|rest| rest.split_once('"')) {
                Some((file, _)) if SUPPLIED_FOLDERS.iter().any(|f| file.starts_with(f)) => {}
                Some((file, _)) => {
                    self.include_file(Path::new(file))
                        .map_err(|error| Error::Failed(format!("{name}:{number}: {error}")))?;
                    self.text += &format!("#line {number} \"{name}\"\n");
                }
                None if line == "#pragma once" => {}
                None => self.text += line,
            }
            self.text.push('\n');
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_file_of_a_folder_appears_once_with_its_own_line_numbers() {
        let mut source = Source::default();
        source.include(Path::new("primitives/vector.cuh")).unwrap();
        source.include(Path::new("primitives")).unwrap();
        let starts = Vec::from_iter(source.text.lines().filter(|l| l.starts_with("#line 1 ")));
        assert_eq!(starts.len(), list(Path::new("primitives")).unwrap().len());
        assert!(source.text.find("struct Array") < source.text.find("struct VectorOf"));

        let (mut lines, mut number) = (Vec::new(), 0);
        for line in source.text.lines() {
            if let Some(marker) = line.strip_prefix("#line ") {
                let (next, name) = marker.split_once(" \"kernels/").unwrap();
                let text = read(Path::new(name.trim_end_matches('"'))).unwrap();
                (lines, number) = (
                    Vec::from_iter(text.lines().map(str::to_owned)),
                    next.parse().unwrap(),
                );
            } else {
                assert!(line.is_empty() || line == lines[number - 1], "{line}");
                number += 1;
            }
        }
    }

    #[test]
    fn a_missing_file_is_named() {
        let error = Source::default().include(Path::new("primitives/none.cuh"));
        assert!(
            error
                .unwrap_err()
                .to_string()
                .contains("kernels/primitives/none.cuh")
        );
    }
}
