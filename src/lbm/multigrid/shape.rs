//! Where the cells of one level lie. A coarse cell joins up to two fine ones along each axis, counted
//! from the domain's corner, so no level depends on the ranks. It belongs to its first child's rank.

use crate::base::{Cell, Region};
use crate::geometry::Lattice;
use crate::parallel::Partition;

/// The widest vector or warp.
const ALIGNMENT: usize = 32;

#[derive(Clone)]
pub struct Shape {
    pub dimensions: usize,
    pub counts: Cell,
    periodic: [bool; 3],
    pub partition: Partition,
    pub region: Region,
    /// The region and a layer around it.
    window: Region,
    /// Entries before the window, which its first cells' stencils read.
    pub first: usize,
    /// Entries from `first` that kernels run over.
    pub len: usize,
}

impl Shape {
    /// Its length is a multiple of `block`.
    pub fn finest(lattice: &Lattice, partition: &Partition, rank: usize, block: usize) -> Self {
        let mut shape = Self::new(
            lattice.dimensions,
            lattice.counts,
            lattice.periodic,
            partition.clone(),
            rank,
        );
        shape.len = shape.len.next_multiple_of(block);
        shape
    }

    fn new(
        dimensions: usize,
        counts: Cell,
        periodic: [bool; 3],
        partition: Partition,
        rank: usize,
    ) -> Self {
        let (region, mut window) = (partition.0[rank], partition.0[rank]);
        for axis in 0..dimensions {
            window.low[axis] -= 1;
            window.high[axis] += 1;
        }
        let layer = window.len() / window.along(dimensions - 1).len();
        Self {
            first: (layer + 1).next_multiple_of(ALIGNMENT),
            len: window.len().next_multiple_of(ALIGNMENT),
            dimensions,
            counts,
            periodic,
            partition,
            region,
            window,
        }
    }

    /// `None` after a single cell.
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

    /// From one array to the next, which is an odd number of cache lines.
    pub fn stride(&self) -> usize {
        (2 * self.first + self.len).next_multiple_of(2 * ALIGNMENT) + ALIGNMENT
    }

    pub fn steps(&self) -> [i32; 3] {
        let [width, height] = [0, 1].map(|axis| self.window.along(axis).len() as i32);
        [1, width, width * height]
    }

    pub fn entry(&self, cell: Cell) -> i32 {
        (self.first + self.window.index(cell)) as i32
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

    /// Each entry of the layer that stands for a cell of the domain, and that cell.
    pub fn layer(&self) -> impl Iterator<Item = (i32, Cell)> {
        let is_around = |cell: &Cell| self.region.len() > 0 && !self.region.contains(*cell);
        self.window.cells().filter(is_around).filter_map(|cell| {
            let image: Cell = std::array::from_fn(|axis| match self.periodic[axis] {
                true => cell[axis].rem_euclid(self.counts[axis]),
                false => cell[axis],
            });
            let exists = (0..3).all(|axis| (0..self.counts[axis]).contains(&image[axis]));
            exists.then(|| (self.entry(cell), image))
        })
    }
}
