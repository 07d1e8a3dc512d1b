//! The command line.

mod bench;
mod check;
mod compare;
mod compile;
mod devices;
mod logging;
mod new;
mod permeability;
mod report;
mod run;
mod submit;
mod validate;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use clap::{ArgAction, Args, CommandFactory, Parser, Subcommand};

use crate::base::{Error, InputError, Result, say};
use crate::case::Case;
use crate::device::{Backend, Device, explain_failed_allocations};
use crate::parallel::{self, Comm};
use crate::run::{launch, timed};

#[derive(Parser)]
#[command(version, about)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Log the stages and files of the work to stderr; -vv adds every step
    #[arg(short, long, global = true, action = ArgAction::Count, display_order = 900)]
    verbose: u8,
}

#[derive(Subcommand)]
enum Command {
    /// Run a case
    Run(run::Arguments),
    /// Check a case, print its derived numbers and draw its set-up
    Check(check::Arguments),
    /// Write one HTML page about a run, also while it goes on
    Report(report::Arguments),
    /// Run a case with several methods or spacings, or take finished runs, and compare them
    Compare(compare::Arguments),
    /// Measure the porosity and permeability of a scanned rock
    Permeability(permeability::Arguments),
    /// Run a case as a SLURM job that requeues itself until the run finishes
    Submit(submit::Arguments),
    /// Compile a case's kernels beforehand, for nodes without a compiler
    Compile(compile::Arguments),
    /// Write out a built-in example, or list them
    New(new::Arguments),
    /// List the processors, GPUs and compilers found
    Devices,
    /// Run the validation cases and compare them with their references
    Validate(validate::Arguments),
    /// Time each method, and the machine's memory beside it
    Bench(bench::Arguments),
    /// Print the case file's JSON schema, for editors
    Schema,
    /// Print a script with which a shell completes these commands
    Completions { shell: clap_complete::Shell },
}

/// The `nappe` program. It reads the command line and catches signals, so call it only from a
/// `main`.
pub fn main() -> ExitCode {
    let started = Instant::now();
    let cli = Cli::parse();
    explain_failed_allocations();
    let work = |comm: Comm| {
        logging::install(cli.verbose, comm, started);
        execute(cli, comm, started)
    };
    ExitCode::from(parallel::on_all_ranks(work, |error| match error {
        Error::Input(report) => say!(stderr, "{report}"),
        Error::Stopped(message) => say!(stderr, "{message}"),
        other => say!(stderr, "error: {other}"),
    }))
}

fn execute(cli: Cli, comm: Comm, started: Instant) -> Result<()> {
    match cli.command {
        Command::Run(arguments) => run::execute(&arguments, comm, started),
        Command::Permeability(arguments) => permeability::execute(&arguments, comm),
        Command::Bench(arguments) => bench::execute(&arguments, comm),
        _ if comm.size() > 1 => {
            let message =
                "only `nappe run`, `nappe permeability` and `nappe bench` work on several ranks";
            Err(InputError::new(message, "start this command without mpirun or srun").into())
        }
        Command::Check(arguments) => check::execute(&arguments),
        Command::Report(arguments) => report::execute(&arguments),
        Command::Compare(arguments) => compare::execute(&arguments, started),
        Command::Submit(arguments) => submit::execute(&arguments, cli.verbose),
        Command::Compile(arguments) => compile::execute(&arguments),
        Command::New(arguments) => new::execute(&arguments),
        Command::Schema => {
            say!(stdout, "{:#}", crate::case::schema());
            Ok(())
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "nappe", &mut script);
            say!(stdout, "{}", String::from_utf8_lossy(&script));
            Ok(())
        }
        Command::Devices => devices::execute(),
        Command::Validate(arguments) => validate::execute(&arguments),
    }
}

#[derive(Args)]
struct CaseArguments {
    /// The case file
    case: PathBuf,
    /// Change a key of the case, as in solver.spacing=5mm (repeatable)
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
}

impl CaseArguments {
    fn load(&self) -> Result<Case> {
        let stage = format!("reading {}", self.case.display());
        let case = timed(&stage, || Case::load(&self.case, &self.overrides))?;
        for notice in &case.notices {
            say!(stderr, "notice: {notice}");
        }
        Ok(case)
    }

    /// `out/` and the case file's name without its extension, then `suffix`.
    fn default_output(&self, suffix: &str) -> PathBuf {
        let mut name = self.case.file_stem().unwrap_or_default().to_owned();
        name.push(suffix);
        Path::new("out").join(name)
    }
}

#[derive(Args, Clone, Copy)]
struct MachineArguments {
    /// Where the kernels run
    #[arg(long, value_enum, default_value = "auto")]
    backend: Backend,
    /// CPU threads [default: the cores this process may use]
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

impl MachineArguments {
    fn with_threads<T: Send>(
        &self,
        comm: Comm,
        work: impl FnOnce() -> Result<T> + Send,
    ) -> Result<T> {
        launch::with_threads(self.threads.map(usize::from), comm, work)
    }

    fn open_device(&self, comm: Comm) -> Result<Device> {
        launch::open_device(self.backend, comm, false)
    }
}
