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
use crate::device::Device;
use crate::error::Result;
use crate::run::Solver;

pub fn start<'a>(case: &'a Case, layout: Layout, device: &Device) -> Result<Box<dyn Solver + 'a>> {
    memory::check_device(case, &layout, device)?;
    Ok(match case.solver.precision {
        Precision::F32 => Box::new(solver::SphSolver::<f32>::new(case, layout, device)?),
        Precision::F64 => Box::new(solver::SphSolver::<f64>::new(case, layout, device)?),
    })
}
