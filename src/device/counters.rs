//! Performance counters of the calling thread: device memory, waits, and the time of each kernel.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use crate::base::Result;

#[derive(Debug, Clone, Copy, Default)]
pub struct KernelCost {
    pub launches: u64,
    pub time: Duration,
}

#[derive(Default)]
pub struct Counters {
    /// The size of all live buffers.
    pub bytes: usize,
    /// Copies between the host and a device, for each of which the host waits.
    pub waits: u64,
    /// While this is `Some`, every launch is synchronised and timed.
    pub kernels: Option<BTreeMap<&'static str, KernelCost>>,
}

thread_local!(pub static COUNTERS: RefCell<Counters> = RefCell::default());

pub(super) fn launch(
    name: &'static str,
    start: impl FnOnce() -> Result<()>,
    wait: impl Fn() -> Result<()>,
) -> Result<()> {
    if COUNTERS.with_borrow(|counters| counters.kernels.is_none()) {
        return start();
    }
    wait()?;
    let started = Instant::now();
    start().and_then(|()| wait())?;
    COUNTERS.with_borrow_mut(|counters| {
        let cost = counters
            .kernels
            .get_or_insert_default()
            .entry(name)
            .or_default();
        cost.launches += 1;
        cost.time += started.elapsed();
    });
    Ok(())
}
