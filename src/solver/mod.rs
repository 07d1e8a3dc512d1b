//! The interface between a numerical method and the time loop.

mod cavitation;
mod core_flood;
pub mod plausibility;
mod sample;
pub mod scales;
mod snapshot;
mod state;

pub use cavitation::{CavitationFigures, CavitationPlace};
pub use core_flood::{CoreFlood, CoreProperties, CoreReading, Porosity, StageConditions};
pub use sample::{Sample, WallFlow};
pub use snapshot::{ChunkedSnapshot, Snapshot};
pub use state::{ColumnSource, SavedColumn, SavedState, checkpoint_mismatch};

use crate::base::{Result, Vector};
use crate::case::Sampling;

/// A numerical method in mid-run. All ranks make the same calls in the same order and get the same
/// answers, except that snapshots and `save` cover each rank's own elements.
pub trait Solver {
    /// Takes one step, which ends exactly on `limit` if it reaches it. After `Error::Diverged`
    /// the solver can still give a snapshot, whose values need not be finite.
    fn step(&mut self, limit: f64) -> Result<()>;

    fn progress(&self) -> Progress;

    /// Whether the flow changes less than the case's `time.steady`.
    fn is_steady(&self) -> bool {
        false
    }

    /// The mean number of pressure iterations per step, if the method solves for the pressure.
    fn pressure_iterations(&self) -> Option<f64> {
        None
    }

    /// Where the pressure has been limited to the vapour pressure, if that has happened.
    fn cavitation(&self) -> Option<CavitationFigures> {
        None
    }

    /// Whether it computes the whole domain, and not just the part near the fluid.
    fn fills_domain(&self) -> bool {
        true
    }

    /// False only if the box is surely far from the fluid.
    fn may_have_fluid(&self, _low: &Vector, _high: &Vector) -> bool {
        true
    }

    /// The names of the values in `Sample::scalars`.
    fn scalar_names(&self) -> Vec<String> {
        Vec::new()
    }

    /// Interpolates the flow at each point.
    fn sample(&mut self, points: &[Vector], sampling: Sampling) -> Result<Vec<Sample>>;

    /// By the method's law of the wall. One that has none takes the profile for linear.
    fn friction_velocities(&mut self, flows: &[WallFlow]) -> Result<Vec<f64>> {
        let linear =
            |flow: &WallFlow| (flow.kinematic_viscosity * flow.speed / flow.distance).sqrt();
        Ok(flows.iter().map(linear).collect())
    }

    fn snapshot(&mut self) -> Result<Snapshot>;

    /// The snapshot in chunks, for a method that can avoid holding all of it in memory.
    fn chunked_snapshot(&mut self) -> Result<ChunkedSnapshot<'_>> {
        self.snapshot().map(ChunkedSnapshot::from)
    }

    /// The state that a checkpoint needs to resume bit for bit.
    fn save(&mut self) -> Result<SavedState<'_>>;

    /// Warnings raised since the last call, each given once.
    fn take_warnings(&mut self) -> Vec<String>;
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Progress {
    pub time: f64,
    /// The number of pressure updates so far.
    pub steps: u64,
    /// The current number of fluid particles or fluid cells.
    pub elements: usize,
    /// The element count, summed over all steps.
    pub updates: u64,
    pub max_speed: f64,
    /// The worst load imbalance so far: the largest rank's element count over the mean, less one.
    pub load_excess: f64,
}
