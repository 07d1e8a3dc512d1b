//! Watches the flow's speed, and explains a divergence by what went wrong first.
//!
//! By the time that a run fails, the trouble has often spread far from where it began.

use crate::base::{Error, Vector, readable};
use crate::case::Case;
use crate::device::Real;
use crate::solver::{Progress, Snapshot};
use crate::sph::model::composition::{density, from_fractions};
use crate::sph::model::fluids::is_gas;
use crate::sph::model::smoothing::smoothing_length;
use crate::sph::model::time_step::HIGH_MACH;
use crate::sph::particles::{Context, Particles, readout};

/// The Mach number at which trouble is taken to have passed.
const CALM_MACH: f64 = 0.2;
/// A search for the fastest particle brings all of them to the host, so it is not done more often.
const STEPS_BETWEEN_SEARCHES: u64 = 200;
/// Air is briefly fast wherever water closes on it. It is warned of after this share of the run.
const GAS_WARNING_SHARE: f64 = 0.02;
/// Trouble within so many steps of the start comes from the starting state.
const EARLY_STEPS: u64 = 60;
/// Beyond this Courant number, violent flow may be unstable.
const USUAL_COURANT: f64 = 0.6;

/// The particle with the greatest value of some measure, such as the speed.
#[derive(Clone, Copy)]
struct Outlier {
    time: f64,
    steps: u64,
    place: Vector,
    speed: f64,
    /// The index of the fluid that it holds most of.
    fluid: usize,
    is_gas: bool,
}

#[derive(Default)]
pub struct SpeedMonitor {
    /// The fastest particle at the start of the present spell of high speed, or of the last one.
    first: Option<Outlier>,
    is_fast: bool,
    fast_seconds: f64,
}

/// All ranks call this together.
fn find_outlier<R: Real>(
    levels: &[Particles<R>],
    progress: &Progress,
    measure: impl Fn(&Snapshot, usize) -> f64,
) -> Option<Outlier> {
    let Context { case, comm, .. } = &*levels[0].context;
    let flow = readout::snapshot(levels).unwrap_or_default();
    let with_value = |a: usize| (measure(&flow, a).abs(), a);
    let own = (0..flow.positions.len())
        .map(with_value)
        .max_by(|a, b| a.0.total_cmp(&b.0));
    let numbers = own.map_or([-1.0; 7], |(value, a)| {
        let fractions = Vec::from_iter(flow.fractions.iter().map(|list| list[a]));
        let fluids = 0..fractions.len();
        let fluid = fluids.max_by(|&i, &j| fractions[i].total_cmp(&fractions[j]));
        let ([x, y, z], speed) = (flow.positions[a].into(), flow.velocities[a].norm());
        let density = density(case, from_fractions(case, &fractions));
        [value, x, y, z, speed, fluid.unwrap_or(0) as f64, density]
    });
    let worst = comm
        .all_gather(numbers)
        .into_iter()
        .max_by(|a, b| a[0].total_cmp(&b[0]));
    let [_, x, y, z, speed, fluid, density] = worst.filter(|worst| worst[0] != -1.0)?;
    Some(Outlier {
        time: progress.time,
        steps: progress.steps,
        place: Vector::new(x, y, z),
        speed,
        fluid: fluid as usize,
        is_gas: is_gas(case, density),
    })
}

fn fastest<R: Real>(levels: &[Particles<R>], progress: &Progress) -> Option<Outlier> {
    find_outlier(levels, progress, |flow, a| flow.velocities[a].norm())
}

/// The setting that allows flow of this speed.
fn sound_speed_advice(case: &Case, speed: f64) -> String {
    let round = |speed: f64| {
        let unit = 10_f64.powf(speed.log10().floor() - 1.0);
        readable((speed / unit).ceil() * unit)
    };
    match case.solver.sound_speed {
        Some(_) => format!(
            "set solver.sound_speed to {} m/s or more",
            round(10.0 * speed)
        ),
        None => format!("set solver.reference_speed to {} m/s or more", round(speed)),
    }
}

impl SpeedMonitor {
    /// Call this after each step. It is true once the flow has been too fast to count as
    /// incompressible.
    pub fn observe<R: Real>(
        &mut self,
        levels: &[Particles<R>],
        progress: &Progress,
        liquid_speed: f64,
        duration: f64,
    ) -> bool {
        let Context { case, setup, .. } = &*levels[0].context;
        let mach = progress.max_speed / setup.sound_speed;
        if mach > HIGH_MACH {
            let is_old = |first: Outlier| progress.steps > first.steps + STEPS_BETWEEN_SEARCHES;
            if !self.is_fast && self.first.is_none_or(is_old) {
                self.first = fastest(levels, progress);
            }
            self.fast_seconds += duration;
        }
        self.is_fast = mach > if self.is_fast { CALM_MACH } else { HIGH_MACH };
        liquid_speed > HIGH_MACH * setup.sound_speed
            || (mach > HIGH_MACH && self.fast_seconds > GAS_WARNING_SHARE * case.end_time)
    }

    /// The first fast particle, if a failure now is likely to go back to it.
    fn origin(&self, progress: &Progress) -> Option<Outlier> {
        (self.first)
            .filter(|first| self.is_fast || progress.steps <= first.steps + STEPS_BETWEEN_SEARCHES)
    }

