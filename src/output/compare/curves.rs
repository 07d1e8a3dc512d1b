//! The curves that the runs have in common.

use super::finished_run::FinishedRun;
use crate::base::Result;
use crate::measure::Columns;
use crate::measure::convergence::Curve;
use crate::output::files::names::{probe_file, probe_suffix};

pub struct Quantity {
    /// The table that it comes from.
    pub source: String,
    pub column: String,
    pub x_label: &'static str,
    /// A curve for each run, which is empty if the run lacks this quantity.
    pub curves: Vec<Curve>,
}

const TIME: &str = "time (s)";
const FREQUENCY: &str = "frequency (Hz)";
const DISTANCE: &str = "distance along the line (m)";

/// The quantities of the probes and then of the totals, where two runs or more have them.
pub fn quantities(runs: &[FinishedRun]) -> Result<Vec<Quantity>> {
    let mut all: Vec<Quantity> = Vec::new();
    let mut add = |run: usize, source: &str, x_label, table: &Columns| {
        let xs = match x_label {
            TIME => table.get("time").to_vec(),
            DISTANCE => table.distances(),
            _ => table.get("frequency").to_vec(),
        };
        let is_x = |name: &str| x_label == FREQUENCY && name == "frequency";
        for (column, values) in table.quantities().filter(|(name, _)| !is_x(name)) {
            let known = all.iter().position(|other| {
                (&*other.source, &other.column, other.x_label) == (source, column, x_label)
            });
            let index = known.unwrap_or_else(|| {
                all.push(Quantity {
                    source: source.into(),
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
            let source = format!("Probe {}", probe.name);
            let path = |suffix| probe_file(&run.folder, &probe.name, suffix);
            let samples = Columns::read(&path(probe_suffix::SAMPLES))?;
            if probe.extent.is_some() || probe.points.len() == 1 {
                add(index, &source, TIME, &samples);
            } else {
                let end = samples.get("time").last().copied().unwrap_or(0.0);
                let last = samples.since(end);
                add(index, &format!("{source}, at the end"), DISTANCE, &last);
                if path(probe_suffix::MEANS).exists() {
                    let means = Columns::read(&path(probe_suffix::MEANS))?;
                    add(index, &format!("{source}, time means"), DISTANCE, &means);
                }
            }
            if path(probe_suffix::PERIODOGRAM).exists() {
                let periodogram = Columns::read(&path(probe_suffix::PERIODOGRAM))?;
                add(index, &source, FREQUENCY, &periodogram);
            }
        }
    }
    for (index, run) in runs.iter().enumerate() {
        add(index, "Totals", TIME, &run.totals);
    }
    all.retain(|quantity| {
        let drawn = quantity.curves.iter().filter(|curve| !curve.is_empty());
        drawn.clone().count() > 1 && drawn.flatten().any(|point| point.1 != 0.0)
    });
    Ok(all)
}
