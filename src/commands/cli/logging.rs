//! The log that `-v` turns on. The rest of the crate only emits `log` records.

use std::io::Write;
use std::time::Instant;

use log::LevelFilter;

use crate::parallel::Comm;

/// Sends the records to stderr, each with the rank and the seconds since `started`.
pub fn install(verbosity: u8, comm: Comm, started: Instant) {
    let level = match verbosity {
        0 => return,
        1 => LevelFilter::Info,
        _ => LevelFilter::Debug,
    };
    let rank = comm.rank();
    let installed = env_logger::Builder::new()
        .filter_module(env!("CARGO_CRATE_NAME"), level)
        .format(move |out, record| {
            let seconds = started.elapsed().as_secs_f64();
            let text = record.args().to_string();
            (text.lines())
                .try_for_each(|line| writeln!(out, "[rank {rank} {seconds:9.3} s] {line}"))
        })
        .try_init();
    // A program that calls `nappe::main` may have its own logger, which then keeps the records.
    if installed.is_ok() {
        let (version, ranks) = (env!("CARGO_PKG_VERSION"), comm.size());
        log::info!("nappe {version}, ranks: {ranks}");
    }
}
