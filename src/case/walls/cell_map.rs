//! Classifies each cell of the lattice as fluid, solid, or outside an open boundary.

use std::collections::{HashMap, HashSet};

use rayon::prelude::*;

use super::cuts::{
    CutCell, SAMPLE_REACH, cut_by_solids, free_centre_beside_sheets, sheet_lies_between,
    thin_meshes,
};
use super::owners::{side_wall, solid_at};
use super::patch_at;
use crate::base::Vector;
use crate::case::{Case, Solid, WallOwner};
use crate::geometry::Lattice;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum CellKind {
    /// Fluid fills all or part of the cell.
    Fluid,
    Solid,
    Open,
}

pub struct CellMap {
    pub lattice: Lattice,
    pub kinds: Vec<CellKind>,
    pub cuts: HashMap<usize, CutCell>,
    /// For each cell that a sheet or a thin plate passes through, the centre of its free part, if
    /// it has one.
    divided: HashMap<usize, Option<Vector>>,
    /// The cells that moving solids cover at the start. The other fields describe only the fixed
    /// solids.
    pub under_moving_solids: HashSet<usize>,
}

impl CellMap {
    pub fn new(case: &Case, lattice: Lattice) -> Self {
        let indices = || (0..lattice.len()).into_par_iter();
        let solid_centres: Vec<bool> = indices()
            .map(|index| {
                solid_at(case, &lattice.centre(lattice.clamped(lattice.cell(index)))).is_some()
            })
            .collect();
        let inverse: Vec<bool> = solid_centres.iter().map(|solid| !solid).collect();
        let near_solid = dilate(&lattice, solid_centres.clone(), [1; 3]);
        let near_space = dilate(&lattice, inverse, [1; 3]);
        let may_be_cut = |&index: &usize| {
            let cell = lattice.cell(index);
            let (centre, half) = (lattice.centre(cell), SAMPLE_REACH * lattice.cell_size);
            let meets = |(_, solid): (usize, &Solid)| {
                let known = solid
                    .shape
                    .surface_may_meet(&(centre - half), &(centre + half));
                known.unwrap_or(near_solid[index] && near_space[index])
            };
            lattice.clamped(cell) == cell
                && case
                    .fixed_solids_near(&(centre - half), &(centre + half))
                    .any(meets)
        };
        let cut = |index| cut_by_solids(case, &lattice, lattice.cell(index));
        let sampled: HashMap<usize, Option<CutCell>> = (indices().filter(may_be_cut))
            .map(|index| (index, cut(index)))
            .collect();

        let kinds: Vec<CellKind> = indices()
            .map(|index| {
                let cell = lattice.cell(index);
                let inside = lattice.index(lattice.clamped(cell)).unwrap_or(index);
                let solid_fraction = match sampled.get(&inside) {
                    Some(cut) => cut.as_ref().map_or(0.0, |cut| cut.solid_fraction),
                    None => f64::from(solid_centres[inside]),
                };
                if inside == index && patch_at(case, &lattice.centre(cell)).is_none() {
                    if solid_fraction < 1.0 {
                        CellKind::Fluid
                    } else {
                        CellKind::Solid
                    }
                } else if solid_fraction < 0.5 && side_wall(case, &lattice, cell).is_none() {
                    CellKind::Open
                } else {
                    CellKind::Solid
                }
            })
            .collect();
        let is_divided = |&index: &usize| {
            let (centre, half) = (lattice.centre(lattice.cell(index)), lattice.cell_size);
            kinds[index] == CellKind::Fluid
                && thin_meshes(case, &(centre - half / 2.0), &(centre + half / 2.0)).any(|mesh| {
                    mesh.surface_may_meet(&(centre - half / 2.0), &(centre + half / 2.0))
                })
        };
        let divided = (indices().filter(is_divided))
            .map(|index| {
                (
                    index,
                    free_centre_beside_sheets(case, &lattice, lattice.cell(index)),
                )
            })
            .collect();
        let cuts = (sampled
            .into_iter()
            .filter(|(index, _)| kinds[*index] == CellKind::Fluid))
        .filter_map(|(index, cut)| Some((index, cut?)))
        .collect();
        let is_under_moving_solid = |index: &usize| {
            !case.moving_solids.is_empty()
                && case.is_under_moving_solid(&lattice.centre(lattice.cell(*index)))
        };
        Self {
            under_moving_solids: indices().filter(is_under_moving_solid).collect(),
            lattice,
            kinds,
            cuts,
            divided,
        }
    }

