//! One rank's part of the domain.

use crate::base::Region;
use crate::parallel::{CellGrid, Partition};

pub struct Territory {
    /// The cells whose particles it owns.
    pub region: Region,
    /// Those and its halo's.
    pub window: Region,
    /// The ranks that it trades with, and their regions.
    pub peers: Vec<(usize, Region)>,
}

impl Territory {
    pub fn new(grid: &CellGrid, partition: &Partition, rank: usize) -> Self {
        let region = partition.0[rank];
        let peers = partition
            .peers(grid, rank)
            .into_iter()
            .map(|peer| (peer, partition.0[peer]));
        Self {
            region,
            window: grid.window(&region),
            peers: peers.collect(),
        }
    }
}
