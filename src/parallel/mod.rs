//! Domain decomposition and communication through MPI. It knows no physics, and a single rank needs
//! no MPI.
#![allow(unsafe_code)]

mod cell_grid;
mod comm;
mod exchange_plan;
mod halo_exchange;
mod message;
#[cfg(feature = "mpi")]
mod mpi_calls;
mod partition;
#[cfg(feature = "mpi")]
mod world;

pub use cell_grid::CellGrid;
pub use comm::Comm;
pub use exchange_plan::ExchangePlan;
pub use halo_exchange::{
    Entries, ExchangeKernels, HaloExchange, HaloSelection, MAX_FIELDS, PackedFields,
};
pub use partition::Partition;

use crate::base::{Error, InputError, Result};

/// How many tasks a launcher started along with this one. A batch script's own shell has
/// `SLURM_NTASKS` too, so only a job step's count is used.
fn launched_tasks() -> usize {
    let count = |name| std::env::var(name).ok()?.parse().ok();
    ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"]
        .into_iter()
        .find_map(count)
        .unwrap_or(1)
}

/// Runs `work` on every rank and returns the exit status. However many ranks fail, and whatever
/// the others are waiting for, `report` is called once and all of them end.
pub fn on_all_ranks(work: impl FnOnce(Comm) -> Result<()>, report: impl FnOnce(&Error)) -> u8 {
    let outcome = match launched_tasks() {
        0 | 1 => work(Comm::alone()),
        #[cfg(feature = "mpi")]
        tasks => return world::run(tasks, work, report),
        #[cfg(not(feature = "mpi"))]
        tasks => Err(unconnected_tasks(
            tasks,
            "this build has no MPI",
            "build with `--features mpi`",
        )),
    };
    outcome.map_or_else(
        |error| {
            report(&error);
            error.exit_status()
        },
        |()| 0,
    )
}

/// The error for tasks that MPI does not connect, each of which would run the whole case into the
/// same folder.
fn unconnected_tasks(tasks: usize, cause: &str, remedy: &str) -> Error {
    let message = format!("this is one of {tasks} tasks, but {cause}");
    InputError::new(message, format!("{remedy}, or start a single task")).into()
}

/// Names the MPI library, for `nappe devices`.
pub fn description() -> String {
    #[cfg(feature = "mpi")]
    return world::library();
    #[cfg(not(feature = "mpi"))]
    "not in this build; install libopenmpi-dev and libclang-dev, and build with `--features mpi`"
        .into()
}
