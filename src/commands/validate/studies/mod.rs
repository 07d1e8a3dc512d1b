//! How each kind of validation case is measured against its reference.

mod channels;
mod hydraulics;
mod interfaces;
mod mixtures;
#[cfg(test)]
pub mod synthetic;
mod zones;

use serde::Deserialize;

use channels::{
    bent_channel, cavity, channel, couette, layered_channel, open_layers, plates, pores, slugs,
};
use hydraulics::{
    air_profile, chute, dam_break, free_jets, inception, jump, kleefsman, ogee, plunging_jet,
    residence_time, sluice_gate, swelling, uniform_chute, wall_load, weir,
};
use interfaces::{
    bubbles, capillary, conservation, contact_angle, laplace, leaving_drop, pressure_solve,
    rayleigh_taylor, sheared_drop, waves, zalesak,
};
use mixtures::{
    bottle, boycott, hindered_separation, mixture_channel, sand, separation, still_tank,
};

use super::analysis::{Findings, RunOutput};

/// A plan's `study`: the kind of analysis, with the reference values that it needs.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Study {
    StillTank,
    /// `slip` is the exact relative speed in the initial mixture.
    Separation {
        slip: f64,
    },
    HinderedSeparation,
    /// `speed` is the settling speed of a single grain.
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
    /// `fronts` holds measured pairs of t sqrt(2g / a) and front position / a, for a column of
    /// width a.
    DamBreak {
        fronts: Vec<(f64, f64)>,
    },
    ReleasedColumn {
        depth: f64,
    },
    /// The probes are named after the columns of measured pressures and water heights.
    Obstacle {
        depth: f64,
    },
    InclinedWall {
        depth: f64,
        degrees: f64,
    },
    /// `crest` is the crest's height, and `coefficient` the published discharge coefficient.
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
    /// `pulse` holds the times between which dye enters.
    ResidenceTime {
        discharge: f64,
        pulse: [f64; 2],
    },
    Chute {
        discharge: f64,
        #[serde(default)]
        regime: air_profile::Regime,
        /// The water balance is taken over this many seconds before the end.
        window: Option<f64>,
    },
    UniformChute(uniform_chute::Measured),
    Inception {
        first_probe: f64,
        expected: f64,
    },
    HydraulicJump {
        depth: f64,
        froude: f64,
    },
    /// `slip` is the bubbles' speed of rise, and `peaks` the measured air fractions and speeds.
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
    /// The flow turns anticlockwise about the origin.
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
    /// The values are the reference's.
    RisingBubble {
        top_speed: f64,
        final_height: f64,
    },
    BubbleTrain,
    /// `flows` holds each fluid's flow rate at the inlet.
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
    /// `radius` is that of the round tube.
    EntryPressure {
        radius: f64,
    },
    /// The radii of the round tubes, from the widest down.
    TubeBundle {
        radii: Vec<f64>,
    },
    Washburn,
    LayeredPermeability,
    RelativePermeability,
    StandingWave,
    BreakingWave,
    PressureSolve,
    StillAcrossZones {
        depth: f64,
    },
    WaveAcrossZones {
        depth: f64,
    },
    ChannelAcrossZones,
    SpillwayAcrossZones {
        crest: f64,
        first_probe: f64,
    },
}

