//! A uniform grid that lists the items in each of its bins. A set-up makes some 10⁸ queries of a
//! mesh, which is too many to walk a tree for each.

use rayon::prelude::*;

use crate::base::Vector;

type BinCoordinates = [usize; 3];

#[derive(Clone, Copy)]
pub struct BinGrid {
    pub low: Vector,
    pub size: Vector,
    pub counts: BinCoordinates,
}

impl BinGrid {
    /// Covers a box with about `bins` cubes, none of which is narrower than `least`.
    pub fn new([low, high]: [Vector; 2], bins: usize, least: f64) -> Self {
        let extent = (high - low).map(|length| length.max(f64::MIN_POSITIVE.sqrt()));
        let counts_at = |pitch: f64| extent.map(|length| (length / pitch).ceil().max(1.0));
        let mut pitch = least.max(extent.max() / bins as f64);
        while counts_at(pitch).product() > bins as f64 {
            pitch *= 1.1;
        }
        let counts = counts_at(pitch);
        Self {
            low,
            size: extent.component_div(&counts),
            counts: counts.map(|count| count as usize).into(),
        }
    }

    pub fn len(&self) -> usize {
        self.counts.iter().product()
    }

    pub fn index(&self, [x, y, z]: BinCoordinates) -> usize {
        x + self.counts[0] * (y + self.counts[1] * z)
    }

    /// The point at these fractions of a bin's edges.
    pub fn point(&self, place: BinCoordinates, fraction: [f64; 3]) -> Vector {
        self.low
            + Vector::from_fn(|axis, _| (place[axis] as f64 + fraction[axis]) * self.size[axis])
    }

    /// The nearest point that lies well within the outermost bins.
    pub fn clamped(&self, point: &Vector) -> Vector {
        point
            .sup(&self.point([0; 3], [0.5; 3]))
            .inf(&self.point(self.counts, [-0.5; 3]))
    }

    /// The first and the last bin that a box meets.
    pub fn span(&self, low: &Vector, high: &Vector) -> Option<[BinCoordinates; 2]> {
        let mut span = [[0; 3]; 2];
        for axis in 0..3 {
            let [first, last] = [low, high].map(|x| (x[axis] - self.low[axis]) / self.size[axis]);
            if !(last >= 0.0 && first <= self.counts[axis] as f64) {
                return None;
            }
            [span[0][axis], span[1][axis]] =
                [first, last].map(|along| (along as usize).min(self.counts[axis] - 1));
        }
        Some(span)
    }

    /// Collects the bins of a span that an item overlaps, by bisection. `meets` tests a box, given
    /// its centre and half size.
    fn descend(
        &self,
        [first, last]: [BinCoordinates; 2],
        meets: &impl Fn(&Vector, &Vector) -> bool,
        found: &mut Vec<u32>,
    ) {
        let (low, high) = (
            self.point(first, [-1e-6; 3]),
            self.point(last, [1.0 + 1e-6; 3]),
        );
        if !meets(&((low + high) / 2.0), &((high - low) / 2.0)) {
            return;
        }
        let longest = (0..3).max_by_key(|&axis| last[axis] - first[axis]);
        let Some(axis) = longest.filter(|_| first != last) else {
            return found.push(self.index(first) as u32);
        };
        let (mut below, mut above) = (last, first);
        below[axis] = (first[axis] + last[axis]) / 2;
        above[axis] = below[axis] + 1;
        self.descend([first, below], meets, found);
        self.descend([above, last], meets, found);
    }
}

pub struct Bins {
    pub grid: BinGrid,
    starts: Vec<u32>,
    items: Vec<u32>,
}

impl Bins {
    /// `bounds` is `None` for an item to leave out; `meets` takes a box's centre and half size.
    pub fn new(
        grid: BinGrid,
        count: usize,
        bounds: impl Fn(usize) -> Option<[Vector; 2]> + Sync,
        meets: impl Fn(usize, &Vector, &Vector) -> bool + Sync,
    ) -> Self {
        let entries_of = |item: usize| {
            let mut bins = Vec::new();
            if let Some(span) = bounds(item).and_then(|[low, high]| grid.span(&low, &high)) {
                grid.descend(span, &|centre, half| meets(item, centre, half), &mut bins);
            }
            bins.into_iter().map(move |bin| (bin, item as u32))
        };
        let entries: Vec<_> = (0..count)
            .into_par_iter()
            .flat_map_iter(entries_of)
            .collect();
        let mut starts = vec![0; grid.len() + 1];
        entries
            .iter()
            .for_each(|&(bin, _)| starts[bin as usize] += 1);
        for bin in 0..grid.len() {
            starts[bin + 1] += starts[bin];
        }
        let mut items = vec![0; entries.len()];
        for &(bin, item) in entries.iter().rev() {
            starts[bin as usize] -= 1;
            items[starts[bin as usize] as usize] = item;
        }
        Self {
            grid,
            starts,
            items,
        }
    }

    pub fn in_bin(
        &self,
        place: BinCoordinates,
    ) -> impl DoubleEndedIterator<Item = usize> + use<'_> {
        self.in_row(place, place[0])
    }

    fn in_row(
        &self,
        first: BinCoordinates,
        last_x: usize,
    ) -> impl DoubleEndedIterator<Item = usize> + use<'_> {
        let bin = self.grid.index(first);
        let range = self.starts[bin] as usize..self.starts[bin + 1 + last_x - first[0]] as usize;
        self.items[range].iter().map(|&item| item as usize)
    }

    /// The items in the bins that a box overlaps. An item comes once for each such bin.
    pub fn near(&self, low: &Vector, high: &Vector) -> impl Iterator<Item = usize> + use<'_> {
        let rows = |[first, last]: [BinCoordinates; 2]| {
            let layer = move |z| (first[1]..=last[1]).map(move |y| ([first[0], y, z], last[0]));
            (first[2]..=last[2]).flat_map(layer)
        };
        let rows = self.grid.span(low, high).into_iter().flat_map(rows);
        rows.flat_map(|(first, last_x)| self.in_row(first, last_x))
    }
}
