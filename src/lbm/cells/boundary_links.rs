//! Finds the links whose boundary condition is more than plain bounce-back.

use rayon::prelude::*;

use super::map::{CellMap, Surface, wrapped};
use super::numbering::OwnCells;
use super::stencil::{as_vector, directions, minus, opposite, plus};
use crate::base::{Cell, Vector};
use crate::case::walls::{face_at, sides_crossed};
use crate::case::{Case, Condition, Imposed};
use crate::geometry::Side;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LinkKind {
    /// A no-slip wall with a velocity.
    MovingWall,
    /// A slip wall along the axes, with specular reflection.
    Specular,
    /// A step of an inclined slip wall, which moves with the fluid beside it.
    Staircase,
    Velocity,
    Pressure,
    /// A pressure boundary that passes only its own fluid.
    PorousPlate,
}

#[derive(Debug, Clone)]
pub struct HostBoundaryLink {
    /// The index of the own cell that the link ends in.
    pub cell: usize,
    /// The direction of the incoming population.
    pub direction: usize,
    pub kind: LinkKind,
    pub surface: Surface,
    /// The side of the domain, if the link crosses an open boundary.
    pub side: Option<Side>,
    /// For a specular link, the cell that the population leaves, and its direction before the wall.
    pub source: Option<(Cell, usize)>,
    /// For a staircase link, the part of its direction that is tangent to the wall.
    pub tangent: Vector,
}

/// Where surfaces meet, a link obeys the last of these, so that an inlet gives its whole flux and
/// an outlet does not leak along a wall.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum BoundaryRule {
    Slip,
    Pressure,
    MovingWall,
    WallAtRest,
    Velocity,
}

fn rule(case: &Case, surface: Surface) -> BoundaryRule {
    if let Surface::Boundary(entry) = surface
        && let Condition::Open { drive, .. } = &case.boundaries[entry].condition
    {
        return match drive {
            Imposed::Pressure { .. } => BoundaryRule::Pressure,
            Imposed::Velocity(_) | Imposed::Discharge(_) => BoundaryRule::Velocity,
        };
    }
    match surface.wall(case) {
        Some(wall) if wall.slip => BoundaryRule::Slip,
        Some(wall) if wall.velocity.iter().any(|u| u.as_constant() != Some(0.0)) => {
            BoundaryRule::MovingWall
        }
        _ => BoundaryRule::WallAtRest,
    }
}

/// The surface that an incoming link crosses, if any. At a side of the domain, that is the boundary
/// that covers the cell's own face.
fn surface_crossed(
    map: &CellMap,
    cell: Cell,
    step: Cell,
) -> Option<(BoundaryRule, Surface, Option<Side>)> {
    let (case, lattice) = (map.case, &map.lattice);
    let behind = map.surface(map.upstream(cell, step))?;
    let solid = matches!(behind, Surface::Solid(_)).then_some((behind, None));
    let cell = wrapped(lattice, cell);
    let faces = sides_crossed(lattice, wrapped(lattice, minus(cell, step))).map(|side| {
        let (_, entry) = face_at(case, lattice, cell, side);
        (
            entry.map_or(Surface::DefaultWall, Surface::Boundary),
            Some(side),
        )
    });
    let with_rule = |(surface, side)| (rule(case, surface), surface, side);
    faces
        .chain(solid)
        .map(with_rule)
        .max_by_key(|crossed| crossed.0)
}

/// The cell along a flat slip wall whose population is reflected into this link, and its direction.
fn specular_source(map: &CellMap, cell: Cell, step: Cell) -> Option<(Cell, usize)> {
    let steps = directions(map.lattice.dimensions);
    let parts = (0..3).filter(|&axis| step[axis] != 0).map(|axis| {
        let mut part = [0; 3];
        part[axis] = step[axis];
        part
    });
    let open: Vec<Cell> = parts
        .filter(|&part| map.is_fluid(minus(cell, part)))
        .collect();
    let [along] = open[..] else { return None };
    let before_wall = minus(plus(along, along), step);
    let (source, source_direction) = (
        minus(cell, along),
        steps.iter().position(|&s| s == before_wall)?,
    );
    let returning = surface_crossed(map, source, steps[opposite(source_direction)])?;
    // Reflection on the steps of a slope would turn the flow along the axes.
    let is_step_of_slope = |cell, behind| {
        matches!(map.surface(behind), Some(Surface::Solid(_)))
            && map
                .solid_normal(cell)
                .is_some_and(|normal| normal.amax() < 1.0 - 1e-6)
    };
    let on_slope = is_step_of_slope(cell, minus(cell, step))
        || is_step_of_slope(source, plus(source, steps[source_direction]));
    (returning.0 == BoundaryRule::Slip && !on_slope).then_some((source, source_direction))
}

