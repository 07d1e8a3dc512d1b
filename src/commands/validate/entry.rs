//! Runs a folder of the suite, and judges it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use include_dir::Dir;

use super::measured;
use super::outcome::Outcome;
use super::overview::{self, Finished};
use super::plan::{Data, Plan, Run, Series, Tier};
use super::studies::{Findings, Record};
use crate::base::{Error, Result};
use crate::case::Case;
use crate::commands::examples::Example;
use crate::device::Device;
use crate::measure::Columns;
use crate::output::Folder;
use crate::parallel::Comm;
use crate::run::methods::Setup;
use crate::run::{self, Options};
use crate::solver::{Snapshot, Solver};

const COMPARISON: &str = "comparison.png";
/// The subfolder for a copy of the case and its files.
const INPUT: &str = "input";

/// A folder of the suite, in one tier.
pub struct Entry {
    pub name: &'static str,
    example: Example,
    pub(super) plan: Plan,
    tier: Tier,
    /// Applied to every run, after its own settings.
    pub overrides: Vec<String>,
}

impl Entry {
    pub(super) fn read(folder: &'static Dir, tier: Tier) -> Result<Self> {
        let name = folder.path().to_str().unwrap_or_default();
        let broken = |cause: String| Error::Failed(format!("validation/{name} is broken: {cause}"));
        let text = |file: &str| folder.get_file(folder.path().join(file))?.contents_utf8();
        let plan = Plan::parse(text("validation.toml").unwrap_or_default()).map_err(broken)?;
        let example = match &plan.example {
            Some(wanted) => Example::named(wanted),
            None => text("case.toml").map(|text| Example { name, text, folder }),
        };
        Ok(Self {
            name,
            example: example.ok_or_else(|| broken("it has no case".into()))?,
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

    /// What to do, if it needs measurements that the folder `data` does not hold.
    pub fn lacks_data(&self, data: Option<&Path>) -> Option<String> {
        let Data { file, source } = self.plan.data.as_ref()?;
        let is_there = self.data_file(data).is_some_and(|path| path.is_file());
        (!is_there).then(|| format!("save {source} as DIR/{file}, and give --data DIR"))
    }

    fn data_file(&self, data: Option<&Path>) -> Option<PathBuf> {
        Some(data?.join(&self.plan.data.as_ref()?.file))
    }

    /// Whether `run` would be allowed to write under `out`. Changes nothing.
    pub fn check_folders(&self, out: &Path, overwrite: bool) -> Result<()> {
        let root = out.join(self.name);
        self.runs()
            .try_for_each(|run| Folder::check(&root.join(run.label), overwrite))
    }

    /// A run that fails is part of the outcome, so that it does not stop the suite.
    pub fn run(
        &self,
        device: &Device,
        data: Option<&Path>,
        out: &Path,
        overwrite: bool,
    ) -> Result<Outcome> {
        let root = out.join(self.name);
        let load = |run: &Run| {
            let settings = [&run.settings[..], &self.overrides].concat();
            self.example.load(&root.join(INPUT), &settings)
        };
        let measured = self.data_file(data).map(|file| measured::read(&file));
        let measured = measured.transpose()?.unwrap_or_default();
        let mut outcome = Outcome::new(self.name, &self.plan.reference);
        let (all_series, mut all_finished) = (self.series(), Vec::<Finished>::new());
        // A bad override is the user's to mend, and no failure of the case.
        if let Some(run) = self.runs().next().filter(|_| !self.overrides.is_empty()) {
            load(&run)?;
        }
        for series in &all_series {
            let mut runs: Vec<(&Run, Findings)> = Vec::new();
            let mut refined = BTreeMap::new();
            for run in &series.runs {
                let folder = Folder::create(&root.join(&run.label), overwrite)?;
                let layout = refined.remove(&run.label);
                let hand_on = |solver: &mut dyn Solver| {
                    for heir in series.runs.iter().filter(|heir| heir.starts_from(run)) {
                        let sample = |case| Setup::sampled(&case, Comm::alone(), solver);
                        refined.insert(&heir.label, load(heir).and_then(sample));
                    }
                };
                let take = |case| measure(run, case, layout, &measured, device, folder, hand_on);
                match load(run).and_then(take) {
                    Ok(mut findings) => {
                        let earlier = all_finished.iter().flat_map(|series| &series.runs);
                        let is_baseline = |done: &Run| run.baseline.as_ref() == Some(&done.label);
                        if let Some((_, baseline)) =
                            earlier.chain(&runs).find(|(done, _)| is_baseline(done))
                        {
                            findings.add_changes_from(baseline);
                        }
                        outcome.judge(&run.label, &run.checks, &findings.measures);
                        runs.push((run, findings));
                    }
                    Err(error) => outcome.fail(&run.label, &run.checks, &error),
                }
            }
            let finished = Finished { series, runs };
            let trend = self.plan.trend.as_ref();
            let measures = trend.map(|trend| trend.measures(&finished));
            outcome.judge(series.label, &series.checks, &measures.unwrap_or_default());
            all_finished.push(finished);
        }
        self.draw_overview(&all_finished, &root)?;
        Ok(outcome)
    }

    fn draw_overview(&self, all: &[Finished], root: &Path) -> Result<()> {
        // A folder's only run has already drawn its own plot there.
        let mut runs = all.iter().flat_map(|finished| &finished.runs);
        let Some((_, first)) = runs.find(|(run, _)| !run.label.is_empty()) else {
            return Ok(());
        };
        let plot = match &self.plan.trend {
            Some(trend) => trend.plot(first.plot.title.clone(), all),
            None => overview::overlay(first.plot.clone(), all),
        };
        plot.save(&root.join(COMPARISON))
    }
}

/// `refined` is the start that an earlier run has handed on, as this one may do in turn.
fn measure(
    run: &Run,
    case: Case,
    refined: Option<Result<Setup>>,
    measured: &Columns,
    device: &Device,
    folder: Folder,
    hand_on: impl FnOnce(&mut dyn Solver),
) -> Result<Findings> {
    let layout = refined.unwrap_or_else(|| match &run.start_from {
        Some(label) => Err(Error::Failed(format!(
            "`{label}` left no flow to start from"
        ))),
        None => Setup::new(&case, Comm::alone()),
    })?;
    let mut solver = layout.start(&case, device, Comm::alone())?;
    let path = folder.path().to_owned();
    let mut snapshots = Vec::new();
    let mut keep = |snapshot: &Snapshot| snapshots.push(snapshot.clone());
    let options = Options {
        quiet: true,
        watch: Some(&mut keep),
        ..Options::on(device)
    };
    let summary = run::run(&case, &mut solver, folder, options)?;
    hand_on(solver.as_mut());
    let protocol = solver.protocol().map(|driver| driver.report());
    let protocol = protocol.unwrap_or_default();
    drop(solver);
    let findings = run.study.analyse(&Record {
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
