//! A gas at rest over a liquid in a closed 2D tank, with gravity along -y.

use std::collections::HashMap;

use crate::base::Vector;
use crate::commands::validate::analysis::{
    Findings, ProbeRow, RunOutput, largest, mean, top_speed, volume,
};
use crate::solver::Snapshot;

pub fn analyse(run: &RunOutput) -> Findings {
    let (case, g) = (&run.case, run.gravity());
    let depth = volume(&run.snapshots[0], 0) / case.domain.max.x;

    let mut findings = Findings::new(run, "pressure (Pa)", "height (m)");
    findings.add("pressure_error", probed_error(run, depth));
    findings.add(
        "particle_pressure_error",
        run.max_over_time(|flow| pressure_error(run, flow)),
    );
    findings.add(
        "top_speed",
        run.max_over_time(top_speed) / (g * depth).sqrt(),
    );
    findings.add(
        "widest_gap",
        run.max_over_time(|flow| widest_gap(run, flow)),
    );

    let flow = run.last();
    let offset = pressure_offset(run, flow);
    let particles = flow.pressures.iter().zip(&flow.positions);
    findings.dots(
        "particles at the end",
        particles.map(|(p, x)| (p - offset, x.y)),
    );
    let corners = [0.0, depth, case.domain.max.y];
    findings.line(
        "hydrostatic",
        corners.map(|y| (hydrostatic(run, depth, y), y)),
    );
    findings
}

fn hydrostatic(run: &RunOutput, depth: f64, y: f64) -> f64 {
    let (liquid, gas) = (run.case.fluids[0].density, run.case.fluids[1].density);
    run.gravity() * (gas * (run.case.domain.max.y - y.max(depth)) + liquid * (depth - y).max(0.0))
}

/// The greatest error along the probe `column`, with pressures taken relative to its top point,
/// over the liquid's weight.
fn probed_error(run: &RunOutput, depth: f64) -> f64 {
    let history = run.probe_history("column");
    let deviation = |row: &ProbeRow| row["pressure"] - hydrostatic(run, depth, row["y"]);
    let errors = history.iter().flat_map(|column| {
        let top = deviation(&column[column.len() - 1]);
        column.iter().map(move |row| (deviation(row) - top).abs())
    });
    largest(errors) / (run.case.fluids[0].density * run.gravity() * depth)
}

/// The liquid's depth, and each particle's deviation from the hydrostatic pressure.
fn deviations(run: &RunOutput, flow: &Snapshot) -> (f64, Vec<f64>) {
    let depth = volume(flow, 0) / run.case.domain.max.x;
    let particles = flow.pressures.iter().zip(&flow.positions);
    (
        depth,
        particles
            .map(|(p, x)| p - hydrostatic(run, depth, x.y))
            .collect(),
    )
}

/// A closed tank fixes only differences of pressure.
fn pressure_offset(run: &RunOutput, flow: &Snapshot) -> f64 {
    mean(deviations(run, flow).1)
}

/// The greatest error in any particle's pressure, over the liquid's weight.
pub fn pressure_error(run: &RunOutput, flow: &Snapshot) -> f64 {
    let ((depth, deviations), offset) = (deviations(run, flow), pressure_offset(run, flow));
    let error = largest(
        deviations
            .iter()
            .map(|deviation| (deviation - offset).abs()),
    );
    error / (run.case.fluids[0].density * run.gravity() * depth)
}

/// The diameter, in spacings, of the largest circle that fits between particles that are one
/// spacing across. It is 0.41 on a square lattice.
fn widest_gap(run: &RunOutput, flow: &Snapshot) -> f64 {
    const SAMPLES: i32 = 4;
    let spacing = run.case.solver.spacing;
    let mut bins: HashMap<_, Vec<Vector>> = HashMap::new();
    for point in flow.positions.iter().map(|position| position / spacing) {
        bins.entry((point.x as i32, point.y as i32))
            .or_default()
            .push(point);
    }
    let cells = (run.case.domain.max / spacing).map(|cells| cells.round() as i32);
    let clearance = |(column, row): (i32, i32)| {
        let around = (-1..=1).flat_map(|dx| (-1..=1).map(move |dy| (column + dx, row + dy)));
        let near: Vec<_> = around.filter_map(|bin| bins.get(&bin)).flatten().collect();
        largest((0..SAMPLES * SAMPLES).map(|sample| {
            let offset = Vector::new((sample % SAMPLES).into(), (sample / SAMPLES).into(), 0.0);
            let point = Vector::new(column.into(), row.into(), 0.0) + offset / f64::from(SAMPLES);
            let to_wall = point
                .x
                .min(point.y)
                .min(f64::from(cells.x) - point.x)
                .min(f64::from(cells.y) - point.y);
            near.iter()
                .map(|particle| (*particle - point).norm() - 0.5)
                .fold(to_wall, f64::min)
        }))
    };
    2.0 * largest(
        (0..cells.x)
            .flat_map(|column| (0..cells.y).map(move |row| (column, row)))
            .map(clearance),
    )
}
