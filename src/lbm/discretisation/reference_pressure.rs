//! Converts between gauge pressure and the lattice's compression, which is the density over its
//! nominal value, less one.
//!
//! The weight of a fluid of the mean density is left out of the lattice and added back here, so
//! that only differences of density compress anything.

use super::Units;
use crate::base::{InputError, Vector};
use crate::case::{Case, Condition, FormulaEvaluator, Imposed, Tailwaters};

#[derive(Debug, Clone)]
pub struct ReferencePressure {
    gradient: Vector,
    top: Vector,
    /// The pressure at the top, at zero compression.
    pub datum: f64,
    bulk_modulus: f64,
}

impl ReferencePressure {
    pub fn new(case: &Case, units: &Units) -> Self {
        Self {
            gradient: units.mean_density * case.domain.balanced_gravity(),
            top: case.domain.highest_corner(),
            datum: 0.0,
            bulk_modulus: units.bulk_modulus(),
        }
    }

    fn reference(&self, point: &Vector) -> f64 {
        self.datum + self.gradient.dot(&(point - self.top))
    }

    pub fn compression(&self, point: &Vector, pressure: f64) -> f64 {
        (pressure - self.reference(point)) / self.bulk_modulus
    }

    pub fn pressure(&self, point: &Vector, compression: f64) -> f64 {
        self.reference(point) + compression * self.bulk_modulus
    }
}

/// The pressure at the place and time of `formulas`, if their entry is a pressure boundary.
pub fn boundary_pressure(
    formulas: &FormulaEvaluator,
    tailwaters: &Tailwaters,
) -> Result<Option<f64>, InputError> {
    match formulas.case.boundaries[formulas.entry].condition {
        Condition::Open {
            drive: Imposed::Pressure { .. },
            ..
        } => Ok(Some(formulas.exterior_state(true, tailwaters)?.pressure)),
        _ => Ok(None),
    }
}
