//! The method of a case, and the choices within it.

use serde::Deserialize;

use crate::base::VectorExpression;

#[derive(Debug, Clone)]
pub struct SolverSettings {
    pub method: Method,
    pub spacing: f64,
    pub precision: Precision,
    pub turbulence: Turbulence,
    pub reference_speed: Option<f64>,
    pub sound_speed: Option<f64>,
    pub time_step: Option<f64>,
    /// Smoothing length over spacing.
    pub smoothing: f64,
    /// Acoustic step over h / (c + u).
    pub courant: f64,
    pub walls: WallTreatment,
}

impl SolverSettings {
    /// The radius 2h of the SPH kernel.
    pub fn kernel_support(&self) -> f64 {
        2.0 * self.smoothing * self.spacing
    }
}

/// How SPH finds the kernel's integrals over the solids.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum WallTreatment {
    /// As sums over ghost particles in their volume.
    Ghost,
    /// As sums over facets of their surface. Only this takes sheets without thickness.
    SemiAnalytical,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Method {
    SphMixture,
    SphImmiscible,
    LbmColour,
    LbmPhaseField,
}

impl Method {
    pub fn name(self) -> &'static str {
        match self {
            Self::SphMixture => "sph-mixture",
            Self::SphImmiscible => "sph-immiscible",
            Self::LbmColour => "lbm-colour",
            Self::LbmPhaseField => "lbm-phase-field",
        }
    }

    pub fn is_lattice(self) -> bool {
        matches!(self, Self::LbmColour | Self::LbmPhaseField)
    }
}

#[derive(Debug, Clone)]
pub struct LatticeSettings {
    pub collision: Collision,
    /// `None` leaves it to `Case::tension_model`.
    pub tension: Option<TensionModel>,
    pub viscosity_average: ViscosityAverage,
    pub wetting: Wetting,
    /// The recolouring's beta.
    pub sharpness: f64,
    /// The number of steps that relax the interfaces before the start.
    pub smoothing_steps: u32,
    /// A field that carries the fluids, in place of a solved one. It does not depend on time.
    pub velocity: Option<VectorExpression>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Collision {
    Mrt,
    Bgk,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum TensionModel {
    ContinuumForce,
    Perturbation,
    FreeEnergy,
}

/// The viscosity of a cell that holds several fluids.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ViscosityAverage {
    /// As `Harmonic`, but never below the least kinematic viscosity of the fluids.
    BoundedHarmonic,
    /// The harmonic mean of the kinematic viscosities, by mass.
    KinematicHarmonic,
    /// The harmonic mean of the dynamic viscosities, by volume.
    Harmonic,
    Arithmetic,
    Geometric,
    /// That of the fluid with the most mass in the cell.
    Dominant,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Wetting {
    Smooth,
    Standard,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Precision {
    F32,
    F64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Turbulence {
    None,
    KEpsilon,
}

#[derive(Debug, Clone)]
pub struct TurbulenceSettings {
    pub closure: Closure,
    /// The length of Yap's correction, which damps longer eddies.
    pub yap_length: Option<f64>,
    /// Whether stratification produces and destroys turbulence.
    pub buoyancy: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Closure {
    Standard,
    Realizable,
}

#[derive(Debug, Clone, Copy)]
pub struct PhaseField {
    /// Whether the interface follows the Cahn-Hilliard equation, and not the conservative
    /// Allen-Cahn one.
    pub cahn_hilliard: bool,
    /// Whether the viscosity in an interface is the linear mean, and not the harmonic one.
    pub linear_viscosity: bool,
    /// The interface's width in cells. Its profile is tanh(2 x / width).
    pub width: f64,
    /// How fast an interface regains its profile, over the reference speed.
    pub mobility: f64,
    /// The divergence that a projection may leave, over the speed.
    pub tolerance: f64,
    pub smoothing_steps: u32,
}
