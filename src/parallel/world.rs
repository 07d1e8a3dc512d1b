//! Starts MPI, and shuts it down, also after a failure.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::panic::{self, AssertUnwindSafe};
use std::ptr;
use std::thread::sleep;
use std::time::{Duration, Instant};

use mpi::ffi;
use mpi::topology::SimpleCommunicator;
use mpi::traits::*;

use super::{Comm, unconnected_tasks};
use crate::base::{Error, Result};

/// How long a failed rank waits for the others to fail too before it aborts them.
const GRACE_PERIOD: Duration = Duration::from_secs(3);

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
