//! The ways a command fails, and the exit status of each.

use std::fmt::Display;
use std::path::Path;

use crate::base::InputError;

pub type Result<T> = std::result::Result<T, Error>;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// The case file or the command line is at fault.
    #[error("{0}")]
    Input(#[from] InputError),
    /// The solution diverged. The text names the time, the place and the likely cause.
    #[error("{0}")]
    Diverged(String),
    /// The run ended early, and can go on from its checkpoint.
    #[error("{0}")]
    Stopped(String),
    #[error("{0}")]
    Failed(String),
}

impl Error {
    pub fn exit_status(&self) -> u8 {
        match self {
            Self::Failed(_) => 1,
            Self::Input(_) => 2,
            Self::Diverged(_) => 3,
            Self::Stopped(_) => 75,
        }
    }

    /// For `map_err`: `Error::file("write", path)` gives "cannot write PATH: CAUSE".
    pub fn file<E: Display>(action: &str, path: &Path) -> impl FnOnce(E) -> Self {
        move |cause| Self::Failed(format!("cannot {action} {}: {cause}", path.display()))
    }
}
