//! Between metres and the fixed-point coordinates and cells of `kernels/sph/grid.cuh`.

use super::arguments::{Cells, Grid, components};
use crate::device::{Ptr, Real};
use crate::geometry::{Lattice, Vector};

#[derive(Clone)]
pub struct Frame {
    dimensions: usize,
    origin: Vector,
    period: Vector,
    cells: Cells,
    lattice: Cells,
}

impl Frame {
    pub fn new(lattice: &Lattice) -> Self {
        let unit = Cells {
            count: [1; 3],
            per_period: [1; 3],
        };
        let mut frame = Self {
            dimensions: lattice.dimensions,
            origin: lattice.origin(),
            period: Vector::repeat(1.0),
            cells: unit,
            lattice: unit,
        };
        // Cells one spacing long and a few wide make a run of sorted particles a compact cluster.
        let row_width = if lattice.dimensions == 2 { 3 } else { 2 };
        for axis in lattice.axes() {
            let span = lattice.span(axis);
            let rows = if axis == 0 {
                span
            } else {
                (span + row_width - 1) / row_width
            };
            let lengths = if lattice.periodic[axis] { 1 } else { 2 };
            frame.period[axis] = f64::from(lengths * span) * lattice.cell_size[axis];
            for (cells, count) in [(&mut frame.cells, rows), (&mut frame.lattice, span)] {
                cells.count[axis] = count;
                cells.per_period[axis] = lengths * count;
            }
        }
        frame
    }

    pub fn cell_count(&self) -> usize {
        self.cells
            .count
            .iter()
            .map(|&count| count as usize)
            .product()
    }

    pub fn grid<R: Real>(&self, sites: Ptr<u8>) -> Grid<R> {
        let step = self.period / steps::<R>();
        Grid {
            metres_per_step: components(&step),
            steps_per_metre: components(&step.map(f64::recip)),
            cells: self.cells,
            lattice: self.lattice,
            sites,
        }
    }

    pub fn encode<R: Real>(&self, point: &Vector) -> [R::Fixed; 3] {
        let share = (point - self.origin).component_div(&self.period);
        std::array::from_fn(|axis| R::fixed((share[axis] * steps::<R>()).round() as i128 as u64))
    }

    pub fn decode<R: Real>(&self, axis: usize, coordinate: R::Fixed) -> f64 {
        self.origin[axis] + coordinate.into() as f64 / steps::<R>() * self.period[axis]
    }

    /// Orders fixed members by cell, and returns the index at which each cell starts.
    pub fn sort<R: Real, T>(&self, members: &mut [T], place: impl Fn(&T) -> Vector) -> Vec<i32> {
        let cell_of = |member: &T| {
            let position = self.encode::<R>(&place(member));
            (0..self.dimensions).rev().fold(0, |cell, axis| {
                let coarse = position[axis].into() >> (R::BITS - 32);
                let along = (coarse * self.cells.per_period[axis] as u64) >> 32;
                cell * self.cells.count[axis] as usize + along as usize
            })
        };
        members.sort_by_cached_key(cell_of);
        let mut starts = vec![0; self.cell_count() + 1];
        for member in &*members {
            starts[cell_of(member) + 1] += 1;
        }
        for cell in 1..starts.len() {
            starts[cell] += starts[cell - 1];
        }
        starts
    }
}

fn steps<R: Real>() -> f64 {
    f64::from(R::BITS).exp2()
}
