//! What `sph-immiscible` adds on the host: tensions, and the rates that limit its steps.

use super::smoothing::smoothing_length;
use crate::case::{Case, Interface, MAX_FLUIDS, Method};
use crate::device::{Plain, Real, kernel_struct};

kernel_struct! {
    /// Indexed by the other fluid, and then by a particle's own.
    struct Interfaces<R> {
        tension: [[R; MAX_FLUIDS]; MAX_FLUIDS],
        /// Positive if contact angles are measured through the particle's fluid.
        signed_tension: [[R; MAX_FLUIDS]; MAX_FLUIDS],
        /// That times the cosine of the interface's contact angle.
        wetting: [[R; MAX_FLUIDS]; MAX_FLUIDS],
    }
}

/// The rate at which the pressure is drawn to that of the summed density, in units of c / h. At a
/// higher rate, the particles' disorder would show in the pressure.
const REINITIALISATION_RATE: f64 = 0.1;
/// How far sound may travel between two summations of the density, in h. At 6 the shortest sound
/// waves have just that period, and grow wherever the particles still form a lattice.
const REINITIALISATION_TRAVEL: f64 = 3.5;

pub fn constants<R: Real>(case: &Case) -> Interfaces<R> {
    let mut tables = Interfaces::zeroed();
    for interface in &case.interfaces {
        let [first, second] = interface.between;
        let cosine = interface.contact_angle.to_radians().cos();
        for (own, other, sign) in [(first, second, 1.0), (second, first, -1.0)] {
            tables.tension[other][own] = R::from_f64(interface.tension);
            tables.signed_tension[other][own] = R::from_f64(sign * interface.tension);
            tables.wetting[other][own] = R::from_f64(sign * interface.tension * cosine);
        }
    }
    tables
}

/// The longest advection step that resolves the shortest capillary wave, and sums the density often
/// enough.
pub fn immiscible_step(case: &Case, sound_speed: f64) -> f64 {
    if case.solver.method != Method::SphImmiscible {
        return f64::INFINITY;
    }
    let step = |interface: &Interface| {
        let [one, other] = interface.between.map(|fluid| case.fluids[fluid].density);
        0.5 * ((one + other) / 2.0 * smoothing_length(case).powi(3) / interface.tension).sqrt()
    };
    let steps = case.interfaces.iter().map(step);
    steps.fold(
        REINITIALISATION_TRAVEL * smoothing_length(case) / sound_speed,
        f64::min,
    )
}

/// The density summed over the starting lattice knows nothing of the starting pressure. So the rate
/// is ramped up while sound crosses the domain a few times, and the fluid settles without ringing.
pub fn reinitialisation_rate(case: &Case, sound_speed: f64, time: f64) -> f64 {
    if case.solver.method != Method::SphImmiscible {
        return 0.0;
    }
    let round_trip = 2.0 * (case.domain.max - case.domain.min).max() / sound_speed;
    let ramp = (time / round_trip).exp_m1() / round_trip;
    ramp.min(REINITIALISATION_RATE * sound_speed / smoothing_length(case))
}
