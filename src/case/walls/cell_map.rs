//! Classifies the cells of some blocks of the lattice as fluid, solid, or outside an open boundary.

use std::cell::LazyCell;
use std::sync::Arc;

use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cuts::{
    CutCell, SAMPLE_REACH, cut_by_solids, free_centre_beside_sheets, sheet_lies_between,
    thin_meshes,
};
use super::owners::{side_wall, solid_at};
use super::patch_at;
use crate::base::{Cell, Region, Vector, stepped};
use crate::case::{Case, Solid, WallOwner};
use crate::geometry::{Block, Blocks, Lattice};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
pub enum CellKind {
    /// Fluid fills all or part of the cell.
    Fluid,
    Solid,
    Open,
}

/// A cell's class depends on the case alone, and not on which blocks a map has.
#[derive(Clone)]
pub struct CellMap {
    pub lattice: Lattice,
    blocks: FxHashMap<Block, Arc<Classes>>,
    has_sheets: bool,
}

/// The cells of one block, by their index in it.
struct Classes {
    region: Region,
    kinds: Vec<CellKind>,
    cuts: FxHashMap<usize, CutCell>,
    /// For each cell that a sheet or a thin plate passes through, the centre of its free part, if
    /// it has one.
    divided: FxHashMap<usize, Option<Vector>>,
    /// The cells that moving solids cover at the start. The other fields describe only the fixed
    /// solids.
    under_moving_solids: FxHashSet<usize>,
}

impl Classes {
    fn new(case: &Case, lattice: &Lattice, region: Region) -> Self {
        let has_solid_centre =
            |cell: Cell| solid_at(case, &lattice.centre(lattice.clamped(cell))).is_some();
        let centres = Vec::from_iter(region.cells().map(has_solid_centre));
        let is_solid = |cell: Cell| match region.contains(cell) {
            true => centres[region.index(cell)],
            false => has_solid_centre(lattice.wrapped(cell)),
        };
        // For a cell inside the domain: `None` if no solid's surface may pass through it.
        let sample = |cell: Cell| {
            let (centre, half) = (lattice.centre(cell), SAMPLE_REACH * lattice.cell_size);
            let (low, high) = (centre - half, centre + half);
            let is_at_edge = LazyCell::new(|| {
                let own = is_solid(cell);
                lattice
                    .around(cell, [1; 3])
                    .any(|other| is_solid(other) != own)
            });
            let meets = |(_, solid): (usize, &Solid)| {
                (solid.shape.surface_may_meet(&low, &high)).unwrap_or_else(|| *is_at_edge)
            };
            (case.fixed_solids_near(&low, &high).any(meets))
                .then(|| cut_by_solids(case, lattice, cell))
        };
        let mut classes = Self {
            region,
            kinds: Vec::with_capacity(region.len()),
            cuts: FxHashMap::default(),
            divided: FxHashMap::default(),
            under_moving_solids: FxHashSet::default(),
        };
        for (index, cell) in region.cells().enumerate() {
            let (inside, centre) = (lattice.clamped(cell), lattice.centre(cell));
            let sampled = sample(inside);
            let solid_fraction = match &sampled {
                Some(cut) => cut.as_ref().map_or(0.0, |cut| cut.solid_fraction),
                None => f64::from(centres[index]),
            };
            let kind = match inside == cell && patch_at(case, &centre).is_none() {
                true if solid_fraction < 1.0 => CellKind::Fluid,
                false if solid_fraction < 0.5 && side_wall(case, lattice, cell).is_none() => {
                    CellKind::Open
                }
                _ => CellKind::Solid,
            };
            classes.kinds.push(kind);
            if kind != CellKind::Fluid {
                continue;
            }
            classes
                .cuts
                .extend(sampled.flatten().map(|cut| (index, cut)));
            let (low, high) = (
                centre - lattice.cell_size / 2.0,
                centre + lattice.cell_size / 2.0,
            );
            if thin_meshes(case, &low, &high).any(|mesh| mesh.surface_may_meet(&low, &high)) {
                (classes.divided).insert(index, free_centre_beside_sheets(case, lattice, cell));
            }
            if case.is_under_moving_solid(&centre) {
                classes.under_moving_solids.insert(index);
            }
        }
        classes
    }

    fn free_share(&self, index: usize) -> f64 {
        let solid_fraction = self.cuts.get(&index).map_or(0.0, |cut| cut.solid_fraction);
        f64::from(self.kinds[index] != CellKind::Solid) * (1.0 - solid_fraction)
    }
}

