//! The one time loop, for every method.

mod console;
mod deadline;
mod duration;
mod gather;
pub mod launch;
pub mod methods;
mod resume;
mod schedule;
mod simulation;
mod time_loop;

pub use deadline::Deadline;
pub use duration::parse_duration;
pub use resume::{Remains, check_donor};
pub use simulation::Simulation;
pub use time_loop::{Options, run};

#[cfg(test)]
mod tests;
