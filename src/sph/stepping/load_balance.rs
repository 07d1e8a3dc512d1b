//! Keeps the ranks' loads even.

use crate::device::Real;
use crate::parallel::{Comm, Partition};
use crate::sph::particles::Context;
use crate::sph::particles::host::HostParticles;

/// How far the imbalance may rise above what the last partition left, before a new one is made.
pub const IMBALANCE_TOLERANCE: f64 = 0.04;

/// How far the fullest rank is above the mean, as a share of the mean, and the count of all
/// particles. All ranks call this.
pub fn imbalance(comm: Comm, own_count: usize) -> (f64, usize) {
    let counts = comm.all_gather(own_count as u64);
    let most = counts.iter().copied().max().unwrap_or(0) * counts.len() as u64;
    let total = counts.iter().sum::<u64>();
    let excess = (most as f64 / total.max(1) as f64 - 1.0).max(0.0);
    (excess, total as usize)
}

/// Cuts the domain anew, and sends each particle to its owner.
pub fn repartition<R: Real>(context: &Context<R>, particles: &mut HostParticles<R>) -> Partition {
    let coordinates = &context.setup.coordinates;
    let cells = Vec::from_iter(particles.positions().map(|at| coordinates.cell::<R>(at)));
    let partition = Partition::balanced(context.comm, &coordinates.cells, &cells);
    particles.distribute(context.comm, &partition, &cells);
    partition
}
