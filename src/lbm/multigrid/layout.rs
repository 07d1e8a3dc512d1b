//! Where the cells of one level lie. A coarse cell joins up to two fine ones along each axis,
//! counted from the domain's corner, so no level depends on the ranks. It belongs to its first
//! child's rank.

use crate::base::{Cell, Region};
use crate::geometry::Lattice;
use crate::parallel::Partition;

/// The widest vector or warp.
const ALIGNMENT: usize = 32;

#[derive(Clone)]
pub struct LevelLayout {
    pub dimensions: usize,
    pub counts: Cell,
    periodic: [bool; 3],
    pub partition: Partition,
    pub region: Region,
    /// The region and a halo of one cell around it.
    bounds: Region,
    /// The number of entries before the bounds, which the stencils of the first cells read.
    pub first: usize,
    /// The number of entries from `first` that kernels run over.
    pub len: usize,
}

impl LevelLayout {
    /// The level's length is rounded up to a multiple of `block`.
    pub fn finest(lattice: &Lattice, partition: &Partition, rank: usize, block: usize) -> Self {
        let mut layout = Self::new(
            lattice.dimensions,
            lattice.counts,
            lattice.periodic,
            partition.clone(),
            rank,
        );
        layout.len = layout.len.next_multiple_of(block);
        layout
    }

    fn new(
        dimensions: usize,
        counts: Cell,
        periodic: [bool; 3],
        partition: Partition,
        rank: usize,
    ) -> Self {
        let (region, mut bounds) = (partition.0[rank], partition.0[rank]);
        for axis in 0..dimensions {
            bounds.low[axis] -= 1;
            bounds.high[axis] += 1;
        }
        let plane = bounds.len() / bounds.along(dimensions - 1).len();
        Self {
            first: (plane + 1).next_multiple_of(ALIGNMENT),
            len: bounds.len().next_multiple_of(ALIGNMENT),
            dimensions,
            counts,
            periodic,
            partition,
            region,
            bounds,
        }
    }

    /// `None` if this level has a single cell.
    pub fn coarser(&self, rank: usize) -> Option<Self> {
        let halved = |cell: Cell| cell.map(|along| (along + 1) / 2);
        let coarse = |region: &Region| Region {
            low: halved(region.low),
            high: halved(region.high),
        };
        let partition = Partition(self.partition.0.iter().map(coarse).collect());
        (self.counts != [1; 3]).then(|| {
            Self::new(
                self.dimensions,
                halved(self.counts),
                self.periodic,
                partition,
                rank,
            )
        })
    }

    /// The distance from one array to the next, which is an odd number of cache lines.
    pub fn stride(&self) -> usize {
        (2 * self.first + self.len).next_multiple_of(2 * ALIGNMENT) + ALIGNMENT
    }

    pub fn steps(&self) -> [i32; 3] {
        let [width, height] = [0, 1].map(|axis| self.bounds.along(axis).len() as i32);
        [1, width, width * height]
    }

    pub fn entry(&self, cell: Cell) -> i32 {
        (self.first + self.bounds.index(cell)) as i32
    }

    /// An array with a value for each own cell, and the default elsewhere.
    pub fn array<T: Clone + Default>(&self, value: impl Fn(Cell) -> T) -> Vec<T> {
        let mut values = vec![T::default(); self.stride()];
        for cell in self.region.cells() {
            values[self.entry(cell) as usize] = value(cell);
        }
        values
    }

    pub fn parents(&self, coarse: &Self) -> Vec<i32> {
        self.array(|cell| coarse.entry(cell.map(|along| along / 2)))
    }

    /// An array for each child, whose number has a bit for each axis.
    pub fn children(&self, fine: &Self) -> Vec<i32> {
        let of_child = |child: i32| {
            self.array(|cell| {
                let child: Cell = std::array::from_fn(|axis| 2 * cell[axis] + (child >> axis & 1));
                let exists = (0..3).all(|axis| child[axis] < fine.counts[axis]);
                if exists { fine.entry(child) } else { 0 }
            })
        };
        (0..1 << self.dimensions).flat_map(of_child).collect()
    }

    /// Each entry of the halo that stands for a cell of the domain, and that cell.
    pub fn halo_cells(&self) -> impl Iterator<Item = (i32, Cell)> {
        let is_around = |cell: &Cell| self.region.len() > 0 && !self.region.contains(*cell);
        self.bounds.cells().filter(is_around).filter_map(|cell| {
            let image: Cell = std::array::from_fn(|axis| match self.periodic[axis] {
                true => cell[axis].rem_euclid(self.counts[axis]),
                false => cell[axis],
            });
            let exists = (0..3).all(|axis| (0..self.counts[axis]).contains(&image[axis]));
            exists.then(|| (self.entry(cell), image))
        })
    }
}
