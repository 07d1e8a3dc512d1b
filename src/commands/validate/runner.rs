//! Runs the cases of one folder of the suite, and evaluates its checks.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use include_dir::Dir;

use super::analysis::{Findings, RunOutput};
use super::plan::{DataFile, Plan, Run, Series, Tier};
use super::reference_data;
use super::results::ValidationResult;
use super::trend::{self, FinishedSeries};
use crate::base::{Error, Result};
use crate::case::Case;
use crate::commands::examples::Example;
use crate::device::Device;
use crate::measure::Columns;
use crate::output::OutputFolder;
use crate::parallel::Comm;
use crate::run::methods::Setup;
use crate::run::{self, Options};
use crate::solver::{Snapshot, Solver};

const COMPARISON: &str = "comparison.png";
/// The subfolder for a copy of the case and its files.
const INPUT: &str = "input";

/// A folder of the suite, in one tier.
pub struct Validation {
    pub name: &'static str,
    pub(super) example: Example,
    pub(super) plan: Plan,
    tier: Tier,
    /// The user's `--set` values, which apply to every run after its own settings.
    pub overrides: Vec<String>,
}

impl Validation {
    pub(super) fn read(folder: &'static Dir, tier: Tier) -> Result<Self> {
        let name = folder.path().to_str().unwrap_or_default();
        let invalid =
            |cause: String| Error::Failed(format!("validation/{name} is broken: {cause}"));
        let text = |file: &str| folder.get_file(folder.path().join(file))?.contents_utf8();
        let plan = Plan::parse(text("validation.toml").unwrap_or_default()).map_err(invalid)?;
        let example = match &plan.example {
            Some(wanted) => Example::named(wanted),
            None => text("case.toml").map(|text| Example { name, text, folder }),
        };
        Ok(Self {
            name,
            example: example.ok_or_else(|| invalid("it has no case".into()))?,
            plan,
            tier,
            overrides: Vec::new(),
        })
    }

