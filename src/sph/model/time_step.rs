//! The limits on the two time steps. An advection step holds the neighbour lists and the slow terms
//! through several acoustic steps (Zhang, Rezavand and Hu 2020).

use super::fluids::sound_speed_ratio;
use super::interfaces::immiscible_step;
use super::smoothing::smoothing_length;
use crate::case::Case;

/// The reference speed over the sound speed. It keeps changes of volume near one per cent.
pub const MACH: f64 = 0.1;
/// Beyond this, the flow is no longer nearly incompressible.
pub const HIGH_MACH: f64 = 0.3;
/// A step this far below the acoustic one would never reach the end.
pub const STALLED: f64 = 1e-5;
/// How far a particle may travel in an advection step, in smoothing lengths.
const PARTICLE_TRAVEL: f64 = 0.35;
/// How far sound may travel in an advection step. Beyond this, shifting would overshoot.
const SOUND_TRAVEL: f64 = 6.0;
/// How much two particles' relative speed may change in an advection step, over the sound speed. A
/// pair that outruns its list is missed only at the edge of the support, where it has next to no
/// weight.
const SPEED_CHANGE: f64 = 0.02;
/// How far away a neighbour can be when the lists are built, in smoothing lengths.
pub const HALO_WIDTH: f64 = 2.0 + SPEED_CHANGE * SOUND_TRAVEL + 2.0 * PARTICLE_TRAVEL;
/// The advection step times the fastest rate of diffusion or phase exchange. Up to one, fractions
/// stay within their bounds.
pub const DIFFUSION_NUMBER: f64 = 0.7;

/// The longest steps for a flow whose fastest particle has a given speed, before diffusion limits
/// them.
pub struct TimeSteps {
    pub acoustic: f64,
    /// A whole number of acoustic steps.
    pub advection: f64,
    /// The support, and a margin for changes of velocity within the advection step.
    pub list_radius: f64,
    /// That radius, and as much as two particles can close in on each other in the step.
    pub search_radius: f64,
}

impl TimeSteps {
    pub fn new(case: &Case, sound_speed: f64, speed: f64) -> Self {
        let longest = travel_time(case, speed).min(longest_step(case, sound_speed));
        let acoustic = cfl_step(case, sound_speed, speed).min(immiscible_step(case, sound_speed));
        let advection = acoustic * (longest / acoustic + 1e-6).floor().max(1.0);
        Self::lasting(case, sound_speed, speed, acoustic, advection)
    }

    /// The same with another level's advection step, which must be no longer.
    pub fn shortened(&self, case: &Case, sound_speed: f64, speed: f64, advection: f64) -> Self {
        Self::lasting(case, sound_speed, speed, self.acoustic, advection)
    }

    fn lasting(case: &Case, sound_speed: f64, speed: f64, acoustic: f64, advection: f64) -> Self {
        let list_radius = 2.0 * smoothing_length(case) + SPEED_CHANGE * sound_speed * advection;
        Self {
            acoustic,
            advection,
            list_radius,
            search_radius: list_radius + 2.0 * speed * advection,
        }
    }
}

/// The acoustic step that the Courant number allows.
pub fn cfl_step(case: &Case, sound_speed: f64, speed: f64) -> f64 {
    case.solver.courant * smoothing_length(case) / (sound_speed * sound_speed_ratio(case) + speed)
}

/// The advection step that a speed allows.
pub fn travel_time(case: &Case, speed: f64) -> f64 {
    smoothing_length(case) * (PARTICLE_TRAVEL / speed)
}

/// The advection step of fluid at rest.
pub fn longest_step(case: &Case, sound_speed: f64) -> f64 {
    (smoothing_length(case) * (SOUND_TRAVEL / sound_speed)).min(immiscible_step(case, sound_speed))
}
