//! The table by which cells find their neighbours. Where those are consecutive, as in open space,
//! a cluster needs one number for each direction.

use super::numbering::{Numbering, OwnCells};
use super::stencil::minus;
use crate::geometry::Cell;

pub struct Links {
    pub entries: Vec<i32>,
    pub lists: Vec<i32>,
}

impl Links {
    pub fn new(own: &OwnCells, numbering: &Numbering, steps: &[Cell], cluster: usize) -> Self {
        let kind = |index: usize| (index < numbering.owned, index < numbering.first_ghost());
        let clusters = numbering.owned / cluster;
        let mut entries = Vec::with_capacity(clusters * (steps.len() - 1));
        let (mut lists, mut cells, mut sources) = (Vec::new(), Vec::new(), Vec::new());
        for first in (0..numbering.owned).step_by(cluster) {
            cells.clear();
            cells.extend((first..own.len().min(first + cluster)).map(|index| own.cell(index)));
            for &step in &steps[1..] {
                let source = |lane: usize| {
                    let found = cells
                        .get(lane)
                        .and_then(|&c| numbering.index(minus(c, step)));
                    found.unwrap_or(numbering.first_blank() + lane)
                };
                sources.clear();
                sources.extend((0..cluster).map(source));
                let consecutive = sources.windows(2).all(|pair| pair[0] + 1 == pair[1]);
                if consecutive && kind(sources[0]) == kind(sources[cluster - 1]) {
                    entries.push(sources[0] as i32);
                } else {
                    entries.push(!((lists.len() / cluster) as i32));
                    lists.extend(sources.iter().map(|&index| index as i32));
                }
            }
        }
        Self { entries, lists }
    }
}
