//! The water level and the clear-water depth along a staff gauge.

use crate::base::{Result, Vector};
use crate::case::{Case, GaugeLine, Sampling};
use crate::measure::Row;
use crate::measure::sampling::is_free;
use crate::measure::sampling::moving_solids::MovingSolids;
use crate::solver::Solver;

/// A particle method's surface is sharp, so the spacing of the points sets the resolution.
const POINTS_PER_SPACING: f64 = 16.0;
const MAX_POINTS: f64 = 1e5;
/// The fraction that defines the free surface.
const SURFACE_FRACTION: f64 = 0.5;

/// Samples a staff at evenly spaced points, from its foot up.
pub struct LevelGauge {
    staff: GaugeLine,
    points: Vec<Vector>,
    /// Whether fluid can occupy each point.
    free: Vec<bool>,
    step: f64,
}

impl LevelGauge {
    pub fn new(case: &Case, staff: &GaugeLine) -> Self {
        let top = staff.foot + staff.length * staff.up;
        let spacing = case.spacing_in(&[staff.foot.inf(&top), staff.foot.sup(&top)]);
        let count = (POINTS_PER_SPACING * staff.length / spacing).round();
        let count = count.clamp(1.0, MAX_POINTS);
        let step = staff.length / count;
        let point = |index| staff.foot + (f64::from(index) + 0.5) * step * staff.up;
        let points: Vec<_> = (0..count as u32).map(point).collect();
        Self {
            staff: staff.clone(),
            free: points.iter().map(|x| is_free(case, x)).collect(),
            points,
            step,
        }
    }

    pub fn read(&self, solver: &mut dyn Solver, moving_solids: &MovingSolids) -> Result<Row> {
        let samples = moving_solids.sample(solver, &self.points, Sampling::Kernel)?;
        let water: Vec<_> = (samples.iter().zip(&self.free))
            .map(|(sample, &free)| f64::from(free) * sample.fraction(self.staff.fluid))
            .collect();
        let level = |top: usize| {
            let above = water.get(top + 1).copied().unwrap_or(0.0);
            let share = (water[top] - SURFACE_FRACTION) / (water[top] - above);
            self.points[top].dot(&self.staff.up) + share * self.step
        };
        let top = water
            .iter()
            .rposition(|&fraction| fraction >= SURFACE_FRACTION);
        let mut row = Row::default();
        row.push("level", top.map_or(f64::NAN, level));
        row.push("depth", water.iter().sum::<f64>() * self.step);
        Ok(row)
    }
}
