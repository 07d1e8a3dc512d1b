//! The walls that rays are cast at: all the fixed ones, or one shape alone.

use std::cell::LazyCell;

use super::owners::{fixed_solids, side_wall};
use super::rays::{Crossing, Scene};
use super::{CellKind, CellMap, WallOwner, patch_at, solid_at};
use crate::base::{Cell, Vector};
use crate::case::Case;
use crate::geometry::Shape;

/// Rays begin this share of a cell late, so that a wall between two cells is met exactly once.
pub const LAG: f64 = 0.0137;
/// A mesh within this share of a cell from a side lies on it.
const FLUSH: f64 = 0.005;

pub struct Fixed<'a> {
    pub case: &'a Case,
    pub sites: &'a CellMap,
}

impl Fixed<'_> {
    /// `None` if a cell's rays can meet no wall, and otherwise whether they must search for it.
    pub fn survey(&self, cell: Cell) -> Option<bool> {
        let CellMap {
            lattice,
            kinds,
            cuts,
            ..
        } = self.sites;
        let is_solid = |cell| {
            lattice
                .index(cell)
                .map(|index| kinds[index] == CellKind::Solid)
        };
        let is_cut = |cell: Cell| {
            let inside = std::array::from_fn(|i| if lattice.periodic[i] { cell } else { lattice.clamped(cell) }[i]);
            lattice
                .index(inside)
                .is_some_and(|index| cuts.contains_key(&index))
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
            centre + (0.5 + 2.0 * LAG) * lattice.cell_size,
        );
        let (mut crosses, mut searches) = (false, false);
        for (_, solid) in fixed_solids(self.case) {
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
        let is_open = |other| {
            lattice
                .index(other)
                .is_some_and(|i| kinds[i] == CellKind::Open)
        };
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
        let (domain, hair) = (&self.case.domain, 1e-3 * self.sites.lattice.cell_size);
        Vector::from_fn(|axis, _| {
            let (min, max) = (domain.min[axis], domain.max[axis]);
            match domain.periodic[axis] {
                true => min + (point[axis] - min).rem_euclid(max - min),
                false => point[axis].clamp(min + hair[axis], max - hair[axis]),
            }
        })
    }
}

impl Scene for Fixed<'_> {
    fn wall_at(&self, point: &Vector) -> Option<WallOwner> {
        let lattice = &self.sites.lattice;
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
        let flush = FLUSH * self.sites.lattice.cell_size[axis] / (to - from)[axis];
        let is_wall = |share: f64| {
            let cell = self.sites.lattice.cell_at(&from.lerp(to, share));
            !domain.periodic[axis] && side_wall(self.case, &self.sites.lattice, cell).is_some()
        };
        // A mesh may line a side that is a wall, but it does not shut an open one.
        let counts = |&Crossing { share, .. }: &Crossing| match (share - first, last - share) {
            (room, _) if room < flush => room > -flush && is_wall(first - flush),
            (_, room) if room < flush => room > -flush && is_wall(last + flush),
            _ => true,
        };
        // Behind a side, a ray meets what it would meet just inside it.
        let mut moved = self.inside(from) - from;
        moved[axis] = 0.0;
        let (from, to) = (from + moved, to + moved);
        // Nor does it shut a patch, or go on behind one.
        let is_within = |crossing: &Crossing| {
            let is_outside = |share| patch_at(self.case, &from.lerp(&to, share)).is_some();
            !is_outside(crossing.share - flush) && !is_outside(crossing.share + flush)
        };
        let mut crossings = Vec::new();
        for (entry, solid) in fixed_solids(self.case) {
            crossings.extend(
                Alone(&solid.shape, entry)
                    .crossings(&from, &to)
                    .into_iter()
                    .filter(counts)
                    .filter(is_within),
            );
        }
        let sides = [first, last]
            .into_iter()
            .filter(|share| (0.0..=1.0).contains(share));
        crossings.extend(sides.map(|share| Crossing {
            share,
            normal: Vector::ith(axis, 1.0),
            solid: None,
        }));
        crossings
    }
}

/// A shape, and the solid that it counts as.
pub struct Alone<'a>(pub &'a Shape, pub usize);

impl Scene for Alone<'_> {
    fn wall_at(&self, point: &Vector) -> Option<WallOwner> {
        self.0.contains(point).then_some(WallOwner::Solid(self.1))
    }

    fn crossings(&self, from: &Vector, to: &Vector) -> Vec<Crossing> {
        let (crossings, solid) = (self.0.crossings(from, to).into_iter(), Some(self.1));
        (crossings.map(|(share, normal)| Crossing {
            share,
            normal,
            solid,
        }))
        .collect()
    }
}

/// Whether a point lies in a fixed solid, behind a side that is a wall, or beyond the margins.
pub fn is_wall(case: &Case, sites: &CellMap, point: &Vector) -> bool {
    let lattice = &sites.lattice;
    lattice.index(lattice.cell_at(point)).is_none()
        || Fixed { case, sites }.wall_at(point).is_some()
}
