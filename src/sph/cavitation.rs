//! Where and for how long the liquid was at its vapour pressure.

use std::collections::{BTreeMap, BTreeSet};

use crate::geometry::{Cell, Lattice};
use crate::output::{CavitationFigures, CavitationPlace};

/// The edge of the blocks that count as one place, in cells of the lattice.
pub const BLOCK: i32 = 16;
/// In the summary.
const MOST_PLACES: usize = 10;

#[derive(Clone, Copy)]
struct Place {
    /// Of the lattice, as last reported.
    cell: usize,
    seconds: f64,
    span: [f64; 2],
}

#[derive(Default)]
pub struct Cavitation {
    seconds: f64,
    places: BTreeMap<Cell, Place>,
}

fn block_of(lattice: &Lattice, index: usize) -> Cell {
    let cell = lattice.cell(index);
    std::array::from_fn(|axis| (cell[axis] + lattice.margins[axis]) / BLOCK)
}

impl Cavitation {
    /// Takes in the cells that one step has reported, counted from one.
    pub fn note(&mut self, lattice: &Lattice, cells: impl Iterator<Item = u32>, span: [f64; 2]) {
        let (duration, mut seen) = (span[1] - span[0], BTreeSet::new());
        for cell in cells.filter_map(|cell| (cell as usize).checked_sub(1)) {
            let block = block_of(lattice, cell);
            if seen.insert(block) {
                let earlier = self.places.get(&block);
                let place = Place {
                    cell,
                    seconds: earlier.map_or(0.0, |place| place.seconds) + duration,
                    span: [earlier.map_or(span[0], |place| place.span[0]), span[1]],
                };
                self.places.insert(block, place);
            }
        }
        self.seconds += if seen.is_empty() { 0.0 } else { duration };
    }

    /// `None` if it never was.
    pub fn figures(&self, lattice: &Lattice) -> Option<CavitationFigures> {
        let mut places = Vec::from_iter(self.places.values());
        places.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
        let figures = |place: &&Place| CavitationPlace {
            at: lattice.centre(lattice.cell(place.cell)).as_slice()[..lattice.dimensions].into(),
            seconds: place.seconds,
            from: place.span[0],
            to: place.span[1],
        };
        (!places.is_empty()).then(|| CavitationFigures {
            seconds: self.seconds,
            places: places.iter().take(MOST_PLACES).map(figures).collect(),
        })
    }

    /// The whole time, and then four numbers for each place.
    pub fn to_numbers(&self) -> Vec<f64> {
        let numbers = |place: &Place| {
            [
                place.cell as f64,
                place.seconds,
                place.span[0],
                place.span[1],
            ]
        };
        let places = self.places.values().flat_map(numbers);
        std::iter::once(self.seconds).chain(places).collect()
    }

    pub fn from_numbers(lattice: &Lattice, numbers: &[f64]) -> Self {
        let Some((&seconds, rest)) = numbers.split_first() else {
            return Self::default();
        };
        let place = |&[cell, seconds, from, to]: &[f64; 4]| {
            let (cell, span) = (cell as usize, [from, to]);
            (
                block_of(lattice, cell),
                Place {
                    cell,
                    seconds,
                    span,
                },
            )
        };
        Self {
            seconds,
            places: rest.as_chunks().0.iter().map(place).collect(),
        }
    }
}