    /// Where a cell's particle starts, if most of the cell is free.
    pub fn particle_position(&self, index: usize) -> Option<Vector> {
        match self.cuts.get(&index) {
            _ if self.kinds[index] != CellKind::Fluid
                || self.under_moving_solids.contains(&index) =>
            {
                None
            }
            _ if self.divided.contains_key(&index) => self.divided[&index],
            Some(cut) => (cut.solid_fraction < 0.5).then_some(cut.fluid_centre),
            None => Some(self.lattice.centre(self.lattice.cell(index))),
        }
    }

    /// The kinds as a particle that leaves the domain finds them. Behind an opening the walls go on
    /// straight, so fluid that follows a slope out must be let through their edge.
    pub fn kinds_for_outflow(&self) -> impl Iterator<Item = CellKind> {
        let mut kinds = self.kinds.clone();
        let lattice = &self.lattice;
        for index in (0..lattice.len()).filter(|&index| self.kinds[index] == CellKind::Open) {
            let steps = lattice
                .axes()
                .flat_map(|axis| [-2, -1, 1, 2].map(|step| (axis, step)));
            for other in
                steps.filter_map(|(axis, step)| lattice.neighbour(lattice.cell(index), axis, step))
            {
                let cell = lattice.cell(other);
                if kinds[other] == CellKind::Solid && lattice.clamped(cell) != cell {
                    kinds[other] = CellKind::Open;
                }
            }
        }
        kinds.into_iter()
    }

    /// Whether the fixed solids leave most of a cell free.
    pub fn is_mostly_fluid(&self, index: usize) -> bool {
        self.kinds[index] == CellKind::Fluid
            && self
                .cuts
                .get(&index)
                .is_none_or(|cut| cut.solid_fraction < 0.5)
    }

    /// Whether a sheet or a thin plate lies between the particles of two neighbouring cells.
    pub fn is_separated_by_sheet(&self, case: &Case, from: &Vector, to: &Vector) -> bool {
        !self.divided.is_empty() && sheet_lies_between(case, from, to)
    }

    /// Marks the cells within `depth` metres of one that is not wholly solid.
    pub fn near_fluid(&self, depth: f64) -> Vec<bool> {
        let mut cells = [0; 3];
        for axis in self.lattice.axes() {
            cells[axis] = (depth / self.lattice.cell_size[axis] - 1e-6).ceil() as i32;
        }
        dilate(
            &self.lattice,
            self.kinds
                .iter()
                .map(|&kind| kind != CellKind::Solid)
                .collect(),
            cells,
        )
    }

    /// The entry that makes the wall of a solid or cut cell.
    pub fn wall_owner(&self, case: &Case, index: usize) -> WallOwner {
        let cell = self.lattice.cell(index);
        let inside = self.lattice.clamped(cell);
        let cut = self
            .lattice
            .index(inside)
            .and_then(|index| self.cuts.get(&index));
        let solid = cut
            .map(|cut| cut.solid)
            .or_else(|| solid_at(case, &self.lattice.centre(inside)));
        // Behind a solid that lies against a side, it is the solid that the fluid feels.
        let covered = cut.is_none_or(|cut| cut.solid_fraction >= 0.5);
        match (solid, side_wall(case, &self.lattice, cell)) {
            (Some(solid), side) if covered || side.is_none() => WallOwner::Solid(solid),
            (_, side) => {
                // The same holds behind a sheet that lines a side.
                let (from, to) = (self.lattice.centre(inside), self.lattice.centre(cell));
                let lines = |(_, solid): &(usize, &Solid)| {
                    (solid.shape.mesh()).is_some_and(|mesh| !mesh.crossings(&from, &to).is_empty())
                };
                let lining = case
                    .fixed_solids_near(&from.inf(&to), &from.sup(&to))
                    .rfind(lines);
                (lining.map(|(entry, _)| WallOwner::Solid(entry)).or(side))
                    .unwrap_or(WallOwner::PlainSide)
            }
        }
    }
}

fn dilate(lattice: &Lattice, mut marks: Vec<bool>, cells: [i32; 3]) -> Vec<bool> {
    for axis in lattice.axes() {
        let marked_nearby = |index| {
            let cell = lattice.cell(index);
            (-cells[axis]..=cells[axis]).any(|steps| {
                lattice
                    .neighbour(cell, axis, steps)
                    .is_some_and(|other| marks[other])
            })
        };
        marks = (0..lattice.len())
            .into_par_iter()
            .map(marked_nearby)
            .collect();
    }
    marks
}
