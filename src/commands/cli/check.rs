//! `nappe check`

use std::path::PathBuf;

use super::{CaseArguments, say};
use crate::base::Result;
use crate::output::{create_folder, draw_setup};
use crate::parallel::Comm;
use crate::run::methods::Setup;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    case: CaseArguments,
    /// Where to draw the set-up [default: out/, the case file's name, and .setup.png]
    #[arg(long, value_name = "FILE")]
    picture: Option<PathBuf>,
}

pub fn execute(arguments: &Arguments) -> Result<()> {
    let case = arguments.case.load()?;
    let setup = Setup::new(&case, Comm::alone())?;
    say!(
        stdout,
        "{}: {} in {}D",
        case.title,
        case.solver.method.name(),
        case.domain.dimensions
    );
    for (label, figure) in setup.figures(&case) {
        say!(stdout, "  {label:16} {figure}");
    }
    for warning in case.warnings.iter().chain(&setup.warnings()) {
        say!(stderr, "warning: {warning}");
    }

    let default = || arguments.case.default_output(".setup.png");
    let picture = arguments.picture.clone().unwrap_or_else(default);
    if let Some(folder) = picture.parent() {
        create_folder(folder)?;
    }
    draw_setup(&case, &setup.snapshot(&case)?, &picture)?;
    say!(
        stdout,
        "The case is valid. Its set-up is drawn in {}",
        picture.display()
    );
    Ok(())
}
