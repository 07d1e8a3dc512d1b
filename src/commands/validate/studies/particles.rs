//! Quantities of a snapshot whose elements are particles of one fluid each.

use super::Record;
use crate::base::Vector;
use crate::solver::Snapshot;

/// Particles within this many spacings of each other touch.
const TOUCHING: f64 = 1.3;

impl Record<'_> {
    /// The points halfway between a fluid's particles and the others that they touch.
    pub(super) fn particle_surface(&self, flow: &Snapshot, fluid: usize) -> Vec<Vector> {
        let reach = TOUCHING * self.case.solver.spacing;
        let particles = flow.positions.iter().zip(&flow.fractions[fluid]);
        let (inside, mut outside): (Vec<_>, Vec<_>) = particles.partition(|(_, own)| **own > 0.5);
        outside.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
        let mut points = Vec::new();
        for (place, _) in inside {
            let slab = [-reach, reach]
                .map(|offset| outside.partition_point(|(other, _)| other.x < place.x + offset));
            let others = outside[slab[0]..slab[1]].iter().map(|(other, _)| *other);
            let touching = others.filter(|other| (*other - place).norm() < reach);
            points.extend(touching.map(|other| (other + place) / 2.0));
        }
        points
    }
}
