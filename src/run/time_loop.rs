//! Steps a solver from stop to stop and records what it gives.

use std::collections::BTreeMap;
use std::time::Instant;

use super::console::Console;
use super::schedule::Schedule;
use super::{Snapshot, Solver};
use crate::case::Case;
use crate::device::Device;
use crate::error::{Error, Result};
use crate::output::{AerationFigures, Fields, Folder, Frames, ProbeFiles, Status, Summary, Totals};

#[derive(Default)]
pub struct Options<'a> {
    /// `cpu` or `cuda`.
    pub backend: String,
    pub device: String,
    pub threads: usize,
    /// Prints nothing; the warnings are still in the summary.
    pub quiet: bool,
    /// Sees the snapshot of every output time.
    pub watch: Option<&'a mut dyn FnMut(&Snapshot)>,
}

impl Options<'_> {
    pub fn on(device: &Device) -> Self {
        Self {
            backend: device.backend_name().into(),
            device: device.description(),
            threads: rayon::current_num_threads(),
            ..Self::default()
        }
    }
}

/// Runs the case to its end time. A run that diverges leaves readable output and its summary in
/// the folder, and returns the error.
pub fn run(
    case: &Case,
    solver: &mut dyn Solver,
    folder: Folder,
    mut options: Options,
) -> Result<Summary> {
    let mut run = Run::start(case, solver, &folder, options.quiet)?;
    let started = Instant::now();
    let outcome = run.march(&mut options);
    let wall_seconds = started.elapsed().as_secs_f64();
    run.relay_warnings();
    let (aeration, message) = match outcome {
        Ok(()) => (run.write_aeration()?, None),
        Err(Error::Diverged(message)) => (run.salvage(), Some(message)),
        Err(error) => return Err(error),
    };

    let progress = run.solver.progress();
    let summary = Summary {
        format: Summary::FORMAT,
        version: env!("CARGO_PKG_VERSION"),
        title: case.title.clone(),
        status: if message.is_some() {
            Status::Diverged
        } else {
            Status::Finished
        },
        message,
        method: case.solver.method.name(),
        backend: options.backend,
        device: options.device,
        ranks: 1,
        threads: options.threads,
        steps: progress.steps,
        time: progress.time,
        elements: progress.elements,
        wall_seconds,
        updates_per_second: progress.updates as f64 / wall_seconds,
        warnings: run.console.warnings.clone(),
        aeration,
    };
    let written = summary.write(&folder);
    run.console.finish(case, &summary);
    match (&summary.message, written) {
        (None, written) => written.map(|()| summary),
        (Some(message), Ok(())) => Err(Error::Diverged(message.clone())),
        (Some(message), Err(also)) => Err(Error::Diverged(format!("{message}\n{also}"))),
    }
}

struct Run<'a> {
    case: &'a Case,
    solver: &'a mut dyn Solver,
    totals: Totals<'a>,
    probes: Vec<ProbeFiles<'a>>,
    fields: Fields<'a>,
    frames: Frames<'a>,
    console: Console,
}

impl<'a> Run<'a> {
    fn start(
        case: &'a Case,
        solver: &'a mut dyn Solver,
        folder: &Folder,
        quiet: bool,
    ) -> Result<Self> {
        let totals = Totals::create(case, folder)?;
        folder.write_case(case)?;
        let probes = case
            .probes
            .iter()
            .map(|probe| ProbeFiles::create(case, probe, folder));
        Ok(Self {
            case,
            solver,
            totals,
            probes: probes.collect::<Result<_>>()?,
            fields: Fields::create(case, folder)?,
            frames: Frames::create(case, folder)?,
            console: Console::new(case.end_time, quiet),
        })
    }

    fn march(&mut self, options: &mut Options) -> Result<()> {
        let mut intervals = vec![self.case.output.every];
        intervals.extend(self.case.probes.iter().map(|probe| probe.every));
        for stop in Schedule::new(intervals, self.case.end_time) {
            let (output_due, probes_due) = (stop.due[0], &stop.due[1..]);
            self.advance_to(stop.time)?;
            for (files, _) in self
                .probes
                .iter_mut()
                .zip(probes_due)
                .filter(|(_, due)| **due)
            {
                let samples = self
                    .solver
                    .sample(&files.probe.points, files.probe.sampling)?;
                files.write(stop.time, samples)?;
            }
            if output_due {
                let snapshot = self.solver.snapshot()?;
                self.totals.write(&snapshot)?;
                self.write_flow(&snapshot)?;
                self.write_means()?;
                if let Some(watch) = &mut options.watch {
                    watch(&snapshot);
                }
                self.console.show(&self.solver.progress());
            }
        }
        Ok(())
    }

    fn advance_to(&mut self, time: f64) -> Result<()> {
        loop {
            self.relay_warnings();
            let progress = self.solver.progress();
            if progress.time >= time {
                return Ok(());
            }
            self.console.tick(&progress);
            self.solver.step(time)?;
        }
    }

    fn relay_warnings(&mut self) {
        for warning in self.solver.take_warnings() {
            self.console.warn(warning);
        }
    }

    fn write_flow(&mut self, snapshot: &Snapshot) -> Result<()> {
        self.fields.write(snapshot)?;
        self.frames.write(snapshot)
    }

    fn write_means(&self) -> Result<()> {
        self.probes.iter().try_for_each(ProbeFiles::write_means)
    }

    fn write_aeration(&mut self) -> Result<BTreeMap<String, AerationFigures>> {
        let mut by_probe = BTreeMap::new();
        for files in &self.probes {
            if let Some(figures) = files.write_aeration(|warning| self.console.warn(warning))? {
                by_probe.insert(files.probe.name.clone(), figures);
            }
        }
        Ok(by_probe)
    }

    /// Writes what it can of a diverged run. Failures only warn, lest they hide the divergence.
    fn salvage(&mut self) -> BTreeMap<String, AerationFigures> {
        if let Err(error) = self
            .solver
            .snapshot()
            .and_then(|last| self.write_flow(&last))
        {
            self.console
                .warn(format!("the last state was not saved: {error}"));
        }
        self.write_means()
            .and_then(|()| self.write_aeration())
            .unwrap_or_else(|error| {
                self.console
                    .warn(format!("the time means were not saved: {error}"));
                BTreeMap::new()
            })
    }
}
