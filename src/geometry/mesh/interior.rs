//! Tells whether a point lies inside closed surfaces, from the triangles between it and a nearby
//! point at which that is known.

use rayon::prelude::*;

use super::triangle::{Triangle, bounds_of};
use crate::base::Vector;
use crate::geometry::bins::{BinGrid, Bins};

/// The point of a bin at which its winding number is stored. The fractions are irregular, so that
/// no model has a surface exactly there.
const REFERENCE_POINT: [f64; 3] = [0.483_719_6, 0.527_364_1, 0.461_853_9];

pub struct Interior {
    pub bins: Bins,
    /// At each bin's reference point: the winding number of the oriented triangles, and the
    /// exclusive or of the others' labels. There are no labels if all are oriented.
    winding_numbers: Vec<i16>,
    labels: Vec<u64>,
}

/// The number of bins: enough for short lists, unless long triangles would then be listed too
/// often.
pub fn bin_count(triangles: &[Triangle], [low, high]: &[Vector; 2]) -> usize {
    const MAX_BIN_ENTRIES: f64 = 3e7;
    let extent = (high - low).max();
    let span = |triangle: &Triangle| {
        let [low, high] = bounds_of(&triangle.corners);
        ((high - low).max() / extent).min(1.0)
    };
    let along = MAX_BIN_ENTRIES / triangles.iter().map(span).sum::<f64>();
    let least = (64 * triangles.len()).min(1 << 14);
    ((16 * triangles.len()).min(along.powi(3) as usize)).clamp(least.max(1), 1 << 23)
}

impl Interior {
    /// It is known only within `region`.
    pub fn new(triangles: &[Triangle], region: &[Vector; 2]) -> Self {
        let bounds = bounds_of(triangles.iter().flat_map(|triangle| &triangle.corners));
        let tolerance = 1e-3 * (bounds[1] - bounds[0]).max();
        let covered = [
            bounds[0].add_scalar(-tolerance).sup(&region[0]),
            bounds[1].add_scalar(tolerance).inf(&region[1]),
        ];
        let grid = BinGrid::new(covered, bin_count(triangles, &covered), 0.0);
        let rows = Rows::new(triangles, grid, bounds[0].x - tolerance);
        let has_labels = triangles.iter().any(|triangle| triangle.label != 0);
        Self {
            bins: bin_triangles(triangles, grid, |_| true),
            winding_numbers: rows.accumulate(
                |triangle, sign| if triangle.label == 0 { sign as i16 } else { 0 },
                i16::wrapping_add,
            ),
            labels: if has_labels {
                rows.accumulate(|triangle, _| triangle.label, |a, b| a ^ b)
            } else {
                Vec::new()
            },
        }
    }

    pub fn everywhere(triangles: &[Triangle]) -> Self {
        Self::new(
            triangles,
            &[f64::NEG_INFINITY, f64::INFINITY].map(Vector::repeat),
        )
    }

    /// The number of bodies that cover a point, less the cavities.
    pub fn winding_number(&self, triangles: &[Triangle], point: &Vector) -> i32 {
        let grid = &self.bins.grid;
        let Some([place, _]) = grid.span(point, point) else {
            return 0;
        };
        let (reference, bin) = (grid.point(place, REFERENCE_POINT), grid.index(place));
        let mut winding = i32::from(self.winding_numbers[bin]);
        let mut label = self.labels.get(bin).copied().unwrap_or(0);
        for triangle in self
            .bins
            .in_bin(place)
            .map(|t| &triangles[t])
            .filter(|t| t.bounds_body)
        {
            match triangle.intersect_segment(&reference, point) {
                Some((_, sign)) if triangle.label == 0 => winding += sign,
                Some(_) => label ^= triangle.label,
                None => {}
            }
        }
        winding + i32::from(label as u32 != 0) - i32::from(label >> 32 != 0)
    }
}

fn bin_triangles(triangles: &[Triangle], grid: BinGrid, takes: fn(&Triangle) -> bool) -> Bins {
    Bins::new(
        grid,
        triangles.len(),
        |t| takes(&triangles[t]).then(|| bounds_of(&triangles[t].corners)),
        |t, centre, half| triangles[t].overlaps_box(centre, half),
    )
}

/// The triangles along each row of reference points, from an x that lies before them all.
struct Rows<'a> {
    triangles: &'a [Triangle],
    grid: BinGrid,
    bins: Bins,
    ends: [f64; 2],
}

impl<'a> Rows<'a> {
    fn new(triangles: &'a [Triangle], grid: BinGrid, start: f64) -> Self {
        let end = grid.point(grid.counts, [0.0; 3]).x;
        let mut rows = grid;
        (rows.low.x, rows.size.x, rows.counts[0]) = (start, (end - start).abs(), 1);
        Self {
            bins: bin_triangles(triangles, rows, |triangle| triangle.bounds_body),
            ends: [start, end],
            triangles,
            grid,
        }
    }

    /// For each reference point, the sum over the crossings before it.
    fn accumulate<T: Copy + Default + Send>(
        &self,
        of_crossing: impl Fn(&Triangle, i32) -> T + Sync,
        add: impl Fn(T, T) -> T + Sync,
    ) -> Vec<T> {
        let (grid, [start, end]) = (self.grid, self.ends);
        let [length, width, _] = grid.counts;
        let mut sums = vec![T::default(); grid.len()];
        sums.par_chunks_mut(length)
            .enumerate()
            .for_each(|(row, sums)| {
                let place = [0, row % width, row / width];
                let first = grid.point(place, REFERENCE_POINT);
                let [from, to] = [start, end].map(|x| Vector::new(x, first.y, first.z));
                for triangle in self.bins.in_bin(place).map(|t| &self.triangles[t]) {
                    if let Some((fraction, sign)) = triangle.intersect_segment(&from, &to) {
                        let next =
                            ((start + fraction * (end - start) - first.x) / grid.size.x).ceil();
                        if let Some(sum) = sums.get_mut(next as usize) {
                            *sum = add(*sum, of_crossing(triangle, sign));
                        }
                    }
                }
                (1..length).for_each(|x| sums[x] = add(sums[x], sums[x - 1]));
            });
        sums
    }
}
