//! What the lattice kernels are given, all in lattice units.

use crate::case::MAX_FLUIDS;
use crate::device::{Ptr, kernel_struct};

pub const MAX_PAIRS: usize = MAX_FLUIDS * (MAX_FLUIDS - 1) / 2;
/// The most fluid cells that a ghost takes its values from.
pub const GHOST_SOURCES: usize = 4;
/// Volumes through open boundaries are counted in whole numbers, so that their sum does not depend
/// on the ranks. This many bits lie behind the point.
pub const TALLY_BITS: i32 = 38;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LinkKind {
    /// A no-slip wall with a velocity.
    Moving,
    /// A flat slip wall, which reflects.
    Mirror,
    /// A stair of a slip wall, which moves with the fluid beside it.
    Sliding,
    Velocity,
    Pressure,
}

kernel_struct! {
    struct Species<R> {
        density: R,
        volume_per_mass: R,
        /// Kinematic.
        viscosity: R,
        /// Its inverse.
        fluidity: R,
    }

    struct WallCell<R> {
        normal: [R; 3],
        cell: i32,
        surface: i32,
    }

    struct BoundaryCell<R> {
        /// A running mean, from which an absorbing boundary tells surges.
        slow_velocity: [R; 3],
        cell: i32,
        first_link: i32,
        end_link: i32,
        mirrors_only: u8,
        absorbs: u8,
    }

    struct BoundaryLink<R> {
        /// Sliding: the direction's part along the wall. Open: the outward normal.
        axis: [R; 3],
        /// Found before the collision and applied after it.
        offset: R,
        /// Of a mirror: who sent the population, and which way.
        sender: i32,
        sent_direction: u8,
        /// Of the arrival.
        direction: u8,
        kind: u8,
        /// The cell's last link through one open side.
        ends_face: u8,
    }

    /// What the case prescribes on a link.
    struct Setting<R> {
        /// The velocity along the link, or the compression.
        value: R,
        fractions: [R; MAX_FLUIDS],
    }

    struct Report {
        /// The bits of an f32, as is the compression.
        top_speed: u32,
        top_compression: u32,
        failures: u32,
        failed_cell: i32,
        failed_step: i32,
    }

    /// Of `lbm-phase-field`. A leading value is half a step ahead.
    struct Phase<R> {
        leading_fraction: Ptr<R>,
        next_fraction: Ptr<R>,
        next_leading_fraction: Ptr<R>,
        /// The curvature, or the chemical potential over the tension.
        potential: Ptr<R>,
        velocity: Ptr<R>,
        leading_velocity: Ptr<R>,
        /// Before the projection.
        predicted: Ptr<R>,
        roughness: Ptr<R>,
        /// The speed into the cell through each face.
        inflows: Ptr<R>,
        pressure: Ptr<R>,
        /// Of the next pressure.
        guess: Ptr<R>,
        correction: Ptr<R>,
        /// Each cell's place in the solver's arrays, which follow.
        entries: Ptr<i32>,
        box_conductances: Ptr<R>,
        /// Null without a pressure boundary.
        box_open: Ptr<R>,
        box_rhs: Ptr<R>,
        box_solution: Ptr<R>,
        slope: R,
        mobility: R,
        /// Zero while the starting flow is rid of its divergence, and then one.
        forcing: R,
        /// What is taken off the solution.
        level: R,
        box_stride: i32,
    }

    struct Lbm<R> {
        phase: Phase<R>,
        populations: Ptr<R>,
        shares: Ptr<R>,
        next_shares: Ptr<R>,
        /// What rounding has left out of the shares.
        share_remainders: Ptr<R>,
        fractions: Ptr<R>,
        normals: Ptr<R>,
        areas: Ptr<R>,
        segregation: Ptr<R>,
        /// Of each fluid, from boundaries; null if none can bring any.
        gains: Ptr<R>,
        imposed: Ptr<R>,
        scratch: Ptr<R>,
        /// As `Links` describes.
        links: Ptr<i32>,
        link_windows: Ptr<i32>,
        link_lists: Ptr<i32>,
        /// The clusters to work on; null for all in turn.
        order: Ptr<i32>,
        /// Of the cells behind walls and open sides, as `Ghosts` describes.
        ghost_sources: Ptr<i32>,
        ghost_values: Ptr<R>,
        wall_cells: Ptr<WallCell<R>>,
        cosines: Ptr<R>,
        boundary_cells: Ptr<BoundaryCell<R>>,
        boundary_links: Ptr<BoundaryLink<R>>,
        settings: Ptr<Setting<R>>,
        swaps: Ptr<[i32; 2]>,
        tallies: Ptr<u64>,
        report: Ptr<Report>,
        fluids: [Species<R>; MAX_FLUIDS],
        tensions: [R; MAX_PAIRS],
        gravity: [R; 3],
        /// The gradient of the reference pressure.
        lift: [R; 3],
        sharpness: R,
        /// Relaxation times, less a half.
        least_time: R,
        least_bulk_time: R,
        absorbing_rate: R,
        cell_count: i32,
        /// The cell count, rounded up to whole clusters.
        owned: i32,
        first_ghost: i32,
        stride: i32,
        slot_stride: i32,
        scratch_stride: i32,
        first_cluster: i32,
        odd_step: i32,
        /// In the first step.
        starting: i32,
        /// Since the last report.
        step: i32,
        direction: i32,
    }
}
