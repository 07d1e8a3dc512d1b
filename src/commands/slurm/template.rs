//! The template of a job script, which a site may replace with its own.

use std::fs;
use std::path::Path;

use crate::base::{InputError, Result, encoding_of};

const BUILT_IN: &str = include_str!("../../../scripts/slurm/template.sh");
const DIRECTIVES: &str = "{{directives}}";
const JOB: &str = "{{job}}";

pub struct Template(String);

impl Template {
    pub fn load(file: Option<&Path>) -> Result<Self> {
        let Some(file) = file else {
            return Ok(Self(BUILT_IN.into()));
        };
        let refuse = |problem: String| {
            let message = format!("cannot use the template {}: {problem}", file.display());
            InputError::new(message, format!("start from this one:\n\n{BUILT_IN}"))
        };
        let bytes = fs::read(file).map_err(|cause| refuse(cause.to_string()))?;
        let text = encoding_of(&bytes).decode(&bytes).0.into_owned();
        match find_problem(&text) {
            Some(problem) => Err(refuse(problem).into()),
            None => Ok(Self(text)),
        }
    }

    /// Substitutes in one pass, so that a placeholder within a path or a case is left as it is.
    pub(super) fn fill(&self, directives: &str, job: &str) -> String {
        let filled = self.0.lines().map(|line| match line.trim() {
            DIRECTIVES => directives,
            JOB => job,
            _ => line,
        });
        filled.flat_map(|text| [text, "\n"]).collect()
    }
}

fn find_problem(text: &str) -> Option<String> {
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    let commands = || {
        lines
            .iter()
            .copied()
            .filter(|line| !line.is_empty() && !line.starts_with('#'))
    };
    if !text.starts_with("#!") || !lines[0].contains("bash") {
        return Some("its first line must start bash".into());
    }
    if commands()
        .filter(|line| line.contains("{{"))
        .ne([DIRECTIVES, JOB])
    {
        return Some(format!(
            "its placeholders must be {DIRECTIVES} and then {JOB}, each on a line of its own"
        ));
    }
    // sbatch stops reading directives at the first command.
    (commands().next() != Some(DIRECTIVES))
        .then(|| format!("{DIRECTIVES} must come before the first command"))
}
