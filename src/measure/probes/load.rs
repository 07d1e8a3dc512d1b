//! The force of the fluids on a surface, and its moment.

use crate::base::{Result, Vector};
use crate::case::Case;
use crate::measure::Row;
use crate::measure::sampling::walls::{SampleDepth, WallSampler};
use crate::solver::Solver;

pub fn read(
    case: &Case,
    solver: &mut dyn Solver,
    walls: &WallSampler,
    about: &Vector,
) -> Result<Row> {
    let [mut force, mut shear, mut moment] = [Vector::zeros(); 3];
    let (water, mut wetted) = (case.heaviest_fluid(), 0.0);
    walls.read(case, solver, SampleDepth::Stresses, |_, facet, at| {
        let own = facet.area * (at.shear - at.pressure * facet.normal);
        force += own;
        shear += facet.area * at.shear;
        moment += (facet.centre - about).cross(&own);
        wetted += facet.area * at.nearest.fraction(water);
    })?;
    let (mut row, dimensions) = (Row::default(), case.domain.dimensions);
    row.push_vector("force_", &force, dimensions);
    row.push_vector("shear_", &shear, dimensions);
    match dimensions {
        2 => row.push("moment_z", moment.z),
        _ => row.push_vector("moment_", &moment, dimensions),
    }
    row.push("wetted_area", wetted);
    Ok(row)
}
