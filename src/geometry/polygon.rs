//! A polygon, extruded without end along one axis.

use nalgebra::Vector2;

use super::{SURFACE_TOLERANCE, other_axes};
use crate::base::Vector;

#[derive(Debug, Clone)]
pub struct Polygon {
    vertices: Vec<Vector2<f64>>,
    /// The axes that the two coordinates of a vertex lie along.
    plane: [usize; 2],
    low: Vector2<f64>,
    high: Vector2<f64>,
    tolerance: f64,
}

impl Polygon {
    /// `None` if the vertices all lie on one line.
    pub fn new(vertices: Vec<Vector2<f64>>, extrusion_axis: usize) -> Option<Self> {
        let first = *vertices.first()?;
        let low = vertices.iter().fold(first, |low, v| low.inf(v));
        let high = vertices.iter().fold(first, |high, v| high.sup(v));
        let tolerance = SURFACE_TOLERANCE * low.amax().max(high.amax());
        let least_area = tolerance * (high - low).amax();
        let has_area = vertices
            .windows(2)
            .any(|edge| (edge[0] - first).perp(&(edge[1] - first)).abs() > least_area);
        has_area.then(|| Self {
            vertices,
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
        let mut inside = false;
        let mut a = self.vertices[self.vertices.len() - 1];
        for &b in &self.vertices {
            let spans = |axis: usize| {
                a[axis].min(b[axis]) - self.tolerance <= p[axis]
                    && p[axis] <= a[axis].max(b[axis]) + self.tolerance
            };
            if spans(1) {
                let edge = b - a;
                let leftness = edge.perp(&(p - a));
                if spans(0) && leftness.abs() <= self.tolerance * edge.amax() {
                    return true;
                }
                let crosses_level = (a.y > p.y) != (b.y > p.y);
                inside ^= crosses_level && (leftness > 0.0) == (edge.y > 0.0);
            }
            a = b;
        }
        inside
    }

    /// Whether the bounding rectangle meets the box from `min` to `max`.
    pub fn may_touch(&self, min: &Vector, max: &Vector) -> bool {
        self.low <= self.project(max) && self.project(min) <= self.high
    }

    /// Whether an edge passes through the box from `min` to `max`.
    pub fn edge_meets(&self, min: &Vector, max: &Vector) -> bool {
        let (min, max) = (self.project(min), self.project(max));
        let (centre, half) = ((min + max) / 2.0, (max - min) / 2.0);
        let meets = |(a, b): (&Vector2<f64>, &Vector2<f64>)| {
            let edge = b - a;
            a.inf(b) <= max
                && min <= a.sup(b)
                && edge.perp(&(centre - a)).abs() <= edge.abs().dot(&half.yx())
        };
        self.low <= max && min <= self.high && self.edges().any(meets)
    }

    /// As `Shape::crossings`.
    pub fn crossings(&self, from: &Vector, to: &Vector) -> Vec<(f64, Vector)> {
        let (start, direction) = (self.project(from), self.project(&(to - from)));
        let crossing = |(a, b): (&Vector2<f64>, &Vector2<f64>)| {
            let (edge, is_left) = (b - a, |end: &Vector2<f64>| {
                direction.perp(&(end - start)) > 0.0
            });
            let fraction = edge.perp(&(a - start)) / edge.perp(&direction);
            let normal = || self.in_space(&Vector2::new(edge.y, -edge.x)).normalize();
            (is_left(a) != is_left(b) && (0.0..=1.0).contains(&fraction))
                .then(|| (fraction, normal()))
        };
        match self.may_touch(&from.inf(to), &from.sup(to)) {
            true => self.edges().filter_map(crossing).collect(),
            false => Vec::new(),
        }
    }

    pub fn width(&self) -> f64 {
        (self.high - self.low).max()
    }

    /// Its vertices in space, and the axis that it is extruded along.
    pub fn outline(&self) -> (Vec<Vector>, usize) {
        let outline = self.vertices.iter().map(|vertex| self.in_space(vertex));
        (outline.collect(), 3 - self.plane[0] - self.plane[1])
    }

    fn edges(&self) -> impl Iterator<Item = (&Vector2<f64>, &Vector2<f64>)> {
        self.vertices
            .iter()
            .zip(self.vertices.iter().cycle().skip(1))
    }

    fn in_space(&self, point: &Vector2<f64>) -> Vector {
        Vector::ith(self.plane[0], point.x) + Vector::ith(self.plane[1], point.y)
    }

    fn project(&self, point: &Vector) -> Vector2<f64> {
        self.plane.map(|axis| point[axis]).into()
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
