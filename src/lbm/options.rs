//! The choices of a case that decide which kernels are compiled and which fields exist. Numbers are
//! kernel arguments, so changing one compiles nothing.

use super::cells::boundary_links::{is_absorbing_boundary, is_pressure_boundary};
use super::cells::map::Surface;
use super::cells::stencil::directions;
use crate::case::{Case, Collision, PhaseField, TensionModel, ViscosityAverage, Wetting};

#[derive(Debug, Clone, Copy)]
pub struct KernelOptions {
    pub dimensions: usize,
    pub fluids: usize,
    pub density_jump: bool,
    pub mrt: bool,
    pub continuum_force: bool,
    pub free_energy: bool,
    pub smooth_wetting: bool,
    pub imposed_flow: bool,
    /// Whether an open boundary or a slip wall can carry a fluid into a cell.
    pub boundary_sources: bool,
    pub slip_wall: bool,
    pub pressure_boundary: bool,
    pub absorbing_boundary: bool,
    pub viscosity_average: ViscosityAverage,
    /// `None` for the colour gradient.
    pub phase_field: Option<PhaseField>,
}

impl KernelOptions {
    pub fn of(case: &Case) -> Self {
        let (settings, fluids) = (&case.lattice, &case.fluids);
        let imposed_flow = settings.velocity.is_some();
        let slip_wall = Surface::all(case).any(|s| s.wall(case).is_some_and(|wall| wall.slip));
        let tension = case.tension_model();
        Self {
            dimensions: case.domain.dimensions,
            fluids: fluids.len(),
            density_jump: !case.has_one_density(),
            mrt: settings.collision == Collision::Mrt,
            // Without tension the two models agree, and the perturbation needs no curvature.
            continuum_force: case.has_tension()
                && !imposed_flow
                && tension == TensionModel::ContinuumForce,
            free_energy: tension == TensionModel::FreeEnergy,
            smooth_wetting: fluids.len() > 1 && settings.wetting == Wetting::Smooth,
            imposed_flow,
            boundary_sources: slip_wall || Surface::all(case).any(|surface| surface.is_open(case)),
            slip_wall,
            pressure_boundary: (0..case.boundaries.len())
                .any(|entry| is_pressure_boundary(case, entry)),
            absorbing_boundary: (0..case.boundaries.len())
                .any(|entry| is_absorbing_boundary(case, entry)),
            viscosity_average: settings.viscosity_average,
            phase_field: case.phase_field,
        }
    }

    pub fn is_phase_field(&self) -> bool {
        self.phase_field.is_some()
    }

    /// Whether the interfaces have normals, and the walls ghosts that set their contact angles.
    pub fn has_normals(&self) -> bool {
        self.fluids > 1 && !self.free_energy
    }

    pub fn directions(&self) -> usize {
        directions(self.dimensions).len()
    }

    /// The number of pairs of fluids.
    pub fn pairs(&self) -> usize {
        self.fluids * (self.fluids - 1) / 2
    }
}
