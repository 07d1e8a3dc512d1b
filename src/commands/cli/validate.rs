//! `nappe validate`

use std::path::PathBuf;

use super::{MachineArguments, say};
use crate::base::{Error, InputError, Result};
use crate::commands::validate::{self, SuiteReport, Tier, ValidationResult};
use crate::output::replace_json;
use crate::parallel::Comm;

#[derive(clap::Args)]
pub struct Arguments {
    /// The cases to run; 'colour-*' names all that begin so [default: all]
    names: Vec<String>,
    /// Run coarser or shorter versions, which take minutes in all
    #[arg(long)]
    quick: bool,
    /// Add the finest runs, which are sized for a GPU
    #[arg(long, conflicts_with = "quick")]
    fine: bool,
    /// Print the cases' names, and run nothing
    #[arg(long)]
    list: bool,
    /// Change a key in every run, as in solver.walls=ghost (repeatable)
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    /// The folder of measurements that are not built in; without it, their cases are skipped
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// The folder for the results, the plots and validation.json
    #[arg(long, value_name = "DIR", default_value = "out/validation")]
    out: PathBuf,
    /// Replace results that the folder already holds
    #[arg(long)]
    overwrite: bool,
    #[command(flatten)]
    machine: MachineArguments,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let Arguments {
        names,
        quick,
        fine,
        list,
        overrides,
        data,
        out,
        overwrite,
        machine,
    } = arguments;
    let tier = match (quick, fine) {
        (true, _) => Tier::Quick,
        (_, true) => Tier::Fine,
        _ => Tier::Full,
    };
    let selected = validate::select(names, tier)?;
    if *list {
        for validation in &selected {
            say!(stdout, "{}", validation.name);
        }
        return Ok(());
    }
    let data = data.as_deref();
    let (mut suite, mut skipped) = (Vec::new(), Vec::new());
    for mut validation in selected {
        validation.overrides.clone_from(overrides);
        match validation.missing_data_advice(data) {
            None => suite.push(validation),
            Some(help) if data.is_some() || names.iter().any(|name| name == validation.name) => {
                let problem = format!("`{}` lacks its measurements", validation.name);
                return Err(InputError::new(problem, help).into());
            }
            Some(help) => skipped.push(format!("{} was skipped: {help}", validation.name)),
        }
    }
    for validation in &suite {
        validation.check_folders(out, *overwrite)?;
    }
    let report = machine.with_threads(Comm::alone(), || {
        let device = machine.open_device(Comm::alone())?;
        let mut report = SuiteReport::new(&device, tier, overrides);
        say!(stdout, "{}", ValidationResult::HEADING);
        for validation in &suite {
            let result = validation.run(&device, data, out, *overwrite)?;
            say!(stdout, "{result}");
            report.cases.push(result);
            replace_json(&out.join("validation.json"), &report)?;
        }
        Ok(report)
    })?;

    let failed = report
        .cases
        .iter()
        .filter(|case| !case.passed)
        .map(|case| case.name);
    let failed: Vec<_> = failed.collect();
    say!(
        stdout,
        "{} passed, {} failed",
        suite.len() - failed.len(),
        failed.len()
    );
    for line in skipped {
        say!(stdout, "{line}");
    }
    say!(
        stdout,
        "The plots and validation.json are in {}",
        out.display()
    );
    if failed.is_empty() {
        return Ok(());
    }
    Err(Error::Failed(format!(
        "validation failed: {}",
        failed.join(", ")
    )))
}
