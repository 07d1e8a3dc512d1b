//! The regular lattice of cells that a domain is cut into, with a margin behind its sides.

use super::Domain;
use crate::base::{Cell, Region, Vector};

/// The most cells along an axis, so that 32 bits resolve a cell and three axes multiply within 64.
pub const MAX_CELLS_ALONG: f64 = 1e6;

#[derive(Debug, Clone)]
pub struct Lattice {
    pub dimensions: usize,
    pub periodic: [bool; 3],
    /// Cells inside the domain.
    pub counts: [i32; 3],
    /// Cells behind each side; none on a periodic axis.
    pub margins: [i32; 3],
    /// The spacing, stretched on each axis so that whole cells span the domain.
    pub cell_size: Vector,
    corner: Vector,
}

impl Lattice {
    /// `margin` is in metres. The caller has checked that each axis's cells can be counted in an `i32`.
    pub fn new(domain: &Domain, spacing: f64, margin: f64) -> Self {
        let mut lattice = Self {
            dimensions: domain.dimensions,
            periodic: domain.periodic,
            counts: [1; 3],
            margins: [0; 3],
            cell_size: Vector::zeros(),
            corner: domain.min,
        };
        for axis in lattice.axes() {
            let length = domain.max[axis] - domain.min[axis];
            let count = (length / spacing).round().max(1.0);
            lattice.counts[axis] = count as i32;
            lattice.cell_size[axis] = length / count;
            if !domain.periodic[axis] {
                lattice.margins[axis] = (margin * count / length - 1e-6).ceil() as i32;
            }
        }
        lattice
    }

    /// The same space, with each cell cut into `ratio` along every axis.
    pub fn subdivided(mut self, ratio: i32) -> Self {
        for axis in self.axes() {
            self.counts[axis] *= ratio;
            self.margins[axis] *= ratio;
        }
        self.cell_size /= f64::from(ratio);
        self
    }

    pub fn axes(&self) -> std::ops::Range<usize> {
        0..self.dimensions
    }

    pub fn cell_volume(&self) -> f64 {
        self.axes().map(|axis| self.cell_size[axis]).product()
    }

    /// Cells along an axis, margins included.
    pub fn span(&self, axis: usize) -> i32 {
        self.counts[axis] + 2 * self.margins[axis]
    }

    pub fn len(&self) -> usize {
        (0..3).map(|axis| self.span(axis) as usize).product()
    }

    /// Cells are numbered along x first, margins included.
    pub fn cell(&self, mut index: usize) -> Cell {
        std::array::from_fn(|axis| {
            let span = self.span(axis) as usize;
            let along = index % span;
            index /= span;
            along as i32 - self.margins[axis]
        })
    }

    /// Wraps around periodic axes, and is `None` beyond the margins.
    pub fn index(&self, cell: Cell) -> Option<usize> {
        (0..3).rev().try_fold(0, |index, axis| {
            let (along, span) = (cell[axis] + self.margins[axis], self.span(axis));
            let along = if self.periodic[axis] {
                along.rem_euclid(span)
            } else {
                along
            };
            (0..span)
                .contains(&along)
                .then(|| index * span as usize + along as usize)
        })
    }

    /// Its image inside the domain along the periodic axes.
    pub fn wrapped(&self, cell: Cell) -> Cell {
        std::array::from_fn(|axis| match self.periodic[axis] {
            true => cell[axis].rem_euclid(self.counts[axis]),
            false => cell[axis],
        })
    }

    /// Whether a cell is in the domain or its margins.
    pub fn holds(&self, cell: Cell) -> bool {
        (0..3).all(|axis| {
            (-self.margins[axis]..self.counts[axis] + self.margins[axis]).contains(&cell[axis])
        })
    }

    /// The cells within so many steps along each axis, which may lie beyond the margins.
    pub fn around(&self, cell: Cell, steps: Cell) -> impl Iterator<Item = Cell> + use<> {
        let mut region = Region::of(cell);
        for axis in self.axes() {
            (region.low[axis], region.high[axis]) =
                (cell[axis] - steps[axis], cell[axis] + steps[axis] + 1);
        }
        region.cells()
    }

    /// The nearest cell inside the domain.
    pub fn clamped(&self, cell: Cell) -> Cell {
        std::array::from_fn(|axis| cell[axis].clamp(0, self.counts[axis] - 1))
    }

    pub fn centre(&self, cell: Cell) -> Vector {
        self.corner
            + Vector::from_fn(|axis, _| (f64::from(cell[axis]) + 0.5) * self.cell_size[axis])
    }

    /// The cell that holds a point, which may lie beyond the margins or a periodic side.
    pub fn cell_at(&self, point: &Vector) -> Cell {
        std::array::from_fn(|axis| match axis < self.dimensions {
            true => ((point[axis] - self.corner[axis]) / self.cell_size[axis]).floor() as i32,
            false => 0,
        })
    }

    /// The lowest corner of the margins.
    pub fn origin(&self) -> Vector {
        self.corner
            - Vector::from_fn(|axis, _| f64::from(self.margins[axis]) * self.cell_size[axis])
    }
}
