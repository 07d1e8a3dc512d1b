//! The ground, from a grid of heights or from surveyed points, as a closed body of triangles.

mod grid;
mod holes;
mod points;

use std::collections::HashSet;

use nalgebra::Vector2;

pub use grid::HeightGrid;

use super::{Corners, bounds_of};
use crate::base::Vector;

/// The least and the greatest easting and northing.
type Window = [Vector2<f64>; 2];

pub enum Terrain {
    Grid(HeightGrid),
    Points(Vec<Vector>),
}

/// Triangles that are anticlockwise from above.
struct Surface {
    points: Vec<Vector>,
    triangles: Vec<[usize; 3]>,
}

/// How well the data covers some places.
#[derive(Default)]
pub struct Coverage {
    /// The cells without a height among them, and the width of the widest hole.
    pub holes: usize,
    pub widest_hole: f64,
    /// The share of them that lies beyond its edge.
    pub beyond: f64,
}

impl Terrain {
    pub fn bounds(&self) -> [Vector; 2] {
        match self {
            Self::Grid(grid) => grid.bounds(),
            Self::Points(points) => bounds_of(points),
        }
    }

    pub fn scale(&mut self, horizontal: f64, vertical: f64) {
        match self {
            Self::Grid(grid) => {
                (grid.origin, grid.steps) = (horizontal * grid.origin, horizontal * grid.steps);
                (grid.heights.iter_mut())
                    .for_each(|height| *height = (f64::from(*height) * vertical) as f32);
            }
            Self::Points(points) => {
                let factors = Vector::new(horizontal, horizontal, vertical);
                points
                    .iter_mut()
                    .for_each(|point| point.component_mul_assign(&factors));
            }
        }
    }

    pub fn checksum(&self) -> u32 {
        let mut sum = crc32fast::Hasher::new();
        let mut add = |number: &f64| sum.update(&(number + 0.0).to_le_bytes());
        match self {
            Self::Grid(grid) => {
                grid.origin.iter().chain(&grid.steps).for_each(&mut add);
                grid.heights
                    .iter()
                    .for_each(|&height| add(&height.max(f32::MIN).into()));
            }
            Self::Points(points) => points.iter().flatten().for_each(add),
        }
        sum.finalize()
    }

    /// The body under the ground, which is right within `region`. Holes are filled, and the edge's
    /// heights go on outward. It is `None` if there is no data to make it from.
    pub fn body(
        &self,
        region: [Vector; 2],
        places: &[Vector],
        spacing: f64,
    ) -> Option<(Vec<Corners>, Coverage)> {
        let window = [
            region[0].xy().add_scalar(-spacing),
            region[1].xy().add_scalar(spacing),
        ];
        let (surface, coverage) = match self {
            Self::Grid(grid) => grid.surface(window, places, spacing)?,
            Self::Points(points) => points::surface(points, window, places, spacing)?,
        };
        let bottom = region[0].z.min(self.bounds()[0].z) - 10.0 * spacing;
        Some((surface.closed(window, bottom), coverage))
    }
}

impl Surface {
    /// The triangles that meet the window, with walls from their outline down to a floor.
    fn closed(mut self, [low, high]: Window, bottom: f64) -> Vec<Corners> {
        let points = &self.points;
        self.triangles.retain(|corners| {
            let [min, max] = bounds_of(corners.iter().map(|&corner| &points[corner]));
            min.xy() <= high && low <= max.xy()
        });
        let edges = || {
            self.triangles
                .iter()
                .flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]])
        };
        // Each inner edge comes twice, the other way round, and soon after the first time.
        let mut outline = HashSet::new();
        for [a, b] in edges() {
            if !outline.remove(&[b, a]) {
                outline.insert([a, b]);
            }
        }
        let mut outline = Vec::from_iter(outline);
        outline.sort_unstable();
        let middle = ((low + high) / 2.0).push(bottom);
        let walls = outline.into_iter().flat_map(|ends| {
            let [a, b] = ends.map(|end| points[end]);
            let [under_a, under_b] = [a, b].map(|end| end.xy().push(bottom));
            [
                [b, a, under_a],
                [b, under_a, under_b],
                [under_b, under_a, middle],
            ]
        });
        let top = self
            .triangles
            .iter()
            .map(|corners| corners.map(|corner| points[corner]));
        top.chain(walls).collect()
    }
}

fn corners_of([low, high]: Window) -> [Vector2<f64>; 4] {
    [
        low,
        Vector2::new(high.x, low.y),
        high,
        Vector2::new(low.x, high.y),
    ]
}
