//! Steps a solver from one output time to the next, and records its results.

mod ending;

use std::collections::BTreeMap;
use std::time::Instant;

use super::Simulation;
use super::console::Console;
use super::deadline::{Call, Deadline};
use super::gather::write_flow;
use super::schedule::{Schedule, Stop};
use crate::base::{Error, Result};
use crate::case::Case;
use crate::device::Device;
use crate::measure::protocol::ProtocolDriver;
use crate::measure::{EarlierStatistics, Instruments, Reading, Statistics};
use crate::output::checkpoint::{Record, Store};
use crate::output::{Folder, Recorder, StatisticsFigures, Status, Summary};
use crate::parallel::Comm;
use crate::solver::Snapshot;

pub struct Options<'a> {
    pub comm: Comm,
    /// `cpu` or `cuda`.
    pub backend: String,
    pub device: String,
    pub threads: usize,
    /// Prints nothing; the warnings are still in the summary.
    pub quiet: bool,
    /// A callback that gets this rank's snapshot at every output time.
    pub watch: Option<&'a mut dyn FnMut(&Snapshot)>,
    /// Without one, the run writes no checkpoints and never stops early.
    pub deadline: Option<Deadline>,
    /// The time loop's state in the checkpoint that the solver was resumed from, if it was.
    pub record: Record,
    /// Warnings from before the run, which are kept with its own.
    pub warnings: Vec<String>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self {
            comm: Comm::alone(),
            backend: String::new(),
            device: String::new(),
            threads: rayon::current_num_threads(),
            quiet: false,
            watch: None,
            deadline: None,
            record: Record::default(),
            warnings: Vec::new(),
        }
    }
}

impl Options<'_> {
    pub fn on(device: &Device) -> Self {
        Self {
            backend: device.backend_name().into(),
            device: device.description(),
            ..Self::default()
        }
    }
}

/// Runs the case to its end time, or until the flow is steady. All ranks call this, and only the
/// root passes a folder. A run that diverges or stops early leaves readable output and its summary,
/// and returns the error.
pub fn run(
    case: &Case,
    solver: &mut Simulation,
    folder: impl Into<Option<Folder>>,
    options: Options,
) -> Result<Summary> {
    let (mut run, schedule) = Run::start(case, solver, folder.into(), options)?;
    // A resumed run first writes the statistics of its checkpoint.
    run.write_statistics()?;
    let outcome = run.march(schedule);
    run.end(outcome)
}

struct Run<'a, 's, 'o> {
    case: &'a Case,
    solver: &'a mut Simulation<'s>,
    options: Options<'o>,
    /// Only the root has the recorder and the checkpoint store.
    recorder: Option<Recorder<'a>>,
    store: Option<Store>,
    instruments: Instruments<'a>,
    console: Console,
    started: Instant,
    /// The wall time up to the checkpoint that this run was resumed from.
    earlier_seconds: f64,
    /// The part of the whole run that went to outputs, probes and statistics.
    output_seconds: f64,
    /// For each of the schedule's intervals, its last output time before that checkpoint.
    earlier_outputs: Vec<Option<f64>>,
}

impl<'a, 's, 'o> Run<'a, 's, 'o> {
    fn start(
        case: &'a Case,
        solver: &'a mut Simulation<'s>,
        folder: Option<Folder>,
        mut options: Options<'o>,
    ) -> Result<(Self, Schedule)> {
        let record = std::mem::take(&mut options.record);
        let earlier = EarlierStatistics {
            time: record.time,
            sampling_state: record.statistics.clone(),
            read_sums: &|counts| record.sums(counts),
        };
        let instruments = Instruments::new(case, options.comm, earlier)?;
        let store = folder
            .as_ref()
            .map(|folder| Store::open(folder, record.checkpoints));
        let store = store.transpose()?;
        let recorder = folder.map(|folder| Recorder::open(case, folder, &record.output));

        let mut intervals = vec![case.output.every];
        intervals.extend(case.probes.iter().map(|probe| probe.every));
        let mut earlier_outputs = record.output.last_times(case);
        if let Some(every) = case.output.statistics.and_then(|settings| settings.every) {
            intervals.push(every);
            earlier_outputs.push(Some(record.time));
        }
        let schedule =
            Schedule::new(intervals, case.end_time).resumed(record.time, &earlier_outputs);

        let quiet = options.quiet || !options.comm.is_root();
        let mut console = Console::new(record.time, case.end_time, quiet);
        console.warnings = record.warnings;
        let late_start = instruments
            .statistics
            .as_ref()
            .and_then(Statistics::late_start);
        for warning in options.warnings.drain(..).chain(late_start) {
            console.warn(warning);
        }
        let run = Self {
            case,
            solver,
            options,
            recorder: recorder.transpose()?,
            store,
            instruments,
            console,
            started: Instant::now(),
            earlier_seconds: record.wall_seconds,
            output_seconds: record.output_seconds,
            earlier_outputs,
        };
        Ok((run, schedule))
    }

    /// Checkpoints are written between steps, after any output that is due, and alter no time step.
    fn march(&mut self, schedule: Schedule) -> Result<()> {
        if let Some(deadline) = &mut self.options.deadline {
            deadline.start_timing();
        }
        let mut has_stepped = false;
        for stop in schedule {
            self.relay_warnings();
            while self.solver.progress().time < stop.time && !self.solver.has_settled() {
                if has_stepped {
                    self.heed_alarm()?;
                }
                self.console.tick(&self.solver.progress());
                self.solver.step(stop.time)?;
                self.relay_warnings();
                has_stepped = true;
                self.sample_statistics(false)?;
                self.write_stage_end(&stop)?;
            }
            if self.solver.has_settled() {
                let now = self.solver.progress().time;
                self.write_outputs(&Stop::last(now, &self.earlier_outputs))?;
                break;
            }
            self.write_outputs(&stop)?;
        }
        match self.options.deadline {
            Some(_) => self.write_checkpoint(),
            None => Ok(()),
        }
    }

