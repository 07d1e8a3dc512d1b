//! The same entries of arrays, carried between the same ranks again and again.

use super::{Entries, HaloExchange, PackedFields};
use crate::base::Result;
use crate::device::{Buffer, Device, Module, Ptr, Real};

/// Peer after peer.
struct List {
    counts: Vec<usize>,
    indices: Buffer<i32>,
}

impl List {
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
    outgoing: List,
    incoming: List,
}

impl ExchangePlan {
    /// The entries that go to each rank, and those that come from it.
    pub fn new(
        device: &Device,
        peers: &[usize],
        sent: &[Vec<i32>],
        received: &[Vec<i32>],
    ) -> Result<Self> {
        Ok(Self {
            outgoing: List::new(device, peers, sent)?,
            incoming: List::new(device, peers, received)?,
        })
    }

    pub fn exchange<R: Real>(
        &self,
        halo_exchange: &mut HaloExchange<R>,
        module: &Module,
        arrays: &[Ptr<R::Fixed>],
        meanwhile: impl FnOnce() -> Result<()>,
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
            meanwhile,
        )
    }
}