impl CellMap {
    /// It has no blocks yet.
    pub fn new(lattice: Lattice) -> Self {
        Self {
            lattice,
            blocks: FxHashMap::default(),
            has_sheets: false,
        }
    }

    /// The map of these blocks, which shares those that this one has.
    pub fn covering(&self, case: &Case, blocks: &Blocks) -> Self {
        let lattice = self.lattice.clone();
        let classes = |&block: &Block| {
            let new = || Arc::new(Classes::new(case, &lattice, lattice.cells_of(block)));
            (block, self.blocks.get(&block).map_or_else(new, Arc::clone))
        };
        let blocks: FxHashMap<_, _> = blocks.par_iter().map(classes).collect();
        Self {
            has_sheets: blocks.values().any(|classes| !classes.divided.is_empty()),
            blocks,
            lattice,
        }
    }

    /// The blocks within two cells of a side or of a solid's surface, among the regions that `takes`.
    pub fn blocks_at_walls(
        case: &Case,
        lattice: &Lattice,
        takes: impl Fn(&Vector, &Vector) -> bool,
    ) -> Blocks {
        let has_patches = case
            .boundaries
            .iter()
            .any(|boundary| boundary.side.is_none());
        let is_at_wall = |cells: &Region| {
            let near = cells.grown(2);
            let [low, high] = lattice.bounds_of(&near);
            let is_at_side =
                |axis: usize| near.low[axis] < 0 || near.high[axis] > lattice.counts[axis];
            let meets = |(_, solid): (usize, &Solid)| {
                solid.shape.surface_may_meet(&low, &high) != Some(false)
            };
            takes(&low, &high)
                && (lattice.axes().any(is_at_side)
                    || has_patches
                    || case.protocol.is_some()
                    || case.fixed_solids_near(&low, &high).any(meets))
        };
        lattice
            .find_blocks(usize::MAX, is_at_wall)
            .unwrap_or_default()
    }

    pub fn blocks(&self) -> impl Iterator<Item = Block> {
        self.blocks.keys().copied()
    }

    pub fn has(&self, block: &Block) -> bool {
        self.blocks.contains_key(block)
    }

    /// Whether one of its blocks meets a box.
    pub fn meets(&self, low: &Vector, high: &Vector) -> bool {
        let block = |corner| {
            self.lattice
                .block_of(self.lattice.clamped(self.lattice.cell_at(corner)))
        };
        let blocks = Region::of(block(low)).union(Region::of(block(high)));
        match blocks.len() < self.blocks.len() {
            true => blocks.cells().any(|block| self.has(&block)),
            false => self.blocks().any(|block| blocks.contains(block)),
        }
    }

    pub fn is_whole(&self) -> bool {
        self.blocks.len() == self.lattice.all_blocks().len()
    }

    pub fn len(&self) -> usize {
        self.blocks
            .values()
            .map(|classes| classes.kinds.len())
            .sum()
    }

    /// In no particular order.
    pub fn cells(&self) -> impl ParallelIterator<Item = Cell> {
        (self.blocks.par_iter()).flat_map_iter(|(_, classes)| classes.region.cells())
    }

    /// In the order of the lattice.
    pub fn open_cells(&self) -> Vec<Cell> {
        let open = self.blocks.values().flat_map(|classes| {
            let cells = classes.region.cells().zip(&classes.kinds);
            cells.filter_map(|(cell, &kind)| (kind == CellKind::Open).then_some(cell))
        });
        let mut open = Vec::from_iter(open);
        open.sort_unstable_by_key(|&[x, y, z]| [z, y, x]);
        open
    }

    fn find(&self, cell: Cell) -> Option<(&Classes, usize)> {
        let cell = Some(self.lattice.wrapped(cell)).filter(|&cell| self.lattice.holds(cell))?;
        let classes = self.blocks.get(&self.lattice.block_of(cell))?;
        Some((classes, classes.region.index(cell)))
    }

    /// `None` beyond the margins, and in a block that the map lacks.
    pub fn kind(&self, cell: Cell) -> Option<CellKind> {
        self.find(cell).map(|(classes, index)| classes.kinds[index])
    }

    pub fn cut(&self, cell: Cell) -> Option<&CutCell> {
        self.find(cell)
            .and_then(|(classes, index)| classes.cuts.get(&index))
    }

    /// The share of a cell that no fixed wall takes, also in a block that the map lacks.
    pub fn free_share(&self, case: &Case, cell: Cell) -> f64 {
        let wrapped = self.lattice.wrapped(cell);
        match self.find(cell) {
            Some((classes, index)) => classes.free_share(index),
            None if self.lattice.holds(wrapped) => {
                Classes::new(case, &self.lattice, Region::of(wrapped)).free_share(0)
            }
            None => 0.0,
        }
    }