    /// Writes the fields at the end of a protocol's stage, unless they are about to be written
    /// anyway.
    fn write_stage_end(&mut self, next: &Stop) -> Result<()> {
        let time = self.solver.progress().time;
        let is_due = self.solver.has_settled() || (time >= next.time && next.due[0]);
        if !self
            .solver
            .protocol()
            .is_some_and(ProtocolDriver::has_ended_stage)
            || is_due
        {
            return Ok(());
        }
        let due = (0..next.due.len()).map(|output| output == 0).collect();
        self.write_outputs(&Stop { time, due })
    }

    /// Writes the protocol's files, and returns its figures.
    fn write_protocol(&self) -> Result<BTreeMap<String, f64>> {
        let report = self.solver.protocol().map(ProtocolDriver::report);
        if let Some((recorder, report)) = self.recorder.as_ref().zip(report.as_ref()) {
            recorder.write_protocol(report)?;
        }
        Ok(report.unwrap_or_default().figures)
    }

    fn heed_alarm(&mut self) -> Result<()> {
        let (comm, progress) = (self.options.comm, self.solver.progress());
        let deadline = self.options.deadline.as_mut();
        let call = deadline.map_or(Call::GoOn, |deadline| deadline.ask(comm, progress.elements));
        if call != Call::GoOn {
            self.write_checkpoint()?;
            self.options
                .deadline
                .iter_mut()
                .for_each(Deadline::note_saved);
        }
        match call {
            Call::Stop(reason) => Err(Error::Stopped(format!(
                "Stopped {reason} at t = {:.6} of {} s, with a checkpoint. Go on with --resume.",
                progress.time, self.case.end_time
            ))),
            Call::Save => self.write_statistics().map(drop),
            Call::GoOn => Ok(()),
        }
    }

    fn write_outputs(&mut self, stop: &Stop) -> Result<()> {
        let (probes_due, statistics_due) = stop.due[1..].split_at(self.case.probes.len());
        let flow_due = stop.due[0];
        self.sample_statistics(flow_due || statistics_due == [true])?;
        let started = Instant::now();
        for index in (0..self.case.probes.len()).filter(|&index| probes_due[index]) {
            let reading = self.instruments.read(index, self.solver.as_mut())?;
            let Some(recorder) = &mut self.recorder else {
                continue;
            };
            match reading {
                Reading::Samples(samples) => recorder.probes[index].write(stop.time, samples)?,
                Reading::Sums(row) => recorder.probes[index].write_sums(stop.time, row)?,
            }
        }
        if flow_due {
            let flow = match &mut self.options.watch {
                Some(watch) => self.solver.snapshot().inspect(|whole| watch(whole))?.into(),
                None => self.solver.chunked_snapshot()?,
            };
            write_flow(self.options.comm, self.recorder.as_mut(), flow, true)?;
            self.write_means()?;
            self.write_protocol()?;
            self.console.show(&self.solver.progress());
        }
        self.output_seconds += started.elapsed().as_secs_f64();
        match self.recorder.as_ref().filter(|_| flow_due) {
            Some(recorder) => self.summary(Status::Running).write(&recorder.folder),
            None => Ok(()),
        }
    }

    fn sample_statistics(&mut self, is_due: bool) -> Result<()> {
        if let Some(statistics) = &mut self.instruments.statistics
            && (is_due || statistics.can_afford_sample(&self.solver.progress()))
        {
            let started = Instant::now();
            statistics.sample(self.solver.as_mut())?;
            self.output_seconds += started.elapsed().as_secs_f64();
        }
        Ok(())
    }

    fn write_statistics(&mut self) -> Result<Option<StatisticsFigures>> {
        let started = Instant::now();
        let maps = self
            .instruments
            .statistics
            .as_ref()
            .and_then(Statistics::maps);
        let written = (maps.zip(self.recorder.as_ref())).map(|(maps, to)| maps.write(&to.folder));
        self.output_seconds += started.elapsed().as_secs_f64();
        written.transpose()
    }

    fn write_checkpoint(&mut self) -> Result<()> {
        self.relay_warnings();
        let bookmark = self.recorder.as_mut().map(Recorder::bookmark).transpose()?;
        let statistics = self.instruments.statistics.as_ref();
        let record = bookmark
            .zip(self.store.as_ref())
            .map(|(output, store)| Record {
                checkpoints: store.written() + 1,
                time: self.solver.progress().time,
                wall_seconds: self.wall_seconds(),
                warnings: self.console.warnings.clone(),
                output,
                output_seconds: self.output_seconds,
                statistics: statistics.map(|statistics| statistics.sampling_state.clone()),
                ..Record::default()
            });
        let sums = statistics.and_then(|statistics| statistics.sums.as_ref());
        let root = self.store.as_mut().zip(record);
        Store::write(
            self.options.comm,
            root,
            sums,
            self.case,
            &self.solver.save()?,
        )
    }

    fn wall_seconds(&self) -> f64 {
        self.earlier_seconds + self.started.elapsed().as_secs_f64()
    }

    fn relay_warnings(&mut self) {
        for warning in self.solver.take_warnings() {
            self.console.warn(warning);
        }
    }

    fn write_means(&self) -> Result<()> {
        self.recorder.as_ref().map_or(Ok(()), Recorder::write_means)
    }
}
