//! What a study gives: its measures, and a plot against the reference.

use std::collections::BTreeMap;

use super::Record;
use crate::measure::{Plot, Series, Style};

/// How the label of a curve begins if it is a result and no reference.
pub const COMPUTED: &str = "Nappe";

pub type Measures = BTreeMap<String, f64>;

pub struct Findings {
    pub measures: Measures,
    pub plot: Plot,
}

impl Findings {
    pub(super) fn new(record: &Record, x_label: &str, y_label: &str) -> Self {
        let (x_label, y_label) = (x_label.into(), y_label.into());
        let plot = Plot {
            title: record.case.title.clone(),
            x_label,
            y_label,
            series: Vec::new(),
        };
        Self {
            measures: BTreeMap::new(),
            plot,
        }
    }

    /// NaN if there is none of that name.
    pub fn measure(&self, name: &str) -> f64 {
        self.measures.get(name).copied().unwrap_or(f64::NAN)
    }

    /// Gives each measure a companion `NAME_change`, relative to that of an earlier run.
    pub fn add_changes_from(&mut self, earlier: &Self) {
        for (name, value) in self.measures.clone() {
            self.add(
                &format!("{name}_change"),
                value / earlier.measure(&name) - 1.0,
            );
        }
    }

    pub(super) fn add(&mut self, measure: &str, value: f64) {
        self.measures.insert(measure.into(), value);
    }

    pub(super) fn draw(
        &mut self,
        label: &str,
        style: Style,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) {
        let points = points.into_iter().collect();
        self.plot.series.push(Series {
            label: label.into(),
            points,
            style,
        });
    }
}
