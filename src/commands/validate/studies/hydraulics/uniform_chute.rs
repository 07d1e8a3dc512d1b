//! Uniform aerated flow down a chute, measured by the probe `profile`.

use super::air_profile::{self, Regime};
use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput};

pub fn analyse(run: &RunOutput, discharge: f64, c_mean: f64, y90: f64) -> Findings {
    let mut findings = Findings::new(run, "air fraction", "height over Y90");
    let law = "advection-diffusion law, with the measured mean";
    findings.line(law, Regime::Skimming.curve(c_mean));
    if let Some(figures) = run.aeration.get("profile") {
        findings.add("c_mean", figures.c_mean);
        findings.add("c_mean_error", figures.c_mean - c_mean);
        findings.add("y90_error", figures.y90 / y90 - 1.0);
        findings.add("discharge_error", figures.discharge / discharge - 1.0);
        let profile = air_profile::probed_profile(run, "profile", figures);
        findings.dots(COMPUTED, profile);
    }
    findings
}
