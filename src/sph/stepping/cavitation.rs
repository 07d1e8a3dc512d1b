//! Where and for how long the liquid was at its vapour pressure.

use std::collections::BTreeMap;

use crate::base::Cell;
use crate::geometry::Lattice;
use crate::solver::{CavitationFigures, CavitationPlace};
use crate::sph::kernels::arguments::{CAVITY_BLOCK, RESOLVED_BIT};
use crate::sph::setup::Setup;

/// The most places that the summary lists.
const MAX_PLACES: usize = 10;

/// The time for which any particle was at the vapour pressure, and that for which a cavity was
/// resolved.
type Seconds = [f64; 2];

#[derive(Clone, Copy)]
struct Place {
    /// The cell of the lattice that was last reported.
    cell: usize,
    seconds: Seconds,
    span: [f64; 2],
}

#[derive(Default)]
pub struct Cavitation {
    seconds: Seconds,
    places: BTreeMap<Cell, Place>,
}

fn block_of(lattice: &Lattice, index: usize) -> Cell {
    let cell = lattice.cell(index);
    std::array::from_fn(|axis| (cell[axis] + lattice.margins[axis]) / CAVITY_BLOCK)
}

impl Cavitation {
    /// Takes in the cells that each level has reported in one step, counted from one. `lattice` is
    /// that of the first level.
    pub fn add<'a>(
        &mut self,
        lattice: &Lattice,
        reports: impl Iterator<Item = (&'a Setup, u32)>,
        span: [f64; 2],
    ) {
        let after = |[all, resolved]: Seconds, is_resolved: bool| {
            let duration = span[1] - span[0];
            [all + duration, resolved + f64::from(is_resolved) * duration]
        };
        // A block counts once, though several levels may report it.
        let mut blocks = BTreeMap::new();
        for (setup, report) in reports.filter(|&(_, report)| report != 0) {
            let own = &setup.cell_map.lattice;
            let cell = own.cell(setup.lattice_index((report & !(1 << RESOLVED_BIT)) as usize - 1));
            let cell = lattice
                .index(lattice.cell_at(&own.centre(cell)))
                .unwrap_or_default();
            let found = (report >> RESOLVED_BIT == 1, cell);
            let kept = blocks.entry(block_of(lattice, cell)).or_insert(found);
            *kept = found.max(*kept);
        }
        let mut anywhere = None;
        for (is_resolved, cell) in blocks.into_values() {
            let first = Place {
                cell,
                seconds: [0.0; 2],
                span,
            };
            let place = self.places.entry(block_of(lattice, cell)).or_insert(first);
            // Once a place has had a resolved cavity, its cell and its span describe the resolved
            // ones alone.
            if is_resolved && place.seconds[1] == 0.0 {
                place.span[0] = span[0];
            }
            if is_resolved || place.seconds[1] == 0.0 {
                (place.cell, place.span[1]) = (cell, span[1]);
            }
            place.seconds = after(place.seconds, is_resolved);
            anywhere = anywhere.max(Some(is_resolved));
        }
        if let Some(is_resolved) = anywhere {
            self.seconds = after(self.seconds, is_resolved);
        }
    }

    /// `None` if the liquid never reached its vapour pressure.
    pub fn figures(&self, lattice: &Lattice) -> Option<CavitationFigures> {
        let mut places = Vec::from_iter(self.places.values());
        let longer =
            |a: &Place, b: &Place, kind: usize| b.seconds[kind].total_cmp(&a.seconds[kind]);
        places.sort_by(|a, b| longer(a, b, 1).then(longer(a, b, 0)));
        let figures = |place: &&Place| CavitationPlace {
            at: lattice.centre(lattice.cell(place.cell)).as_slice()[..lattice.dimensions].into(),
            seconds: place.seconds[0],
            resolved_seconds: place.seconds[1],
            from: place.span[0],
            to: place.span[1],
        };
        (!places.is_empty()).then(|| CavitationFigures {
            seconds: self.seconds[0],
            resolved_seconds: self.seconds[1],
            places: places.iter().take(MAX_PLACES).map(figures).collect(),
        })
    }

    /// The two total times, and then five numbers for each place.
    pub fn to_numbers(&self) -> Vec<f64> {
        let numbers = |place: &Place| {
            let ([all, resolved], [from, to]) = (place.seconds, place.span);
            [place.cell as f64, all, resolved, from, to]
        };
        let places = self.places.values().flat_map(numbers);
        self.seconds.into_iter().chain(places).collect()
    }

    pub fn from_numbers(lattice: &Lattice, numbers: &[f64]) -> Self {
        let Some((&seconds, rest)) = numbers.split_first_chunk() else {
            return Self::default();
        };
        let place = |&[cell, all, resolved, from, to]: &[f64; 5]| {
            let place = Place {
                cell: cell as usize,
                seconds: [all, resolved],
                span: [from, to],
            };
            (block_of(lattice, place.cell), place)
        };
        Self {
            seconds,
            places: rest.as_chunks().0.iter().map(place).collect(),
        }
    }
}
