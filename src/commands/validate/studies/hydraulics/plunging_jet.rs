//! The bubble plume below a plunging jet. The probes are horizontal lines that begin on the jet's
//! support.

use crate::commands::validate::analysis::{COMPUTED, Findings, ProbeRow, RunOutput, largest, mean};

/// `peaks` has the measured air fraction and speed for each of the case's probes.
pub fn analyse(run: &RunOutput, slip: f64, peaks: &[(f64, f64)]) -> Findings {
    let mut findings = Findings::new(run, "depth (m)", "10 × peak air fraction; peak speed (m/s)");
    // Needle probes measure the speed of the bubbles' surfaces, which is the mean of the two
    // fluids' velocities (Fonty 2019, eq. 4.59).
    let speed = |row: &ProbeRow| -row["velocity_y"] - (0.5 - row["fraction_air"]) * slip;
    let mut lines = Vec::new();
    for (probe, &(air, velocity)) in run.case.probes.iter().zip(peaks) {
        let rows = run.probe(&format!("{}.mean", probe.name));
        let peak_air = largest(rows.iter().map(|row| row["fraction_air"]));
        let found = [peak_air, largest(rows.iter().map(speed))];
        findings.add(&format!("{}_air", probe.name), found[0]);
        findings.add(&format!("{}_speed", probe.name), found[1]);
        lines.push((-probe.points[0].y, found, [air, velocity]));
    }
    for (index, (name, scale)) in [("air", 10.0), ("speed", 1.0)].into_iter().enumerate() {
        let errors =
            || (lines.iter()).map(|(_, found, measured)| found[index] / measured[index] - 1.0);
        findings.add(&format!("{name}_bias"), mean(errors()));
        findings.add(&format!("{name}_error"), mean(errors().map(f64::abs)));
        let found = lines.iter().map(|line| (line.0, scale * line.1[index]));
        findings.line(&format!("{COMPUTED}, {name}"), found);
        let measured = lines.iter().map(|line| (line.0, scale * line.2[index]));
        findings.dots(&format!("measured {name}"), measured);
    }
    findings
}
