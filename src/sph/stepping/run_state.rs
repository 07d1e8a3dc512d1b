//! What a run has added up so far. It is the same on every rank.

use super::cavitation::Cavitation;
use super::load_balance::{imbalance, repartition};
use crate::case::MAX_FLUIDS;
use crate::device::Real;
use crate::parallel::Partition;
use crate::solver::Progress;
use crate::sph::kernels::arguments::{CAVITY_SLOTS, StepReport, VOLUME_UNIT};
use crate::sph::particles::Context;
use crate::sph::particles::host::HostParticles;
use crate::sph::setup::Setup;

#[derive(Default)]
pub struct RunState {
    pub progress: Progress,
    /// The length of the last acoustic step, and of the last advection step.
    pub last_dt: f64,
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
    /// Takes in all ranks' reports of the step that has just ended.
    pub fn add(&mut self, setup: &Setup, reports: &[StepReport]) {
        let lattice = &setup.cell_map.lattice;
        let total = |value: &dyn Fn(&StepReport) -> u64| reports.iter().map(value).sum::<u64>();
        let volume = |count: u64| count as f64 / f64::from(VOLUME_UNIT) * lattice.cell_volume();
        for phase in 0..MAX_FLUIDS {
            self.volumes.inflow[phase] += volume(total(&|report| report.inflow[phase]));
            self.volumes.outflow[phase] += volume(total(&|report| report.outflow[phase]));
        }
        self.volumes.lost += total(&|report| report.lost.into());
        self.progress.elements = total(&|report| report.count as u64) as usize;

        let in_slot = |slot| reports.iter().map(|report| report.cavities[slot]).max();
        let span = [self.progress.time - self.last_duration, self.progress.time];
        (self.cavitation).add(setup, (0..CAVITY_SLOTS).filter_map(in_slot), span);
    }

    /// Shares the particles out evenly, and notes how well that went.
    pub fn rebalance<R: Real>(
        &mut self,
        context: &Context<R>,
        particles: &mut HostParticles<R>,
    ) -> Partition {
        let partition = repartition(context, particles);
        (self.residual_imbalance, self.progress.elements) =
            imbalance(context.comm, particles.len());
        self.progress.load_excess = self.progress.load_excess.max(self.residual_imbalance);
        partition
    }
}
