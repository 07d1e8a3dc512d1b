//! What a case asks to have measured and written.

use serde::Deserialize;

use super::WallOwner;
use crate::base::Vector;

#[derive(Debug, Clone)]
pub struct Probe {
    pub name: String,
    /// One point, evenly spaced points along a line, the cells of the extent, or a gauge's place.
    pub points: Vec<Vector>,
    /// Present if the probe reports sums over its points.
    pub extent: Option<IntegrationRegion>,
    pub gauge: Option<Gauge>,
    pub fields: Vec<ProbeField>,
    pub every: f64,
    pub sampling: Sampling,
    /// When the time means begin.
    pub mean_from: f64,
    /// Present only on a line, in a case with two fluids.
    pub aeration: Option<Aeration>,
}

impl Probe {
    /// Whether it writes one row of sums at each time, and not a row for each point.
    pub fn is_summed(&self) -> bool {
        self.extent.is_some() || self.gauge.is_some()
    }
}

/// A probe that finds its own points to sample.
#[derive(Debug, Clone)]
pub enum Gauge {
    Level(GaugeLine),
    /// The force on some walls, and its moment about the probe's point.
    Load(Vec<WallOwner>),
}

/// The line along which a level is measured. It runs from one side of the domain to another.
#[derive(Debug, Clone)]
pub struct GaugeLine {
    pub foot: Vector,
    /// A unit vector.
    pub up: Vector,
    pub length: f64,
    pub fluid: usize,
}

/// The section or the region over which a probe integrates.
#[derive(Debug, Clone, Copy)]
pub struct IntegrationRegion {
    /// A section's unit normal, along which its flow counts as positive.
    pub normal: Option<Vector>,
    /// Whether a section also gives the energy that the heaviest fluid carries through it.
    pub with_energy: bool,
    /// The area or volume that each point stands for.
    pub weight: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ProbeField {
    Pressure,
    Velocity,
    Fraction,
    Turbulence,
    /// And any other scalar that the method transports.
    Tracers,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Sampling {
    Kernel,
    Nearest,
}

/// Asks for Y90, Cmean, Uw and V90 from the time means along a line.
#[derive(Debug, Clone)]
pub struct Aeration {
    /// Water discharge per unit width for Uw; integrated from the profile if absent.
    pub discharge: Option<f64>,
}

#[derive(Debug, Clone)]
pub struct OutputSettings {
    pub every: f64,
    /// What the frames show.
    pub picture: PictureField,
    pub statistics: Option<StatisticsSettings>,
}

/// Time means and extremes, over the domain and on its walls.
#[derive(Debug, Clone, Copy)]
pub struct StatisticsSettings {
    pub from: f64,
    /// The time between samples. Without it, they are as frequent as a small share of the run's
    /// work allows.
    pub every: Option<f64>,
    /// The spacing of the grid that covers the domain.
    pub spacing: f64,
    /// The atmospheric pressure less the vapour pressure.
    pub pressure_margin: f64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum PictureField {
    Fraction,
    Speed,
    Pressure,
    /// An index into the case's tracers.
    #[serde(skip)]
    Tracer(usize),
}
