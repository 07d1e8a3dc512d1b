//! The tools that all studies use to measure a finished run.

mod fields;
mod findings;
mod interface;
mod numerics;
mod run_output;
mod wall_pressures;

pub use fields::{compression, layer_means, phase_mean, pressure_gradient, top_speed, volume};
pub use findings::{COMPUTED, Findings, Measures};
pub use numerics::{
    Curve, column_pairs, integral, interpolate, largest, least_squares, mean, root,
    root_mean_square, slope, smallest,
};
pub use run_output::{ProbeRow, RunOutput};
