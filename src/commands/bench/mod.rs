//! Times the methods' whole steps, without output, and then each of their kernels.

mod bandwidth;
mod figures;
mod suite;

use std::collections::BTreeMap;
use std::time::Instant;

pub use bandwidth::bandwidth;
pub use figures::{BenchReport, BenchmarkFigures};
pub use suite::{Benchmark, select};

use crate::base::Result;
use crate::case::Case;
use crate::device::{COUNTERS, Device};
use crate::parallel::Comm;
use crate::run::methods::Setup;
use crate::solver::Solver;
use figures::KernelFigures;

pub struct BenchRunner<'a> {
    pub device: &'a Device,
    pub comm: Comm,
    pub size: f64,
    /// The steps to time, in place of each benchmark's own number.
    pub steps: Option<u64>,
    pub overrides: &'a [String],
    pub bandwidth: f64,
}

struct TimedSteps {
    steps: u64,
    updates: f64,
    simulated: f64,
    seconds: f64,
}

/// The seconds since `started` on the rank that took longest.
fn slowest(comm: Comm, started: Instant) -> f64 {
    let seconds = comm.all_gather(started.elapsed().as_secs_f64());
    seconds.into_iter().fold(0.0, f64::max)
}

impl BenchRunner<'_> {
    pub fn run(&self, benchmark: &Benchmark) -> Result<BenchmarkFigures> {
        log::info!("running the benchmark {}", benchmark.name);
        let case = benchmark.case(self.size, self.overrides)?;
        let setup = self.setup(benchmark, &case)?;
        let mut solver = setup.start(&case, self.device, self.comm)?;
        let solver = solver.as_mut();

        let steps = self.steps.or(benchmark.steps);
        if let Some(steps) = steps {
            // Warm up: the first steps grow the neighbour lists, and the pressure solve has no
            // initial guess.
            self.advance(solver, steps.div_ceil(5), f64::MAX)?;
        }
        let waits = COUNTERS.with_borrow(|meter| meter.waits);
        let timed = match steps {
            Some(steps) => self.advance(solver, steps, f64::MAX)?,
            None => self.advance(solver, u64::MAX, case.end_time)?,
        };
        let (bytes, waits) = COUNTERS.with_borrow(|meter| (meter.bytes, meter.waits - waits));
        let bytes: u64 = self.comm.all_gather(bytes as u64).iter().sum();
        let kernels = self.time_kernels(solver, timed.steps.div_ceil(5).clamp(2, 40))?;

        let (progress, rate) = (solver.progress(), timed.updates / timed.seconds);
        let traffic = suite::min_bytes_per_update(&case);
        Ok(BenchmarkFigures {
            name: benchmark.name,
            elements: progress.elements,
            steps: timed.steps,
            wall_seconds: timed.seconds,
            simulated_seconds: timed.simulated,
            updates_per_second: rate,
            least_bytes_per_update: traffic,
            share_of_limit: rate * traffic as f64 / self.bandwidth,
            bytes_per_element: bytes as f64 / progress.elements as f64,
            waits_per_step: waits as f64 / timed.steps as f64,
            all_steps: progress.steps,
            all_updates: progress.updates,
            kernels,
        })
    }

    fn setup(&self, benchmark: &Benchmark, case: &Case) -> Result<Setup> {
        let Some((coarsening, time)) = benchmark.spin_up.filter(|_| self.steps.is_none()) else {
            return Setup::new(case, self.comm);
        };
        let size = coarsening
            .powi(-(case.domain.dimensions as i32))
            .min(self.size);
        let coarse = benchmark.case(size, self.overrides)?;
        let mut source = Setup::new(&coarse, self.comm)?.start(&coarse, self.device, self.comm)?;
        self.advance(source.as_mut(), u64::MAX, time)?;
        Setup::sampled(case, self.comm, source.as_mut())
    }

    /// Takes at least `steps`, unless it reaches `end` first.
    fn advance(&self, solver: &mut dyn Solver, steps: u64, end: f64) -> Result<TimedSteps> {
        self.device.wait()?;
        self.comm.all_gather(0_u32);
        let (before, started) = (solver.progress(), Instant::now());
        while solver.progress().steps - before.steps < steps && solver.progress().time < end {
            solver.step(end)?;
        }
        self.device.wait()?;
        let after = solver.progress();
        Ok(TimedSteps {
            steps: after.steps - before.steps,
            updates: (after.updates - before.updates) as f64,
            simulated: after.time - before.time,
            seconds: slowest(self.comm, started),
        })
    }

    /// Times this rank's kernels. It takes separate steps, as waiting for each launch slows a GPU.
    fn time_kernels(&self, solver: &mut dyn Solver, steps: u64) -> Result<Vec<KernelFigures>> {
        COUNTERS.with_borrow_mut(|meter| meter.kernels = Some(BTreeMap::new()));
        let timed = self.advance(solver, steps, f64::MAX);
        let costs = COUNTERS.with_borrow_mut(|meter| meter.kernels.take());
        let timed = timed?;
        let mut kernels =
            Vec::from_iter(
                costs
                    .into_iter()
                    .flatten()
                    .map(|(name, cost)| KernelFigures {
                        name,
                        launches_per_step: cost.launches as f64 / timed.steps as f64,
                        seconds_per_update: cost.time.as_secs_f64() / timed.updates,
                    }),
            );
        kernels.sort_by(|a, b| b.seconds_per_update.total_cmp(&a.seconds_per_update));
        Ok(kernels)
    }
}
