//! Spacings that divide a domain into whole cells.

use crate::geometry::Domain;

/// The relative misfit allowed between a length and a whole number of spacings.
pub const FIT_TOLERANCE: f64 = 1e-6;
/// The largest ratio between a spacing and one that counts as near it.
const NEAR: f64 = 1.5;
/// Bounds the searches, whatever the spacing.
const MAX_TRIALS: u32 = 100_000;

pub fn divides(spacing: f64, length: f64) -> bool {
    let count = length / spacing;
    (count - count.round()).abs() <= FIT_TOLERANCE * count
}

pub fn lengths(domain: &Domain) -> impl Iterator<Item = f64> {
    (0..domain.dimensions).map(|axis| domain.max[axis] - domain.min[axis])
}

/// Tests with a margin, so that the spacing still fits once it is rounded for a message.
fn divides_all(spacing: f64, domain: &Domain) -> bool {
    let margin = FIT_TOLERANCE / 2.0;
    lengths(domain).all(|length| {
        [-margin, margin]
            .iter()
            .all(|m| divides(spacing, length * (1.0 + m)))
    })
}

fn shortest_length(domain: &Domain) -> f64 {
    lengths(domain).fold(f64::INFINITY, f64::min)
}

/// The nearest finer and coarser spacings that divide every axis, as far as they are near.
pub fn near_spacings(domain: &Domain, spacing: f64) -> Vec<f64> {
    let length = shortest_length(domain);
    let count = length / spacing;
    let search = |(first, step): (f64, f64)| {
        (0..MAX_TRIALS)
            .map(|trial| length / (first + step * f64::from(trial)))
            .take_while(|other| (spacing / NEAR..=spacing * NEAR).contains(other))
            .find(|&other| divides_all(other, domain))
    };
    let directions = [(count.ceil(), 1.0), (count.floor(), -1.0)];
    directions.into_iter().filter_map(search).collect()
}

/// The finest spacing above `spacing` that divides every axis and is `affordable`. A whole multiple
/// of `spacing` is preferred, unless it is more than twice as coarse.
pub fn coarser_spacing(
    domain: &Domain,
    spacing: f64,
    affordable: impl Fn(f64) -> bool,
) -> Option<f64> {
    let length = shortest_length(domain);
    let candidates: Vec<_> = (1..=MAX_TRIALS)
        .map(|count| length / f64::from(count))
        .take_while(|&other| other > spacing && affordable(other))
        .filter(|&other| divides_all(other, domain))
        .collect();
    let finest = *candidates.last()?;
    let mut close = candidates
        .into_iter()
        .filter(|&other| other <= 2.0 * finest);
    Some(
        close
            .rfind(|&other| divides(spacing, other))
            .unwrap_or(finest),
    )
}
