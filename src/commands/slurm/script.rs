//! The text of a job script.

use super::quoting::{directive, here_document, is_plain, shell_word};
use super::{Resources, Template};
use crate::base::Result;

const RUN_AND_REQUEUE: &str = include_str!("../../../scripts/slurm/run-and-requeue.sh");

/// A job to submit. Its paths are absolute.
pub struct Job<'a> {
    pub name: &'a str,
    pub resources: &'a Resources,
    pub program: &'a str,
    pub out: &'a str,
    pub start_from: Option<&'a str>,
    /// The number of `-v` flags to pass on.
    pub verbosity: u8,
    /// The case goes into the script, of which SLURM keeps a copy, so no later edit reaches the
    /// job.
    pub case_text: &'a str,
}

impl Job<'_> {
    pub fn script(&self, template: &Template) -> Result<String> {
        Ok(template.fill(&self.directives()?, &self.commands()))
    }

    fn directives(&self) -> Result<String> {
        let name = self.name.replace(
            |character: char| !is_plain(character) && !character.is_alphanumeric(),
            "_",
        );
        let log = format!("{}/slurm-%j.log", self.out.replace('%', "%%"));
        let mut lines = vec![directive("job-name", &name)?];
        lines.extend(self.resources.directives()?);
        lines.push(directive("output", &log)?);
        // Without the last, sbatch would obey a comment in the case that starts with `#PBS`.
        let fixed = ["open-mode=append", "requeue", "ignore-pbs"];
        lines.extend(fixed.map(|option| format!("#SBATCH --{option}")));
        Ok(lines.join("\n"))
    }

    fn commands(&self) -> String {
        // This is never `auto`, which would fall back to the CPU on a node whose GPU is broken.
        let backend = if self.resources.has_gpus() {
            "cuda"
        } else {
            "cpu"
        };
        let mut options = format!("--backend {backend}");
        if let Some(folder) = self.start_from {
            options += &format!(" --start-from {}", shell_word(folder));
        }
        if self.verbosity > 0 {
            options += &format!(" -{}", "v".repeat(self.verbosity.into()));
        }
        let mut lines = vec![
            format!("nappe={}", shell_word(self.program)),
            format!("out={}", shell_word(self.out)),
            format!("options=({options})"),
            format!("ranks_per_node={}", self.resources.ranks_per_node()),
            "\n# The case as it was submitted.".into(),
            format!("print_case() {{\n    {}\n}}", here_document(self.case_text)),
        ];
        let is_not_lint_directive = |line: &&str| !line.starts_with("# shellcheck");
        lines.extend(
            RUN_AND_REQUEUE
                .lines()
                .filter(is_not_lint_directive)
                .map(String::from),
        );
        lines.join("\n")
    }
}
