//! Pressures on an ogee whose crest is at x = 0, and on the floor of its reservoir.

use super::{COMPUTED, Findings, Record, largest, mean, smallest};
use crate::measure::Style;

/// The profile is judged over so many design heads from the crest.
const REACH: f64 = 1.75;

pub fn analyse(record: &Record, design_head: f64) -> Findings {
    let unit = record.case.fluids[0].density * record.gravity() * design_head;
    let mut walls = record.wall_pressures();
    walls.retain(|wall| wall.centre.x < REACH * design_head);
    let downstream = || walls.iter().filter(|wall| wall.centre.x > 0.0);

    let mut findings = Findings::new(record, "x over the design head", "mean head over it");
    findings.add("deviation", mean(downstream().map(|wall| wall.deviation)));
    let departures = downstream().map(|wall| wall.mean.abs() / unit);
    findings.add("greatest_departure", largest(departures));
    let heads = walls.iter().map(|wall| wall.mean / unit);
    findings.add("least_head", smallest(heads));
    let profile = (walls.iter()).map(|wall| (wall.centre.x / design_head, wall.mean / unit));
    findings.draw(COMPUTED, Style::Dots, profile.filter(|at| at.1 < 1.0));

    let floor = record.settled_pressures("floor");
    let average = mean(floor.iter().copied());
    let swings = floor.iter().map(|p| (p / average - 1.0).abs());
    findings.add("floor_pressure", average);
    findings.add("floor_swing", largest(swings));
    findings
}

#[cfg(test)]
mod tests {
    use crate::commands::validate::studies::testing::Synthetic;

    #[test]
    fn the_floors_swing_counts_from_when_its_mean_does() {
        let run = Synthetic::new("ogee-pressures", "water/inflow");
        let amplitude = |time: f64| if time < 9.9 { 50.0 } else { 2.0 };
        run.write_probes(&["pressure"], |_, t| 100.0 + amplitude(t) * (7.0 * t).sin());
        run.assert_measures(&[("floor_swing", 0.02, 5e-4), ("floor_pressure", 100.0, 0.05)]);
    }
}
