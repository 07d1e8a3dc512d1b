//! The hydrostatic pressure of the fills, integrated over layers normal to gravity.

use rayon::prelude::*;

use super::fill::fractions_in;
use crate::base::{InputError, Vector};
use crate::case::{Case, MAX_FLUIDS};
use crate::geometry::Lattice;
use crate::lbm::cells::numbering::OwnCells;
use crate::parallel::Comm;

/// Fractions are summed as whole multiples of this, so that the sums do not depend on the ranks.
const QUANTUM: f64 = 1.0 / (1 << 24) as f64;

pub struct Hydrostatic {
    top: Vector,
    /// Layers per metre, downward.
    descent: Vector,
    /// The pressure at the upper face of each layer, and at the lower face of the last.
    pressures: Vec<f64>,
}

impl Hydrostatic {
    /// The pressure is zero at the top. All ranks call this.
    pub fn new(
        case: &Case,
        lattice: &Lattice,
        own: &OwnCells,
        comm: Comm,
    ) -> Result<Self, InputError> {
        let gravity = case.domain.balanced_gravity();
        let descent = gravity.try_normalize(0.0).unwrap_or_default() / case.solver.spacing;
        let mut this = Self {
            top: case.domain.highest_corner(),
            descent,
            pressures: vec![0.0],
        };
        let extent = case.domain.max - case.domain.min;
        let layers = descent.abs().dot(&extent).ceil() as usize;
        if layers == 0 {
            return Ok(this);
        }
        let empty = || vec![0.0; layers * MAX_FLUIDS];
        let add_cell = |mut sums: Vec<f64>, index| {
            let centre = lattice.centre(own.cell(index));
            let layer = (this.depth(&centre) as usize).min(layers - 1);
            for (sum, fraction) in sums[layer * MAX_FLUIDS..]
                .iter_mut()
                .zip(fractions_in(case, &centre)?)
            {
                *sum += (fraction / QUANTUM).round();
            }
            Ok::<_, InputError>(sums)
        };
        let join = |a: Vec<f64>, b: Vec<f64>| Ok(a.iter().zip(b).map(|(a, b)| a + b).collect());
        let cells = (0..own.len()).into_par_iter();
        let mut sums = cells.try_fold(empty, add_cell).try_reduce(empty, join)?;
        comm.sum(&mut sums);

        let mut density = case.fluids[0].density;
        for (layer, volumes) in sums.chunks(MAX_FLUIDS).enumerate() {
            let total: f64 = volumes.iter().sum();
            if total > 0.0 {
                let parts = case.fluids.iter().zip(volumes);
                density = parts
                    .map(|(fluid, part)| fluid.density * part / total)
                    .sum();
            }
            let weight = density * gravity.norm() * case.solver.spacing;
            this.pressures.push(this.pressures[layer] + weight);
        }
        Ok(this)
    }

    fn depth(&self, point: &Vector) -> f64 {
        self.descent.dot(&(point - self.top))
    }

    pub fn shift(&mut self, by: f64) {
        self.pressures
            .iter_mut()
            .for_each(|pressure| *pressure += by);
    }

    pub fn at(&self, point: &Vector) -> f64 {
        let Some(last) = self.pressures.len().checked_sub(2) else {
            return self.pressures[0];
        };
        let depth = self.depth(point);
        let layer = (depth as usize).min(last);
        let (upper, lower) = (self.pressures[layer], self.pressures[layer + 1]);
        upper + (lower - upper) * (depth - layer as f64)
    }
}
