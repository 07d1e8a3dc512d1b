//! Which entry of the case makes the wall or the opening at a place.

use super::patch_at;
use crate::base::{Cell, Vector};
use crate::case::{Boundary, Case, Condition, Solid, WallOwner};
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
    last_solid_at(case.fixed_solids_near(&point, &point), &point)
}

/// A casing yields to any other solid.
fn last_solid_at<'a>(
    solids: impl DoubleEndedIterator<Item = (usize, &'a Solid)>,
    point: &Vector,
) -> Option<usize> {
    let mut casing = None;
    for (entry, solid) in solids.rev() {
        match solid.is_casing() {
            false if solid.shape.contains(point) => return Some(entry),
            true if casing.is_none() && solid.shape.contains(point) => casing = Some(entry),
            _ => {}
        }
    }
    casing
}

/// The fixed solids of one small box, which save a search for each of its many samples.
pub struct NearbySolids<'a> {
    bounds: [Vector; 2],
    solids: Vec<(usize, &'a Solid)>,
}

impl<'a> NearbySolids<'a> {
    /// `None` where a point stands for another, as in a protocol or behind an open sheet.
    pub fn new(case: &'a Case, bounds: [Vector; 2]) -> Option<Self> {
        let [low, high] = &bounds;
        let is_behind = |entry: &Boundary| {
            matches!(entry.shape, Shape::OpenSheet(_)) && entry.shape.may_touch(low, high)
        };
        let near = case.fixed_solids_near(low, high);
        (case.protocol.is_none() && !case.boundaries.iter().any(is_behind)).then(|| Self {
            solids: near
                .filter(|(_, solid)| solid.shape.may_touch(low, high))
                .collect(),
            bounds,
        })
    }

    pub fn covers(&self, point: &Vector) -> bool {
        (0..3)
            .all(|axis| self.bounds[0][axis] <= point[axis] && point[axis] <= self.bounds[1][axis])
    }

    /// As `solid_at`, for a point that it covers.
    pub fn solid_at(&self, point: &Vector) -> Option<usize> {
        last_solid_at(self.solids.iter().copied(), point)
    }
}
