//! The one time loop, for every method.

mod solver;

pub use solver::*;
