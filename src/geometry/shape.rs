//! The shapes that fills, solids and boundaries take.

use std::sync::Arc;

use super::{FloodFill, Grains, Mesh, OpenSheet, Polygon, SURFACE_TOLERANCE, Voxels};
use crate::base::{Expression, Vector};

/// No map has larger coordinates. A corner beyond them stands for no limit, and widens nothing.
const MAX_COORDINATE: f64 = 1e8;

#[derive(Debug, Clone)]
pub enum Shape {
    Everywhere,
    Box {
        min: Vector,
        max: Vector,
    },
    Sphere {
        centre: Vector,
        radius: f64,
    },
    /// It has flat ends, and `from` and `to` differ.
    Cylinder {
        from: Vector,
        to: Vector,
        radius: f64,
    },
    Polygon(Polygon),
    Where(Expression),
    Image(Arc<Voxels>),
    Grains(Arc<Grains>),
    Mesh(Arc<Mesh>),
    FloodFill(Arc<FloodFill>),
    /// The outside of an open sheet, and the wall around that.
    OpenSheet(Arc<OpenSheet>),
    Casing(Arc<OpenSheet>),
}

impl Shape {
    /// Points on the surface of a box, sphere, cylinder or polygon count as inside.
    pub fn contains(&self, point: &Vector) -> bool {
        match self {
            Self::Everywhere => true,
            Self::Box { min, max } => {
                let tolerance = SURFACE_TOLERANCE * min.amax().max(max.amax()).min(MAX_COORDINATE);
                (0..3).all(|i| min[i] - tolerance <= point[i] && point[i] <= max[i] + tolerance)
            }
            Self::Sphere { centre, radius } => {
                let tolerance = SURFACE_TOLERANCE * (centre.amax() + radius);
                (point - centre).norm() <= radius + tolerance
            }
            Self::Cylinder { from, to, radius } => {
                let tolerance = SURFACE_TOLERANCE * (from.amax() + to.amax() + radius);
                let length = (to - from).norm();
                let axis = (to - from) / length;
                let along = (point - from).dot(&axis);
                (-tolerance..=length + tolerance).contains(&along)
                    && (point - from - along * axis).norm() <= radius + tolerance
            }
            Self::Polygon(polygon) => polygon.contains(point),
            Self::Where(condition) => condition.holds_at(point),
            Self::Image(voxels) => voxels.contains(point),
            Self::Grains(grains) => grains.contains(point),
            Self::Mesh(mesh) => mesh.contains(point),
            Self::FloodFill(flood) => flood.contains(point),
            Self::OpenSheet(open_sheet) => open_sheet.point_in_front(point).is_some(),
            Self::Casing(open_sheet) => open_sheet.casing_contains(point),
        }
    }

    pub fn mesh(&self) -> Option<&Mesh> {
        match self {
            Self::Mesh(mesh) => Some(mesh),
            _ => None,
        }
    }

    /// The fraction of the segment, and a unit normal of either sign, at each point where it
    /// crosses a mesh or a polygon. `contains` alone would miss a sheet or a sharp edge.
    pub fn crossings(&self, from: &Vector, to: &Vector) -> Vec<(f64, Vector)> {
        match self {
            Self::Polygon(polygon) => polygon.crossings(from, to),
            Self::Mesh(mesh) => mesh.crossings(from, to),
            _ => Vec::new(),
        }
    }

    /// Whether its surface may pass through a box; `None` if only samples of `contains` can tell.
    pub fn surface_may_meet(&self, low: &Vector, high: &Vector) -> Option<bool> {
        match self {
            _ if !self.may_touch(low, high) => Some(false),
            Self::Box { .. } => Some(!(self.contains(low) && self.contains(high))),
            Self::Polygon(polygon) => Some(polygon.edge_meets(low, high)),
            Self::Mesh(mesh) => Some(mesh.surface_may_meet(low, high)),
            _ => None,
        }
    }

    /// False only if the shape surely misses the box from `low` to `high`.
    pub fn may_touch(&self, low: &Vector, high: &Vector) -> bool {
        let [min, max] = self.bounds();
        (0..3).all(|axis| min[axis] <= high[axis] && low[axis] <= max[axis])
            && match self {
                Self::Where(condition) => condition.may_hold_within(low, high),
                Self::FloodFill(flood) => flood.may_touch(low, high),
                Self::Polygon(polygon) => polygon.contains(low) || polygon.edge_meets(low, high),
                _ => true,
            }
    }

    /// A box that holds all of it, which may be infinite.
    pub fn bounds(&self) -> [Vector; 2] {
        let grown = |min: Vector, max: Vector, margin: f64| {
            let margin =
                margin + SURFACE_TOLERANCE * min.amax().max(max.amax()).min(MAX_COORDINATE);
            [min.add_scalar(-margin), max.add_scalar(margin)]
        };
        match self {
            Self::Everywhere | Self::Where(_) | Self::Grains(_) => {
                [f64::NEG_INFINITY, f64::INFINITY].map(Vector::repeat)
            }
            Self::Image(voxels) => {
                let (min, max) = voxels.corners();
                let [mut min, mut max] = grown(min, max, 0.0);
                if voxels.dimensions() == 2 {
                    (min.z, max.z) = (f64::NEG_INFINITY, f64::INFINITY);
                }
                [min, max]
            }
            Self::Box { min, max } => grown(*min, *max, 0.0),
            Self::Sphere { centre, radius } => grown(*centre, *centre, *radius),
            Self::Cylinder { from, to, radius } => grown(from.inf(to), from.sup(to), *radius),
            Self::Polygon(polygon) => polygon.bounds(),
            Self::Mesh(mesh) => mesh.reach(),
            Self::FloodFill(flood) => flood.limit.bounds(),
            Self::OpenSheet(open_sheet) | Self::Casing(open_sheet) => open_sheet.sheet.reach(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at(x: f64, y: f64) -> Vector {
        Vector::new(x, y, 0.0)
    }

    #[test]
    fn a_flat_box_holds_points_that_rounding_moved_off_it() {
        let (min, max) = (at(0.3, 0.0), at(0.3, 1.0));
        let gate = Shape::Box { min, max };
        assert!(gate.contains(&at(0.1 + 0.2, 1.0)));
        assert!(!gate.contains(&at(0.300001, 0.5)) && !gate.contains(&at(0.3, 1.1)));
    }

    #[test]
    fn a_sphere_holds_its_surface() {
        let (centre, radius) = (at(1.0, 1.0), 0.5);
        let ball = Shape::Sphere { centre, radius };
        assert!(ball.contains(&at(1.3, 1.4)) && !ball.contains(&at(1.4, 1.4)));
        assert!(!ball.contains(&Vector::new(1.0, 1.0, 0.6)));
    }

    #[test]
    fn a_cylinder_has_flat_ends() {
        let (from, to, radius) = (at(0.0, 0.0), at(3.0, 4.0), 0.5);
        let rod = Shape::Cylinder { from, to, radius };
        assert!(rod.contains(&to) && rod.contains(&at(0.4, -0.3)) && rod.contains(&at(1.5, 2.2)));
        assert!(!rod.contains(&at(3.03, 4.04)) && !rod.contains(&at(1.5, 3.0)));
        assert!(!rod.may_touch(&at(4.0, 0.0), &at(5.0, 9.0)));
    }

    #[test]
    fn shapes_can_be_shared_between_threads() {
        fn shareable(_: impl Send + Sync) {}
        shareable(Shape::Everywhere);
    }
}
