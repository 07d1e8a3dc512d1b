//! A uniform mixture that separates in a closed 2D column. Its fronts are shocks (Kynch 1952): the
//! lower rises at beta times the slip, and the upper falls at alpha times the slip.

use std::ops::Range;

use super::still_tank;
use crate::commands::validate::analysis::{
    Curve, Findings, RunOutput, interpolate, layer_means, mean, slope,
};
use crate::solver::Snapshot;

/// The part of a front's travel time over which its speed is fitted. The fronts take a moment to
/// form, and interact before they meet.
pub const FITTED_PERIOD: Range<f64> = 0.15..0.85;

pub fn analyse(run: &RunOutput, slip: f64) -> Findings {
    let (start, height) = (&run.snapshots[0], run.case.domain.max.y);
    let alpha = mean(start.fractions[1].iter().copied());
    let meeting_time = height / slip;
    let mut findings = Findings::new(run, "time (s)", "height of the front (m)");

    let fronts = [
        ("lower", alpha / 2.0, 0.0, (1.0 - alpha) * slip),
        ("upper", (1.0 + alpha) / 2.0, height, -alpha * slip),
    ];
    for (name, level, origin, speed) in fronts {
        let mut track = run.history(|flow| interpolate(&fraction_profile(run, flow), level));
        track.retain(|(time, _)| FITTED_PERIOD.contains(&(time / meeting_time)));
        findings.add(
            &format!("{name}_front_speed_error"),
            slope(&track) / speed - 1.0,
        );
        findings.dots(&format!("{name} front"), track);
        findings.line(
            "exact",
            [(0.0, origin), (meeting_time, origin + speed * meeting_time)],
        );
    }

    findings.add_mixture_conservation(run);
    findings.add(
        "final_pressure_error",
        still_tank::pressure_error(run, run.last()),
    );
    findings
}

/// The mean fraction and height of each layer of particles, from the floor up.
pub fn fraction_profile(run: &RunOutput, flow: &Snapshot) -> Curve {
    let heights = flow.positions.iter().map(|position| position.y);
    let across = (run.case.domain.max.x / run.case.solver.spacing).round() as usize;
    layer_means(flow.fractions[1].iter().copied().zip(heights), across)
}
