//! The output folder of a finished run, read back.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::base::{Error, InputError, Result, readable};
use crate::case::Case;
use crate::measure::Columns;
use crate::output::files::names::{CASE, FRAMES, SUMMARY, TOTALS};

pub struct FinishedRun {
    /// A name that is unique among the runs compared.
    pub label: String,
    pub folder: PathBuf,
    pub case: Case,
    pub summary: Value,
    pub totals: Columns,
}

impl FinishedRun {
    pub fn read_all(folders: &[PathBuf]) -> Result<Vec<Self>> {
        let runs = folders.iter().map(|folder| Self::read(folder));
        let mut runs = runs.collect::<Result<Vec<_>>>()?;
        let labels: Vec<_> = runs.iter().map(|run| run.label.clone()).collect();
        for run in &mut runs {
            if labels.iter().filter(|label| **label == run.label).count() > 1 {
                run.label = run.folder.display().to_string();
            }
        }
        Ok(runs)
    }

    fn read(folder: &Path) -> Result<Self> {
        let path = folder.join(SUMMARY);
        if !path.is_file() {
            let problem = format!(
                "{} is no finished run: it has no {SUMMARY}",
                folder.display()
            );
            let help =
                "name the output folders of runs that have ended, or one case file and --methods";
            return Err(InputError::new(problem, help).into());
        }
        let text = fs::read_to_string(&path).map_err(Error::file("read", &path))?;
        let summary = serde_json::from_str(text.trim_start_matches('\u{feff}'));
        let case = Case::load(&folder.join(CASE), &[])?;
        let (method, spacing) = (case.solver.method.name(), readable(case.solver.spacing));
        Ok(Self {
            label: format!("{method} at {spacing} m"),
            folder: folder.to_owned(),
            summary: summary.map_err(Error::file("read", &path))?,
            totals: Columns::read(&folder.join(TOTALS))?,
            case,
        })
    }

    /// The time and the file of the frame nearest to a time.
    pub fn frame_near(&self, time: f64) -> Option<(f64, PathBuf)> {
        let times = self.totals.get("time").iter().enumerate();
        let (index, &own) =
            times.min_by(|a, b| (a.1 - time).abs().total_cmp(&(b.1 - time).abs()))?;
        Some((own, FRAMES.path(&self.folder, index))).filter(|(_, path)| path.is_file())
    }
}

/// For each method that ran at several spacings, its runs from the coarsest to the finest.
pub fn refinements(runs: &[FinishedRun]) -> Vec<Vec<usize>> {
    let solver = |run: &usize| &runs[*run].case.solver;
    let mut order: Vec<_> = (0..runs.len()).collect();
    order.sort_by(|a, b| solver(b).spacing.total_cmp(&solver(a).spacing));
    order.sort_by_key(|run| solver(run).method.name());
    order.dedup_by_key(|run| (solver(run).method, solver(run).spacing));
    let methods = order.chunk_by(|a, b| solver(a).method == solver(b).method);
    methods
        .filter(|runs| runs.len() > 1)
        .map(Vec::from)
        .collect()
}
