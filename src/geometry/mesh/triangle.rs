//! Tests of one triangle against a segment, a point and a box.

use nalgebra::Vector2;

use crate::base::Vector;

pub type Corners = [Vector; 3];

/// The least and the greatest coordinates.
pub fn bounds_of<'a>(points: impl IntoIterator<Item = &'a Vector>) -> [Vector; 2] {
    let nothing = [f64::INFINITY, f64::NEG_INFINITY].map(Vector::repeat);
    let widened = |[low, high]: [Vector; 2], point| [low.inf(point), high.sup(point)];
    points.into_iter().fold(nothing, widened)
}

#[derive(Clone)]
pub struct Triangle {
    pub corners: Corners,
    /// On a body, it points out of the solid.
    pub normal: Vector,
    /// Whether it bounds a body; otherwise it is part of a sheet.
    pub bounds_body: bool,
    /// Zero, unless it bounds bodies and is not known to face out of them. Then the low half is its
    /// label among bodies, and the high half that among a container's chambers; see `cycles`.
    pub label: u64,
}

impl Triangle {
    /// `None` if it has no area.
    pub fn new(corners: Corners, bounds_body: bool) -> Option<Self> {
        let [a, b, c] = corners;
        Some(Self {
            corners,
            normal: (b - a).cross(&(c - a)).try_normalize(0.0)?,
            bounds_body,
            label: 0,
        })
    }

    pub fn flip(&mut self) {
        self.corners.swap(1, 2);
        self.normal.neg_mut();
    }

    /// One near the middle and one near each corner, none on a line of symmetry.
    pub fn sample_points(&self) -> [Vector; 4] {
        let [a, b, c] = self.corners;
        let middle = a + 0.33 * (b - a) + 0.36 * (c - a);
        [middle, a, b, c].map(|point| point.lerp(&middle, 0.03))
    }

    pub fn edges(&self) -> [[Vector; 2]; 3] {
        let [a, b, c] = self.corners;
        [[a, b], [b, c], [c, a]]
    }

    pub fn area(&self) -> f64 {
        let [a, b, c] = self.corners;
        (b - a).cross(&(c - a)).norm() / 2.0
    }

    pub fn signed_distance(&self, point: &Vector) -> f64 {
        self.normal.dot(&(point - self.corners[0]))
    }

    /// The fraction of the segment at which it crosses the triangle, and 1 if it comes from the
    /// front or else -1. A segment through an edge or a corner crosses just one of the triangles
    /// there.
    pub fn intersect_segment(&self, from: &Vector, to: &Vector) -> Option<(f64, i32)> {
        let (start, end) = (self.signed_distance(from), self.signed_distance(to));
        if (start > 0.0) == (end > 0.0) {
            return None;
        }
        let direction = to - from;
        // Swapping an edge's ends negates this exactly. A tie is settled by a shift of the segment.
        let passes_left = |u: &Vector, v: &Vector| match u.cross(v).dot(&direction) {
            0.0 => {
                Vector::new(0.53, 0.31, 0.79)
                    .cross(&(u - v))
                    .dot(&direction)
                    > 0.0
            }
            turn => turn > 0.0,
        };
        let [a, b, c] = self.corners.map(|corner| corner - from);
        let first = passes_left(&a, &b);
        (passes_left(&b, &c) == first && passes_left(&c, &a) == first)
            .then(|| (start / (start - end), if start > 0.0 { 1 } else { -1 }))
    }

    pub fn nearest_to(&self, point: &Vector) -> Vector {
        let mut nearest = (
            f64::INFINITY,
            point - self.signed_distance(point) * self.normal,
        );
        for [a, b] in self.edges() {
            let (edge, offset) = (b - a, point - a);
            if edge.cross(&offset).dot(&self.normal) < 0.0 {
                let foot = a + (offset.dot(&edge) / edge.norm_squared()).clamp(0.0, 1.0) * edge;
                let distance = (point - foot).norm_squared();
                if distance < nearest.0 {
                    nearest = (distance, foot);
                }
            }
        }
        nearest.1
    }

    pub fn is_within(&self, distance: f64, point: &Vector) -> bool {
        self.signed_distance(point).abs() < distance
            && (self.nearest_to(point) - point).norm_squared() < distance * distance
    }

    /// The separating-axis test (Akenine-Möller 2001).
    pub fn overlaps_box(&self, centre: &Vector, half: &Vector) -> bool {
        let corners = self.corners.map(|corner| corner - centre);
        let separates = |axis: Vector| {
            let (reach, [a, b, c]) = (half.dot(&axis.abs()), corners.map(|x| x.dot(&axis)));
            a.min(b).min(c) > reach || a.max(b).max(c) < -reach
        };
        let units = [Vector::x(), Vector::y(), Vector::z()];
        let beside = |[a, b]: [Vector; 2]| units.iter().any(|unit| separates(unit.cross(&(b - a))));
        !(separates(self.normal)
            || units.into_iter().any(separates)
            || self.edges().into_iter().any(beside))
    }

    /// A point in the middle of the part that lies in a box.
    pub fn centre_within(&self, [low, high]: &[Vector; 2]) -> Option<Vector> {
        let mut outline = self.corners.to_vec();
        for axis in 0..3 {
            outline = clipped(&outline, axis, low[axis], 1.0);
            outline = clipped(&outline, axis, high[axis], -1.0);
        }
        (!outline.is_empty()).then(|| outline.iter().sum::<Vector>() / outline.len() as f64)
    }

    /// Where it meets the plane z = 0, as two triangles that stand upright on that plane.
    pub fn section(&self) -> Option<[Self; 2]> {
        let intersection = |rises: bool| {
            let mut edges = self.edges().into_iter();
            let [a, b] = edges.find(|[a, b]| (a.z > 0.0) != rises && (b.z > 0.0) == rises)?;
            // The neighbour across the edge must find the very same point.
            let (under, over) = if rises { (a, b) } else { (b, a) };
            Some((under + under.z / (under.z - over.z) * (over - under)).xy())
        };
        Self::upright(
            intersection(false)?,
            intersection(true)?,
            self.bounds_body,
            self.label,
        )
    }

    /// A wall on a segment of the plane z = 0, which faces to the segment's right.
    pub fn upright(
        from: Vector2<f64>,
        to: Vector2<f64>,
        bounds_body: bool,
        label: u64,
    ) -> Option<[Self; 2]> {
        let [a, b, c, d] =
            [(from, -1.0), (to, -1.0), (to, 2.0), (from, 2.0)].map(|(x, z)| x.push(z));
        let half = |corners| {
            Some(Self {
                label,
                ..Self::new(corners, bounds_body)?
            })
        };
        Some([half([a, b, c])?, half([a, c, d])?])
    }
}

/// The part of a convex outline that lies at `level`, or beyond it in the direction of `sign`.
fn clipped(outline: &[Vector], axis: usize, level: f64, sign: f64) -> Vec<Vector> {
    let distance = |point: &Vector| sign * (point[axis] - level);
    let mut kept = Vec::new();
    for (a, b) in outline.iter().zip(outline.iter().cycle().skip(1)) {
        let (here, next) = (distance(a), distance(b));
        kept.extend((here >= 0.0).then_some(a));
        if (here >= 0.0) != (next >= 0.0) {
            let mut intersection = a + here / (here - next) * (b - a);
            intersection[axis] = level;
            kept.push(intersection);
        }
    }
    kept
}
