//! Distributes two fluids in the pores at a given saturation, much as tension would: the fluid that
//! does not wet takes the widest pores.

use super::Setup;
use crate::case::Case;
use crate::lbm::cells::distances::WallDistances;
use crate::parallel::Comm;

/// The distance transform is cut off at this many cells, and at twice as many if that is too few.
const FIRST_CUTOFF: usize = 8;
/// A ball takes this many cells more than its radius, so that it leaves no specks on a stepped wall.
const OVERLAP: f64 = 0.7;

/// Distances that reach the middle of the widest pore, also in the margin that balls come from.
fn wall_distances(case: &Case, setup: &Setup, comm: Comm) -> (WallDistances, u32) {
    let longest = setup.lattice.counts.into_iter().max().unwrap_or(0) as usize;
    let mut cutoff = FIRST_CUTOFF;
    loop {
        let distances = WallDistances::around(case, setup.own.region, 2 * cutoff + 1, cutoff);
        let own = setup.own.iter().map(|cell| distances.bounds.index(cell));
        let widest = own.map(|index| distances.squares[index]).max();
        let widest = comm.all_gather(widest.unwrap_or(0)).into_iter().max();
        match widest.unwrap_or(0) {
            widest if widest as usize >= cutoff * cutoff && cutoff < longest => cutoff *= 2,
            widest => return (distances, widest),
        }
    }
}

/// The wetting fluid's fraction in each own cell. It also fills the isolated pores. All ranks call
/// this.
///
/// The other fluid gets the morphological opening by the largest ball that leaves it enough room.
/// What is too much comes off the pores that a larger ball would not reach, from their walls inward.
pub fn wetting_fractions(
    case: &Case,
    setup: &Setup,
    connected: &[bool],
    saturation: f64,
    comm: Comm,
) -> Vec<f32> {
    let (distances, widest) = wall_distances(case, setup, comm);
    let places = Vec::from_iter(setup.own.iter().map(|cell| distances.bounds.index(cell)));
    let opening = |square: u32| {
        let reach = (f64::from(square).sqrt() + OVERLAP).powi(2) as u32;
        let covered = distances.covered(reach, |index| distances.squares[index] >= square);
        Vec::from_iter(places.iter().map(|&at| covered[at]))
    };
    // The number of connected cells of each rank.
    let count = |ranks: &[u32]| {
        let mut counts = vec![0.0; widest as usize + 2];
        for (&rank, &connected) in ranks.iter().zip(connected) {
            counts[rank as usize] += f64::from(connected);
        }
        comm.sum(&mut counts);
        counts
    };
    let wetting_cells = |counts: &[f64]| saturation * counts.iter().sum::<f64>();
    let has_room = |&square: &u32| {
        let counts = count(&Vec::from_iter(opening(square).into_iter().map(u32::from)));
        counts[0] <= wetting_cells(&counts)
    };
    let square = 1 + Vec::from_iter(2..=widest).partition_point(has_room) as u32;
    let rank = |((&at, is_open), is_wide): ((&usize, bool), bool)| match is_wide {
        true => widest + 1,
        false => distances.squares[at] * u32::from(is_open),
    };
    let cells = places.iter().zip(opening(square)).zip(opening(square + 1));
    let ranks = Vec::from_iter(cells.map(rank));
    let counts = count(&ranks);

    let mut left = wetting_cells(&counts);
    let fraction_at = |&count: &f64| {
        let taken = left.min(count);
        left -= taken;
        (taken / count.max(1.0)) as f32
    };
    let fractions = Vec::from_iter(counts.iter().map(fraction_at));
    let fraction = |(&rank, &connected): (&u32, &bool)| match connected {
        true => fractions[rank as usize],
        false => 1.0,
    };
    ranks.iter().zip(connected).map(fraction).collect()
}
