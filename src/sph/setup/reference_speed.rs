//! The fastest flow that a case is likely to reach, from which its sound speed follows.

use super::Setup;
use crate::base::Vector;
use crate::case::{Case, Slip};
use crate::sph::model::composition::density;
use crate::sph::model::fluids::{heaviest, lightest};
use crate::sph::model::interfaces::capillary_speed;

/// When boundaries are looked at. The end time plays no part, so a longer run repeats a shorter.
fn sample_times(case: &Case) -> impl Iterator<Item = f64> {
    let early = (0..32).map(|i| 10.0 * 0.8_f64.powi(i));
    std::iter::once(0.0)
        .chain(early)
        .chain(case.turning_times())
}

/// The speeds and pressures seen so far.
pub struct SpeedAndPressureRange {
    speed: f64,
    pressures: (f64, f64),
    gravity: Vector,
    /// The potential at the domain's lowest point.
    bottom: f64,
    free_surface: bool,
}

impl SpeedAndPressureRange {
    pub fn new(case: &Case, free_surface: bool) -> Self {
        let (domain, gravity) = (&case.domain, case.domain.balanced_gravity());
        let bottom = gravity
            .component_mul(&domain.min)
            .sup(&gravity.component_mul(&domain.max))
            .sum();
        let pressures = if free_surface {
            (0.0, 0.0)
        } else {
            (f64::INFINITY, f64::NEG_INFINITY)
        };
        Self {
            speed: 0.0,
            pressures,
            gravity,
            bottom,
            free_surface,
        }
    }

    pub fn note_pressure(&mut self, pressure: f64) {
        self.pressures = (
            self.pressures.0.min(pressure),
            self.pressures.1.max(pressure),
        );
    }

    /// Fluid that is heavier than its surroundings may also fall to the bottom.
    pub fn note_fluid(&mut self, case: &Case, point: &Vector, velocity: &Vector, fraction: f64) {
        let falls = self.free_surface || density(case, fraction) > 1.001 * lightest(case).density;
        let fall = if falls {
            2.0 * (self.bottom - self.gravity.dot(point)).max(0.0)
        } else {
            0.0
        };
        self.speed = self.speed.max((fall + velocity.norm_squared()).sqrt());
    }
}

/// `seen` has noted the fills.
pub fn estimate(case: &Case, setup: &Setup, mut seen: SpeedAndPressureRange) -> f64 {
    let (domain, gravity, heavy) = (&case.domain, seen.gravity, heaviest(case));
    let extent = domain.max - domain.min;
    let mut speed: f64 = 0.0;
    for time in sample_times(case) {
        // A formula that fails at a time the run may never reach is no error yet.
        let values = setup.open_boundaries.values(case, time).unwrap_or_default();
        for (face, values) in setup.open_boundaries.faces.iter().zip(values) {
            if face.imposes_pressure(case) {
                seen.note_pressure(values.pressure);
            } else {
                seen.note_fluid(case, &face.position, &values.velocity, values.composition);
            }
        }
        for ghost in setup
            .elements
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
    let (lowest, highest) = seen.pressures;
    speed = speed
        .max(seen.speed)
        .max((2.0 * (highest - lowest).max(0.0) / heavy.density).sqrt());
    if let Some(Slip::Constant(slip)) = case.mixture.as_ref().map(|mixture| &mixture.slip) {
        speed = speed.max(slip.norm());
    }

    // Gravity along a periodic axis drives a channel flow, laminar or turbulent, whichever is slower.
    let drive = (domain.gravity - gravity).norm();
    let gaps = (0..domain.dimensions)
        .filter(|&axis| !domain.periodic[axis])
        .map(|axis| extent[axis]);
    let gap = gaps.reduce(f64::min).unwrap_or(extent.max());
    let depth = if setup.options.free_surface {
        gap
    } else {
        gap / 2.0
    };
    let laminar = drive * depth * depth * heavy.density / (2.0 * heavy.viscosity);
    speed = speed.max(laminar.min(25.0 * (drive * depth).sqrt()));

    // Viscous flow through open ends loses pressure, which compresses the fluid as a speed would.
    if setup.options.open_boundaries {
        let drop = 8.0 * heavy.viscosity * speed * extent.max() / (gap * gap);
        speed = speed.max((2.0 * drop / heavy.density).sqrt());
    }

    speed = speed.max(capillary_speed(case));

    // Any sound speed holds fluid that nothing moves.
    if speed > 0.0 { speed } else { 1.0 }
}
