//! What is worked out from the histories of sections, regions and gauges when a run ends.

use std::collections::BTreeMap;
use std::path::Path;

use serde::Serialize;

use super::names::{probe_file, probe_suffix};
use super::table::Table;
use crate::base::Result;
use crate::case::Case;
use crate::measure::energy::{self, EnergyFigures};
use crate::measure::pipe::{Section, SectionFigures};
use crate::measure::{Columns, Plot, Row, Series, Style};

/// The figures for the summary, each by probe name.
#[derive(Debug, Default)]
pub struct Histories {
    pub sections: BTreeMap<String, SectionFigures>,
    pub energy: BTreeMap<String, EnergyFigures>,
    pub gauges: BTreeMap<String, BTreeMap<String, Spread>>,
}

/// Of one column, over time.
#[derive(Debug, Clone, Serialize)]
pub struct Spread {
    pub mean: f64,
    pub least: f64,
    pub greatest: f64,
}

fn spreads(history: &Columns) -> BTreeMap<String, Spread> {
    let spread = |(name, values): &(String, Vec<f64>)| {
        let extreme = |pick| values.iter().copied().fold(f64::NAN, pick);
        let spread = Spread {
            mean: history.time_mean(name),
            least: extreme(f64::min as fn(f64, f64) -> f64),
            greatest: extreme(f64::max),
        };
        (name.clone(), spread)
    };
    history.0[1..].iter().map(spread).collect()
}

pub(super) fn write(case: &Case, folder: &Path) -> Result<Histories> {
    let mut sections = Vec::new();
    let mut figures = Histories::default();
    for probe in case.probes.iter().filter(|probe| probe.is_summed()) {
        let samples = Columns::read(&probe_file(folder, &probe.name, probe_suffix::SAMPLES))?;
        let history = samples.since(probe.mean_from * (1.0 - 1e-12));
        if history.get("time").len() < 2 {
            continue;
        }
        let mut means = Row::default();
        for (name, _) in &history.0[1..] {
            means.push(name, history.time_mean(name));
        }
        Table::replace(
            &probe_file(folder, &probe.name, probe_suffix::MEANS),
            [means],
        )?;
        let Some(extent) = probe.extent else {
            figures.gauges.insert(probe.name.clone(), spreads(&history));
            continue;
        };
        sections.extend(extent.normal.map(|normal| Section {
            probe,
            normal,
            area: extent.weight * probe.points.len() as f64,
            history,
        }));
    }
    let energy_line;
    (figures.energy, energy_line) = energy::figures(case, &sections);
    if let Some((name, plot)) = energy_line {
        plot.save(&probe_file(folder, name, probe_suffix::ENERGY_LINE))?;
    }
    for section in &sections {
        let name = &section.probe.name;
        write_periodogram(case, section, folder)?;
        if let Some(point) = section.operating_point(case) {
            let map = point.map(format!("Taitel and Dukler's map at {name}"));
            map.save(&probe_file(folder, name, probe_suffix::REGIME_MAP))?;
        }
        figures
            .sections
            .insert(name.clone(), section.figures(case, &sections));
    }
    Ok(figures)
}

fn write_periodogram(case: &Case, section: &Section, folder: &Path) -> Result<()> {
    let (name, points) = (&section.probe.name, section.holdup(case).periodogram());
    let rows = points.iter().map(|&(frequency, power)| {
        let mut row = Row::default();
        row.push("frequency", frequency);
        row.push("power", power);
        row
    });
    Table::replace(&probe_file(folder, name, probe_suffix::PERIODOGRAM), rows)?;
    let plot = Plot {
        title: format!("Periodogram at {name}"),
        x_label: "frequency (Hz)".into(),
        y_label: "power (1/Hz)".into(),
        series: vec![Series {
            label: format!("hold-up of {}", case.fluids[case.heaviest_fluid()].name),
            points,
            style: Style::Line,
        }],
    };
    plot.save(&probe_file(folder, name, probe_suffix::PERIODOGRAM_PLOT))
}
