//! Open boundaries that lie within the domain, at any angle.

use super::rays::Ray;
use super::scenes::SingleShape;
use crate::base::{Cell, Vector};
use crate::case::{Case, Condition};
use crate::geometry::{Lattice, Shape};

/// The last open patch behind which the point lies.
pub fn patch_at(case: &Case, point: &Vector) -> Option<usize> {
    case.boundaries.iter().rposition(|entry| {
        entry.side.is_none()
            && matches!(entry.condition, Condition::Open { .. })
            && entry.shape.contains(point)
    })
}

/// The normal, into the fluid, where a patch passes between a cell's centre and the next one's
/// along `axis`, if that is the axis nearest to the normal. So each row of cells meets it once.
pub fn patch_normal(shape: &Shape, lattice: &Lattice, cell: Cell, axis: usize) -> Option<Vector> {
    let step = Vector::ith(axis, lattice.cell_size[axis]);
    let ray = Ray {
        from: lattice.centre(cell) - 0.1 * step,
        axis,
        length: 1.2 * step[axis],
        dimensions: lattice.dimensions,
    };
    let normal = match shape {
        Shape::OpenSheet(open_sheet) => {
            let (_, normal) = *open_sheet
                .sheet
                .crossings(&ray.from, &(ray.from + 1.2 * step))
                .first()?;
            normal.dot(&open_sheet.inward).signum() * normal
        }
        _ => ray.hits(&SingleShape(shape, 0), true).first()?.normal,
    };
    // Rounding must not choose between two axes at 45°.
    let weighted = normal.component_mul(&Vector::new(1.0, 1.023, 1.047));
    (weighted.iamax() == axis).then_some(normal)
}
