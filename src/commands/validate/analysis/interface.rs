//! The position and the size of an interface between two fluids.

use std::collections::HashMap;
use std::f64::consts::PI;

use super::{Curve, ProbeRow, RunOutput};
use crate::base::Vector;
use crate::solver::Snapshot;

/// Particles within this many spacings of each other are in contact.
const CONTACT_DISTANCE: f64 = 1.3;

impl RunOutput<'_> {
    /// The axes along which the case models half of a symmetric flow, with a slip wall through the
    /// origin as the plane of symmetry.
    pub fn mirror_axes(&self) -> Vec<usize> {
        let is_slip = |axis| self.wall(axis, false).is_some_and(|wall| wall.slip);
        let axes = 0..self.case.domain.dimensions;
        axes.filter(|&axis| self.case.domain.min[axis] == 0.0 && is_slip(axis))
            .collect()
    }

    /// The radius of the disc or sphere that this volume makes together with its mirror images.
    pub fn equivalent_radius(&self, volume: f64) -> f64 {
        let whole = volume * f64::from(1 << self.mirror_axes().len());
        match self.case.domain.dimensions {
            2 => (whole / PI).sqrt(),
            _ => (0.75 * whole / PI).cbrt(),
        }
    }

    /// Points on a fluid's interface. On a lattice, they lie between neighbouring cells where the
    /// fraction is a half.
    pub fn interface_points(&self, flow: &Snapshot, fluid: usize) -> Vec<Vector> {
        if !self.case.solver.method.is_lattice() {
            return self.particle_interface_points(flow, fluid);
        }
        let spacing = self.case.solver.spacing;
        let cell =
            |position: &Vector| ((position - self.case.domain.min) / spacing).map(|x| x as i32);
        let cells = flow.positions.iter().zip(&flow.fractions[fluid]);
        let fractions: HashMap<_, _> = cells.clone().map(|(x, &own)| (cell(x), own)).collect();
        let mut points = Vec::new();
        for (position, &own) in cells {
            for axis in 0..self.case.domain.dimensions {
                let step = spacing * Vector::ith(axis, 1.0);
                let next = fractions.get(&cell(&(position + step)));
                if let Some(next) = next.filter(|&&next| (next > 0.5) != (own > 0.5)) {
                    points.push(position + step * (0.5 - own) / (next - own));
                }
            }
        }
        points
    }

    /// The midpoints between a fluid's particles and those of other fluids in contact with them.
    fn particle_interface_points(&self, flow: &Snapshot, fluid: usize) -> Vec<Vector> {
        let distance = CONTACT_DISTANCE * self.case.solver.spacing;
        let particles = flow.positions.iter().zip(&flow.fractions[fluid]);
        let (inside, mut outside): (Vec<_>, Vec<_>) = particles.partition(|(_, own)| **own > 0.5);
        outside.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
        let mut points = Vec::new();
        for (position, _) in inside {
            let slab = [-distance, distance]
                .map(|offset| outside.partition_point(|(other, _)| other.x < position.x + offset));
            let others = outside[slab[0]..slab[1]].iter().map(|(other, _)| *other);
            let in_contact = others.filter(|other| (*other - position).norm() < distance);
            points.extend(in_contact.map(|other| (other + position) / 2.0));
        }
        points
    }

    /// The amplitude of a wavy interface against time. It is half the difference between the
    /// lengths that the first fluid covers on the probes `crest` and `trough`. Sound waves and the
    /// even harmonics change both lengths alike, so they cancel.
    pub fn interface_amplitude(&self) -> Curve {
        let column = format!("fraction_{}", self.case.fluids[0].name);
        let covered = |rows: &[ProbeRow]| -> f64 {
            let segments = rows.iter().zip(&rows[1..]).map(|(a, b)| {
                (b["x"] - a["x"]).hypot(b["y"] - a["y"]) * (a[&column] + b[&column]) / 2.0
            });
            segments.sum()
        };
        let [crests, troughs] = ["crest", "trough"].map(|name| self.probe_history(name));
        let times = crests.iter().zip(&troughs);
        times
            .map(|(crest, trough)| (crest[0]["time"], (covered(crest) - covered(trough)) / 2.0))
            .collect()
    }
}
