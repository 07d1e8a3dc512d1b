//! Two fluids that enter a channel at x = 0 and pass the section `downstream`.

use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput, largest};
use crate::solver::Snapshot;

const SECTION: &str = "downstream";

/// `flow_rates` are the volume flow rates that the case imposes at the inlet.
pub fn analyse(run: &RunOutput, flow_rates: [f64; 2]) -> Findings {
    let mut findings = Findings::new(run, "time (s)", "hold-up of the liquid");
    let probe = run.case.probes.iter().find(|probe| probe.name == SECTION);
    let (Some(probe), Some(figures)) = (probe, run.sections.get(SECTION)) else {
        return findings;
    };
    findings.add("slugs", figures.slugs as f64);
    findings.add("slug_frequency", figures.slug_frequency);
    findings.add("slug_speed", figures.slug_speed);
    findings.add("slug_length", figures.slug_length);

    let (rows, start, end) = (run.probe(SECTION), &run.snapshots[0], run.last());
    let mut imbalances = Vec::new();
    for (fluid, flow_rate) in flow_rates.into_iter().enumerate() {
        let gain_upstream_of = |limit: f64| {
            volume_upstream_of(end, fluid, limit) - volume_upstream_of(start, fluid, limit)
        };
        let column = format!("flow_{}", run.case.fluids[fluid].name);
        let passed = rows.windows(2).map(|pair| {
            (pair[1]["time"] - pair[0]["time"]) * f64::midpoint(pair[0][&column], pair[1][&column])
        });
        let at_section = passed.sum::<f64>() + gain_upstream_of(probe.points[0].x);
        let at_outlet = end.outflow[fluid] + gain_upstream_of(f64::INFINITY);
        imbalances.push([at_section, at_outlet].map(|found| found / (flow_rate * end.time) - 1.0));
    }
    for (index, name) in ["section_imbalance", "outlet_imbalance"]
        .into_iter()
        .enumerate()
    {
        findings.add(
            name,
            largest(imbalances.iter().map(|both| both[index].abs())),
        );
    }
    let column = format!("holdup_{}", run.case.fluids[0].name);
    findings.line(COMPUTED, run.probe_series(SECTION, &column));
    findings
}

fn volume_upstream_of(flow: &Snapshot, fluid: usize, limit: f64) -> f64 {
    let elements = flow.positions.iter().zip(&flow.fractions[fluid]);
    let fractions =
        elements.map(|(position, fraction)| if position.x < limit { *fraction } else { 0.0 });
    flow.element_volume * fractions.sum::<f64>()
}
