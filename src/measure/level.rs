//! The water level and the clear-water depth along a staff gauge.

use super::movers::Movers;
use super::{Row, is_free};
use crate::base::{Result, Vector};
use crate::case::{Case, Sampling, Staff};
use crate::solver::Solver;

/// A particle method's surface is sharp, so the spacing of the points sets the resolution.
const MARKS_PER_SPACING: f64 = 16.0;
const MAX_MARKS: f64 = 1e5;
/// The fraction that defines the free surface.
const SURFACE: f64 = 0.5;

/// Samples a staff at evenly spaced points, from its foot up.
pub struct Marks {
    staff: Staff,
    points: Vec<Vector>,
    /// Whether fluid can occupy each point.
    free: Vec<bool>,
    step: f64,
}

impl Marks {
    pub fn new(case: &Case, staff: &Staff) -> Self {
        let count = (MARKS_PER_SPACING * staff.length / case.solver.spacing).round();
        let count = count.clamp(1.0, MAX_MARKS);
        let step = staff.length / count;
        let mark = |index| staff.foot + (f64::from(index) + 0.5) * step * staff.up;
        let points: Vec<_> = (0..count as u32).map(mark).collect();
        Self {
            staff: staff.clone(),
            free: points.iter().map(|x| is_free(case, x)).collect(),
            points,
            step,
        }
    }

    pub fn read(&self, solver: &mut dyn Solver, movers: &Movers) -> Result<Row> {
        let samples = movers.sample(solver, &self.points, Sampling::Kernel)?;
        let water: Vec<_> = (samples.iter().zip(&self.free))
            .map(|(sample, &free)| f64::from(free) * sample.fraction(self.staff.fluid))
            .collect();
        let level = |top: usize| {
            let above = water.get(top + 1).copied().unwrap_or(0.0);
            let share = (water[top] - SURFACE) / (water[top] - above);
            self.points[top].dot(&self.staff.up) + share * self.step
        };
        let top = water.iter().rposition(|&fraction| fraction >= SURFACE);
        let mut row = Row::default();
        row.push("level", top.map_or(f64::NAN, level));
        row.push("depth", water.iter().sum::<f64>() * self.step);
        Ok(row)
    }
}
