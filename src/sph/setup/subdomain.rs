//! One rank's part of the domain.

use crate::base::Region;
use crate::parallel::{CellGrid, Partition};

pub struct Subdomain {
    /// The cells whose particles it owns.
    pub owned: Region,
    /// A box around those cells and the halo's.
    pub with_halo: Region,
    /// The neighbouring ranks, and their cells.
    pub peers: Vec<(usize, Region)>,
}

impl Subdomain {
    pub fn new(grid: &CellGrid, partition: &Partition, rank: usize) -> Self {
        let region = partition.0[rank];
        let peers = partition
            .peers(grid, rank)
            .into_iter()
            .map(|peer| (peer, partition.0[peer]));
        Self {
            owned: region,
            with_halo: grid.window(&region),
            peers: peers.collect(),
        }
    }
}
