//! An upturned 2D bottle as wide as the domain, with its shoulders at y = 0 and a probe `head` in
//! the air over its liquid.

use std::f64::consts::TAU;

use super::separation::layers;
use super::{COMPUTED, Findings, Record, interpolate, mean, volume};
use crate::measure::Style;
use crate::solver::Snapshot;

pub fn analyse(record: &Record, neck_width: f64, neck_length: f64) -> Findings {
    let (case, start, end) = (&record.case, &record.snapshots[0], record.last());
    let (liquid, gas) = (case.fluids[0].density, case.fluids[1].density);
    let width = case.domain.max.x - case.domain.min.x;
    let depth = |flow: &Snapshot| {
        let particles = flow.fractions[0].iter().zip(&flow.positions);
        let inside = particles.filter(|(_, place)| place.y > 0.0);
        inside.map(|(share, _)| share).sum::<f64>() * flow.element_volume / width
    };
    let suction = |flow: &Snapshot| (flow.time, -liquid * record.gravity() * depth(flow));
    let suction: Vec<_> = record.snapshots.iter().map(suction).collect();
    let rows = record.probe("head");
    let head = Vec::from_iter(rows.iter().map(|row| (row["time"], row["pressure"])));
    let swing = |&(time, pressure): &(f64, f64)| (time, pressure / interpolate(&suction, time));
    let swing: Vec<_> = head.iter().map(swing).collect();
    let beats = upward_crossings(&swing, 1.0);
    let beat = |beat: Option<&f64>| beat.copied().unwrap_or(f64::NAN);

    let mut findings = Findings::new(record, "time (s)", "pressure in the head space (Pa)");
    let whole_periods = beat(beats.first())..beat(beats.last());
    let within = swing.iter().filter(|(t, _)| whole_periods.contains(t));
    findings.add("pressure_error", mean(within.map(|(_, ratio)| ratio - 1.0)));

    // The liquid is a mass on the head space's spring, and moves faster in the neck.
    let sound_speed = case.solver.sound_speed.unwrap_or(f64::NAN);
    let stiffness = gas * sound_speed.powi(2) / (case.domain.max.y - depth(start));
    let mass = liquid * (depth(start) + neck_length * width / neck_width);
    let period = beat(beats.get(1)) - beat(beats.first());
    findings.add("period", period);
    findings.add(
        "period_error",
        period * (stiffness / mass).sqrt() / TAU - 1.0,
    );

    let entered = |flow: &Snapshot, fluid: usize| flow.inflow[fluid] - flow.outflow[fluid];
    findings.add("volume_drift", record.worst(|flow| record.mass_drift(flow)));
    findings.add("poured", -entered(end, 0) / volume(start, 0));
    findings.add("air_over_water", -entered(end, 1) / entered(end, 0));
    let fall = level(record, start, width) - level(record, end, width);
    findings.add("level_fall", fall * stiffness / -suction[0].1);

    findings.draw("minus the liquid's weight", Style::Line, suction);
    findings.draw(COMPUTED, Style::Line, head);
    findings
}

fn upward_crossings(history: &[(f64, f64)], level: f64) -> Vec<f64> {
    let segments = history.iter().zip(history.iter().skip(1));
    let rising = segments.filter(|(a, b)| a.1 < level && b.1 >= level);
    let time = |(a, b): (&(f64, f64), &(f64, f64))| interpolate(&[(a.1, a.0), (b.1, b.0)], level);
    rising.map(time).collect()
}

/// The highest at which liquid fills half the width.
fn level(record: &Record, flow: &Snapshot, width: f64) -> f64 {
    let heights = flow.positions.iter().map(|place| place.y);
    let across = (width / record.case.solver.spacing).round() as usize;
    let mut profile = layers(flow.fractions[0].iter().copied().zip(heights), across);
    profile.reverse();
    interpolate(&profile, 0.5)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::commands::validate::studies::testing::Synthetic;

    #[test]
    fn a_painted_oscillation_is_recovered() {
        let run = Synthetic::new("emptying-bottle", "");
        let pressure = |time: f64| -5886.0 * (1.05 - 0.5 * (TAU * time / 0.4).cos());
        run.write_probes(&["pressure"], |_, time| pressure(time));
        // A row of particles is 1 % of the depth.
        run.assert_measures(&[("period", 0.4, 1e-4), ("pressure_error", 0.05, 0.01)]);
    }
}
