//! A shape made of triangles: closed bodies, and sheets without thickness.

mod bins;
mod repair;
mod shells;
mod skin;
#[cfg(test)]
pub mod testing;
#[cfg(test)]
mod tests;
mod triangle;

use std::fmt;

use rayon::prelude::*;

use super::Domain;
use crate::base::Vector;
use bins::{Bins, Grid};
pub use shells::Surface;
use skin::Skin;
use triangle::Triangle;
pub use triangle::{Corners, bounds_of};

/// Where in a bin its winding is known. No drawing has a surface exactly there.
const ANCHOR: [f64; 3] = [0.483_719_6, 0.527_364_1, 0.461_853_9];
/// The cosine of the widest angle between the two faces of a plate. A sharper edge is a wedge.
const PARALLEL: f64 = 0.99;

pub struct Mesh {
    triangles: Vec<Triangle>,
    container: bool,
    has_bodies: bool,
    bounds: [Vector; 2],
    /// It answers only for points in this box.
    region: [Vector; 2],
    bins: Bins,
    /// How many bodies lie over each bin's anchor.
    windings: Vec<i16>,
    skin: Option<Skin>,
    /// Whether fluid may lie on both sides of it within a cell.
    divides_cells: bool,
}

/// Cases are compared by this text, so it is short, follows the content and leaves out the folder.
impl fmt::Debug for Mesh {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let shape = checksum(self.triangles.iter().map(|triangle| &triangle.corners));
        let depth = self.skin.as_ref().map(|skin| skin.deepest);
        ("Mesh", shape, self.container, depth).fmt(out)
    }
}

pub fn checksum<'a>(triangles: impl IntoIterator<Item = &'a Corners>) -> u32 {
    let mut sum = crc32fast::Hasher::new();
    let numbers = triangles.into_iter().flatten().flatten();
    numbers.for_each(|number| sum.update(&(number + 0.0).to_le_bytes()));
    sum.finalize()
}

/// Enough for short lists, unless long triangles would then be listed too often.
fn bins_for(triangles: &[Triangle], [low, high]: &[Vector; 2]) -> usize {
    const MAX_LISTINGS: f64 = 3e7;
    let extent = (high - low).max();
    let span = |triangle: &Triangle| {
        let [low, high] = bounds_of(&triangle.corners);
        ((high - low).max() / extent).min(1.0)
    };
    let along = MAX_LISTINGS / triangles.iter().map(span).sum::<f64>();
    ((16 * triangles.len()).min(along.powi(3) as usize)).clamp(1 << 14, 1 << 23)
}

impl Mesh {
    pub fn new(surface: Surface, region: [Vector; 2]) -> Self {
        let Surface {
            triangles,
            container,
            ..
        } = surface;
        let bounds = bounds_of(triangles.iter().flat_map(|triangle| &triangle.corners));
        let slack = 1e-3 * (bounds[1] - bounds[0]).max();
        let covered = [
            bounds[0].add_scalar(-slack).sup(&region[0]),
            bounds[1].add_scalar(slack).inf(&region[1]),
        ];
        let grid = Grid::new(covered, bins_for(&triangles, &covered), 0.0);
        Self {
            bins: sorted(&triangles, grid, |_| true),
            windings: windings(&triangles, grid, bounds[0].x - slack),
            divides_cells: triangles.iter().any(|triangle| !triangle.encloses),
            has_bodies: triangles.iter().any(|triangle| triangle.encloses),
            skin: None,
            triangles,
            container,
            bounds,
            region,
        }
    }

    pub fn contains(&self, point: &Vector) -> bool {
        self.encloses(point)
            || (self.skin.as_ref()).is_some_and(|skin| skin.contains(&self.triangles, point))
    }

    fn encloses(&self, point: &Vector) -> bool {
        let grid = &self.bins.grid;
        let Some([place, _]) = grid.span(point, point) else {
            return self.container;
        };
        let anchor = grid.point(place, ANCHOR);
        let hull = self
            .bins
            .in_bin(place)
            .map(|t| &self.triangles[t])
            .filter(|t| t.encloses);
        let entered: i32 = hull
            .filter_map(|t| Some(t.pierced(&anchor, point)?.1))
            .sum();
        i32::from(self.container) + i32::from(self.windings[grid.index(place)]) + entered != 0
    }

    /// Where a segment passes through its triangles: the share of the way, and the normal.
    pub fn crossings(&self, from: &Vector, to: &Vector) -> Vec<(f64, Vector)> {
        let near = self.bins.near(&from.inf(to), &from.sup(to));
        let mut hits = Vec::new();
        near.for_each(|t| hits.extend(self.triangles[t].pierced(from, to).map(|hit| (hit.0, t))));
        hits.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        hits.dedup();
        (hits
            .iter()
            .map(|&(share, t)| (share, self.triangles[t].normal)))
        .collect()
    }

    pub fn may_touch(&self, low: &Vector, high: &Vector) -> bool {
        let depth = self.skin.as_ref().map_or(0.0, |skin| skin.deepest);
        let [min, max] = self.bounds;
        self.container || (0..3).all(|i| min[i] - depth <= high[i] && low[i] <= max[i] + depth)
    }

