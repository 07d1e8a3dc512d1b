//! Open boundaries that lie within the domain, at any angle.

use super::rays::Ray;
use super::scenes::Alone;
use super::{Cell, Lattice, Mesh, Shape, Vector};
use crate::case::{Case, Condition};

/// The space behind an open sheet, which stands for the outside as the margin behind a side does.
#[derive(Debug)]
pub struct Socket {
    pub sheet: Mesh,
    /// The sheet's mean normal, into the fluid.
    pub inward: Vector,
    support: f64,
    spacing: f64,
}

impl Socket {
    /// `inward` points roughly to the fluid's side. `None` if it lies along the sheet.
    pub fn new(mut sheet: Mesh, inward: &Vector, support: f64, spacing: f64) -> Option<Self> {
        let inward = sheet.mean_normal(inward)?;
        sheet.coat(support + 3.0 * spacing);
        Some(Self {
            sheet,
            inward,
            support,
            spacing,
        })
    }

    /// For a point within it, the place just before the sheet whose solids go on to that point.
    pub fn mouth(&self, point: &Vector) -> Option<Vector> {
        let ahead = point + (self.support + self.spacing) * self.inward;
        let (share, _) = *self.sheet.crossings(point, &ahead).first()?;
        Some(point.lerp(&ahead, share) + 0.01 * self.spacing * self.inward)
    }

    /// Whether a point lies in the wall around it, which keeps fluid from entering at the back.
    pub fn casing_contains(&self, point: &Vector) -> bool {
        self.sheet.nearest(point).is_some_and(|(nearest, normal)| {
            let offset = point - nearest;
            offset.dot(&normal) * normal.dot(&self.inward) < 0.0
                && offset.cross(&self.inward).norm() < self.support
                && self.mouth(point).is_none()
        })
    }
}

/// The last open patch whose outside holds the point.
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
        Shape::Socket(socket) => {
            let (_, normal) = *socket
                .sheet
                .crossings(&ray.from, &(ray.from + 1.2 * step))
                .first()?;
            normal.dot(&socket.inward).signum() * normal
        }
        _ => ray.hits(&Alone(shape, 0), true).first()?.normal,
    };
    // Rounding must not choose between two axes at 45°.
    let weighted = normal.component_mul(&Vector::new(1.0, 1.023, 1.047));
    (weighted.iamax() == axis).then_some(normal)
}
