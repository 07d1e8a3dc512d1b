//! The threads and the device that a command works on.

use crate::base::{Error, Result, say};
use crate::device::{Backend, Device};
use crate::parallel::Comm;
use crate::run::timed;

/// Runs `work` inside a new thread pool, so that no kernel launch has to hand over to the pool.
pub fn with_threads<T: Send>(
    threads: Option<usize>,
    comm: Comm,
    work: impl FnOnce() -> Result<T> + Send,
) -> Result<T> {
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(comm.cores()))
        .stack_size(8 << 20)
        .build();
    pool.map_err(|error| Error::Failed(format!("cannot start threads: {error}")))?
        .install(work)
}

/// Opens the device, and prints which it is unless `quiet`.
pub fn open_device(backend: Backend, comm: Comm, quiet: bool) -> Result<Device> {
    let (device, no_gpu_reason) = timed("opening the device", || {
        Device::open(backend, comm.rank_on_node())
    })?;
    if quiet {
        return Ok(device);
    }
    let threads = match device {
        Device::Cpu(_) => format!(", threads: {}", rayon::current_num_threads()),
        Device::Cuda(_) => String::new(),
    };
    let (name, description) = (device.backend_name(), device.description());
    let rank = if comm.size() > 1 {
        format!("rank {}: ", comm.rank())
    } else {
        String::new()
    };
    say!(stderr, "{rank}back end: {name} ({description}{threads})");
    if let Some(reason) = no_gpu_reason.filter(|_| comm.is_root()) {
        say!(stderr, "no GPU was taken: {reason}");
    }
    Ok(device)
}
