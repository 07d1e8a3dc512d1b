//! The band of air at the start, where the air does not fill the domain. Its outermost particles
//! must know that they are its rim, or they would rush into the void.

use rustc_hash::FxHashMap;

use crate::base::{Cell, Region};
use crate::case::Case;
use crate::geometry::{Block, Blocks, Lattice};
use crate::sph::model::air_band;

pub struct StartingBand {
    /// For each block, the boxes of water that lie within the band's width of it.
    water: FxHashMap<Block, Vec<Region>>,
    /// A distance for each cell of a gap, and the distance at which particles end.
    step: f64,
    outer: f64,
}

impl StartingBand {
    /// `None` in a case without a band.
    pub fn new(case: &Case, lattice: &Lattice, water: &[Region]) -> Option<Self> {
        let outer = Some(air_band::outer_width(case)).filter(|&width| width > 0.0)?;
        // A zone's band is twice as wide at its border, and finds its own width within some steps.
        let step = case.solver.spacing / f64::from(case.refinement_ratio().min(2));
        let mut band = Self {
            water: FxHashMap::default(),
            step,
            outer,
        };
        for cells in water {
            for block in lattice.blocks_near(cells, (outer / step).ceil() as i32) {
                band.water.entry(block).or_default().push(*cells);
            }
        }
        Some(band)
    }

    pub fn blocks(&self) -> Blocks {
        self.water.keys().copied().collect()
    }

    /// At most a cell's distance to the water; `None` beyond the band.
    pub fn distance(&self, lattice: &Lattice, cell: Cell) -> Option<f64> {
        let squared = |water: &Region| -> i64 {
            let gap = |axis: usize| {
                let period = lattice.counts[axis] * i32::from(lattice.periodic[axis]);
                let from = |along: i32| {
                    (water.low[axis] - along)
                        .max(along + 1 - water.high[axis])
                        .max(0)
                };
                from(cell[axis])
                    .min(from(cell[axis] - period))
                    .min(from(cell[axis] + period))
            };
            lattice.axes().map(|axis| i64::from(gap(axis)).pow(2)).sum()
        };
        let least = self
            .water
            .get(&lattice.block_of(cell))?
            .iter()
            .map(squared)
            .min()?;
        Some((least as f64).sqrt() * self.step).filter(|&distance| distance <= self.outer)
    }
}
