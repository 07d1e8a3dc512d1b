//! A lattice in cubic blocks of cells, of which only those that matter are ever stored.

use std::collections::BTreeSet;

use super::Lattice;
use crate::base::{Cell, Region, Vector};

/// A block's coordinates, which count from the lowest corner of the margins.
pub type Block = Cell;
pub type Blocks = BTreeSet<Block>;

impl Lattice {
    /// In cells. It is a whole number of the rows that particles are sorted into.
    pub fn block_edge(&self) -> i32 {
        if self.dimensions == 2 { 24 } else { 16 }
    }

    pub fn all_blocks(&self) -> Region {
        let count = |axis| (self.span(axis) + self.block_edge() - 1) / self.block_edge();
        Region {
            low: [0; 3],
            high: [0, 1, 2].map(count),
        }
    }

    /// For a cell that is within the margins, and has been wrapped around the periodic axes.
    pub fn block_of(&self, cell: Cell) -> Block {
        std::array::from_fn(|axis| (cell[axis] + self.margins[axis]) / self.block_edge())
    }

    pub fn cells_of(&self, block: Block) -> Region {
        let start = |axis: usize, block: i32| {
            (block * self.block_edge()).min(self.span(axis)) - self.margins[axis]
        };
        Region {
            low: std::array::from_fn(|axis| start(axis, block[axis])),
            high: std::array::from_fn(|axis| start(axis, block[axis] + 1)),
        }
    }

    /// As `cells_of`, with the cells that would lie beyond the margins.
    pub fn full_block(&self, block: Block) -> Region {
        let mut cells = self.cells_of(block);
        self.axes()
            .for_each(|axis| cells.high[axis] = cells.low[axis] + self.block_edge());
        cells
    }

    /// The box that some cells take up.
    pub fn bounds_of(&self, cells: &Region) -> [Vector; 2] {
        [cells.low, cells.high].map(|cell| self.centre(cell) - self.cell_size / 2.0)
    }

    /// The blocks within so many cells of a region, also across a periodic side.
    pub fn blocks_near(&self, cells: &Region, reach: i32) -> impl Iterator<Item = Block> + use<> {
        let [xs, ys, zs] = [0, 1, 2].map(|axis| {
            let (span, along) = (self.span(axis), cells.along(axis));
            let near =
                (along.start - reach..along.end + reach).map(|cell| cell + self.margins[axis]);
            let wrapped = near.map(|cell| {
                if self.periodic[axis] {
                    cell.rem_euclid(span)
                } else {
                    cell
                }
            });
            let mut blocks = Vec::from_iter(
                wrapped
                    .filter(|cell| (0..span).contains(cell))
                    .map(|cell| cell / self.block_edge()),
            );
            blocks.sort_unstable();
            blocks.dedup();
            blocks
        });
        let count = xs.len() * ys.len() * zs.len();
        (0..count).map(move |i| {
            [
                xs[i % xs.len()],
                ys[i / xs.len() % ys.len()],
                zs[i / xs.len() / ys.len()],
            ]
        })
    }

    /// The blocks whose cells pass a test, by bisection. The test must pass any region that holds
    /// one which passes. It is `None` if there are more than `limit`.
    pub fn find_blocks(
        &self,
        limit: usize,
        may_matter: impl Fn(&Region) -> bool,
    ) -> Option<Blocks> {
        let (mut found, mut groups) = (Blocks::new(), vec![self.all_blocks()]);
        while let Some(group) = groups.pop() {
            let cells = Region {
                low: self.cells_of(group.low).low,
                high: self.cells_of(group.high.map(|end| end - 1)).high,
            };
            if !may_matter(&cells) {
                continue;
            }
            match (0..3)
                .max_by_key(|&axis| group.along(axis).len())
                .filter(|_| group.len() > 1)
            {
                None if found.len() == limit => return None,
                None => drop(found.insert(group.low)),
                Some(axis) => {
                    let (mut below, mut above) = (group, group);
                    below.high[axis] = (group.low[axis] + group.high[axis]) / 2;
                    above.low[axis] = below.high[axis];
                    groups.extend([below, above]);
                }
            }
        }
        Some(found)
    }
}
