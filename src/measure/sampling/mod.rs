//! Samples the flow near walls and moving solids, for the probes and the statistics.

pub mod moving_solids;
pub mod wall_stress;
pub mod walls;

use crate::base::Vector;
use crate::case::Case;
use crate::case::walls::{patch_at, solid_at};

/// A point within this many spacings of a surface lies on it.
pub const SURFACE_TOLERANCE: f64 = 0.04;

/// Whether the point lies neither in a fixed solid nor behind an open patch.
pub fn is_free(case: &Case, point: &Vector) -> bool {
    solid_at(case, point).is_none() && patch_at(case, point).is_none()
}

/// Unit vectors towards the sides, edges and corners of a cell.
pub fn neighbour_directions(dimensions: usize) -> impl Iterator<Item = Vector> {
    (0..3_usize.pow(dimensions as u32)).filter_map(move |code| {
        let step = |axis: usize, _| match axis < dimensions {
            true => (code / 3_usize.pow(axis as u32) % 3) as f64 - 1.0,
            false => 0.0,
        };
        Vector::from_fn(step).try_normalize(0.0)
    })
}
