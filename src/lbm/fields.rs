//! The table of fields. Allocation, the kernels' pointers, the halo exchange, checkpoints, output
//! and the memory estimate all follow from it.
//!
//! To add a field, give it a row here. Kernels then find it in `fields` of their arguments, and the
//! model names it among the results of the kernel that writes it.

use super::options::KernelOptions;
use crate::device::{Ptr, Real, kernel_struct};

/// The cells for which a field has values.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    /// The own cells, the halo and the ghosts.
    AllCells,
    /// The own cells. Values that stream to another rank's cells go straight into those. A
    /// protocol that starts again from rest clears these fields.
    Streamed,
    /// The own cells that have a boundary link.
    BoundaryCells,
}

#[derive(Debug, Clone, Copy)]
pub struct Declaration {
    /// The number of components, each an array. It is zero where the field does not exist.
    pub width: usize,
    pub extent: Extent,
    /// Whether other ranks need it after a kernel has written it.
    pub halo: bool,
    /// Its name in checkpoints, which is part of their format, if it outlives a step.
    pub saved: Option<&'static str>,
    /// A name for each component that is written to the output as it is, beside the pressure, the
    /// velocity and the fractions.
    pub written: &'static [&'static str],
}

/// What a row of the table does not say.
const DEFAULT: Declaration = Declaration {
    width: 1,
    extent: Extent::AllCells,
    halo: false,
    saved: None,
    written: &[],
};

