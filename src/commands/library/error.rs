//! How a call of the library fails.

use crate::base::Error as Inner;

/// Displays as the program's report, which for bad input quotes the line and says what would work.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    status: u8,
    message: String,
}

/// What is at fault.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The case, one of its files, or an output folder that is taken.
    Input,
    /// The flow blew up.
    Diverged,
    /// Anything else, such as a missing compiler or a full disk.
    Failed,
}

impl Error {
    pub(super) fn new(inner: Inner) -> Self {
        Self {
            kind: match inner {
                Inner::Input(_) => ErrorKind::Input,
                Inner::Diverged(_) => ErrorKind::Diverged,
                Inner::Stopped(_) | Inner::Failed(_) => ErrorKind::Failed,
            },
            status: inner.exit_status(),
            message: inner.to_string(),
        }
    }

    /// What is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The status with which the program would end: 2 for bad input, 3 for a divergence, else 1.
    pub fn exit_status(&self) -> u8 {
        self.status
    }
}
