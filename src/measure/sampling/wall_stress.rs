//! The pressure and shear stress on a facet, from the samples in front of it.

use crate::base::Vector;
use crate::case::walls::{Facet, WallOwner};
use crate::case::{Case, Condition, Wall};
use crate::solver::Sample;

/// The von Kármán constant.
const KAPPA: f64 = 0.41;
/// The y+ at which the viscous sublayer meets the log law.
const SUBLAYER_EDGE: f64 = 11.06;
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
            _ => slip_velocity
                .try_normalize(0.0)
                .map_or(slip_velocity, |direction| {
                    let roughness = wall.map_or(0.0, |wall| wall.roughness);
                    let friction =
                        friction_velocity(slip_velocity.norm(), y, viscosity / density, roughness);
                    density * friction * friction * direction
                }),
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

/// The wall law of `kernels/sph/walls/wall_law.cuh`. A test checks that the two agree.
fn friction_velocity(speed: f64, distance: f64, nu: f64, roughness: f64) -> f64 {
    let laminar = (nu * speed / distance).sqrt();
    if distance.max(roughness) * laminar <= SUBLAYER_EDGE * nu {
        return laminar;
    }
    let improved = |friction: f64, _| {
        let origin = 0.1186 * nu / friction + 0.03065 * roughness;
        KAPPA * speed / (distance / origin).ln().max(1.0)
    };
    (0..3)
        .fold(laminar.max(speed / 20.0), improved)
        .max(laminar)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::device::{Program, Ptr, kernel_files, kernel_struct, testing};

    kernel_struct! {
        /// The fields that the wall law reads, and a table of its arguments.
        struct Sph {
            spacing: f64,
            rows: Ptr<[f64; 4]>,
            frictions: Ptr<f64>,
        }
    }

    const TABULATE: &str = "inline void tabulate(const Sph& sph, int i) {
        const auto at = [&](int column) { return splat(sph.rows[i][column]); };
        sph.frictions[i] = lane_of(friction_velocity(at(0), at(1), at(2), at(3)), 0);
    }\n";

    #[test]
    fn the_wall_law_is_that_of_the_kernels() {
        let mut rows = Vec::new();
        for speed in (-40..20).map(|power| 1.2_f64.powi(power)) {
            for roughness in [0.0, 1e-5, 2e-3, 0.05] {
                rows.extend([1e-6, 1e-4].map(|nu| [speed, 0.01, nu, roughness]));
            }
        }
        let (device, mut program) = (testing::cpu(), Program::<f64>::new(2));
        program.include(&kernel_files!["sph/walls/wall_law.cuh"]);
        program.define(TABULATE);
        let (kernel, count) = (program.kernel("tabulate"), rows.len());
        let (table, frictions) = (device.upload(&rows).unwrap(), device.zeroed(count).unwrap());
        let arguments = Sph {
            spacing: 0.01,
            rows: table.ptr(),
            frictions: frictions.ptr(),
        };
        let module = device.load(&program).unwrap();
        module.launch(kernel, count, &arguments).unwrap();
        for (row, theirs) in rows.iter().zip(frictions.read(0, count).unwrap()) {
            let ours = friction_velocity(row[0], row[1], row[2], row[3]);
            assert!(
                (ours / theirs - 1.0).abs() < 1e-9,
                "{row:?}: {ours} and {theirs}"
            );
        }
    }

    #[test]
    fn the_wall_law_gives_back_the_friction_of_its_three_profiles() {
        let (friction, y): (f64, f64) = (0.2, 0.01);
        for (nu, roughness, profile) in [
            (1e-3, 0.0, y * friction / 1e-3),
            (1e-6, 0.0, (y * friction / 1e-6).ln() / KAPPA + 5.2),
            (1e-8, 2e-3, (y / 2e-3).ln() / KAPPA + 8.5),
        ] {
            let found = friction_velocity(friction * profile, y, nu, roughness);
            assert!((found / friction - 1.0).abs() < 2e-3, "{found}");
        }
    }
}
