//! A column of liquid against the side x = 0 that collapses along x.

use crate::commands::validate::analysis::{
    COMPUTED, Curve, Findings, RunOutput, interpolate, largest, mean, smallest, top_speed,
};
use crate::solver::Snapshot;

pub fn analyse(run: &RunOutput, measured: &[(f64, f64)]) -> Findings {
    let case = &run.case;
    let front = |flow: &Snapshot| largest(flow.positions.iter().map(|p| p.x));
    let width = front(&run.snapshots[0]) + case.solver.spacing / 2.0;
    let rate = (2.0 * run.gravity() / width).sqrt();
    let scaled = |flow: &Snapshot| (flow.time * rate, front(flow) / width);
    let track = Curve::from_iter(run.snapshots.iter().map(scaled));

    let mut findings = Findings::new(run, "t sqrt(2g / a)", "front position / a");
    let leads = || {
        measured
            .iter()
            .map(|&(time, position)| interpolate(&track, time) / position - 1.0)
    };
    findings.add("greatest_lead", largest(leads()));
    findings.add("mean_lead", mean(leads()));
    findings.add("greatest_later_lead", largest(leads().skip(2)));
    findings.add("least_lead", smallest(leads()));

    let energy = |flow: &Snapshot| {
        let particles = flow.velocities.iter().zip(&flow.positions);
        mean(particles.map(|(v, x)| v.norm_squared() / 2.0 - case.domain.gravity.dot(x)))
    };
    let energies: Vec<_> = run.snapshots.iter().map(energy).collect();
    findings.add(
        "energy_gain",
        largest(energies[1..].iter().map(|later| later / energies[0] - 1.0)),
    );

    findings.line(COMPUTED, track);
    if !measured.is_empty() {
        findings.dots("measured", measured.iter().copied());
    }
    findings
}

/// Measures the pressure at the probe `back`, and the speed of the fastest particle at any output.
pub fn released_column(run: &RunOutput, depth: f64) -> Findings {
    let history = run.probe_series("back", "pressure");
    let fastest = run.max_over_time(top_speed);
    let mut findings = Findings::new(run, "time (s)", "pressure (Pa)");
    findings.add("least_pressure", smallest(history.iter().map(|at| at.1)));
    findings.add("greatest_pressure", largest(history.iter().map(|at| at.1)));
    findings.add("top_speed", fastest / (run.gravity() * depth).sqrt());
    findings.line(COMPUTED, history);
    findings
}