    pub(super) fn series(&self) -> Vec<Series<'_>> {
        self.plan.series(self.tier)
    }

    pub(super) fn runs(&self) -> impl Iterator<Item = Run<'_>> {
        self.series().into_iter().flat_map(|series| series.runs)
    }

    #[cfg(test)]
    pub(super) fn case(&self, run: &Run) -> Case {
        let settings = Vec::from_iter(run.settings.iter().map(String::as_str));
        self.example.case(&settings)
    }

    /// Advice for the user if the plan needs measurements that the folder `data` does not hold.
    pub fn missing_data_advice(&self, data: Option<&Path>) -> Option<String> {
        let DataFile { file, source } = self.plan.data.as_ref()?;
        let is_there = self.data_file(data).is_some_and(|path| path.is_file());
        (!is_there).then(|| format!("save {source} as DIR/{file}, and give --data DIR"))
    }

    fn data_file(&self, data: Option<&Path>) -> Option<PathBuf> {
        Some(data?.join(&self.plan.data.as_ref()?.file))
    }

    /// Fails if `run` would not be allowed to write under `out`. It changes nothing on disk.
    pub fn check_folders(&self, out: &Path, overwrite: bool) -> Result<()> {
        let root = out.join(self.name);
        self.runs()
            .try_for_each(|run| OutputFolder::check(&root.join(run.label), overwrite))
    }

    /// A run that fails is recorded in the result, so that it does not stop the suite.
    pub fn run(
        &self,
        device: &Device,
        data: Option<&Path>,
        out: &Path,
        overwrite: bool,
    ) -> Result<ValidationResult> {
        let root = out.join(self.name);
        let load = |run: &Run| {
            let settings = [&run.settings[..], &self.overrides].concat();
            self.example.load(&root.join(INPUT), &settings)
        };
        let measured = self.data_file(data).map(|file| reference_data::read(&file));
        let measured = measured.transpose()?.unwrap_or_default();
        let mut result = ValidationResult::new(self.name, &self.plan.reference);
        let (all_series, mut all_finished) = (self.series(), Vec::<FinishedSeries>::new());
        // A bad override is reported as an input error, and not as a failure of the validation.
        if let Some(run) = self.runs().next().filter(|_| !self.overrides.is_empty()) {
            load(&run)?;
        }
        for series in &all_series {
            let mut runs: Vec<(&Run, Findings)> = Vec::new();
            let mut resampled = BTreeMap::new();
            for run in &series.runs {
                let folder = OutputFolder::create(&root.join(&run.label), overwrite)?;
                let setup = resampled.remove(&run.label);
                let resample = |solver: &mut dyn Solver| {
                    for later in series.runs.iter().filter(|later| later.starts_from(run)) {
                        let sample = |case| Setup::sampled(&case, Comm::alone(), solver);
                        resampled.insert(&later.label, load(later).and_then(sample));
                    }
                };
                let simulate =
                    |case| run_and_analyse(run, case, setup, &measured, device, folder, resample);
                match load(run).and_then(simulate) {
                    Ok(mut findings) => {
                        let earlier = all_finished.iter().flat_map(|series| &series.runs);
                        let is_baseline = |done: &Run| run.baseline.as_ref() == Some(&done.label);
                        if let Some((_, baseline)) =
                            earlier.chain(&runs).find(|(done, _)| is_baseline(done))
                        {
                            findings.add_changes_from(baseline);
                        }
                        result.evaluate(&run.label, &run.checks, &findings.measures);
                        runs.push((run, findings));
                    }
                    Err(error) => result.record_failed_run(&run.label, &run.checks, &error),
                }
            }
            let finished = FinishedSeries { series, runs };
            let trend = self.plan.trend.as_ref();
            let measures = trend.map(|trend| trend.measures(&finished));
            result.evaluate(series.label, &series.checks, &measures.unwrap_or_default());
            all_finished.push(finished);
        }
        self.draw_comparison(&all_finished, &root)?;
        Ok(result)
    }

    fn draw_comparison(&self, all: &[FinishedSeries], root: &Path) -> Result<()> {
        // A folder's only run has already drawn its own plot there.
        let mut runs = all.iter().flat_map(|finished| &finished.runs);
        let Some((_, first)) = runs.find(|(run, _)| !run.label.is_empty()) else {
            return Ok(());
        };
        let plot = match &self.plan.trend {
            Some(trend) => trend.plot(first.plot.title.clone(), all),
            None => trend::overlay(first.plot.clone(), all),
        };
        plot.save(&root.join(COMPARISON))
    }
}

/// Simulates one run and analyses it. `resampled` is its initial state, if it starts from an
/// earlier run. `resample` is called with the solver at the end, to set up the runs
/// that start from this one.
fn run_and_analyse(
    run: &Run,
    case: Case,
    resampled: Option<Result<Setup>>,
    measured: &Columns,
    device: &Device,
    folder: OutputFolder,
    resample: impl FnOnce(&mut dyn Solver),
) -> Result<Findings> {
    let setup = resampled.unwrap_or_else(|| match &run.start_from {
        Some(label) => Err(Error::Failed(format!(
            "`{label}` left no flow to start from"
        ))),
        None => Setup::new(&case, Comm::alone()),
    })?;
    let mut solver = setup.start(&case, device, Comm::alone())?;
    let path = folder.path().to_owned();
    let mut snapshots = Vec::new();
    let mut collect_snapshot = |snapshot: &Snapshot| snapshots.push(snapshot.clone());
    let options = Options {
        quiet: true,
        watch: Some(&mut collect_snapshot),
        ..Options::on(device)
    };
    let summary = run::run(&case, &mut solver, folder, options)?;
    resample(solver.as_mut());
    let protocol = solver.protocol().map(|driver| driver.report());
    let protocol = protocol.unwrap_or_default();
    drop(solver);
    let findings = run.study.analyse(&RunOutput {
        case,
        snapshots,
        aeration: summary.aeration,
        sections: summary.sections,
        protocol,
        pressure_iterations: summary.pressure_iterations,
        seconds_at_vapour: summary
            .cavitation
            .map_or(0.0, |found| found.resolved_seconds),
        folder: &path,
        measured,
    });
    findings.plot.save(&path.join(COMPARISON))?;
    Ok(findings)
}
