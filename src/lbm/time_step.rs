//! The time step that a lattice takes unless the case gives one.

use super::demands::Demands;
use super::phase::limits;
use super::units::Units;
use crate::case::{Case, Fluid, Procedure};

/// What the time step aims at. The Mach number is the heaviest fluid's.
const MACH: f64 = 0.15;
const MEAN_VISCOSITY: f64 = 1.0 / 6.0;
const GREATEST_VISCOSITY: f64 = 1.0;
const COMPRESSION: f64 = 0.03;
const TENSION: f64 = 0.02;

/// The compression that measures a permeability. Inertia is then far below the tolerance.
pub const CREEPING_COMPRESSION: f64 = 3e-5;
/// The viscosity that just keeps such a flow from ringing, over the pores' width squared per length.
const CRITICAL_DAMPING: f64 = 0.035;
const MIN_CREEPING_VISCOSITY: f64 = 0.004;

pub fn kinematic(fluid: &Fluid) -> f64 {
    fluid.viscosity / fluid.density
}

/// The lattice viscosity at which creeping flow settles soonest. Momentum spreads across a pore
/// faster as it rises, and pressure spreads along the sample more slowly.
pub fn creeping_viscosity(case: &Case, demands: &Demands) -> Option<f64> {
    let protocol = case.protocol.as_ref()?;
    let balance = demands.width.powi(2) / (protocol.length() * case.solver.spacing);
    matches!(protocol.procedure, Procedure::Permeability)
        .then(|| (CRITICAL_DAMPING * balance).clamp(MIN_CREEPING_VISCOSITY, 0.5))
}

/// The longest step that meets every aim, and the aim that binds.
pub fn best_step(case: &Case, demands: &Demands) -> (f64, &'static str) {
    if let Some(settings) = &case.phase_field {
        return shortest(&limits::steps(case, settings, demands.speed));
    }
    // Each lattice value is a power of the step, so its value for a step of one second tells.
    let units = Units::new(case, 1.0, demands.mean_density);
    let viscosities = case.fluids.iter().map(|f| units.viscosity(kinematic(f)));
    let thickest = viscosities.clone().fold(0.0, f64::max);
    let thinnest = viscosities.fold(f64::INFINITY, f64::min);
    if let Some(viscosity) = creeping_viscosity(case, demands) {
        return (viscosity / thickest, "the pores' width");
    }
    let tensions = case
        .interfaces
        .iter()
        .map(|pair| units.tension(pair.tension));
    let limits = [
        (
            MACH * units.sound_speed() * units.speed() / demands.speed,
            "the Mach number",
        ),
        (
            (MEAN_VISCOSITY / (thickest * thinnest).sqrt()).min(GREATEST_VISCOSITY / thickest),
            "the relaxation time",
        ),
        (
            (COMPRESSION * units.stiffness() / demands.pressure_range).sqrt(),
            "compression",
        ),
        (
            (TENSION / tensions.fold(0.0, f64::max)).sqrt(),
            "surface tension",
        ),
    ];
    shortest(&limits)
}

pub fn shortest(steps: &[(f64, &'static str)]) -> (f64, &'static str) {
    let shorter = |a: (f64, _), b: &(f64, _)| if b.0 < a.0 { *b } else { a };
    steps.iter().fold((f64::INFINITY, ""), shorter)
}