    /// The error for a particle that has passed the sound speed, or whose speed is not a number.
    pub fn too_fast<R: Real>(&self, levels: &[Particles<R>], progress: &Progress) -> Error {
        let (context, last) = (&*levels[0].context, fastest(levels, progress));
        let (case, sound) = (context.case, context.setup.sound_speed);
        let mut cause = match progress.max_speed {
            speed if speed.is_finite() => format!(
                "the flow reached {speed:.3e} m/s, beyond the sound speed of {sound:.3e} m/s."
            ),
            _ => "the velocity is no longer a number.".into(),
        };
        if let Some(first) = self.origin(progress) {
            cause += &format!(
                " It began at t = {:.6} s near {}, where {} reached {:.3e} m/s.",
                first.time,
                case.domain.describe(&first.place),
                case.fluids[first.fluid].name,
                first.speed
            );
        }
        if let Some(first) = self.origin(progress).or(last) {
            cause += &format!(" {}", advice(context, &first));
        }
        diverged(case, progress.time, last, &cause)
    }

    /// The error for diffusion that allows next to no time step.
    pub fn stalled<R: Real>(&self, levels: &[Particles<R>], progress: &Progress) -> Error {
        let context = &*levels[0].context;
        let case = context.case;
        let eddy_viscosity = |flow: &Snapshot, a: usize| match &flow.scalars[..] {
            [(_, tke), (_, dissipation), ..] if context.setup.options.turbulent => {
                tke[a].powi(2) / dissipation[a]
            }
            _ => flow.velocities[a].norm(),
        };
        let last = find_outlier(levels, progress, eddy_viscosity);
        let cause = if progress.steps == 0 || !context.setup.options.turbulent {
            let most_viscous = case
                .fluids
                .iter()
                .max_by(|a, b| a.kinematic_viscosity().total_cmp(&b.kinematic_viscosity()));
            let named = most_viscous.map(|fluid| {
                format!(
                    "that of {} is {} Pa s",
                    fluid.name,
                    readable(fluid.viscosity)
                )
            });
            format!(
                "viscosity has brought the time step to a standstill: {}. Check its unit, and \
                 that of any diffusivity or of mixture.slip",
                named.unwrap_or_default()
            )
        } else {
            let remedy = match self.origin(progress) {
                Some(first) => format!(
                    "The flow had been too fast since t = {:.6} s, near {}. {}",
                    first.time,
                    case.domain.describe(&first.place),
                    advice(context, &first)
                ),
                None => {
                    "Bound the eddies with turbulence.yap_length, such as the flow's depth".into()
                }
            };
            format!(
                "the eddy viscosity has grown without bound, and brought the time step to a standstill. {remedy}"
            )
        };
        diverged(case, progress.time, last, &cause)
    }
}

/// The error for a boundary or a solid that is set to move faster than sound.
pub fn driven_too_fast(case: &Case, time: f64, what: &str, speed: f64, sound: f64) -> Error {
    Error::Diverged(format!(
        "the run diverged at t = {time:.6} s: {what} is set to {speed:.3e} m/s, beyond the sound \
         speed of {sound:.3e} m/s. If that is meant, {}",
        sound_speed_advice(case, speed)
    ))
}

fn diverged(case: &Case, time: f64, at: Option<Outlier>, cause: &str) -> Error {
    let place = at.map(|at| format!(" near {}", case.domain.describe(&at.place)));
    let place = place.unwrap_or_default();
    Error::Diverged(format!(
        "the run diverged at t = {time:.6} s{place}: {cause}"
    ))
}

fn advice<R: Real>(context: &Context<R>, first: &Outlier) -> String {
    let (case, setup) = (context.case, &context.setup);
    let is_near = |point: &Vector| (point - first.place).norm() < 4.0 * smoothing_length(case);
    let mut faces = setup.open_boundaries.faces.iter();
    let face = faces.find(|face| is_near(&face.position));
    let moving_solid = setup.elements.iter().find(|element| {
        let pose = element.motion(case).map(|motion| motion.pose(first.time));
        pose.is_some_and(|pose| is_near(&pose.transform_point(&element.position.into()).coords))
    });
    let speed = Some(first.speed).filter(|speed| speed.is_finite());
    let remedy = sound_speed_advice(
        case,
        (speed.unwrap_or(0.0).max(setup.reference_speed)).max(HIGH_MACH * setup.sound_speed),
    );
    let too_slow = format!("The likely cause is a sound speed too low for this flow: {remedy}");
    let is_early = first.steps <= EARLY_STEPS;
    let mut velocities = case.fills.iter().flat_map(|fill| &fill.velocity);
    let cause = if setup.reference_speed > HIGH_MACH * setup.sound_speed {
        return too_slow;
    } else if case.solver.courant > USUAL_COURANT {
        format!("a solver.courant above {USUAL_COURANT}, which violent flow may not bear: lower it")
    } else if moving_solid.is_some() {
        "the moving solid there: leave a way out, a few spacings wide, for what it displaces".into()
    } else if let Some(face) = face {
        let name = &case.boundaries[face.entry].name;
        match face.imposes_pressure(case) && first.is_gas {
            true => format!(
                "the boundary `{name}`, as a small difference of pressure drives a gas fast: check \
                 its pressure against the fills' and the other boundaries'"
            ),
            false => format!(
                "the boundary `{name}`: check its values, and start it gently, as in \
                 \"2*min(t, 1)\""
            ),
        }
    } else if is_early && case.fills.iter().any(|fill| fill.pressure.is_some()) {
        "the start: check the `pressure` of the fills there, or leave it out for the hydrostatic one"
            .into()
    } else if is_early && velocities.any(|v| v.as_constant() != Some(0.0)) {
        "the start: check that no fill's `velocity` runs into a wall or another fill".into()
    } else {
        return too_slow;
    };
    format!("The likely cause is {cause}. If the flow is meant to be so fast, {remedy}")
}
