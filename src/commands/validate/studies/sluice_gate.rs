//! Free flow under a vertical gate in 2D, from the probes `head` and `flow`.

use super::{COMPUTED, Findings, Record, mean};
use crate::measure::Style;

/// Of the jet from a sharp edge (Kirchhoff 1869).
const CONTRACTION: f64 = 0.611;

pub fn analyse(record: &Record, opening: f64) -> Findings {
    let settled = |probe: &str, column: &str| {
        let history = record.settled_history(probe);
        mean(history.iter().map(|rows| rows[0][column]))
    };
    let depth = settled("head", "level");
    let coefficient = CONTRACTION / (1.0 + CONTRACTION * opening / depth).sqrt();
    let expected = coefficient * opening * (2.0 * record.gravity() * depth).sqrt();

    let mut findings = Findings::new(record, "time (s)", "discharge (m²/s)");
    let error = settled("flow", "flow_water") / expected - 1.0;
    findings.add("discharge_error", error);
    let rows = record.probe("flow");
    let history = rows.iter().map(|row| (row["time"], row["flow_water"]));
    findings.draw(COMPUTED, Style::Line, history);
    let line = [(0.0, expected), (record.case.end_time, expected)];
    findings.draw("by Bernoulli's equation", Style::Line, line);
    findings
}
