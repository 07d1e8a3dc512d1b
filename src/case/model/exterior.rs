//! The fluid and the pressure outside an open boundary.

use super::{Condition, FormulaEvaluator, Imposed, MAX_FLUIDS, Tailwaters};
use crate::base::InputError;

#[derive(Default)]
pub struct ExteriorState {
    /// The volume fractions of what flows in.
    pub fractions: [f64; MAX_FLUIDS],
    /// Zero unless the boundary imposes one.
    pub pressure: f64,
}

impl FormulaEvaluator<'_> {
    /// The state outside this entry of the boundaries. Over a tailwater lies the lightest fluid if
    /// the domain `is_full`, and otherwise nothing.
    pub fn exterior_state(
        &self,
        is_full: bool,
        tailwaters: &Tailwaters,
    ) -> Result<ExteriorState, InputError> {
        let (case, domain) = (self.case, &self.case.domain);
        let Condition::Open { drive, inflow } = &case.boundaries[self.entry].condition else {
            return Ok(ExteriorState::default());
        };
        let mut fractions = self.fractions(inflow)?;
        let Imposed::Pressure {
            value,
            hydrostatic,
            level,
            ..
        } = drive
        else {
            return Ok(ExteriorState {
                fractions,
                pressure: 0.0,
            });
        };
        let gravity = domain.balanced_gravity();
        let parts = case.fluids.iter().zip(fractions);
        let density: f64 = parts.map(|(fluid, part)| fluid.density * part).sum();
        let potential_drop = gravity.dot(&(self.point - domain.highest_corner()));
        let hydrostatic_pressure = match level {
            None => f64::from(*hydrostatic) * density * potential_drop,
            Some(level) => {
                let rated = tailwaters.level(case, self.entry);
                let level = rated.map_or_else(|| self.number("level", level), Ok)?;
                let depth = gravity.norm() * level + gravity.dot(&self.point);
                let air = (is_full && case.fluids.len() > 1).then(|| case.lightest_fluid());
                if let Some(air) = air.filter(|_| depth <= 0.0) {
                    fractions = std::array::from_fn(|fluid| f64::from(fluid == air));
                }
                // A single fluid that fills the domain is below atmospheric pressure above the
                // level.
                let depth = if is_full && air.is_none() {
                    depth
                } else {
                    depth.max(0.0)
                };
                let air_density = air.map_or(0.0, |air| case.fluids[air].density);
                air_density * potential_drop + (density - air_density) * depth
            }
        };
        let pressure = self.number("pressure", value)? + hydrostatic_pressure;
        Ok(ExteriorState {
            fractions,
            pressure,
        })
    }
}
