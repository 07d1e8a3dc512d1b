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
    mut setup: Setup,
    device: &Device,
    comm: Comm,
) -> Result<Box<dyn Solver + 'a>> {
    let particles = std::mem::take(&mut setup.particles);
    let context = Context::<R>::new(case, setup, device, comm)?;
    Ok(Box::new(SphSolver::start(context, particles)?))
}

pub fn resume<'a, R: Real>(
    case: &'a Case,
    device: &Device,
    comm: Comm,
    saved: SavedState,
) -> Result<Box<dyn Solver + 'a>> {
    let mut setup = Setup::resumed(case, checkpoint::saved_blocks(&saved))?;
    checkpoint::restore_speeds(&mut setup, &saved)?;
    let context = Context::<R>::new(case, setup, device, comm)?;
    let (state, partition, particles) = checkpoint::restore(&context, saved)?;
    Ok(Box::new(SphSolver::new(
        context, state, partition, particles,
    )?))
}

/// Puts the kernels that `start` will ask for into the cache.
pub fn compile<R: Real>(setup: &Setup, target: &Target) -> Result<()> {
    target.compile(&kernels::program::<R>(setup.options, target.lanes::<R>()).0)
}
