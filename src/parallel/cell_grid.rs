//! The global grid of cells, and the halos of regions in it.

use crate::base::{Cell, Region};

#[derive(Debug, Clone, Copy)]
pub struct CellGrid {
    pub count: Cell,
    pub periodic: [bool; 3],
    /// How many cells away an element can have a neighbour.
    pub halo: Cell,
}

impl CellGrid {
    /// Whether a coordinate lies in the region or its halo.
    fn covers(&self, region: &Region, axis: usize, along: i32) -> bool {
        let (past_start, length) = (
            along - region.low[axis] + self.halo[axis],
            region.along(axis).len(),
        );
        let wrapped = if self.periodic[axis] {
            past_start.rem_euclid(self.count[axis])
        } else {
            past_start
        };
        region.len() > 0 && (0..length as i32 + 2 * self.halo[axis]).contains(&wrapped)
    }

    /// Whether a cell lies in the region or its halo.
    pub fn is_near(&self, region: &Region, cell: Cell) -> bool {
        (0..3).all(|axis| self.covers(region, axis, cell[axis]))
    }

    /// The bounding box of a region and its halo. It spans a whole periodic axis if the halo wraps.
    pub fn window(&self, region: &Region) -> Region {
        let mut window = *region;
        for axis in (0..3).filter(|_| region.len() > 0) {
            let mut covered =
                (0..self.count[axis]).filter(|&along| self.covers(region, axis, along));
            window.low[axis] = covered.next().unwrap_or(0);
            window.high[axis] = covered.next_back().unwrap_or(window.low[axis]) + 1;
        }
        window
    }

    pub fn has_border(&self, region: &Region, other: &Region) -> bool {
        (0..3).all(|axis| {
            region
                .along(axis)
                .any(|along| self.covers(other, axis, along))
        })
    }

    /// The cells of `region` in the halo of `other`, as runs along x, each given by its first cell
    /// and its length.
    pub fn border(&self, region: &Region, other: &Region) -> Vec<(Cell, i32)> {
        let [xs, ys, zs] = [0, 1, 2].map(|axis| -> Vec<i32> {
            region
                .along(axis)
                .filter(|&along| self.covers(other, axis, along))
                .collect()
        });
        let rows = zs.iter().flat_map(|&z| ys.iter().map(move |&y| (y, z)));
        let runs = |(y, z)| {
            xs.chunk_by(|a, b| a + 1 == *b)
                .map(move |run| ([run[0], y, z], run.len() as i32))
        };
        rows.flat_map(runs).collect()
    }
}
