//! What the case prescribes on the special links, at any time.

use super::arguments::{LinkKind, Setting};
use super::boundaries::SpecialLink;
use super::gauge::boundary_pressure;
use super::layout::Setup;
use super::sites::Surface;
use super::stencil::{as_vector, directions};
use crate::base::{InputError, Vector};
use crate::case::walls::face_at;
use crate::case::{Case, Condition, Drive, Formulas};
use crate::device::{Plain, Real};

/// Whether the link runs straight through the middle of an open face, which each face has one of.
pub fn is_face_link(link: &SpecialLink, dimensions: usize) -> bool {
    link.side.is_some() && link.direction <= 2 * dimensions
}

/// Unless the case says, a pressure boundary absorbs where inlets drive interfaces through it.
pub fn absorbs(case: &Case, entry: usize) -> bool {
    let drive = |entry: usize| match &case.boundaries[entry].condition {
        Condition::Open { drive, .. } => Some(drive),
        Condition::Wall(_) => None,
    };
    let has_inlet = (0..case.boundaries.len())
        .any(|entry| matches!(drive(entry), Some(Drive::Velocity(_) | Drive::Discharge(_))));
    matches!(drive(entry), Some(Drive::Pressure { absorbing, .. })
        if absorbing.unwrap_or(has_inlet && case.fluids.len() > 1))
}

pub fn change_with_time(case: &Case) -> bool {
    let walls = Surface::all(case).filter_map(|surface| surface.wall(case));
    let mut formulas: Vec<_> = walls.flat_map(|wall| &wall.velocity).collect();
    formulas.extend(
        case.boundaries
            .iter()
            .flat_map(|boundary| boundary.condition.formulas()),
    );
    formulas.iter().any(|formula| formula.depends_on_time())
}

pub fn setting<R: Real>(
    case: &Case,
    layout: &Setup,
    link: &SpecialLink,
    time: f64,
) -> Result<Setting<R>, InputError> {
    let (units, lattice) = (&layout.outline.units, &layout.lattice);
    let mut setting = Setting::<R>::zeroed();
    let (table, entry) = match link.surface {
        Surface::Solid(entry) => case.solids[entry].key,
        Surface::Boundary(entry) => ("boundary", entry),
        Surface::PlainSide => return Ok(setting),
    };
    let cell = layout.own.cell(link.cell);
    let step = as_vector(directions(lattice.dimensions)[link.direction]);
    let formulas = Formulas {
        case,
        table,
        entry,
        point: lattice.centre(cell) - step * units.length / 2.0,
        time,
    };
    let along_link = |velocity: Vector| velocity.dot(&step) / units.speed();

    if let Some(wall) = link.surface.wall(case) {
        if link.kind == LinkKind::Moving {
            setting.value = R::from_f64(along_link(formulas.velocity(&wall.velocity)?));
        }
    } else if let (Condition::Open { drive, .. }, Some(side)) =
        (&case.boundaries[entry].condition, link.side)
    {
        let at_face = Formulas {
            point: face_at(case, lattice, cell, side).0,
            ..formulas
        };
        setting.fractions = units
            .sorted(at_face.outside(true)?.fractions)
            .map(R::from_f64);
        setting.value = R::from_f64(match drive {
            Drive::Velocity(velocity) => along_link(formulas.velocity(velocity)?),
            Drive::Discharge(discharge) => {
                let speed = formulas.number("discharge", discharge)? / layout.open_areas[entry];
                along_link(speed * side.inward())
            }
            Drive::Pressure { .. } => {
                let pressure = boundary_pressure(&formulas)?.unwrap_or_default();
                let added = if side.upper {
                    0.0
                } else {
                    layout.inlet_pressure
                };
                layout.gauge.compression(&formulas.point, pressure + added)
            }
        });
    }
    Ok(setting)
}
