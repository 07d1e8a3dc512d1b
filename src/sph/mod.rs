//! The `sph-mixture` method: the host's side of `kernels/sph`.

mod arguments;
mod fill;
mod frame;
mod hydrostatic;
mod kernels;
mod layout;
mod memory;
mod model;
mod open;
mod particles;
mod readout;
mod solver;
mod speed;
mod storage;
#[cfg(test)]
mod tests;
mod walls;

pub use layout::Layout;

use crate::case::{Case, Precision};
use crate::device::{Device, Real, Target};
use crate::error::Result;
use crate::run::Solver;

pub fn start<'a>(case: &'a Case, layout: Layout, device: &Device) -> Result<Box<dyn Solver + 'a>> {
    memory::check_device(case, &layout, device)?;
    Ok(match case.solver.precision {
        Precision::F32 => Box::new(solver::SphSolver::<f32>::new(case, layout, device)?),
        Precision::F64 => Box::new(solver::SphSolver::<f64>::new(case, layout, device)?),
    })
}

/// Puts the kernels that `start` will ask for into the cache.
pub fn compile(case: &Case, layout: &Layout, target: &Target) -> Result<()> {
    fn in_precision<R: Real>(layout: &Layout, target: &Target) -> Result<()> {
        target.compile(&kernels::program::<R>(layout.structure, target.lanes::<R>()).0)
    }
    match case.solver.precision {
        Precision::F32 => in_precision::<f32>(layout, target),
        Precision::F64 => in_precision::<f64>(layout, target),
    }
}
