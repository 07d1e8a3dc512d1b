//! Integrals and means over a section or a region.

use crate::base::Vector;
use crate::case::{Case, IntegrationRegion};
use crate::measure::Row;
use crate::solver::Sample;

pub const ENERGY_FLUX: &str = "energy_flux";

pub fn row(
    case: &Case,
    extent: IntegrationRegion,
    gravity: &Vector,
    points: &[Vector],
    samples: &[Sample],
    scalars: &[String],
) -> Row {
    let mut row = Row::default();
    // Empty space has no pressure, and does not count.
    let fluid_fraction = |sample: &Sample| sample.fractions.iter().sum::<f64>();
    let pressures = samples
        .iter()
        .map(|sample| fluid_fraction(sample) * sample.pressure);
    let fluid_points: f64 = samples.iter().map(fluid_fraction).sum();
    row.push("pressure", pressures.sum::<f64>() / fluid_points);

    for (index, fluid) in case.fluids.iter().enumerate() {
        let name = &fluid.name;
        let points: f64 = samples.iter().map(|sample| sample.fraction(index)).sum();
        let fluxes = samples.iter().map(|at| at.fraction(index) * at.velocity);
        let flux: Vector = fluxes.sum();
        row.push(format!("holdup_{name}"), points / samples.len() as f64);
        match extent.normal {
            Some(normal) => row.push(format!("flow_{name}"), flux.dot(&normal) * extent.weight),
            None => row.push_vector(
                &format!("velocity_{name}_"),
                &(flux / points),
                case.domain.dimensions,
            ),
        }
    }
    if let Some(normal) = extent.normal.filter(|_| extent.with_energy) {
        let flux = energy_flux(case, gravity, &normal, points, samples);
        row.push(ENERGY_FLUX, flux * extent.weight);
    }
    let carrier = |at: &Sample| at.fraction(case.carrier());
    for (index, name) in scalars.iter().enumerate() {
        let amount = |at: &Sample| carrier(at) * at.scalar(index);
        let total: f64 = samples.iter().map(amount).sum();
        row.push(name, total / samples.iter().map(carrier).sum::<f64>());
        if let Some(normal) = extent.normal {
            let flux: Vector = samples.iter().map(|at| amount(at) * at.velocity).sum();
            row.push(format!("flux_{name}"), flux.dot(&normal) * extent.weight);
        }
    }
    row
}

/// The energy flux summed over the points, with a unit area for each. Heights count from the
/// origin.
fn energy_flux(
    case: &Case,
    gravity: &Vector,
    normal: &Vector,
    points: &[Vector],
    samples: &[Sample],
) -> f64 {
    let water = case.heaviest_fluid();
    let density = case.fluids[water].density;
    let carried = |(point, at): (&Vector, &Sample)| {
        let per_mass = at.velocity.norm_squared() / 2.0 - gravity.dot(point);
        at.fraction(water) * at.velocity.dot(normal) * (at.pressure + density * per_mass)
    };
    points.iter().zip(samples).map(carried).sum()
}
