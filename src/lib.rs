//! Nappe, a multiphase flow solver. The program is its interface; see `nappe --help`.

mod case;
mod cli;
mod device;
mod error;
mod geometry;
mod output;
mod run;
mod sph;

pub use cli::main;
