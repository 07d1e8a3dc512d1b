//! Quantities of a snapshot whose elements are the cells of a lattice.

use std::collections::HashMap;
use std::f64::consts::PI;

use super::{Record, largest};
use crate::base::Vector;
use crate::solver::Snapshot;

impl Record<'_> {
    /// The axes along which the case models half of its flow, beside a slip side through the origin.
    pub(super) fn mirrors(&self) -> Vec<usize> {
        let is_slip = |axis| self.wall(axis, false).is_some_and(|wall| wall.slip);
        let axes = 0..self.case.domain.dimensions;
        axes.filter(|&axis| self.case.domain.min[axis] == 0.0 && is_slip(axis))
            .collect()
    }

    /// Of the disc or ball that this volume makes together with its mirror images.
    pub(super) fn radius(&self, volume: f64) -> f64 {
        let whole = volume * f64::from(1 << self.mirrors().len());
        match self.case.domain.dimensions {
            2 => (whole / PI).sqrt(),
            _ => (0.75 * whole / PI).cbrt(),
        }
    }

    /// The points between neighbouring cells at which the fluid's fraction is a half.
    pub(super) fn surface(&self, flow: &Snapshot, fluid: usize) -> Vec<Vector> {
        if !self.case.solver.method.is_lattice() {
            return self.particle_surface(flow, fluid);
        }
        let spacing = self.case.solver.spacing;
        let cell = |place: &Vector| ((place - self.case.domain.min) / spacing).map(|x| x as i32);
        let cells = flow.positions.iter().zip(&flow.fractions[fluid]);
        let fractions: HashMap<_, _> = cells.clone().map(|(x, &own)| (cell(x), own)).collect();
        let mut points = Vec::new();
        for (place, &own) in cells {
            for axis in 0..self.case.domain.dimensions {
                let step = spacing * Vector::ith(axis, 1.0);
                let next = fractions.get(&cell(&(place + step)));
                if let Some(next) = next.filter(|&&next| (next > 0.5) != (own > 0.5)) {
                    points.push(place + step * (0.5 - own) / (next - own));
                }
            }
        }
        points
    }

    pub(super) fn density(&self, flow: &Snapshot, cell: usize) -> f64 {
        let fluids = self.case.fluids.iter().zip(&flow.fractions);
        let nominal = fluids.map(|(fluid, fractions)| fluid.density * fractions[cell]);
        compression(flow, cell) * nominal.sum::<f64>()
    }

    /// The greatest change in any fluid's mass that the open sides do not account for, as a share
    /// of its mass at the start.
    pub(super) fn mass_drift(&self, flow: &Snapshot) -> f64 {
        let accounted = |flow: &Snapshot, fluid: usize| {
            nominal_volume(flow, fluid) + flow.outflow[fluid] - flow.inflow[fluid]
        };
        largest((0..self.case.fluids.len()).map(|fluid| {
            (accounted(flow, fluid) / accounted(&self.snapshots[0], fluid) - 1.0).abs()
        }))
    }

    /// The cells whose centres lie within half a spacing of the plane at `x`.
    pub(super) fn column(&self, x: f64) -> impl Iterator<Item = usize> + Clone {
        let (places, reach) = (&self.last().positions, self.case.solver.spacing / 2.0);
        (0..places.len()).filter(move |&cell| (places[cell].x - x).abs() < reach)
    }
}

pub fn compression(flow: &Snapshot, cell: usize) -> f64 {
    flow.compressions.as_ref().map_or(1.0, |all| all[cell])
}

/// A fluid's mass over its nominal density.
pub fn nominal_volume(flow: &Snapshot, fluid: usize) -> f64 {
    let cells = flow.fractions[fluid].iter().enumerate();
    let shares = cells.map(|(cell, fraction)| fraction * compression(flow, cell));
    flow.element_volume * shares.sum::<f64>()
}

/// The mean over the first fluid of a value that each cell has.
pub fn mean_in_drop(flow: &Snapshot, value: impl Fn(usize) -> f64) -> f64 {
    let cells = flow.fractions[0].iter().enumerate();
    let weighted = cells.map(|(cell, fraction)| fraction * value(cell));
    weighted.sum::<f64>() / flow.fractions[0].iter().sum::<f64>()
}

pub fn top_speed(flow: &Snapshot) -> f64 {
    largest(flow.velocities.iter().map(Vector::norm))
}
