#![doc = include_str!("../docs/library.md")]
#![deny(missing_docs)]

mod base;
mod case;
mod commands;
mod device;
mod geometry;
mod lbm;
mod measure;
mod output;
mod parallel;
mod run;
mod solver;
mod sph;
#[cfg(test)]
mod testing;

pub use commands::cli::main;
pub use commands::library::{Backend, Case, Check, Error, ErrorKind, RunOptions, Summary};
