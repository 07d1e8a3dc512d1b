//! The isoline or isosurface of a field on a grid, by marching triangles or tetrahedra.

use std::collections::HashMap;

use crate::base::Vector;
use crate::geometry::Lattice;

/// The permutations of the axes. Each is a path across a box of cell centres, whose nodes are the
/// corners of one simplex (the Kuhn triangulation).
const PATHS_2D: [&[usize]; 2] = [&[0, 1], &[1, 0]];
const PATHS_3D: [&[usize]; 6] = [
    &[0, 1, 2],
    &[0, 2, 1],
    &[1, 0, 2],
    &[1, 2, 0],
    &[2, 0, 1],
    &[2, 1, 0],
];

/// Lines in 2D, and in 3D triangles that face the higher values.
#[derive(Default)]
pub struct Contour {
    pub points: Vec<Vector>,
    /// Each point lies between two cells. This is the one with the lower value.
    pub cells_below: Vec<usize>,
    /// The indices of the points: two for each line, or three for each triangle.
    pub corners: Vec<i64>,
}

/// A cell's index and its value.
type Node = (usize, f64);

impl Contour {
    /// The contour ends at cells that have no value.
    pub fn new(grid: &Lattice, values: &[Option<f64>], level: f64) -> Self {
        let (mut contour, mut numbers) = (Self::default(), HashMap::new());
        let paths = if grid.dimensions == 2 {
            &PATHS_2D[..]
        } else {
            &PATHS_3D
        };
        let strides = [1, grid.counts[0], grid.counts[0] * grid.counts[1]];
        let centre = |node: Node| grid.centre(grid.cell(node.0));
        let has_box = |&index: &usize| {
            let cell = grid.cell(index);
            grid.axes().all(|axis| cell[axis] + 1 < grid.counts[axis])
        };
        let (mut below, mut above) = (Vec::new(), Vec::new());
        for first in (0..values.len()).filter(has_box) {
            for path in paths {
                below.clear();
                above.clear();
                let mut index = first;
                for step in [0]
                    .into_iter()
                    .chain(path.iter().map(|&axis| strides[axis]))
                {
                    index += step as usize;
                    match values[index] {
                        Some(value) if value < level => below.push((index, value)),
                        Some(value) => above.push((index, value)),
                        None => {}
                    }
                }
                if below.is_empty() || above.is_empty() || below.len() + above.len() <= path.len() {
                    continue;
                }
                let mut crossing = |low: Node, high: Node| {
                    *numbers.entry([low.0, high.0]).or_insert_with(|| {
                        let share = (level - low.1) / (high.1 - low.1);
                        contour.points.push(centre(low).lerp(&centre(high), share));
                        contour.cells_below.push(low.0);
                        contour.points.len() - 1
                    })
                };
                let edges = below
                    .iter()
                    .flat_map(|&low| above.iter().map(move |&high| (low, high)));
                // Four crossings come in the order of a strip of two triangles.
                let strip: Vec<_> = edges.map(|(low, high)| crossing(low, high)).collect();
                for element in strip.windows(grid.dimensions) {
                    contour.add(element, &(centre(above[0]) - centre(below[0])));
                }
            }
        }
        contour
    }

    fn add(&mut self, element: &[usize], uphill: &Vector) {
        let first = self.corners.len();
        self.corners
            .extend(element.iter().map(|&point| point as i64));
        if let &[a, b, c] = element {
            let [a, b, c] = [a, b, c].map(|point| self.points[point]);
            if (b - a).cross(&(c - a)).dot(uphill) < 0.0 {
                self.corners.swap(first, first + 1);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::geometry::Domain;
    use crate::testing::assert_near;

    #[test]
    fn a_ball_is_enclosed_by_triangles_that_face_outward() {
        let domain = Domain {
            dimensions: 3,
            min: Vector::repeat(-1.3),
            max: Vector::new(1.2, 1.3, 1.4),
            ..Domain::default()
        };
        let grid = Lattice::new(&domain, 0.1, 0.0);
        let radii = (0..grid.len()).map(|index| Some(grid.centre(grid.cell(index)).norm()));
        let Contour {
            points, corners, ..
        } = Contour::new(&grid, &Vec::from_iter(radii), 1.0);
        let cone = |triangle: &[i64]| {
            let [a, b, c] = [0, 1, 2].map(|corner| points[triangle[corner] as usize]);
            a.dot(&b.cross(&c)) / 6.0
        };
        assert_near(corners.chunks(3).map(cone).sum(), 4.0 * PI / 3.0, 0.03);
        // Euler's formula for a closed surface of triangles.
        assert_eq!(corners.len() / 3, 2 * points.len() - 4);
    }
}
