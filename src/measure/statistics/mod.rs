//! Time statistics of the whole domain and its walls. All ranks sample, and the root keeps the
//! sums.

mod contour;
mod eddy_pressure;
mod maps;
mod sums;
mod wall_coverage;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub use contour::Contour;
pub use maps::{StatisticsFigures, StatisticsMaps};
pub use sums::{CellSums, PressureSums, StatisticsSums, WallSums};

use super::sampling::is_free;
use super::sampling::moving_solids::MovingSolids;
use super::sampling::walls::{SampleDepth, WallSampler};
use crate::base::{Result, Vector};
use crate::case::walls::Facet;
use crate::case::{Case, Method, Sampling, StatisticsSettings};
use crate::geometry::Lattice;
use crate::parallel::Comm;
use crate::solver::{Progress, Sample, Solver};

/// The number of cells sampled in one call.
const BATCH: usize = 1 << 14;
/// The share of the run's work that goes to sampling, unless the case gives an interval.
const BUDGET: f64 = 0.02;
const FEW_SAMPLES: u64 = 20;

/// How far the sampling has come. It is the same on all ranks, and checkpoints store it.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct SamplingState {
    /// The settings that the sums depend on.
    settings: [f64; 3],
    from: f64,
    /// The time of the last sample.
    to: f64,
    samples: u64,
    /// The count of element updates at which the budget allows the next sample.
    #[serde(rename = "paid_at")]
    next_sample_at: u64,
    /// `None` if all walls are covered.
    wall_blocks: Option<wall_coverage::Additions>,
}

/// What a resumed run takes over from its checkpoint.
pub struct ResumedStatistics<'a> {
    pub time: f64,
    pub sampling_state: Option<SamplingState>,
    /// Reads the sums, given the numbers of cells and facets that they must cover.
    pub read_sums: &'a dyn Fn([usize; 2]) -> Result<StatisticsSums>,
}

pub struct Statistics<'a> {
    case: &'a Case,
    settings: StatisticsSettings,
    grid: Lattice,
    /// The indices of the grid cells whose centres fluid can occupy.
    cells: Vec<u32>,
    walls: WallSampler,
    pub sampling_state: SamplingState,
    pub sums: Option<StatisticsSums>,
}

impl<'a> Statistics<'a> {
    /// Continues the checkpoint's sums, if they were made with the same settings.
    pub fn new(
        case: &'a Case,
        settings: StatisticsSettings,
        solver: &dyn Solver,
        comm: Comm,
        resumed: ResumedStatistics,
    ) -> Result<Self> {
        let grid = Lattice::new(&case.domain, settings.spacing, 0.0);
        let is_fluid = |&index: &u32| is_free(case, &centre(&grid, index));
        let cells: Vec<_> = (0..grid.len() as u32)
            .into_par_iter()
            .filter(is_fluid)
            .collect();
        let key = [settings.from, settings.spacing, settings.pressure_margin];
        let sampling_state = resumed
            .sampling_state
            .filter(|sampling_state| sampling_state.settings == key);
        let wall_blocks = match &sampling_state {
            Some(earlier) => earlier.wall_blocks.clone(),
            None => (!solver.fills_domain()).then(Vec::new),
        };
        let walls = wall_coverage::sampler(case, wall_blocks.as_ref());
        let counts = [cells.len(), walls.facets.len()];
        let sums = comm.is_root().then(|| match sampling_state {
            Some(_) => (resumed.read_sums)(counts),
            None => Ok(StatisticsSums::empty(counts)),
        });
        let from = settings.from.max(resumed.time);
        Ok(Self {
            sums: sums.transpose()?,
            sampling_state: sampling_state.unwrap_or(SamplingState {
                settings: key,
                from,
                to: from,
                wall_blocks,
                ..SamplingState::default()
            }),
            case,
            settings,
            grid,
            cells,
            walls,
        })
    }

    /// A warning for a resumed run whose checkpoint has no sums for the start of the case's span.
    pub fn late_start_warning(&self) -> Option<String> {
        let from = self.sampling_state.from;
        (from > self.settings.from).then(|| {
            format!(
                "the statistics begin at t = {from:.6} s: the checkpoint has none with these settings"
            )
        })
    }

