//! A gas at rest over a liquid in a closed 2D tank, with gravity along -y.

use std::collections::{BTreeMap, HashMap};

use super::{Findings, Record, largest, mean, volume};
use crate::base::Vector;
use crate::measure::Style;
use crate::solver::Snapshot;

pub fn analyse(record: &Record) -> Findings {
    let (case, g) = (&record.case, record.gravity());
    let depth = volume(&record.snapshots[0], 0) / case.domain.max.x;
    let top_speed =
        |flow: &Snapshot| largest(flow.velocities.iter().map(Vector::norm)) / (g * depth).sqrt();

    let mut findings = Findings::new(record, "pressure (Pa)", "height (m)");
    findings.add("pressure_error", probed_error(record, depth));
    findings.add(
        "particle_pressure_error",
        record.worst(|flow| pressure_error(record, flow)),
    );
    findings.add("top_speed", record.worst(top_speed));
    findings.add("widest_gap", record.worst(|flow| widest_gap(record, flow)));

    let flow = record.last();
    let offset = pressure_offset(record, flow);
    let particles = flow.pressures.iter().zip(&flow.positions);
    findings.draw(
        "particles at the end",
        Style::Dots,
        particles.map(|(p, x)| (p - offset, x.y)),
    );
    let corners = [0.0, depth, case.domain.max.y];
    findings.draw(
        "hydrostatic",
        Style::Line,
        corners.map(|y| (hydrostatic(record, depth, y), y)),
    );
    findings
}

fn hydrostatic(record: &Record, depth: f64, y: f64) -> f64 {
    let (liquid, gas) = (record.case.fluids[0].density, record.case.fluids[1].density);
    record.gravity()
        * (gas * (record.case.domain.max.y - y.max(depth)) + liquid * (depth - y).max(0.0))
}

/// Along the probe `column`, from its top point, over the liquid's weight.
fn probed_error(record: &Record, depth: f64) -> f64 {
    let rows = record.probe("column");
    let deviation =
        |row: &BTreeMap<String, f64>| row["pressure"] - hydrostatic(record, depth, row["y"]);
    let errors = rows
        .chunk_by(|a, b| a["time"] == b["time"])
        .flat_map(|column| {
            let top = deviation(&column[column.len() - 1]);
            column.iter().map(move |row| (deviation(row) - top).abs())
        });
    largest(errors) / (record.case.fluids[0].density * record.gravity() * depth)
}

fn deviations(record: &Record, flow: &Snapshot) -> (f64, Vec<f64>) {
    let depth = volume(flow, 0) / record.case.domain.max.x;
    let particles = flow.pressures.iter().zip(&flow.positions);
    (
        depth,
        particles
            .map(|(p, x)| p - hydrostatic(record, depth, x.y))
            .collect(),
    )
}

/// A closed tank fixes only differences of pressure.
fn pressure_offset(record: &Record, flow: &Snapshot) -> f64 {
    mean(deviations(record, flow).1)
}

/// The worst particle's, over the liquid's weight.
pub fn pressure_error(record: &Record, flow: &Snapshot) -> f64 {
    let ((depth, deviations), offset) = (deviations(record, flow), pressure_offset(record, flow));
    let error = largest(
        deviations
            .iter()
            .map(|deviation| (deviation - offset).abs()),
    );
    error / (record.case.fluids[0].density * record.gravity() * depth)
}

/// The largest circle that fits between particles a spacing across, in spacings: 0.41 on a lattice.
fn widest_gap(record: &Record, flow: &Snapshot) -> f64 {
    const SAMPLES: i32 = 4;
    let spacing = record.case.solver.spacing;
    let mut bins: HashMap<_, Vec<Vector>> = HashMap::new();
    for point in flow.positions.iter().map(|position| position / spacing) {
        bins.entry((point.x as i32, point.y as i32))
            .or_default()
            .push(point);
    }
    let cells = (record.case.domain.max / spacing).map(|cells| cells.round() as i32);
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