    /// Where a cell's particle starts, if most of the cell is free.
    pub fn particle_position(&self, cell: Cell) -> Option<Vector> {
        let (classes, index) = self.find(cell)?;
        match classes.cuts.get(&index) {
            _ if classes.kinds[index] != CellKind::Fluid
                || classes.under_moving_solids.contains(&index) =>
            {
                None
            }
            _ if classes.divided.contains_key(&index) => classes.divided[&index],
            Some(cut) => (cut.solid_fraction < 0.5).then_some(cut.fluid_centre),
            None => Some(self.lattice.centre(self.lattice.wrapped(cell))),
        }
    }

    /// The kind as a particle that leaves the domain finds it. Behind an opening the walls go on
    /// straight, so fluid that follows a slope out must be let through their edge.
    pub fn kind_for_outflow(&self, cell: Cell) -> CellKind {
        let lattice = &self.lattice;
        let is_open = |(axis, step)| self.kind(stepped(cell, axis, step)) == Some(CellKind::Open);
        let mut steps = lattice
            .axes()
            .flat_map(|axis| [-2, -1, 1, 2].map(|step| (axis, step)));
        match self.kind(cell) {
            Some(CellKind::Solid) if lattice.clamped(cell) != cell && steps.any(is_open) => {
                CellKind::Open
            }
            kind => kind.unwrap_or(CellKind::Solid),
        }
    }

    /// Whether the fixed solids leave most of a cell free.
    pub fn is_mostly_fluid(&self, cell: Cell) -> bool {
        self.kind(cell) == Some(CellKind::Fluid)
            && self.cut(cell).is_none_or(|cut| cut.solid_fraction < 0.5)
    }

    /// Whether a sheet or a thin plate lies between the particles of two neighbouring cells.
    pub fn is_separated_by_sheet(&self, case: &Case, from: &Vector, to: &Vector) -> bool {
        self.has_sheets && sheet_lies_between(case, from, to)
    }

    /// The cells of a region that lie within `depth` metres of one that is not wholly solid.
    pub fn near_fluid(&self, region: &Region, depth: f64) -> Vec<Cell> {
        let (mut wide, mut reach) = (*region, [0; 3]);
        for axis in self.lattice.axes() {
            reach[axis] = (depth / self.lattice.cell_size[axis] - 1e-6).ceil() as i32;
            (wide.low[axis], wide.high[axis]) =
                (wide.low[axis] - reach[axis], wide.high[axis] + reach[axis]);
        }
        let is_free = |cell| self.kind(cell).is_some_and(|kind| kind != CellKind::Solid);
        let mut marks = Vec::from_iter(wide.cells().map(is_free));
        for axis in self.lattice.axes() {
            let is_marked = |cell: Cell| wide.contains(cell) && marks[wide.index(cell)];
            let is_near = |cell| {
                (-reach[axis]..=reach[axis]).any(|step| is_marked(stepped(cell, axis, step)))
            };
            marks = wide.cells().map(is_near).collect();
        }
        region
            .cells()
            .filter(|&cell| marks[wide.index(cell)])
            .collect()
    }

    /// The entry that makes the wall of a solid or cut cell.
    pub fn wall_owner(&self, case: &Case, cell: Cell) -> WallOwner {
        let inside = self.lattice.clamped(cell);
        let cut = self.cut(inside);
        let solid = cut
            .map(|cut| cut.solid)
            .or_else(|| solid_at(case, &self.lattice.centre(inside)));
        // Behind a solid that lies against a side, it is the solid that the fluid feels.
        let covered = cut.is_none_or(|cut| cut.solid_fraction >= 0.5);
        match (solid, side_wall(case, &self.lattice, cell)) {
            (Some(solid), side) if covered || side.is_none() => WallOwner::Solid(solid),
            (_, side) => {
                // The same holds behind a sheet that lines a side.
                let (from, to) = (self.lattice.centre(inside), self.lattice.centre(cell));
                let lines = |(_, solid): &(usize, &Solid)| {
                    (solid.shape.mesh()).is_some_and(|mesh| !mesh.crossings(&from, &to).is_empty())
                };
                let lining = case
                    .fixed_solids_near(&from.inf(&to), &from.sup(&to))
                    .rfind(lines);
                (lining.map(|(entry, _)| WallOwner::Solid(entry)).or(side))
                    .unwrap_or(WallOwner::PlainSide)
            }
        }
    }
}
