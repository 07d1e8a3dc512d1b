//! The figures by which self-aerated flows are compared, from the time means along a line.

use serde::Serialize;

use crate::base::Vector;
use crate::case::{Case, Probe, Sampling};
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
    /// The depth that the water below `y90` would have without its air.
    pub clear_depth: f64,
    /// The distance to where the air concentration first reaches 0.5.
    pub y50: f64,
    /// The air concentration half a spacing from the line's first point.
    pub c_bed: f64,
    /// The turbulent energy at 0.9 of the clear-water depth, from which inception is found.
    #[serde(skip)]
    pub surface_tke: f64,
}

impl AerationFigures {
    pub fn values(self) -> [f64; 8] {
        [
            self.y90,
            self.c_mean,
            self.u_w,
            self.v90,
            self.discharge,
            self.clear_depth,
            self.y50,
            self.c_bed,
        ]
    }

    pub fn row(figures: Option<Self>) -> Row {
        let columns = [
            "y90",
            "c_mean",
            "u_w",
            "v90",
            "discharge",
            "clear_depth",
            "y50",
            "c_bed",
        ];
        let values = figures.map_or([f64::NAN; 8], Self::values);
        Row(columns.map(String::from).into_iter().zip(values).collect())
    }
}

#[derive(Debug, Clone, Copy)]
struct ProfilePoint {
    distance: f64,
    air: f64,
    /// The velocity across the line, which is taken to be normal to the stream.
    speed: f64,
    tke: f64,
}

impl ProfilePoint {
    fn towards(self, other: Self, share: f64) -> Self {
        let between = |own: f64, other: f64| own + share * (other - own);
        Self {
            distance: between(self.distance, other.distance),
            air: between(self.air, other.air),
            speed: between(self.speed, other.speed),
            tke: between(self.tke, other.tke),
        }
    }
}

/// The mean air concentration and velocity along a line probe.
pub struct AerationProfile {
    points: Vec<ProfilePoint>,
    spacing: f64,
    /// The most over which the sampling spreads a sharp surface.
    resolution: f64,
}

impl AerationProfile {
    /// The case must have two fluids.
    pub fn new(case: &Case, probe: &Probe, means: &[Sample]) -> Self {
        let (water, points) = (1 - case.lightest_fluid(), &probe.points);
        let [first, last] =
            [points.first(), points.last()].map(|end| end.copied().unwrap_or_default());
        let along = (last - first).try_normalize(0.0).unwrap_or_default();
        let profile_point = |(point, mean): (&Vector, &Sample)| ProfilePoint {
            distance: (point - first).norm(),
            // One minus the water's fraction, so that empty space counts as air.
            air: 1.0 - mean.fraction(water),
            speed: (mean.velocity - along * along.dot(&mean.velocity)).norm(),
            tke: mean.turbulent_energy,
        };
        let spacing = case.spacing_at(&first);
        // A kernel average and a lattice's interface are both about four spacings wide.
        let is_diffuse = probe.sampling == Sampling::Kernel || case.solver.method.is_lattice();
        let step = (last - first).norm() / (points.len().max(2) - 1) as f64;
        Self {
            points: points.iter().zip(means).map(profile_point).collect(),
            spacing,
            resolution: f64::max(if is_diffuse { 4.0 } else { 1.5 } * spacing, 1.5 * step),
        }
    }

    /// Where a quantity first reaches a value, which may be at the first point.
    fn crossing(&self, of: fn(&ProfilePoint) -> f64, value: f64) -> Option<ProfilePoint> {
        let index = self.points.iter().position(|point| of(point) >= value)?;
        let (below, above) = (self.points[index.saturating_sub(1)], self.points[index]);
        Some(match index {
            0 => above,
            _ => below.towards(above, (value - of(&below)) / (of(&above) - of(&below))),
        })
    }

    /// The integral along the line between two of its places.
    fn integral(&self, [from, to]: [ProfilePoint; 2], of: impl Fn(&ProfilePoint) -> f64) -> f64 {
        let is_between =
            |at: &&ProfilePoint| from.distance < at.distance && at.distance < to.distance;
        let between = self.points.iter().filter(is_between);
        let part = Vec::from_iter([&from].into_iter().chain(between).chain([&to]));
        let area = |pair: &[&ProfilePoint]| {
            (pair[1].distance - pair[0].distance) * (of(pair[0]) + of(pair[1])) / 2.0
        };
        part.windows(2).map(area).sum()
    }

