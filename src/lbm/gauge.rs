//! Between the user's gauge pressure and the lattice's compression.
//!
//! The weight of a fluid of the mean density is left out of the lattice and added back here, so
//! that only differences of density compress anything.

use super::units::Units;
use crate::case::{Case, Condition, Drive, Formulas, InputError};
use crate::geometry::Vector;

#[derive(Debug, Clone)]
pub struct Gauge {
    gradient: Vector,
    top: Vector,
    /// The pressure at the top, at zero compression.
    pub datum: f64,
    stiffness: f64,
}

impl Gauge {
    pub fn new(case: &Case, units: &Units) -> Self {
        Self {
            gradient: units.mean_density * case.domain.balanced_gravity(),
            top: highest_corner(case),
            datum: 0.0,
            stiffness: units.stiffness(),
        }
    }

    fn reference(&self, point: &Vector) -> f64 {
        self.datum + self.gradient.dot(&(point - self.top))
    }

    pub fn compression(&self, point: &Vector, pressure: f64) -> f64 {
        (pressure - self.reference(point)) / self.stiffness
    }

    pub fn pressure(&self, point: &Vector, compression: f64) -> f64 {
        self.reference(point) + compression * self.stiffness
    }
}

pub fn highest_corner(case: &Case) -> Vector {
    let (domain, gravity) = (&case.domain, case.domain.balanced_gravity());
    Vector::from_fn(|axis, _| if gravity[axis] < 0.0 { domain.max } else { domain.min }[axis])
}

/// At the place and time of `formulas`, if their entry is a pressure boundary.
pub fn boundary_pressure(formulas: &Formulas) -> Result<Option<f64>, InputError> {
    let case = formulas.case;
    let Condition::Open {
        drive: Drive::Pressure {
            value, hydrostatic, ..
        },
        inflow,
    } = &case.boundaries[formulas.entry].condition
    else {
        return Ok(None);
    };
    let mut pressure = formulas.number("pressure", value)?;
    if *hydrostatic {
        let parts = case.fluids.iter().zip(formulas.fractions(inflow)?);
        let density: f64 = parts.map(|(fluid, part)| fluid.density * part).sum();
        let fall = formulas.point - highest_corner(case);
        pressure += density * case.domain.balanced_gravity().dot(&fall);
    }
    Ok(Some(pressure))
}
