//! A shape made of triangles: closed bodies, and sheets without thickness.

mod cycles;
mod interior;
mod offset_layer;
mod repair;
mod shells;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod triangle;
#[cfg(test)]
mod union_tests;

use std::fmt;

use rayon::prelude::*;

use super::{Domain, Polygon, other_axes};
use crate::base::Vector;
use interior::Interior;
use offset_layer::OffsetLayer;
pub use shells::MeshSurface;
use triangle::Triangle;
pub use triangle::{Corners, bounds_of};

/// The cosine of the widest angle between the two faces of a plate. A sharper edge is a wedge.
const PARALLEL_COSINE: f64 = 0.99;

pub struct Mesh {
    triangles: Vec<Triangle>,
    container: bool,
    has_bodies: bool,
    bounds: [Vector; 2],
    /// Queries are valid only within this box.
    region: [Vector; 2],
    interior: Interior,
    offset_layer: Option<OffsetLayer>,
    /// Whether fluid may lie on both sides of it within a cell.
    divides_cells: bool,
    /// The axis along which it runs without end. It is then stored as its section, in x and y.
    extrusion: Option<usize>,
}

/// Cases are compared by their debug text, so this one is short, depends on all the data and has no
/// path.
impl fmt::Debug for Mesh {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let shape = checksum(self.triangles.iter().map(|triangle| &triangle.corners));
        let depth = self
            .offset_layer
            .as_ref()
            .map(|offset_layer| offset_layer.max_depth);
        ("Mesh", shape, self.container, depth).fmt(out)
    }
}

pub fn checksum<'a>(triangles: impl IntoIterator<Item = &'a Corners>) -> u32 {
    let mut sum = crc32fast::Hasher::new();
    let numbers = triangles.into_iter().flatten().flatten();
    numbers.for_each(|number| sum.update(&(number + 0.0).to_le_bytes()));
    sum.finalize()
}

impl Mesh {
    pub fn new(surface: MeshSurface, region: [Vector; 2]) -> Self {
        let MeshSurface {
            triangles,
            container,
            ..
        } = surface;
        let bounds = bounds_of(triangles.iter().flat_map(|triangle| &triangle.corners));
        Self {
            interior: Interior::new(&triangles, &region),
            divides_cells: triangles.iter().any(|triangle| !triangle.bounds_body),
            has_bodies: triangles.iter().any(|triangle| triangle.bounds_body),
            offset_layer: None,
            triangles,
            container,
            bounds,
            region,
            extrusion: None,
        }
    }

    pub fn of_polygon(polygon: &Polygon, region: [Vector; 2]) -> Self {
        let (outline, axis) = polygon.outline();
        let twice_area: f64 = outline
            .windows(2)
            .map(|edge| (edge[0] - outline[0]).perp(&(edge[1] - outline[0])))
            .sum();
        let walls = outline
            .windows(2)
            .filter_map(|edge| match twice_area > 0.0 {
                true => Triangle::upright(edge[0], edge[1], true, 0),
                false => Triangle::upright(edge[1], edge[0], true, 0),
            });
        let surface = MeshSurface {
            triangles: walls.flatten().collect(),
            container: false,
            opening: None,
        };
        Self {
            extrusion: Some(axis),
            ..Self::new(
                surface,
                region.map(|corner| in_section(Some(axis), &corner)),
            )
        }
    }

    fn stored(&self, point: &Vector) -> Vector {
        in_section(self.extrusion, point)
    }

    /// The inverse of `stored`, with this coordinate along an extrusion.
    fn in_space(&self, stored: Vector, along: f64) -> Vector {
        self.extrusion.map_or(stored, |axis| {
            let mut point = Vector::repeat(along);
            let [u, v] = other_axes(axis);
            (point[u], point[v]) = (stored.x, stored.y);
            point
        })
    }

    pub fn contains(&self, point: &Vector) -> bool {
        let point = &self.stored(point);
        self.body_contains(point)
            || (self.offset_layer.as_ref())
                .is_some_and(|offset_layer| offset_layer.contains(&self.triangles, point))
    }

    fn body_contains(&self, point: &Vector) -> bool {
        i32::from(self.container) + self.interior.winding_number(&self.triangles, point) != 0
    }

    /// The fraction of the segment, and the normal, at each point where it crosses a triangle.
    pub fn crossings(&self, from: &Vector, to: &Vector) -> Vec<(f64, Vector)> {
        let mut crossings = self.stored_crossings(&self.stored(from), &self.stored(to));
        crossings
            .iter_mut()
            .for_each(|(_, normal)| *normal = self.in_space(*normal, 0.0));
        crossings
    }

    fn stored_crossings(&self, from: &Vector, to: &Vector) -> Vec<(f64, Vector)> {
        let near = self.interior.bins.near(&from.inf(to), &from.sup(to));
        let mut hits = Vec::new();
        near.for_each(|t| {
            hits.extend(
                self.triangles[t]
                    .intersect_segment(from, to)
                    .map(|hit| (hit.0, t)),
            )
        });
        hits.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        hits.dedup();
        (hits
            .iter()
            .map(|&(fraction, t)| (fraction, self.triangles[t].normal)))
        .collect()
    }

    /// A box that holds all of the shape.
    pub fn reach(&self) -> [Vector; 2] {
        let depth = match &self.offset_layer {
            _ if self.container => f64::INFINITY,
            Some(offset_layer) => offset_layer.max_depth,
            None => 0.0,
        };
        [
            self.in_space(self.bounds[0].add_scalar(-depth), f64::NEG_INFINITY),
            self.in_space(self.bounds[1].add_scalar(depth), f64::INFINITY),
        ]
    }

