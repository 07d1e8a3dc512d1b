//! The command line.

mod check;
mod devices;
mod new;
mod run;
mod validate;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{Args, Parser, Subcommand};

use crate::case::Case;
use crate::device::{Backend, Device};
use crate::error::{Error, Result};

/// Prints a line, or nothing if the reader has gone: `println!` would panic then.
macro_rules! say {
    ($stream:ident, $($text:tt)*) => {{
        use std::io::Write;
        let _ = writeln!(std::io::$stream(), $($text)*);
    }};
}
use say;

#[derive(Parser)]
#[command(version, about)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Run a case
    Run(run::Arguments),
    /// Check a case, print its derived numbers and draw its set-up
    Check(check::Arguments),
    /// Write out a built-in example, or list them
    New(new::Arguments),
    /// List the processors, GPUs and compilers found
    Devices,
    /// Run the validation cases and compare them with their references
    Validate(validate::Arguments),
}

pub fn main() -> ExitCode {
    let outcome = match Cli::parse().command {
        Command::Run(arguments) => run::execute(&arguments),
        Command::Check(arguments) => check::execute(&arguments),
        Command::New(arguments) => new::execute(&arguments),
        Command::Devices => devices::execute(),
        Command::Validate(arguments) => validate::execute(&arguments),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            match &error {
                Error::Input(report) => say!(stderr, "{report}"),
                other => say!(stderr, "error: {other}"),
            }
            ExitCode::from(error.exit_status())
        }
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
        let case = Case::load(&self.case, &self.overrides)?;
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

#[derive(Args)]
struct MachineArguments {
    /// Where the kernels run
    #[arg(long, value_enum, default_value = "auto")]
    backend: Backend,
    /// CPU threads [default: the cores this process may use]
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=4096))]
    threads: Option<u16>,
}

impl MachineArguments {
    /// Runs `work` on one of the threads, which spares each launch a hand-over to the pool.
    fn with_threads<T: Send>(&self, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
        let builder = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0).into());
        let pool = builder.stack_size(8 << 20).build();
        pool.map_err(|error| Error::Failed(format!("cannot start threads: {error}")))?
            .install(work)
    }

    fn open_device(&self) -> Result<Device> {
        let (device, passed_over) = Device::open(self.backend)?;
        let threads = match device {
            Device::Cpu(_) => format!(", threads: {}", rayon::current_num_threads()),
            Device::Cuda(_) => String::new(),
        };
        say!(
            stderr,
            "back end: {} ({}{threads})",
            device.backend_name(),
            device.description()
        );
        if let Some(reason) = passed_over {
            say!(stderr, "no GPU was taken: {reason}");
        }
        Ok(device)
    }
}
