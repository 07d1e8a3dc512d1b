//! A halo exchange whose index lists stay the same from step to step.

use super::{Entries, HaloExchange, PackedFields};
use crate::base::Result;
use crate::device::{Buffer, Device, Module, Ptr, Real};

/// The indices for all peers in one array, and how many belong to each.
struct IndexList {
    counts: Vec<usize>,
    indices: Buffer<i32>,
}

impl IndexList {
    fn new(device: &Device, peers: &[usize], by_rank: &[Vec<i32>]) -> Result<Self> {
        Ok(Self {
            counts: peers.iter().map(|&peer| by_rank[peer].len()).collect(),
            indices: device.upload(&by_rank.concat())?,
        })
    }

    fn entries(&self) -> Entries<'_> {
        Entries {
            counts: &self.counts,
            first: 0,
            indices: Some(&self.indices),
        }
    }
}

pub struct ExchangePlan {
    outgoing: IndexList,
    incoming: IndexList,
}

impl ExchangePlan {
    /// `sent` and `received` hold, for each rank, the indices that go to it and that come from it.
    pub fn new(
        device: &Device,
        peers: &[usize],
        sent: &[Vec<i32>],
        received: &[Vec<i32>],
    ) -> Result<Self> {
        Ok(Self {
            outgoing: IndexList::new(device, peers, sent)?,
            incoming: IndexList::new(device, peers, received)?,
        })
    }

    pub fn exchange<R: Real>(
        &self,
        halo_exchange: &mut HaloExchange<R>,
        module: &Module,
        arrays: &[Ptr<R::Fixed>],
        overlapped: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let packed = PackedFields {
            from: arrays,
            to: arrays,
            stride: 1,
        };
        halo_exchange.exchange(
            module,
            &packed,
            self.outgoing.entries(),
            self.incoming.entries(),
            overlapped,
        )
    }
}
