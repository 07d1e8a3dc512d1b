//! Shares out the pores between two fluids at a given saturation: the one that wets takes the cells
//! nearest to the walls.

use rayon::prelude::*;

use super::layout::Setup;
use super::sites::{surface_at, wrapped};
use crate::case::Case;
use crate::parallel::Comm;

const FIRST_REACH: i32 = 8;

/// Of each own cell from the nearest wall, squared, and at most the square of `reach`. Squares add
/// up axis by axis (Saito and Toriwaki 1994).
fn depths_within(case: &Case, layout: &Setup, reach: i32) -> Vec<u32> {
    let (lattice, mut window) = (&layout.lattice, layout.own.region);
    for axis in lattice.axes() {
        window.low[axis] -= reach;
        window.high[axis] += reach;
    }
    let far = (reach * reach) as u32;
    let start = |index| {
        let surface = surface_at(case, lattice, wrapped(lattice, window.cell(index)));
        // A slip wall stands for a plane of symmetry.
        let is_wall = surface.is_some_and(|s| s.wall(case).is_none_or(|wall| !wall.slip));
        if is_wall { 0 } else { far }
    };
    let mut squares: Vec<u32> = (0..window.len()).into_par_iter().map(start).collect();
    for axis in lattice.axes() {
        let nearest = |index: usize| {
            let (cell, mut least) = (window.cell(index), squares[index]);
            for step in 1..reach {
                let rise = (step * step) as u32;
                if rise >= least {
                    break;
                }
                for step in [-step, step] {
                    let mut other = cell;
                    other[axis] += step;
                    if window.contains(other) {
                        least = least.min(squares[window.index(other)] + rise);
                    }
                }
            }
            least
        };
        squares = (0..window.len()).into_par_iter().map(nearest).collect();
    }
    let own = layout.own.iter();
    own.map(|cell| squares[window.index(cell)]).collect()
}

/// The wetting fluid's fraction in each own cell. It also fills the isolated pores. All ranks call this.
pub fn wetting_fractions(
    case: &Case,
    layout: &Setup,
    connected: &[bool],
    saturation: f64,
    comm: Comm,
) -> Vec<f32> {
    let (mut reach, widest) = (FIRST_REACH, layout.lattice.counts.into_iter().max());
    let (depths, counts) = loop {
        let depths = depths_within(case, layout, reach);
        let mut counts = vec![0.0; (reach * reach) as usize + 1];
        for (&depth, &connected) in depths.iter().zip(connected) {
            counts[depth as usize] += f64::from(connected);
        }
        comm.sum(&mut counts);
        let nearer = counts.iter().sum::<f64>() - counts[counts.len() - 1];
        if nearer >= saturation * counts.iter().sum::<f64>() || Some(2 * reach) > widest {
            break (depths, counts);
        }
        reach *= 2;
    };
    let mut left = saturation * counts.iter().sum::<f64>();
    let share_at = |&count: &f64| {
        let taken = left.min(count);
        left -= taken;
        (taken / count.max(1.0)) as f32
    };
    let shares = Vec::from_iter(counts.iter().map(share_at));
    let fraction = |(&depth, &connected): (&u32, &bool)| match connected {
        true => shares[depth as usize],
        false => 1.0,
    };
    depths.iter().zip(connected).map(fraction).collect()
}
