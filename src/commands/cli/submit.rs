//! `nappe submit`

use std::path::{Path, PathBuf};
use std::{env, fs};

use super::{CaseArguments, say};
use crate::base::{Error, InputError, Result};
use crate::commands::slurm::{self, Job, Resources, Template, absolute_text};
use crate::output::checkpoint::{Checkpoint, GoodCheckpoint};
use crate::output::{OutputFolder, create_folder};
use crate::run::methods::Discretisation;
use crate::run::{EarlierRun, check_start_from};

const SCRIPT: &str = "nappe-job.sbatch";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    case: CaseArguments,
    #[command(flatten)]
    resources: Resources,
    /// The output folder, which also takes the script and the log [default: as for `run`]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Continue the run that the output folder holds
    #[arg(long)]
    resume: bool,
    /// Take the initial flow from another run, as `run` does
    #[arg(long, value_name = "DIR_OR_CHECKPOINT")]
    start_from: Option<PathBuf>,
    /// The site's frame for the job script [default: NAPPE_SLURM_TEMPLATE, or a built-in one]
    #[arg(long, value_name = "FILE")]
    template: Option<PathBuf>,
    /// Print the job script, and neither write nor submit anything
    #[arg(long)]
    dry_run: bool,
}

pub fn execute(arguments: &Arguments, verbosity: u8) -> Result<()> {
    let resources = &arguments.resources;
    resources.check()?;
    let site_template = env::var_os("NAPPE_SLURM_TEMPLATE").filter(|name| !name.is_empty());
    let template = arguments
        .template
        .clone()
        .or(site_template.map(PathBuf::from));
    let template = Template::load(template.as_deref())?;
    let default = || arguments.case.default_output("");
    let out = absolute_text(&arguments.out.clone().unwrap_or_else(default))?;
    let case = arguments.case.load()?;
    if !arguments.resume {
        refuse_result(out.as_ref())?;
    } else if let EarlierRun::Finished = EarlierRun::find(&case, out.as_ref())? {
        say!(
            stderr,
            "The run in {out} has already finished, so there is nothing to submit"
        );
        return Ok(());
    }
    let start_from = arguments.start_from.as_deref();
    if let Some(place) = start_from {
        check_start_from(
            &case,
            &Checkpoint::open(&GoodCheckpoint::at(place)?.path)?.case(&case)?,
        )?;
    }
    let start_from = start_from.map(absolute_text).transpose()?;
    for warning in case
        .warnings
        .iter()
        .chain(&Discretisation::new(&case)?.warnings())
    {
        say!(stderr, "warning: {warning}");
    }

    let program = env::current_exe().map_err(Error::file("find", "nappe".as_ref()))?;
    let job = Job {
        name: &arguments
            .case
            .case
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy(),
        resources,
        program: &absolute_text(&program)?,
        out: &out,
        start_from: start_from.as_deref(),
        verbosity,
        case_text: case.source.effective_text(),
    };
    let script = job.script(&template)?;
    if arguments.dry_run {
        say!(stdout, "{}", script.trim_end());
        return Ok(());
    }

    let file = Path::new(&out).join(SCRIPT);
    create_folder(out.as_ref())?;
    fs::write(&file, script).map_err(Error::file("write", &file))?;
    let id = slurm::submit(&file, resources)?;
    say!(stdout, "Submitted job {id}");
    say!(
        stderr,
        "Its script, its log slurm-{id}.log and its results go to {out}"
    );
    Ok(())
}

/// The job always runs with `--resume`, so it would take any result in the folder for its own.
fn refuse_result(out: &Path) -> Result<()> {
    OutputFolder::check(out, true)?;
    if OutputFolder::check(out, false).is_ok() {
        return Ok(());
    }
    let message = format!("{} already holds a result", out.display());
    let help = "continue it with --resume, or choose another folder with --out";
    Err(InputError::new(message, help).into())
}
