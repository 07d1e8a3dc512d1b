//! The methods `sph-mixture` and `sph-immiscible`: the host's side of `kernels/sph`.
//!
//! Each folder uses only those before it: `model` turns a case into the constants of the physics,
//! `kernels` declares what the kernels are given, `setup` makes the geometry and the first
//! particles, `boundaries` and `particles` hold one rank's arrays, and `stepping` advances them.

mod boundaries;
mod kernels;
mod model;
mod particles;
mod setup;
mod stepping;
#[cfg(test)]
mod tests;

use particles::Context;
pub use setup::Setup;
use stepping::{SphSolver, checkpoint};

use crate::base::Result;
use crate::case::Case;
use crate::device::{Device, Real, Target};
use crate::parallel::Comm;
use crate::solver::{SavedState, Solver};

pub fn start<'a, R: Real>(
    case: &'a Case,
    setup: Setup,
    device: &Device,
    comm: Comm,
) -> Result<Box<dyn Solver + 'a>> {
    let warnings = setup.warnings();
    let mut contexts = Context::<R>::of_levels(case, setup, device, comm)?;
    let particles = contexts
        .iter_mut()
        .map(|context| std::mem::take(&mut context.setup.particles))
        .collect();
    Ok(Box::new(SphSolver::start(contexts, particles, warnings)?))
}

pub fn resume<'a, R: Real>(
    case: &'a Case,
    device: &Device,
    comm: Comm,
    saved: SavedState,
) -> Result<Box<dyn Solver + 'a>> {
    let mut setup = Setup::resumed(case, checkpoint::saved_blocks(case, &saved))?;
    checkpoint::restore_speeds(&mut setup, &saved)?;
    let warnings = setup.warnings();
    let contexts = Context::<R>::of_levels(case, setup, device, comm)?;
    let (mut history, partition, hosts) = checkpoint::restore(&contexts, saved)?;
    if history.run.progress.steps == 0 {
        history.warnings = warnings;
    }
    Ok(Box::new(SphSolver::new(
        contexts, history, partition, hosts,
    )?))
}

/// Puts the kernels that `start` will ask for into the cache.
pub fn compile<R: Real>(setup: &Setup, target: &Target) -> Result<()> {
    target.compile(&kernels::program::<R>(setup.options, target.lanes::<R>()).0)
}
