//! Gives a place in the arrays to each cell that a rank's stencils reach.

use std::ops::Range;

use super::sites::{CellMap, wrapped};
use super::stencil::{directions, minus};
use super::walls::ghost_sources;
use crate::base::{Cell, Region};
use crate::parallel::Partition;

const UNSEEN: i32 = -1;
const WANTED: i32 = -2;

/// A rank's fluid cells, in the order of the arrays.
pub struct OwnCells {
    pub region: Region,
    /// Their indices in the region, rising.
    keys: Vec<u32>,
}

impl OwnCells {
    pub fn new(sites: &CellMap, region: Region) -> Self {
        let cells = region.cells().zip(0..);
        let mut keys: Vec<u32> = cells
            .filter_map(|(cell, key)| sites.is_fluid(cell).then_some(key))
            .collect();
        keys.shrink_to_fit();
        Self { region, keys }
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

    /// Of the cells in a part of the region that is one run of its numbering.
    pub fn indices_in(&self, part: &Region) -> Range<usize> {
        let first = self.region.index(part.low);
        let before = |bound: usize| self.keys.partition_point(|&key| (key as usize) < bound);
        before(first)..before(first + part.len())
    }

    /// Each cell that has an own cell next to it up an axis, and that cell.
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

/// Own cells come first, padded to whole clusters, then other ranks' cells, then ghosts.
pub struct Numbering {
    window: Region,
    indices: Vec<i32>,
    pub owned: usize,
    /// With their owners, and sorted by them.
    pub halo: Vec<(usize, Cell)>,
    pub ghosts: Vec<Cell>,
}

impl Numbering {
    /// One fluid's populations need no neighbour's fields, so it has neither halo nor ghosts.
    pub fn new(sites: &CellMap, own: &OwnCells, partition: &Partition, cluster: usize) -> Self {
        let (window, lattice) = (sites.window, &sites.lattice);
        let mut indices = vec![UNSEEN; window.len()];
        for (index, cell) in own.iter().enumerate() {
            indices[window.index(cell)] = index as i32;
        }
        let mut beside = Vec::new();
        let mut reach = |cell: Cell, found: &mut Vec<Cell>| {
            let place = window.index(cell);
            if indices[place] == UNSEEN {
                let image = own.find(wrapped(lattice, cell));
                indices[place] = image.map_or(WANTED, |index| index as i32);
                found.extend(image.is_none().then_some(cell));
            }
        };
        for cell in own.iter() {
            for &step in directions(lattice.dimensions) {
                reach(minus(cell, step), &mut beside);
            }
        }
        if sites.case.fluids.len() == 1 && sites.case.phase_field.is_none() {
            beside = Vec::new();
        }
        let (mut halo, mut ghosts): (Vec<_>, Vec<_>) =
            beside.into_iter().partition(|&cell| sites.is_fluid(cell));
        if partition.0.len() > 1 || lattice.periodic.contains(&true) {
            for &ghost in &ghosts {
                for (source, _) in ghost_sources(sites, ghost, &sites.wall_normal(ghost)) {
                    reach(source, &mut halo);
                }
            }
        }

        let with_owner = |cell| (partition.owner(wrapped(lattice, cell)), cell);
        let mut halo: Vec<_> = halo.into_iter().map(with_owner).collect();
        halo.sort_by_key(|&(owner, cell)| (owner, window.index(cell)));
        ghosts.sort_by_key(|&cell| window.index(cell));
        let owned = own.len().next_multiple_of(cluster);
        let others = halo.iter().map(|(_, cell)| cell).chain(&ghosts);
        for (index, &cell) in (owned..).zip(others) {
            indices[window.index(cell)] = index as i32;
        }
        Self {
            window,
            indices,
            owned,
            halo,
            ghosts,
        }
    }

    pub fn first_ghost(&self) -> usize {
        self.owned + self.halo.len()
    }

    /// A cluster's worth of blanks, for the links of padding and of a lone fluid.
    pub fn first_blank(&self) -> usize {
        self.first_ghost() + self.ghosts.len()
    }

    pub fn index(&self, cell: Cell) -> Option<usize> {
        usize::try_from(self.indices[self.window.index(cell)]).ok()
    }

    pub fn own_index(&self, cell: Cell) -> Option<usize> {
        self.index(cell).filter(|&index| index < self.owned)
    }
}
