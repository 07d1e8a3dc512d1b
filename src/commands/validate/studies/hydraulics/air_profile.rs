//! A probe's mean air fraction, against Chanson and Toombes's solutions of the advection-diffusion
//! equation.

use serde::Deserialize;

use crate::commands::validate::analysis::{Curve, RunOutput, mean, root};
use crate::measure::aeration::AerationFigures;

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Regime {
    #[default]
    Skimming,
    Transition,
}

/// Fonty (2019), eq. 4.51 and 4.52, with the tanh squared.
fn skimming_law(c_mean: f64, height: f64) -> f64 {
    let diffusivity = -(1.0434 - c_mean / 0.7622).ln() / 3.614;
    let offset = 0.32745 + 1.0 / (2.0 * diffusivity) - 8.0 / (81.0 * diffusivity);
    let cubic = (height - 1.0 / 3.0).powi(3) / (3.0 * diffusivity);
    1.0 - (offset - height / (2.0 * diffusivity) + cubic)
        .tanh()
        .powi(2)
}

/// Fonty (2019), eq. 4.48 and 4.49. Below a mean of 0.45, the rate is negative, so the profile is
/// convex.
fn transition_law(c_mean: f64, height: f64) -> f64 {
    let c_mean_at = |rate: f64| -0.9 / (-rate).exp_m1() - 0.9 / rate;
    // The range is uneven so that no midpoint is zero, where the mean is 0 / 0.
    let rate = root(-40.0..41.0, |rate| c_mean_at(rate) - c_mean);
    0.9 * (-rate * height).exp_m1() / (-rate).exp_m1()
}

impl Regime {
    /// The air fraction at a height that is given in units of Y90.
    fn law(self, c_mean: f64, height: f64) -> f64 {
        match self {
            Self::Skimming => skimming_law(c_mean, height),
            Self::Transition => transition_law(c_mean, height),
        }
    }

    /// Pairs of air fraction and height over Y90, up to Y90.
    pub fn curve(self, c_mean: f64) -> impl Iterator<Item = (f64, f64)> {
        let heights = (0..=100).map(|i| f64::from(i) / 100.0);
        heights.map(move |height| (self.law(c_mean, height), height))
    }

    /// The root mean square of the difference in air fraction, below Y90.
    pub fn misfit(self, profile: &[(f64, f64)], c_mean: f64) -> f64 {
        let below = profile.iter().filter(|(_, height)| *height <= 1.0);
        mean(below.map(|&(air, height)| (air - self.law(c_mean, height)).powi(2))).sqrt()
    }
}

/// Pairs of air fraction and height over Y90 from a probe, to a little above Y90.
pub fn probed_profile(run: &RunOutput, probe: &str, figures: &AerationFigures) -> Curve {
    let rows = run.probe(&format!("{probe}.mean"));
    let points = rows.iter().map(|row| {
        let height = (row["x"] - rows[0]["x"]).hypot(row["y"] - rows[0]["y"]);
        (row["fraction_air"], height / figures.y90)
    });
    points.filter(|&(_, height)| height <= 1.3).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_law_has_the_mean_that_it_is_given_and_ends_at_nine_tenths() {
        for regime in [Regime::Skimming, Regime::Transition] {
            for c_mean in [0.15, 0.3, 0.6] {
                assert!((regime.law(c_mean, 1.0) - 0.9).abs() < 1e-4);
                let found = mean(regime.curve(c_mean).map(|(air, _)| air));
                assert!((found - c_mean).abs() < 0.02, "{found} for {c_mean}");
            }
        }
    }
}
