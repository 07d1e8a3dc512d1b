//! Corey fits as the `SWOF` keyword of Eclipse and OPM Flow.

use std::fmt::Write;

use super::corey::{Corey, Point};

/// The intervals between the residual saturations.
const INTERVALS: u32 = 20;
const BAR: f64 = 1e5;

/// The stages of a drainage or an imbibition, with their fit.
pub struct Branch {
    /// Empty for stages that each started afresh.
    pub name: &'static str,
    pub points: Vec<Point>,
    pub fit: Corey,
}

impl Branch {
    /// Interpolates the stages' capillary pressures, and holds them beyond the first and the last.
    fn capillary_pressure(&self, saturation: f64) -> f64 {
        let mut known = self.points.clone();
        known.retain(|at| at.capillary_pressure.is_finite());
        known.sort_by(|a, b| a.saturation.total_cmp(&b.saturation));
        let (below, above) = known.split_at(known.partition_point(|at| at.saturation < saturation));
        match (below.last(), above.first()) {
            (Some(a), Some(b)) => {
                let share = (saturation - a.saturation) / (b.saturation - a.saturation);
                a.capillary_pressure + share * (b.capillary_pressure - a.capillary_pressure)
            }
            (a, b) => a.or(b).map_or(0.0, |at| at.capillary_pressure),
        }
    }

    /// The water's saturation, both relative permeabilities, and the oil's pressure less the
    /// water's, which a simulator wants never to rise. `water` is 0 if that is the wetting fluid.
    fn rows(&self, water: usize) -> Vec<[f64; 4]> {
        let (first, last) = (
            self.fit.residuals[water],
            1.0 - self.fit.residuals[1 - water],
        );
        let between = |n: u32| first + (last - first) * f64::from(n) / f64::from(INTERVALS);
        let saturations = (0..=INTERVALS)
            .map(between)
            .chain((last < 1.0).then_some(1.0));
        let mut least = f64::INFINITY;
        let row = |saturation: f64| {
            let (wetting, sign) = [(saturation, 1.0), (1.0 - saturation, -1.0)][water];
            least = least.min(sign * self.capillary_pressure(wetting) / BAR);
            let [of_water, of_oil] = [water, 1 - water].map(|role| self.fit.at(role, wetting));
            match saturation < 1.0 {
                true => [saturation, of_water, of_oil, least],
                false if last < 1.0 => [1.0, of_water.max(1.0), 0.0, least],
                false => [1.0, of_water, 0.0, least],
            }
        };
        saturations.map(row).collect()
    }
}

/// A table for each branch; `None` without any. `names` begin with the wetting fluid's.
pub fn swof(branches: &[Branch], names: [&str; 2], water: usize) -> Option<String> {
    let mut text = format!(
        "-- Corey fits to Nappe's relative permeabilities, with {:?} as water and {:?} as oil.\n\
         -- Pcow is in bar, as in a METRIC deck.\nSWOF\n",
        names[water],
        names[1 - water]
    );
    for branch in branches {
        let _ = writeln!(
            text,
            "--     Sw        krw       krow         Pcow  {}",
            branch.name
        );
        for [saturation, of_water, of_oil, pressure] in branch.rows(water) {
            let _ = writeln!(
                text,
                "{saturation:9.5} {of_water:10.6} {of_oil:10.6} {pressure:12.5e}"
            );
        }
        text += "/\n";
    }
    (!branches.is_empty()).then(|| text.replace("  \n", "\n"))
}

#[cfg(test)]
mod tests {
    use super::super::corey::tests::{SANDSTONE, points_of};
    use super::*;

    #[test]
    fn a_table_keeps_the_rules_of_the_keyword_whichever_fluid_wets() {
        for (water, connate, pressure) in [(0, 0.15, 0.133_333), (1, 0.25, -0.026_667)] {
            let branch = Branch {
                name: "drainage",
                points: points_of(&SANDSTONE),
                fit: SANDSTONE,
            };
            let text = swof(&[branch], ["a", "b"], water).unwrap();
            let lines = Vec::from_iter(text.lines().filter(|line| !line.starts_with("--")));
            assert_eq!((lines[0], lines[lines.len() - 1]), ("SWOF", "/"));
            let row = |line: &&str| Vec::from_iter(line.split_whitespace().flat_map(str::parse));
            let rows: Vec<Vec<f64>> = lines[1..lines.len() - 1].iter().map(row).collect();
            assert_eq!(rows[0][..3], [connate, 0.0, SANDSTONE.endpoints[1 - water]]);
            assert!((rows[0][3] - pressure).abs() < 1e-5, "{text}");
            assert_eq!(rows[rows.len() - 1][..3], [1.0, 1.0, 0.0]);
            for [a, b] in rows.windows(2).map(|pair| [&pair[0], &pair[1]]) {
                assert!(a[0] < b[0] && a[1] <= b[1] && a[2] >= b[2] && a[3] >= b[3]);
            }
        }
    }
}
