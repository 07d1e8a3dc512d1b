//! Aerated flow, from the case's air profiles in the order of the flow.

use super::air_profile::{self, Regime};
use super::{COMPUTED, Findings, Record, largest};
use crate::measure::Style;
use crate::solver::Snapshot;

/// The mean air fraction that marks inception.
const AERATED: f64 = 0.1;
/// So many of the last profiles are compared with the law.
const DRAWN: usize = 3;

pub fn analyse(record: &Record, discharge: f64, regime: Regime, window: f64) -> Findings {
    let critical_depth = (discharge * discharge / record.gravity()).cbrt();
    let critical_speed = discharge / critical_depth;
    let mut findings = Findings::new(record, "air fraction", "height over Y90");

    let mut air = Vec::new();
    for probe in &record.case.probes {
        let (name, figures) = (&probe.name, record.aeration.get(&probe.name));
        air.push(figures.map_or(f64::NAN, |figures| figures.c_mean));
        let Some(figures) = figures else { continue };
        findings.add(&format!("{name}_c_mean"), figures.c_mean);
        findings.add(&format!("{name}_y90_over_dc"), figures.y90 / critical_depth);
        findings.add(&format!("{name}_u_w_over_vc"), figures.u_w / critical_speed);
        findings.add(&format!("{name}_v90_over_vc"), figures.v90 / critical_speed);
        if air.len() + DRAWN > record.case.probes.len() {
            let profile = air_profile::computed(record, name, figures);
            let misfit = regime.misfit(&profile, figures.c_mean);
            findings.add(&format!("{name}_law_misfit"), misfit);
            findings.draw(&format!("{COMPUTED}, {name}"), Style::Dots, profile);
            let law = regime.curve(figures.c_mean);
            findings.draw(
                &format!("advection-diffusion law, {name}"),
                Style::Line,
                law,
            );
        }
    }
    // Over the last four profiles; further up, the water is still clear.
    let losses = air.windows(2).rev().take(3).map(|pair| pair[0] - pair[1]);
    findings.add("least_air_gain_per_step", -largest(losses));
    let edges = record.case.probes.iter().zip(&air);
    let inception = edges
        .filter(|&(_, &air)| air > AERATED)
        .find_map(|(probe, _)| probe.name.strip_prefix("edge")?.parse().ok());
    findings.add("inception_edge", inception.unwrap_or(f64::NAN));

    let start = record.last().time - window;
    let recent = |total: fn(&Snapshot) -> f64| record.gain_since(start, total);
    let (inflow, outflow) = (
        recent(|flow| flow.inflow[0]),
        recent(|flow| flow.outflow[0]),
    );
    findings.add("inflow_error", inflow / (discharge * window) - 1.0);
    findings.add("outflow_over_inflow_error", outflow / inflow - 1.0);
    findings.add("water_held_back", 1.0 - outflow / inflow);
    let last = |total: fn(&Snapshot) -> f64| record.gain_since(start + window / 2.0, total);
    let ratio = last(|flow| flow.outflow[0]) / last(|flow| flow.inflow[0]);
    findings.add("last_outflow_error", ratio - 1.0);
    findings
}