/// Makes `Field`, with a variant for each row, and a struct of pointers for each group of rows.
macro_rules! field_table {
    (|$options:ident| $($group:ident if $exists:expr => {
        $($(#[$doc:meta])* $variant:ident $pointer:ident { $($key:ident: $value:expr),* $(,)? })*
    })*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Field {
            $($($(#[$doc])* $variant,)*)*
        }

        impl Field {
            pub const ALL: &[Self] = &[$($(Self::$variant,)*)*];

            pub fn declaration(self, $options: &KernelOptions) -> Declaration {
                let (exists, row) = match self {
                    $($(Self::$variant => ($exists, Declaration { $($key: $value,)* ..DEFAULT }),)*)*
                };
                if exists { row } else { Declaration { width: 0, ..DEFAULT } }
            }
        }

        $(
            kernel_struct! {
                struct $group<R> {
                    $($pointer: Ptr<R>,)*
                }
            }

            impl<R: Real> $group<R> {
                pub fn new(address: impl Fn(Field) -> Ptr<R>) -> Self {
                    Self { $($pointer: address(Field::$variant),)* }
                }
            }
        )*
    };
}

field_table! { |case|
    InterfaceFields if !case.free_energy => {
        /// The volume fraction of each fluid but the lightest. A phase field has its order
        /// parameter here even in one fluid.
        Fractions fractions {
            width: if case.is_phase_field() { 1 } else { case.fluids - 1 },
            halo: true,
            saved: case.is_phase_field().then_some("fraction"),
        }
        /// The unit normal of each interface.
        Normals normals {
            width: case.dimensions * interfaces(case),
            halo: case.continuum_force || case.is_phase_field(),
        }
        /// The area of each interface per volume, which is the magnitude of the colour gradient.
        AreaDensities area_densities { width: interfaces(case) }
    }

    ColourFields if !case.is_phase_field() => {
        /// The colour-blind populations, less their weights.
        Populations populations {
            width: case.directions(),
            extent: Extent::Streamed,
            halo: true,
            saved: Some("population"),
        }
        /// The mass fraction of each fluid but the heaviest.
        MassFractions mass_fractions {
            width: case.fluids - 1,
            halo: !case.free_energy,
            saved: Some("share"),
        }
        NextMassFractions next_mass_fractions { width: case.fluids - 1, halo: !case.free_energy }
        /// What rounding has left out of the mass fractions, as in compensated summation.
        RoundingErrors rounding_errors { width: case.fluids - 1, saved: Some("share_remainder") }
        /// The recolouring vector of each fluid but the lightest, and at a density jump the
        /// compression before the collision.
        Segregation segregation {
            width: match case.free_energy {
                true => 0,
                false => case.dimensions * (case.fluids - 1) + usize::from(case.density_jump),
            },
            halo: true,
        }
        /// With the free energy, the roots of the two fluids' fractions.
        Amplitudes amplitudes { width: 2 * usize::from(case.free_energy), halo: true }
        NextAmplitudes next_amplitudes { width: 2 * usize::from(case.free_energy), halo: true }
        /// The free energy's derivative by the first fluid's fraction, times both amplitudes.
        ChemicalPotential chemical_potential { width: case.free_energy.into(), halo: true }
        /// The area of the cell's walls, times the cosine of the first fluid's contact angle.
        Adhesion adhesion { width: case.free_energy.into() }
        /// The part of the first fluid's gain in a step that is known at the collision.
        ColourGain colour_gain { width: case.free_energy.into() }
        /// The compression before the collision, which the links along a slip wall need.
        Compression compression { width: (case.free_energy && case.slip_wall).into(), halo: true }
        /// The mass of each fluid but the heaviest that boundary links bring in a step.
        BoundarySources boundary_sources {
            // The free energy does not renew it while it smooths, so a restart must clear it. Its
            // one component needs no stride.
            extent: if case.free_energy { Extent::Streamed } else { Extent::AllCells },
            width: if case.boundary_sources { case.fluids - 1 } else { 0 },
        }
        ImposedVelocity imposed_velocity {
            width: if case.imposed_flow { case.dimensions } else { 0 },
        }
        /// A running mean, against which an absorbing boundary measures surges.
        MeanVelocity mean_velocity {
            width: case.dimensions,
            extent: Extent::BoundaryCells,
            saved: case.absorbing_boundary.then_some("slow_velocity"),
        }
    }

    PhaseFields if case.is_phase_field() => {
        /// The order parameter, extrapolated half a step ahead.
        HalfStepFraction half_step_fraction { halo: true, saved: Some("leading_fraction") }
        NextFraction next_fraction {}
        NextHalfStepFraction next_half_step_fraction {}
        /// The curvature, or the chemical potential over the surface tension.
        Potential potential { halo: true }
        Velocity velocity { width: case.dimensions, halo: true, saved: Some("velocity") }
        /// The velocity, extrapolated half a step ahead.
        HalfStepVelocity half_step_velocity {
            width: case.dimensions,
            halo: true,
            saved: Some("leading_velocity"),
        }
        /// The velocity before the projection.
        PredictedVelocity predicted_velocity { width: case.dimensions, halo: true }
        /// The Laplacian of the half-step velocity, for the hyperviscosity.
        VelocityLaplacian velocity_laplacian { width: case.dimensions, halo: true }
        /// The velocity into the cell through each of its faces.
        FaceVelocities face_velocities { width: 2 * case.dimensions, saved: Some("inflow") }
        Pressure pressure { saved: Some("pressure") }
        /// The next step's pressure, extrapolated from the last two.
        PressureGuess pressure_guess { halo: true, saved: Some("guess") }
        /// The solution of the Poisson equation, which is added to the guess.
        PressureCorrection pressure_correction { halo: true }
    }
}

/// The number of interfaces that have arrays. A phase field has one even in one fluid.
fn interfaces(options: &KernelOptions) -> usize {
    options.phase_field.map_or(options.pairs(), |_| 1)
}

/// The number of values that the fields hold for each fluid cell away from boundaries.
pub fn values_per_cell(options: &KernelOptions) -> usize {
    let rows = Field::ALL.iter().map(|field| field.declaration(options));
    let in_every_cell = rows.filter(|row| row.extent != Extent::BoundaryCells);
    in_every_cell.map(|row| row.width).sum()
}
