//! `nappe compare`

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::{CaseArguments, MachineArguments, run, say};
use crate::base::{Error, InputError, Result, readable};
use crate::case::Case;
use crate::output::{OutputFolder, compare};
use crate::parallel::Comm;
use crate::run::Deadline;
use crate::run::methods::Discretisation;

#[derive(clap::Args)]
pub struct Arguments {
    /// A case file to run, or the output folders of two or more runs
    #[arg(required = true, value_name = "CASE_OR_DIRS")]
    inputs: Vec<PathBuf>,
    /// The methods to run the case with [default: its own]
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    methods: Vec<String>,
    /// The spacings to run each method at, as in 20mm,10mm [default: the case's own]
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    spacings: Vec<String>,
    /// Change a key of the case, as in time.end=2 (repeatable)
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// The folder for compare.html and the runs [default: out/, the case file's name and .compare]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Replace a comparison that the folder already holds
    #[arg(long)]
    overwrite: bool,
    /// Keep the runs that have finished, and go on with the others
    #[arg(long, conflicts_with = "overwrite")]
    resume: bool,
    #[command(flatten)]
    machine: MachineArguments,
}

pub fn execute(arguments: &Arguments, started: Instant) -> Result<()> {
    match &arguments.inputs[..] {
        [case] if !case.is_dir() => compare_methods(arguments, case, started),
        folders => compare_folders(arguments, folders),
    }
}

fn compare_folders(arguments: &Arguments, folders: &[PathBuf]) -> Result<()> {
    let settings = [
        &arguments.methods,
        &arguments.spacings,
        &arguments.overrides,
    ];
    if arguments.resume || settings.iter().any(|values| !values.is_empty()) {
        let problem = "--methods, --spacings, --set and --resume need one case file to run";
        return Err(InputError::new(problem, "leave them out to compare finished runs").into());
    }
    if folders.len() < 2 {
        let help = "name a second output folder, or a case file and --methods";
        return Err(InputError::new("one run is no comparison", help).into());
    }
    let out = arguments.out.clone().unwrap_or("out/compare".into());
    compare::check_folder(&out, arguments.overwrite)?;
    write_page(folders, &out)
}

/// A run that diverges is still compared, up to the time that it reached.
fn compare_methods(arguments: &Arguments, path: &Path, started: Instant) -> Result<()> {
    let variants = variants(arguments, path);
    let default = || variants[0].default_output(".compare");
    let out = arguments.out.clone().unwrap_or_else(default);
    if variants.len() < 2 {
        let help =
            "give two --methods or two --spacings, as in --methods sph-immiscible,lbm-colour";
        return Err(InputError::new("one run is no comparison", help).into());
    }
    compare::check_folder(&out, arguments.overwrite || arguments.resume)?;

    // All are checked first, so that bad input in the last does not show only after hours of runs.
    let mut folders = Vec::new();
    for variant in &variants {
        let case = Case::load(path, &variant.overrides)?;
        Discretisation::new(&case)?;
        let (method, spacing) = (case.solver.method.name(), readable(case.solver.spacing));
        let folder = out.join(format!("{method}-{spacing}"));
        if folders.contains(&folder) {
            let problem = format!("{method} at {spacing} m is asked for twice");
            return Err(InputError::new(problem, "name each method and spacing once").into());
        }
        OutputFolder::check(&folder, arguments.overwrite || arguments.resume)?;
        folders.push(folder);
    }

    let mut outcome = Ok(());
    for (case, folder) in variants.into_iter().zip(&folders) {
        say!(stderr, "Running {}", folder.display());
        let run = run::Arguments {
            case,
            out: Some(folder.clone()),
            overwrite: arguments.overwrite,
            resume: arguments.resume,
            start_from: None,
            walltime: None,
            checkpoint_every: Deadline::DEFAULT_INTERVAL,
            machine: arguments.machine,
        };
        match run::execute(&run, Comm::alone(), started) {
            Err(error @ Error::Diverged(_)) => outcome = outcome.and(Err(error)),
            other => other?,
        }
    }
    write_page(&folders, &out).and(outcome)
}

/// Each method at each spacing.
fn variants(arguments: &Arguments, path: &Path) -> Vec<CaseArguments> {
    let choices = |key: &str, values: &[String]| match values {
        [] => vec![None],
        _ => Vec::from_iter(values.iter().map(|value| Some(format!("{key}={value}")))),
    };
    let mut variants = Vec::new();
    for method in choices("solver.method", &arguments.methods) {
        for spacing in choices("solver.spacing", &arguments.spacings) {
            let own = method.iter().chain(&spacing);
            variants.push(CaseArguments {
                case: path.to_owned(),
                overrides: arguments.overrides.iter().chain(own).cloned().collect(),
            });
        }
    }
    variants
}

fn write_page(folders: &[PathBuf], out: &Path) -> Result<()> {
    let page = compare::write_page(folders, out)?;
    say!(stdout, "The comparison is in {}", page.display());
    Ok(())
}
