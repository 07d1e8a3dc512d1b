//! What the SPH kernels are given, and what they send back.

use super::fields::{State, Work};
use super::transported::{MAX_STATE_ARRAYS, MAX_TRANSPORTED};
use crate::case::MAX_FLUIDS;
use crate::device::{Ptr, kernel_struct};
use crate::sph::model::air_band::AirBand;
use crate::sph::model::coordinates::{Cells, Grid};
use crate::sph::model::fluids::Fluids;
use crate::sph::model::interfaces::Interfaces;
use crate::sph::model::slip::SlipLaw;
use crate::sph::model::smoothing::Smoothing;
use crate::sph::model::tracers::Tracers;
use crate::sph::model::zones::Zones;

/// One particle's volume in a `StepReport`.
pub const VOLUME_UNIT: i32 = 1 << 30;
/// The bits behind the binary point in `FaceSums`.
pub const SUM_BITS: i32 = 44;
/// How many places of cavitation one step can report.
pub const CAVITY_SLOTS: usize = 8;
/// The edge of the blocks that count as one such place, in cells of the lattice.
pub const CAVITY_BLOCK: i32 = 16;
/// Set in a reported cell if the liquid around the particle is near the vapour pressure too.
pub const RESOLVED_BIT: i32 = 31;
/// The most arrays that are copied to another level at once.
pub const MAX_COPIED: usize = 28;

