//! The public interface. Its types wrap the inner ones, which stay free to change.

mod error;
mod options;
mod summary;

use std::fmt;
use std::path::Path;

pub use error::{Error, ErrorKind};
pub use options::{Backend, RunOptions};
pub use summary::Summary;

use crate::parallel::Comm;
use crate::run::Deadline;
use crate::run::launch::{Launch, with_threads};
use crate::run::methods::Setup;
use crate::{base, case};

/// A case whose keys are valid and whose data files have been found. It may run any number of
/// times.
#[derive(Clone)]
pub struct Case(case::Case);

/// What [`Case::check`] finds in a case that can run.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Check {
    /// Derived numbers, such as the time step, as labels and texts for a person to read.
    pub figures: Vec<(String, String)>,
    /// What may spoil the result.
    pub warnings: Vec<String>,
    /// What was passed over or assumed in reading the case.
    pub notices: Vec<String>,
}

impl Case {
    /// Reads a case file. Each override is a `key=value`, as for the program's `--set`.
    pub fn load(path: impl AsRef<Path>, overrides: &[&str]) -> Result<Self, Error> {
        let path = path.as_ref();
        on_own_threads(|| Ok(Self(case::Case::load(path, &owned(overrides))?)))
    }

    /// As [`load`](Self::load), for the text of a `case.toml` in the current folder.
    pub fn from_toml(text: &str, overrides: &[&str]) -> Result<Self, Error> {
        let path = Path::new("case.toml");
        on_own_threads(|| Ok(Self(case::Case::parse_at(path, text, &owned(overrides))?)))
    }

    /// Lays out the particles or cells, which finds the errors that reading cannot, such as a
    /// spacing too fine for the memory. It compiles nothing and writes nothing.
    pub fn check(&self) -> Result<Check, Error> {
        on_own_threads(|| {
            let setup = Setup::new(&self.0, Comm::alone())?;
            let figures = setup.figures(&self.0).into_iter();
            Ok(Check {
                figures: figures.map(|(label, text)| (label.into(), text)).collect(),
                warnings: [self.0.warnings.clone(), setup.warnings()].concat(),
                notices: self.0.notices.clone(),
            })
        })
    }

    /// Runs the case to its end, and writes into `folder` all that `nappe run` would.
    ///
    /// A run that diverges is an error of [`ErrorKind::Diverged`], and leaves its output so far.
    pub fn run(&self, folder: impl AsRef<Path>, options: &RunOptions) -> Result<Summary, Error> {
        let launch = Launch {
            out: folder.as_ref(),
            overwrite: options.overwrite,
            resume: false,
            start_from: None,
            backend: options.backend.inner(),
            threads: options.threads,
            comm: Comm::alone(),
            quiet: !options.progress,
        };
        let summary = launch.run(&self.0, Deadline::periodic(Deadline::DEFAULT_INTERVAL));
        let summary = summary.map_err(Error::new)?;
        Ok(Summary::new(
            summary.expect("only a resumed run has nothing to do"),
        ))
    }
}

impl fmt::Debug for Case {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Case")
            .field("title", &self.0.title)
            .finish_non_exhaustive()
    }
}

fn owned(overrides: &[&str]) -> Vec<String> {
    overrides.iter().map(ToString::to_string).collect()
}

/// Uses a private thread pool, as rayon's global pool is the caller's to configure.
fn on_own_threads<T: Send>(work: impl FnOnce() -> base::Result<T> + Send) -> Result<T, Error> {
    with_threads(None, Comm::alone(), work).map_err(Error::new)
}
