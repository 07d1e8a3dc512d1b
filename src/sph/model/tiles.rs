//! Numbers the cells that particles are sorted into, where only some blocks of the lattice exist.
//!
//! Each block has a tile of those cells. They are numbered along x first across all tiles, so
//! particles have the order that they would have in the whole box.

use rustc_hash::FxHashMap;

use crate::base::{Cell, Region};
use crate::device::{Plain, Ptr, kernel_struct};
use crate::geometry::{Block, Blocks};

/// Odd multipliers that scatter a block's coordinates (Teschner and others 2003).
pub const HASH_PRIMES: [i32; 3] = [73_856_093, 19_349_663, 83_492_791];

kernel_struct! {
    struct Tile {
        block: [i32; 3],
        /// Its place among all the blocks, counted from one; zero in an empty entry of the table.
        number: i32,
        /// The index of its first cell, or -1 if this rank has none of them; and the steps to its
        /// next row and its next layer.
        first_cell: i32,
        strides: [i32; 2],
        /// Whether all blocks within reach of it exist.
        is_inner: i32,
    }

    struct Tiles {
        /// A hash table with linear probing, whose length is one more than `mask`. A `mask` of zero
        /// stands for the whole box, without a table.
        table: Ptr<Tile>,
        mask: i32,
        /// The blocks of this rank's tiles.
        own: Ptr<[i32; 3]>,
        /// How many cells of the lattice about a particle must exist.
        reach: i32,
    }
}

pub fn tile_of(block: Block, size: Cell) -> Region {
    let corner = |past: i32| std::array::from_fn(|axis| (block[axis] + past) * size[axis]);
    Region {
        low: corner(0),
        high: corner(1),
    }
}

/// The cells of one rank: all of its window, or else those of the tiles that meet it.
pub struct CellNumbering {
    pub window: Region,
    tile_size: Cell,
    tiles: Option<FxHashMap<Block, Tile>>,
    len: usize,
}

impl CellNumbering {
    pub fn whole(window: Region) -> Self {
        Self {
            window,
            tile_size: [1; 3],
            tiles: None,
            len: window.len(),
        }
    }

    pub fn tiled(window: Region, tile_size: Cell, blocks: &Blocks) -> Self {
        let mut numbering = Self {
            tile_size,
            len: 0,
            ..Self::whole(window)
        };
        let mut own = Vec::from_iter(
            blocks
                .iter()
                .copied()
                .filter(|&block| numbering.cells_of(block).len() > 0),
        );
        own.sort_unstable_by_key(|&[x, y, z]| [z, y, x]);
        let ([length, rows, layers], mut tiles) = (tile_size, FxHashMap::default());
        for slab in own.chunk_by(|a, b| a[2] == b[2]) {
            let (mut first, layer) = (numbering.len as i32, slab.len() as i32 * length * rows);
            for line in slab.chunk_by(|a, b| a[1] == b[1]) {
                let row = line.len() as i32 * length;
                let tile = |(&block, place): (&Block, i32)| Tile {
                    block,
                    first_cell: first + place * length,
                    strides: [row, layer],
                    ..Tile::zeroed()
                };
                tiles.extend(
                    line.iter()
                        .zip(0..)
                        .map(tile)
                        .map(|tile| (tile.block, tile)),
                );
                first += row * rows;
            }
            numbering.len += (layer * layers) as usize;
        }
        numbering.tiles = Some(tiles);
        numbering
    }

    pub fn len(&self) -> usize {
        self.len
    }

    /// The part of the window that a block's tile covers.
    fn cells_of(&self, block: Block) -> Region {
        self.window.intersection(tile_of(block, self.tile_size))
    }

    pub fn index(&self, cell: Cell) -> Option<usize> {
        self.window.contains(cell).then_some(())?;
        let Some(tiles) = &self.tiles else {
            return Some(self.window.index(cell));
        };
        let tile = tiles.get(&std::array::from_fn::<_, 3, _>(|axis| {
            cell[axis] / self.tile_size[axis]
        }))?;
        let [x, y, z] = std::array::from_fn(|axis| cell[axis] % self.tile_size[axis]);
        Some((tile.first_cell + x + y * tile.strides[0] + z * tile.strides[1]) as usize)
    }

    /// In order. It is empty for the whole window.
    pub fn own_blocks(&self) -> Vec<Block> {
        let mut blocks = Vec::from_iter(self.tiles.iter().flat_map(|tiles| tiles.keys().copied()));
        blocks.sort_unstable_by_key(|&[x, y, z]| [z, y, x]);
        blocks
    }

    /// The parts of a region within each of which a row's cells have consecutive numbers.
    pub fn parts(&self, region: &Region) -> Vec<Region> {
        match self.tiles {
            None => vec![*region],
            Some(_) => (self
                .own_blocks()
                .into_iter()
                .map(|block| self.cells_of(block).intersection(*region)))
            .filter(|part| part.len() > 0)
            .collect(),
        }
    }

    /// The hash table of all blocks, which is empty for the whole window.
    pub fn table(&self, blocks: &Blocks, is_inner: impl Fn(Block) -> bool) -> Vec<Tile> {
        let Some(tiles) = &self.tiles else {
            return Vec::new();
        };
        let mut table = vec![Tile::zeroed(); (2 * blocks.len()).next_power_of_two().max(2)];
        let mask = table.len() - 1;
        for (&block, number) in blocks.iter().zip(1..) {
            let hash = (0..3).fold(0, |hash, axis| {
                hash ^ block[axis].wrapping_mul(HASH_PRIMES[axis])
            });
            let mut place = hash as usize & mask;
            while table[place].number != 0 {
                place = (place + 1) & mask;
            }
            let elsewhere = Tile {
                block,
                first_cell: -1,
                ..Tile::zeroed()
            };
            table[place] = Tile {
                number,
                is_inner: is_inner(block).into(),
                ..tiles.get(&block).copied().unwrap_or(elsewhere)
            };
        }
        table
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tiles_number_their_cells_in_the_order_of_the_box() {
        let window = Region {
            low: [0; 3],
            high: [16, 6, 6],
        };
        let blocks = Blocks::from([
            [0, 0, 0],
            [3, 0, 0],
            [1, 2, 0],
            [1, 1, 2],
            [2, 1, 2],
            [9, 0, 0],
        ]);
        let numbering = CellNumbering::tiled(window, [4, 2, 2], &blocks);
        assert!(
            window
                .cells()
                .filter_map(|cell| numbering.index(cell))
                .eq(0..numbering.len())
        );
        assert_eq!(numbering.len(), 5 * 16);
    }
}
