#![doc = include_str!("../docs/library.md")]
#![deny(missing_docs)]

mod bench;
mod case;
mod checkpoint;
mod cli;
mod compare;
mod device;
mod error;
mod examples;
mod geometry;
mod image;
mod launch;
mod lbm;
mod library;
mod methods;
mod output;
mod page;
mod parallel;
mod pipe;
mod pressure;
mod protocol;
mod report;
mod run;
mod say;
mod slurm;
mod sph;
#[cfg(test)]
mod testing;
mod validate;

pub use cli::main;
pub use library::{Backend, Case, Check, Error, ErrorKind, RunOptions, Summary};
