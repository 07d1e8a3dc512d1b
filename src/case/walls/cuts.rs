//! The part of a cell that a solid or a sheet leaves free, from samples within it.

use super::owners::{NearbySolids, solid_at};
use crate::base::{Cell, Vector};
use crate::case::{Case, Solid};
use crate::geometry::{Lattice, Mesh};

/// How far from a cell's centre its samples lie, at most, in cells.
pub const SAMPLE_REACH: f64 = 0.49;

/// A cell that a solid's surface passes through.
#[derive(Debug, Clone)]
pub struct CutCell {
    pub solid_fraction: f64,
    pub solid_centre: Vector,
    /// The half size of the box that has the same second moments as the solid part.
    pub half_size: Vector,
    pub fluid_centre: Vector,
    pub solid: usize,
}

/// Whether a sheet, or a plate thinner than a cell, lies between two points.
pub fn sheet_lies_between(case: &Case, from: &Vector, to: &Vector) -> bool {
    thin_meshes(case, &from.inf(to), &from.sup(to)).any(|mesh| !mesh.crossings(from, to).is_empty())
}

/// Those that may touch a box.
pub fn thin_meshes<'a>(
    case: &'a Case,
    low: &Vector,
    high: &Vector,
) -> impl Iterator<Item = &'a Mesh> + use<'a> {
    let meshes = case
        .fixed_solids_near(low, high)
        .filter_map(|(_, solid)| solid.shape.mesh());
    meshes.filter(|mesh| mesh.divides_cells())
}

/// The middle of the part of a cell on its centre's side of all sheets, if that is half the cell.
pub fn free_centre_beside_sheets(case: &Case, lattice: &Lattice, cell: Cell) -> Option<Vector> {
    // The offset puts even a centre that lies on a sheet to one side of it.
    let offset = Vector::new(1.3e-4, 0.7e-4, 1.9e-4).component_mul(&lattice.cell_size);
    let centre = lattice.centre(cell) + offset;
    let hidden = |point: &Vector| {
        solid_at(case, point).or(sheet_lies_between(case, &centre, point).then_some(0))
    };
    match sample_cell(lattice, cell, hidden) {
        Some(cut) => (cut.solid_fraction <= 0.5).then_some(cut.fluid_centre),
        None => Some(lattice.centre(cell)),
    }
}

pub fn cut_by_solids(case: &Case, lattice: &Lattice, cell: Cell) -> Option<CutCell> {
    let (centre, half) = (lattice.centre(cell), SAMPLE_REACH * lattice.cell_size);
    let nearby = NearbySolids::new(case, [centre - half, centre + half]);
    let solid_at = |point: &Vector| {
        (nearby.as_ref()).map_or_else(|| solid_at(case, point), |own| own.solid_at(point))
    };
    let is_thick_or_absent = |(_, solid): (usize, &Solid)| {
        solid
            .shape
            .mesh()
            .is_some_and(Mesh::is_only_thickened_sheets)
            || !solid.shape.may_touch(&(centre - half), &(centre + half))
    };
    if lattice.dimensions == 2
        || !case
            .fixed_solids_near(&(centre - half), &(centre + half))
            .all(is_thick_or_absent)
    {
        return sample_cell(lattice, cell, solid_at);
    }
    // A thickened sheet is costly to query, but too thick to fit between the ends of a row, so
    // those decide where they agree.
    let row = std::cell::Cell::new(([f64::NAN; 2], [None; 2]));
    sample_cell(lattice, cell, |point| {
        if row.get().0 != [point.y, point.z] {
            let end = |x| solid_at(&Vector::new(x, point.y, point.z));
            row.set((
                [point.y, point.z],
                [point.x, 2.0 * centre.x - point.x].map(end),
            ));
        }
        match row.get().1 {
            [first, last] if first == last => first,
            _ => solid_at(point),
        }
    })
}

/// Samples a cell in rows along x; `None` if it meets no solid.
pub fn sample_cell(
    lattice: &Lattice,
    cell: Cell,
    solid_at: impl Fn(&Vector) -> Option<usize>,
) -> Option<CutCell> {
    let per_axis: usize = if lattice.dimensions == 2 { 12 } else { 6 };
    let samples = per_axis.pow(lattice.dimensions as u32);
    let step = lattice.cell_size / per_axis as f64;
    let centre = lattice.centre(cell);

    let (mut owner, mut hits) = (None, 0.0);
    let (mut sum, mut squares) = (Vector::zeros(), Vector::zeros());
    for sample in 0..samples {
        let offset = Vector::from_fn(|axis, _| {
            let along = sample / per_axis.pow(axis as u32) % per_axis;
            (along as f64 + 0.5 - per_axis as f64 / 2.0) * step[axis]
        });
        if let Some(solid) = solid_at(&(centre + offset)) {
            owner = owner.max(Some(solid));
            hits += 1.0;
            sum += offset;
            squares += offset.component_mul(&offset);
        }
    }
    let mean = sum / hits;
    let variance = squares / hits - mean.component_mul(&mean) + step.component_mul(&step) / 12.0;
    Some(CutCell {
        solid: owner?,
        solid_fraction: hits / samples as f64,
        solid_centre: centre + mean,
        half_size: (3.0 * variance).map(f64::sqrt),
        fluid_centre: centre - sum / (samples as f64 - hits).max(1.0),
    })
}
