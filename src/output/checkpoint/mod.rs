//! Checkpoints: HDF5 files that hold all that a run needs to go on.

mod checksum;
mod earlier_defaults;
mod file;
mod store;
mod writer;

pub use file::{Checkpoint, RunState};
pub use store::{CheckpointStore, GoodCheckpoint};
