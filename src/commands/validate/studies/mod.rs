//! How each kind of validation case is measured against its reference.

mod air_profile;
mod bent_channel;
mod bottle;
mod boycott;
mod bubbles;
mod capillary;
mod cavity;
mod cells;
mod channel;
mod chute;
mod conservation;
mod contact_angle;
mod couette;
mod crest;
mod dam_break;
mod findings;
mod free_jets;
mod hindered_separation;
mod laplace;
mod layered_channel;
mod leaving_drop;
mod mixture_channel;
mod obstacle;
mod open_layers;
mod particles;
mod plates;
mod plunging_jet;
mod pores;
mod pressure_solve;
mod rayleigh_taylor;
mod record;
mod relief;
mod rotation;
mod sand;
mod separation;
mod sheared_drop;
mod slugs;
mod sluice_gate;
mod still_tank;
mod swarm;
mod swelling;
#[cfg(test)]
pub mod testing;
mod uniform_chute;
mod wall_load;
mod wall_map;
mod waves;
mod weir;

use serde::Deserialize;

pub use findings::{COMPUTED, Findings, Measures};
pub use record::Record;
use record::volume;

use super::numerics::{interpolate, largest, least_squares, mean, root, slope, smallest};

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Study {
    StillTank,
    /// `slip` is the exact relative speed in the initial mixture.
    Separation {
        slip: f64,
    },
    HinderedSeparation,
    /// `speed` is that of a lone grain.
    SettlingGrains {
        speed: f64,
    },
    SandCloud,
    Boycott,
    Bottle {
        neck_width: f64,
        neck_length: f64,
    },
    /// The exact x-velocity is the polynomial in y with these coefficients, lowest power first.
    LaminarChannel {
        profile: Vec<f64>,
        pressure_gradient: Option<f64>,
    },
    TurbulentChannel,
    /// `peclet` is the slip times the half width over the diffusivity.
    MixtureChannel {
        peclet: f64,
        mean_fraction: f64,
    },
    /// Measured pairs of t sqrt(2g / a) and front position / a, for a column of width a.
    DamBreak {
        fronts: Vec<(f64, f64)>,
    },
    ReleasedColumn {
        depth: f64,
    },
    /// Against the measured pressures and water heights, whose columns the probes are named after.
    Obstacle {
        depth: f64,
    },
    InclinedWall {
        depth: f64,
        degrees: f64,
    },
    /// The crest's height, and the published coefficient.
    Weir {
        crest: f64,
        coefficient: f64,
    },
    Crest {
        design_head: f64,
    },
    /// `lip` is the x of the jet's take-off.
    FlipBucket {
        lip: f64,
    },
    Aerator {
        lip: f64,
    },
    SluiceGate {
        opening: f64,
    },
    Swelling {
        reach: [f64; 2],
        height: f64,
    },
    Chute {
        discharge: f64,
        #[serde(default)]
        regime: air_profile::Regime,
        /// The water balance is taken over this many seconds before the end.
        window: Option<f64>,
    },
    /// As measured.
    UniformChute {
        discharge: f64,
        c_mean: f64,
        y90: f64,
    },
    /// The bubbles' speed of rise, and the measured peaks of air fraction and speed.
    PlungingJet {
        slip: f64,
        peaks: Vec<(f64, f64)>,
    },
    LayeredChannel {
        pressure_gradient: f64,
    },
    LayeredCouette,
    /// The lower plate moves at -`speed` sin(2 pi `frequency` t), and the upper at the opposite.
    OscillatingPlates {
        speed: f64,
        frequency: f64,
    },
    Laplace,
    /// Anticlockwise about the origin.
    Rotation {
        period: f64,
    },
    CapillaryWave,
    OscillatingDrop,
    OpenLayers,
    LeavingDrop,
    ShearedDrop,
    BentChannel,
    Cavity,
    /// As the reference has them.
    RisingBubble {
        top_speed: f64,
        final_height: f64,
    },
    BubbleTrain,
    /// Each fluid's flow rate at the inlet.
    Slugs {
        flows: [f64; 2],
    },
    RayleighTaylorGrowth,
    RayleighTaylorPlumes,
    RayleighTaylorEnergy,
    ContactAngle {
        substrate: contact_angle::Substrate,
    },
    Conservation,
    Permeability {
        exact: f64,
    },
    /// Of a round tube.
    EntryPressure {
        radius: f64,
    },
    Washburn,
    LayeredPermeability,
    RelativePermeability,
    StandingWave,
    BreakingWave,
    PressureSolve,
}

