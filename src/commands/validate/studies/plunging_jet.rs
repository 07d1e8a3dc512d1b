//! The plume below a plunging jet, from level lines that begin on its support.

use std::collections::BTreeMap;

use super::{COMPUTED, Findings, Record, largest, mean};
use crate::measure::Style;

/// `peaks` has the measured air fraction and speed for each of the case's probes.
pub fn analyse(record: &Record, slip: f64, peaks: &[(f64, f64)]) -> Findings {
    let mut findings = Findings::new(
        record,
        "depth (m)",
        "10 × peak air fraction; peak speed (m/s)",
    );
    // Needle probes time the bubbles' surfaces, which move at the mean of the two fluids' velocities
    // (Fonty 2019, eq. 4.59).
    let speed =
        |row: &BTreeMap<String, f64>| -row["velocity_y"] - (0.5 - row["fraction_air"]) * slip;
    let mut lines = Vec::new();
    for (probe, &(air, velocity)) in record.case.probes.iter().zip(peaks) {
        let rows = record.probe(&format!("{}.mean", probe.name));
        let peak_air = largest(rows.iter().map(|row| row["fraction_air"]));
        let found = [peak_air, largest(rows.iter().map(speed))];
        findings.add(&format!("{}_air", probe.name), found[0]);
        findings.add(&format!("{}_speed", probe.name), found[1]);
        lines.push((-probe.points[0].y, found, [air, velocity]));
    }
    for (index, (name, scale)) in [("air", 10.0), ("speed", 1.0)].into_iter().enumerate() {
        let errors = || (lines.iter()).map(|(_, found, real)| found[index] / real[index] - 1.0);
        findings.add(&format!("{name}_bias"), mean(errors()));
        findings.add(&format!("{name}_error"), mean(errors().map(f64::abs)));
        let found = lines.iter().map(|line| (line.0, scale * line.1[index]));
        findings.draw(&format!("{COMPUTED}, {name}"), Style::Line, found);
        let measured = lines.iter().map(|line| (line.0, scale * line.2[index]));
        findings.draw(&format!("measured {name}"), Style::Dots, measured);
    }
    findings
}
