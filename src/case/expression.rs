//! Formulas of x, y, z and t.

use crate::geometry::Vector;

#[derive(Debug, Clone)]
pub struct Expression(f64);

impl Expression {
    pub fn constant(value: f64) -> Self {
        Self(value)
    }

    /// May be NaN or infinite, as for `sqrt(-1)`.
    pub fn eval(&self, _point: &Vector, _time: f64) -> f64 {
        self.0
    }

    pub fn depends_on_time(&self) -> bool {
        false
    }
}
