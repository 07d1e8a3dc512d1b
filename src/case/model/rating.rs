//! A tailwater whose level follows the outflow.
//!
//! The level is that of a short pool behind the boundary, which the outflow fills and the rating
//! empties (level-pool routing). A steady flow so has the rating's level exactly, and the pool
//! smooths the outflow of single particles without ever feeding a wave.

use std::fmt;

use super::Case;
use crate::base::rounded;

/// The least depth of the pool, as a share of the domain's height.
const MIN_DEPTH: f64 = 0.1;

/// At least two rows of a level and a discharge. Neither falls, and the discharge is not constant.
pub struct Rating(Vec<[f64; 2]>);

impl Rating {
    pub fn new(rows: Vec<[f64; 2]>) -> Self {
        Self(rows)
    }

    pub fn checksum(&self) -> u32 {
        let bytes = self
            .0
            .iter()
            .flatten()
            .flat_map(|number| number.to_le_bytes());
        crc32fast::hash(&Vec::from_iter(bytes))
    }

    /// The lowest and the highest.
    pub fn levels(&self) -> [f64; 2] {
        [self.0[0][0], self.0[self.0.len() - 1][0]]
    }

    /// The level of a pool of this area once a volume has entered it, by a backward Euler step. It
    /// keeps to the first row below the table, and follows the last slope above it.
    fn routed(&self, level: f64, area: f64, volume: f64, duration: f64) -> f64 {
        let excess =
            |&[own, discharge]: &[f64; 2]| area * (own - level) + discharge * duration - volume;
        let (rows, last) = (&self.0, self.0[self.0.len() - 1]);
        let (below, above) = match rows.partition_point(|row| excess(row) < 0.0) {
            0 => return rows[0][0],
            next if next < rows.len() => (rows[next - 1], rows[next]),
            _ => (rows[rows.partition_point(|row| row[1] < last[1]) - 1], last),
        };
        below[0] + (above[0] - below[0]) * excess(&below) / (excess(&below) - excess(&above))
    }
}

/// Cases are compared by their debug text, so this one is short and depends on all the data.
impl fmt::Debug for Rating {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "Rating({:08x})", self.checksum())
    }
}

/// The level behind each boundary that has a rating, in the case's order. The default has none, and
/// leaves each at the level that it starts with.
#[derive(Debug, Clone, Default)]
pub struct Tailwaters(pub Vec<f64>);

impl Tailwaters {
    /// The highest that they may reach, for estimates of the pressure.
    pub fn highest(case: &Case) -> Self {
        let top = case.domain.height_range()[1];
        Self(
            case.ratings()
                .map(|(_, rating, _)| rating.levels()[1].min(top))
                .collect(),
        )
    }

    pub fn level(&self, case: &Case, entry: usize) -> Option<f64> {
        let mut levels = case.ratings().zip(&self.0);
        levels.find_map(|((own, ..), &level)| (own == entry).then_some(level))
    }

    /// Takes in a step. `outflow` gives a boundary's open area and the liquid's volume that has left
    /// through it. Returns a warning for each level that has just passed the top of its table.
    pub fn route(
        &mut self,
        case: &Case,
        duration: f64,
        outflow: impl Fn(usize) -> [f64; 2],
    ) -> Vec<String> {
        let [bottom, top] = case.domain.height_range();
        let mut warnings = Vec::new();
        for (index, (entry, rating, start)) in case.ratings().enumerate() {
            self.0.resize(self.0.len().max(index + 1), start);
            let (level, [area, volume]) = (self.0[index], outflow(entry));
            // The pool is about as long as it is deep.
            let depth = ((level - bottom) / (top - bottom)).clamp(MIN_DEPTH, 1.0);
            self.0[index] = rating.routed(level, depth * area, volume, duration);
            let highest = rating.levels()[1];
            let limit = highest + case.solver.spacing / 2.0;
            if level <= limit && self.0[index] > limit {
                warnings.push(format!(
                    "the outflow at `{}` passed the end of its rating, at a level of {} m, and the \
                     table's last slope is continued; add rows for higher discharges",
                    case.boundaries[entry].name,
                    rounded(highest, 6)
                ));
            }
        }
        warnings
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::assert_near;

    #[test]
    fn a_steady_outflow_settles_on_the_rating() {
        let rating = Rating::new(vec![[0.5, 0.0], [1.0, 0.0], [3.0, 10.0], [4.0, 20.0]]);
        for (discharge, expected) in [(5.0, 2.0), (15.0, 3.5), (30.0, 5.0), (-1.0, 0.5)] {
            // The step is far longer than the pool takes to fill.
            let step = |level, _| rating.routed(level, 2.0, 10.0 * discharge, 10.0);
            assert_near((0..20).fold(1.0, step), expected, 1e-9);
        }
    }

    #[test]
    fn a_pool_fills_as_a_linear_reservoir_does() {
        let rating = Rating::new(vec![[0.0, 0.0], [2.0, 10.0]]);
        let level = (0..4000).fold(0.0, |level, _| rating.routed(level, 20.0, 5e-3, 1e-3));
        assert_near(level, 1.0 - (-1.0_f64).exp(), 1e-4);
    }
}
