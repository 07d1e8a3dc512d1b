//! Job scripts for SLURM, and handing them to `sbatch`.

mod quoting;
mod resources;
mod script;
mod template;

use std::io::ErrorKind;
use std::path::Path;
use std::process::{Command, Stdio};

pub use quoting::absolute_text;
pub use resources::Resources;
pub use script::Job;
pub use template::Template;

use crate::base::{Error, Result};

/// Returns the job's id. The messages of `sbatch` go straight to stderr.
pub fn submit(script: &Path, resources: &Resources) -> Result<String> {
    let mut sbatch = Command::new("sbatch");
    // sbatch lets its variables override a script's directives, and with them the user's flags.
    let always = ["SBATCH_OUTPUT", "SBATCH_OPEN_MODE", "SBATCH_NO_REQUEUE"];
    for variable in resources.overriding_variables().chain(always) {
        if std::env::var_os(variable).is_some() {
            log::info!("hiding {variable} from sbatch, as it would override the script");
        }
        sbatch.env_remove(variable);
    }
    log::info!("running: sbatch --parsable {}", script.display());
    let answer = sbatch
        .arg("--parsable")
        .arg(script)
        .stderr(Stdio::inherit())
        .output();
    let cause = match answer {
        Ok(answer) if answer.status.success() => {
            // The last line is `id` or `id;cluster`; a site's wrapper may print more before it.
            let text = String::from_utf8_lossy(&answer.stdout);
            log::info!("sbatch answered: {}", text.trim());
            let line = text.trim().lines().last().unwrap_or_default();
            return Ok(line.split(';').next().unwrap_or_default().to_owned());
        }
        Ok(answer) => format!("sbatch refused the job ({})", answer.status),
        Err(error) if error.kind() == ErrorKind::NotFound => {
            "sbatch was not found; submit from a login node of the cluster".into()
        }
        Err(error) => format!("sbatch does not run: {error}"),
    };
    Err(Error::Failed(format!(
        "{cause}. The job script is {}",
        script.display()
    )))
}
