//! Finds the closed links that do more than bounce back.

use rayon::prelude::*;

use super::arguments::LinkKind;
use super::numbering::OwnCells;
use super::sites::{CellMap, Surface, wrapped};
use super::stencil::{as_vector, directions, minus, opposite, plus};
use crate::base::{Cell, Vector};
use crate::case::walls::{face_at, sides_crossed};
use crate::case::{Case, Condition, Drive};
use crate::geometry::Side;

#[derive(Debug, Clone)]
pub struct SpecialLink {
    /// Its index among the own cells.
    pub cell: usize,
    /// Of the arrival.
    pub direction: usize,
    pub kind: LinkKind,
    pub surface: Surface,
    /// Of an open link.
    pub side: Option<Side>,
    /// Of a mirror: who sends the population, and which way.
    pub sender: Option<(Cell, usize)>,
    /// Of a sliding link: the direction's part along the wall.
    pub tangent: Vector,
}

/// Where surfaces meet, a link obeys the last of these, so that an inlet gives its whole flux and an
/// outlet does not leak along a wall.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rule {
    Slip,
    Pressure,
    MovingWall,
    StillWall,
    Velocity,
}

fn rule(case: &Case, surface: Surface) -> Rule {
    if let Surface::Boundary(entry) = surface
        && let Condition::Open { drive, .. } = &case.boundaries[entry].condition
    {
        return match drive {
            Drive::Pressure { .. } => Rule::Pressure,
            Drive::Velocity(_) | Drive::Discharge(_) => Rule::Velocity,
        };
    }
    match surface.wall(case) {
        Some(wall) if wall.slip => Rule::Slip,
        Some(wall) if wall.velocity.iter().any(|u| u.as_constant() != Some(0.0)) => {
            Rule::MovingWall
        }
        _ => Rule::StillWall,
    }
}

/// What a cell's link meets, if not fluid. Through a side, it is what covers the cell's own face.
fn meets(sites: &CellMap, cell: Cell, step: Cell) -> Option<(Rule, Surface, Option<Side>)> {
    let (case, lattice) = (sites.case, &sites.lattice);
    let behind = sites.surface(minus(cell, step))?;
    let solid = matches!(behind, Surface::Solid(_)).then_some((behind, None));
    let cell = wrapped(lattice, cell);
    let faces = sides_crossed(lattice, wrapped(lattice, minus(cell, step))).map(|side| {
        let (_, entry) = face_at(case, lattice, cell, side);
        (
            entry.map_or(Surface::PlainSide, Surface::Boundary),
            Some(side),
        )
    });
    let ruled = |(surface, side)| (rule(case, surface), surface, side);
    faces.chain(solid).map(ruled).max_by_key(|met| met.0)
}

/// The cell along a flat slip wall whose population is reflected into this link, and its direction.
fn mirror_sender(sites: &CellMap, cell: Cell, step: Cell) -> Option<(Cell, usize)> {
    let steps = directions(sites.lattice.dimensions);
    let parts = (0..3).filter(|&axis| step[axis] != 0).map(|axis| {
        let mut part = [0; 3];
        part[axis] = step[axis];
        part
    });
    let open: Vec<Cell> = parts
        .filter(|&part| sites.is_fluid(minus(cell, part)))
        .collect();
    let [along] = open[..] else { return None };
    let sent = minus(plus(along, along), step);
    let (sender, sent) = (minus(cell, along), steps.iter().position(|&s| s == sent)?);
    let returning = meets(sites, sender, steps[opposite(sent)])?;
    // The treads of a slope would turn the flow along themselves.
    let is_tread = |cell, behind| {
        matches!(sites.surface(behind), Some(Surface::Solid(_)))
            && sites
                .solid_normal(cell)
                .is_some_and(|normal| normal.amax() < 1.0 - 1e-6)
    };
    let on_slope = is_tread(cell, minus(cell, step)) || is_tread(sender, plus(sender, steps[sent]));
    (returning.0 == Rule::Slip && !on_slope).then_some((sender, sent))
}

/// Sorted by cell, and within a cell by open side.
pub fn special_links(sites: &CellMap, own: &OwnCells) -> Vec<SpecialLink> {
    let steps = directions(sites.lattice.dimensions);
    let of_cell = |index: usize| {
        let cell = own.cell(index);
        let special = |direction: usize| {
            let step = steps[direction];
            if sites.is_fluid(minus(cell, step)) {
                return None;
            }
            let (rule, surface, side) = meets(sites, cell, step)?;
            let (mut sender, mut tangent) = (None, Vector::zeros());
            let kind = match rule {
                Rule::StillWall => return None,
                Rule::MovingWall => LinkKind::Moving,
                Rule::Velocity => LinkKind::Velocity,
                Rule::Pressure => LinkKind::Pressure,
                Rule::Slip => {
                    sender = mirror_sender(sites, cell, step);
                    if sender.is_some() {
                        LinkKind::Mirror
                    } else {
                        let (normal, step) = (sites.wall_normal(cell), as_vector(step));
                        tangent = step - step.dot(&normal) * normal;
                        let is_stair = side.is_none() && tangent.norm() > 1e-9;
                        is_stair.then_some(LinkKind::Sliding)?
                    }
                }
            };
            Some(SpecialLink {
                cell: index,
                direction,
                kind,
                surface,
                side: side.filter(|_| surface.is_open(sites.case)),
                sender,
                tangent,
            })
        };
        let mut links: Vec<_> = (1..steps.len()).filter_map(special).collect();
        links.sort_by_key(|link| link.side.map(|side| (side.axis, side.upper)));
        links
    };
    (0..own.len())
        .into_par_iter()
        .flat_map_iter(of_cell)
        .collect()
}
