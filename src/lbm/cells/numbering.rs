//! Gives an index in the arrays to each cell that a rank's stencils reach.

use std::ops::Range;

use super::ghosts::ghost_sources;
use super::map::{CellMap, wrapped};
use super::stencil::{directions, minus};
use crate::base::{Cell, Region};
use crate::parallel::Partition;

/// A cell that no stencil reaches.
const UNREACHED: i32 = -1;
/// A halo or ghost cell that is yet to get its index.
const UNNUMBERED: i32 = -2;

/// A rank's fluid cells, in the order of the arrays.
pub struct OwnCells {
    pub region: Region,
    /// Each cell's index in the region's box, in ascending order.
    keys: Vec<u32>,
}

impl OwnCells {
    pub fn new(map: &CellMap, region: Region) -> Self {
        let cells = region.cells().zip(0..);
        let mut keys: Vec<u32> = cells
            .filter_map(|(cell, key)| map.is_fluid(cell).then_some(key))
            .collect();
        keys.shrink_to_fit();
        Self { region, keys }
    }

    /// Those whose index `is_kept`.
    pub fn subset(&self, is_kept: impl Fn(usize) -> bool) -> Self {
        let keys = (self.keys.iter().enumerate()).filter(|&(index, _)| is_kept(index));
        Self {
            region: self.region,
            keys: keys.map(|(_, &key)| key).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.keys.len()
    }

    pub fn cell(&self, index: usize) -> Cell {
        self.region.cell(self.keys[index] as usize)
    }

    pub fn iter(&self) -> impl Iterator<Item = Cell> {
        (0..self.len()).map(|index| self.cell(index))
    }

    /// The indices of the fluid cells in `part`, which must be contiguous in the region's
    /// numbering.
    pub fn indices_in(&self, part: &Region) -> Range<usize> {
        let first = self.region.index(part.low);
        let before = |bound: usize| self.keys.partition_point(|&key| (key as usize) < bound);
        before(first)..before(first + part.len())
    }

    /// Each pair of own cells that share a face across an axis, the lower one first.
    pub fn pairs_along(&self, axis: usize) -> impl Iterator<Item = (usize, usize)> {
        let length = |axis: usize| self.region.along(axis).len() as u64;
        let (stride, mut next) = ((0..axis).map(length).product::<u64>(), 0);
        self.keys
            .iter()
            .enumerate()
            .filter_map(move |(index, &key)| {
                let wanted = u64::from(key) + stride;
                while u64::from(*self.keys.get(next)?) < wanted {
                    next += 1;
                }
                let wraps = (wanted / stride).is_multiple_of(length(axis));
                (u64::from(self.keys[next]) == wanted && !wraps).then_some((index, next))
            })
    }

    pub fn find(&self, cell: Cell) -> Option<usize> {
        let key = self
            .region
            .contains(cell)
            .then(|| self.region.index(cell))?;
        self.keys.binary_search(&(key as u32)).ok()
    }
}

/// The arrays hold the own cells, padded to whole clusters, then the halo of other ranks' cells,
/// then the ghosts.
pub struct Numbering {
    bounds: Region,
    indices: Vec<i32>,
    /// The number of own cells with their padding.
    pub first_halo: usize,
    /// Each halo cell with the rank that owns it, sorted by rank.
    pub halo: Vec<(usize, Cell)>,
    pub ghosts: Vec<Cell>,
}

impl Numbering {
    /// A single fluid with populations reads no neighbour's fields, so it gets neither halo nor
    /// ghosts.
    pub fn new(map: &CellMap, own: &OwnCells, partition: &Partition, cluster: usize) -> Self {
        let (bounds, lattice) = (map.bounds, &map.lattice);
        let mut indices = vec![UNREACHED; bounds.len()];
        for (index, cell) in own.iter().enumerate() {
            indices[bounds.index(cell)] = index as i32;
        }
        let mut neighbours = Vec::new();
        let mut reach = |cell: Cell, found: &mut Vec<Cell>| {
            let position = bounds.index(cell);
            if indices[position] == UNREACHED {
                let image = own.find(wrapped(lattice, cell));
                indices[position] = image.map_or(UNNUMBERED, |index| index as i32);
                found.extend(image.is_none().then_some(cell));
            }
        };
        for cell in own.iter() {
            for &step in directions(lattice.dimensions) {
                reach(minus(cell, step), &mut neighbours);
            }
        }
        if map.case.fluids.len() == 1 && map.case.phase_field.is_none() {
            neighbours = Vec::new();
        }
        let (mut halo, mut ghosts): (Vec<_>, Vec<_>) =
            neighbours.into_iter().partition(|&cell| map.is_fluid(cell));
        if partition.0.len() > 1 || lattice.periodic.contains(&true) {
            for &ghost in &ghosts {
                for (source, _) in ghost_sources(map, ghost, &map.wall_normal(ghost)) {
                    reach(source, &mut halo);
                }
            }
        }

        let with_owner = |cell| (partition.owner(wrapped(lattice, cell)), cell);
        let mut halo: Vec<_> = halo.into_iter().map(with_owner).collect();
        halo.sort_by_key(|&(owner, cell)| (owner, bounds.index(cell)));
        ghosts.sort_by_key(|&cell| bounds.index(cell));
        let first_halo = own.len().next_multiple_of(cluster);
        let others = halo.iter().map(|(_, cell)| cell).chain(&ghosts);
        for (index, &cell) in (first_halo..).zip(others) {
            indices[bounds.index(cell)] = index as i32;
        }
        Self {
            bounds,
            indices,
            first_halo,
            halo,
            ghosts,
        }
    }

    pub fn first_ghost(&self) -> usize {
        self.first_halo + self.halo.len()
    }

    /// One cluster of dummy cells follows the ghosts, for the links of padding and of a single
    /// fluid.
    pub fn first_dummy(&self) -> usize {
        self.first_ghost() + self.ghosts.len()
    }

    pub fn index(&self, cell: Cell) -> Option<usize> {
        usize::try_from(self.indices[self.bounds.index(cell)]).ok()
    }

    pub fn own_index(&self, cell: Cell) -> Option<usize> {
        self.index(cell).filter(|&index| index < self.first_halo)
    }
}
