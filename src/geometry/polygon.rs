//! A polygon, extruded without end along one axis.

use std::ops::Range;

use nalgebra::Vector2;

use super::{SURFACE_TOLERANCE, other_axes};
use crate::base::Vector;

/// The most edges in a run that is not halved.
const LEAF_EDGES: usize = 8;

type Rectangle = [Vector2<f64>; 2];

#[derive(Debug, Clone)]
pub struct Polygon {
    /// The first is repeated at the end.
    vertices: Vec<Vector2<f64>>,
    /// The bounds of all the edges, and then of the halves of each run of them, as a binary heap.
    runs: Vec<Rectangle>,
    /// The axes that the two coordinates of a vertex lie along.
    plane: [usize; 2],
    low: Vector2<f64>,
    high: Vector2<f64>,
    tolerance: f64,
}

impl Polygon {
    /// `None` if the vertices all lie on one line.
    pub fn new(mut vertices: Vec<Vector2<f64>>, extrusion_axis: usize) -> Option<Self> {
        let first = *vertices.first()?;
        let low = vertices.iter().fold(first, |low, v| low.inf(v));
        let high = vertices.iter().fold(first, |high, v| high.sup(v));
        let tolerance = SURFACE_TOLERANCE * low.amax().max(high.amax());
        let least_area = tolerance * (high - low).amax();
        let has_area = vertices
            .windows(2)
            .any(|edge| (edge[0] - first).perp(&(edge[1] - first)).abs() > least_area);
        vertices.push(first);
        let mut runs = Vec::new();
        bound_runs(&vertices, 0, tolerance, &mut runs);
        has_area.then(|| Self {
            vertices,
            runs,
            plane: other_axes(extrusion_axis),
            low: low.add_scalar(-tolerance),
            high: high.add_scalar(tolerance),
            tolerance,
        })
    }

    /// The even-odd rule, with the edges counted as inside.
    pub fn contains(&self, point: &Vector) -> bool {
        let p = self.project(point);
        if !(self.low <= p && p <= self.high) {
            return false;
        }
        let (mut inside, mut is_on_edge) = (false, false);
        let crosses_level = |a: &Vector2<f64>, b: &Vector2<f64>| (a.y > p.y) != (b.y > p.y);
        self.visit(|edges, &[low, high]| {
            let run = &self.vertices[edges.start..=edges.end];
            if !(low <= p && p <= high) {
                // A run that lies to the right crosses the point's level as its ends do.
                inside ^= low.x > p.x && crosses_level(&run[0], &run[run.len() - 1]);
                return false;
            }
            for pair in run.windows(2).filter(|_| edges.len() <= LEAF_EDGES) {
                let (a, b) = (pair[0], pair[1]);
                let leftness = (b - a).perp(&(p - a));
                let spans = a.inf(&b).add_scalar(-self.tolerance) <= p
                    && p <= a.sup(&b).add_scalar(self.tolerance);
                is_on_edge |= spans && leftness.abs() <= self.tolerance * (b - a).amax();
                inside ^= crosses_level(&a, &b) && (leftness > 0.0) == (b.y > a.y);
            }
            true
        });
        inside || is_on_edge
    }

    pub fn bounds(&self) -> [Vector; 2] {
        let [mut low, mut high] = [self.low, self.high].map(|corner| self.in_space(&corner));
        (low[self.axis()], high[self.axis()]) = (f64::NEG_INFINITY, f64::INFINITY);
        [low, high]
    }

    /// Whether an edge passes through the box from `min` to `max`.
    pub fn edge_meets(&self, min: &Vector, max: &Vector) -> bool {
        let (min, max) = (self.project(min), self.project(max));
        let (centre, half) = ((min + max) / 2.0, (max - min) / 2.0);
        let mut meets = false;
        self.visit_edges_near([min, max], |a, b| {
            let edge = b - a;
            meets |= a.inf(b) <= max
                && min <= a.sup(b)
                && edge.perp(&(centre - a)).abs() <= edge.abs().dot(&half.yx());
        });
        meets
    }

    /// As `Shape::crossings`.
    pub fn crossings(&self, from: &Vector, to: &Vector) -> Vec<(f64, Vector)> {
        let (start, direction) = (self.project(from), self.project(&(to - from)));
        let crossing = |a: &Vector2<f64>, b: &Vector2<f64>| {
            let (edge, is_left) = (b - a, |end: &Vector2<f64>| {
                direction.perp(&(end - start)) > 0.0
            });
            let fraction = edge.perp(&(a - start)) / edge.perp(&direction);
            let normal = || self.in_space(&Vector2::new(edge.y, -edge.x)).normalize();
            (is_left(a) != is_left(b) && (0.0..=1.0).contains(&fraction))
                .then(|| (fraction, normal()))
        };
        let (near, mut crossings) = (
            [from.inf(to), from.sup(to)].map(|end| self.project(&end)),
            Vec::new(),
        );
        self.visit_edges_near(near, |a, b| crossings.extend(crossing(a, b)));
        crossings
    }

