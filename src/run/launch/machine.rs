//! The threads and the device that a command works on.

use crate::base::{Error, Result, say};
use crate::device::{Backend, Device};
use crate::parallel::Comm;

/// Runs `work` on one thread of a new pool, which spares each launch a hand-over to it.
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

/// Says which it is, unless `quiet`.
pub fn open_device(backend: Backend, comm: Comm, quiet: bool) -> Result<Device> {
    let (device, passed_over) = Device::open(backend, comm.rank_on_node())?;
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
    if let Some(reason) = passed_over.filter(|_| comm.is_root()) {
        say!(stderr, "no GPU was taken: {reason}");
    }
    Ok(device)
}
