//! One page that compares the results of several runs.

mod curves;
mod finished_run;
mod page;

use std::path::{Path, PathBuf};

use crate::base::{InputError, Result};
use crate::output::{create_folder, replace_text};
use finished_run::FinishedRun;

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
    let runs = FinishedRun::read_all(folders)?;
    let page = page::render(&runs, &curves::quantities(&runs)?)?;
    create_folder(out)?;
    let path = out.join(PAGE);
    replace_text(&path, &page).map(|()| path)
}
