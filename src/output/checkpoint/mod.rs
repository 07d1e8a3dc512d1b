//! Checkpoints: HDF5 files that hold all that a run needs to go on.

mod file;
mod seal;
mod store;
mod walls;
mod writer;

pub use file::{Checkpoint, Record};
pub use store::{Search, Store};
