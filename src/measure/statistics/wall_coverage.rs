//! The walls that the statistics cover, which grow as a flow spreads through a large domain.

use super::WallSums;
use crate::base::Vector;
use crate::case::Case;
use crate::case::walls::CellMap;
use crate::geometry::{Block, Blocks};
use crate::measure::sampling::walls::WallSampler;
use crate::solver::Solver;

/// The blocks of walls that each sample has added. A checkpoint's sums are in their order.
pub type Additions = Vec<Vec<Block>>;

pub fn sampler(case: &Case, additions: Option<&Additions>) -> WallSampler {
    let Some(additions) = additions else {
        return WallSampler::new(case, |_, _| true);
    };
    let mut walls = WallSampler::new(case, |_, _| false);
    for blocks in additions {
        walls.add_blocks(case, &Blocks::from_iter(blocks.iter().copied()));
    }
    walls
}

/// Adds the walls that the fluid has come near. They have been dry for the `elapsed` time.
pub fn follow(
    case: &Case,
    solver: &dyn Solver,
    additions: &mut Additions,
    walls: &mut WallSampler,
    sums: Option<&mut Vec<WallSums>>,
    elapsed: f64,
) {
    let is_near = |low: &Vector, high: &Vector| solver.may_have_fluid(low, high);
    let mut new = CellMap::blocks_at_walls(case, &WallSampler::lattice(case), is_near);
    for block in additions.iter().flatten() {
        new.remove(block);
    }
    if new.is_empty() {
        return;
    }
    let added = walls.add_blocks(case, &new);
    additions.push(new.into_iter().collect());
    if let Some(sums) = sums {
        sums.splice(
            added.start..added.start,
            vec![WallSums::dry(elapsed); added.len()],
        );
    }
}
