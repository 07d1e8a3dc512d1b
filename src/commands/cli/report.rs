//! `nappe report`

use std::path::PathBuf;

use super::say;
use crate::base::Result;
use crate::output::report;

#[derive(clap::Args)]
pub struct Arguments {
    /// The output folder of a run, which may still be going on
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The page to write, in place of an earlier report [default: report.html in that folder]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

pub fn execute(Arguments { folder, out }: &Arguments) -> Result<()> {
    let path = out.clone().unwrap_or_else(|| folder.join("report.html"));
    report::write_page(folder, &path)?;
    say!(stdout, "The report is in {}", path.display());
    Ok(())
}