impl Study {
    pub fn analyse(&self, run: &RunOutput) -> Findings {
        let mut findings = match self {
            Self::StillTank => still_tank::analyse(run),
            Self::Separation { slip } => separation::analyse(run, *slip),
            Self::HinderedSeparation => hindered_separation::analyse(run),
            Self::SettlingGrains { speed } => sand::grains(run, *speed),
            Self::SandCloud => sand::cloud(run),
            Self::Boycott => boycott::analyse(run),
            Self::Bottle {
                neck_width,
                neck_length,
            } => bottle::analyse(run, *neck_width, *neck_length),
            Self::LaminarChannel {
                profile,
                pressure_gradient,
            } => channel::laminar(run, profile, *pressure_gradient),
            Self::TurbulentChannel => channel::turbulent(run),
            Self::MixtureChannel {
                peclet,
                mean_fraction,
            } => mixture_channel::analyse(run, *peclet, *mean_fraction),
            Self::DamBreak { fronts } => dam_break::analyse(run, fronts),
            Self::ReleasedColumn { depth } => dam_break::released_column(run, *depth),
            Self::Obstacle { depth } => kleefsman::analyse(run, *depth),
            Self::InclinedWall { depth, degrees } => wall_load::analyse(run, *depth, *degrees),
            Self::Weir { crest, coefficient } => weir::analyse(run, *crest, *coefficient),
            Self::Crest { design_head } => ogee::analyse(run, *design_head),
            Self::FlipBucket { lip } => free_jets::flip_bucket(run, *lip),
            Self::Aerator { lip } => free_jets::aerator(run, *lip),
            Self::SluiceGate { opening } => sluice_gate::analyse(run, *opening),
            Self::Swelling { reach, height } => swelling::analyse(run, *reach, *height),
            Self::ResidenceTime { discharge, pulse } => {
                residence_time::analyse(run, *discharge, *pulse)
            }
            Self::Chute {
                discharge,
                regime,
                window,
            } => chute::analyse(run, *discharge, *regime, window.unwrap_or(2.0)),
            Self::UniformChute(measured) => uniform_chute::analyse(run, measured),
            Self::Inception {
                first_probe,
                expected,
            } => inception::analyse(run, *first_probe, *expected),
            Self::HydraulicJump { depth, froude } => jump::analyse(run, *depth, *froude),
            Self::PlungingJet { slip, peaks } => plunging_jet::analyse(run, *slip, peaks),
            Self::LayeredChannel { pressure_gradient } => {
                layered_channel::analyse(run, *pressure_gradient)
            }
            Self::LayeredCouette => couette::analyse(run),
            Self::OscillatingPlates { speed, frequency } => {
                plates::analyse(run, *speed, *frequency)
            }
            Self::Laplace => laplace::analyse(run),
            Self::Rotation { period } => zalesak::analyse(run, *period),
            Self::CapillaryWave => capillary::wave(run),
            Self::OscillatingDrop => capillary::drop(run),
            Self::OpenLayers => open_layers::analyse(run),
            Self::LeavingDrop => leaving_drop::analyse(run),
            Self::ShearedDrop => sheared_drop::analyse(run),
            Self::BentChannel => bent_channel::analyse(run),
            Self::Cavity => cavity::analyse(run),
            Self::RisingBubble {
                top_speed,
                final_height,
            } => bubbles::rising(run, *top_speed, *final_height),
            Self::BubbleTrain => bubbles::train(run),
            Self::Slugs { flows } => slugs::analyse(run, *flows),
            Self::RayleighTaylorGrowth => rayleigh_taylor::growth(run),
            Self::RayleighTaylorPlumes => rayleigh_taylor::plumes(run),
            Self::RayleighTaylorEnergy => rayleigh_taylor::energy(run),
            Self::ContactAngle { substrate } => contact_angle::analyse(run, substrate),
            Self::Conservation => conservation::analyse(run),
            Self::Permeability { exact } => pores::permeability(run, *exact),
            Self::EntryPressure { radius } => pores::entry_pressure(run, *radius),
            Self::TubeBundle { radii } => pores::tube_bundle(run, radii),
            Self::Washburn => pores::washburn(run),
            Self::LayeredPermeability => pores::layers(run),
            Self::RelativePermeability => pores::relative_permeability(run),
            Self::StandingWave => waves::standing(run),
            Self::BreakingWave => waves::breaking(run),
            Self::PressureSolve => pressure_solve::analyse(run),
            Self::StillAcrossZones { depth } => zones::still(run, *depth),
            Self::WaveAcrossZones { depth } => zones::wave(run, *depth),
            Self::ChannelAcrossZones => zones::channel(run),
            Self::SpillwayAcrossZones { crest, first_probe } => {
                zones::spillway(run, *crest, *first_probe)
            }
        };
        findings.add("spacing", run.case.solver.spacing);
        findings.add("through_walls", run.through_walls());
        findings.add("seconds_at_vapour", run.seconds_at_vapour);
        findings
    }
}