impl Study {
    pub fn analyse(&self, record: &Record) -> Findings {
        let mut findings = match self {
            Self::StillTank => still_tank::analyse(record),
            Self::Separation { slip } => separation::analyse(record, *slip),
            Self::HinderedSeparation => hindered_separation::analyse(record),
            Self::SettlingGrains { speed } => sand::grains(record, *speed),
            Self::SandCloud => sand::cloud(record),
            Self::Boycott => boycott::analyse(record),
            Self::Bottle {
                neck_width,
                neck_length,
            } => bottle::analyse(record, *neck_width, *neck_length),
            Self::LaminarChannel {
                profile,
                pressure_gradient,
            } => channel::laminar(record, profile, *pressure_gradient),
            Self::TurbulentChannel => channel::turbulent(record),
            Self::MixtureChannel {
                peclet,
                mean_fraction,
            } => mixture_channel::analyse(record, *peclet, *mean_fraction),
            Self::DamBreak { fronts } => dam_break::analyse(record, fronts),
            Self::ReleasedColumn { depth } => dam_break::released_column(record, *depth),
            Self::Obstacle { depth } => obstacle::analyse(record, *depth),
            Self::InclinedWall { depth, degrees } => wall_load::analyse(record, *depth, *degrees),
            Self::Weir { crest, coefficient } => weir::analyse(record, *crest, *coefficient),
            Self::Crest { design_head } => crest::analyse(record, *design_head),
            Self::FlipBucket { lip } => free_jets::flip_bucket(record, *lip),
            Self::Aerator { lip } => free_jets::aerator(record, *lip),
            Self::SluiceGate { opening } => sluice_gate::analyse(record, *opening),
            Self::Swelling { reach, height } => swelling::analyse(record, *reach, *height),
            Self::Chute {
                discharge,
                regime,
                window,
            } => chute::analyse(record, *discharge, *regime, window.unwrap_or(2.0)),
            Self::UniformChute {
                discharge,
                c_mean,
                y90,
            } => uniform_chute::analyse(record, *discharge, *c_mean, *y90),
            Self::PlungingJet { slip, peaks } => plunging_jet::analyse(record, *slip, peaks),
            Self::LayeredChannel { pressure_gradient } => {
                layered_channel::analyse(record, *pressure_gradient)
            }
            Self::LayeredCouette => couette::analyse(record),
            Self::OscillatingPlates { speed, frequency } => {
                plates::analyse(record, *speed, *frequency)
            }
            Self::Laplace => laplace::analyse(record),
            Self::Rotation { period } => rotation::analyse(record, *period),
            Self::CapillaryWave => capillary::wave(record),
            Self::OscillatingDrop => capillary::drop(record),
            Self::OpenLayers => open_layers::analyse(record),
            Self::LeavingDrop => leaving_drop::analyse(record),
            Self::ShearedDrop => sheared_drop::analyse(record),
            Self::BentChannel => bent_channel::analyse(record),
            Self::Cavity => cavity::analyse(record),
            Self::RisingBubble {
                top_speed,
                final_height,
            } => bubbles::rising(record, *top_speed, *final_height),
            Self::BubbleTrain => bubbles::in_train(record),
            Self::Slugs { flows } => slugs::analyse(record, *flows),
            Self::RayleighTaylorGrowth => rayleigh_taylor::growth(record),
            Self::RayleighTaylorPlumes => rayleigh_taylor::plumes(record),
            Self::RayleighTaylorEnergy => rayleigh_taylor::energy(record),
            Self::ContactAngle { substrate } => contact_angle::analyse(record, substrate),
            Self::Conservation => conservation::analyse(record),
            Self::Permeability { exact } => pores::permeability(record, *exact),
            Self::EntryPressure { radius } => pores::entry_pressure(record, *radius),
            Self::Washburn => pores::washburn(record),
            Self::LayeredPermeability => pores::layers(record),
            Self::RelativePermeability => pores::relative_permeability(record),
            Self::StandingWave => waves::standing(record),
            Self::BreakingWave => waves::breaking(record),
            Self::PressureSolve => pressure_solve::analyse(record),
        };
        findings.add("spacing", record.case.solver.spacing);
        findings.add("through_walls", record.through_walls());
        findings.add("seconds_at_vapour", record.seconds_at_vapour);
        findings
    }
}
