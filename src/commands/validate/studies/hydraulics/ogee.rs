//! Pressures on an ogee whose crest is at x = 0, and on the floor of its reservoir.

use crate::commands::validate::analysis::{COMPUTED, Findings, RunOutput, largest, mean, smallest};

/// The profile is measured up to this many design heads downstream of the crest.
const MEASURED_LENGTH: f64 = 1.75;

pub fn analyse(run: &RunOutput, design_head: f64) -> Findings {
    let design_pressure = run.case.fluids[0].density * run.gravity() * design_head;
    let mut facets = run.wall_pressures();
    facets.retain(|facet| facet.centre.x < MEASURED_LENGTH * design_head);
    let downstream = || facets.iter().filter(|facet| facet.centre.x > 0.0);

    let mut findings = Findings::new(run, "x over the design head", "mean head over it");
    findings.add("deviation", mean(downstream().map(|facet| facet.deviation)));
    let departures = downstream().map(|facet| facet.mean.abs() / design_pressure);
    findings.add("greatest_departure", largest(departures));
    let heads = facets.iter().map(|facet| facet.mean / design_pressure);
    findings.add("least_head", smallest(heads));
    let profile =
        (facets.iter()).map(|facet| (facet.centre.x / design_head, facet.mean / design_pressure));
    findings.dots(COMPUTED, profile.filter(|at| at.1 < 1.0));

    let floor = run.settled_values("floor", "pressure");
    let average = mean(floor.iter().copied());
    let fluctuations = floor.iter().map(|p| (p / average - 1.0).abs());
    findings.add("floor_pressure", average);
    findings.add("floor_swing", largest(fluctuations));
    findings
}

#[cfg(test)]
mod tests {
    use crate::commands::validate::studies::synthetic::SyntheticRun;

    #[test]
    fn the_fluctuation_on_the_floor_is_taken_from_mean_from_on() {
        let run = SyntheticRun::new("ogee-pressures", "water/inflow");
        let amplitude = |time: f64| if time < 9.9 { 50.0 } else { 2.0 };
        run.write_probes(&["pressure"], |_, t| 100.0 + amplitude(t) * (7.0 * t).sin());
        run.assert_measures(&[("floor_swing", 0.02, 5e-4), ("floor_pressure", 100.0, 0.05)]);
    }
}
