//! The lattice program for one structure of case. Numbers are arguments, so they compile nothing anew.

use super::arguments::{GHOST_SOURCES, Lbm, LinkKind, TALLY_BITS};
use super::colour::ColourKernels;
use super::links::window_length;
use super::phase::PhaseKernels;
use super::stencil::directions;
use crate::case::{Case, Collision, PhaseField, TensionModel, ViscosityAverage, Wetting};
use crate::device::{Kernel, Program, Real, kernel_files};
use crate::parallel::ExchangeKernels;

#[derive(Debug, Clone, Copy)]
pub struct Structure {
    pub dimensions: usize,
    pub fluids: usize,
    pub density_jump: bool,
    pub mrt: bool,
    pub continuum_force: bool,
    pub smooth_wetting: bool,
    pub imposed_flow: bool,
    pub viscosity_average: ViscosityAverage,
    pub phase_field: Option<PhaseField>,
}

impl Structure {
    pub fn of(case: &Case) -> Self {
        let (settings, fluids) = (&case.lattice, &case.fluids);
        let several = fluids.len() > 1;
        let has_tension = case.interfaces.iter().any(|pair| pair.tension > 0.0);
        let imposed_flow = settings.velocity.is_some();
        Self {
            dimensions: case.domain.dimensions,
            fluids: fluids.len(),
            density_jump: fluids.iter().any(|f| f.density != fluids[0].density),
            mrt: settings.collision == Collision::Mrt,
            // Without tension the two agree, and the perturbation needs no curvature.
            continuum_force: has_tension
                && !imposed_flow
                && settings.tension == TensionModel::ContinuumForce,
            smooth_wetting: several && settings.wetting == Wetting::Smooth,
            imposed_flow,
            viscosity_average: settings.viscosity_average,
            phase_field: case.phase_field,
        }
    }

    pub fn directions(&self) -> usize {
        directions(self.dimensions).len()
    }

    /// That a cell stores.
    pub fn populations(&self) -> usize {
        self.phase_field.map_or(self.directions(), |_| 0)
    }

    pub fn pairs(&self) -> usize {
        self.fluids * (self.fluids - 1) / 2
    }
}

/// Cells that share their entries in the table of links: a warp, or at least a vector.
pub fn cluster_size(lanes: usize) -> usize {
    if lanes == 1 { 32 } else { lanes.max(8) }
}

pub struct Kernels<R: Real> {
    pub halo_exchange: ExchangeKernels<R>,
    pub observe: Kernel<Lbm<R>>,
    pub survey: Kernel<Lbm<R>>,
    /// With more than one fluid.
    pub interfaces: Option<InterfaceKernels<R>>,
    pub scheme: Scheme<R>,
}

#[derive(Clone, Copy)]
pub struct InterfaceKernels<R: Real> {
    pub find_wall_gains: Kernel<Lbm<R>>,
    pub extend_fractions: Kernel<Lbm<R>>,
    pub find_normals: Kernel<Lbm<R>>,
    pub turn_normals: Kernel<Lbm<R>>,
    pub extend_normals: Kernel<Lbm<R>>,
}

#[derive(Clone, Copy)]
pub enum Scheme<R: Real> {
    Colour(ColourKernels<R>),
    Phase(PhaseKernels<R>),
}

pub fn program<R: Real>(structure: Structure, lanes: usize) -> (Program<R>, Kernels<R>) {
    let mut program = Program::new(structure.dimensions);
    program.switch("DENSITY_JUMP", structure.density_jump);
    program.switch("MRT", structure.mrt);
    program.switch("CONTINUUM_FORCE", structure.continuum_force);
    program.switch("SMOOTH_WETTING", structure.smooth_wetting);
    program.switch("IMPOSED_FLOW", structure.imposed_flow);
    for (name, value) in [
        ("FLUIDS", structure.fluids as i32),
        ("CLUSTER", cluster_size(lanes) as i32),
        ("WINDOW", window_length(cluster_size(lanes)) as i32),
        ("GHOST_SOURCES", GHOST_SOURCES as i32),
        ("TALLY_BITS", TALLY_BITS),
        ("VISCOSITY_AVERAGE", structure.viscosity_average as i32),
        (
            "KINEMATIC_HARMONIC",
            ViscosityAverage::KinematicHarmonic as i32,
        ),
        ("BOUNDED_HARMONIC", ViscosityAverage::BoundedHarmonic as i32),
        ("HARMONIC", ViscosityAverage::Harmonic as i32),
        ("ARITHMETIC", ViscosityAverage::Arithmetic as i32),
        ("GEOMETRIC", ViscosityAverage::Geometric as i32),
        ("MOVING", LinkKind::Moving as i32),
        ("MIRROR", LinkKind::Mirror as i32),
        ("SLIDING", LinkKind::Sliding as i32),
        ("VELOCITY", LinkKind::Velocity as i32),
        ("PRESSURE", LinkKind::Pressure as i32),
    ] {
        program.integer(name, value);
    }
    program.include(&kernel_files![
        "lbm/velocities.cuh",
        "lbm/links.cuh",
        "lbm/fields.cuh",
        "lbm/reports.cuh",
        "lbm/fluids.cuh",
        "lbm/tension.cuh",
    ]);
    let scheme = match structure.phase_field {
        None => Scheme::Colour(ColourKernels::add_to(&mut program, structure.fluids)),
        Some(settings) => Scheme::Phase(PhaseKernels::add_to(&mut program, &settings)),
    };
    program.include(&kernel_files!["lbm/wetting.cuh"]);
    let kernels = Kernels {
        halo_exchange: ExchangeKernels::add_to(&mut program),
        observe: program.kernel("observe"),
        survey: program.kernel("survey"),
        interfaces: (structure.fluids > 1).then(|| InterfaceKernels {
            find_wall_gains: program.kernel("find_wall_gains"),
            extend_fractions: program.kernel("extend_fractions"),
            find_normals: program.kernel("find_normals"),
            turn_normals: program.kernel("turn_normals"),
            extend_normals: program.kernel("extend_normals"),
        }),
        scheme,
    };
    (program, kernels)
}
