//! Aerated flow that no longer changes down a chute, from the probe `profile`.

use super::air_profile::{self, Regime};
use super::{COMPUTED, Findings, Record};
use crate::measure::Style;

pub fn analyse(record: &Record, discharge: f64, c_mean: f64, y90: f64) -> Findings {
    let mut findings = Findings::new(record, "air fraction", "height over Y90");
    let law = "advection-diffusion law, with the measured mean";
    findings.draw(law, Style::Line, Regime::Skimming.curve(c_mean));
    if let Some(figures) = record.aeration.get("profile") {
        findings.add("c_mean", figures.c_mean);
        findings.add("c_mean_error", figures.c_mean - c_mean);
        findings.add("y90_error", figures.y90 / y90 - 1.0);
        findings.add("discharge_error", figures.discharge / discharge - 1.0);
        let profile = air_profile::computed(record, "profile", figures);
        findings.draw(COMPUTED, Style::Dots, profile);
    }
    findings
}