    pub fn surface_may_meet(&self, low: &Vector, high: &Vector) -> bool {
        let (low, high) = (&self.stored(low), &self.stored(high));
        let (centre, half) = ((low + high) / 2.0, (high - low) / 2.0);
        (self.interior.bins.near(low, high)).any(|t| self.triangles[t].overlaps_box(&centre, &half))
            || (self.offset_layer.as_ref())
                .is_some_and(|offset_layer| offset_layer.may_meet(&self.triangles, low, high))
    }

    /// For a point in the offset layer, gives the nearest point of the surface and the normal
    /// there.
    pub fn nearest(&self, point: &Vector) -> Option<(Vector, Vector)> {
        self.offset_layer.as_ref()?.nearest(&self.triangles, point)
    }

    /// The area-weighted mean normal on the side that `towards` points to. It is `None` if that
    /// direction lies nearly along the surface.
    pub fn mean_normal(&self, towards: &Vector) -> Option<Vector> {
        let facing = |t: &Triangle| t.area() * t.normal.dot(towards).signum() * t.normal;
        let mean = self
            .triangles
            .iter()
            .map(facing)
            .sum::<Vector>()
            .try_normalize(0.0)?;
        (mean.dot(towards) > 0.1 * towards.norm()).then_some(mean)
    }

    pub fn bounds(&self) -> [Vector; 2] {
        self.bounds
    }

    /// Whether it is only sheets, thickened to a cell or more.
    pub fn is_only_thickened_sheets(&self) -> bool {
        self.offset_layer.is_some() && !self.has_bodies && !self.divides_cells
    }

    pub fn is_thickened(&self) -> bool {
        self.offset_layer.is_some()
    }

    pub fn divides_cells(&self) -> bool {
        self.divides_cells
    }

    /// Adds to the shape all that lies within `depth` of a triangle.
    pub fn inflate(&mut self, depth: f64) {
        self.offset_layer = OffsetLayer::new(
            &self.triangles,
            vec![depth; self.triangles.len()],
            &self.region,
        );
    }

    /// Thickens sheets, and plates thinner than `least(normal)`, to `thickness` about their middle.
    /// Returns whether there are any. What lies against a side of `backing` is left as it is.
    pub fn thicken(
        &mut self,
        least: impl Fn(&Vector) -> f64 + Sync,
        thickness: f64,
        backing: Option<&Domain>,
    ) -> bool {
        let within = backing.map_or(self.region, |domain| {
            [domain.min, domain.max].map(|corner| self.stored(&corner))
        });
        let is_free = |point: Vector| {
            let is_inside = |i: usize| within[0][i] <= point[i] && point[i] <= within[1][i];
            (0..3).all(is_inside) && !self.body_contains(&point)
        };
        let behind = |triangle: &Triangle, normal: Vector| {
            let least = least(&normal);
            let middle = triangle.centre_within(&within)?;
            let nudge = 0.01 * least * normal;
            let mut own_thickness = 0.0;
            if triangle.bounds_body {
                let crossings =
                    self.stored_crossings(&(middle + nudge), &(middle - least * normal));
                // A labelled triangle may face either way, but the last one is the plate's back.
                let back = match triangle.label {
                    0 => crossings
                        .iter()
                        .find(|(_, other)| other.dot(&normal) < -PARALLEL_COSINE),
                    _ => crossings
                        .iter()
                        .rfind(|(_, other)| other.dot(&normal).abs() > PARALLEL_COSINE),
                }?;
                own_thickness = (1.01 * back.0 - 0.01).max(0.0) * least;
            }
            let [front, back] = [middle + nudge, middle - own_thickness * normal - nudge];
            let is_exposed = |point: Vector| match triangle.bounds_body {
                true => is_free(point),
                false => point.sup(&within[0]).inf(&within[1]) == point,
            };
            (is_exposed(front) && is_exposed(back)).then_some(own_thickness)
        };
        let own_thickness = |triangle: &Triangle| {
            let reversed = || behind(triangle, -triangle.normal);
            behind(triangle, triangle.normal).or_else(|| (triangle.label != 0).then(reversed)?)
        };
        let found: Vec<_> = self.triangles.par_iter().map(own_thickness).collect();
        let depth = |own_thickness: &Option<f64>| {
            own_thickness.map_or(0.0, |own| (thickness - own).max(0.0) / 2.0)
        };
        self.offset_layer = OffsetLayer::new(
            &self.triangles,
            found.iter().map(depth).collect(),
            &self.region,
        );
        let is_thin = found.iter().any(Option::is_some);
        self.divides_cells = is_thin && thickness < least(&Vector::x());
        is_thin
    }
}

fn in_section(extrusion: Option<usize>, point: &Vector) -> Vector {
    extrusion
        .map(other_axes)
        .map_or(*point, |[u, v]| Vector::new(point[u], point[v], 0.0))
}

/// The closed surface that an outline sweeps when it is moved by `sweep`.
pub fn prism(outline: &[Vector], sweep: Vector) -> Vec<Corners> {
    let centroid = outline.iter().sum::<Vector>() / outline.len() as f64;
    let edges = outline.iter().zip(outline.iter().cycle().skip(1));
    let of_edge = |(&a, &b): (&Vector, &Vector)| {
        let (c, d) = (b + sweep, a + sweep);
        [
            [a, b, c],
            [a, c, d],
            [b, a, centroid],
            [d, c, centroid + sweep],
        ]
    };
    edges.flat_map(of_edge).collect()
}
