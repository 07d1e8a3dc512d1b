//! The cells of some blocks of the lattice, a horizontal layer at a time from the top down.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::base::{Cell, Region};
use crate::geometry::{Block, Blocks, Lattice};

/// The columns of cells that all the layers through one slab of blocks share.
struct Columns {
    /// Each one's coordinates along the two other axes, in the order of the lattice.
    places: Vec<[i32; 2]>,
    slots: FxHashMap<[i32; 2], u32>,
    /// Each one's neighbours before and after it along those axes.
    beside: Vec<[Option<u32>; 4]>,
}

#[derive(Clone)]
pub struct Layer {
    columns: Rc<Columns>,
    vertical: usize,
    level: i32,
}

impl Columns {
    fn new(regions: impl Iterator<Item = Region>, [first, second]: [usize; 2]) -> Self {
        let of_region = |cells: Region| {
            (cells.along(second)).flat_map(move |b| cells.along(first).map(move |a| [a, b]))
        };
        let mut places = Vec::from_iter(regions.flat_map(of_region));
        places.sort_unstable_by_key(|&[a, b]| [b, a]);
        let slots = FxHashMap::from_iter(places.iter().copied().zip(0..));
        let beside = |&[a, b]: &[i32; 2]| {
            [[a - 1, b], [a + 1, b], [a, b - 1], [a, b + 1]].map(|place| slots.get(&place).copied())
        };
        Self {
            beside: places.iter().map(beside).collect(),
            places,
            slots,
        }
    }
}

/// Only the cells inside the domain. `down` is the step along `vertical` to the next layer.
pub fn layers<'a>(
    lattice: &'a Lattice,
    blocks: &Blocks,
    vertical: usize,
    down: i32,
) -> impl Iterator<Item = Layer> + use<'a> {
    let inside = Region {
        low: [0; 3],
        high: lattice.counts,
    };
    let mut sorted = Vec::from_iter(blocks.iter().copied());
    sorted.sort_by_key(|block| down * block[vertical]);
    let slabs = Vec::from_iter(
        sorted
            .chunk_by(|a, b| a[vertical] == b[vertical])
            .map(<[Block]>::to_vec),
    );
    slabs.into_iter().flat_map(move |slab| {
        let cells = |&block: &Block| lattice.cells_of(block).intersection(inside);
        let mut levels = Vec::from_iter(cells(&slab[0]).along(vertical));
        levels.sort_by_key(|level| down * level);
        let columns = Rc::new(Columns::new(slab.iter().map(cells), across(vertical)));
        levels.into_iter().map(move |level| Layer {
            columns: columns.clone(),
            vertical,
            level,
        })
    })
}

fn across(vertical: usize) -> [usize; 2] {
    [(vertical + 1) % 3, (vertical + 2) % 3]
}

impl Layer {
    pub fn cells(&self) -> Vec<Cell> {
        let [first, second] = across(self.vertical);
        let cell = |&[a, b]: &[i32; 2]| {
            let mut cell = [self.level; 3];
            (cell[first], cell[second]) = (a, b);
            cell
        };
        self.columns.places.iter().map(cell).collect()
    }

    /// The slots of a cell's neighbours within the layer.
    pub fn beside(&self, slot: usize) -> impl Iterator<Item = usize> + use<> {
        self.columns.beside[slot]
            .into_iter()
            .flatten()
            .map(|other| other as usize)
    }

    /// The slot in an earlier layer of the cell just over one of this, if that layer has it.
    pub fn slot_over(&self, slot: usize, earlier: &Self) -> Option<usize> {
        match Rc::ptr_eq(&self.columns, &earlier.columns) {
            _ if self.level.abs_diff(earlier.level) != 1 => None,
            true => Some(slot),
            false => Some(*earlier.columns.slots.get(&self.columns.places[slot])? as usize),
        }
    }
}
