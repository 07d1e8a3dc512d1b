//! Logs the stages of a run that may take long.

use std::time::Instant;

/// Logs the stage when it begins, so that a stall shows where it is, and its time when it ends.
pub fn timed<T>(stage: &str, work: impl FnOnce() -> T) -> T {
    log::info!("{stage}");
    let started = Instant::now();
    let outcome = work();
    log::info!("{stage} took {:.3} s", started.elapsed().as_secs_f64());
    outcome
}
