//! The fastest flow that a case is likely to reach, from which its sound speed follows.

use super::hydrostatic::balanced_gravity;
use super::layout::Layout;
use super::model::{density, heaviest};
use crate::case::{Case, Slip};
use crate::geometry::Vector;

/// When boundaries are looked at. The end time plays no part, so a longer run repeats a shorter.
fn sample_times() -> impl Iterator<Item = f64> {
    std::iter::once(0.0).chain((0..32).map(|i| 10.0 * 0.8_f64.powi(i)))
}

pub fn estimate(case: &Case, layout: &Layout) -> f64 {
    let domain = &case.domain;
    let (gravity, extent) = (balanced_gravity(domain), domain.max - domain.min);
    let bottom = gravity
        .component_mul(&domain.min)
        .sup(&gravity.component_mul(&domain.max))
        .sum();
    let heavy = heaviest(case);
    let lightest = density(case, 0.0).min(density(case, 1.0));
    let falls =
        |fraction| layout.structure.free_surface || density(case, fraction) > 1.001 * lightest;
    let fall_speed = |point: &Vector, fraction: f64| {
        if falls(fraction) {
            (2.0 * (bottom - gravity.dot(point))).max(0.0).sqrt()
        } else {
            0.0
        }
    };

    let mut speed: f64 = 0.0;
    let (mut lowest, mut highest) = (f64::INFINITY, f64::NEG_INFINITY);
    let mut note_pressure =
        |pressure: f64| (lowest, highest) = (lowest.min(pressure), highest.max(pressure));
    if layout.structure.free_surface {
        note_pressure(0.0);
    }
    for particle in &layout.particles {
        let fall = fall_speed(&particle.position, particle.fraction);
        speed = speed.max(fall.hypot(particle.velocity.norm()));
        if particle.pressure_is_given {
            note_pressure(particle.pressure);
        }
    }
    for time in sample_times() {
        // A formula that fails at a time the run may never reach is no error yet.
        let values = layout.openings.values(case, time).unwrap_or_default();
        for (face, values) in layout.openings.faces.iter().zip(values) {
            if face.imposes_pressure(case) {
                note_pressure(values.pressure);
            } else {
                let fall = fall_speed(&face.position, values.fraction);
                speed = speed.max(fall.hypot(values.velocity.norm()));
            }
        }
        for ghost in layout
            .ghosts
            .iter()
            .filter(|ghost| time == 0.0 || ghost.is_unsteady(case))
        {
            speed = speed.max(
                ghost
                    .velocity(case, time)
                    .map_or(0.0, |velocity| velocity.norm()),
            );
        }
    }
    speed = speed.max((2.0 * (highest - lowest).max(0.0) / heavy.density).sqrt());
    if let Some(Slip::Constant(slip)) = case.mixture.as_ref().map(|mixture| &mixture.slip) {
        speed = speed.max(slip.norm());
    }

    // Gravity along a periodic axis drives a channel flow, laminar or turbulent, whichever is slower.
    let drive = (domain.gravity - gravity).norm();
    let gaps = (0..domain.dimensions)
        .filter(|&axis| !domain.periodic[axis])
        .map(|axis| extent[axis]);
    let gap = gaps.reduce(f64::min).unwrap_or(extent.max());
    let depth = if layout.structure.free_surface {
        gap
    } else {
        gap / 2.0
    };
    let laminar = drive * depth * depth * heavy.density / (2.0 * heavy.viscosity);
    speed = speed.max(laminar.min(25.0 * (drive * depth).sqrt()));

    // Viscous flow through open ends loses pressure, which compresses the fluid as a speed would.
    if layout.structure.open {
        let drop = 8.0 * heavy.viscosity * speed * extent.max() / (gap * gap);
        speed = speed.max((2.0 * drop / heavy.density).sqrt());
    }

    // Any sound speed holds fluid that nothing moves.
    if speed > 0.0 { speed } else { 1.0 }
}
