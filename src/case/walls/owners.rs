//! Which entry of the case makes the wall or the opening at a place.

use super::patch_at;
use crate::base::{Cell, Vector};
use crate::case::{Case, Condition, WallOwner};
use crate::geometry::{Lattice, Shape, Side};

/// The sides that a cell of the margins lies behind: more than one at an edge.
pub fn sides_crossed(lattice: &Lattice, cell: Cell) -> impl Iterator<Item = Side> {
    let inside = lattice.clamped(cell);
    let crossed = (0..3).filter(move |&axis| cell[axis] != inside[axis]);
    crossed.map(move |axis| Side {
        axis,
        upper: cell[axis] > 0,
    })
}

/// The middle of the face on `side` that is nearest to `cell`, and the last entry that covers it.
pub fn face_at(case: &Case, lattice: &Lattice, cell: Cell, side: Side) -> (Vector, Option<usize>) {
    let mut point = lattice.centre(lattice.clamped(cell));
    point[side.axis] = case.domain.coordinate_of(side);
    let mut entries = case.boundaries.iter();
    (
        point,
        entries.rposition(|entry| entry.side == Some(side) && entry.shape.contains(&point)),
    )
}

/// The open patch behind which a cell lies. The space behind a patch goes on through a side that is
/// a wall.
pub fn patch_covering(case: &Case, lattice: &Lattice, cell: Cell) -> Option<usize> {
    let beyond = || {
        patch_at(case, &lattice.centre(cell))
            .filter(|_| wall_of_side(case, lattice, cell).is_some())
    };
    patch_at(case, &lattice.centre(lattice.clamped(cell))).or_else(beyond)
}

pub(super) fn side_wall(case: &Case, lattice: &Lattice, cell: Cell) -> Option<WallOwner> {
    wall_of_side(case, lattice, cell).filter(|_| patch_covering(case, lattice, cell).is_none())
}

fn wall_of_side(case: &Case, lattice: &Lattice, cell: Cell) -> Option<WallOwner> {
    sides_crossed(lattice, cell).find_map(|side| match face_at(case, lattice, cell, side).1 {
        None => Some(WallOwner::PlainSide),
        Some(entry) => matches!(case.boundaries[entry].condition, Condition::Wall(_))
            .then_some(WallOwner::Boundary(entry)),
    })
}

/// The last fixed solid that covers the point.
pub fn solid_at(case: &Case, point: &Vector) -> Option<usize> {
    let point = (case.protocol.as_ref()).map_or(Some(*point), |p| p.in_sample(point))?;
    let point_in_front = case.boundaries.iter().find_map(|entry| match &entry.shape {
        Shape::OpenSheet(open_sheet) => open_sheet.point_in_front(&point),
        _ => None,
    });
    let point = point_in_front.unwrap_or(point);
    let last = |casings: bool| {
        let mut near = case.fixed_solids_near(&point, &point);
        near.rfind(|(_, solid)| solid.is_casing() == casings && solid.shape.contains(&point))
    };
    Some(last(false).or_else(|| last(true))?.0)
}