    /// Returns the figures, or the reason why the profile gives none.
    pub fn figures(&self, given_discharge: Option<f64>) -> Result<AerationFigures, &'static str> {
        let surface = (self.crossing(|point| point.air, SURFACE_AIR))
            .ok_or("the air fraction never reaches 0.9; extend the line into the air")?;
        let bed = self.points[0];
        if bed.air >= SURFACE_AIR {
            return Err("the air fraction starts above 0.9; begin the line in the water");
        }
        let at = |distance| {
            self.crossing(|point| point.distance, distance)
                .unwrap_or(surface)
        };
        let clear_depth = self.integral([bed, surface], |point| 1.0 - point.air);
        let discharge = self.integral([bed, surface], |point| (1.0 - point.air) * point.speed);

        // A surface that rises to 0.9 within the resolution is sharp, and the air of that rise lies
        // over the water and not in it. One that rises by under 0.4 there is resolved.
        let under = at(surface.distance - self.resolution);
        let sharpness = ((SURFACE_AIR - under.air - 0.4) / 0.45).clamp(0.0, 1.0);
        let rise = self.integral([under, surface], |point| point.air - under.air);
        let y90 = surface.distance - sharpness * rise.max(0.0) / (1.0 - under.air);
        let half = self
            .crossing(|point| point.air, 0.5)
            .unwrap_or(surface)
            .distance;
        Ok(AerationFigures {
            y90,
            c_mean: (1.0 - clear_depth / y90).max(0.0),
            u_w: given_discharge.unwrap_or(discharge) / clear_depth,
            v90: surface.speed,
            discharge,
            clear_depth,
            y50: (half + sharpness * (y90 - half)).min(y90),
            c_bed: at(self.spacing / 2.0).air,
            surface_tke: at(0.9 * clear_depth).tke,
        })
    }

    pub fn plot(&self, probe_name: &str) -> Plot {
        let top_speed = self
            .points
            .iter()
            .map(|point| point.speed)
            .fold(0.0, f64::max);
        let series = |label: String, value: &dyn Fn(&ProfilePoint) -> f64| {
            let points = self
                .points
                .iter()
                .map(|point| (value(point), point.distance));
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
            tke: 0.0,
        };
        AerationProfile {
            points: air.iter().enumerate().map(point).collect(),
            spacing: 10.0,
            resolution: 15.0,
        }
    }

    #[test]
    fn spray_above_the_first_crossing_is_left_out() {
        let resolved = AerationProfile {
            resolution: 0.1,
            ..profile(&[0.0, 0.0, 1.0, 0.5, 1.0])
        };
        let figures = resolved.figures(None).unwrap();
        assert!((figures.y90 - 1.9).abs() < 1e-14);
        assert!((figures.u_w - 2.0).abs() < 1e-14);
    }

    /// Ten points to a particle, each of which holds the mean of `air` over its own height.
    fn sampled(air: impl Fn(f64) -> f64) -> AerationFigures {
        let mean = |row: usize| {
            (0..100)
                .map(|i| air(row as f64 + (i as f64 + 0.5) / 100.0))
                .sum::<f64>()
                / 100.0
        };
        let points = Vec::from_iter((0..300).map(|point| mean(point / 10)));
        profile(&points).figures(None).unwrap()
    }

    #[test]
    fn a_sharp_surface_adds_no_air_wherever_it_cuts_its_particle() {
        for (depth, below) in
            (0..20).flat_map(|i| [0.0, 0.03].map(|air| (8.0 + 0.05 * i as f64, air)))
        {
            let figures = sampled(|y| if y < depth { below } else { 1.0 });
            assert!(
                (figures.c_mean - below).abs() < 0.003,
                "{depth} {figures:?}"
            );
            assert!(
                (figures.y90 / 10.0 - depth).abs() < 0.2,
                "{depth} {figures:?}"
            );
            assert_eq!(figures.y50, figures.y90);
            assert!((figures.c_bed - below).abs() < 1e-12);
        }
    }

    #[test]
    fn a_resolved_profile_keeps_its_air() {
        let figures = sampled(|y| 1.0 / (1.0 + ((8.0 - y) / 1.5).exp()));
        let y90 = 8.0 + 1.5 * 9f64.ln();
        assert!(
            (figures.c_mean - 1.5 * 10f64.ln() / y90).abs() < 0.02,
            "{figures:?}"
        );
        assert!((figures.y50 / 10.0 - 8.0).abs() < 0.2, "{figures:?}");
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
