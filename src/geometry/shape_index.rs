//! Finds the few among many shapes that may touch a place.

use std::fmt;

use rayon::iter::Either;

use super::bins::{BinGrid, Bins};
use super::{Domain, Shape};
use crate::base::Vector;

/// So few shapes are quicker to try one by one.
const MIN_SHAPES: usize = 8;
const BINS_PER_SHAPE: usize = 16;
const MAX_ENTRIES: usize = 4_000_000;

#[derive(Default)]
pub struct ShapeIndex(Option<Bins>);

impl fmt::Debug for ShapeIndex {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("ShapeIndex")
    }
}

impl ShapeIndex {
    pub fn new<'a>(shapes: impl Iterator<Item = &'a Shape>, domain: &Domain) -> Self {
        let bounds = Vec::from_iter(shapes.map(Shape::bounds));
        if bounds.len() < MIN_SHAPES {
            return Self(None);
        }
        let margin = 1e-9 * domain.min.amax().max(domain.max.amax());
        let bounds = Vec::from_iter(
            bounds
                .iter()
                .map(|[low, high]| [low.add_scalar(-margin), high.add_scalar(margin)]),
        );
        let mut count = BINS_PER_SHAPE * bounds.len();
        let grid = loop {
            let grid = BinGrid::new([domain.min, domain.max], count, 0.0);
            let entries = |[low, high]: &[Vector; 2]| {
                let [first, last] = grid.span(&grid.clamped(low), &grid.clamped(high))?;
                Some(
                    (0..3)
                        .map(|axis| last[axis] - first[axis] + 1)
                        .product::<usize>(),
                )
            };
            if count == 1 || bounds.iter().filter_map(entries).sum::<usize>() <= MAX_ENTRIES {
                break grid;
            }
            count /= 2;
        };
        let within = |shape: usize| Some(bounds[shape].map(|corner| grid.clamped(&corner)));
        Self(Some(Bins::new(grid, bounds.len(), within, |_, _, _| true)))
    }

    /// Those of the `count` shapes whose bounds may meet a box, in order.
    pub fn near(
        &self,
        count: usize,
        low: &Vector,
        high: &Vector,
    ) -> impl DoubleEndedIterator<Item = usize> + use<'_> {
        let Some(bins) = &self.0 else {
            return Either::Left(0..count);
        };
        let span = bins
            .grid
            .span(&bins.grid.clamped(low), &bins.grid.clamped(high));
        if let Some([first, _]) = span.filter(|[first, last]| first == last) {
            return Either::Right(Either::Left(bins.in_bin(first)));
        }
        let mut found =
            Vec::from_iter(bins.near(&bins.grid.clamped(low), &bins.grid.clamped(high)));
        found.sort_unstable();
        found.dedup();
        Either::Right(Either::Right(found.into_iter()))
    }
}
