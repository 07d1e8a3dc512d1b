//! Checkpoints: HDF5 files that hold all that a run needs to go on.

mod checksum;
mod file;
mod store;
mod wall_treatment;
mod writer;

pub use file::{Checkpoint, RunState};
pub use store::{CheckpointStore, GoodCheckpoint};
