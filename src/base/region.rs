//! Boxes of cells.

use std::ops::Range;

/// Whole-cell coordinates, zero at the domain's lowest corner and negative in the margin below it.
pub type Cell = [i32; 3];

/// A box of cells, which may be empty.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Region {
    pub low: Cell,
    pub high: Cell,
}

/// The cell so many steps along an axis from another.
pub fn stepped(mut cell: Cell, axis: usize, steps: i32) -> Cell {
    cell[axis] += steps;
    cell
}

impl Region {
    pub fn of(cell: Cell) -> Self {
        Self {
            low: cell,
            high: cell.map(|along| along + 1),
        }
    }

    pub fn grown(self, cells: i32) -> Self {
        Self {
            low: self.low.map(|along| along - cells),
            high: self.high.map(|along| along + cells),
        }
    }

    /// The least box that holds both.
    pub fn union(self, other: Self) -> Self {
        Self {
            low: std::array::from_fn(|axis| self.low[axis].min(other.low[axis])),
            high: std::array::from_fn(|axis| self.high[axis].max(other.high[axis])),
        }
    }

    pub fn intersection(self, other: Self) -> Self {
        Self {
            low: std::array::from_fn(|axis| self.low[axis].max(other.low[axis])),
            high: std::array::from_fn(|axis| self.high[axis].min(other.high[axis])),
        }
    }

    pub fn along(&self, axis: usize) -> Range<i32> {
        self.low[axis]..self.high[axis]
    }

    pub fn contains(&self, cell: Cell) -> bool {
        (0..3).all(|axis| self.along(axis).contains(&cell[axis]))
    }

    pub fn len(&self) -> usize {
        (0..3).map(|axis| self.along(axis).len()).product()
    }

    /// Cells are numbered along x first.
    pub fn index(&self, cell: Cell) -> usize {
        let place = |axis: usize| (cell[axis] - self.low[axis]) as usize;
        (0..3).rev().fold(0, |index, axis| {
            index * self.along(axis).len() + place(axis)
        })
    }

    /// The inverse of `index`.
    pub fn cell(&self, index: usize) -> Cell {
        let [width, height] = [0, 1].map(|axis| self.along(axis).len());
        let place = [
            index % width,
            index / width % height,
            index / width / height,
        ];
        std::array::from_fn(|axis| self.low[axis] + place[axis] as i32)
    }

    /// Boxes of at most `most` cells, which follow one another in the order of `index`.
    pub fn slabs(self, most: usize) -> impl Iterator<Item = Self> {
        let (mut size, mut room) = ([1; 3], most);
        for (axis, size) in size.iter_mut().enumerate() {
            let length = self.along(axis).len().max(1);
            *size = room.clamp(1, length) as i32;
            room /= length;
        }
        let starts = move |axis: usize| self.along(axis).step_by(size[axis] as usize);
        let rows = starts(2).flat_map(move |z| starts(1).map(move |y| (y, z)));
        let lows = rows.flat_map(move |(y, z)| starts(0).map(move |x| [x, y, z]));
        lows.map(move |low| Self {
            low,
            high: std::array::from_fn(|axis| self.high[axis].min(low[axis] + size[axis])),
        })
    }

    pub fn cells(self) -> impl Iterator<Item = Cell> {
        let rows = self
            .along(2)
            .flat_map(move |z| self.along(1).map(move |y| (y, z)));
        rows.flat_map(move |(y, z)| self.along(0).map(move |x| [x, y, z]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slabs_of_any_size_keep_the_order_of_the_cells() {
        for high in [[6, 5, 7], [6, 5, 4], [1, 5, 7]] {
            let region = Region {
                low: [1, 2, 3],
                high,
            };
            for most in 1..70 {
                assert!(
                    region
                        .slabs(most)
                        .all(|slab| (1..=most).contains(&slab.len()))
                );
                assert!(
                    region
                        .slabs(most)
                        .flat_map(Region::cells)
                        .eq(region.cells())
                );
            }
        }
    }
}
