//! One rank's part of the domain.

use super::Setup;
use crate::base::Region;
use crate::parallel::Partition;
use crate::sph::model::tiles::CellNumbering;

pub struct Subdomain {
    /// The cells whose particles it owns.
    pub owned: Region,
    /// Those that exist in a box around its own and the halo's.
    pub cells: CellNumbering,
    /// The neighbouring ranks, and their cells.
    pub peers: Vec<(usize, Region)>,
}

impl Subdomain {
    pub fn new(setup: &Setup, partition: &Partition, rank: usize) -> Self {
        let (grid, region) = (&setup.coordinates.cells, partition.0[rank]);
        let peers = partition
            .peers(grid, rank)
            .into_iter()
            .map(|peer| (peer, partition.0[peer]));
        Self {
            owned: region,
            cells: match setup.cell_map.is_whole() {
                true => CellNumbering::whole(grid.window(&region)),
                false => CellNumbering::tiled(
                    grid.window(&region),
                    setup.coordinates.tile_size,
                    &setup.blocks,
                ),
            },
            peers: peers.collect(),
        }
    }
}
