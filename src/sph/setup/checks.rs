//! The cases that the set-up refuses.

use super::Setup;
use crate::base::{AXES, InputError};
use crate::case::{Case, Condition, Tailwaters};
use crate::sph::model::time_step::STALLED;

impl Setup {
    /// Refuses an open boundary that covers no cell, a domain that would stay empty, and formulas
    /// that fail at the start.
    pub(super) fn check_entries(&self, case: &Case) -> Result<(), InputError> {
        for (entry, boundary) in case.boundaries.iter().enumerate() {
            if matches!(boundary.condition, Condition::Open { .. })
                && !self.open_boundaries.covers(entry)
            {
                return Err(case.closed_boundary_error(entry));
            }
        }
        let is_supplied = |time| {
            let values = |(case, level): (_, &Self)| {
                level
                    .open_boundaries
                    .values(case, time, &Tailwaters::default())
                    .unwrap_or_default()
            };
            (case.levels().zip(self.levels()).flat_map(values))
                .any(|values| values.pressure > 0.0 || values.velocity.norm() > 0.0)
        };
        if self.particle_count() == 0
            && !is_supplied(0.0)
            && !self.open_boundaries.is_unsteady(case)
        {
            return Err(case.source.error_at(
                "fill.0",
                "nothing is filled, and no boundary brings fluid in",
                "a [[fill]] must cover at least one cell of the domain that no solid covers",
            ));
        }
        self.elements
            .iter()
            .try_for_each(|element| element.velocity(case, 0.0).map(drop))
    }
}

/// Refuses a fluid so viscous that the run would stall at its first step.
pub(super) fn check_viscosities(case: &Case, acoustic_step: f64) -> Result<(), InputError> {
    for fluid in &case.fluids {
        let step = case.solver.spacing.powi(2) / fluid.kinematic_viscosity();
        if step < STALLED * acoustic_step {
            return Err(case.source.error_at(
                &format!("fluids.{}.viscosity", fluid.name),
                format!(
                    "the viscosity of {} allows steps of only {step:.1e} s at this spacing",
                    fluid.name
                ),
                "check its unit, which is Pa s, and its density",
            ));
        }
    }
    Ok(())
}

/// A particle must not meet a neighbour and its periodic image, nor span the whole domain.
pub(super) fn check_resolution(case: &Case, support: f64) -> Result<(), InputError> {
    for (axis, name) in AXES.into_iter().enumerate().take(case.domain.dimensions) {
        let length = case.domain.max[axis] - case.domain.min[axis];
        let least = if case.domain.periodic[axis] {
            2.0 * support
        } else {
            support
        };
        if length < least * (1.0 - 1e-9) {
            let spacings = least / case.solver.spacing;
            return Err(case.source.error_at(
                "solver.spacing",
                format!(
                    "the domain is {length} m long in {name}, less than {spacings:.1} spacings"
                ),
                format!(
                    "use a spacing of {:.3e} m or less, or a longer domain",
                    length / spacings.ceil()
                ),
            ));
        }
    }
    Ok(())
}
