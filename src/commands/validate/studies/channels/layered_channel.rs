//! Two layers that a pressure gradient drives between walls at y = -1 and 1, with the first fluid
//! below y = 0. Every measure is taken over the second half of the run.

use std::collections::BTreeMap;

use crate::base::Vector;
use crate::commands::validate::analysis::{
    COMPUTED, Findings, RunOutput, largest, mean, root_mean_square, slope,
};
use crate::solver::Snapshot;

/// The side of the squares, and the width of the columns, over which particles are averaged.
const BIN_SIZE: f64 = 0.25;

fn bin(coordinate: f64, (low, high): (f64, f64)) -> usize {
    // A particle may be just beyond an open end.
    ((coordinate.min(high - BIN_SIZE / 2.0) - low) / BIN_SIZE) as usize
}

/// The mean of the values that share a key.
fn means_by_key<K: Ord>(values: impl Iterator<Item = (K, f64)>) -> BTreeMap<K, f64> {
    let mut groups = BTreeMap::<K, Vec<f64>>::new();
    for (key, value) in values {
        groups.entry(key).or_default().push(value);
    }
    let groups = groups.into_iter();
    groups.map(|(key, group)| (key, mean(group))).collect()
}

pub fn analyse(run: &RunOutput, pressure_gradient: f64) -> Findings {
    let case = &run.case;
    let [lower, upper] = [0, 1].map(|fluid| case.fluids[fluid].viscosity);
    let stress = (lower - upper) / (2.0 * (lower + upper));
    let exact = |y: f64| {
        let viscosity = if y < 0.0 { lower } else { upper };
        -pressure_gradient * (1.0 / (lower + upper) + (stress * y - y * y / 2.0) / viscosity)
    };
    let sample_heights = || (0..=200).map(|i| f64::from(i) / 100.0 - 1.0);
    let typical_speed = root_mean_square(sample_heights().map(exact));
    let column = |position: &Vector| bin(position.x, (case.domain.min.x, case.domain.max.x));
    let is_late = |time: f64| time >= case.end_time / 2.0;
    let late: Vec<_> = (run.snapshots.iter())
        .filter(|flow| is_late(flow.time))
        .collect();
    let errors = |flow: &Snapshot| -> Vec<_> {
        let particles = flow.positions.iter().zip(&flow.velocities);
        let error =
            |(x, v): (&Vector, &Vector)| (*x, (v - exact(x.y) * Vector::x()) / typical_speed);
        particles.map(error).collect()
    };
    let mut findings = Findings::new(run, "velocity (m/s)", "height (m)");

    let norm = |flow: &&Snapshot| root_mean_square(errors(flow).iter().map(|(_, e)| e.norm()));
    findings.add("velocity_error", largest(late.iter().map(norm)));

    // The errors are averaged over squares, and not the velocities, because they vary less within a
    // square. So the positions of the particles matter little.
    let binned_errors = |flow: &&Snapshot| {
        let square = |position: &Vector| (column(position), bin(position.y, (-1.0, 1.0)));
        means_by_key(errors(flow).iter().map(|(x, error)| (square(x), error.x)))
    };
    let fields: Vec<_> = late.iter().map(binned_errors).collect();
    let steady = means_by_key(fields.iter().flatten().map(|(key, value)| (key, *value)));
    let departures = fields
        .iter()
        .map(|field| root_mean_square(field.iter().map(|(key, value)| value - steady[key])));
    findings.add("unsteadiness", largest(departures));

    // The first fluid's mean fraction in a column gives the height of the interface there.
    let heights = |flows: &[&Snapshot]| {
        let particles = flows
            .iter()
            .flat_map(|flow| flow.positions.iter().zip(&flow.fractions[0]));
        means_by_key(particles.map(|(position, fraction)| (column(position), 2.0 * fraction - 1.0)))
            .into_values()
    };
    findings.add("interface_offset", largest(heights(&late).map(f64::abs)));
    let (earlier, later) = late.split_at(late.len() / 2);
    findings.add(
        "interface_drift",
        mean(heights(later)) - mean(heights(earlier)),
    );

    // Sound waves dominate the pressure at any instant, so its gradient comes from probes that
    // sample often.
    for layer in ["lower", "upper"] {
        let rows = run.probe(layer);
        let rows = rows.iter().filter(|row| is_late(row["time"]));
        let pressures: Vec<_> = rows.map(|row| (row["x"], row["pressure"])).collect();
        let error = slope(&pressures) / pressure_gradient - 1.0;
        findings.add(&format!("{layer}_pressure_gradient_error"), error);
    }

    let flow = run.last();
    let particles = flow.velocities.iter().zip(&flow.positions);
    findings.dots(COMPUTED, particles.map(|(v, x)| (v.x, x.y)));
    findings.line("exact", sample_heights().map(|y| (exact(y), y)));
    findings
}
