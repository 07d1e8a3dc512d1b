//! The kernel arguments that both models share, all in lattice units.

use crate::case::MAX_FLUIDS;
use crate::device::{Plain, Ptr, Real, kernel_struct};
use crate::lbm::fields::{Field, InterfaceFields};
use crate::lbm::setup::BoundaryValue;

const MAX_PAIRS: usize = MAX_FLUIDS * (MAX_FLUIDS - 1) / 2;
/// Volumes through open boundaries are summed in fixed point, so that their total does not depend
/// on the ranks. This is the number of fractional bits.
pub const VOLUME_BITS: i32 = 38;

kernel_struct! {
    struct FluidProperties<R> {
        density: R,
        specific_volume: R,
        /// The kinematic viscosity.
        viscosity: R,
        /// One over the kinematic viscosity.
        fluidity: R,
    }

    /// A fluid cell beside a wall.
    struct WallCell<R> {
        normal: [R; 3],
        cell: i32,
        surface: i32,
    }

    /// A cell with one or more boundary links.
    struct BoundaryCell {
        cell: i32,
        first_link: i32,
        end_link: i32,
        is_all_specular: u8,
        is_absorbing: u8,
    }

    struct BoundaryLink<R> {
        /// On a staircase, the tangential part of the direction. At an open side, the outward
        /// normal.
        axis: [R; 3],
        /// What the boundary adds to the population. It is found before the collision and applied
        /// after it.
        offset: R,
        /// For a specular link, the cell that the population leaves, and its direction before the
        /// wall. At an open side, the boundary's entry.
        source: i32,
        source_direction: u8,
        /// The direction of the incoming population.
        direction: u8,
        kind: u8,
        /// Whether this is the cell's last link through one open side.
        ends_face: u8,
    }

    /// What the host reads to see that the run is sound.
    struct Diagnostics {
        /// The bits of an f32, as is the compression.
        max_speed: u32,
        max_compression: u32,
        /// The number of items that have diverged, and the cell and step of the first.
        failures: u32,
        failed_cell: i32,
        failed_step: i32,
    }

    struct Lattice<R> {
        fields: InterfaceFields<R>,
        /// A chunk of cells passes through it on its way to or from the host.
        staging: Ptr<R>,
        /// The three tables of `NeighbourTables`.
        neighbours: Ptr<i32>,
        neighbour_windows: Ptr<i32>,
        neighbour_lists: Ptr<i32>,
        /// The clusters to work on; null for all in order.
        cluster_list: Ptr<i32>,
        /// The two tables of `Ghosts`.
        ghost_sources: Ptr<i32>,
        ghost_values: Ptr<R>,
        wall_cells: Ptr<WallCell<R>>,
        contact_cosines: Ptr<R>,
        boundary_cells: Ptr<BoundaryCell>,
        boundary_links: Ptr<BoundaryLink<R>>,
        boundary_values: Ptr<BoundaryValue<R>>,
        /// For each boundary cell, the volume of each fluid that has entered, and then that has
        /// left.
        boundary_volumes: Ptr<u64>,
        /// For each boundary, its net inflow in a step and then the liquid's part of that; and the
        /// speed above which inflow loses pressure.
        net_inflows: Ptr<u64>,
        inflow_limits: Ptr<R>,
        diagnostics: Ptr<Diagnostics>,
        fluids: [FluidProperties<R>; MAX_FLUIDS],
        tensions: [R; MAX_PAIRS],
        gravity: [R; 3],
        /// The gradient of the pressure that is left out of the lattice and acts as a body force.
        pressure_gradient: [R; 3],
        /// The number of own cells.
        cell_count: i32,
        first_halo: i32,
        first_ghost: i32,
        /// The distance from one component of a field to the next.
        stride: i32,
        staging_stride: i32,
        /// Where a launch begins in `cluster_list`.
        first_cluster: i32,
        /// The number of steps since the host last read the diagnostics.
        step: i32,
        /// Whether this step adds to `net_inflows`.
        counts_net_inflows: i32,
    }
}

/// The argument struct of some kernels, which the lattice completes at each launch.
pub trait Arguments<R: Real>: Plain {
    fn bind(&self, lattice: Lattice<R>, address: impl Fn(Field) -> Ptr<R>) -> Self;
}

impl<R: Real> Arguments<R> for Lattice<R> {
    fn bind(&self, lattice: Self, _: impl Fn(Field) -> Ptr<R>) -> Self {
        lattice
    }
}

impl<R: Real> FluidProperties<R> {
    pub fn new(density: f64, viscosity: f64) -> Self {
        Self {
            density: R::from_f64(density),
            specific_volume: R::from_f64(density.recip()),
            viscosity: R::from_f64(viscosity),
            fluidity: R::from_f64(viscosity.recip()),
        }
    }
}
