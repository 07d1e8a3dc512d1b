//! What the time loop asks of a method.

mod cavitation;
mod core_flood;
mod sample;
mod snapshot;
mod state;

pub use cavitation::{CavitationFigures, CavitationPlace};
pub use core_flood::{CoreFlood, CoreReading, Porosity, StageConditions};
pub use sample::Sample;
pub use snapshot::{ChunkedSnapshot, Snapshot};
pub use state::{Column, ColumnSource, SavedState, unfit};

use crate::base::{Result, Vector};
use crate::case::Sampling;

/// Every rank makes the same calls in the same order, and gets the same answers but for its own
/// elements in `snapshot`, `flow` and `save`.
pub trait Solver {
    /// Takes one step, which ends exactly on `limit` if it reaches it. After `Error::Diverged`
    /// the solver can still give a snapshot, whose values need not be finite.
    fn step(&mut self, limit: f64) -> Result<()>;

    fn progress(&self) -> Progress;

    /// Whether the flow changes less than the case's `time.steady`.
    fn is_steady(&self) -> bool {
        false
    }

    /// The mean in a step so far, of a method that solves for its pressure.
    fn pressure_iterations(&self) -> Option<f64> {
        None
    }

    /// Of a method that holds its pressure above the vapour's, once it has had to.
    fn cavitation(&self) -> Option<CavitationFigures> {
        None
    }

    fn sample(&mut self, points: &[Vector], sampling: Sampling) -> Result<Vec<Sample>>;

    fn snapshot(&mut self) -> Result<Snapshot>;

    /// The same in pieces, for a method that can spare the memory of the whole.
    fn chunked_snapshot(&mut self) -> Result<ChunkedSnapshot<'_>> {
        self.snapshot().map(ChunkedSnapshot::from)
    }

    /// All that is needed to go on bit for bit.
    fn save(&mut self) -> Result<SavedState<'_>>;

    /// Warnings raised since the last call, each given once.
    fn take_warnings(&mut self) -> Vec<String>;
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Progress {
    pub time: f64,
    /// Pressure updates so far.
    pub steps: u64,
    /// Fluid particles or fluid cells now.
    pub elements: usize,
    /// Elements summed over all steps.
    pub updates: u64,
    pub max_speed: f64,
    /// The most that one rank's elements have exceeded the mean, as a share of it.
    pub load_excess: f64,
}
