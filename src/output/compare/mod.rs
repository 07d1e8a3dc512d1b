//! One page that compares the results of several runs.

mod curves;
mod differences;
mod page;
mod result;

use std::fs;
use std::path::{Path, PathBuf};

use crate::base::{Error, InputError, Result};
use crate::output::replace_text;
use result::RunResult;

const PAGE: &str = "compare.html";

/// Whether the page may be written under `out`. Changes nothing.
pub fn check_folder(out: &Path, overwrite: bool) -> Result<()> {
    if overwrite || !out.join(PAGE).exists() {
        return Ok(());
    }
    let problem = format!("{} already holds a comparison", out.display());
    let help = "replace it with --overwrite, or choose another folder with --out";
    Err(InputError::new(problem, help).into())
}

/// Returns the page's path.
pub fn write_page(folders: &[PathBuf], out: &Path) -> Result<PathBuf> {
    let runs = RunResult::read_all(folders)?;
    let page = page::render(&runs, &curves::quantities(&runs)?)?;
    fs::create_dir_all(out).map_err(Error::file("create", out))?;
    let path = out.join(PAGE);
    replace_text(&path, &page).map(|()| path)
}
