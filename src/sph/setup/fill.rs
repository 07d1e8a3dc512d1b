//! The particles that a case starts with.

use crate::base::{Cell, InputError, Vector};
use crate::case::walls::{CellMap, solid_at};
use crate::case::{Case, FormulaEvaluator, fill_at};
use crate::geometry::Lattice;
use crate::sph::kernels::transported::{self, GivenValues};
use crate::sph::model::composition;

#[derive(Clone, Default)]
pub struct Particle {
    pub position: Vector,
    pub velocity: Vector,
    pub composition: f64,
    pub pressure: f64,
    /// The body of fluid whose weight sets the pressure, unless that is given.
    pub body: Option<usize>,
    pub transported: GivenValues,
    pub distance_to_water: f64,
}

/// The last fill that covers a cell, whose particle would be at `position`. A fill that reaches a
/// coarser level covers that level's cells whole.
pub fn fill_of(case: &Case, lattice: &Lattice, cell: Cell, position: &Vector) -> Option<usize> {
    if case.refinement.level == 0 {
        return fill_at(case, position);
    }
    let covers = |&entry: &usize| {
        let ratio = 1
            << case
                .refinement
                .level
                .saturating_sub(case.level_of_fill(entry));
        let corner = lattice.centre(cell.map(|along| along.div_euclid(ratio) * ratio));
        let centre = corner + lattice.cell_size * f64::from(ratio - 1) / 2.0;
        let shape = &case.fills[entry].shape;
        match [shape.contains(position), shape.contains(&centre)] {
            [own, coarse] if own == coarse || ratio == 1 || solid_at(case, &centre).is_some() => {
                own
            }
            [_, coarse] => coarse,
        }
    };
    let around = lattice.cell_size * f64::from(case.refinement_ratio());
    (case
        .fill_index
        .near(case.fills.len(), &(position - around), &(position + around)))
    .rfind(covers)
}

/// The particle that the case's fills put in a cell, if any.
pub fn particle_in(
    case: &Case,
    cell_map: &CellMap,
    cell: Cell,
) -> Result<Option<Particle>, InputError> {
    let Some(position) = cell_map.particle_position(cell) else {
        return Ok(None);
    };
    let Some(entry) = fill_of(case, &cell_map.lattice, cell, &position) else {
        return Ok(None);
    };
    let fill = &case.fills[entry];
    let formulas = FormulaEvaluator {
        case,
        table: "fill",
        entry,
        point: position,
        time: 0.0,
    };
    let pressure = fill
        .pressure
        .as_ref()
        .map(|formula| formulas.number("pressure", formula));
    Ok(Some(Particle {
        position,
        velocity: formulas.velocity(&fill.velocity)?,
        composition: composition::evaluate(&formulas, &fill.fractions)?,
        pressure: pressure.transpose()?.unwrap_or(0.0),
        body: fill.pressure.is_none().then_some(0),
        transported: transported::given(&formulas, None)?,
        distance_to_water: 0.0,
    }))
}
