//! `nappe run`

use std::path::PathBuf;

use super::{CaseArguments, MachineArguments, say};
use crate::error::Result;
use crate::output::Folder;
use crate::parallel::Comm;
use crate::{run, sph};

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    case: CaseArguments,
    /// The output folder [default: out/ and the case file's name]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace a result that the output folder already holds
    #[arg(long)]
    overwrite: bool,
    #[command(flatten)]
    machine: MachineArguments,
}

pub fn execute(arguments: &Arguments, comm: Comm) -> Result<()> {
    let case = arguments.case.load()?;
    let out = arguments
        .out
        .clone()
        .unwrap_or_else(|| arguments.case.default_output(""));
    Folder::check(&out, arguments.overwrite)?;
    let summary = arguments.machine.with_threads(comm, || {
        let layout = sph::Layout::new(&case, comm)?;
        let device = arguments.machine.open_device(comm)?;
        for (label, figure) in layout.figures(&case) {
            say!(stderr, "{label}: {figure}");
        }
        let mut solver = sph::start(&case, layout, &device, comm)?;
        // Only now, so that a run that cannot start removes no earlier result.
        let folder = Folder::create(&out, arguments.overwrite)?;
        run::run(&case, solver.as_mut(), folder, run::Options::on(&device))
    })?;
    say!(
        stdout,
        "Finished {} steps in {:.1} s ({:.2} million updates a second). The results are in {}",
        summary.steps,
        summary.wall_seconds,
        summary.updates_per_second / 1e6,
        out.display()
    );
    Ok(())
}
