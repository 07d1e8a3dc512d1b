//! Dispatches a case to the method that it names.

use super::{Simulation, timed};
use crate::base::Result;
use crate::case::{Case, Method};
use crate::device::{Device, Target};
use crate::measure::protocol::{Controller, ProtocolDriver};
use crate::parallel::Comm;
use crate::solver::{SavedState, Snapshot, Solver};
use crate::{lbm, sph};

/// Evaluates an expression with `R` as the floating-point type of the case's precision.
macro_rules! in_precision {
    ($case:expr, $R:ident => $body:expr) => {
        match $case.solver.precision {
            $crate::case::Precision::F32 => {
                type $R = f32;
                $body
            }
            $crate::case::Precision::F64 => {
                type $R = f64;
                $body
            }
        }
    };
}

/// A case with its particles or cells laid out, ready to start.
pub enum Setup {
    Sph(Box<sph::Setup>),
    Lbm(Box<lbm::Setup>),
}

/// A case's discretisation, without its particles or cells.
pub enum Discretisation {
    Sph(Box<sph::Setup>),
    Lbm(Box<lbm::Discretisation>),
}

impl Setup {
    pub fn new(case: &Case, comm: Comm) -> Result<Self> {
        let setup = timed("laying out the elements", || Self::from_fills(case, comm));
        // An image slice that could not be read may be the cause of any other error.
        case.check_images()?;
        setup
    }

    fn from_fills(case: &Case, comm: Comm) -> Result<Self> {
        Ok(match case.solver.method {
            Method::SphMixture | Method::SphImmiscible => {
                Self::Sph(sph::Setup::new(case, comm)?.into())
            }
            Method::LbmColour | Method::LbmPhaseField => {
                Self::Lbm(lbm::Setup::new(case, comm)?.into())
            }
        })
    }

    /// Takes the initial flow from another run, in place of the fills.
    pub fn sampled(case: &Case, comm: Comm, source: &mut dyn Solver) -> Result<Self> {
        timed("sampling the initial flow", || {
            Ok(match case.solver.method {
                Method::SphMixture | Method::SphImmiscible => {
                    Self::Sph(sph::Setup::sampled(case, comm, source)?.into())
                }
                Method::LbmColour | Method::LbmPhaseField => {
                    Self::Lbm(lbm::Setup::sampled(case, comm, source)?.into())
                }
            })
        })
    }

    /// Derived numbers for a person to read, each with its label.
    pub fn figures(&self, case: &Case) -> Vec<(&'static str, String)> {
        match self {
            Self::Sph(setup) => setup.figures(case),
            Self::Lbm(setup) => setup.figures(case),
        }
    }

    pub fn warnings(&self) -> Vec<String> {
        match self {
            Self::Sph(setup) => setup.warnings(),
            Self::Lbm(setup) => setup.warnings(),
        }
    }

    pub fn snapshot(&self, case: &Case) -> Result<Snapshot> {
        match self {
            Self::Sph(setup) => Ok(setup.snapshot(case)),
            Self::Lbm(setup) => setup.snapshot(case),
        }
    }

    pub fn start<'a>(self, case: &'a Case, device: &Device, comm: Comm) -> Result<Simulation<'a>> {
        let start = || {
            in_precision!(case, R => match self {
                Self::Sph(setup) => sph::start::<R>(case, *setup, device, comm).map(Simulation::Plain),
                Self::Lbm(setup) => start_lattice(case, *setup, device, comm, None),
            })
        };
        let solver = timed("loading the kernels and starting the solver", start);
        case.check_images()?;
        solver
    }
}

impl Discretisation {
    pub fn new(case: &Case) -> Result<Self> {
        Ok(match case.solver.method {
            Method::SphMixture | Method::SphImmiscible => {
                Self::Sph(sph::Setup::without_particles(case)?.into())
            }
            Method::LbmColour | Method::LbmPhaseField => {
                Self::Lbm(lbm::Discretisation::new(case)?.into())
            }
        })
    }

    pub fn warnings(&self) -> Vec<String> {
        match self {
            Self::Sph(setup) => setup.warnings(),
            Self::Lbm(lattice) => lattice.warnings.clone(),
        }
    }

    /// Puts the kernels that a run will ask for into the cache.
    pub fn compile(&self, case: &Case, target: &Target) -> Result<()> {
        in_precision!(case, R => match self {
            Self::Sph(setup) => sph::compile::<R>(setup, target),
            Self::Lbm(lattice) => lbm::compile::<R>(case, lattice, target),
        })
    }
}

pub fn resume<'a>(
    case: &'a Case,
    device: &Device,
    comm: Comm,
    state: SavedState,
) -> Result<Simulation<'a>> {
    let resume = || {
        in_precision!(case, R => match case.solver.method {
            Method::SphMixture | Method::SphImmiscible => {
                sph::resume::<R>(case, device, comm, state).map(Simulation::Plain)
            }
            Method::LbmColour | Method::LbmPhaseField => {
                start_lattice(case, lbm::Setup::new(case, comm)?, device, comm, Some(state))
            }
        })
    };
    timed("loading the kernels and restoring the solver", resume)
}

/// Starts a lattice, or resumes it from `saved`, under the case's protocol if it has one.
fn start_lattice<'a>(
    case: &'a Case,
    mut setup: lbm::Setup,
    device: &Device,
    comm: Comm,
    saved: Option<SavedState>,
) -> Result<Simulation<'a>> {
    if let Some(saved) = &saved {
        setup.restore_scales(case, saved)?;
    }
    let core = in_precision!(case, R => lbm::core_properties::<R>(case, &setup, device, comm))?;
    let mut controller = core.and_then(|core| Controller::new(case, core));
    if let (Some(controller), Some(saved)) = (&mut controller, &saved) {
        controller.restore(saved)?;
    }
    let stage = controller.as_ref().map(Controller::conditions);
    let lattice =
        in_precision!(case, R => lbm::start::<R>(case, setup, device, comm, stage, saved))?;
    Ok(match controller {
        Some(controller) => Simulation::Protocol(ProtocolDriver::new(lattice, controller).into()),
        None => Simulation::Plain(lattice),
    })
}
