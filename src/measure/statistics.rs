//! Time statistics of the whole domain and its walls. All ranks sample, and the root keeps the
//! sums.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::is_free;
use super::movers::Movers;
use super::sums::Sums;
use super::surface::{Reach, Surface};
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
    paid_at: u64,
}

/// What a resumed run takes over from its checkpoint.
pub struct EarlierStatistics<'a> {
    pub time: f64,
    pub sampling_state: Option<SamplingState>,
    /// Reads the sums, given the numbers of cells and facets that they must cover.
    pub read_sums: &'a dyn Fn([usize; 2]) -> Result<Sums>,
}

/// The sums over a span of time, with the cells and facets that they belong to.
pub struct Maps<'a> {
    pub case: &'a Case,
    pub span: [f64; 2],
    pub samples: u64,
    pub pressure_margin: f64,
    pub grid: &'a Lattice,
    /// The grid index of each cell that has sums, in ascending order.
    pub cells: &'a [u32],
    /// The facets, at their positions at the end of the span.
    pub facets: Vec<Facet>,
    pub sums: &'a Sums,
}

pub struct Statistics<'a> {
    case: &'a Case,
    settings: StatisticsSettings,
    grid: Lattice,
    /// The indices of the grid cells whose centres fluid can occupy.
    cells: Vec<u32>,
    surface: Surface,
    pub sampling_state: SamplingState,
    pub sums: Option<Sums>,
}

impl<'a> Statistics<'a> {
    /// Continues the checkpoint's sums, if they were made with the same settings.
    pub fn new(
        case: &'a Case,
        settings: StatisticsSettings,
        surface: Surface,
        comm: Comm,
        earlier: EarlierStatistics,
    ) -> Result<Self> {
        let grid = Lattice::new(&case.domain, settings.spacing, 0.0);
        let is_open = |&index: &u32| is_free(case, &centre(&grid, index));
        let cells: Vec<_> = (0..grid.len() as u32)
            .into_par_iter()
            .filter(is_open)
            .collect();
        let identity = [settings.from, settings.spacing, settings.pressure_margin];
        let sampling_state = earlier
            .sampling_state
            .filter(|sampling_state| sampling_state.settings == identity);
        let counts = [cells.len(), surface.facets.len()];
        let sums = comm.is_root().then(|| match sampling_state {
            Some(_) => (earlier.read_sums)(counts),
            None => Ok(Sums::empty(counts)),
        });
        let from = settings.from.max(earlier.time);
        Ok(Self {
            sums: sums.transpose()?,
            sampling_state: sampling_state.unwrap_or(SamplingState {
                settings: identity,
                from,
                to: from,
                ..SamplingState::default()
            }),
            case,
            settings,
            grid,
            cells,
            surface,
        })
    }

    /// A warning for a resumed run whose checkpoint has no sums for the start of the case's span.
    pub fn late_start(&self) -> Option<String> {
        let from = self.sampling_state.from;
        (from > self.settings.from).then(|| {
            format!(
                "the statistics begin at t = {from:.6} s: the checkpoint has none with these settings"
            )
        })
    }

    pub fn scarcity(&self) -> Option<String> {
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
    pub fn can_afford_sample(&self, progress: &Progress) -> bool {
        self.settings.every.is_none() && progress.updates >= self.sampling_state.paid_at
    }

    /// Adds a sample, weighted by the time since the previous one.
    pub fn sample(&mut self, solver: &mut dyn Solver) -> Result<()> {
        let (case, Progress { time, updates, .. }) = (self.case, solver.progress());
        let span = time - self.sampling_state.to;
        if span <= 0.0 {
            return Ok(());
        }
        let (movers, mut work) = (Movers::at(case, time), 0.0);
        for (batch, cells) in self.cells.chunks(BATCH).enumerate() {
            let points: Vec<_> = cells.iter().map(|&cell| centre(&self.grid, cell)).collect();
            let samples = solver.sample(&points, Sampling::Kernel)?;
            for (index, (point, sample)) in (batch * BATCH..).zip(points.iter().zip(&samples)) {
                work += effort(case, sample);
                if let Some(sums) = self.sums.as_mut().filter(|_| !movers.cover(point)) {
                    sums.cells[index].add(case, span, sample);
                }
            }
        }
        let margin = self.settings.pressure_margin;
        self.surface
            .read(case, solver, Reach::Stream, |index, _, wall| {
                work += wall.samples as f64 * effort(case, wall.nearest);
                if let Some(sums) = &mut self.sums {
                    sums.walls[index].add(case, span, margin, wall);
                }
            })?;
        self.sampling_state.to = time;
        self.sampling_state.samples += 1;
        // An early sample, taken with an output, postpones the next one.
        let cost = (work * price(case.solver.method) / BUDGET) as u64;
        self.sampling_state.paid_at =
            self.sampling_state.paid_at.clamp(updates, updates + cost) + cost;
        Ok(())
    }

    /// The statistics so far. Only the root has them, and only after the first sample.
    pub fn maps(&self) -> Option<Maps<'_>> {
        let SamplingState {
            from, to, samples, ..
        } = self.sampling_state;
        let (case, sums) = (self.case, self.sums.as_ref().filter(|_| samples > 0)?);
        let movers = Movers::at(case, to);
        let in_place = |facet| {
            movers
                .carry(facet)
                .map_or_else(|| Clone::clone(facet), |moved| moved.0)
        };
        Some(Maps {
            case,
            span: [from, to],
            samples,
            pressure_margin: self.settings.pressure_margin,
            grid: &self.grid,
            cells: &self.cells,
            facets: self.surface.facets.iter().map(in_place).collect(),
            sums,
        })
    }
}

fn centre(grid: &Lattice, index: u32) -> Vector {
    grid.centre(grid.cell(index as usize))
}

/// The cost of a sample relative to one among particles. Beyond the air band a sample reads air at
/// rest, and is cheap because there are no particles.
fn effort(case: &Case, sample: &Sample) -> f64 {
    let is_empty =
        sample.fraction(case.heaviest_fluid()) == 0.0 && sample.velocity == Vector::zeros();
    if is_empty { 0.1 } else { 1.0 }
}

/// The cost of sampling a point, in element updates, as measured on a CPU.
fn price(method: Method) -> f64 {
    match method {
        Method::SphMixture | Method::SphImmiscible => 5.0,
        Method::LbmColour => 22.0,
        Method::LbmPhaseField => 8.0,
    }
}
