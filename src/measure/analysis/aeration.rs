//! The figures by which self-aerated flows are compared, from the time means along a line.

use serde::Serialize;

use crate::base::Vector;
use crate::case::Case;
use crate::measure::{Plot, PlotSeries, Row};
use crate::solver::Sample;

/// The air concentration that defines the surface of an aerated flow.
const SURFACE_AIR: f64 = 0.9;

#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
pub struct AerationFigures {
    /// The distance from the line's first point to where the air concentration first reaches 0.9.
    pub y90: f64,
    /// The mean air concentration below `y90`.
    pub c_mean: f64,
    /// The mean velocity of the water.
    pub u_w: f64,
    /// The streamwise velocity at `y90`.
    pub v90: f64,
    /// The water discharge per unit width below `y90`, integrated from the profile.
    pub discharge: f64,
}

impl AerationFigures {
    pub fn values(self) -> [f64; 5] {
        [self.y90, self.c_mean, self.u_w, self.v90, self.discharge]
    }

    pub fn row(figures: Option<Self>) -> Row {
        let columns = ["y90", "c_mean", "u_w", "v90", "discharge"];
        let values = figures.map_or([f64::NAN; 5], Self::values);
        Row(columns.map(String::from).into_iter().zip(values).collect())
    }
}

#[derive(Debug, Clone, Copy)]
struct ProfilePoint {
    distance: f64,
    air: f64,
    /// The velocity across the line, which is taken to be normal to the stream.
    speed: f64,
}

/// The mean air concentration and velocity along a line probe.
pub struct AerationProfile(Vec<ProfilePoint>);

impl AerationProfile {
    /// The case must have two fluids.
    pub fn new(case: &Case, points: &[Vector], means: &[Sample]) -> Self {
        let water = 1 - case.lightest_fluid();
        let [first, last] =
            [points.first(), points.last()].map(|end| end.copied().unwrap_or_default());
        let along = (last - first).try_normalize(0.0).unwrap_or_default();
        let profile_point = |(point, mean): (&Vector, &Sample)| ProfilePoint {
            distance: (point - first).norm(),
            // One minus the water's fraction, so that empty space counts as air.
            air: 1.0 - mean.fraction(water),
            speed: (mean.velocity - along * along.dot(&mean.velocity)).norm(),
        };
        Self(points.iter().zip(means).map(profile_point).collect())
    }

    /// Returns the figures, or the reason why the profile gives none.
    pub fn figures(&self, given_discharge: Option<f64>) -> Result<AerationFigures, &'static str> {
        let crossing = match self.0.iter().position(|point| point.air >= SURFACE_AIR) {
            None => return Err("the air fraction never reaches 0.9; extend the line into the air"),
            Some(0) => {
                return Err("the air fraction starts above 0.9; begin the line in the water");
            }
            Some(index) => index,
        };
        let (below, above) = (self.0[crossing - 1], self.0[crossing]);
        let share = (SURFACE_AIR - below.air) / (above.air - below.air);
        let surface = ProfilePoint {
            distance: below.distance + share * (above.distance - below.distance),
            air: SURFACE_AIR,
            speed: below.speed + share * (above.speed - below.speed),
        };
        let flow = [&self.0[..crossing], &[surface]].concat();
        let integral = |of: fn(ProfilePoint) -> f64| -> f64 {
            flow.windows(2)
                .map(|pair| {
                    (pair[1].distance - pair[0].distance) * (of(pair[0]) + of(pair[1])) / 2.0
                })
                .sum()
        };
        let y90 = surface.distance;
        let c_mean = integral(|point| point.air) / y90;
        let discharge = integral(|point| (1.0 - point.air) * point.speed);
        Ok(AerationFigures {
            y90,
            c_mean,
            u_w: given_discharge.unwrap_or(discharge) / (y90 * (1.0 - c_mean)),
            v90: surface.speed,
            discharge,
        })
    }

    pub fn plot(&self, probe_name: &str) -> Plot {
        let top_speed = self.0.iter().map(|point| point.speed).fold(0.0, f64::max);
        let series = |label: String, value: &dyn Fn(&ProfilePoint) -> f64| {
            let points = self.0.iter().map(|point| (value(point), point.distance));
            PlotSeries::line(label, points.collect())
        };
        Plot {
            title: format!("Time means along {probe_name}"),
            x_label: "air fraction, relative speed".to_owned(),
            y_label: "distance along the line (m)".to_owned(),
            series: vec![
                series("air fraction".to_owned(), &|point| point.air),
                series(format!("speed / {top_speed:.2} m/s"), &|point| {
                    point.speed / top_speed
                }),
            ],
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn profile(air: &[f64]) -> AerationProfile {
        let point = |(index, &air)| ProfilePoint {
            distance: index as f64,
            air,
            speed: 2.0,
        };
        AerationProfile(air.iter().enumerate().map(point).collect())
    }

    #[test]
    fn spray_above_the_first_crossing_is_left_out() {
        let figures = profile(&[0.0, 0.0, 1.0, 0.5, 1.0]).figures(None).unwrap();
        assert!((figures.y90 - 1.9).abs() < 1e-14);
        assert!((figures.u_w - 2.0).abs() < 1e-14);
    }

    #[test]
    fn a_line_that_misses_the_surface_says_how() {
        assert!(
            profile(&[0.0, 0.8])
                .figures(None)
                .unwrap_err()
                .contains("never")
        );
        assert!(
            profile(&[0.95, 0.0, 1.0])
                .figures(None)
                .unwrap_err()
                .contains("starts")
        );
    }
}
