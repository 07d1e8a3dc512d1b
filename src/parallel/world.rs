//! The calls into MPI, and how its ranks begin and end.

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
use super::{Comm, not_joined};
use crate::base::{Error, Result};
use crate::device::Plain;

/// How long a failed rank waits for the others to fail too before it ends them by force.
const PATIENCE: Duration = Duration::from_secs(3);
/// MPI counts in 32 bits, so longer parcels go in pieces.
const PIECE: usize = 1 << 30;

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
    let joined = mpi::initialize_with_threading(mpi::Threading::Serialized);
    let threads_work = matches!(joined, Some((_, level)) if level >= mpi::Threading::Serialized);
    let joined = joined.filter(|(universe, _)| threads_work && universe.world().size() > 1);
    let Some((universe, _)) = joined else {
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
        let error = not_joined(tasks, cause, remedy);
        report(&error);
        return error.exit_status();
    };
    let farewell = universe.world().duplicate();
    let comm = describe(&universe.world());
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| work(comm)));
    let outcome =
        outcome.unwrap_or_else(|_| Err(Error::Failed(format!("rank {} panicked", comm.rank))));
    leave(&farewell, outcome, report)
}

fn describe(world: &SimpleCommunicator) -> Comm {
    let node = world.split_shared(world.rank());
    // Ranks that no launcher has bound see the same cores, and must share them out.
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mut allowed = DefaultHasher::new();
    status
        .lines()
        .find(|line| line.starts_with("Cpus_allowed:"))
        .hash(&mut allowed);
    let mut on_node = vec![0_u64; node.size() as usize];
    node.all_gather_into(&allowed.finish(), &mut on_node[..]);
    let sharing = on_node
        .iter()
        .filter(|&&cores| cores == allowed.finish())
        .count();
    let granted = std::env::var("SLURM_CPUS_PER_TASK")
        .ok()
        .and_then(|cores| cores.parse().ok());
    Comm {
        rank: world.rank() as usize,
        size: world.size() as usize,
        place_on_node: node.rank() as usize,
        ranks_on_node: node.size() as usize,
        cores: (Comm::alone().cores / sharing)
            .min(granted.unwrap_or(usize::MAX))
            .max(1),
    }
}

/// If all ranks get here, the lowest that failed reports, and they end in good order. If some are
/// stuck waiting for a failed one, the lowest that failed reports and aborts them.
fn leave(farewell: &SimpleCommunicator, outcome: Result<()>, report: impl FnOnce(&Error)) -> u8 {
    let (rank, size) = (farewell.rank(), farewell.size());
    let status = outcome.as_ref().map_or_else(Error::exit_status, |()| 0);
    let (mut arrival, started) = (farewell.immediate_barrier(), Instant::now());
    let mut announced = false;
    while let Err(pending) = arrival.test() {
        arrival = pending;
        sleep(Duration::from_millis(2));
        // All ranks diverge together, and the root may need time for its last output.
        let Err(error @ (Error::Failed(_) | Error::Input(_))) = &outcome else {
            continue;
        };
        if !announced && started.elapsed() > PATIENCE {
            announced = true;
            (rank + 1..size).for_each(|higher| announce(farewell, higher));
        }
        let outranked = farewell.any_process().immediate_probe().is_some();
        if started.elapsed() > 2 * PATIENCE && !outranked {
            report(error);
            farewell.abort(status.into());
        }
    }
    let gather = |own: u8| {
        let mut all = vec![0_u8; size as usize];
        farewell.all_gather_into(&own, &mut all[..]);
        all
    };
    let (statuses, announcements) = (gather(status), gather(announced.into()));
    // MPI may not be finalised with messages on their way.
    for lower in (0..rank).filter(|&lower| announcements[lower as usize] == 1) {
        farewell.process_at_rank(lower).receive_vec::<u8>();
    }
    let first_failed = statuses.iter().position(|&status| status != 0);
    if let (Err(error), true) = (&outcome, first_failed == Some(rank as usize)) {
        report(error);
    }
    // A launcher ends the rest as soon as one rank exits with a failure.
    farewell.barrier();
    first_failed.map_or(0, |rank| statuses[rank])
}

/// Sends an empty message without waiting, as a rank that is stuck never takes it.
fn announce(farewell: &SimpleCommunicator, rank: i32) {
    // SAFETY: there is no buffer to keep alive, and a send's request may be freed while it lasts.
    unsafe {
        let (kind, mut request) = (ffi::RSMPI_UINT8_T, ffi::RSMPI_REQUEST_NULL);
        ffi::MPI_Isend(
            ptr::null(),
            0,
            kind,
            rank,
            0,
            farewell.as_raw(),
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
    for piece in values.chunks_mut(PIECE / size_of::<f64>()) {
        let own = piece.to_vec();
        SimpleCommunicator::world().all_reduce_into(&own[..], piece, SystemOperation::sum());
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
    meanwhile: impl FnOnce() -> T,
) -> T {
    let mut requests = Vec::new();
    for (parcels, sending) in [(incoming, false), (outgoing, true)] {
        for parcel in parcels {
            for (offset, bytes) in pieces(parcel.bytes) {
                let start = ptr::with_exposed_provenance_mut(parcel.address as usize + offset);
                let rank = parcel.rank as i32;
                // SAFETY: the caller's promise; the wait below ends every request.
                requests.push(unsafe {
                    let (kind, world) = (ffi::RSMPI_UINT8_T, ffi::RSMPI_COMM_WORLD);
                    let mut request = ffi::RSMPI_REQUEST_NULL;
                    match sending {
                        true => ffi::MPI_Isend(start, bytes, kind, rank, 0, world, &mut request),
                        false => ffi::MPI_Irecv(start, bytes, kind, rank, 0, world, &mut request),
                    };
                    request
                });
            }
        }
    }
    // Unwinding would free memory that MPI is still using.
    let result = panic::catch_unwind(AssertUnwindSafe(meanwhile));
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

/// The offset and length of each message of a parcel.
fn pieces(bytes: usize) -> impl Iterator<Item = (usize, i32)> {
    let piece = move |offset: usize| (offset, (bytes - offset).min(PIECE) as i32);
    (0..bytes).step_by(PIECE).map(piece)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn parcels_past_32_bits_go_in_pieces_that_mpi_can_count() {
        for bytes in [0, 1, 1 << 31, (1 << 32) + 5] {
            let end = pieces(bytes).fold(0, |end, (offset, length)| {
                assert!(offset == end && length > 0);
                end + length as usize
            });
            assert_eq!(end, bytes);
        }
    }
}
