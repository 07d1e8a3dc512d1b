//! Euclidean distances between cells, for the morphology of the pores.

use rayon::prelude::*;

use super::map::{lattice_before_plate, surface_at, with_margin, wrapped};
use crate::base::Region;
use crate::case::Case;

/// The squared distance from each cell of a box to the nearest site in it, up to that of `cutoff`.
/// The transform goes axis by axis (Saito and Toriwaki 1994).
pub fn squared_distances(
    bounds: &Region,
    cutoff: usize,
    is_site: impl Fn(usize) -> bool + Sync,
) -> Vec<u32> {
    let far = (cutoff * cutoff) as u32;
    let start = |index| if is_site(index) { 0 } else { far };
    let mut squares: Vec<u32> = (0..bounds.len()).into_par_iter().map(start).collect();
    let mut stride = 1;
    for count in (0..3).map(|axis| bounds.along(axis).len()) {
        let nearest = |index: usize| {
            let (place, mut least) = (index / stride % count, squares[index]);
            for step in 1..cutoff.min(count) {
                let rise = (step * step) as u32;
                if rise >= least {
                    break;
                }
                if place >= step {
                    least = least.min(squares[index - step * stride] + rise);
                }
                if place + step < count {
                    least = least.min(squares[index + step * stride] + rise);
                }
            }
            least
        };
        squares = (0..bounds.len()).into_par_iter().map(nearest).collect();
        stride *= count;
    }
    squares
}

/// How far the cells of a region, and of a margin around it, are from the nearest wall.
pub struct WallDistances {
    pub bounds: Region,
    /// Squared, and up to that of the cutoff. They are zero outside the fluid.
    pub squares: Vec<u32>,
}

impl WallDistances {
    pub fn around(case: &Case, region: Region, margin: usize, cutoff: usize) -> Self {
        let lattice = lattice_before_plate(case);
        let bounds = with_margin(&lattice, region, margin as i32);
        // Whether each cell that is not fluid is a wall. A slip wall stands for a plane of symmetry.
        let kind = |index| {
            let surface = surface_at(case, &lattice, wrapped(&lattice, bounds.cell(index)))?;
            Some(!surface.is_open(case) && surface.wall(case).is_none_or(|wall| !wall.slip))
        };
        let kinds: Vec<_> = (0..bounds.len()).into_par_iter().map(kind).collect();
        let mut squares = squared_distances(&bounds, cutoff, |index| kinds[index] == Some(true));
        for (square, kind) in squares.iter_mut().zip(kinds) {
            *square *= u32::from(kind.is_none());
        }
        Self { bounds, squares }
    }

    /// Whether each cell lies in a ball of this squared radius around one of the centres.
    pub fn covered(&self, square: u32, is_centre: impl Fn(usize) -> bool + Sync) -> Vec<bool> {
        let cutoff = square.isqrt() as usize + 1;
        let from_centres = squared_distances(&self.bounds, cutoff, is_centre);
        from_centres.into_iter().map(|s| s < square).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_transform_is_euclidean_up_to_its_cutoff() {
        let (low, high) = ([-2, 0, 1], [9, 7, 6]);
        let (bounds, sites) = (Region { low, high }, [[0, 1, 2], [8, 6, 5]]);
        let found = squared_distances(&bounds, 5, |index| sites.contains(&bounds.cell(index)));
        for (cell, found) in bounds.cells().zip(found) {
            let to = |site: [i32; 3]| (0..3).map(|a| (site[a] - cell[a]).pow(2)).sum::<i32>();
            assert_eq!(found as i32, to(sites[0]).min(to(sites[1])).min(25));
        }
    }
}
