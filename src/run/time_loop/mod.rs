//! Steps a solver from one output time to the next, and records its results.

mod console;
mod ending;
pub(super) mod final_figures;
mod gather;
mod schedule;

use std::collections::BTreeMap;
use std::time::Instant;

use super::deadline::{Action, Deadline};
use super::{Simulation, timed};
use crate::base::{Error, Result, rounded};
use crate::case::Case;
use crate::device::Device;
use crate::measure::Instruments;
use crate::measure::protocol::ProtocolDriver;
use crate::measure::statistics::{ResumedStatistics, Statistics, StatisticsFigures};
use crate::output::checkpoint::{CheckpointStore, RunState};
use crate::output::{OutputFolder, Recorder, Status, Summary, write_statistics};
use crate::parallel::Comm;
use crate::solver::Snapshot;
use console::Console;
use gather::write_snapshot;
use schedule::{OutputTime, Schedule};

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
    pub run_state: RunState,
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
            run_state: RunState::default(),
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
    folder: impl Into<Option<OutputFolder>>,
    options: Options,
) -> Result<Summary> {
    let (mut run, schedule) = Run::start(case, solver, folder.into(), options)?;
    // A resumed run first writes the statistics of its checkpoint.
    run.write_statistics()?;
    let outcome = run.advance_to_end(schedule);
    run.end(outcome)
}

