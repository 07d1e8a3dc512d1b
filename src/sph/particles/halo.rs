//! What passes between neighbouring ranks: particles that change owner, and the halo of copies.

use std::mem::swap;

use super::{Context, Particles};
use crate::base::{Region, Result};
use crate::device::{Buffer, Kernel, Real};
use crate::parallel::{Entries, HaloExchange, HaloSelection, PackedFields};
use crate::sph::kernels::Pass;
use crate::sph::kernels::arguments::Sph;
use crate::sph::setup::Subdomain;

pub struct Halo<R: Real> {
    pub exchange: HaloExchange<R>,
    pub(super) cell_start: Buffer<i32>,
    /// This rank's particles that have moved into a peer's region.
    leaving: HaloSelection,
    /// Those that a peer needs copies of.
    border: HaloSelection,
    /// How many copies this rank holds from each peer.
    copies: Vec<usize>,
}

impl<R: Real> Halo<R> {
    pub fn new(context: &Context<R>, subdomain: &Subdomain) -> Result<Self> {
        let Subdomain {
            owned,
            cells,
            peers,
        } = subdomain;
        let (device, kernels) = (&context.device, &context.kernels);
        let grid = &context.setup.coordinates.cells;
        let runs = |region: &Region, other: &Region| {
            let runs = cells
                .parts(region)
                .into_iter()
                .flat_map(|part| grid.border(&part, other));
            let indices = |(cell, length)| {
                cells
                    .index(cell)
                    .map(|first| [first as i32, first as i32 + length])
            };
            Vec::from_iter(runs.filter_map(indices))
        };
        let theirs = peers.iter().map(|(_, peer)| runs(peer, owned));
        let ours = peers.iter().map(|(_, peer)| runs(owned, peer));
        let ranks = peers.iter().map(|&(rank, _)| rank).collect();
        let starts = usize::from(!peers.is_empty()) * (cells.len() + 1);
        Ok(Self {
            exchange: HaloExchange::new(context.comm, ranks, device, kernels.exchange)?,
            cell_start: device.zeroed(starts)?,
            leaving: HaloSelection::new(device, kernels.scan, theirs)?,
            border: HaloSelection::new(device, kernels.scan, ours)?,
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
        if !self.halo.exchange.has_peers() {
            return Ok(());
        }
        let context = self.context.clone();
        let (device, module, halo) = (&context.device, &context.module, &mut self.halo);
        (halo.leaving).select(device, module, context.kernels.exchange, &self.cell_start)?;
        let counts = halo.exchange.exchange_counts(halo.leaving.entries().counts);
        let arrivals: usize = counts.iter().sum();
        self.reserve(arrivals)?;

        let (outgoing, [now, _]) = (self.halo.leaving.entries(), self.arrays.state_addresses());
        if arrivals + outgoing.counts.iter().sum::<usize>() == 0 {
            return Ok(());
        }
        let incoming = Entries {
            counts: &counts,
            first: self.first + self.count,
            indices: None,
        };
        let fields = PackedFields {
            from: &now,
            to: &now,
            stride: 1,
        };
        (self.halo.exchange).exchange(module, &fields, outgoing, incoming, || Ok(()))?;
        self.count += arrivals;
        self.keep_owned()
    }

    /// Gets copies of the peers' particles near the borders, sorted into cells of their own.
    pub fn fetch_halo(&mut self) -> Result<()> {
        // New particles may overwrite the halo, as they come after its last use in a step.
        let releases = self.faces.own_count();
        if !self.halo.exchange.has_peers() {
            return self.reserve(releases).map(drop);
        }
        let context = self.context.clone();
        let (device, module, halo) = (&context.device, &context.module, &mut self.halo);
        (halo.border).select(device, module, context.kernels.exchange, &self.cell_start)?;
        halo.copies = halo.exchange.exchange_counts(halo.border.entries().counts);
        let first = self.reserve(self.halo.count().max(releases))?;

        // The copies arrive in the next state's arrays, and are sorted from there into the present.
        let (halo, [now, next]) = (&mut self.halo, self.arrays.state_addresses());
        let fields = PackedFields {
            from: &now,
            to: &next,
            stride: 1,
        };
        let incoming = Entries {
            counts: &halo.copies,
            first,
            indices: None,
        };
        let clear = || halo.cell_start.clear();
        (halo.exchange).exchange(module, &fields, halo.border.entries(), incoming, clear)?;

        let (cell_start, mut arguments) = (&self.halo.cell_start, self.arguments());
        let kept = (context.setup.coordinates).cells_of(&self.subdomain.cells.window);
        arguments.sort = self.arrays.sort_arguments(cell_start, first, kept);
        swap(&mut arguments.now, &mut arguments.next);
        swap(&mut arguments.sort.from, &mut arguments.sort.to);
        let bin = context.kernels.bin_owned;
        self.sort(bin, self.halo.count(), &arguments, cell_start)
    }

    /// Launches a kernel that reads what `last_pass` has changed of its neighbours. The interior is
    /// computed while the halo's new values are on their way.
    pub fn sweep_with_halo(&mut self, kernel: Kernel<Sph<R>>, last_pass: Pass) -> Result<()> {
        let (items, mut arguments, context) =
            (self.lane_groups(), self.arguments(), self.context.clone());
        self.renew_halo(last_pass, || {
            context.module.launch(kernel, items, &arguments)
        })?;
        arguments.step.needs_halo = 1;
        let items = if arguments.halo_count > 0 { items } else { 0 };
        context.module.launch(kernel, items, &arguments)
    }

    /// Sends the peers what `last_pass` has changed, and does some work `meanwhile`.
    pub fn renew_halo(
        &mut self,
        last_pass: Pass,
        meanwhile: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let (module, halo) = (&self.context.module, &mut self.halo);
        let changed = self.arrays.changed_by(last_pass);
        let fields = PackedFields {
            from: &changed,
            to: &changed,
            stride: 1,
        };
        let incoming = Entries {
            counts: &halo.copies,
            first: 0,
            indices: Some(&self.arrays.sorted_places),
        };
        (halo.exchange).exchange(module, &fields, halo.border.entries(), incoming, meanwhile)
    }
}
