//! The choices of a case that decide which kernels are compiled and which fields exist. Numbers are
//! kernel arguments, so changing one compiles nothing.

use super::cells::boundary_links::is_absorbing_boundary;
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
    pub smooth_wetting: bool,
    pub imposed_flow: bool,
    /// Whether an open boundary or a slip wall can carry a fluid into a cell.
    pub boundary_sources: bool,
    pub absorbing_boundary: bool,
    pub viscosity_average: ViscosityAverage,
    /// `None` for the colour gradient.
    pub phase_field: Option<PhaseField>,
}

impl KernelOptions {
    pub fn of(case: &Case) -> Self {
        let (settings, fluids) = (&case.lattice, &case.fluids);
        let has_tension = case.interfaces.iter().any(|pair| pair.tension > 0.0);
        let imposed_flow = settings.velocity.is_some();
        let carries_fluid = |surface: Surface| {
            surface.is_open(case) || surface.wall(case).is_some_and(|wall| wall.slip)
        };
        Self {
            dimensions: case.domain.dimensions,
            fluids: fluids.len(),
            density_jump: fluids.iter().any(|f| f.density != fluids[0].density),
            mrt: settings.collision == Collision::Mrt,
            // Without tension the two models agree, and the perturbation needs no curvature.
            continuum_force: has_tension
                && !imposed_flow
                && settings.tension == TensionModel::ContinuumForce,
            smooth_wetting: fluids.len() > 1 && settings.wetting == Wetting::Smooth,
            imposed_flow,
            boundary_sources: Surface::all(case).any(carries_fluid),
            absorbing_boundary: (0..case.boundaries.len())
                .any(|entry| is_absorbing_boundary(case, entry)),
            viscosity_average: settings.viscosity_average,
            phase_field: case.phase_field,
        }
    }

    pub fn is_phase_field(&self) -> bool {
        self.phase_field.is_some()
    }

    pub fn directions(&self) -> usize {
        directions(self.dimensions).len()
    }

    /// The number of pairs of fluids.
    pub fn pairs(&self) -> usize {
        self.fluids * (self.fluids - 1) / 2
    }
}
