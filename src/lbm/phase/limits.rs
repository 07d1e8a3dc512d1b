//! The time step and the mobility, and what a phase field cannot resolve.

use std::f64::consts::PI;

use crate::base::readable;
use crate::case::{Case, PhaseField};
use crate::geometry::Shape;
use crate::lbm::outline::Discretisation;
use crate::lbm::units::Units;

/// The cells that the reference speed may cross in a step.
const COURANT: f64 = 0.1;
/// Lattice values that keep the explicit terms stable, with a margin. A linear viscosity also pulls
/// on the light cell of a link with half of the heavy one's.
const VISCOSITY: f64 = 0.12;
const LINEAR_VISCOSITY: f64 = 0.07;
const TENSION_PER_DENSITY: f64 = 0.05;
const GRAVITY: f64 = 0.01;
const MAX_MOBILITY: f64 = 0.06;

/// Of the logarithm of a fraction's odds, across an interface.
pub fn slope(settings: &PhaseField) -> f64 {
    4.0 / settings.width
}

/// The longest steps that each term allows. All but the first are bounds of stability.
pub fn steps(case: &Case, settings: &PhaseField, speed: f64) -> [(f64, &'static str); 4] {
    // Each lattice value is a power of the step, so its value for a step of one second tells.
    let units = Units::new(case, 1.0, 0.0);
    let viscosities = case
        .fluids
        .iter()
        .map(|fluid| fluid.viscosity / fluid.density);
    let most = if settings.linear_viscosity {
        LINEAR_VISCOSITY
    } else {
        VISCOSITY
    };
    let tension = case
        .interfaces
        .first()
        .map_or(0.0, |pair| units.tension(pair.tension));
    [
        (COURANT * units.speed() / speed, "the reference speed"),
        (
            most / units.viscosity(viscosities.fold(0.0, f64::max)),
            "viscosity",
        ),
        (
            (TENSION_PER_DENSITY * (1.0 + units.density_ratio) / tension).sqrt(),
            "surface tension",
        ),
        (
            (GRAVITY * units.length / case.domain.gravity.norm()).sqrt(),
            "gravity",
        ),
    ]
}

impl Discretisation {
    pub(in crate::lbm) fn mobility(&self, case: &Case, settings: &PhaseField) -> f64 {
        let (slope, speed) = (slope(settings), settings.mobility * self.lattice_speed());
        if !settings.cahn_hilliard {
            return (speed / slope).min(MAX_MOBILITY);
        }
        // How fast the shortest wave decays, for a mobility of one.
        let stiffness = 24.0 * case.domain.dimensions as f64 * (16.0 / 3.0 / slope + slope);
        (speed / 6.0 / slope.powi(2)).min(1.2 / stiffness)
    }
}

/// In cells. Under Cahn and Hilliard's equation, a drop shifts the fraction all around it by its
/// curvature over six times the slope, and the least one cannot pay for that (Yue, Zhou and Feng 2007).
fn least_radius(case: &Case, settings: &PhaseField) -> f64 {
    let (axes, extent) = (
        case.domain.dimensions as f64,
        (case.domain.max - case.domain.min) / case.solver.spacing,
    );
    let cells: f64 = extent.iter().take(case.domain.dimensions).product();
    let ball = if case.domain.dimensions == 2 {
        PI
    } else {
        4.0 * PI / 3.0
    };
    let unstable =
        (cells * (axes - 1.0) / (6.0 * slope(settings) * axes * ball)).powf(1.0 / (axes + 1.0));
    let dissolving = f64::from(settings.cahn_hilliard) * unstable * (axes + 1.0).powf(1.0 / axes);
    dissolving.max(settings.width)
}

pub fn small_drops(case: &Case, settings: &PhaseField) -> Vec<String> {
    let least = least_radius(case, settings);
    let remedy = if settings.cahn_hilliard {
        ", or equation = \"allen-cahn\""
    } else {
        ""
    };
    let warning = |(entry, fill): (usize, &crate::case::Fill)| match fill.shape {
        Shape::Sphere { radius, .. }
            if case.fluids.len() > 1 && radius < least * case.solver.spacing =>
        {
            Some(format!(
                "`fill.{entry}` has a radius of {} m, and a bubble or drop of under {least:.1} cells may \
             dissolve; use a finer spacing{remedy}",
                readable(radius)
            ))
        }
        _ => None,
    };
    case.fills.iter().enumerate().filter_map(warning).collect()
}
