//! The phase field's time step and mobility, and the smallest drop that it resolves.

use std::f64::consts::PI;

use super::Units;
use crate::base::readable;
use crate::case::{Case, Fluid, PhaseField};
use crate::geometry::Shape;

/// The cells that the reference speed may cross in a step.
const COURANT: f64 = 0.1;
/// Lattice values that keep the explicit terms stable, with a margin. A linear viscosity needs a
/// lower one, as the light cell of a link feels half of the heavy cell's viscosity.
const VISCOSITY: f64 = 0.12;
const LINEAR_VISCOSITY: f64 = 0.07;
const TENSION_PER_DENSITY: f64 = 0.05;
const GRAVITY: f64 = 0.01;
const MAX_MOBILITY: f64 = 0.06;

/// The slope of ln(φ / (1 - φ)) across an interface, per cell.
pub fn slope(settings: &PhaseField) -> f64 {
    4.0 / settings.width
}

/// The longest steps that each term allows. All but the first are bounds of stability.
pub fn step_limits(case: &Case, settings: &PhaseField, speed: f64) -> [(f64, &'static str); 4] {
    // Each lattice value is a power of the step, so it can be scaled from a step of one second.
    let units = Units::new(case, 1.0, 0.0);
    let viscosities = case.fluids.iter().map(Fluid::kinematic_viscosity);
    let max_viscosity = if settings.linear_viscosity {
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
            max_viscosity / units.viscosity(viscosities.fold(0.0, f64::max)),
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

/// The mobility and the reference speed are both in lattice units.
pub fn mobility(case: &Case, settings: &PhaseField, reference_speed: f64) -> f64 {
    let (slope, speed) = (slope(settings), settings.mobility * reference_speed);
    if !settings.cahn_hilliard {
        return (speed / slope).min(MAX_MOBILITY);
    }
    // How fast the shortest wave decays, for a mobility of one.
    let decay_rate = 24.0 * case.domain.dimensions as f64 * (16.0 / 3.0 / slope + slope);
    (speed / 6.0 / slope.powi(2)).min(1.2 / decay_rate)
}

/// The radius in cells below which a drop may dissolve. Under the Cahn-Hilliard equation, a drop
/// shifts φ in the whole domain by its curvature over six times the slope, which uses up a small
/// drop (Yue, Zhou and Feng 2007).
fn min_radius(case: &Case, settings: &PhaseField) -> f64 {
    let (axes, extent) = (
        case.domain.dimensions as f64,
        (case.domain.max - case.domain.min) / case.solver.spacing,
    );
    let cells: f64 = extent.iter().take(case.domain.dimensions).product();
    let unit_ball_volume = if case.domain.dimensions == 2 {
        PI
    } else {
        4.0 * PI / 3.0
    };
    let unstable = (cells * (axes - 1.0) / (6.0 * slope(settings) * axes * unit_ball_volume))
        .powf(1.0 / (axes + 1.0));
    let dissolving = f64::from(settings.cahn_hilliard) * unstable * (axes + 1.0).powf(1.0 / axes);
    dissolving.max(settings.width)
}

pub fn small_drop_warnings(case: &Case, settings: &PhaseField) -> Vec<String> {
    let smallest = min_radius(case, settings);
    let remedy = if settings.cahn_hilliard {
        ", or equation = \"allen-cahn\""
    } else {
        ""
    };
    let warning = |(entry, fill): (usize, &crate::case::Fill)| match fill.shape {
        Shape::Sphere { radius, .. }
            if case.fluids.len() > 1 && radius < smallest * case.solver.spacing =>
        {
            Some(format!(
                "`fill.{entry}` has a radius of {} m, and a bubble or drop of under {smallest:.1} cells may \
             dissolve; use a finer spacing{remedy}",
                readable(radius)
            ))
        }
        _ => None,
    };
    case.fills.iter().enumerate().filter_map(warning).collect()
}
