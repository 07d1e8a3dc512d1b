//! What a run has added up so far. It is the same on every rank.

use std::rc::Rc;

use super::cavitation::Cavitation;
use super::load_balance::{imbalance, repartition};
use crate::case::MAX_FLUIDS;
use crate::device::Real;
use crate::parallel::Partition;
use crate::solver::Progress;
use crate::sph::kernels::arguments::{CAVITY_SLOTS, StepReport, VOLUME_UNIT};
use crate::sph::particles::{Context, HostState};
use crate::sph::setup::Setup;

#[derive(Default)]
pub struct RunState {
    pub progress: Progress,
    /// For each level, the length of the last acoustic step and the greatest speed after it.
    pub last_dts: Vec<f64>,
    pub max_speeds: Vec<f64>,
    /// Of the last advection step.
    pub last_duration: f64,
    pub volumes: VolumeBalance,
    pub cavitation: Cavitation,
    /// The imbalance that the last partition left.
    pub residual_imbalance: f64,
}

/// What has entered and left the domain.
#[derive(Default)]
pub struct VolumeBalance {
    /// By phase.
    pub inflow: [f64; MAX_FLUIDS],
    pub outflow: [f64; MAX_FLUIDS],
    /// Particles that were removed because they passed through a wall.
    pub lost: u64,
}

impl RunState {
    /// Takes in all ranks' reports on each level, of the step that has just ended.
    pub fn add(&mut self, levels: &[(&Setup, &[StepReport])]) {
        self.progress.elements = 0;
        for (setup, reports) in levels {
            let total = |value: &dyn Fn(&StepReport) -> u64| reports.iter().map(value).sum::<u64>();
            let volume = |count: u64| {
                count as f64 / f64::from(VOLUME_UNIT) * setup.cell_map.lattice.cell_volume()
            };
            for phase in 0..MAX_FLUIDS {
                self.volumes.inflow[phase] += volume(total(&|report| report.inflow[phase]));
                self.volumes.outflow[phase] += volume(total(&|report| report.outflow[phase]));
            }
            self.volumes.lost += total(&|report| report.lost.into());
            self.progress.elements += total(&|report| report.count as u64) as usize;
        }
        let cavities = levels.iter().flat_map(|&(setup, reports)| {
            let in_slot = move |slot| {
                Some((
                    setup,
                    reports.iter().map(|report| report.cavities[slot]).max()?,
                ))
            };
            (0..CAVITY_SLOTS).filter_map(in_slot)
        });
        let span = [self.progress.time - self.last_duration, self.progress.time];
        (self.cavitation).add(&levels[0].0.cell_map.lattice, cavities, span);
    }

    /// Shares the particles out evenly, and notes how well that went.
    pub fn rebalance<R: Real>(
        &mut self,
        contexts: &[Rc<Context<R>>],
        hosts: &mut [HostState<R>],
    ) -> Partition {
        let (partition, Context { case, comm, .. }) = (repartition(contexts, hosts), &*contexts[0]);
        let counts = || hosts.iter().map(|host| host.particles.len());
        self.residual_imbalance = imbalance(case, *comm, counts());
        self.progress.elements = comm
            .all_gather(counts().sum::<usize>() as u64)
            .iter()
            .sum::<u64>() as usize;
        self.progress.load_excess = self.progress.load_excess.max(self.residual_imbalance);
        partition
    }
}
