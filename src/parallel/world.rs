//! All calls into MPI, including its initialisation and the shutdown after a failure.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic::{self, AssertUnwindSafe};
use std::ptr;
use std::thread::sleep;
use std::time::{Duration, Instant};

use mpi::collective::SystemOperation;
use mpi::ffi;
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;

use super::comm::Message;
use super::{Comm, unconnected_tasks};
use crate::base::{Error, Result};
use crate::device::Plain;

/// How long a failed rank waits for the others to fail too before it aborts them.
const GRACE_PERIOD: Duration = Duration::from_secs(3);
/// MPI counts in 32 bits, so longer messages are sent in chunks.
const MAX_CHUNK_BYTES: usize = 1 << 30;

pub fn library() -> String {
    let version = mpi::environment::library_version().unwrap_or_default();
    version
        .split([',', '\n', '\0'])
        .next()
        .unwrap_or_default()
        .to_owned()
}

pub fn run(tasks: usize, work: impl FnOnce(Comm) -> Result<()>, report: impl FnOnce(&Error)) -> u8 {
    // The time loop runs on a thread of the pool, while the main thread waits.
    let initialised = mpi::initialize_with_threading(mpi::Threading::Serialized);
    let threads_work =
        matches!(initialised, Some((_, level)) if level >= mpi::Threading::Serialized);
    let initialised =
        initialised.filter(|(universe, _)| threads_work && universe.world().size() > 1);
    let Some((universe, _)) = initialised else {
        let (cause, remedy) = match threads_work {
            true => (
                "MPI did not join them",
                "use this MPI's own mpirun, or `srun --mpi=pmix`",
            ),
            false => (
                "this MPI serves only the main thread",
                "build with one that has MPI_THREAD_SERIALIZED",
            ),
        };
        let error = unconnected_tasks(tasks, cause, remedy);
        report(&error);
        return error.exit_status();
    };
    let shutdown = universe.world().duplicate();
    let comm = communicator(&universe.world());
    log::debug!("{}: {comm:?}", library());
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| work(comm)));
    let outcome =
        outcome.unwrap_or_else(|_| Err(Error::Failed(format!("rank {} panicked", comm.rank))));
    shut_down(&shutdown, outcome, report)
}

fn communicator(world: &SimpleCommunicator) -> Comm {
    let node = world.split_shared(world.rank());
    // Ranks that the launcher has not pinned have the same CPU affinity, and must share its cores.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mut affinity = DefaultHasher::new();
    status
        .lines()
        .find(|line| line.starts_with("Cpus_allowed:"))
        .hash(&mut affinity);
    let mut on_node = vec![0_u64; node.size() as usize];
    node.all_gather_into(&affinity.finish(), &mut on_node[..]);
    let sharing = on_node
        .iter()
        .filter(|&&cores| cores == affinity.finish())
        .count();
    let granted = std::env::var("SLURM_CPUS_PER_TASK")
        .ok()
        .and_then(|cores| cores.parse().ok());
    Comm {
        rank: world.rank() as usize,
        size: world.size() as usize,
        rank_on_node: node.rank() as usize,
        ranks_on_node: node.size() as usize,
        cores: (Comm::alone().cores / sharing)
            .min(granted.unwrap_or(usize::MAX))
            .max(1),
    }
}

/// Returns the exit status. The lowest rank that failed reports its error. If all ranks get here,
/// they finalise MPI normally; if some are stuck waiting for a failed rank, that rank aborts them.
fn shut_down(
    shutdown: &SimpleCommunicator,
    outcome: Result<()>,
    report: impl FnOnce(&Error),
) -> u8 {
    let (rank, size) = (shutdown.rank(), shutdown.size());
    let status = outcome.as_ref().map_or_else(Error::exit_status, |()| 0);
    let (mut barrier, started) = (shutdown.immediate_barrier(), Instant::now());
    let mut has_notified = false;
    while let Err(pending) = barrier.test() {
        barrier = pending;
        sleep(Duration::from_millis(2));
        // All ranks diverge together, and the root may need time for its last output.
        let Err(error @ (Error::Failed(_) | Error::Input(_))) = &outcome else {
            continue;
        };
        if !has_notified && started.elapsed() > GRACE_PERIOD {
            has_notified = true;
            (rank + 1..size).for_each(|higher| notify_failure(shutdown, higher));
        }
        let lower_rank_failed = shutdown.any_process().immediate_probe().is_some();
        if started.elapsed() > 2 * GRACE_PERIOD && !lower_rank_failed {
            report(error);
            shutdown.abort(status.into());
        }
    }
    let gather = |own: u8| {
        let mut all = vec![0_u8; size as usize];
        shutdown.all_gather_into(&own, &mut all[..]);
        all
    };
    let (statuses, notified) = (gather(status), gather(has_notified.into()));
    // MPI may not be finalised with messages in flight.
    for lower in (0..rank).filter(|&lower| notified[lower as usize] == 1) {
        shutdown.process_at_rank(lower).receive_vec::<u8>();
    }
    let first_failed = statuses.iter().position(|&status| status != 0);
    if let (Err(error), true) = (&outcome, first_failed == Some(rank as usize)) {
        report(error);
    }
    // A launcher ends the rest as soon as one rank exits with a failure.
    shutdown.barrier();
    first_failed.map_or(0, |rank| statuses[rank])
}

