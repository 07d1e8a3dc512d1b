//! The values that the case prescribes on the boundary links, in lattice units.

use super::Setup;
use crate::base::{InputError, Vector};
use crate::case::walls::face_at;
use crate::case::{Case, Condition, FormulaEvaluator, Imposed, MAX_FLUIDS, Tailwaters};
use crate::device::{Plain, Real, kernel_struct};
use crate::lbm::cells::boundary_links::{HostBoundaryLink, LinkKind};
use crate::lbm::cells::map::Surface;
use crate::lbm::cells::stencil::{as_vector, directions};
use crate::lbm::discretisation::reference_pressure::boundary_pressure;

kernel_struct! {
    struct BoundaryValue<R> {
        /// The velocity along the link, or at a pressure boundary the compression.
        value: R,
        /// The volume fractions of the fluid that enters.
        fractions: [R; MAX_FLUIDS],
    }
}

/// One for each of the setup's boundary links.
pub fn boundary_values<R: Real>(
    case: &Case,
    setup: &Setup,
    time: f64,
    tailwaters: &Tailwaters,
) -> Result<Vec<BoundaryValue<R>>, InputError> {
    let links = setup.boundary_links.iter();
    links
        .map(|link| value_on_link(case, setup, link, time, tailwaters))
        .collect()
}

fn value_on_link<R: Real>(
    case: &Case,
    setup: &Setup,
    link: &HostBoundaryLink,
    time: f64,
    tailwaters: &Tailwaters,
) -> Result<BoundaryValue<R>, InputError> {
    let (units, lattice) = (setup.units(), &setup.lattice);
    let mut prescribed = BoundaryValue::<R>::zeroed();
    let (table, entry) = match link.surface {
        Surface::Solid(entry) => case.solids[entry].key,
        Surface::Boundary(entry) => ("boundary", entry),
        Surface::DefaultWall => return Ok(prescribed),
    };
    let cell = setup.own.cell(link.cell);
    let step = as_vector(directions(lattice.dimensions)[link.direction]);
    let formulas = FormulaEvaluator {
        case,
        table,
        entry,
        point: lattice.centre(cell) - step * units.length / 2.0,
        time,
    };
    let along_link = |velocity: Vector| velocity.dot(&step) / units.speed();

    if let Some(wall) = link.surface.wall(case) {
        if link.kind == LinkKind::MovingWall {
            prescribed.value = R::from_f64(along_link(formulas.velocity(&wall.velocity)?));
        }
    } else if let (Condition::Open { drive, .. }, Some(side)) =
        (&case.boundaries[entry].condition, link.side)
    {
        let at_face = FormulaEvaluator {
            point: face_at(case, lattice, cell, side).0,
            ..formulas
        };
        prescribed.fractions = units
            .in_lattice_order(at_face.exterior_state(true, tailwaters)?.fractions)
            .map(R::from_f64);
        prescribed.value = R::from_f64(match drive {
            Imposed::Velocity(velocity) => along_link(formulas.velocity(velocity)?),
            Imposed::Discharge(discharge) => {
                let speed = formulas.number("discharge", discharge)? / setup.open_areas[entry];
                along_link(speed * side.inward())
            }
            Imposed::Pressure { .. } => {
                let pressure = boundary_pressure(&formulas, tailwaters)?.unwrap_or_default();
                let added = if side.upper {
                    0.0
                } else {
                    setup.inlet_pressure
                };
                setup
                    .reference_pressure
                    .compression(&formulas.point, pressure + added)
            }
        });
    }
    Ok(prescribed)
}
