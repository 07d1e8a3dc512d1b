//! How each kind of validation case is measured against its reference.

mod channel;
mod chute;
mod dam_break;
mod separation;
mod still_tank;

use std::collections::BTreeMap;
use std::path::Path;

use serde::Deserialize;

use crate::case::Case;
use crate::output::{Plot, Series, Style, Summary};
use crate::run::Snapshot;

#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "kebab-case", deny_unknown_fields)]
pub enum Study {
    StillTank,
    /// `slip` is the exact relative speed in the initial mixture.
    Separation {
        slip: f64,
    },
    /// The exact x-velocity is the polynomial in y with these coefficients, lowest power first.
    LaminarChannel {
        profile: Vec<f64>,
        pressure_gradient: Option<f64>,
    },
    TurbulentChannel,
    /// Measured pairs of t sqrt(2g / a) and front position / a, for a column of width a.
    DamBreak {
        fronts: Vec<(f64, f64)>,
    },
    Chute {
        discharge: f64,
    },
}

impl Study {
    pub fn analyse(&self, record: &Record) -> Findings {
        let mut findings = match self {
            Self::StillTank => still_tank::analyse(record),
            Self::Separation { slip } => separation::analyse(record, *slip),
            Self::LaminarChannel {
                profile,
                pressure_gradient,
            } => channel::laminar(record, profile, *pressure_gradient),
            Self::TurbulentChannel => channel::turbulent(record),
            Self::DamBreak { fronts } => dam_break::analyse(record, fronts),
            Self::Chute { discharge } => chute::analyse(record, *discharge),
        };
        findings.add("through_walls", record.through_walls());
        findings
    }
}

/// A finished run. Its first fluid is the liquid.
pub struct Record<'a> {
    pub case: Case,
    /// At least the start and the end.
    pub snapshots: Vec<Snapshot>,
    pub summary: Summary,
    pub folder: &'a Path,
}

impl Record<'_> {
    /// The rows of a probe's file, by column; none if it cannot be read.
    fn probe(&self, name: &str) -> Vec<BTreeMap<String, f64>> {
        let reader = csv::Reader::from_path(self.folder.join(format!("probes/{name}.csv")));
        reader
            .and_then(|reader| reader.into_deserialize().collect())
            .unwrap_or_default()
    }

    fn last(&self) -> &Snapshot {
        &self.snapshots[self.snapshots.len() - 1]
    }

    fn gravity(&self) -> f64 {
        self.case.domain.gravity.norm()
    }

    /// The largest value at any output time.
    fn worst(&self, value: impl Fn(&Snapshot) -> f64) -> f64 {
        largest(self.snapshots.iter().map(value))
    }

    /// Particles that were removed from a wall, and those seen inside a solid.
    fn through_walls(&self) -> f64 {
        let in_solid = |point: &&_| {
            self.case
                .solids
                .iter()
                .any(|solid| solid.shape.contains(point))
        };
        self.last().lost as f64
            + self.worst(|flow| flow.positions.iter().filter(in_solid).count() as f64)
    }
}

pub struct Findings {
    pub measures: BTreeMap<String, f64>,
    pub plot: Plot,
}

impl Findings {
    fn new(record: &Record, x_label: &str, y_label: &str) -> Self {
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

    fn add(&mut self, measure: &str, value: f64) {
        self.measures.insert(measure.into(), value);
    }

    fn draw(&mut self, label: &str, style: Style, points: impl IntoIterator<Item = (f64, f64)>) {
        let points = points.into_iter().collect();
        self.plot.series.push(Series {
            label: label.into(),
            points,
            style,
        });
    }
}

/// Unlike `f64::max`, it lets no NaN slip by; NaN too if there are no values.
fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    let larger = |a: f64, b: f64| if a > b || a.is_nan() { a } else { b };
    values.into_iter().reduce(larger).unwrap_or(f64::NAN)
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values
        .into_iter()
        .fold((0.0, 0.0), |(sum, count), x| (sum + x, count + 1.0));
    sum / count
}

/// Of the least-squares line.
fn slope(points: &[(f64, f64)]) -> f64 {
    let centre = mean(points.iter().map(|point| point.0));
    mean(points.iter().map(|(x, y)| (x - centre) * y))
        / mean(points.iter().map(|(x, _)| (x - centre).powi(2)))
}

/// Linear interpolation where `points` first pass `x`; NaN if they never do.
fn interpolate(points: &[(f64, f64)], x: f64) -> f64 {
    let mut segments = points.iter().zip(points.iter().skip(1));
    let segment = segments.find(|(a, b)| a.0 != b.0 && (a.0 - x) * (b.0 - x) <= 0.0);
    segment.map_or(f64::NAN, |(a, b)| {
        a.1 + (b.1 - a.1) * (x - a.0) / (b.0 - a.0)
    })
}

fn volume(flow: &Snapshot, fluid: usize) -> f64 {
    flow.element_volume * flow.fractions[fluid].iter().sum::<f64>()
}
