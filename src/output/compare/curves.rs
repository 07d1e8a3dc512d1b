//! The curves that the runs have in common.

use super::result::RunResult;
use crate::base::Result;
use crate::case::Probe;
use crate::measure::Columns;
use crate::output::page::COORDINATES;
use crate::output::{probe_file, probe_suffix};

pub type Curve = Vec<(f64, f64)>;

pub struct Quantity {
    /// The table that it comes from.
    pub source: String,
    pub column: String,
    pub x_label: &'static str,
    /// A curve for each run, which is empty if the run lacks this quantity.
    pub curves: Vec<Curve>,
}

/// Those of the probes and then of the totals, if two runs or more have them.
pub fn quantities(runs: &[RunResult]) -> Result<Vec<Quantity>> {
    let mut all: Vec<Quantity> = Vec::new();
    let mut add = |run: usize, source: String, x_label, xs: &[f64], table: &Columns| {
        let columns = table.0.iter();
        for (column, values) in columns.filter(|(name, _)| !COORDINATES.contains(&name.as_str())) {
            let known = all.iter().position(|other| {
                (&other.source, &other.column, other.x_label) == (&source, column, x_label)
            });
            let index = known.unwrap_or_else(|| {
                all.push(Quantity {
                    source: source.clone(),
                    column: column.clone(),
                    x_label,
                    curves: vec![Curve::new(); runs.len()],
                });
                all.len() - 1
            });
            let points = xs.iter().copied().zip(values.iter().copied());
            all[index].curves[run] = points.filter(|point| point.1.is_finite()).collect();
        }
    };
    for (index, run) in runs.iter().enumerate() {
        for probe in &run.case.probes {
            let (name, path) = (&probe.name, |suffix| {
                probe_file(&run.folder, &probe.name, suffix)
            });
            let samples = Columns::read(&path(probe_suffix::SAMPLES))?;
            if probe.extent.is_some() || probe.points.len() == 1 {
                add(
                    index,
                    format!("Probe {name}"),
                    "time (s)",
                    samples.get("time"),
                    &samples,
                );
            } else {
                let (along, label) = (distances(probe), "distance along the line (m)");
                let end = samples.get("time").last().copied().unwrap_or(0.0);
                add(
                    index,
                    format!("Probe {name}, at the end"),
                    label,
                    &along,
                    &samples.since(end),
                );
                if path(probe_suffix::MEANS).exists() {
                    let means = Columns::read(&path(probe_suffix::MEANS))?;
                    add(
                        index,
                        format!("Probe {name}, time means"),
                        label,
                        &along,
                        &means,
                    );
                }
            }
            if path(probe_suffix::PERIODOGRAM).exists() {
                let mut lines = Columns::read(&path(probe_suffix::PERIODOGRAM))?;
                let frequencies = lines.get("frequency").to_vec();
                lines.0.retain(|(name, _)| name == "power");
                add(
                    index,
                    format!("Probe {name}"),
                    "frequency (Hz)",
                    &frequencies,
                    &lines,
                );
            }
        }
    }
    for (index, run) in runs.iter().enumerate() {
        add(
            index,
            "Totals".into(),
            "time (s)",
            run.totals.get("time"),
            &run.totals,
        );
    }
    all.retain(|quantity| {
        let drawn = quantity.curves.iter().filter(|curve| !curve.is_empty());
        drawn.clone().count() > 1 && drawn.flatten().any(|point| point.1 != 0.0)
    });
    Ok(all)
}

fn distances(line: &Probe) -> Vec<f64> {
    let from_start = |point| line.points[0].metric_distance(point);
    line.points.iter().map(from_start).collect()
}
