//! The fluid and the pressure outside an open boundary.

use super::{Condition, Drive, Formulas, MAX_FLUIDS};
use crate::base::InputError;

#[derive(Default)]
pub struct Outside {
    /// Of what flows in.
    pub fractions: [f64; MAX_FLUIDS],
    /// Zero unless the boundary imposes one.
    pub pressure: f64,
}

impl Formulas<'_> {
    /// Of this entry of the boundaries. Over a tailwater lies the lightest fluid if the domain
    /// `is_full`, and otherwise nothing.
    pub fn outside(&self, is_full: bool) -> Result<Outside, InputError> {
        let (case, domain) = (self.case, &self.case.domain);
        let Condition::Open { drive, inflow } = &case.boundaries[self.entry].condition else {
            return Ok(Outside::default());
        };
        let mut fractions = self.fractions(inflow)?;
        let Drive::Pressure {
            value,
            hydrostatic,
            level,
            ..
        } = drive
        else {
            return Ok(Outside {
                fractions,
                pressure: 0.0,
            });
        };
        let gravity = domain.balanced_gravity();
        let parts = case.fluids.iter().zip(fractions);
        let density: f64 = parts.map(|(fluid, part)| fluid.density * part).sum();
        let fall = gravity.dot(&(self.point - domain.highest_corner()));
        let weight = match level {
            None => f64::from(*hydrostatic) * density * fall,
            Some(level) => {
                let depth =
                    gravity.norm() * self.number("level", level)? + gravity.dot(&self.point);
                let air = (is_full && case.fluids.len() > 1).then(|| case.lightest_fluid());
                if let Some(air) = air.filter(|_| depth <= 0.0) {
                    fractions = std::array::from_fn(|fluid| f64::from(fluid == air));
                }
                // A lone fluid that fills the domain hangs from the level by suction.
                let depth = if is_full && air.is_none() {
                    depth
                } else {
                    depth.max(0.0)
                };
                let light = air.map_or(0.0, |air| case.fluids[air].density);
                light * fall + (density - light) * depth
            }
        };
        let pressure = self.number("pressure", value)? + weight;
        Ok(Outside {
            fractions,
            pressure,
        })
    }
}
