//! The progress and warnings of a run: a bar on a terminal, and plain lines in a log file.

use std::collections::BTreeMap;
use std::io::{Write, stderr, stdout};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, HumanDuration, ProgressBar, ProgressStyle};

use crate::base::readable;
use crate::case::Case;
use crate::output::{Status, Summary};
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
            Ok(style) if !bar.is_hidden() => Mode::Bar(bar.with_style(style)),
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
    pub fn tick(&mut self, progress: &Progress) {
        let interval = match self.mode {
            Mode::Bar(_) => BAR_INTERVAL,
            Mode::Log | Mode::Quiet => LOG_INTERVAL,
        };
        if self.last_shown.elapsed() >= interval {
            self.show(progress);
        }
    }

    pub fn show(&mut self, progress: &Progress) {
        self.last_shown = Instant::now();
        let done = progress.time / self.end_time;
        let pace = self.started.elapsed().as_secs_f64() / (progress.time - self.start_time);
        let seconds_left = pace * (self.end_time - progress.time);
        let time_left = match Duration::try_from_secs_f64(seconds_left) {
            Ok(left) if done < 1.0 => format!(", {} left", HumanDuration(left)),
            _ => String::new(),
        };
        // This shows four digits of the end time, whatever its size.
        let decimals = (3.0 - self.end_time.log10().floor()) as usize;
        let state = format!(
            "t = {:.decimals$} of {} s{time_left}, top speed {:.3} m/s, {} elements, step {}",
            progress.time,
            self.end_time,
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
        let tables = aeration_table(case, summary)
            + &section_table(case, summary)
            + &protocol_table(summary);
        let _ = stdout().write_all(tables.as_bytes());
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
        match &self.mode {
            Mode::Quiet => {}
            Mode::Bar(bar) => bar.println(line),
            // A closed pipe is no reason to end a run.
            Mode::Log => drop(writeln!(stderr(), "{line}")),
        }
    }
}

/// Says whether the flow became steady, for a finished run with `time.steady`.
pub(super) fn steadiness(case: &Case, summary: &Summary) -> Option<String> {
    let tolerance = case.steady.filter(|_| summary.status == Status::Finished)?;
    let verdict = match summary.steady {
        true => "became steady",
        false => "was not yet steady",
    };
    let [time, tolerance] = [summary.time, tolerance].map(readable);
    Some(format!(
        "The flow {verdict} at t = {time} s (time.steady = {tolerance})."
    ))
}

/// A table with a row for each probe that has figures, in the case's order. It is empty if none
/// has.
fn table<F, const N: usize>(
    case: &Case,
    figures: &BTreeMap<String, F>,
    headings: [&str; N],
    values: impl Fn(&F) -> [f64; N],
) -> String {
    let Some(longest_name) = figures.keys().map(|name| name.chars().count()).max() else {
        return String::new();
    };
    let width = longest_name.max("probe".len());
    let row = |name: &str, cells: [String; N]| {
        format!(
            "{name:width$}{}\n",
            cells.map(|cell| format!(" {cell:>10}")).concat()
        )
    };
    let cell = |value: f64| match value.is_finite() {
        true => format!("{value:.4}"),
        false => "-".into(),
    };
    let mut table = row("probe", headings.map(String::from));
    for probe in &case.probes {
        if let Some(figures) = figures.get(&probe.name) {
            table += &row(&probe.name, values(figures).map(cell));
        }
    }
    table
}

fn protocol_table(summary: &Summary) -> String {
    let line = |(name, &value): (&String, &f64)| {
        let rounded = format!("{value:.4e}").parse().unwrap_or(value);
        format!("{:26} {}\n", name.replace('_', " "), readable(rounded))
    };
    summary.protocol.iter().map(line).collect()
}

fn aeration_table(case: &Case, summary: &Summary) -> String {
    let headings = ["Y90 (m)", "Cmean", "Uw (m/s)", "V90 (m/s)", "q (m²/s)"];
    table(case, &summary.aeration, headings, |figures| {
        figures.values()
    })
}

fn section_table(case: &Case, summary: &Summary) -> String {
    let headings = ["hold-up", "drop (Pa)", "slugs (Hz)", "speed", "length"];
    let liquid = &case.fluids[case.heaviest_fluid()].name;
    let mut table = table(case, &summary.sections, headings, |at| {
        [
            at.holdup[liquid],
            at.pressure_drop,
            at.slug_frequency,
            at.slug_speed,
            at.slug_length,
        ]
    });
    if let Some(regime) = summary.sections.values().find_map(|at| at.regime) {
        table += &format!("Taitel and Dukler's map gives {regime} flow for these flow rates.\n");
    }
    table
}
