//! The walls that rays are cast at: all the fixed ones, or one shape alone.

use std::cell::LazyCell;

use super::owners::{NearbySolids, side_wall};
use super::rays::{Crossing, Scene};
use super::{CellKind, CellMap, WallOwner, patch_at, solid_at};
use crate::base::{Cell, Vector};
use crate::case::Case;
use crate::geometry::Shape;

/// Rays begin this fraction of a cell beyond its face, so that a wall between two cells is hit
/// exactly once.
pub const RAY_OFFSET: f64 = 0.0137;
/// A mesh within this fraction of a cell from a side lies on it.
const ON_SIDE_TOLERANCE: f64 = 0.005;

pub struct FixedWalls<'a> {
    pub case: &'a Case,
    pub cell_map: &'a CellMap,
    /// The solids about one cell, within the domain.
    nearby: Option<NearbySolids<'a>>,
}

impl<'a> FixedWalls<'a> {
    pub fn new(case: &'a Case, cell_map: &'a CellMap) -> Self {
        Self {
            case,
            cell_map,
            nearby: None,
        }
    }

    /// The same walls, which are quicker to sample in and just beyond this cell.
    pub fn about(&self, cell: Cell) -> Self {
        let (domain, lattice) = (&self.case.domain, &self.cell_map.lattice);
        let (centre, half, nudge) = (
            lattice.centre(cell),
            0.55 * lattice.cell_size,
            1e-3 * lattice.cell_size,
        );
        let bounds = [
            (centre - half).sup(&(domain.min + nudge)),
            (centre + half).inf(&(domain.max - nudge)),
        ];
        Self {
            nearby: NearbySolids::new(self.case, bounds),
            ..*self
        }
    }

    /// Whether a cell's rays must search for walls, as opposed to taking only exact crossings. It
    /// is `None` if they can hit no wall at all.
    pub fn needs_search(&self, cell: Cell) -> Option<bool> {
        let (cell_map, lattice) = (self.cell_map, &self.cell_map.lattice);
        let is_solid = |cell| cell_map.kind(cell).map(|kind| kind == CellKind::Solid);
        let is_cut = |cell: Cell| {
            cell_map
                .cut(lattice.clamped(lattice.wrapped(cell)))
                .is_some()
        };
        let moved = |axis: usize, steps: i32| {
            std::array::from_fn(|i| cell[i] + steps * i32::from(i == axis))
        };
        let around = || {
            lattice
                .axes()
                .flat_map(|axis| [moved(axis, -1), moved(axis, 1)])
                .chain([cell])
        };
        let differs = |other| is_solid(other).is_some_and(|solid| Some(solid) != is_solid(cell));
        let is_near_wall = LazyCell::new(|| around().any(|other| differs(other) || is_cut(other)));

        let centre = lattice.centre(lattice.clamped(cell));
        let (low, high) = (
            centre - 0.5 * lattice.cell_size,
            centre + (0.5 + 2.0 * RAY_OFFSET) * lattice.cell_size,
        );
        let (mut crosses, mut searches) = (false, false);
        for (_, solid) in self.case.fixed_solids_near(&low, &high) {
            let meets = solid
                .shape
                .surface_may_meet(&low, &high)
                .unwrap_or_else(|| *is_near_wall);
            match solid.shape.mesh().is_some_and(|mesh| !mesh.is_thickened()) {
                true => crosses |= meets,
                false => searches |= meets,
            }
        }
        // Behind an opening, the walls go on where no shape describes them.
        let is_open = |other| cell_map.kind(other) == Some(CellKind::Open);
        let is_at_patch =
            || around().any(|other| patch_at(self.case, &lattice.centre(other)).is_some());
        let is_inner = |axis: usize| (1..lattice.counts[axis] - 1).contains(&cell[axis]);
        if !lattice.axes().all(is_inner) || self.case.boundaries.iter().any(|b| b.side.is_none()) {
            searches |= (around().any(is_open) || is_at_patch()) && (crosses || *is_near_wall);
        }
        let ends_at_side = |axis: usize| cell[axis] == -1 || cell[axis] == lattice.counts[axis] - 1;
        (searches || crosses || (lattice.axes().any(ends_at_side) && *is_near_wall))
            .then_some(searches)
    }

