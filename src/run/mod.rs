//! The one time loop, for every method.

mod alarm;
mod console;
mod duration;
mod measure;
mod pieces;
mod resume;
mod schedule;
mod solver;
mod state;
mod time_loop;

pub use alarm::Alarm;
pub use duration::parse_duration;
pub use measure::{CellSums, Ledger, PressureSums, Sums, WallSums};
pub use resume::{Remains, check_donor};
pub use solver::*;
pub use state::{Column, ColumnSource, SavedState, unfit};
pub use time_loop::{Options, run};

#[cfg(test)]
mod tests;
