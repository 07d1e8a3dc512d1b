//! Runs a case with any method: the launch, the time loop, and when to stop.

mod deadline;
mod duration;
pub mod launch;
pub mod methods;
mod simulation;
mod time_loop;
mod timed;

pub use deadline::Deadline;
pub use duration::parse_duration;
pub use launch::resume::{EarlierRun, check_start_from};
pub use simulation::Simulation;
pub use time_loop::{Options, run};
pub use timed::timed;

#[cfg(test)]
mod tests;
