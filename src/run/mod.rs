//! The one time loop, for every method.

mod console;
mod schedule;
mod solver;
mod time_loop;

pub use solver::*;
pub use time_loop::{Options, run};

#[cfg(test)]
mod tests;
