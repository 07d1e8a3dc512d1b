//! `nappe run`

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::{CaseArguments, MachineArguments, say};
use crate::base::Result;
use crate::case::Case;
use crate::parallel::Comm;
use crate::run::launch::Launch;
use crate::run::{Deadline, parse_duration};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    pub(super) case: CaseArguments,
    /// The output folder [default: out/ and the case file's name]
    #[arg(long, value_name = "DIR")]
    pub(super) out: Option<PathBuf>,
    /// Replace a result that the output folder already holds
    #[arg(long)]
    pub(super) overwrite: bool,
    /// Go on from the output folder's newest good checkpoint, if it has any
    #[arg(long, conflicts_with = "overwrite")]
    pub(super) resume: bool,
    /// Take the initial flow from another run's last checkpoint, at any spacing
    #[arg(long, value_name = "DIR_OR_CHECKPOINT")]
    pub(super) start_from: Option<PathBuf>,
    /// Stop with a checkpoint before this much time has passed, as in 12h or 1:30:00
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    pub(super) walltime: Option<Duration>,
    /// The wall time between checkpoints
    #[arg(long, value_name = "TIME", value_parser = parse_duration, default_value = "30m")]
    pub(super) checkpoint_every: Duration,
    #[command(flatten)]
    pub(super) machine: MachineArguments,
}

/// `started` is when the process began.
pub fn execute(arguments: &Arguments, comm: Comm, started: Instant) -> Result<()> {
    let deadline = Deadline::with_signals(started, arguments.checkpoint_every, arguments.walltime)?;
    let case = match comm.is_root() {
        true => arguments.case.load()?,
        false => Case::load(&arguments.case.case, &arguments.case.overrides)?,
    };
    let out = arguments
        .out
        .clone()
        .unwrap_or_else(|| arguments.case.default_output(""));
    let launch = Launch {
        out: &out,
        overwrite: arguments.overwrite,
        resume: arguments.resume,
        start_from: arguments.start_from.as_deref(),
        backend: arguments.machine.backend,
        threads: arguments.machine.threads.map(usize::from),
        comm,
        quiet: false,
    };
    let outcome = match launch.run(&case, deadline)? {
        None => "The run has already finished.".to_owned(),
        Some(summary) => format!(
            "Finished {} steps in {:.1} s ({:.2} million updates a second).",
            summary.steps,
            summary.wall_seconds,
            summary.updates_per_second / 1e6,
        ),
    };
    if comm.is_root() {
        say!(stdout, "{outcome} The results are in {}", out.display());
    }
    Ok(())
}
