//! The particles that a case starts with.

use crate::base::{Cell, InputError, Vector};
use crate::case::walls::CellMap;
use crate::case::{Case, FormulaEvaluator, fill_at};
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
    let Some(entry) = fill_at(case, &position) else {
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
    }))
}