/// Tells a rank that this one has failed. It does not wait, as a stuck rank never receives.
fn notify_failure(shutdown: &SimpleCommunicator, rank: i32) {
    // SAFETY: there is no buffer to keep alive, and a send's request may be freed while it lasts.
    unsafe {
        let (datatype, mut request) = (ffi::RSMPI_UINT8_T, ffi::RSMPI_REQUEST_NULL);
        ffi::MPI_Isend(
            ptr::null(),
            0,
            datatype,
            rank,
            0,
            shutdown.as_raw(),
            &mut request,
        );
        ffi::MPI_Request_free(&mut request);
    }
}

pub fn all_gather<T: Plain>(value: T, ranks: usize) -> Vec<T> {
    let mut values = vec![T::zeroed(); ranks];
    let bytes = size_of::<T>() as i32;
    // SAFETY: there is room for each rank's value, and any bits make a valid `T`.
    unsafe {
        let (from, to) = (ptr::from_ref(&value).cast(), values.as_mut_ptr().cast());
        ffi::MPI_Allgather(
            from,
            bytes,
            ffi::RSMPI_UINT8_T,
            to,
            bytes,
            ffi::RSMPI_UINT8_T,
            ffi::RSMPI_COMM_WORLD,
        );
    }
    values
}

pub fn sum(values: &mut [f64]) {
    for chunk in values.chunks_mut(MAX_CHUNK_BYTES / size_of::<f64>()) {
        let own = chunk.to_vec();
        SimpleCommunicator::world().all_reduce_into(&own[..], chunk, SystemOperation::sum());
    }
}

/// MPI keeps the order of messages between two ranks, so one tag serves. It takes addresses, not
/// slices, as they may be a GPU's.
///
/// # Safety
/// As for `Comm::exchange`.
pub unsafe fn exchange<T>(
    outgoing: &[Message],
    incoming: &[Message],
    overlapped: impl FnOnce() -> T,
) -> T {
    let mut requests = Vec::new();
    for (messages, sending) in [(incoming, false), (outgoing, true)] {
        for message in messages {
            for (offset, bytes) in chunks(message.bytes) {
                let start = ptr::with_exposed_provenance_mut(message.address as usize + offset);
                let rank = message.rank as i32;
                // SAFETY: the caller's promise; the wait below ends every request.
                requests.push(unsafe {
                    let (datatype, world) = (ffi::RSMPI_UINT8_T, ffi::RSMPI_COMM_WORLD);
                    let mut request = ffi::RSMPI_REQUEST_NULL;
                    match sending {
                        true => {
                            ffi::MPI_Isend(start, bytes, datatype, rank, 0, world, &mut request)
                        }
                        false => {
                            ffi::MPI_Irecv(start, bytes, datatype, rank, 0, world, &mut request)
                        }
                    };
                    request
                });
            }
        }
    }
    // Unwinding would free memory that MPI is still using.
    let result = panic::catch_unwind(AssertUnwindSafe(overlapped));
    // SAFETY: the requests are those made above.
    unsafe {
        ffi::MPI_Waitall(
            requests.len() as i32,
            requests.as_mut_ptr(),
            ffi::RSMPI_STATUSES_IGNORE,
        )
    };
    result.unwrap_or_else(|panic| panic::resume_unwind(panic))
}

/// The offset and length of each chunk of a message.
fn chunks(bytes: usize) -> impl Iterator<Item = (usize, i32)> {
    let chunk = move |offset: usize| (offset, (bytes - offset).min(MAX_CHUNK_BYTES) as i32);
    (0..bytes).step_by(MAX_CHUNK_BYTES).map(chunk)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn messages_past_32_bits_are_sent_in_chunks_that_mpi_can_count() {
        for bytes in [0, 1, 1 << 31, (1 << 32) + 5] {
            let end = chunks(bytes).fold(0, |end, (offset, length)| {
                assert!(offset == end && length > 0);
                end + length as usize
            });
            assert_eq!(end, bytes);
        }
    }
}
