//! The flow at one point.

use serde::{Deserialize, Serialize};

use crate::base::Vector;
use crate::case::{Case, Fluid};

/// The flow at one point; all zero where there is no fluid.
#[derive(Debug, Clone, Default)]
pub struct Sample {
    pub pressure: f64,
    pub velocity: Vector,
    /// One per fluid of the case.
    pub fractions: Vec<f64>,
    pub turbulent_energy: f64,
    pub dissipation: f64,
}

impl Sample {
    /// Of one fluid; zero where there is none at all.
    pub fn fraction(&self, fluid: usize) -> f64 {
        self.fractions.get(fluid).copied().unwrap_or(0.0)
    }

    pub fn holds_fluid(&self) -> bool {
        self.fractions.iter().any(|&fraction| fraction != 0.0)
    }

    /// A property of the fluids, weighted by their fractions.
    pub fn blend(&self, case: &Case, property: fn(&Fluid) -> f64) -> f64 {
        let shares = case.fluids.iter().zip(&self.fractions);
        shares.map(|(fluid, share)| share * property(fluid)).sum()
    }
}

/// A sample as checkpoints store it: pressure, velocity, fractions, k and epsilon.
type StoredSample = (f64, [f64; 3], Vec<f64>, f64, f64);

impl Serialize for Sample {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let stored: StoredSample = (
            self.pressure,
            self.velocity.into(),
            self.fractions.clone(),
            self.turbulent_energy,
            self.dissipation,
        );
        stored.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Sample {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let (pressure, velocity, fractions, turbulent_energy, dissipation) =
            StoredSample::deserialize(deserializer)?;
        Ok(Self {
            pressure,
            velocity: Vector::from(velocity),
            fractions,
            turbulent_energy,
            dissipation,
        })
    }
}
