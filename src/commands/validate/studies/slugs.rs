//! Two fluids that enter a channel at x = 0 and pass the section `downstream`.

use super::{COMPUTED, Findings, Record, largest};
use crate::measure::Style;
use crate::solver::Snapshot;

const SECTION: &str = "downstream";

/// `flows` are those that the case imposes.
pub fn analyse(record: &Record, flows: [f64; 2]) -> Findings {
    let mut findings = Findings::new(record, "time (s)", "hold-up of the liquid");
    let probe = record
        .case
        .probes
        .iter()
        .find(|probe| probe.name == SECTION);
    let (Some(probe), Some(figures)) = (probe, record.sections.get(SECTION)) else {
        return findings;
    };
    findings.add("slugs", figures.slugs as f64);
    findings.add("slug_frequency", figures.slug_frequency);
    findings.add("slug_speed", figures.slug_speed);
    findings.add("slug_length", figures.slug_length);

    let (rows, start, end) = (record.probe(SECTION), &record.snapshots[0], record.last());
    let mut imbalances = Vec::new();
    for (fluid, flow) in flows.into_iter().enumerate() {
        let gain_before =
            |limit: f64| volume_before(end, fluid, limit) - volume_before(start, fluid, limit);
        let column = format!("flow_{}", record.case.fluids[fluid].name);
        let passed = rows.windows(2).map(|pair| {
            (pair[1]["time"] - pair[0]["time"]) * f64::midpoint(pair[0][&column], pair[1][&column])
        });
        let at_section = passed.sum::<f64>() + gain_before(probe.points[0].x);
        let at_outlet = end.outflow[fluid] + gain_before(f64::INFINITY);
        imbalances.push([at_section, at_outlet].map(|found| found / (flow * end.time) - 1.0));
    }
    for (place, name) in ["section_imbalance", "outlet_imbalance"]
        .into_iter()
        .enumerate()
    {
        findings.add(
            name,
            largest(imbalances.iter().map(|both| both[place].abs())),
        );
    }
    let column = format!("holdup_{}", record.case.fluids[0].name);
    findings.draw(
        COMPUTED,
        Style::Line,
        rows.iter().map(|row| (row["time"], row[&column])),
    );
    findings
}

fn volume_before(flow: &Snapshot, fluid: usize, limit: f64) -> f64 {
    let elements = flow.positions.iter().zip(&flow.fractions[fluid]);
    let shares = elements.map(|(place, share)| if place.x < limit { *share } else { 0.0 });
    flow.element_volume * shares.sum::<f64>()
}
