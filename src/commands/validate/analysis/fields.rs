//! Sums, means and profiles over the elements of one snapshot.

use super::{Curve, largest, mean, slope};
use crate::base::Vector;
use crate::solver::Snapshot;

pub fn volume(flow: &Snapshot, fluid: usize) -> f64 {
    flow.element_volume * flow.fractions[fluid].iter().sum::<f64>()
}

/// An element's mass over its nominal mass.
pub fn compression(flow: &Snapshot, element: usize) -> f64 {
    flow.compressions.as_ref().map_or(1.0, |all| all[element])
}

/// A fluid's mass over its nominal density.
pub fn nominal_volume(flow: &Snapshot, fluid: usize) -> f64 {
    let fractions = flow.fractions[fluid].iter().enumerate();
    let masses = fractions.map(|(element, fraction)| fraction * compression(flow, element));
    flow.element_volume * masses.sum::<f64>()
}

/// The mean of a value that each element has, weighted by one fluid's volume fraction.
pub fn phase_mean(flow: &Snapshot, fluid: usize, value: impl Fn(usize) -> f64) -> f64 {
    let fractions = flow.fractions[fluid].iter().enumerate();
    let weighted = fractions.map(|(element, fraction)| fraction * value(element));
    weighted.sum::<f64>() / flow.fractions[fluid].iter().sum::<f64>()
}

pub fn top_speed(flow: &Snapshot) -> f64 {
    largest(flow.velocities.iter().map(Vector::norm))
}

/// The least-squares slope of the pressure along x.
pub fn pressure_gradient(flow: &Snapshot) -> f64 {
    let along = flow.positions.iter().map(|position| position.x);
    slope(&Vec::from_iter(along.zip(flow.pressures.iter().copied())))
}

/// Sorts particles, given as pairs of fraction and height, into layers of `across` particles each.
/// Returns each layer's mean fraction and mean height, from the floor up.
pub fn layer_means(particles: impl Iterator<Item = (f64, f64)>, across: usize) -> Curve {
    let mut particles = Curve::from_iter(particles);
    particles.sort_by(|a, b| a.1.total_cmp(&b.1));
    let means = |layer: &[(f64, f64)]| {
        let fraction = mean(layer.iter().map(|particle| particle.0));
        (fraction, mean(layer.iter().map(|particle| particle.1)))
    };
    particles.chunks(across).map(means).collect()
}
