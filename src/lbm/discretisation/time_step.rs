//! The time step that a lattice takes unless the case gives one.

use super::flow_scales::FlowScales;
use super::{Units, phase_field};
use crate::case::{Case, Procedure, TensionModel};

/// The time step keeps these lattice values at or below their targets. The Mach number is that of
/// the heaviest fluid.
const MACH: f64 = 0.15;
const MEAN_VISCOSITY: f64 = 1.0 / 6.0;
const MAX_VISCOSITY: f64 = 1.0;
const COMPRESSION: f64 = 0.03;
const TENSION: f64 = 0.02;
/// The same for a protocol with the free energy. Its reference speed is that of a meniscus that
/// jumps, and little depends on how that is resolved. Its pressures include the capillary one.
const PORE_MACH: f64 = 0.25;
pub const PORE_COMPRESSION: f64 = 0.06;
const PORE_TENSION: f64 = 0.05;

/// The compression across a core while its permeability is measured. The error from inertia is then
/// far below the tolerance.
pub const CREEPING_COMPRESSION: f64 = 3e-5;
/// The lattice viscosity that just damps sound in such a flow is this times the pores' width
/// squared, over the core's length.
const CRITICAL_DAMPING: f64 = 0.035;
const MIN_CREEPING_VISCOSITY: f64 = 0.004;

/// The lattice viscosity at which creeping flow settles soonest. Momentum spreads across a pore
/// faster as it rises, and pressure spreads along the sample more slowly.
pub fn creeping_viscosity(case: &Case, scales: &FlowScales) -> Option<f64> {
    let protocol = case.protocol.as_ref()?;
    let balance = scales.width.powi(2) / (protocol.length() * case.solver.spacing);
    matches!(protocol.procedure, Procedure::Permeability)
        .then(|| (CRITICAL_DAMPING * balance).clamp(MIN_CREEPING_VISCOSITY, 0.5))
}

/// The longest step that meets every target, and the name of the one that limits it.
pub fn best_step(case: &Case, scales: &FlowScales) -> (f64, &'static str) {
    if let Some(settings) = &case.phase_field {
        return shortest(&phase_field::step_limits(case, settings, scales.speed));
    }
    // Each lattice value is a power of the step, so it can be scaled from a step of one second.
    let units = Units::new(case, 1.0, scales.mean_density);
    let viscosities = case
        .fluids
        .iter()
        .map(|f| units.viscosity(f.kinematic_viscosity()));
    let max_viscosity = viscosities.clone().fold(0.0, f64::max);
    let min_viscosity = viscosities.fold(f64::INFINITY, f64::min);
    if let Some(viscosity) = creeping_viscosity(case, scales) {
        return (viscosity / max_viscosity, "the pores' width");
    }
    let tensions = case
        .interfaces
        .iter()
        .map(|pair| units.tension(pair.tension));
    let (mach, compression, tension) = match (case.tension_model(), &case.protocol) {
        (TensionModel::FreeEnergy, Some(_)) => (PORE_MACH, PORE_COMPRESSION, PORE_TENSION),
        _ => (MACH, COMPRESSION, TENSION),
    };
    let limits = [
        (
            mach * units.sound_speed() * units.speed() / scales.speed,
            "the Mach number",
        ),
        (
            (MEAN_VISCOSITY / (max_viscosity * min_viscosity).sqrt())
                .min(MAX_VISCOSITY / max_viscosity),
            "the relaxation time",
        ),
        (
            (compression * units.bulk_modulus() / scales.pressure_range).sqrt(),
            "compression",
        ),
        (
            (tension / tensions.fold(0.0, f64::max)).sqrt(),
            "surface tension",
        ),
    ];
    shortest(&limits)
}

pub fn shortest(steps: &[(f64, &'static str)]) -> (f64, &'static str) {
    let shorter = |a: (f64, _), b: &(f64, _)| if b.0 < a.0 { *b } else { a };
    steps.iter().fold((f64::INFINITY, ""), shorter)
}