    /// The point of the domain that stands for one behind its sides.
    fn inside(&self, point: &Vector) -> Vector {
        let (domain, nudge) = (&self.case.domain, 1e-3 * self.cell_map.lattice.cell_size);
        Vector::from_fn(|axis, _| {
            let (min, max) = (domain.min[axis], domain.max[axis]);
            match domain.periodic[axis] {
                true => min + (point[axis] - min).rem_euclid(max - min),
                false => point[axis].clamp(min + nudge[axis], max - nudge[axis]),
            }
        })
    }
}

impl Scene for FixedWalls<'_> {
    fn wall_at(&self, point: &Vector) -> Option<WallOwner> {
        if let Some(nearby) = self.nearby.as_ref().filter(|nearby| nearby.covers(point)) {
            return nearby.solid_at(point).map(WallOwner::Solid);
        }
        let lattice = &self.cell_map.lattice;
        let mut cell = lattice.cell_at(point);
        for axis in lattice.axes().filter(|&axis| lattice.periodic[axis]) {
            cell[axis] = cell[axis].rem_euclid(lattice.counts[axis]);
        }
        let solid = solid_at(self.case, &self.inside(point)).map(WallOwner::Solid);
        solid.or_else(|| side_wall(self.case, lattice, cell))
    }

    fn crossings(&self, from: &Vector, to: &Vector) -> Vec<Crossing> {
        let (domain, axis) = (&self.case.domain, (to - from).iamax());
        let [first, last] =
            [domain.min, domain.max].map(|x| (x[axis] - from[axis]) / (to - from)[axis]);
        let on_side_tolerance =
            ON_SIDE_TOLERANCE * self.cell_map.lattice.cell_size[axis] / (to - from)[axis];
        let is_wall = |fraction: f64| {
            let cell = self.cell_map.lattice.cell_at(&from.lerp(to, fraction));
            !domain.periodic[axis] && side_wall(self.case, &self.cell_map.lattice, cell).is_some()
        };
        // A mesh may line a side that is a wall, but it does not close an open one.
        let counts =
            |&Crossing { fraction, .. }: &Crossing| match (fraction - first, last - fraction) {
                (distance, _) if distance < on_side_tolerance => {
                    distance > -on_side_tolerance && is_wall(first - on_side_tolerance)
                }
                (_, distance) if distance < on_side_tolerance => {
                    distance > -on_side_tolerance && is_wall(last + on_side_tolerance)
                }
                _ => true,
            };
        // Behind a side, a ray meets what it would meet just inside it.
        let mut moved = self.inside(from) - from;
        moved[axis] = 0.0;
        let (from, to) = (from + moved, to + moved);
        // A mesh neither closes a patch nor goes on behind one.
        let is_within = |crossing: &Crossing| {
            let is_outside = |fraction| patch_at(self.case, &from.lerp(&to, fraction)).is_some();
            !is_outside(crossing.fraction - on_side_tolerance)
                && !is_outside(crossing.fraction + on_side_tolerance)
        };
        let mut crossings = Vec::new();
        for (entry, solid) in self.case.fixed_solids_near(&from.inf(&to), &from.sup(&to)) {
            crossings.extend(
                SingleShape(&solid.shape, entry)
                    .crossings(&from, &to)
                    .into_iter()
                    .filter(counts)
                    .filter(is_within),
            );
        }
        let sides = [first, last]
            .into_iter()
            .filter(|fraction| (0.0..=1.0).contains(fraction));
        crossings.extend(sides.map(|fraction| Crossing {
            fraction,
            normal: Vector::ith(axis, 1.0),
            solid: None,
        }));
        crossings
    }
}

/// One shape, and the index of the solid that it counts as.
pub struct SingleShape<'a>(pub &'a Shape, pub usize);

impl Scene for SingleShape<'_> {
    fn wall_at(&self, point: &Vector) -> Option<WallOwner> {
        self.0.contains(point).then_some(WallOwner::Solid(self.1))
    }

    fn crossings(&self, from: &Vector, to: &Vector) -> Vec<Crossing> {
        let (crossings, solid) = (self.0.crossings(from, to).into_iter(), Some(self.1));
        (crossings.map(|(fraction, normal)| Crossing {
            fraction,
            normal,
            solid,
        }))
        .collect()
    }
}

/// Whether a point lies in a fixed solid, behind a side that is a wall, or beyond the margins.
pub fn is_wall(case: &Case, cell_map: &CellMap, point: &Vector) -> bool {
    let lattice = &cell_map.lattice;
    lattice.index(lattice.cell_at(point)).is_none()
        || FixedWalls::new(case, cell_map).wall_at(point).is_some()
}