/// The links are sorted by cell, and within a cell by open side.
pub fn find_boundary_links(map: &CellMap, own: &OwnCells) -> Vec<HostBoundaryLink> {
    let steps = directions(map.lattice.dimensions);
    let of_cell = |index: usize| {
        let cell = own.cell(index);
        let link_along = |direction: usize| {
            let step = steps[direction];
            if map.is_fluid(map.upstream(cell, step)) {
                return None;
            }
            let (rule, surface, side) = surface_crossed(map, cell, step)?;
            let (mut source, mut tangent) = (None, Vector::zeros());
            let kind = match rule {
                BoundaryRule::WallAtRest => return None,
                BoundaryRule::MovingWall => LinkKind::MovingWall,
                BoundaryRule::Velocity => LinkKind::Velocity,
                BoundaryRule::Pressure if map.is_in_porous_plate(minus(cell, step)) => {
                    LinkKind::PorousPlate
                }
                BoundaryRule::Pressure => LinkKind::Pressure,
                BoundaryRule::Slip => {
                    source = specular_source(map, cell, step);
                    if source.is_some() {
                        LinkKind::Specular
                    } else {
                        let (normal, step) = (map.wall_normal(cell), as_vector(step));
                        tangent = step - step.dot(&normal) * normal;
                        let is_staircase = side.is_none() && tangent.norm() > 1e-9;
                        is_staircase.then_some(LinkKind::Staircase)?
                    }
                }
            };
            Some(HostBoundaryLink {
                cell: index,
                direction,
                kind,
                surface,
                side: side.filter(|_| surface.is_open(map.case)),
                source,
                tangent,
            })
        };
        let mut links: Vec<_> = (1..steps.len()).filter_map(link_along).collect();
        links.sort_by_key(|link| link.side.map(|side| (side.axis, side.upper)));
        links
    };
    (0..own.len())
        .into_par_iter()
        .flat_map_iter(of_cell)
        .collect()
}

/// Whether this is the one link that crosses the middle of an open face.
pub fn is_face_link(link: &HostBoundaryLink, dimensions: usize) -> bool {
    link.side.is_some() && link.direction <= 2 * dimensions
}

pub fn is_pressure_boundary(case: &Case, entry: usize) -> bool {
    rule(case, Surface::Boundary(entry)) == BoundaryRule::Pressure
}

/// Unless the case says otherwise, a pressure boundary absorbs where inlets drive interfaces
/// through it.
pub fn is_absorbing_boundary(case: &Case, entry: usize) -> bool {
    let drive = |entry: usize| match &case.boundaries[entry].condition {
        Condition::Open { drive, .. } => Some(drive),
        Condition::Wall(_) => None,
    };
    let has_inlet = (0..case.boundaries.len()).any(|entry| {
        matches!(
            drive(entry),
            Some(Imposed::Velocity(_) | Imposed::Discharge(_))
        )
    });
    matches!(drive(entry), Some(Imposed::Pressure { absorbing, .. })
        if absorbing.unwrap_or(has_inlet && case.fluids.len() > 1))
}

/// Whether any wall or open boundary changes with time.
pub fn boundaries_depend_on_time(case: &Case) -> bool {
    let walls = Surface::all(case).filter_map(|surface| surface.wall(case));
    let mut formulas: Vec<_> = walls.flat_map(|wall| &wall.velocity).collect();
    formulas.extend(
        case.boundaries
            .iter()
            .flat_map(|boundary| boundary.condition.formulas()),
    );
    case.has_rating() || formulas.iter().any(|formula| formula.depends_on_time())
}