    pub fn surface_may_meet(&self, low: &Vector, high: &Vector) -> bool {
        let (centre, half) = ((low + high) / 2.0, (high - low) / 2.0);
        (self.bins.near(low, high)).any(|t| self.triangles[t].meets_box(&centre, &half))
            || (self.skin.as_ref()).is_some_and(|skin| skin.may_meet(&self.triangles, low, high))
    }

    /// For a point in its coat: the nearest point of the surface, and the normal there.
    pub fn nearest(&self, point: &Vector) -> Option<(Vector, Vector)> {
        self.skin.as_ref()?.nearest(&self.triangles, point)
    }

    /// On the side that `towards` points to; `None` if that lies nearly along the surface.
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
    pub fn is_all_skin(&self) -> bool {
        self.skin.is_some() && !self.has_bodies && !self.divides_cells
    }

    pub fn is_thickened(&self) -> bool {
        self.skin.is_some()
    }

    pub fn divides_cells(&self) -> bool {
        self.divides_cells
    }

    /// Takes in all that lies within `depth` of a triangle.
    pub fn coat(&mut self, depth: f64) {
        self.skin = Skin::new(
            &self.triangles,
            vec![depth; self.triangles.len()],
            &self.region,
        );
    }

    /// Brings sheets, and plates thinner than `least(normal)`, to `thickness` about their middle.
    /// Returns whether there are any. What lies against a side of `backing` needs no help.
    pub fn thicken(
        &mut self,
        least: impl Fn(&Vector) -> f64 + Sync,
        thickness: f64,
        backing: Option<&Domain>,
    ) -> bool {
        let within = backing.map_or(self.region, |domain| [domain.min, domain.max]);
        let is_free = |point: Vector| {
            let is_inside = |i: usize| within[0][i] <= point[i] && point[i] <= within[1][i];
            (0..3).all(is_inside) && !self.encloses(&point)
        };
        let present = |triangle: &Triangle| {
            let (normal, least) = (triangle.normal, least(&triangle.normal));
            let middle = triangle.middle_within(&within)?;
            let hair = 0.01 * least * normal;
            let mut present = 0.0;
            if triangle.encloses {
                let crossings = self.crossings(&(middle + hair), &(middle - least * normal));
                let back = crossings
                    .iter()
                    .find(|(_, other)| other.dot(&normal) < -PARALLEL)?;
                present = (1.01 * back.0 - 0.01).max(0.0) * least;
            }
            let [front, back] = [middle + hair, middle - present * normal - hair];
            let is_exposed = |point: Vector| match triangle.encloses {
                true => is_free(point),
                false => point.sup(&within[0]).inf(&within[1]) == point,
            };
            (is_exposed(front) && is_exposed(back)).then_some(present)
        };
        let found: Vec<_> = self.triangles.par_iter().map(present).collect();
        let depth =
            |present: &Option<f64>| present.map_or(0.0, |own| (thickness - own).max(0.0) / 2.0);
        self.skin = Skin::new(
            &self.triangles,
            found.iter().map(depth).collect(),
            &self.region,
        );
        let is_thin = found.iter().any(Option::is_some);
        self.divides_cells = is_thin && thickness < least(&Vector::x());
        is_thin
    }
}

fn sorted(triangles: &[Triangle], grid: Grid, takes: fn(&Triangle) -> bool) -> Bins {
    Bins::new(
        grid,
        triangles.len(),
        |t| takes(&triangles[t]).then(|| bounds_of(&triangles[t].corners)),
        |t, centre, half| triangles[t].meets_box(centre, half),
    )
}

/// Follows each row of anchors from `start`, an x that lies before every triangle.
fn windings(triangles: &[Triangle], grid: Grid, start: f64) -> Vec<i16> {
    let [length, width, _] = grid.counts;
    let end = grid.point(grid.counts, [0.0; 3]).x;
    let mut rows = grid;
    (rows.low.x, rows.size.x, rows.counts[0]) = (start, (end - start).abs(), 1);
    let rows = sorted(triangles, rows, |triangle| triangle.encloses);
    let mut windings = vec![0; grid.len()];
    windings
        .par_chunks_mut(length)
        .enumerate()
        .for_each(|(row, windings)| {
            let place = [0, row % width, row / width];
            let first = grid.point(place, ANCHOR);
            let [from, to] = [start, end].map(|x| Vector::new(x, first.y, first.z));
            for (share, sign) in rows
                .in_bin(place)
                .filter_map(|t| triangles[t].pierced(&from, &to))
            {
                let next = ((start + share * (end - start) - first.x) / grid.size.x).ceil();
                if let Some(winding) = windings.get_mut(next as usize) {
                    *winding += sign as i16;
                }
            }
            (1..length).for_each(|x| windings[x] += windings[x - 1]);
        });
    windings
}

/// The closed surface that an outline sweeps when it is moved by `sweep`.
pub fn prism(outline: &[Vector], sweep: Vector) -> Vec<Corners> {
    let hub = outline.iter().sum::<Vector>() / outline.len() as f64;
    let edges = outline.iter().zip(outline.iter().cycle().skip(1));
    let of_edge = |(&a, &b): (&Vector, &Vector)| {
        let (c, d) = (b + sweep, a + sweep);
        [[a, b, c], [a, c, d], [b, a, hub], [d, c, hub + sweep]]
    };
    edges.flat_map(of_edge).collect()
}
