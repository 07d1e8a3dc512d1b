//! What the SPH kernels are given. Vectors have three components in either dimension, and an array
//! that a case does not need is empty.

use crate::base::Vector;
use crate::case::MAX_FLUIDS;
use crate::device::{Ptr, Real, kernel_struct};

pub fn components<R: Real>(vector: &Vector) -> [R; 3] {
    [vector.x, vector.y, vector.z].map(R::from_f64)
}

pub fn vector<R: Real>(components: [R; 3]) -> Vector {
    components.map(Into::into).into()
}

/// One particle's volume in `Report`.
pub const TALLY_UNIT: i32 = 1 << 30;
/// The places of cavitation that one step can report.
pub const CAVITIES: usize = 8;

kernel_struct! {
    struct Sph<R> {
        grid: Grid<R>,
        kernel: Smoothing<R>,
        fluids: Fluids<R>,
        interfaces: Interfaces<R>,
        slip: SlipLaw<R>,
        band: Band<R>,
        // The inverse of the length in Yap's correction, or zero.
        inverse_yap_length: R,
        gravity: [R; 3],
        // Per volume, by the atmosphere along a periodic axis.
        borne_weight: [R; 3],
        spacing: R,
        // In the heaviest fluid.
        sound_speed: R,
        // At which a particle has its nominal volume.
        background_pressure: R,
        // The most by which the pressure of fluid at rest can differ from that.
        static_pressure: R,
        // The vapour pressure as a gauge pressure, or minus infinity without an atmosphere.
        least_pressure: R,
        step: Step<R>,
        // The index of the first fluid particle, and their number.
        first: i32,
        count: i32,
        halo_count: i32,
        cell_start: Ptr<i32>,
        halo_cell_start: Ptr<i32>,
        now: State<R>,
        next: State<R>,
        work: Work<R>,
        sort: Sort,
        lists: Lists,
        walls: Walls<R>,
        open: Open<R>,
        limits: Ptr<Limits>,
        report: Ptr<Report>,
    }

    /// A box within the cells that span the periods.
    struct Cells {
        first: [i32; 3],
        count: [i32; 3],
        per_period: [i32; 3],
    }

    struct Grid<R> {
        metres_per_step: [R; 3],
        steps_per_metre: [R; 3],
        /// What this rank's particles and their halo are sorted into.
        cells: Cells,
        /// What `sites` describes.
        lattice: Cells,
        sites: Ptr<u8>,
    }

    struct Smoothing<R> {
        support: R,
        inverse_support: R,
        value_scale: R,
        gradient_scale: R,
        /// Of the kernel that is integrated over facets.
        inverse_wall_support: R,
    }

    /// By phase: in a mixture the carrier, then the dispersed fluid.
    struct Fluids<R> {
        density: [R; MAX_FLUIDS],
        viscosity: [R; MAX_FLUIDS],
        /// The most that the dispersed fluid can fill.
        packing: R,
    }

    /// By the other fluid, and then by a particle's own.
    struct Interfaces<R> {
        tension: [[R; MAX_FLUIDS]; MAX_FLUIDS],
        /// Positive if angles are measured through the particle's fluid.
        signed_tension: [[R; MAX_FLUIDS]; MAX_FLUIDS],
        /// That times the cosine of the interface's contact angle.
        wetting: [[R; MAX_FLUIDS]; MAX_FLUIDS],
    }

    /// Bubbles, drops or grains of one fluid in the other.
    struct Swarm<R> {
        /// The slip at a Reynolds number of one.
        unit_speed: R,
        /// A lone member's Reynolds number under Stokes's drag and a gravity of 1 m/s².
        stokes_reynolds: R,
        /// Richardson and Zaki's exponent, or zero.
        crowding: R,
    }

    struct SlipLaw<R> {
        direction: [R; 3],
        /// One if the dispersed fluid is the heavier, and minus one if the lighter.
        sinking: R,
        constant_speed: R,
        /// The dispersed fluid in the carrier, and the reverse.
        swarms: [Swarm<R>; 2],
        hindering: R,
        inverse_schmidt: R,
        diffusivity: R,
        brethour_hirt: i32,
        inverts: i32,
    }

    /// The air near the water, and the atmosphere that stands for the rest.
    struct Band<R> {
        /// The remoteness at which the atmosphere takes over, and that at which particles end.
        inner: R,
        outer: R,
        centre: [R::Fixed; 3],
        /// At the centre.
        pressure: R,
        pressure_gradient: [R; 3],
        vacancies: Ptr<Vacancy<R>>,
        vacancy_count: Ptr<i32>,
    }

    struct Vacancy<R> {
        position: [R::Fixed; 3],
        remoteness: R,
    }

    struct Step<R> {
        /// Of the advection step.
        duration: R,
        /// Since its start.
        elapsed: R,
        /// Of an acoustic step.
        dt: R,
        /// From the middle of the last acoustic step to the middle of this one.
        kick: R,
        /// The support, and a margin for changes of velocity within the advection step.
        reach: R,
        /// The reach, and as much as two particles can close in the advection step.
        search: R,
        /// At which the pressure follows the summed density.
        summing_rate: R,
        /// Whether this launch is for the clusters that need the halo, or for the others.
        at_border: i32,
    }

    struct State<R> {
        position: [Ptr<R::Fixed>; 3],
        velocity: [Ptr<R>; 3],
        pressure: Ptr<R>,
        /// The composition, as everywhere below.
        fraction: Ptr<R>,
        energy: Ptr<R>,
        dissipation: Ptr<R>,
        /// The distance to the nearest water, as neighbours have passed it on.
        remoteness: Ptr<R>,
    }

    /// Valid within one advection step.
    struct Work<R> {
        velocity_gradient: [[Ptr<R>; 3]; 3],
        acceleration: [Ptr<R>; 3],
        transport: [Ptr<R>; 3],
        /// The rate of expansion that the velocities do not show.
        expansion: Ptr<R>,
        /// What `accelerate` tells `compress` of the walls.
        wall_approach: Ptr<R>,
        /// Of the kernel within the walls: 1 - gamma.
        wall_share: Ptr<R>,
        /// Those of the thin walls' planes, by axis.
        screen_normals: [[Ptr<R>; 3]; 3],
        screen_heights: [Ptr<R>; 3],
        /// At the start of the advection step.
        start_velocity: [Ptr<R>; 3],
        start_pressure: Ptr<R>,
        /// The part of the pressure that is due to the bulk viscosity.
        viscous_pressure: Ptr<R>,
        surface: Ptr<R>,
        exposure: Ptr<R>,
        inertia: Ptr<R>,
        /// The capillary stress, as a symmetric matrix.
        stress: [Ptr<R>; 6],
        /// A speed along the law's direction, or a vector if the pressure drives it.
        slip: [Ptr<R>; 3],
        sediment_viscosity: Ptr<R>,
        fraction_gradient: [Ptr<R>; 3],
        fraction_rate: Ptr<R>,
        eddy_viscosity: Ptr<R>,
        energy_rate: Ptr<R>,
        dissipation_rate: Ptr<R>,
        /// The mixing length next to a wall, and zero elsewhere.
        wall_length: Ptr<R>,
    }

    struct Sort {
        cell_start: Ptr<i32>,
        cell: Ptr<i32>,
        /// The order of arrival in the cell, and in the end the new index.
        place: Ptr<i32>,
        members: Ptr<i32>,
        first: i32,
        kept: Cells,
    }

    /// A list holds buffer particles, then this rank's fluid and the halo's, then pieces of wall.
    struct ListEnds {
        buffer: i32,
        own: i32,
        fluid: i32,
        wall: i32,
    }

    struct Lists {
        entries: Ptr<i32>,
        ends: Ptr<ListEnds>,
        capacity: i32,
    }

    /// A ghost or a facet.
    struct WallPiece<R> {
        position: [R::Fixed; 3],
        /// A ghost's share of its cell; a facet's area over the support to the power of the
        /// dimensions.
        weight: R,
        half_size: [R; 3],
        /// One for no slip, zero for slip.
        grip: R,
        velocity: [R; 3],
        roughness: R,
        /// One if the wall has a contact angle of its own, and then its cosine; else zero.
        own_angle: R,
        own_cosine: R,
    }

    struct Facing<R> {
        /// Into the fluid.
        normal: [R; 3],
        /// The axis nearest to that if the wall is thin, and else -1.
        screen_axis: i32,
        /// It carries a wall on behind an open boundary, where no shape describes that.
        behind_opening: i32,
    }

    /// The arrays hold the fixed pieces, and then the moving ones.
    struct Walls<R> {
        pieces: Ptr<WallPiece<R>>,
        facings: Ptr<Facing<R>>,
        /// The velocity at which each changes its place.
        drifts: Ptr<[R; 3]>,
        /// Of the fluid that touches each facet; zero if it is dry.
        densities: Ptr<R>,
        cell_start: Ptr<i32>,
        /// A box around the moving pieces.
        moving_cells: Cells,
        moving_cell_start: Ptr<i32>,
    }

    struct Face<R> {
        position: [R::Fixed; 3],
        /// Into the domain.
        normal: [R; 3],
        /// The cell's size along the normal.
        depth: R,
        imposes_pressure: i32,
        /// The pressure is that of fluid at rest outside.
        still_outside: i32,
        /// What its boundary draws out goes through the wet faces alone.
        shares_discharge: i32,
        boundary: i32,
        /// Of its boundary's area.
        share: R,
    }

    /// Sums over a boundary's faces, in units of 2^-SUM_BITS. Each face is weighted by its share
    /// of the area, by how wet it is, and by the density outside over the heaviest.
    struct FaceSums {
        weight: u64,
        /// Inward, over the sound speed.
        velocity: u64,
        /// Over the bulk modulus.
        pressure: u64,
        /// Over that of the heaviest fluid.
        admittance: u64,
        /// The share of the area that is wet, with no other weight.
        wet: u64,
    }

    /// What the host has made of a boundary's sums.
    struct Adjustment<R> {
        /// Zero if it reflects sound.
        impedance: R,
        /// How far the mean inward velocity and pressure are from their running means.
        velocity: R,
        pressure: R,
        /// Of the velocity of sound, in the volume that a set inflow releases.
        released_share: R,
        /// On the velocity of a discharge that is drawn out.
        drawing_factor: R,
    }

    struct Imposed<R> {
        velocity: [R; 3],
        pressure: R,
        fraction: R,
    }

    /// All numbers, so that it can travel between ranks as words.
    struct FaceState<R> {
        velocity: [R; 3],
        pressure: R,
        fraction: R,
        energy: R,
        dissipation: R,
        remoteness: R,
        credit: R,
        present: R,
        released: R,
    }

    struct BufferParticle<R> {
        position: [R::Fixed; 3],
        face: i32,
        on_face: i32,
        imposes_pressure: i32,
    }

    struct Open<R> {
        faces: Ptr<Face<R>>,
        /// Of this rank's own faces.
        count: i32,
        imposed: Ptr<Imposed<R>>,
        states: Ptr<FaceState<R>>,
        /// By boundary.
        sums: Ptr<FaceSums>,
        /// The liquid that has left through each, in the units of `Report`.
        drawn: Ptr<u64>,
        adjustments: Ptr<Adjustment<R>>,
        particles: Ptr<BufferParticle<R>>,
        weights: Ptr<R>,
        cell_start: Ptr<i32>,
        /// The kernel's share in a layer of particles through its centre.
        layer_share: R,
        inflow_energy: R,
        inflow_dissipation: R,
    }

    /// A particle on the host.
    struct Record<R> {
        position: [R::Fixed; 3],
        velocity: [R; 3],
        pressure: R,
        fraction: R,
        energy: R,
        dissipation: R,
        remoteness: R,
    }

    /// What the host must know before it takes the acoustic steps.
    struct Limits {
        longest_list: u32,
        /// The bits of an f32.
        max_rate: u32,
    }

    /// What it learns after them.
    struct Report {
        inflow: [u64; MAX_FLUIDS],
        outflow: [u64; MAX_FLUIDS],
        count: i32,
        lost: u32,
        // The bits of an f32 each; the second only with several fluids.
        max_speed: u32,
        max_liquid_speed: u32,
        /// Cells of the lattice, counted from one, where the liquid reached its vapour pressure.
        cavities: [u32; CAVITIES],
    }

    struct Reading<R> {
        velocity: [R; 3],
        pressure: R,
        shares: [R; MAX_FLUIDS],
        energy: R,
        dissipation: R,
        in_fluid: i32,
    }

    struct Probing<R> {
        sph: Sph<R>,
        points: Ptr<[R::Fixed; 3]>,
        readings: Ptr<Reading<R>>,
        nearest: i32,
    }
}
