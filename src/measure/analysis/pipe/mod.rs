//! Slugs, pressure drops and flow regimes, from the time histories of a pipe's cross-sections.

mod regime;
mod signal;

use std::collections::BTreeMap;
use std::f64::consts::PI;

use serde::Serialize;

use regime::OperatingPoint;
use signal::HoldupSignal;

use crate::base::Vector;
use crate::case::{Case, Condition, Imposed, Probe};
use crate::measure::{Columns, Plot, PlotSeries};

/// The sine of 15°. Taitel and Dukler's model is for pipes that are horizontal or nearly so.
const MAX_SLOPE: f64 = 0.259;

/// The time history of a section probe, from its `mean_from` on.
pub struct Section<'a> {
    pub probe: &'a Probe,
    pub normal: Vector,
    pub area: f64,
    pub history: Columns,
}

/// A figure that the samples do not give is NaN, and so null in JSON.
#[derive(Debug, Clone, Serialize)]
pub struct SectionFigures {
    pub pressure: f64,
    /// The drop to the next section along the same normal.
    pub pressure_drop: f64,
    pub holdup: BTreeMap<String, f64>,
    pub flow: BTreeMap<String, f64>,
    /// The frequency of the highest peak in the hold-up's periodogram.
    pub peak_frequency: f64,
    pub slugs: usize,
    pub slug_frequency: f64,
    pub slug_speed: f64,
    pub slug_length: f64,
    pub regime: Option<&'static str>,
}

impl Section<'_> {
    /// The section's position along its normal.
    fn position(&self) -> f64 {
        self.probe.points[0].dot(&self.normal)
    }

    fn mean(&self, case: &Case, quantity: &str, fluid: usize) -> f64 {
        let name = &case.fluids[fluid].name;
        self.history.time_mean(&format!("{quantity}_{name}"))
    }

    /// The hold-up of the heaviest fluid.
    fn holdup(&self, case: &Case) -> HoldupSignal {
        let name = &case.fluids[case.heaviest_fluid()].name;
        let values = self.history.get(&format!("holdup_{name}"));
        HoldupSignal::new(self.history.get("time"), values)
    }

    /// The periodogram of the hold-up, as a table and as a plot.
    pub fn periodogram(&self, case: &Case) -> (Columns, Plot) {
        let points = self.holdup(case).periodogram();
        let (frequencies, powers) = points.iter().copied().unzip();
        let label = format!("hold-up of {}", case.fluids[case.heaviest_fluid()].name);
        let plot = Plot {
            title: format!("Periodogram at {}", self.probe.name),
            x_label: "frequency (Hz)".into(),
            y_label: "power (1/Hz)".into(),
            series: vec![PlotSeries::line(label, points)],
        };
        let columns = vec![("frequency".into(), frequencies), ("power".into(), powers)];
        (Columns(columns), plot)
    }

    pub fn figures(&self, case: &Case, all: &[Section]) -> SectionFigures {
        let distance_to = |other: &Section| other.position() - self.position();
        let nearer =
            |a: &&Section, b: &&Section| distance_to(a).abs().total_cmp(&distance_to(b).abs());
        let others = all
            .iter()
            .filter(|s| s.normal == self.normal && distance_to(s) != 0.0);
        let next = others
            .clone()
            .filter(|s| distance_to(s) > 0.0)
            .min_by(nearer);

        let by_fluid = |quantity: &str| -> BTreeMap<_, _> {
            let fluids = case.fluids.iter().enumerate();
            let mean = |index| self.mean(case, quantity, index);
            (fluids.map(|(index, fluid)| (fluid.name.clone(), mean(index)))).collect()
        };
        let (flow, holdup) = (by_fluid("flow"), self.holdup(case));
        let (slugs, pressure) = (holdup.slugs(), self.history.time_mean("pressure"));
        let mixture_speed = flow.values().sum::<f64>() / self.area;
        let speed_to = |other: &Section| {
            distance_to(other)
                / holdup.lag_of(&other.holdup(case), distance_to(other) / mixture_speed)
        };
        let neighbour = others.min_by(nearer).filter(|_| slugs.count > 0);
        let slug_speed = neighbour.map_or(f64::NAN, speed_to);
        SectionFigures {
            pressure,
            pressure_drop: pressure - next.map_or(f64::NAN, |s| s.history.time_mean("pressure")),
            holdup: by_fluid("holdup"),
            flow,
            peak_frequency: holdup.peak_frequency(),
            slugs: slugs.count,
            slug_frequency: slugs.frequency,
            slug_speed,
            slug_length: slugs.duration * slug_speed.abs(),
            regime: (self.operating_point(case)).map(|point| point.regime().name()),
        }
    }

    /// Returns `None` unless two viscous fluids of different density flow the same way along a
    /// nearly horizontal pipe.
    pub fn operating_point<'c>(&self, case: &'c Case) -> Option<OperatingPoint<'c>> {
        let fluids = [case.heaviest_fluid(), case.lightest_fluid()];
        let [liquid, gas] = fluids.map(|fluid| &case.fluids[fluid]);
        let speeds = fluids.map(|fluid| self.mean(case, "flow", fluid) / self.area);
        let gravity = case.domain.gravity;
        let along = gravity.dot(&self.normal) * speeds[0].signum();
        let is_open_channel = case.boundaries.iter().any(|boundary| {
            let lies_along = boundary
                .side
                .is_some_and(|side| side.axis != self.normal.iamax());
            lies_along
                && matches!(
                    boundary.condition,
                    Condition::Open {
                        drive: Imposed::Pressure { .. },
                        ..
                    }
                )
        });
        let applies = case.fluids.len() == 2
            && !is_open_channel
            && liquid.density > gas.density
            && liquid.viscosity * gas.viscosity > 0.0
            && speeds[0] * speeds[1] > 0.0
            && along.abs() < MAX_SLOPE * gravity.norm();
        applies.then(|| OperatingPoint {
            liquid,
            gas,
            diameter: match case.domain.dimensions {
                2 => self.area,
                _ => (4.0 * self.area / PI).sqrt(),
            },
            gravity_along: along,
            gravity_across: (gravity.norm_squared() - along * along).sqrt(),
            liquid_speed: speeds[0].abs(),
            gas_speed: speeds[1].abs(),
        })
    }
}
