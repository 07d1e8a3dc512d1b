//! One row of a table of results.

use crate::base::{AXES, Vector};

/// Values with their column names. A value that is not finite becomes an empty cell.
#[derive(Debug, Default)]
pub struct Row(pub Vec<(String, f64)>);

impl Row {
    pub fn push(&mut self, column: impl Into<String>, value: f64) {
        self.0.push((column.into(), value));
    }

    /// Inserts the time as the first column.
    pub fn at(mut self, time: f64) -> Self {
        self.0.insert(0, ("time".into(), time));
        self
    }

    /// Adds a column for each axis, named `prefix` and the axis.
    pub fn push_vector(&mut self, prefix: &str, vector: &Vector, dimensions: usize) {
        for (axis, &value) in AXES.iter().zip(vector.iter()).take(dimensions) {
            self.push(format!("{prefix}{axis}"), value);
        }
    }
}
