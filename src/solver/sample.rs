//! The flow at one point.

use serde::{Deserialize, Serialize};

use crate::base::Vector;
use crate::case::{Case, Fluid};

/// The flow at one point; all zero where there is no fluid.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(from = "StoredSample", into = "StoredSample")]
pub struct Sample {
    pub pressure: f64,
    pub velocity: Vector,
    /// The volume fraction of each fluid of the case.
    pub fractions: Vec<f64>,
    pub turbulent_energy: f64,
    pub dissipation: f64,
    /// The transported scalars, in the order of `Solver::scalar_names`. It is empty where there is
    /// no fluid.
    pub scalars: Vec<f64>,
}

/// The flow along a wall, at some distance from it.
#[derive(Debug, Clone, Copy)]
pub struct WallFlow {
    pub speed: f64,
    pub distance: f64,
    pub kinematic_viscosity: f64,
    /// The wall's equivalent sand roughness.
    pub roughness: f64,
}

impl Sample {
    /// One fluid's volume fraction, or zero where there is no fluid.
    pub fn fraction(&self, fluid: usize) -> f64 {
        self.fractions.get(fluid).copied().unwrap_or(0.0)
    }

    /// One transported scalar, or zero where there is no fluid.
    pub fn scalar(&self, index: usize) -> f64 {
        self.scalars.get(index).copied().unwrap_or(0.0)
    }

    /// k or epsilon, by its name in the output.
    pub fn member(&mut self, name: &str) -> Option<&mut f64> {
        match name {
            "turbulent_energy" => Some(&mut self.turbulent_energy),
            "dissipation" => Some(&mut self.dissipation),
            _ => None,
        }
    }

    pub fn holds_fluid(&self) -> bool {
        self.fractions.iter().any(|&fraction| fraction != 0.0)
    }

    /// A property of the fluids, weighted by their fractions.
    pub fn weighted_property(&self, case: &Case, property: fn(&Fluid) -> f64) -> f64 {
        let shares = case.fluids.iter().zip(&self.fractions);
        shares.map(|(fluid, share)| share * property(fluid)).sum()
    }
}

/// A sample as checkpoints store it: pressure, velocity, fractions, k, epsilon and any scalars.
#[derive(Serialize, Deserialize)]
struct StoredSample(
    f64,
    [f64; 3],
    Vec<f64>,
    f64,
    f64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")] Vec<f64>,
);

impl From<Sample> for StoredSample {
    fn from(sample: Sample) -> Self {
        Self(
            sample.pressure,
            sample.velocity.into(),
            sample.fractions,
            sample.turbulent_energy,
            sample.dissipation,
            sample.scalars,
        )
    }
}

impl From<StoredSample> for Sample {
    fn from(stored: StoredSample) -> Self {
        Self {
            pressure: stored.0,
            velocity: stored.1.into(),
            fractions: stored.2,
            turbulent_energy: stored.3,
            dissipation: stored.4,
            scalars: stored.5,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_stored_sample_has_a_sixth_entry_only_for_scalars() {
        for (text, scalar) in [
            ("[1.0,[2.0,3.0,0.0],[1.0],4.0,5.0]", 0.0),
            ("[1.0,[2.0,3.0,0.0],[1.0],4.0,5.0,[6.0]]", 6.0),
        ] {
            let sample: Sample = serde_json::from_str(text).unwrap();
            assert_eq!((sample.dissipation, sample.scalar(0)), (5.0, scalar));
            assert_eq!(serde_json::to_string(&sample).unwrap(), text);
        }
    }
}
