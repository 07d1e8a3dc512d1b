//! The kernels of `kernels/lbm/colour`, and their arguments.

use crate::case::ViscosityAverage;
use crate::device::{Kernel, Program, Ptr, Real, kernel_struct};
use crate::lbm::fields::{ColourFields, Field};
use crate::lbm::lattice::arguments::{Arguments, Lattice};
use crate::lbm::options::KernelOptions;

kernel_struct! {
    struct Colour<R> {
        lattice: Lattice<R>,
        fields: ColourFields<R>,
        /// The pairs of slots in the populations that specular reflection exchanges.
        specular_pairs: Ptr<[i32; 2]>,
        /// The recolouring parameter, β.
        sharpness: R,
        /// The product of the even and the odd moments' τ - 1/2.
        magic_product: R,
        /// The floors on τ - 1/2, for the higher moments and for the bulk stress.
        min_relaxation_time: R,
        min_bulk_relaxation_time: R,
        /// The rate at which an absorbing boundary's mean velocity follows the flow.
        absorbing_rate: R,
        /// The fluid that a porous plate passes.
        plate_fluid: i32,
        population_stride: i32,
        boundary_stride: i32,
        /// The parity of the AA pattern.
        odd_step: i32,
        is_first_step: i32,
        /// Which populations pass through the staging buffer.
        staged_direction: i32,
        first_staged_cell: i32,
    }
}

impl<R: Real> Arguments<R> for Colour<R> {
    fn bind(&self, lattice: Lattice<R>, address: impl Fn(Field) -> Ptr<R>) -> Self {
        let fields = ColourFields::new(address);
        Self {
            lattice,
            fields,
            ..*self
        }
    }
}

pub struct ColourKernels<R: Real> {
    pub(super) prepare_boundaries: Kernel<Colour<R>>,
    pub(super) collide: Kernel<Colour<R>>,
    pub(super) reflect_populations: Kernel<Colour<R>>,
    pub(super) apply_boundaries: Kernel<Colour<R>>,
    pub(super) initialise_populations: Kernel<Colour<R>>,
    pub(super) stage_macroscopic: Kernel<Colour<R>>,
    pub(super) find_maxima: Kernel<Colour<R>>,
    pub(super) stage_populations: Kernel<Colour<R>>,
    pub(super) unstage_populations: Kernel<Colour<R>>,
    /// `None` with one fluid.
    pub(super) recolouring: Option<RecolouringKernels<R>>,
}

#[derive(Clone, Copy)]
pub struct RecolouringKernels<R: Real> {
    pub(super) find_wetting_factors: Kernel<Colour<R>>,
    pub(super) recolour: Kernel<Colour<R>>,
    pub(super) segregate_at_rest: Kernel<Colour<R>>,
    pub(super) find_mass_fractions: Kernel<Colour<R>>,
    /// Finds what the other cells read of the mass fractions: volume fractions, or amplitudes.
    pub(super) derive_fractions: Kernel<Colour<R>>,
    /// `None` without the free energy.
    pub(super) find_chemical_potential: Option<Kernel<Colour<R>>>,
}

impl<R: Real> ColourKernels<R> {
    pub fn add_to(program: &mut Program<R>, options: &KernelOptions) -> Self {
        program.switch("DENSITY_JUMP", options.density_jump);
        program.switch("MRT", options.mrt);
        program.switch("CONTINUUM_FORCE", options.continuum_force);
        program.switch("FREE_ENERGY", options.free_energy);
        program.switch("IMPOSED_FLOW", options.imposed_flow);
        for (name, average) in [
            ("VISCOSITY_AVERAGE", options.viscosity_average),
            ("KINEMATIC_HARMONIC", ViscosityAverage::KinematicHarmonic),
            ("BOUNDED_HARMONIC", ViscosityAverage::BoundedHarmonic),
            ("HARMONIC", ViscosityAverage::Harmonic),
            ("ARITHMETIC", ViscosityAverage::Arithmetic),
            ("GEOMETRIC", ViscosityAverage::Geometric),
        ] {
            program.integer(name, average as i32);
        }
        program.include("lbm/colour");
        Self {
            prepare_boundaries: program.kernel("prepare_boundaries"),
            collide: program.kernel("collide"),
            reflect_populations: program.kernel("reflect_populations"),
            apply_boundaries: program.kernel("apply_boundaries"),
            initialise_populations: program.kernel("initialise_populations"),
            stage_macroscopic: program.kernel("stage_macroscopic"),
            find_maxima: program.kernel("find_maxima"),
            stage_populations: program.kernel("stage_populations"),
            unstage_populations: program.kernel("unstage_populations"),
            recolouring: (options.fluids > 1).then(|| RecolouringKernels {
                find_wetting_factors: program.kernel("find_wetting_factors"),
                recolour: program.kernel("recolour"),
                segregate_at_rest: program.kernel("segregate_at_rest"),
                find_mass_fractions: program.kernel("find_mass_fractions"),
                derive_fractions: program.kernel(match options.free_energy {
                    true => "find_amplitudes",
                    false => "find_volume_fractions",
                }),
                find_chemical_potential: (options.free_energy)
                    .then(|| program.kernel("find_chemical_potential")),
            }),
        }
    }
}