    /// A warning if the budget has allowed only a few samples.
    pub fn few_samples_warning(&self) -> Option<String> {
        let samples = self.sampling_state.samples;
        (self.settings.every.is_none() && (1..FEW_SAMPLES).contains(&samples)).then(|| {
            format!(
                "the statistics rest on few samples ({samples}); unless the flow is steady, run \
                 for longer or give output.statistics.every"
            )
        })
    }

    /// Whether the budget allows a sample. Work is counted and not timed, so that runs are
    /// reproducible.
    pub fn budget_allows_sample(&self, progress: &Progress) -> bool {
        self.settings.every.is_none() && progress.updates >= self.sampling_state.next_sample_at
    }

    /// Adds a sample, weighted by the time since the previous one.
    pub fn sample(&mut self, solver: &mut dyn Solver) -> Result<()> {
        let (case, Progress { time, updates, .. }) = (self.case, solver.progress());
        let span = time - self.sampling_state.to;
        if span <= 0.0 {
            return Ok(());
        }
        if let Some(additions) = &mut self.sampling_state.wall_blocks {
            let (sums, elapsed) = (
                self.sums.as_mut().map(|sums| &mut sums.walls),
                self.sampling_state.to - self.sampling_state.from,
            );
            wall_coverage::follow(case, solver, additions, &mut self.walls, sums, elapsed);
        }
        let (moving_solids, mut work) = (MovingSolids::at(case, time), 0.0);
        for (batch, cells) in self.cells.chunks(BATCH).enumerate() {
            let points: Vec<_> = cells.iter().map(|&cell| centre(&self.grid, cell)).collect();
            let samples = solver.sample(&points, Sampling::Kernel)?;
            for (index, (point, sample)) in (batch * BATCH..).zip(points.iter().zip(&samples)) {
                work += relative_cost(case, sample);
                if let Some(sums) = self
                    .sums
                    .as_mut()
                    .filter(|_| !moving_solids.contains(point))
                {
                    sums.cells[index].add(case, span, sample);
                }
            }
        }
        self.walls
            .read(case, solver, SampleDepth::Stream, |index, _, wall| {
                work += wall.samples as f64 * relative_cost(case, wall.nearest);
                if let Some(sums) = &mut self.sums {
                    sums.walls[index].add(case, span, wall);
                }
            })?;
        self.sampling_state.to = time;
        self.sampling_state.samples += 1;
        // An early sample, taken with an output, postpones the next one.
        let cost = (work * cost_per_sample(case.solver.method) / BUDGET) as u64;
        self.sampling_state.next_sample_at = self
            .sampling_state
            .next_sample_at
            .clamp(updates, updates + cost)
            + cost;
        Ok(())
    }

    /// The statistics so far. Only the root has them, and only after the first sample.
    pub fn maps(&self) -> Option<StatisticsMaps<'_>> {
        let SamplingState {
            from, to, samples, ..
        } = self.sampling_state;
        let (case, sums) = (self.case, self.sums.as_ref().filter(|_| samples > 0)?);
        let moving_solids = MovingSolids::at(case, to);
        let in_place = |facet: &Facet| {
            moving_solids
                .moved_facet(facet)
                .map_or(facet.clone(), |moved| moved.0)
        };
        Some(StatisticsMaps {
            case,
            span: [from, to],
            samples,
            grid: &self.grid,
            cells: &self.cells,
            facets: self.walls.facets.iter().map(in_place).collect(),
            sums,
        })
    }
}

fn centre(grid: &Lattice, index: u32) -> Vector {
    grid.centre(grid.cell(index as usize))
}

/// The cost of a sample relative to one among particles. Beyond the air band a sample reads air at
/// rest, and is cheap because there are no particles.
fn relative_cost(case: &Case, sample: &Sample) -> f64 {
    let is_empty =
        sample.fraction(case.heaviest_fluid()) == 0.0 && sample.velocity == Vector::zeros();
    if is_empty { 0.1 } else { 1.0 }
}

/// The cost of sampling a point, in element updates, as measured on a CPU.
fn cost_per_sample(method: Method) -> f64 {
    match method {
        Method::SphMixture | Method::SphImmiscible => 5.0,
        Method::LbmColour => 22.0,
        Method::LbmPhaseField => 8.0,
    }
}
