//! Keeps the ranks' loads even.

use super::engine::Engine;
use super::particles::{Parked, Particles};
use super::saved::Books;
use super::solver::SphSolver;
use crate::base::Result;
use crate::device::Real;
use crate::parallel::Partition;

/// How far the fullest rank may rise above what the last balancing left it, against the mean.
const LOAD_SLACK: f64 = 0.04;

impl<R: Real> SphSolver<'_, R> {
    /// Gives every particle to the rank that owns its cell, with new regions if the load calls for it.
    pub(super) fn share_out(&mut self) -> Result<()> {
        self.particles.migrate()?;
        let excess = load_excess(&self.engine.comm.all_gather(self.particles.count as u64));
        let books = &mut self.books;
        // Coarse cells may allow no even split now, yet allow one later.
        books.unavoidable_excess *= 0.99;
        if excess <= books.unavoidable_excess + LOAD_SLACK {
            books.progress.load_excess = books.progress.load_excess.max(excess);
            return self.particles.fetch_halo();
        }
        let mut parked = self.particles.park()?;
        self.particles.storage.release(&self.engine.device)?;
        self.partition = balance(&self.engine, &mut parked, books);
        self.particles = Particles::new(
            self.engine.clone(),
            &self.partition,
            parked,
            books.progress.time,
        )?;
        Ok(())
    }
}

/// How far the fullest rank is above the mean.
fn load_excess(counts: &[u64]) -> f64 {
    let most = counts.iter().copied().max().unwrap_or(0) * counts.len() as u64;
    (most as f64 / counts.iter().sum::<u64>().max(1) as f64 - 1.0).max(0.0)
}

/// Draws new regions, and deals the particles out to them.
pub fn balance<R: Real>(
    engine: &Engine<R>,
    parked: &mut Parked<R>,
    books: &mut Books,
) -> Partition {
    let (frame, comm) = (&engine.layout.frame, engine.comm);
    let cells: Vec<_> = parked
        .records
        .iter()
        .map(|record| frame.cell::<R>(record.position))
        .collect();
    let partition = Partition::balanced(comm, &frame.cells, &cells);
    parked.records = partition.distribute(comm, std::mem::take(&mut parked.records), &cells);
    let counts = comm.all_gather(parked.records.len() as u64);
    books.unavoidable_excess = load_excess(&counts);
    books.progress.load_excess = books.progress.load_excess.max(books.unavoidable_excess);
    books.progress.elements = counts.iter().sum::<u64>() as usize;
    partition
}
