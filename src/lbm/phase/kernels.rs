//! The kernels of `kernels/phase`.

use crate::case::PhaseField;
use crate::device::{Kernel, Program, Real, kernel_files};
use crate::lbm::arguments::Lbm;
use crate::lbm::multigrid::PressureKernels;

#[derive(Clone, Copy)]
pub struct PhaseKernels<R: Real> {
    pub(super) settings: PhaseField,
    pub(super) pressure: PressureKernels<R>,
    pub(super) smooth_interface: Kernel<Lbm<R>>,
    pub(super) transport: Kernel<Lbm<R>>,
    pub(super) transport_at_boundaries: Kernel<Lbm<R>>,
    pub(super) find_potential: Kernel<Lbm<R>>,
    pub(super) prepare_projection: Kernel<Lbm<R>>,
    pub(super) prepare_at_boundaries: Kernel<Lbm<R>>,
    pub(super) fetch_correction: Kernel<Lbm<R>>,
    pub(super) project_flow: Kernel<Lbm<R>>,
    pub(super) project_at_boundaries: Kernel<Lbm<R>>,
    pub(super) find_roughness: Kernel<Lbm<R>>,
}

impl<R: Real> PhaseKernels<R> {
    pub fn add_to(program: &mut Program<R>, settings: &PhaseField) -> Self {
        program.switch("CAHN_HILLIARD", settings.cahn_hilliard);
        program.switch("LINEAR_VISCOSITY", settings.linear_viscosity);
        program.include(&kernel_files![
            "phase/mixture.cuh",
            "phase/interface.cuh",
            "phase/transport.cuh",
            "phase/projection.cuh",
            "phase/boundaries.cuh",
            "phase/readout.cuh",
        ]);
        Self {
            settings: *settings,
            pressure: PressureKernels::add_to(program),
            smooth_interface: program.kernel("smooth_interface"),
            transport: program.kernel("transport"),
            transport_at_boundaries: program.kernel("transport_at_boundaries"),
            find_potential: program.kernel("find_potential"),
            prepare_projection: program.kernel("prepare_projection"),
            prepare_at_boundaries: program.kernel("prepare_at_boundaries"),
            fetch_correction: program.kernel("fetch_correction"),
            project_flow: program.kernel("project_flow"),
            project_at_boundaries: program.kernel("project_at_boundaries"),
            find_roughness: program.kernel("find_roughness"),
        }
    }
}