kernel_struct! {
    struct Sph<R> {
        grid: Grid<R>,
        kernel: Smoothing<R>,
        fluids: Fluids<R>,
        interfaces: Interfaces<R>,
        slip: SlipLaw<R>,
        band: AirBand<R>,
        tracers: Tracers<R>,
        zones: Zones<R>,
        /// The inverse of the length in Yap's correction, or zero.
        inverse_yap_length: R,
        ambient_tke: R,
        ambient_dissipation: R,
        /// The transported scalars of fluid that no fill or boundary has set.
        ambient: [R; MAX_TRANSPORTED],
        gravity: [R; 3],
        /// It bears the air's weight along a periodic axis.
        ambient_pressure_gradient: [R; 3],
        spacing: R,
        /// In the heaviest fluid.
        sound_speed: R,
        /// The pressure at which a particle has its nominal volume.
        background_pressure: R,
        /// The most by which the pressure of fluid at rest can differ from that.
        static_pressure: R,
        /// Whether the liquid's own weight would compress it too much to count as incompressible.
        is_soft: i32,
        /// As a gauge pressure; minus infinity in a case without an atmosphere.
        vapour_pressure: R,
        step: Step<R>,
        /// The index of the first fluid particle, and their number.
        first: i32,
        count: i32,
        halo_count: i32,
        /// For each cell, the index of its first particle.
        cell_start: Ptr<i32>,
        halo_cell_start: Ptr<i32>,
        now: State<R>,
        /// Where a kernel writes what its neighbours still read from `now`.
        next: State<R>,
        /// The transported scalars of `now` again, as a list.
        transported: [Ptr<R>; MAX_TRANSPORTED],
        work: Work<R>,
        sort: Sort<R>,
        lists: NeighbourLists,
        walls: Walls<R>,
        open: OpenBoundaryArrays<R>,
        limits: Ptr<StepLimits>,
        report: Ptr<StepReport>,
    }

    struct Step<R> {
        /// Of the advection step.
        duration: R,
        /// The time since the advection step began.
        elapsed: R,
        /// Of an acoustic step.
        dt: R,
        /// From the middle of the last acoustic step to the middle of this one.
        kick: R,
        /// As in `TimeSteps`.
        list_radius: R,
        search_radius: R,
        /// The rate at which the pressure follows the summed density.
        reinitialisation_rate: R,
        /// Whether this launch is for the clusters that need the halo, or for the others.
        needs_halo: i32,
    }

    struct Sort<R> {
        cell_start: Ptr<i32>,
        cell: Ptr<i32>,
        /// Each item's order of arrival in its cell, and in the end its new index.
        place: Ptr<i32>,
        members: Ptr<i32>,
        /// The index of the first particle to sort.
        first: i32,
        /// `bin_owned` drops the particles outside these cells.
        kept: Cells,
        /// Every array of the state, and the array that it is sorted into.
        from: [Ptr<R::Fixed>; MAX_STATE_ARRAYS],
        to: [Ptr<R::Fixed>; MAX_STATE_ARRAYS],
    }

    /// A list holds buffer particles, then this rank's fluid and the halo's, then wall elements.
    struct ListEnds {
        buffer: i32,
        own: i32,
        fluid: i32,
        wall: i32,
    }

    struct NeighbourLists {
        entries: Ptr<i32>,
        ends: Ptr<ListEnds>,
        /// The room for one cluster's list.
        capacity: i32,
    }

    /// A ghost particle or a facet.
    struct WallElementData<R> {
        position: [R::Fixed; 3],
        /// A ghost's share of its cell, or a facet's area over the support to the power of the
        /// dimensions.
        weight: R,
        half_size: [R; 3],
        /// One for no slip, zero for slip.
        no_slip_weight: R,
        velocity: [R; 3],
        roughness: R,
        /// One and the angle's cosine if the wall has a contact angle of its own, and else zero.
        has_contact_angle: R,
        contact_cosine: R,
    }

    struct FacetData<R> {
        /// Into the fluid.
        normal: [R; 3],
        /// The axis nearest to the normal if the wall is thin, and else -1.
        thin_axis: i32,
        /// The facet extends a wall behind an open boundary, where no shape describes it.
        behind_opening: i32,
    }

    /// The arrays hold the fixed elements, and then the moving ones.
    struct Walls<R> {
        elements: Ptr<WallElementData<R>>,
        facets: Ptr<FacetData<R>>,
        /// The velocity of each element's motion, without any sliding.
        motions: Ptr<[R; 3]>,
        /// Of the fluid that touches each facet; zero if it is dry.
        densities: Ptr<R>,
        cell_start: Ptr<i32>,
        /// A box around the moving elements.
        moving_cells: Cells,
        moving_cell_start: Ptr<i32>,
    }

    /// A face of the lattice on an open boundary.
    struct Face<R> {
        position: [R::Fixed; 3],
        /// Into the domain.
        normal: [R; 3],
        /// The cell's size along the normal.
        depth: R,
        imposes_pressure: i32,
        /// The imposed pressure is that of fluid at rest outside, and so a total pressure.
        ambient_at_rest: i32,
        /// Its boundary draws its discharge out through the wet faces alone.
        draws_when_wet: i32,
        /// Its boundary's level follows the outflow.
        is_rated: i32,
        boundary: i32,
        /// Its share of the boundary's area; zero where it only stands in for another level's faces.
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
        /// The inverse of the acoustic impedance, over that of the heaviest fluid.
        admittance: u64,
        /// The share of the area that is wet, with no other weight.
        wet: u64,
    }

    /// How a boundary departs from its set values in this step, as the host finds from its sums.
    struct BoundaryResponse<R> {
        /// Zero if it reflects sound.
        impedance: R,
        /// How far the mean inward velocity and pressure are from their running means.
        velocity: R,
        pressure: R,
        /// The share of the acoustic velocity that counts in the volume that an inflow releases.
        released_share: R,
        /// It multiplies the velocity of a discharge that is drawn out.
        outflow_factor: R,
    }

    /// What the case sets at a face. The composition and the scalars are those of what flows in.
    struct ImposedValues<R> {
        velocity: [R; 3],
        pressure: R,
        composition: R,
        transported: [R; MAX_TRANSPORTED],
    }

    /// The Riemann state of a face. It holds only reals, so that it travels between ranks as words.
    struct FaceState<R> {
        velocity: [R; 3],
        pressure: R,
        composition: R,
        transported: [R; MAX_TRANSPORTED],
        distance_to_water: R,
        /// What has flowed in and is no particle yet, in particle volumes.
        pending_volume: R,
        /// The share of the kernel that walls and buffers leave; zero until it has been found.
        free_share: R,
        /// Zero if there is no fluid outside the face.
        active: R,
        /// One if it has released a particle in this step.
        released: R,
    }

    struct BufferParticle<R> {
        position: [R::Fixed; 3],
        face: i32,
        on_face: i32,
        imposes_pressure: i32,
    }

    struct OpenBoundaryArrays<R> {
        faces: Ptr<Face<R>>,
        /// Of this rank's own faces.
        count: i32,
        imposed: Ptr<ImposedValues<R>>,
        states: Ptr<FaceState<R>>,
        /// These three have an entry for each boundary.
        sums: Ptr<FaceSums>,
        responses: Ptr<BoundaryResponse<R>>,
        /// The liquid that has left in this step, less what a rated boundary let in, in `VOLUME_UNIT`s.
        drawn: Ptr<u64>,
        particles: Ptr<BufferParticle<R>>,
        /// Each buffer particle's volume, over a fluid particle's.
        weights: Ptr<R>,
        cell_start: Ptr<i32>,
    }

    /// What the host must know before it takes the acoustic steps.
    struct StepLimits {
        longest_list: u32,
        /// The fastest rate of diffusion or phase exchange, as the bits of an f32.
        max_rate: u32,
    }

    /// What the host learns after them.
    struct StepReport {
        inflow: [u64; MAX_FLUIDS],
        outflow: [u64; MAX_FLUIDS],
        count: i32,
        lost: u32,
        /// The bits of an f32 each; the second is found only with several fluids.
        max_speed: u32,
        max_liquid_speed: u32,
        /// Whether a particle has come within reach of a block that does not exist.
        nears_edge: u32,
        padding: u32,
        /// Indices into the cells' kinds, counted from one, where the liquid reached its vapour pressure.
        cavities: [u32; CAVITY_SLOTS],
    }

    /// A particle of one level, and one of its copies on the next.
    struct Link<R> {
        source: i32,
        /// Negative if there was no cell for it.
        copy: i32,
        /// In the first link of a particle, how many it has; zero in the others.
        parts: i32,
        /// From the particle to the copy.
        offset: [R; 3],
    }

    /// The level that holds the copies, and the source that they come from.
    struct Coupling<R> {
        sph: Sph<R>,
        source: State<R>,
        source_work: Work<R>,
        source_first: i32,
        /// Where its last sort put each of its particles.
        source_places: Ptr<i32>,
        to_finer: i32,
        /// The index of each particle's first link.
        starts: Ptr<i32>,
        links: Ptr<Link<R>>,
        /// Where new copies are made.
        first_slot: i32,
        /// The arrays that are copied as they are.
        array_count: i32,
        from: [Ptr<R::Fixed>; MAX_COPIED],
        to: [Ptr<R::Fixed>; MAX_COPIED],
    }

    struct ProbeSample<R> {
        velocity: [R; 3],
        pressure: R,
        fractions: [R; MAX_FLUIDS],
        transported: [R; MAX_TRANSPORTED],
        in_fluid: i32,
    }

    struct WallLawArguments<R> {
        /// The members of a `WallFlow` each, in their order.
        flows: Ptr<[R; 4]>,
        friction_velocities: Ptr<R>,
    }

    struct ProbeArguments<R> {
        sph: Sph<R>,
        points: Ptr<[R::Fixed; 3]>,
        samples: Ptr<ProbeSample<R>>,
        /// Whether to read the nearest particle, and not to interpolate.
        nearest: i32,
    }
}
