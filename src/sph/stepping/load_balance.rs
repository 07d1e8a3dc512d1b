//! Keeps the ranks' loads even. All levels share one partition of space, so that a particle and its
//! copies on other levels are on one rank.

use std::rc::Rc;

use crate::case::Case;
use crate::device::Real;
use crate::parallel::{Comm, Partition};
use crate::sph::particles::{Context, HostState};

/// How far the imbalance may rise above what the last partition left, before a new one is made.
pub const IMBALANCE_TOLERANCE: f64 = 0.04;

/// The relative cost of a particle of a level. The slow terms, which every level finds in each
/// advection step, cost about as much as the acoustic steps of the finest.
fn work(case: &Case) -> u32 {
    (1 << case.refinement.finest()) + (1 << case.refinement.level)
}

/// How far the busiest rank is above the mean, as a share of the mean. All ranks call this, with
/// their count of particles on each level.
pub fn imbalance(case: &Case, comm: Comm, counts: impl Iterator<Item = usize>) -> f64 {
    let own = case
        .levels()
        .zip(counts)
        .map(|(level, count)| u64::from(work(level)) * count as u64);
    let loads = comm.all_gather(own.sum::<u64>());
    let most = loads.iter().copied().max().unwrap_or(0) * loads.len() as u64;
    (most as f64 / loads.iter().sum::<u64>().max(1) as f64 - 1.0).max(0.0)
}

/// Cuts the domain anew, in the cells of the first level, and sends each particle to its owner.
pub fn repartition<R: Real>(contexts: &[Rc<Context<R>>], hosts: &mut [HostState<R>]) -> Partition {
    let (coordinates, comm) = (&contexts[0].setup.coordinates, contexts[0].comm);
    let (mut cells, mut ends) = (Vec::new(), Vec::new());
    for host in &*hosts {
        cells.extend(
            host.particles
                .positions()
                .map(|at| coordinates.cell::<R>(at)),
        );
        ends.push(cells.len());
    }
    let costs = Vec::from_iter(contexts.iter().map(|context| work(context.case)));
    let cost = |index| costs[ends.partition_point(|&end| end <= index)];
    let partition = Partition::weighted(comm, &coordinates.cells, &cells, cost);
    for (host, &end) in hosts.iter_mut().zip(&ends) {
        let own = &cells[end - host.particles.len()..end];
        host.particles.distribute(comm, &partition, own);
    }
    partition
}
