//! What `nappe bench` prints, as text or JSON.

use std::fmt;

use serde::Serialize;

#[derive(Serialize)]
pub struct BenchReport {
    pub version: &'static str,
    pub backend: &'static str,
    pub device: String,
    pub ranks: usize,
    pub threads: usize,
    pub size: f64,
    /// The bytes read and written per second.
    pub bandwidth: f64,
    pub benchmarks: Vec<BenchmarkFigures>,
}

#[derive(Serialize)]
pub struct BenchmarkFigures {
    pub name: &'static str,
    pub elements: usize,
    pub steps: u64,
    pub wall_seconds: f64,
    pub simulated_seconds: f64,
    pub updates_per_second: f64,
    pub least_bytes_per_update: usize,
    /// The rate of those bytes as a fraction of the bandwidth.
    pub share_of_limit: f64,
    pub bytes_per_element: f64,
    pub waits_per_step: f64,
    /// These two include the steps that were not timed, but not the spin-up at a coarser spacing.
    pub all_steps: u64,
    pub all_updates: u64,
    /// The kernels, slowest first.
    pub kernels: Vec<KernelFigures>,
}

#[derive(Serialize)]
pub struct KernelFigures {
    pub name: &'static str,
    pub launches_per_step: f64,
    pub seconds_per_update: f64,
}

impl BenchmarkFigures {
    pub const HEADING: &str =
        "benchmark         elements   steps  seconds  million updates/s  of limit  bytes/element";
}

impl fmt::Display for BenchmarkFigures {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(
            f,
            "{:<15} {:>10} {:>7} {:>8.2} {:>18.2} {:>7.1} % {:>14.0}\n    ns an update:",
            self.name,
            self.elements,
            self.steps,
            self.wall_seconds,
            self.updates_per_second / 1e6,
            100.0 * self.share_of_limit,
            self.bytes_per_element,
        )?;
        let total: f64 = self
            .kernels
            .iter()
            .map(|kernel| kernel.seconds_per_update)
            .sum();
        let is_significant = |kernel: &&KernelFigures| kernel.seconds_per_update >= 0.01 * total;
        (self.kernels.iter().filter(is_significant)).try_for_each(|kernel| {
            write!(f, " {} {:.3}", kernel.name, 1e9 * kernel.seconds_per_update)
        })
    }
}
