//! The table of the particles' fields.
//!
//! A field is declared here and nowhere else. Its arrays, its pointer in the kernels' arguments,
//! sorting, the halo, checkpoints and the memory estimate all follow from its row. A `transported`
//! scalar also gets its values at the start and at open boundaries, and is sampled and written.

use super::field::{Field, Pass, Shape, field_table};
use crate::device::{Ptr, Real, kernel_struct};
use crate::sph::model::{tracers, turbulence};

field_table! {
    /// What a particle keeps from step to step. Checkpoints store it under these names.
    State, EachState {
        position: Position = Field::saved("position").halo_after(Pass::Momentum),
        velocity: Vector = Field::saved("velocity").halo_after(Pass::Momentum),
        pressure: Scalar = Field::saved("pressure").halo_after(Pass::Continuity),
        dispersed_fraction: Scalar = Field::saved("dispersed_fraction")
            .when(|case| case.mixture)
            .halo_after(Pass::AdvanceScalars),
        /// The index of the one fluid that fills an immiscible particle.
        fluid: Scalar = Field::saved("fluid").when(|case| case.immiscible && case.phases > 1),
        tke: Scalar = Field::transported("turbulent_energy")
            .when(|case| case.turbulent)
            .at_inlet(turbulence::inlet_tke)
            .ambient(turbulence::ambient_tke),
        dissipation: Scalar = Field::transported("dissipation")
            .when(|case| case.turbulent)
            .at_inlet(turbulence::inlet_dissipation)
            .ambient(turbulence::ambient_dissipation),
        tracers: PerTracer = Field::transported("tracers")
            .in_carrier()
            .given(tracers::given),
        /// As neighbours have passed it on, through the band of air.
        distance_to_water: Scalar = Field::saved("remoteness").when(|case| case.air_band),
        /// Over the nominal volume of its level.
        volume: Scalar = Field::saved("volume").when(|case| case.refined),
        /// The level that it belongs to, counted from this one. Checkpoints count from the first.
        level: Scalar = Field::saved("level").when(|case| case.refined),
    }
}

field_table! {
    /// What is valid within one advection step.
    Work, EachWork {
        velocity_gradient: Tensor = Field::WORK.halo_after(Pass::Gradients),
        /// By the slow terms.
        acceleration: Vector = Field::WORK,
        shifting_velocity: Vector = Field::WORK,
        /// What the continuity equation adds to the divergence of the velocity.
        divergence_correction: Scalar = Field::WORK,
        /// The speed towards the walls, as the continuity equation needs it.
        wall_approach: Scalar = Field::WORK.halo_after(Pass::Momentum),
        /// The share of the smoothing kernel that lies within walls: 1 - gamma.
        wall_share: Scalar = Field::WORK,
        /// The planes of the nearest thin walls, one for each axis.
        thin_wall_normals: Tensor = THIN_WALL_PLANES,
        thin_wall_distances: Vector = THIN_WALL_PLANES,
        /// At the start of the advection step, for the absorbing boundaries.
        start_velocity: Vector = Field::WORK.when(|case| case.open_boundaries),
        start_pressure: Scalar = Field::WORK.when(|case| case.open_boundaries),
        /// The part of the pressure that is due to the bulk viscosity.
        viscous_pressure: Scalar = Field::WORK,
        /// Positive for a particle of the free surface.
        surface_indicator: Scalar = Field::WORK
            .when(|case| case.free_surface)
            .halo_after(Pass::Gradients),
        /// One where the support holds such a particle, and zero deeper down.
        surface_proximity: Scalar = Field::WORK.when(|case| case.free_surface),
        /// The density with its added mass.
        effective_density: Scalar = Field::WORK
            .when(|case| case.phases > 1)
            .halo_after(Pass::Gradients),
        capillary_stress: Symmetric = Field::WORK
            .when(|case| case.surface_tension)
            .halo_after(Pass::Gradients),
        /// Along the fixed direction of the slip.
        slip_speed: Scalar = Field::WORK
            .when(|case| case.mixture && !case.pressure_slip)
            .halo_after(Pass::Gradients),
        slip_velocity: Vector = Field::WORK
            .when(|case| case.pressure_slip)
            .halo_after(Pass::Gradients),
        sediment_viscosity: Scalar = Field::WORK
            .when(|case| case.sediment_viscosity)
            .halo_after(Pass::Gradients),
        fraction_gradient: Vector = Field::WORK
            .when(|case| case.limited_flux)
            .halo_after(Pass::Gradients),
        fraction_rate: Scalar = Field::WORK.when(|case| case.mixture),
        eddy_viscosity: Scalar = K_EPSILON.halo_after(Pass::Gradients),
        /// Of the phases.
        eddy_diffusivity: Scalar = Field::WORK
            .when(|case| case.aeration)
            .halo_after(Pass::Gradients),
        tke_rate: Scalar = K_EPSILON,
        dissipation_rate: Scalar = K_EPSILON,
        /// Zero away from walls.
        wall_mixing_length: Scalar = K_EPSILON,
        tracer_change: PerTracer = Field::WORK,
        tracer_weight: PerTracer = Field::WORK,
    }
}

const K_EPSILON: Field = Field::WORK.when(|case| case.turbulent);
/// Only what particles exchange needs the planes of both.
const THIN_WALL_PLANES: Field = Field::WORK
    .when(|case| case.thin_walls && (case.mixture || case.tracers > 0))
    .local_to_level()
    .halo_after(Pass::Gradients);
