//! The progress and warnings of a run: a bar on a terminal, and plain lines in a log file.

use std::io::{Write, stderr, stdout};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};

use super::final_figures::{steadiness, tables};
use crate::base::{printable, rounded};
use crate::case::Case;
use crate::measure::protocol::{ProtocolDriver, StageProgress};
use crate::output::Summary;
use crate::run::Simulation;
use crate::solver::Progress;

const BAR_LENGTH: u64 = 10_000;
const BAR_INTERVAL: Duration = Duration::from_millis(100);
const LOG_INTERVAL: Duration = Duration::from_secs(30);

enum Mode {
    Quiet,
    Log,
    Bar(ProgressBar),
}

pub struct Console {
    mode: Mode,
    /// The simulated time at the start, which is above zero in a resumed run.
    start_time: f64,
    end_time: f64,
    started: Instant,
    last_shown: Instant,
    pub warnings: Vec<String>,
}

impl Console {
    pub fn new(start_time: f64, end_time: f64, quiet: bool) -> Self {
        let style = ProgressStyle::with_template("{bar:24} {percent:>3}% {wide_msg}");
        let bar = ProgressBar::new(BAR_LENGTH);
        let mode = match style {
            _ if quiet => Mode::Quiet,
            // Log records would break into a bar.
            Ok(style) if !bar.is_hidden() && !log::log_enabled!(log::Level::Info) => {
                Mode::Bar(bar.with_style(style))
            }
            _ => Mode::Log,
        };
        let now = Instant::now();
        Self {
            mode,
            start_time,
            end_time,
            started: now,
            last_shown: now,
            warnings: Vec::new(),
        }
    }

    /// Shows the progress if it has not been shown for a while.
    pub fn tick(&mut self, solver: &Simulation) {
        let interval = match self.mode {
            Mode::Bar(_) => BAR_INTERVAL,
            Mode::Log | Mode::Quiet => LOG_INTERVAL,
        };
        if self.last_shown.elapsed() >= interval {
            self.show(solver);
        }
    }

    /// The share of the end time that has passed, and the words for it.
    fn time_progress(&self, progress: &Progress) -> (f64, String) {
        let done = progress.time / self.end_time;
        let pace = self.started.elapsed().as_secs_f64() / (progress.time - self.start_time);
        let seconds_left = pace * (self.end_time - progress.time);
        let time_left = match Duration::try_from_secs_f64(seconds_left) {
            Ok(left) if done < 1.0 => format!(", {} left", HumanDuration(left)),
            _ => String::new(),
        };
        let [time, end] =
            [(progress.time, 4), (self.end_time, 6)].map(|(time, digits)| rounded(time, digits));
        (done, format!("t = {time} of {end} s{time_left}"))
    }

    pub fn show(&mut self, solver: &Simulation) {
        self.last_shown = Instant::now();
        let progress = solver.progress();
        // A protocol's end time is only a limit.
        let (done, place) = match solver.protocol().map(ProtocolDriver::stage_progress) {
            Some(StageProgress {
                stage,
                stages,
                done,
            }) => {
                let time = rounded(progress.time, 4);
                (done, format!("stage {stage} of {stages}, t = {time} s"))
            }
            None => self.time_progress(&progress),
        };
        let state = format!(
            "{place}, top speed {:.3} m/s, {} elements, step {}",
            progress.max_speed,
            HumanCount(progress.elements as u64),
            HumanCount(progress.steps),
        );
        match &self.mode {
            Mode::Bar(bar) => {
                bar.set_position((done * BAR_LENGTH as f64) as u64);
                bar.set_message(state);
            }
            _ => self.say(&format!("{:3.0}% {state}", 100.0 * done)),
        }
    }

    /// A resumed solver may raise a warning again, which is then kept once.
    pub fn warn(&mut self, warning: String) {
        self.say(&format!("warning: {warning}"));
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    /// Clears the bar, gives the verdict on steadiness and the probes' figures, and repeats the
    /// warnings.
    pub fn finish(mut self, case: &Case, summary: &Summary) {
        if matches!(self.mode, Mode::Quiet) {
            return;
        }
        self.clear_bar();
        if let Some(verdict) = steadiness(case, summary) {
            self.say(&verdict);
        }
        let _ = stdout().write_all(tables(case, summary).as_bytes());
        if !summary.warnings.is_empty() {
            self.say("Warnings raised during the run:");
        }
        for warning in &summary.warnings {
            self.say(&format!("  {warning}"));
        }
    }

    fn clear_bar(&mut self) {
        if let Mode::Bar(bar) = &self.mode {
            bar.finish_and_clear();
            self.mode = Mode::Log;
        }
    }

    fn say(&self, line: &str) {
        let line = printable(line);
        match &self.mode {
            Mode::Quiet => {}
            Mode::Bar(bar) => bar.println(line),
            // A closed pipe is no reason to end a run.
            Mode::Log => drop(writeln!(stderr(), "{line}")),
        }
    }
}
