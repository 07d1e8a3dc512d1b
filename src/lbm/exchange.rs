//! What a rank trades with its neighbours: the populations that cross, and the fields of its halo.

use super::layout::Setup;
use super::numbering::Numbering;
use super::sites::{CellMap, wrapped};
use super::stencil::{directions, minus, opposite};
use super::storage::stride_for;
use crate::base::{Cell, Result};
use crate::device::{Buffer, Device, Module, Ptr, Real};
use crate::parallel::{Comm, ExchangeKernels, ExchangePlan, HaloExchange};

pub struct Exchange<R: Real> {
    halo_exchange: HaloExchange<R>,
    slots: ExchangePlan,
    cells: ExchangePlan,
    /// The clusters with anything to send, and then the rest.
    pub order: Buffer<i32>,
    pub outer_clusters: usize,
}

/// For each rank: a cell of its own and a direction, and where this rank keeps the answer.
struct Requests {
    asked: Vec<Vec<[i32; 4]>>,
    places: Vec<Vec<i32>>,
}

impl Requests {
    fn new(comm: Comm) -> Self {
        Self {
            asked: vec![Vec::new(); comm.size()],
            places: vec![Vec::new(); comm.size()],
        }
    }

    fn add(&mut self, layout: &Setup, cell: Cell, direction: usize, place: usize) {
        let cell = wrapped(&layout.lattice, cell);
        let owner = layout.partition.owner(cell);
        self.asked[owner].push([cell[0], cell[1], cell[2], direction as i32]);
        self.places[owner].push(place as i32);
    }

    /// What each rank wants of this one, as indices into arrays `stride` apart.
    fn answer(&self, layout: &Setup, comm: Comm, stride: usize) -> Vec<Vec<i32>> {
        let locate = |[x, y, z, direction]: [i32; 4]| {
            let cell = layout.own.find([x, y, z]).unwrap_or_default();
            (direction as usize * stride + cell) as i32
        };
        let lists: Vec<_> = self.asked.iter().map(Vec::as_slice).collect();
        let wanted = comm.all_to_all(&lists).into_iter();
        wanted
            .map(|list| list.into_iter().map(locate).collect())
            .collect()
    }
}

impl<R: Real> Exchange<R> {
    pub fn new(
        (layout, sites, numbering): (&Setup, &CellMap, &Numbering),
        comm: Comm,
        device: &Device,
        kernels: ExchangeKernels<R>,
        cluster: usize,
    ) -> Result<Self> {
        let stride = stride_for(numbering.owned);
        let (mut slots, mut cells) = (Requests::new(comm), Requests::new(comm));
        let is_foreign = |cell| sites.is_fluid(cell) && numbering.own_index(cell).is_none();
        for (index, cell) in layout.own.iter().enumerate().filter(|_| comm.size() > 1) {
            for (direction, &step) in directions(layout.lattice.dimensions).iter().enumerate() {
                if is_foreign(minus(cell, step)) {
                    slots.add(
                        layout,
                        minus(cell, step),
                        opposite(direction),
                        direction * stride + index,
                    );
                }
            }
        }
        for link in &layout.special {
            if let Some((sender, sent)) = link.sender.filter(|&(sender, _)| is_foreign(sender)) {
                slots.add(
                    layout,
                    sender,
                    opposite(sent),
                    link.direction * stride + link.cell,
                );
            }
        }
        for (place, &(_, cell)) in (numbering.owned..).zip(&numbering.halo) {
            cells.add(layout, cell, 0, place);
        }

        let [sent_slots, sent_cells] =
            [&slots, &cells].map(|wanted| wanted.answer(layout, comm, stride));
        let lists = [&sent_slots, &slots.places, &sent_cells, &cells.places];
        let trades = |&rank: &usize| lists.iter().any(|by_rank| !by_rank[rank].is_empty());
        let peers: Vec<_> = (0..comm.size()).filter(trades).collect();
        let mut sends = vec![false; numbering.owned / cluster];
        for &index in sent_slots.iter().chain(&sent_cells).flatten() {
            sends[index as usize % stride / cluster] = true;
        }
        let mut order: Vec<i32> = (0..sends.len() as i32).collect();
        order.sort_by_key(|&cluster| !sends[cluster as usize]);

        Ok(Self {
            slots: ExchangePlan::new(device, &peers, &sent_slots, &slots.places)?,
            cells: ExchangePlan::new(device, &peers, &sent_cells, &cells.places)?,
            order: device.upload(&order)?,
            outer_clusters: sends.iter().filter(|&&sends| sends).count(),
            halo_exchange: HaloExchange::new(comm, peers, device, kernels)?,
        })
    }

    pub fn has_peers(&self) -> bool {
        self.halo_exchange.has_peers()
    }

    /// Trades the populations' slots, or else the halo's entries of some arrays.
    pub fn trade(
        &mut self,
        module: &Module,
        goods: &Goods<R>,
        meanwhile: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let (arrays, route) = match goods {
            Goods::Slots(slots) => (std::slice::from_ref(slots), &self.slots),
            Goods::Halo(arrays) => (&arrays[..], &self.cells),
        };
        route.exchange(&mut self.halo_exchange, module, arrays, meanwhile)
    }
}

pub enum Goods<R: Real> {
    Slots(Ptr<R::Fixed>),
    Halo(Vec<Ptr<R::Fixed>>),
}
