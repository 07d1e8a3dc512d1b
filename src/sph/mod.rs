//! The methods `sph-mixture` and `sph-immiscible`: the host's side of `kernels/sph`.

mod absorption;
mod arguments;
mod atmosphere;
mod balance;
mod band;
mod bodies;
mod boundary_control;
mod cavitation;
mod composition;
mod divergence;
mod engine;
mod faces;
mod fields;
mod fill;
mod frame;
mod halo;
mod hydrostatic;
mod interfaces;
mod kernels;
mod layout;
mod memory;
mod model;
mod moving;
mod open;
mod outlets;
mod particles;
mod pieces;
mod readout;
mod saved;
mod seeding;
mod slip;
mod solver;
mod speed;
mod step;
mod storage;
mod territory;
#[cfg(test)]
mod tests;
mod walls;

use engine::Engine;
pub use layout::Setup;
use solver::SphSolver;

use crate::base::Result;
use crate::case::Case;
use crate::device::{Device, Real, Target};
use crate::parallel::Comm;
use crate::solver::{SavedState, Solver};

pub fn start<'a, R: Real>(
    case: &'a Case,
    mut layout: Setup,
    device: &Device,
    comm: Comm,
) -> Result<Box<dyn Solver + 'a>> {
    memory::check_device(case, &layout, device, comm)?;
    let particles = std::mem::take(&mut layout.particles);
    let engine = Engine::<R>::new(case, layout, device, comm)?;
    Ok(Box::new(SphSolver::start(engine, particles)?))
}

pub fn resume<'a, R: Real>(
    case: &'a Case,
    device: &Device,
    comm: Comm,
    state: SavedState,
) -> Result<Box<dyn Solver + 'a>> {
    let mut layout = Setup::outline(case)?;
    memory::check_device(case, &layout, device, comm)?;
    let (books, partition, parked) = saved::restore(&mut layout, state, comm.size())?;
    let engine = Engine::<R>::new(case, layout, device, comm)?;
    Ok(Box::new(SphSolver::new(engine, books, partition, parked)?))
}

/// Puts the kernels that `start` will ask for into the cache.
pub fn compile<R: Real>(layout: &Setup, target: &Target) -> Result<()> {
    target.compile(&kernels::program::<R>(layout.structure, target.lanes::<R>()).0)
}