    pub fn width(&self) -> f64 {
        (self.high - self.low).max()
    }

    /// Its vertices, with the first again at the end, and the axis that it is extruded along.
    pub fn outline(&self) -> (&[Vector2<f64>], usize) {
        (&self.vertices, self.axis())
    }

    fn axis(&self) -> usize {
        3 - self.plane[0] - self.plane[1]
    }

    /// Calls `enters` with each run of edges and its bounds, and then with its halves if it agrees.
    fn visit(&self, mut enters: impl FnMut(Range<usize>, &Rectangle) -> bool) {
        self.descend(0, 0..self.vertices.len() - 1, &mut enters);
    }

    fn descend(
        &self,
        run: usize,
        edges: Range<usize>,
        enters: &mut impl FnMut(Range<usize>, &Rectangle) -> bool,
    ) {
        if enters(edges.clone(), &self.runs[run]) && edges.len() > LEAF_EDGES {
            let middle = edges.start + edges.len() / 2;
            self.descend(2 * run + 1, edges.start..middle, enters);
            self.descend(2 * run + 2, middle..edges.end, enters);
        }
    }

    fn visit_edges_near(
        &self,
        [min, max]: Rectangle,
        mut each: impl FnMut(&Vector2<f64>, &Vector2<f64>),
    ) {
        self.visit(|edges, &[low, high]| {
            let is_near = low <= max && min <= high;
            if is_near && edges.len() <= LEAF_EDGES {
                edges.for_each(|edge| each(&self.vertices[edge], &self.vertices[edge + 1]));
            }
            is_near
        });
    }

    fn in_space(&self, point: &Vector2<f64>) -> Vector {
        Vector::ith(self.plane[0], point.x) + Vector::ith(self.plane[1], point.y)
    }

    fn project(&self, point: &Vector) -> Vector2<f64> {
        self.plane.map(|axis| point[axis]).into()
    }
}

/// Stores the bounds of the run through these vertices, and of its halves.
fn bound_runs(vertices: &[Vector2<f64>], run: usize, margin: f64, runs: &mut Vec<Rectangle>) {
    let widened =
        |[low, high]: Rectangle, vertex: &Vector2<f64>| [low.inf(vertex), high.sup(vertex)];
    let [low, high] = vertices.iter().fold([vertices[0]; 2], widened);
    runs.resize(runs.len().max(run + 1), [low; 2]);
    runs[run] = [low.add_scalar(-margin), high.add_scalar(margin)];
    let edges = vertices.len() - 1;
    if edges > LEAF_EDGES {
        bound_runs(&vertices[..=edges / 2], 2 * run + 1, margin, runs);
        bound_runs(&vertices[edges / 2..], 2 * run + 2, margin, runs);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const STEPS: [[f64; 2]; 5] = [[0.0, 0.0], [2.0, 0.0], [1.0, 0.3], [1.0, 2.0], [0.0, 2.0]];

    fn polygon(vertices: &[[f64; 2]], axis: usize) -> Option<Polygon> {
        Polygon::new(vertices.iter().map(|&v| v.into()).collect(), axis)
    }

    #[test]
    fn a_concave_outline_holds_its_edges_in_either_winding() {
        let mut reversed = STEPS;
        reversed.reverse();
        for vertices in [STEPS, reversed] {
            let steps = polygon(&vertices, 2).unwrap();
            let has = |x, y| steps.contains(&Vector::new(x, y, 7.0));
            assert!(has(0.5, 1.0) && has(1.2, 0.1) && has(0.5, 0.3));
            assert!(has(0.0, 1.0) && has(0.5, 2.0) && has(2.0, 0.0) && has(1.5, 0.15));
            assert!(!has(1.5, 1.0) && !has(1.5, 0.3) && !has(1.5, 2.0) && !has(-0.1, 1.0));
        }
    }

    #[test]
    fn vertices_are_the_other_two_coordinates_in_order() {
        let along = |axis, point: [f64; 3]| polygon(&STEPS, axis).unwrap().contains(&point.into());
        assert!(along(0, [9.0, 0.5, 1.9]) && !along(0, [9.0, 1.9, 0.5]));
        assert!(along(1, [0.5, 9.0, 1.9]) && !along(1, [1.9, 9.0, 0.5]));
    }

    #[test]
    fn a_line_is_not_a_polygon() {
        assert!(polygon(&[], 2).is_none());
        assert!(polygon(&[[0.0, 0.0], [0.1, 0.3], [0.3, 0.9]], 2).is_none());
    }
}
