//! Distributes two fluids in the pores at a given saturation: the wetting fluid takes the cells
//! nearest to the walls.

use rayon::prelude::*;

use super::Setup;
use crate::case::Case;
use crate::lbm::cells::map::{surface_at, with_margin, wrapped};
use crate::parallel::Comm;

/// The distance transform is cut off at this many cells, and at twice as many if that is too few.
const FIRST_CUTOFF: i32 = 8;

/// The squared distance of each own cell from the nearest wall, up to that of `cutoff`. The
/// transform goes axis by axis (Saito and Toriwaki 1994).
fn squared_wall_distances(case: &Case, setup: &Setup, cutoff: i32) -> Vec<u32> {
    let lattice = &setup.lattice;
    let bounds = with_margin(lattice, setup.own.region, cutoff);
    let far = (cutoff * cutoff) as u32;
    let start = |index| {
        let surface = surface_at(case, lattice, wrapped(lattice, bounds.cell(index)));
        // A slip wall stands for a plane of symmetry.
        let is_wall = surface.is_some_and(|s| s.wall(case).is_none_or(|wall| !wall.slip));
        if is_wall { 0 } else { far }
    };
    let mut squares: Vec<u32> = (0..bounds.len()).into_par_iter().map(start).collect();
    for axis in lattice.axes() {
        let nearest = |index: usize| {
            let (cell, mut least) = (bounds.cell(index), squares[index]);
            for step in 1..cutoff {
                let rise = (step * step) as u32;
                if rise >= least {
                    break;
                }
                for step in [-step, step] {
                    let mut other = cell;
                    other[axis] += step;
                    if bounds.contains(other) {
                        least = least.min(squares[bounds.index(other)] + rise);
                    }
                }
            }
            least
        };
        squares = (0..bounds.len()).into_par_iter().map(nearest).collect();
    }
    let own = setup.own.iter();
    own.map(|cell| squares[bounds.index(cell)]).collect()
}

/// The wetting fluid's fraction in each own cell. It also fills the isolated pores. All ranks call
/// this.
pub fn wetting_fractions(
    case: &Case,
    setup: &Setup,
    connected: &[bool],
    saturation: f64,
    comm: Comm,
) -> Vec<f32> {
    let (mut cutoff, widest) = (FIRST_CUTOFF, setup.lattice.counts.into_iter().max());
    let (distances, counts) = loop {
        let distances = squared_wall_distances(case, setup, cutoff);
        let mut counts = vec![0.0; (cutoff * cutoff) as usize + 1];
        for (&distance, &connected) in distances.iter().zip(connected) {
            counts[distance as usize] += f64::from(connected);
        }
        comm.sum(&mut counts);
        let nearer = counts.iter().sum::<f64>() - counts[counts.len() - 1];
        if nearer >= saturation * counts.iter().sum::<f64>() || Some(2 * cutoff) > widest {
            break (distances, counts);
        }
        cutoff *= 2;
    };
    let mut left = saturation * counts.iter().sum::<f64>();
    let fraction_at = |&count: &f64| {
        let taken = left.min(count);
        left -= taken;
        (taken / count.max(1.0)) as f32
    };
    let fractions = Vec::from_iter(counts.iter().map(fraction_at));
    let fraction = |(&distance, &connected): (&u32, &bool)| match connected {
        true => fractions[distance as usize],
        false => 1.0,
    };
    distances.iter().zip(connected).map(fraction).collect()
}
