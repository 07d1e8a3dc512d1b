//! The kernels of `kernels/lbm/phase`, and their arguments.

use crate::case::PhaseField;
use crate::device::{Kernel, Program, Ptr, Real, kernel_struct};
use crate::lbm::fields::{Field, PhaseFields};
use crate::lbm::lattice::arguments::{Arguments, Lattice};
use crate::lbm::multigrid::{MultigridKernels, PoissonProblem};

kernel_struct! {
    struct Phase<R> {
        lattice: Lattice<R>,
        fields: PhaseFields<R>,
        /// Its `dirichlet` is null without a pressure boundary.
        poisson: PoissonProblem<R>,
        /// Each cell's index in the Poisson problem's arrays.
        poisson_indices: Ptr<i32>,
        /// Across an interface, a fraction f rises by this times f (1 - f) in a cell.
        profile_slope: R,
        mobility: R,
        /// Zero while the initial velocity is made divergence-free, and one in the steps.
        forcing: R,
        /// This is subtracted from the solution, so that a closed domain keeps its mean pressure.
        mean_correction: R,
    }
}

impl<R: Real> Arguments<R> for Phase<R> {
    fn bind(&self, lattice: Lattice<R>, address: impl Fn(Field) -> Ptr<R>) -> Self {
        let fields = PhaseFields::new(address);
        Self {
            lattice,
            fields,
            ..*self
        }
    }
}

pub struct PhaseKernels<R: Real> {
    pub(super) settings: PhaseField,
    pub(super) multigrid: MultigridKernels<R>,
    pub(super) smooth_interface: Kernel<Phase<R>>,
    pub(super) transport: Kernel<Phase<R>>,
    pub(super) transport_at_boundaries: Kernel<Phase<R>>,
    pub(super) find_potential: Kernel<Phase<R>>,
    pub(super) prepare_projection: Kernel<Phase<R>>,
    pub(super) prepare_at_boundaries: Kernel<Phase<R>>,
    pub(super) correct_pressure: Kernel<Phase<R>>,
    pub(super) project_flow: Kernel<Phase<R>>,
    pub(super) project_at_boundaries: Kernel<Phase<R>>,
    pub(super) find_velocity_laplacian: Kernel<Phase<R>>,
    pub(super) find_wetting_factors: Kernel<Phase<R>>,
    pub(super) stage_macroscopic: Kernel<Phase<R>>,
    pub(super) find_maxima: Kernel<Phase<R>>,
}

impl<R: Real> PhaseKernels<R> {
    pub fn add_to(program: &mut Program<R>, settings: PhaseField) -> Self {
        program.switch("CAHN_HILLIARD", settings.cahn_hilliard);
        program.switch("LINEAR_VISCOSITY", settings.linear_viscosity);
        program.include("lbm/phase");
        Self {
            settings,
            multigrid: MultigridKernels::add_to(program),
            smooth_interface: program.kernel("smooth_interface"),
            transport: program.kernel("transport"),
            transport_at_boundaries: program.kernel("transport_at_boundaries"),
            find_potential: program.kernel("find_potential"),
            prepare_projection: program.kernel("prepare_projection"),
            prepare_at_boundaries: program.kernel("prepare_at_boundaries"),
            correct_pressure: program.kernel("correct_pressure"),
            project_flow: program.kernel("project_flow"),
            project_at_boundaries: program.kernel("project_at_boundaries"),
            find_velocity_laplacian: program.kernel("find_velocity_laplacian"),
            find_wetting_factors: program.kernel("find_wetting_factors"),
            stage_macroscopic: program.kernel("stage_macroscopic"),
            find_maxima: program.kernel("find_maxima"),
        }
    }
}
