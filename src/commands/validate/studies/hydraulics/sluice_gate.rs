//! Free flow under a vertical gate in 2D, from the probes `head` and `flow`.

use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput, mean};

/// The contraction coefficient of the jet from a sharp edge (Kirchhoff 1869).
const CONTRACTION: f64 = 0.611;

pub fn analyse(run: &RunOutput, opening: f64) -> Findings {
    let settled = |probe, column| mean(run.settled_values(probe, column));
    let depth = settled("head", "level");
    let coefficient = CONTRACTION / (1.0 + CONTRACTION * opening / depth).sqrt();
    let expected = coefficient * opening * (2.0 * run.gravity() * depth).sqrt();

    let mut findings = Findings::new(run, "time (s)", "discharge (m²/s)");
    let error = settled("flow", "flow_water") / expected - 1.0;
    findings.add("discharge_error", error);
    findings.line(COMPUTED, run.probe_series("flow", "flow_water"));
    let line = [(0.0, expected), (run.case.end_time, expected)];
    findings.line("by Bernoulli's equation", line);
    findings
}
