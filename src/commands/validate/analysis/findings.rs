//! The result of a study: its measures, and a plot against the reference.

use std::collections::BTreeMap;

use super::{RunOutput, largest};
use crate::measure::{Plot, PlotSeries, Style};

/// The label of a computed curve begins with this, which tells it from a reference curve.
pub const COMPUTED: &str = "Nappe";

pub type Measures = BTreeMap<String, f64>;

pub struct Findings {
    pub measures: Measures,
    pub plot: Plot,
}

impl Findings {
    pub fn new(run: &RunOutput, x_label: &str, y_label: &str) -> Self {
        let (x_label, y_label) = (x_label.into(), y_label.into());
        let plot = Plot {
            title: run.case.title.clone(),
            x_label,
            y_label,
            series: Vec::new(),
        };
        Self {
            measures: BTreeMap::new(),
            plot,
        }
    }

    /// The value is NaN if the study took no measure of that name.
    pub fn measure(&self, name: &str) -> f64 {
        self.measures.get(name).copied().unwrap_or(f64::NAN)
    }

    /// Adds a measure `NAME_change` for each measure: its relative change from an earlier run.
    pub fn add_changes_from(&mut self, earlier: &Self) {
        for (name, value) in self.measures.clone() {
            self.add(
                &format!("{name}_change"),
                value / earlier.measure(&name) - 1.0,
            );
        }
    }

    pub fn add(&mut self, measure: &str, value: f64) {
        self.measures.insert(measure.into(), value);
    }

    /// Adds the extremes of a mixture's second fraction, and the drift of either fluid's volume.
    pub fn add_mixture_conservation(&mut self, run: &RunOutput) {
        let extreme = |sign: f64| {
            sign * run.max_over_time(|flow| largest(flow.fractions[1].iter().map(|a| sign * a)))
        };
        self.add("least_fraction", extreme(-1.0));
        self.add("greatest_fraction", extreme(1.0));
        self.add("volume_drift", run.mass_drift());
    }

    pub fn line(&mut self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) {
        self.draw(label, Style::Line, points);
    }

    pub fn dots(&mut self, label: &str, points: impl IntoIterator<Item = (f64, f64)>) {
        self.draw(label, Style::Dots, points);
    }

    fn draw(&mut self, label: &str, style: Style, points: impl IntoIterator<Item = (f64, f64)>) {
        let points = points.into_iter().collect();
        self.plot.series.push(PlotSeries {
            label: label.into(),
            points,
            style,
        });
    }
}
