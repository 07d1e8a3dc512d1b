//! The layer about a mesh's triangles that gives a sheet or a thin plate its thickness.

use super::triangle::{Triangle, bounds_of};
use crate::base::Vector;
use crate::geometry::bins::{BinGrid, Bins};

pub struct OffsetLayer {
    /// The layer's depth on either side of each triangle.
    depths: Vec<f64>,
    pub max_depth: f64,
    bins: Bins,
}

impl OffsetLayer {
    /// The layer is known only within `region`. It is `None` if it has no depth anywhere.
    pub fn new(triangles: &[Triangle], depths: Vec<f64>, region: &[Vector; 2]) -> Option<Self> {
        let max_depth = depths
            .iter()
            .copied()
            .reduce(f64::max)
            .filter(|&depth| depth > 0.0)?;
        let grown = |[low, high]: [Vector; 2], by: f64| [low.add_scalar(-by), high.add_scalar(by)];
        let [low, high] = grown(
            bounds_of(triangles.iter().flat_map(|t| &t.corners)),
            max_depth,
        );
        let bounds = [low.sup(&region[0]), high.inf(&region[1])];
        let grid = BinGrid::new(
            bounds,
            super::interior::bin_count(triangles, &bounds),
            max_depth,
        );
        let bins = Bins::new(
            grid,
            triangles.len(),
            |t| (depths[t] > 0.0).then(|| grown(bounds_of(&triangles[t].corners), depths[t])),
            |t, centre, half| triangles[t].overlaps_box(centre, &half.add_scalar(depths[t])),
        );
        Some(Self {
            depths,
            max_depth,
            bins,
        })
    }

    pub fn contains(&self, triangles: &[Triangle], point: &Vector) -> bool {
        (self.bins.near(point, point)).any(|t| triangles[t].is_within(self.depths[t], point))
    }

    /// The nearest point of a triangle whose layer holds the point, and that triangle's normal.
    pub fn nearest(&self, triangles: &[Triangle], point: &Vector) -> Option<(Vector, Vector)> {
        let near = self
            .bins
            .near(point, point)
            .filter(|&t| triangles[t].is_within(self.depths[t], point));
        let near = near.map(|t| (triangles[t].nearest_to(point), triangles[t].normal));
        near.min_by(|a, b| {
            (a.0 - point)
                .norm_squared()
                .total_cmp(&(b.0 - point).norm_squared())
        })
    }

    pub fn may_meet(&self, triangles: &[Triangle], low: &Vector, high: &Vector) -> bool {
        let (centre, radius) = ((low + high) / 2.0, (high - low).norm() / 2.0);
        (self.bins.near(low, high))
            .any(|t| triangles[t].is_within(self.depths[t] + radius, &centre))
    }
}
