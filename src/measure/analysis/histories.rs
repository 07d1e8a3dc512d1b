//! The means and figures of sections, regions, levels and loads, from their whole time histories.

use std::collections::BTreeMap;

use serde::Serialize;

use super::energy::{EnergyFigures, EnergyLine};
use super::pipe::{Section, SectionFigures};
use crate::base::Result;
use crate::case::{Case, Probe};
use crate::measure::{Columns, Row};

/// Covers the probes that have at least two rows from their `mean_from` on.
pub struct Histories<'a> {
    case: &'a Case,
    /// The time mean of each column.
    pub means: Vec<(&'a Probe, Row)>,
    pub sections: Vec<Section<'a>>,
    gauges: BTreeMap<String, BTreeMap<String, TimeSummary>>,
}

/// The figures for the summary, each by probe name.
#[derive(Debug, Default)]
pub struct HistoryFigures {
    pub sections: BTreeMap<String, SectionFigures>,
    pub energy: BTreeMap<String, EnergyFigures>,
    pub gauges: BTreeMap<String, BTreeMap<String, TimeSummary>>,
}

impl<'a> Histories<'a> {
    /// `read` gives all the rows of a probe.
    pub fn new(case: &'a Case, read: impl Fn(&Probe) -> Result<Columns>) -> Result<Self> {
        let (mut means, mut sections, mut gauges) = (Vec::new(), Vec::new(), BTreeMap::new());
        for probe in case.probes.iter().filter(|probe| probe.is_summed()) {
            let history = read(probe)?.since(probe.mean_from * (1.0 - 1e-12));
            if history.get("time").len() < 2 {
                continue;
            }
            let mean = |(name, _): &(String, _)| (name.clone(), history.time_mean(name));
            means.push((probe, Row(history.quantities().map(mean).collect())));
            let Some(extent) = probe.extent else {
                gauges.insert(probe.name.clone(), time_summaries(&history));
                continue;
            };
            sections.extend(extent.normal.map(|normal| Section {
                probe,
                normal,
                area: extent.weight * probe.points.len() as f64,
                history,
            }));
        }
        Ok(Self {
            case,
            means,
            sections,
            gauges,
        })
    }

    pub fn energy_line(&self) -> EnergyLine<'_> {
        EnergyLine::new(self.case, &self.sections)
    }

    pub fn figures(&self) -> HistoryFigures {
        let figures = |at: &Section| (at.probe.name.clone(), at.figures(self.case, &self.sections));
        HistoryFigures {
            sections: self.sections.iter().map(figures).collect(),
            energy: self.energy_line().figures(),
            gauges: self.gauges.clone(),
        }
    }
}

/// The mean and the extremes of one column over time.
#[derive(Debug, Clone, Serialize)]
pub struct TimeSummary {
    pub mean: f64,
    pub least: f64,
    pub greatest: f64,
}

fn time_summaries(history: &Columns) -> BTreeMap<String, TimeSummary> {
    let summary = |(name, values): &(String, Vec<f64>)| {
        let extreme = |pick| values.iter().copied().fold(f64::NAN, pick);
        let summary = TimeSummary {
            mean: history.time_mean(name),
            least: extreme(f64::min as fn(f64, f64) -> f64),
            greatest: extreme(f64::max),
        };
        (name.clone(), summary)
    };
    history.quantities().map(summary).collect()
}
