//! The outside of an open boundary that is a sheet of triangles.

use super::Mesh;
use crate::base::Vector;

/// The space behind an open sheet. Like the margin behind a side, it stands for the outside of the
/// flow.
#[derive(Debug)]
pub struct OpenSheet {
    pub sheet: Mesh,
    /// The sheet's mean normal, into the fluid.
    pub inward: Vector,
    support: f64,
    spacing: f64,
}

impl OpenSheet {
    /// `inward` points roughly to the fluid's side. `None` if it lies along the sheet.
    pub fn new(mut sheet: Mesh, inward: &Vector, support: f64, spacing: f64) -> Option<Self> {
        let inward = sheet.mean_normal(inward)?;
        sheet.inflate(support + 3.0 * spacing);
        Some(Self {
            sheet,
            inward,
            support,
            spacing,
        })
    }

    /// For a point in that space, gives the point just in front of the sheet. Solids there are
    /// continued straight back through the space.
    pub fn point_in_front(&self, point: &Vector) -> Option<Vector> {
        let ahead = point + (self.support + self.spacing) * self.inward;
        let (fraction, _) = *self.sheet.crossings(point, &ahead).first()?;
        Some(point.lerp(&ahead, fraction) + 0.01 * self.spacing * self.inward)
    }

    /// Whether a point lies in the wall around it, which keeps fluid from entering at the back.
    pub fn casing_contains(&self, point: &Vector) -> bool {
        self.sheet.nearest(point).is_some_and(|(nearest, normal)| {
            let offset = point - nearest;
            offset.dot(&normal) * normal.dot(&self.inward) < 0.0
                && offset.cross(&self.inward).norm() < self.support
                && self.point_in_front(point).is_none()
        })
    }
}
