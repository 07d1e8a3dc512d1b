//! Water that passes through a full tank stays there for V / Q on average, whatever the flow within
//! (Danckwerts 1953). That is the mean age at the outlet, and the mean delay of a pulse of dye.

use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput, integral, mean, volume};

/// Dye enters at a concentration of one during `pulse`, and the probe `outlet` is a section.
pub fn analyse(run: &RunOutput, discharge: f64, pulse: [f64; 2]) -> Findings {
    let exact = volume(&run.snapshots[0], 0) / discharge;
    let settled = |column| mean(run.settled_values("outlet", column));
    let age = settled("flux_tracer_age") / settled("flow_water");

    let flux = run.probe_series("outlet", "flux_tracer_dye");
    let since_pulse = |&(time, flux): &(f64, f64)| (time - (pulse[0] + pulse[1]) / 2.0, flux);
    let weighted = flux.iter().map(|at| (at.0, since_pulse(at).0 * at.1));
    let recovered = integral(&flux, run.case.end_time);
    let delay = integral(&Vec::from_iter(weighted), run.case.end_time) / recovered;
    let injected = discharge * (pulse[1] - pulse[0]);

    let mut findings = Findings::new(run, "time since the pulse over V / Q", "distribution");
    findings.add("mean_age_error", age / exact - 1.0);
    findings.add("mean_delay_error", delay / exact - 1.0);
    findings.add("recovery_error", recovered / injected - 1.0);
    let scaled = |(time, flux): (f64, f64)| (time / exact, flux * exact / injected);
    findings.line(COMPUTED, flux.iter().map(since_pulse).map(scaled));
    findings
}
