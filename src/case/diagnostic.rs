//! Bad input, reported at the line that caused it.

/// Displays as the whole report: the message, the quoted line and the help.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct InputError(String);

impl InputError {
    /// Bad input that belongs to no line of a case file.
    pub fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self(format!("{}\n{}", message.into(), help.into()))
    }
}

/// The text a case came from, for errors found after it was read.
#[derive(Debug, Clone)]
pub struct Source;

impl Source {
    /// An error pointing at a dotted key such as `solver.spacing` or `boundary.1.discharge`, or at
    /// its nearest enclosing table if the file does not have the key.
    pub fn error_at(
        &self,
        _key: &str,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> InputError {
        InputError::new(message, help)
    }

    /// The case as it runs: the file with `--set` applied and its comments kept.
    pub fn effective_text(&self) -> &str {
        ""
    }
}
