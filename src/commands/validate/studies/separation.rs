//! A uniform mixture that separates in a closed 2D column. Its fronts are shocks (Kynch 1952): the
//! lower rises at beta times the slip, and the upper falls at alpha times the slip.

use super::{Findings, Record, interpolate, mean, slope, still_tank};
use crate::measure::Style;
use crate::solver::Snapshot;

pub fn analyse(record: &Record, slip: f64) -> Findings {
    let (start, height) = (&record.snapshots[0], record.case.domain.max.y);
    let alpha = mean(start.fractions[1].iter().copied());
    let meeting = height / slip;
    let mut findings = Findings::new(record, "time (s)", "height of the front (m)");

    let fronts = [
        ("lower", alpha / 2.0, 0.0, (1.0 - alpha) * slip),
        ("upper", (1.0 + alpha) / 2.0, height, -alpha * slip),
    ];
    for (name, level, origin, speed) in fronts {
        // The fronts take a moment to form, and feel each other before they meet.
        let travelling = |flow: &&Snapshot| (0.15..0.85).contains(&(flow.time / meeting));
        let place = |flow: &Snapshot| (flow.time, interpolate(&profile(record, flow), level));
        let track: Vec<_> = record
            .snapshots
            .iter()
            .filter(travelling)
            .map(place)
            .collect();
        findings.add(
            &format!("{name}_front_speed_error"),
            slope(&track) / speed - 1.0,
        );
        findings.draw(&format!("{name} front"), Style::Dots, track);
        findings.draw(
            "exact",
            Style::Line,
            [(0.0, origin), (meeting, origin + speed * meeting)],
        );
    }

    findings.add_conservation(record);
    findings.add(
        "final_pressure_error",
        still_tank::pressure_error(record, record.last()),
    );
    findings
}

/// The mean fraction and height of each layer of particles, from the floor up.
pub fn profile(record: &Record, flow: &Snapshot) -> Vec<(f64, f64)> {
    let heights = flow.positions.iter().map(|position| position.y);
    let across = (record.case.domain.max.x / record.case.solver.spacing).round() as usize;
    layers(flow.fractions[1].iter().copied().zip(heights), across)
}

/// The same for any pairs of fraction and height, `across` of which make a layer.
pub fn layers(particles: impl Iterator<Item = (f64, f64)>, across: usize) -> Vec<(f64, f64)> {
    let mut particles: Vec<_> = particles.collect();
    particles.sort_by(|a, b| a.1.total_cmp(&b.1));
    let layers = particles.chunks(across);
    layers
        .map(|layer| {
            (
                mean(layer.iter().map(|p| p.0)),
                mean(layer.iter().map(|p| p.1)),
            )
        })
        .collect()
}
