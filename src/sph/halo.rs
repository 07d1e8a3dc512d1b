//! Traffic with neighbouring ranks: particles that change owner, and copies of those near a border.

use super::arguments::Sph;
use super::engine::Engine;
use super::particles::Particles;
use super::territory::Territory;
use crate::base::Result;
use crate::device::{Buffer, Kernel, Ptr, Real};
use crate::parallel::{Entries, HaloExchange, PackedFields, Selection};

pub struct Halo<R: Real> {
    pub halo_exchange: HaloExchange<R>,
    pub cell_start: Buffer<i32>,
    /// This rank's particles that have moved into a peer's region.
    emigrants: Selection,
    /// Those that a peer needs copies of.
    border: Selection,
    /// The copies that this rank holds from each peer.
    copies: Vec<usize>,
}

impl<R: Real> Halo<R> {
    pub fn new(engine: &Engine<R>, territory: &Territory) -> Result<Self> {
        let Territory {
            region,
            window,
            peers,
        } = territory;
        let (grid, device, kernels) = (&engine.layout.frame.cells, &engine.device, &engine.kernels);
        let theirs = peers.iter().map(|(_, peer)| grid.border(peer, region));
        let ours = peers.iter().map(|(_, peer)| grid.border(region, peer));
        let ranks = peers.iter().map(|&(rank, _)| rank).collect();
        Ok(Self {
            halo_exchange: HaloExchange::new(engine.comm, ranks, device, kernels.halo_exchange)?,
            cell_start: device.zeroed(if peers.is_empty() {
                0
            } else {
                window.len() + 1
            })?,
            emigrants: Selection::new(device, kernels.scan, window, theirs)?,
            border: Selection::new(device, kernels.scan, window, ours)?,
            copies: vec![0; peers.len()],
        })
    }

    pub fn count(&self) -> usize {
        self.copies.iter().sum()
    }
}

impl<R: Real> Particles<'_, R> {
    /// Hands the particles that have left this rank's region to their new owners.
    pub fn migrate(&mut self) -> Result<()> {
        if !self.halo.halo_exchange.has_peers() {
            return Ok(());
        }
        let engine = self.engine.clone();
        let Engine {
            device,
            module,
            kernels,
            ..
        } = &*engine;
        self.halo
            .emigrants
            .select(device, module, kernels.halo_exchange, &self.cell_start)?;
        let counts = self
            .halo
            .halo_exchange
            .announce(self.halo.emigrants.entries().counts);
        let arrivals: usize = counts.iter().sum();
        self.reserve(arrivals)?;

        let (outgoing, words) = (self.halo.emigrants.entries(), self.storage.now.words());
        if arrivals + outgoing.counts.iter().sum::<usize>() == 0 {
            return Ok(());
        }
        let incoming = Entries {
            counts: &counts,
            first: self.first + self.count,
            indices: None,
        };
        let packed = PackedFields {
            from: &words,
            to: &words,
            stride: 1,
        };
        self.halo
            .halo_exchange
            .exchange(module, &packed, outgoing, incoming, || Ok(()))?;
        self.count += arrivals;
        self.sort_residents()
    }

    /// Gets copies of the peers' particles near the borders, sorted into cells of their own.
    pub fn fetch_halo(&mut self) -> Result<()> {
        // Releases may overwrite the halo, as they come after its last use in a step.
        let releases = self.faces.own_count();
        if !self.halo.halo_exchange.has_peers() {
            return self.reserve(releases).map(drop);
        }
        let engine = self.engine.clone();
        let Engine {
            device,
            module,
            kernels,
            layout,
            ..
        } = &*engine;
        self.halo
            .border
            .select(device, module, kernels.halo_exchange, &self.cell_start)?;
        self.halo.copies = self
            .halo
            .halo_exchange
            .announce(self.halo.border.entries().counts);
        let first = self.reserve(self.halo.count().max(releases))?;

        let Halo {
            halo_exchange,
            border,
            copies,
            cell_start,
            ..
        } = &mut self.halo;
        let packed = PackedFields {
            from: &self.storage.now.words(),
            to: &self.storage.next.words(),
            stride: 1,
        };
        let incoming = Entries {
            counts: copies,
            first,
            indices: None,
        };
        halo_exchange.exchange(module, &packed, border.entries(), incoming, || {
            cell_start.clear()
        })?;

        let view = self.view();
        let sort = self.storage.sort(
            &self.halo.cell_start,
            first,
            layout.frame.cells_of(&self.territory.window),
        );
        let view = Sph {
            now: view.next,
            next: view.now,
            sort,
            ..view
        };
        self.sort(
            kernels.count_residents,
            self.halo.count(),
            &view,
            &self.halo.cell_start,
        )
    }

    /// Sweeps a kernel that reads the halo's `fields`, which are brought up to date while it works
    /// on the interior.
    pub fn sweep_with_halo(
        &mut self,
        kernel: Kernel<Sph<R>>,
        fields: &[Ptr<R::Fixed>],
    ) -> Result<()> {
        let (module, items, mut view) = (&self.engine.module, self.lane_groups(), self.view());
        let Halo {
            halo_exchange,
            border,
            copies,
            ..
        } = &mut self.halo;
        let packed = PackedFields {
            from: fields,
            to: fields,
            stride: 1,
        };
        let incoming = Entries {
            counts: copies,
            first: 0,
            indices: Some(self.storage.places()),
        };
        halo_exchange.exchange(module, &packed, border.entries(), incoming, || {
            module.launch(kernel, items, &view)
        })?;
        view.step.at_border = 1;
        module.launch(kernel, if view.halo_count > 0 { items } else { 0 }, &view)
    }
}
