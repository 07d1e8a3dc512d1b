//! The two lattice methods: the host's side of `kernels/lbm` and `kernels/phase`.

mod arguments;
mod boundaries;
mod colour;
mod demands;
mod engine;
mod exchange;
mod fill;
mod gauge;
mod hydrostatic;
mod kernels;
mod layout;
mod links;
mod memory;
mod multigrid;
mod numbering;
mod outline;
mod phase;
mod placement;
mod pore_scale;
mod pores;
mod readout;
mod sample;
mod saved;
mod settings;
mod sites;
mod solver;
mod start;
mod steady;
mod stencil;
mod storage;
mod tallies;
#[cfg(test)]
mod tests;
mod time_step;
mod units;
mod walls;

use engine::Engine;
use gauge::Gauge;
pub use layout::{Setup, porosity};
pub use outline::Discretisation;
use solver::LbmSolver;
use units::Units;

use crate::base::Result;
use crate::case::Case;
use crate::device::{Device, Real, Target};
use crate::parallel::Comm;
use crate::solver::{CoreFlood, SavedState, StageConditions};

/// Starts from `saved` if it is given. `stage` is what a protocol imposes at this time.
pub fn start<'a, R: Real>(
    case: &'a Case,
    mut layout: Setup,
    device: &Device,
    comm: Comm,
    stage: Option<StageConditions>,
    saved: Option<SavedState>,
) -> Result<Box<dyn CoreFlood + 'a>> {
    if let Some(state) = &saved {
        // The populations are in the scales of the run that saved them, which a later version may not choose.
        let [time_step, mean_density, datum] = state.numbers_of("scales")?;
        layout.outline.units = Units::new(case, time_step, mean_density);
        layout.gauge = Gauge::new(case, &layout.outline.units);
        layout.gauge.datum = datum;
    }
    let engine = Engine::<R>::new(case, layout, device, comm)?;
    Ok(Box::new(match saved {
        Some(state) => LbmSolver::resume(engine, stage, state)?,
        None => LbmSolver::start(engine, stage)?,
    }))
}

/// Puts the kernels that `start` will ask for into the cache.
pub fn compile<R: Real>(outline: &Discretisation, target: &Target) -> Result<()> {
    target.compile(&kernels::program::<R>(outline.structure, target.lanes::<R>()).0)
}
