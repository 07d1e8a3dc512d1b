//! Nappe, a multiphase flow solver.

mod case;
mod error;
mod geometry;
mod output;
mod run;
