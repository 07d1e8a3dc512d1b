//! The kernels of `kernels/lbm/lattice`, which both models share.

use super::arguments::{Lattice, VOLUME_BITS};
use crate::device::{Kernel, Program, Real};
use crate::lbm::cells::boundary_links::LinkKind;
use crate::lbm::cells::ghosts::GHOST_SOURCES;
use crate::lbm::cells::neighbours::window_length;
use crate::lbm::options::KernelOptions;
use crate::parallel::ExchangeKernels;

/// The number of cells that share their entries in the tables of neighbours: a warp, or at least a
/// SIMD vector.
pub fn cluster_size(lanes: usize) -> usize {
    if lanes == 1 { 32 } else { lanes.max(8) }
}

pub struct LatticeKernels<R: Real> {
    pub halo_exchange: ExchangeKernels<R>,
    /// `None` without normals.
    pub interfaces: Option<InterfaceKernels<R>>,
}

#[derive(Clone, Copy)]
pub struct InterfaceKernels<R: Real> {
    pub find_ghost_fractions: Kernel<Lattice<R>>,
    pub find_normals: Kernel<Lattice<R>>,
    pub rotate_wall_normals: Kernel<Lattice<R>>,
    pub find_ghost_normals: Kernel<Lattice<R>>,
}

impl<R: Real> LatticeKernels<R> {
    pub fn add_to(program: &mut Program<R>, options: &KernelOptions, lanes: usize) -> Self {
        program.switch("SMOOTH_WETTING", options.smooth_wetting);
        for (name, value) in [
            ("FLUIDS", options.fluids as i32),
            ("CLUSTER", cluster_size(lanes) as i32),
            ("WINDOW", window_length(cluster_size(lanes)) as i32),
            ("GHOST_SOURCES", GHOST_SOURCES as i32),
            ("VOLUME_BITS", VOLUME_BITS),
            ("MOVING_WALL", LinkKind::MovingWall as i32),
            ("SPECULAR", LinkKind::Specular as i32),
            ("STAIRCASE", LinkKind::Staircase as i32),
            ("VELOCITY", LinkKind::Velocity as i32),
            ("PRESSURE", LinkKind::Pressure as i32),
            ("POROUS_PLATE", LinkKind::PorousPlate as i32),
        ] {
            program.integer(name, value);
        }
        program.include("lbm/lattice");
        Self {
            halo_exchange: ExchangeKernels::add_to(program),
            interfaces: options.has_normals().then(|| InterfaceKernels {
                find_ghost_fractions: program.kernel("find_ghost_fractions"),
                find_normals: program.kernel("find_normals"),
                rotate_wall_normals: program.kernel("rotate_wall_normals"),
                find_ghost_normals: program.kernel("find_ghost_normals"),
            }),
        }
    }
}
