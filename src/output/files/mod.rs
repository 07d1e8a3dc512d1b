//! The output folder, the names in it, and safe ways to write to it.

pub mod atomic;
pub mod folder;
pub mod hdf;
pub mod names;
