//! A column of liquid against the side x = 0 that collapses along x.

use super::{COMPUTED, Findings, Record, interpolate, largest, mean, smallest};
use crate::measure::Style;
use crate::solver::Snapshot;

pub fn analyse(record: &Record, measured: &[(f64, f64)]) -> Findings {
    let case = &record.case;
    let front = |flow: &Snapshot| largest(flow.positions.iter().map(|p| p.x));
    let width = front(&record.snapshots[0]) + case.solver.spacing / 2.0;
    let rate = (2.0 * record.gravity() / width).sqrt();
    let track: Vec<_> = record
        .snapshots
        .iter()
        .map(|flow| (flow.time * rate, front(flow) / width))
        .collect();

    let mut findings = Findings::new(record, "t sqrt(2g / a)", "front position / a");
    let leads = || {
        measured
            .iter()
            .map(|&(time, place)| interpolate(&track, time) / place - 1.0)
    };
    findings.add("greatest_lead", largest(leads()));
    findings.add("mean_lead", mean(leads()));
    findings.add("greatest_later_lead", largest(leads().skip(2)));
    findings.add("least_lead", smallest(leads()));

    let energy = |flow: &Snapshot| {
        let particles = flow.velocities.iter().zip(&flow.positions);
        mean(particles.map(|(v, x)| v.norm_squared() / 2.0 - case.domain.gravity.dot(x)))
    };
    let energies: Vec<_> = record.snapshots.iter().map(energy).collect();
    findings.add(
        "energy_gain",
        largest(energies[1..].iter().map(|later| later / energies[0] - 1.0)),
    );

    findings.draw(COMPUTED, Style::Line, track);
    if !measured.is_empty() {
        findings.draw("measured", Style::Dots, measured.iter().copied());
    }
    findings
}

/// The pressure at the probe `back`, and the fastest particle at any output.
pub fn released_column(record: &Record, depth: f64) -> Findings {
    let rows = record.probe("back");
    let history = Vec::from_iter(rows.iter().map(|row| (row["time"], row["pressure"])));
    let top_speed = record.worst(|flow| largest(flow.velocities.iter().map(|v| v.norm())));
    let mut findings = Findings::new(record, "time (s)", "pressure (Pa)");
    findings.add("least_pressure", smallest(history.iter().map(|at| at.1)));
    findings.add("greatest_pressure", largest(history.iter().map(|at| at.1)));
    findings.add("top_speed", top_speed / (record.gravity() * depth).sqrt());
    findings.draw(COMPUTED, Style::Line, history);
    findings
}
