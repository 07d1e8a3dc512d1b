//! The fastest flow that a case is likely to reach, from which its sound speed follows.

use super::Setup;
use crate::base::{InputError, Vector, rounded};
use crate::case::{Case, Slip, Tailwaters};
use crate::solver::scales::{
    Interval, bernoulli_speed, channel_width, driving_gravity, greatest_tension, poiseuille_speed,
    sample_times,
};
use crate::sph::model::composition::density;
use crate::sph::model::fluids::{heaviest, lightest};
use crate::sph::model::smoothing::smoothing_length;
use crate::sph::model::time_step::{HIGH_MACH, MACH};

/// The top speed of a turbulent channel flow over its friction velocity.
const TURBULENT_SPEED: f64 = 25.0;

/// The reference speed is an upper bound, but no flow stays this far below it.
const HOPELESS_MACH: f64 = 100.0;

/// The speeds and pressures that fills and boundaries prescribe.
pub struct Prescribed {
    speed: f64,
    pub pressures: Interval,
    gravity: Vector,
    /// Gravity dotted with the domain's lowest point.
    bottom: f64,
    free_surface: bool,
}

impl Prescribed {
    pub fn new(case: &Case, free_surface: bool) -> Self {
        let (domain, gravity) = (&case.domain, case.domain.balanced_gravity());
        let [low, high] = [domain.min, domain.max].map(|corner| gravity.component_mul(&corner));
        Self {
            speed: 0.0,
            pressures: match free_surface {
                true => Interval(0.0, 0.0),
                false => Interval::EMPTY,
            },
            gravity,
            bottom: low.sup(&high).sum(),
            free_surface,
        }
    }

    /// Fluid that is heavier than its surroundings may also fall to the bottom.
    pub fn add_fluid(&mut self, case: &Case, point: &Vector, velocity: &Vector, composition: f64) {
        let is_heavy = density(case, composition) > 1.001 * lightest(case).density;
        let fall = match self.free_surface || is_heavy {
            true => 2.0 * (self.bottom - self.gravity.dot(point)).max(0.0),
            false => 0.0,
        };
        self.speed = self.speed.max((fall + velocity.norm_squared()).sqrt());
    }

    /// A formula that fails at a time which the run may never reach is no error yet.
    fn add_boundaries(&mut self, case: &Case, setup: &Setup, time: f64) {
        let values = setup
            .open_boundaries
            .values(case, time, &Tailwaters::highest(case))
            .unwrap_or_default();
        for (face, values) in setup.open_boundaries.faces.iter().zip(values) {
            match face.imposes_pressure(case) {
                true => self.pressures.add(values.pressure),
                false => self.add_fluid(case, &face.position, &values.velocity, values.composition),
            }
        }
        let walls = setup.elements.iter();
        for wall in walls.filter(|wall| time == 0.0 || wall.is_unsteady(case)) {
            let velocity = wall.velocity(case, time).unwrap_or_default();
            self.speed = self.speed.max(velocity.norm());
        }
    }
}

/// `given` has the fills already.
pub fn estimate(case: &Case, setup: &Setup, mut given: Prescribed) -> f64 {
    let (domain, heavy) = (&case.domain, heaviest(case));
    for time in sample_times(case, 10.0, 0.8, 32) {
        given.add_boundaries(case, setup, time);
    }
    let mut speed = bernoulli_speed(given.pressures.width(), heavy.density).max(given.speed);
    if let Some(Slip::Constant(slip)) = case.mixture.as_ref().map(|mixture| &mixture.slip) {
        speed = speed.max(slip.norm());
    }

    // Gravity along a periodic axis drives a channel flow, laminar or turbulent, whichever is
    // slower.
    let (gravity, length) = (driving_gravity(domain), (domain.max - domain.min).max());
    let width = channel_width(domain).unwrap_or(length);
    let depth = match setup.options.free_surface {
        true => width,
        false => width / 2.0,
    };
    let laminar = poiseuille_speed(gravity * heavy.density, 1.0, 2.0 * depth, heavy.viscosity);
    speed = speed.max(laminar.min(TURBULENT_SPEED * (gravity * depth).sqrt()));

    // Viscous flow through open ends loses pressure, which compresses the fluid as a speed would.
    if setup.options.open_boundaries {
        let drop = speed / poiseuille_speed(1.0, length, width, heavy.viscosity);
        speed = speed.max(bernoulli_speed(drop, heavy.density));
    }

    // Half of Laplace's pressure in a drop whose radius is the support.
    let curvature = (domain.dimensions - 1) as f64 / (2.0 * smoothing_length(case));
    let capillary = greatest_tension(case) * curvature / 2.0;
    speed.max(bernoulli_speed(capillary, heavy.density))
}

/// Refuses a given sound speed that the flow would pass at once, and warns of one that it may near.
pub fn check_mach(case: &Case, speed: f64, sound: f64) -> Result<Option<String>, InputError> {
    let problem = format!(
        "the sound speed of {} m/s gives a Mach number of {} at the reference speed of {} m/s",
        rounded(sound, 3),
        rounded(speed / sound, 2),
        rounded(speed, 3)
    );
    let help = format!(
        "raise solver.sound_speed to {} m/s, or leave it out",
        rounded(speed / MACH, 2)
    );
    // An estimate assumes a free fall, which a sound speed is given to overrule.
    let allowed = if case.solver.reference_speed.is_some() {
        HIGH_MACH
    } else {
        1.0
    };
    match speed / sound {
        mach if mach <= allowed => Ok(None),
        ..=HOPELESS_MACH => Ok(Some(format!(
            "{problem}, where the flow would not be incompressible; {help}"
        ))),
        _ => Err(case.source.error_at("solver.sound_speed", problem, help)),
    }
}
