//! The two lattice Boltzmann methods: the host's side of `kernels/lbm`.
//!
//! A case goes through `discretisation` and `setup` on the host, and becomes a `lattice` on the
//! device. `colour` and `phase` are the two models that step it, and `solver` runs either of them.

mod cells;
mod colour;
mod discretisation;
mod fields;
mod formation_factor;
mod lattice;
mod morphology;
mod multigrid;
mod options;
mod phase;
mod setup;
mod solver;
#[cfg(test)]
mod tests;

pub use discretisation::Discretisation;
pub use setup::{Setup, porosity};

use colour::{ColourGradientModel, ColourKernels};
use lattice::{DeviceLattice, LatticeKernels, Model};
use options::KernelOptions;
use phase::{PhaseFieldModel, PhaseKernels};
use solver::LatticeSolver;

use crate::base::Result;
use crate::case::{Case, Procedure};
use crate::device::{Device, Program, Real, Target};
use crate::parallel::Comm;
use crate::solver::{CoreFlood, CoreProperties, SavedState, StageConditions};

enum ModelKernels<R: Real> {
    Colour(ColourKernels<R>),
    Phase(PhaseKernels<R>),
}

/// The kernels of the lattice and of the case's model.
fn program<R: Real>(
    options: KernelOptions,
    lanes: usize,
) -> (Program<R>, LatticeKernels<R>, ModelKernels<R>) {
    let mut program = Program::new(options.dimensions);
    let shared = LatticeKernels::add_to(&mut program, &options, lanes);
    let of_model = match options.phase_field {
        None => ModelKernels::Colour(ColourKernels::add_to(&mut program, &options)),
        Some(settings) => ModelKernels::Phase(PhaseKernels::add_to(&mut program, settings)),
    };
    (program, shared, of_model)
}

/// A solver whose fields are yet to be initialised or restored.
fn allocate<'a, R: Real>(
    case: &'a Case,
    setup: Setup,
    device: &Device,
    comm: Comm,
) -> Result<LatticeSolver<'a, R>> {
    discretisation::memory::check_device(case, &setup.own, device)?;
    let (program, shared, of_model) = program::<R>(*setup.options(), device.lanes::<R>());
    let module = device.load(&program)?;
    let mut lattice = DeviceLattice::new(case, setup, device, comm, module, shared)?;
    let model: Box<dyn Model<R>> = match of_model {
        ModelKernels::Colour(kernels) => Box::new(ColourGradientModel::new(&mut lattice, kernels)?),
        ModelKernels::Phase(kernels) => Box::new(PhaseFieldModel::new(&lattice, kernels)?),
    };
    Ok(LatticeSolver::new(lattice, model))
}

/// Starts from `saved` if it is given, whose scales `setup` must have. `stage` is what a protocol imposes at this time.
pub fn start<'a, R: Real>(
    case: &'a Case,
    setup: Setup,
    device: &Device,
    comm: Comm,
    stage: Option<StageConditions>,
    saved: Option<SavedState>,
) -> Result<Box<dyn CoreFlood + 'a>> {
    let mut solver = allocate::<R>(case, setup, device, comm)?;
    match saved {
        Some(state) => solver.restore(&state, stage)?,
        None => solver.initialise(stage)?,
    }
    Ok(Box::new(solver))
}

/// `None` without a protocol. Only the root gets the morphological drainage. All ranks call this.
pub fn core_properties<R: Real>(
    case: &Case,
    setup: &Setup,
    device: &Device,
    comm: Comm,
) -> Result<Option<CoreProperties>> {
    let (Some(protocol), Some(pores)) = (&case.protocol, &setup.pores) else {
        return Ok(None);
    };
    Ok(Some(CoreProperties {
        porosity: pores.porosity,
        creeping_gradient: setup.discretisation.creeping_gradient(case),
        numerical_density: setup.discretisation.numerical_density,
        formation_factor: match protocol.procedure {
            Procedure::Permeability => {
                formation_factor::formation_factor::<R>(case, setup, device, comm)?
            }
            _ => None,
        },
        morphological_drainage: match comm.is_root() {
            true => morphology::morphological_drainage(case, setup),
            false => Vec::new(),
        },
    }))
}

/// Puts the kernels that a run will ask for into the cache.
pub fn compile<R: Real>(
    case: &Case,
    discretisation: &Discretisation,
    target: &Target,
) -> Result<()> {
    if (case.protocol.iter()).any(|p| matches!(p.procedure, Procedure::Permeability)) {
        target.compile(&formation_factor::program::<R>(case.domain.dimensions).0)?;
    }
    target.compile(&program::<R>(discretisation.options, target.lanes::<R>()).0)
}
