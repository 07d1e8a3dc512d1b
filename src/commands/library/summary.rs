//! What a finished run gives back.

use serde_json::Value;

use crate::output;

/// The figures of a finished run, as in its `summary.json`.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Summary {
    /// The steps taken.
    pub steps: u64,
    /// The time of the flow at the end, in seconds.
    pub time: f64,
    /// Whether the flow met `time.steady`, or came to the end of its protocol.
    pub steady: bool,
    /// Fluid particles or fluid cells, at the end.
    pub elements: usize,
    /// The time that the steps and outputs took, without set-up and compilation.
    pub wall_seconds: f64,
    /// What may have spoilt the result.
    pub warnings: Vec<String>,
    all: Value,
}

impl Summary {
    pub(super) fn new(inner: output::Summary) -> Self {
        Self {
            all: serde_json::json!(inner),
            steps: inner.steps,
            time: inner.time,
            steady: inner.steady,
            elements: inner.elements,
            wall_seconds: inner.wall_seconds,
            warnings: inner.warnings,
        }
    }

    /// Any number of `summary.json` by its keys, as in `["protocol", "permeability"]`, or `None` if
    /// the run did not give it.
    pub fn figure(&self, keys: &[&str]) -> Option<f64> {
        keys.iter()
            .try_fold(&self.all, |value, key| value.get(key))?
            .as_f64()
    }
}
