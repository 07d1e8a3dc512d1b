//! The pressure and shear stress on a facet, from the samples in front of it.

use crate::base::{Result, Vector};
use crate::case::walls::{Facet, WallOwner};
use crate::case::{Case, Condition, Wall};
use crate::solver::{Sample, Solver, WallFlow};

/// Samples whose fractions differ by more than this have an interface between them, where the
/// pressure has a kink or a jump.
const SAME_FLUID: f64 = 0.01;

static DRY: Sample = Sample {
    pressure: 0.0,
    velocity: Vector::new(0.0, 0.0, 0.0),
    fractions: Vec::new(),
    turbulent_energy: 0.0,
    dissipation: 0.0,
    scalars: Vec::new(),
};

/// A facet at one time, with its velocity and the distance of its first sample.
pub struct WallPoint {
    pub facet: Facet,
    /// The velocity due to its solid's motion.
    pub velocity: Vector,
    /// The distance from the facet to the first sample.
    pub distance: f64,
}

/// The flow at a facet. All values are zero on a dry facet.
pub struct WallValues<'a> {
    pub pressure: f64,
    /// The shear stress that the fluid exerts on the wall.
    pub shear: Vector,
    pub nearest: &'a Sample,
    /// The greatest speed relative to the wall in the water that covers it, if any does.
    pub water_speed: Option<f64>,
    /// The number of samples taken.
    pub samples: usize,
    /// Until `apply_wall_law`, the shear of a facet that has this is the density times the flow's
    /// direction.
    wall_flow: Option<WallFlow>,
}

/// Completes the shear of the facets whose boundary layer the samples do not resolve.
pub fn apply_wall_law(solver: &mut dyn Solver, walls: &mut [WallValues]) -> Result<()> {
    let flows = Vec::from_iter(walls.iter().filter_map(|wall| wall.wall_flow));
    let unresolved = walls.iter_mut().filter(|wall| wall.wall_flow.is_some());
    for (wall, friction) in unresolved.zip(solver.friction_velocities(&flows)?) {
        wall.shear *= friction * friction;
    }
    Ok(())
}

impl WallPoint {
    /// The samples must be in order of their distance from the wall.
    pub fn values<'a>(
        &self,
        case: &Case,
        time: f64,
        gravity: &Vector,
        samples: &'a [Sample],
    ) -> WallValues<'a> {
        let wet = &samples[..samples.iter().take_while(|at| at.holds_fluid()).count()];
        let Some(nearest) = wet.first() else {
            return WallValues {
                pressure: 0.0,
                shear: Vector::zeros(),
                nearest: &DRY,
                water_speed: None,
                samples: samples.len(),
                wall_flow: None,
            };
        };
        let Facet {
            centre,
            normal,
            owner,
            ..
        } = self.facet;
        let wall = wall_of(case, owner);
        let prescribed = wall.map(|wall| wall.velocity.each_ref().map(|v| v.eval(&centre, time)));
        let wall_velocity = self.velocity + prescribed.map_or(Vector::zeros(), Vector::from);
        let tangential = |at: &Sample| {
            let relative = at.velocity - wall_velocity;
            relative - relative.dot(&normal) * normal
        };
        let density = nearest.weighted_property(case, |fluid| fluid.density);
        let viscosity = nearest.weighted_property(case, |fluid| fluid.viscosity);
        let (y, slip_velocity) = (self.distance, tangential(nearest));
        let mut wall_flow = None;
        let shear = match wet {
            _ if wall.is_some_and(|wall| wall.slip) => Vector::zeros(),
            // The slope of a parabola through three layers does not depend on exactly where the
            // wall is.
            [_, second, third] => {
                let slope =
                    5.0 * tangential(second) - 3.0 * slip_velocity - 2.0 * tangential(third);
                viscosity / case.solver.spacing * slope
            }
            _ if case.solver.method.is_lattice() => viscosity / y * slip_velocity,
            _ => {
                wall_flow = Some(WallFlow {
                    speed: slip_velocity.norm(),
                    distance: y,
                    kinematic_viscosity: viscosity / density,
                    roughness: wall.map_or(0.0, |wall| wall.roughness),
                });
                density * slip_velocity.try_normalize(0.0).unwrap_or_default()
            }
        };
        let has_same_fluids = |at: &Sample| {
            let mut pairs = at.fractions.iter().zip(&nearest.fractions);
            pairs.all(|(a, b)| (a - b).abs() < SAME_FLUID)
        };
        let pressure = match wet {
            [_, second, third] if has_same_fluids(second) && has_same_fluids(third) => {
                4.375 * nearest.pressure - 5.25 * second.pressure + 1.875 * third.pressure
            }
            _ => nearest.pressure - density * y * gravity.dot(&normal),
        };
        // Extrapolation to the wall must not take the pressure below the vapour pressure.
        let pressure = match case.solver.method.is_lattice() {
            true => pressure,
            false => pressure.max(nearest.pressure.min(-case.pressure_margin())),
        };
        let water = wet
            .iter()
            .take_while(|at| at.fraction(case.heaviest_fluid()) >= 0.5);
        let speeds = water.map(|at| (at.velocity - wall_velocity).norm());
        WallValues {
            pressure,
            shear,
            nearest,
            water_speed: speeds.reduce(f64::max),
            wall_flow,
            samples: samples.len(),
        }
    }
}

/// Returns `None` for the default wall, which is fixed, smooth and no-slip.
fn wall_of(case: &Case, owner: WallOwner) -> Option<&Wall> {
    match owner {
        WallOwner::Solid(entry) => Some(&case.solids[entry].wall),
        WallOwner::Boundary(entry) => match &case.boundaries[entry].condition {
            Condition::Wall(wall) => Some(wall),
            Condition::Open { .. } => None,
        },
        WallOwner::PlainSide => None,
    }
}
