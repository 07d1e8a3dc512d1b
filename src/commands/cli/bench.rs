//! `nappe bench`

use super::{MachineArguments, say};
use crate::base::{Error, Result};
use crate::commands::bench::{self, BenchReport, BenchRunner, BenchmarkFigures};
use crate::device::Device;
use crate::parallel::Comm;

#[derive(clap::Args)]
pub struct Arguments {
    /// The benchmarks to run [default: all]
    names: Vec<String>,
    /// Print the benchmarks' names, and run none
    #[arg(long)]
    list: bool,
    /// Print the figures as JSON
    #[arg(long)]
    json: bool,
    /// Multiply the number of elements by this [default: 1 on the CPU, and 4 for each GPU]
    #[arg(long, value_name = "FACTOR", value_parser = parse_size)]
    size: Option<f64>,
    /// Time at least this many steps, from each case's start
    #[arg(long, value_parser = clap::value_parser!(u64).range(1..))]
    steps: Option<u64>,
    /// Change a key of the cases, as in solver.precision=f64 (repeatable)
    #[arg(long = "set", value_name = "KEY=VALUE")]
    overrides: Vec<String>,
    #[command(flatten)]
    machine: MachineArguments,
}

fn parse_size(text: &str) -> std::result::Result<f64, String> {
    let size = text.parse().ok().filter(|size| (1e-4..=1e4).contains(size));
    size.ok_or_else(|| "give a number from 0.0001 to 10000".into())
}

pub fn execute(arguments: &Arguments, comm: Comm) -> Result<()> {
    let suite = bench::select(&arguments.names)?;
    if arguments.list {
        suite
            .iter()
            .for_each(|benchmark| say!(stdout, "{}", benchmark.name));
        return Ok(());
    }
    for benchmark in &suite {
        benchmark.case(arguments.size.unwrap_or(1.0), &arguments.overrides)?;
    }
    let report = (arguments.machine).with_threads(comm, || measure(arguments, &suite, comm))?;
    if arguments.json && comm.is_root() {
        let text = serde_json::to_string_pretty(&report);
        say!(
            stdout,
            "{}",
            text.map_err(|error| Error::Failed(error.to_string()))?
        );
    }
    Ok(())
}

fn measure(arguments: &Arguments, suite: &[&bench::Benchmark], comm: Comm) -> Result<BenchReport> {
    let device = &arguments.machine.open_device(comm)?;
    let size = arguments.size.unwrap_or(match device {
        Device::Cpu(_) => 1.0,
        Device::Cuda(_) => 4.0 * comm.size() as f64,
    });
    let bench = BenchRunner {
        device,
        comm,
        size,
        steps: arguments.steps,
        overrides: &arguments.overrides,
        bandwidth: bench::bandwidth(device, comm, size)?,
    };
    let prints = comm.is_root() && !arguments.json;
    if prints {
        let bandwidth = bench.bandwidth / 1e9;
        say!(
            stdout,
            "Memory, updated in place: {bandwidth:.1} GB/s\n{}",
            BenchmarkFigures::HEADING
        );
    }
    let mut benchmarks = Vec::new();
    for benchmark in suite {
        let figures = bench.run(benchmark)?;
        if prints {
            say!(stdout, "{figures}");
        }
        benchmarks.push(figures);
    }
    Ok(BenchReport {
        version: env!("CARGO_PKG_VERSION"),
        backend: device.backend_name(),
        device: device.description(),
        ranks: comm.size(),
        threads: rayon::current_num_threads(),
        size,
        bandwidth: bench.bandwidth,
        benchmarks,
    })
}
