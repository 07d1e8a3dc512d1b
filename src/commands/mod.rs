//! The program's commands, and the library's public interface.

mod bench;
pub mod cli;
pub mod examples;
pub mod library;
mod permeability;
mod slurm;
mod validate;