struct Run<'a, 's, 'o> {
    case: &'a Case,
    solver: &'a mut Simulation<'s>,
    options: Options<'o>,
    /// Only the root has the recorder and the checkpoint store.
    recorder: Option<Recorder<'a>>,
    store: Option<CheckpointStore>,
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
        folder: Option<OutputFolder>,
        mut options: Options<'o>,
    ) -> Result<(Self, Schedule)> {
        let run_state = std::mem::take(&mut options.run_state);
        let earlier = ResumedStatistics {
            time: run_state.time,
            sampling_state: run_state.statistics.clone(),
            read_sums: &|counts| run_state.sums(counts),
        };
        let instruments = timed("placing the probes", || {
            Instruments::new(case, &**solver, options.comm, earlier)
        })?;
        let store = folder
            .as_ref()
            .map(|folder| CheckpointStore::open(folder, run_state.checkpoints));
        let store = store.transpose()?;
        let open = |folder| Recorder::open(case, solver.scalar_names(), folder, &run_state.output);
        let recorder = folder.map(|folder| timed("preparing the output", || open(folder)));

        let mut intervals = vec![case.output.every];
        intervals.extend(case.probes.iter().map(|probe| probe.every));
        let mut earlier_outputs = run_state.output.last_times(case);
        if let Some(every) = case.output.statistics.and_then(|settings| settings.every) {
            intervals.push(every);
            earlier_outputs.push(Some(run_state.time));
        }
        let schedule =
            Schedule::new(intervals, case.end_time).resumed(run_state.time, &earlier_outputs);

        let quiet = options.quiet || !options.comm.is_root();
        let mut console = Console::new(run_state.time, case.end_time, quiet);
        console.warnings = run_state.warnings;
        let late_start = instruments
            .statistics
            .as_ref()
            .and_then(Statistics::late_start_warning);
        let of_case = case.warnings.iter().cloned();
        for warning in of_case.chain(options.warnings.drain(..)).chain(late_start) {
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
            earlier_seconds: run_state.wall_seconds,
            output_seconds: run_state.output_seconds,
            earlier_outputs,
        };
        Ok((run, schedule))
    }

    /// Checkpoints are written between steps, after any output that is due, and alter no time step.
    fn advance_to_end(&mut self, schedule: Schedule) -> Result<()> {
        if let Some(deadline) = &mut self.options.deadline {
            deadline.start_timing();
        }
        let mut has_stepped = false;
        for output_time in schedule {
            self.forward_warnings();
            while self.solver.progress().time < output_time.time && !self.solver.has_settled() {
                if has_stepped {
                    self.check_deadline()?;
                }
                self.console.tick(self.solver);
                self.solver.logged_step(output_time.time)?;
                self.forward_warnings();
                has_stepped = true;
                self.sample_statistics(false)?;
                self.write_stage_end(&output_time)?;
            }
            if self.solver.has_settled() {
                let now = self.solver.progress().time;
                self.write_outputs(&OutputTime::last(now, &self.earlier_outputs))?;
                break;
            }
            self.write_outputs(&output_time)?;
        }
        match self.options.deadline {
            Some(_) => self.write_checkpoint(),
            None => Ok(()),
        }
    }

    /// Writes the fields at the end of a protocol's stage, unless they are about to be written
    /// anyway.
    fn write_stage_end(&mut self, next: &OutputTime) -> Result<()> {
        let time = self.solver.progress().time;
        let is_due = self.solver.has_settled() || (time >= next.time && next.due[0]);
        let protocol = self.solver.protocol();
        if is_due || !protocol.is_some_and(ProtocolDriver::has_ended_stage) {
            return Ok(());
        }
        let due = (0..next.due.len()).map(|output| output == 0).collect();
        self.write_outputs(&OutputTime { time, due })
    }

    /// Writes the protocol's files, and returns its figures.
    fn write_protocol(&self) -> Result<BTreeMap<String, f64>> {
        let report = self.solver.protocol().map(ProtocolDriver::report);
        if let Some((recorder, report)) = self.recorder.as_ref().zip(report.as_ref()) {
            recorder.write_protocol(report)?;
        }
        Ok(report.unwrap_or_default().figures)
    }

    fn check_deadline(&mut self) -> Result<()> {
        let (comm, progress) = (self.options.comm, self.solver.progress());
        let deadline = self.options.deadline.as_mut();
        let action = deadline.map_or(Action::Continue, |deadline| {
            deadline.next_action(comm, progress.elements)
        });
        if action != Action::Continue {
            self.write_checkpoint()?;
            self.options
                .deadline
                .iter_mut()
                .for_each(Deadline::note_saved);
        }
        match action {
            Action::Stop(reason) => Err(Error::Stopped(format!(
                "Stopped {reason} at t = {} of {} s, with a checkpoint. Go on with --resume.",
                rounded(progress.time, 6),
                rounded(self.case.end_time, 6)
            ))),
            Action::Checkpoint => self.write_statistics().map(drop),
            Action::Continue => Ok(()),
        }
    }

    fn write_outputs(&mut self, output_time: &OutputTime) -> Result<()> {
        let (probes_due, statistics_due) = output_time.due[1..].split_at(self.case.probes.len());
        let snapshot_due = output_time.due[0];
        self.sample_statistics(snapshot_due || statistics_due == [true])?;
        let started = Instant::now();
        for index in (0..self.case.probes.len()).filter(|&index| probes_due[index]) {
            let reading = (self.instruments).read(index, output_time.time, self.solver.as_mut())?;
            if let Some(recorder) = &mut self.recorder {
                recorder.probes[index].write(output_time.time, reading)?;
            }
        }
        if snapshot_due {
            let stage = format!("writing the output of t = {} s", output_time.time);
            timed(&stage, || self.write_snapshot())?;
            self.console.show(self.solver);
        }
        self.output_seconds += started.elapsed().as_secs_f64();
        match self.recorder.as_ref().filter(|_| snapshot_due) {
            Some(recorder) => self.summary(Status::Running).write(&recorder.folder),
            None => Ok(()),
        }
    }

    /// Writes all that goes with an output time of the whole flow.
    fn write_snapshot(&mut self) -> Result<()> {
        let snapshot = match &mut self.options.watch {
            Some(watch) => self.solver.snapshot().inspect(|whole| watch(whole))?.into(),
            None => self.solver.chunked_snapshot()?,
        };
        write_snapshot(self.options.comm, self.recorder.as_mut(), snapshot, true)?;
        self.write_means()?;
        self.write_protocol().map(drop)
    }

    fn sample_statistics(&mut self, is_due: bool) -> Result<()> {
        if let Some(statistics) = &mut self.instruments.statistics
            && (is_due || statistics.budget_allows_sample(&self.solver.progress()))
        {
            let started = Instant::now();
            statistics.sample(self.solver.as_mut())?;
            let took = started.elapsed().as_secs_f64();
            log::debug!("sampling the statistics took {took:.3} s");
            self.output_seconds += took;
        }
        Ok(())
    }

    fn write_statistics(&mut self) -> Result<Option<StatisticsFigures>> {
        let started = Instant::now();
        let statistics = self.instruments.statistics.as_ref();
        let Some((maps, recorder)) = statistics
            .and_then(Statistics::maps)
            .zip(self.recorder.as_ref())
        else {
            return Ok(None);
        };
        timed("writing the statistics", || {
            write_statistics(&maps, &recorder.folder)
        })?;
        let figures = maps.figures();
        self.output_seconds += started.elapsed().as_secs_f64();
        Ok(Some(figures))
    }

    fn write_checkpoint(&mut self) -> Result<()> {
        let stage = format!(
            "writing a checkpoint at t = {:.6} s",
            self.solver.progress().time
        );
        timed(&stage, || self.save_state())
    }

    fn save_state(&mut self) -> Result<()> {
        self.forward_warnings();
        let position = self
            .recorder
            .as_mut()
            .map(Recorder::synced_position)
            .transpose()?;
        let statistics = self.instruments.statistics.as_ref();
        let run_state = position
            .zip(self.store.as_ref())
            .map(|(output, store)| RunState {
                checkpoints: store.written() + 1,
                time: self.solver.progress().time,
                wall_seconds: self.wall_seconds(),
                warnings: self.console.warnings.clone(),
                output,
                output_seconds: self.output_seconds,
                statistics: statistics.map(|statistics| statistics.sampling_state.clone()),
                ..RunState::default()
            });
        let sums = statistics.and_then(|statistics| statistics.sums.as_ref());
        let root = self.store.as_mut().zip(run_state);
        CheckpointStore::write(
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

    fn forward_warnings(&mut self) {
        for warning in self.solver.take_warnings() {
            self.console.warn(warning);
        }
    }

    fn write_means(&self) -> Result<()> {
        self.recorder.as_ref().map_or(Ok(()), Recorder::write_means)
    }
}
