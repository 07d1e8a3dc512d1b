//! The tables of indirect addressing, by which cells find their neighbours.
//!
//! A cluster is a run of cells that share their entries. Where its neighbours in one direction are
//! consecutive own cells, as in open space, one number finds them all. Near walls they lie in a few
//! short windows of the arrays, and each cell needs a byte for its offset. The rest are listed in
//! full.

use rayon::prelude::*;

use super::map::CellMap;
use super::numbering::{Numbering, OwnCells};
use super::stencil::directions;
use crate::base::Cell;

/// The number of clusters whose entries are worked out at once.
const BATCH: usize = 1 << 12;
/// Marks the offset of a cell that lies in a wall.
const IN_WALL: u8 = 0x80;

/// One SIMD vector, or for a warp the most that an offset's byte can address.
pub fn window_length(cluster: usize) -> usize {
    if cluster < 32 { cluster } else { 64 }
}

/// How the cells of a cluster find their upstream neighbours in one direction.
enum Entry {
    Consecutive(usize),
    /// The first own window's start, and a row of `NeighbourTables::windows`.
    Windowed(usize, Vec<i32>),
    Listed(Vec<i32>),
}

/// The starts of two windows that hold all these cells.
fn two_windows(
    cells: impl Iterator<Item = usize> + Clone,
    length: usize,
    unused: usize,
) -> Option<[usize; 2]> {
    let first = cells.clone().min().unwrap_or(unused);
    let mut beyond = cells.filter(|&cell| cell >= first + length);
    let second = beyond.clone().min().unwrap_or(first);
    beyond
        .all(|cell| cell < second + length)
        .then_some([first, second])
}

impl Entry {
    fn new(first_cell: usize, sources: &[usize], numbering: &Numbering) -> Self {
        let consecutive = sources.windows(2).all(|pair| pair[0] + 1 == pair[1]);
        if consecutive && sources[sources.len() - 1] < numbering.first_halo {
            return Self::Consecutive(sources[0]);
        }
        let listed = || Self::Listed(sources.iter().map(|&index| index as i32).collect());
        Self::windowed(first_cell, sources, numbering).unwrap_or_else(listed)
    }

    /// `None` unless each window's own cells come in order, and no other rank's is among them.
    fn windowed(first_cell: usize, sources: &[usize], numbering: &Numbering) -> Option<Self> {
        let (length, cells) = (window_length(sources.len()), sources.iter().copied());
        let own = two_windows(
            cells.clone().filter(|&cell| cell < numbering.first_halo),
            length,
            first_cell,
        )?;
        let in_walls = two_windows(
            cells.filter(|&cell| cell >= numbering.first_ghost()),
            length,
            own[0],
        )?;
        let (mut used, mut offsets) = (0_u128, Vec::with_capacity(sources.len()));
        let mut last_own = [None; 2];
        for &cell in sources {
            let is_own = cell < numbering.first_halo;
            if !is_own && cell < numbering.first_ghost() {
                return None;
            }
            let starts = if is_own { own } else { in_walls };
            let window = usize::from(cell >= starts[0] + length);
            let offset = window * length + cell - starts[window];
            if is_own && last_own[window].replace(cell) >= Some(cell) {
                return None;
            }
            used |= u128::from(is_own) << offset;
            offsets.push(offset as u8 | if is_own { 0 } else { IN_WALL });
        }
        let word = |bytes: &[u8]| i32::from_ne_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]);
        let header = [
            own[1] as i32,
            in_walls[0] as i32,
            in_walls[1] as i32,
            used as i32,
        ];
        let row = header.into_iter().chain(offsets.chunks(4).map(word));
        Some(Self::Windowed(own[0], row.collect()))
    }
}

#[derive(Default)]
pub struct NeighbourTables {
    /// For each cluster: a cell for each direction, the bits of the directions that are windowed
    /// and of those that are listed, and the first row of either kind.
    pub clusters: Vec<i32>,
    /// Each row has the start of the second window of own cells, the starts of two windows of
    /// ghosts, a bit for each position that is used in the own windows, and each lane's offset as a
    /// byte.
    pub windows: Vec<i32>,
    /// Each row has a cell index for each lane.
    pub lists: Vec<i32>,
    /// The number of rows in `windows` and in `lists`.
    row_counts: [i32; 2],
}

impl NeighbourTables {
    pub fn new(map: &CellMap, own: &OwnCells, numbering: &Numbering, cluster: usize) -> Self {
        let steps = directions(map.lattice.dimensions);
        let entries_of = |first: usize| {
            let cells = (first..own.len().min(first + cluster)).map(|index| own.cell(index));
            let (cells, mut sources) = (Vec::from_iter(cells), vec![0; cluster]);
            let entry = |&step: &Cell| {
                for (lane, source) in sources.iter_mut().enumerate() {
                    let found = cells
                        .get(lane)
                        .and_then(|&c| numbering.index(map.upstream(c, step)));
                    *source = found.unwrap_or(numbering.first_dummy() + lane);
                }
                Entry::new(first, &sources, numbering)
            };
            Vec::from_iter(steps[1..].iter().map(entry))
        };
        let mut links = Self::default();
        let firsts = Vec::from_iter((0..numbering.first_halo).step_by(cluster));
        for batch in firsts.chunks(BATCH) {
            let entries: Vec<_> = batch.par_iter().map(|&first| entries_of(first)).collect();
            for (&first, entries) in batch.iter().zip(entries) {
                links.push(first, entries);
            }
        }
        links
    }

    fn push(&mut self, first_cell: usize, entries: Vec<Entry>) {
        let (mut bits, first_rows) = ([0; 2], self.row_counts);
        for (entry, direction) in entries.into_iter().zip(1..) {
            let (first, kind, table, row) = match entry {
                Entry::Consecutive(first) => {
                    self.clusters.push(first as i32);
                    continue;
                }
                Entry::Windowed(first, row) => (first, 0, &mut self.windows, row),
                Entry::Listed(row) => (first_cell, 1, &mut self.lists, row),
            };
            self.clusters.push(first as i32);
            table.extend(row);
            bits[kind] |= 1 << direction;
            self.row_counts[kind] += 1;
        }
        self.clusters.extend(bits.into_iter().chain(first_rows));
    }
}
