//! The tables by which cells find their neighbours. Where those are consecutive own cells, as in open
//! space, a cluster needs one number for each direction. At walls it needs a byte for each cell besides.

use rayon::prelude::*;

use super::numbering::{Numbering, OwnCells};
use super::stencil::minus;
use crate::base::Cell;

/// Clusters whose entries are worked out at once.
const BATCH: usize = 1 << 12;
/// Marks the offset of a cell that lies in a wall.
const IN_WALL: u8 = 0x80;

/// A vector, or all that an offset's byte can say.
pub fn window_length(cluster: usize) -> usize {
    if cluster < 32 { cluster } else { 64 }
}

/// How the cells of a cluster find those that one direction arrives from.
enum Entry {
    Consecutive(usize),
    /// The first own window's start, and a row of `Links::windows`.
    Windowed(usize, Vec<i32>),
    Listed(Vec<i32>),
}

/// The starts of two windows that hold all these cells.
fn cover(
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
        if consecutive && sources[sources.len() - 1] < numbering.owned {
            return Self::Consecutive(sources[0]);
        }
        let listed = || Self::Listed(sources.iter().map(|&index| index as i32).collect());
        Self::windowed(first_cell, sources, numbering).unwrap_or_else(listed)
    }

    /// `None` unless each window's own cells come in order, and no other rank's is among them.
    fn windowed(first_cell: usize, sources: &[usize], numbering: &Numbering) -> Option<Self> {
        let (length, cells) = (window_length(sources.len()), sources.iter().copied());
        let own = cover(
            cells.clone().filter(|&cell| cell < numbering.owned),
            length,
            first_cell,
        )?;
        let in_walls = cover(
            cells.filter(|&cell| cell >= numbering.first_ghost()),
            length,
            own[0],
        )?;
        let (mut wanted, mut offsets) = (0_u128, Vec::with_capacity(sources.len()));
        let mut last_own = [None; 2];
        for &cell in sources {
            let is_own = cell < numbering.owned;
            if !is_own && cell < numbering.first_ghost() {
                return None;
            }
            let starts = if is_own { own } else { in_walls };
            let window = usize::from(cell >= starts[0] + length);
            let offset = window * length + cell - starts[window];
            if is_own && last_own[window].replace(cell) >= Some(cell) {
                return None;
            }
            wanted |= u128::from(is_own) << offset;
            offsets.push(offset as u8 | if is_own { 0 } else { IN_WALL });
        }
        let word = |bytes: &[u8]| i32::from_ne_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]);
        let header = [
            own[1] as i32,
            in_walls[0] as i32,
            in_walls[1] as i32,
            wanted as i32,
        ];
        let row = header.into_iter().chain(offsets.chunks(4).map(word));
        Some(Self::Windowed(own[0], row.collect()))
    }
}

#[derive(Default)]
pub struct Links {
    /// For each cluster: a cell for each direction, the bits of the directions that are windowed and
    /// of those that are listed, and the first row of either kind.
    pub clusters: Vec<i32>,
    /// Rows of the second own window's start, those of two windows of ghosts, a bit for each wanted
    /// place in the own ones, and a byte for each lane with its place.
    pub windows: Vec<i32>,
    /// Rows of a cell for each lane.
    pub lists: Vec<i32>,
    /// How many of each.
    rows: [i32; 2],
}

impl Links {
    pub fn new(own: &OwnCells, numbering: &Numbering, steps: &[Cell], cluster: usize) -> Self {
        let entries_of = |first: usize| {
            let cells = (first..own.len().min(first + cluster)).map(|index| own.cell(index));
            let (cells, mut sources) = (Vec::from_iter(cells), vec![0; cluster]);
            let entry = |&step: &Cell| {
                for (lane, source) in sources.iter_mut().enumerate() {
                    let found = cells
                        .get(lane)
                        .and_then(|&c| numbering.index(minus(c, step)));
                    *source = found.unwrap_or(numbering.first_blank() + lane);
                }
                Entry::new(first, &sources, numbering)
            };
            Vec::from_iter(steps[1..].iter().map(entry))
        };
        let mut links = Self::default();
        let firsts = Vec::from_iter((0..numbering.owned).step_by(cluster));
        for batch in firsts.chunks(BATCH) {
            let entries: Vec<_> = batch.par_iter().map(|&first| entries_of(first)).collect();
            for (&first, entries) in batch.iter().zip(entries) {
                links.push(first, entries);
            }
        }
        links
    }

    fn push(&mut self, first_cell: usize, entries: Vec<Entry>) {
        let (mut bits, first_rows) = ([0; 2], self.rows);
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
            self.rows[kind] += 1;
        }
        self.clusters.extend(bits.into_iter().chain(first_rows));
    }
}
