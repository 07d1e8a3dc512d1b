//! What a rank exchanges with its neighbours: the populations that stream across, and the halo of
//! its other fields.

use super::field_arrays::{FieldArrays, stride_for};
use crate::base::{Cell, Result};
use crate::device::{Buffer, Device, Module, Ptr, Real};
use crate::lbm::cells::map::{CellMap, wrapped};
use crate::lbm::cells::numbering::Numbering;
use crate::lbm::cells::stencil::{directions, opposite};
use crate::lbm::fields::{Extent, Field};
use crate::lbm::setup::Setup;
use crate::parallel::{Comm, ExchangeKernels, ExchangePlan, HaloExchange, MAX_FIELDS};

pub struct Halo<R: Real> {
    exchange: HaloExchange<R>,
    populations: ExchangePlan,
    cells: ExchangePlan,
    /// The clusters that have anything to send, and then the interior ones.
    pub cluster_order: Buffer<i32>,
    pub sending_clusters: usize,
}

/// The arrays that travel together.
pub struct Message<R: Real> {
    is_streamed: bool,
    arrays: Vec<Ptr<R::Fixed>>,
}

/// What this rank needs from each other one.
struct Requests {
    /// The coordinates of a cell, and a component.
    sources: Vec<Vec<[i32; 4]>>,
    /// The index at which this rank stores each value.
    destinations: Vec<Vec<i32>>,
}

impl Requests {
    fn new(comm: Comm) -> Self {
        Self {
            sources: vec![Vec::new(); comm.size()],
            destinations: vec![Vec::new(); comm.size()],
        }
    }

    fn add(&mut self, setup: &Setup, cell: Cell, component: usize, destination: usize) {
        let cell = wrapped(&setup.lattice, cell);
        let owner = setup.partition.owner(cell);
        self.sources[owner].push([cell[0], cell[1], cell[2], component as i32]);
        self.destinations[owner].push(destination as i32);
    }

    /// What each rank needs from this one, as indices into components that lie `stride` apart.
    fn indices_to_send(&self, setup: &Setup, comm: Comm, stride: usize) -> Vec<Vec<i32>> {
        let locate = |[x, y, z, component]: [i32; 4]| {
            let cell = setup.own.find([x, y, z]).unwrap_or_default();
            (component as usize * stride + cell) as i32
        };
        let lists: Vec<_> = self.sources.iter().map(Vec::as_slice).collect();
        let wanted = comm.all_to_all(&lists).into_iter();
        wanted
            .map(|list| list.into_iter().map(locate).collect())
            .collect()
    }
}

impl<R: Real> Halo<R> {
    /// All ranks call this.
    pub fn new(
        (setup, map, numbering): (&Setup, &CellMap, &Numbering),
        comm: Comm,
        device: &Device,
        kernels: ExchangeKernels<R>,
        cluster: usize,
    ) -> Result<Self> {
        let stride = stride_for(numbering.first_halo);
        let (mut populations, mut cells) = (Requests::new(comm), Requests::new(comm));
        // After the collision, a population that leaves its rank lies in the opposite direction's
        // slot.
        let mut stream = |source: Cell, source_direction: usize, cell: usize, direction: usize| {
            if map.is_fluid(source) && numbering.own_index(source).is_none() {
                populations.add(
                    setup,
                    source,
                    opposite(source_direction),
                    direction * stride + cell,
                );
            }
        };
        for (index, cell) in setup.own.iter().enumerate().filter(|_| comm.size() > 1) {
            for (direction, &step) in directions(setup.lattice.dimensions).iter().enumerate() {
                stream(map.upstream(cell, step), direction, index, direction);
            }
        }
        for link in &setup.boundary_links {
            if let Some((source, source_direction)) = link.source {
                stream(source, source_direction, link.cell, link.direction);
            }
        }
        for (index, &(_, cell)) in (numbering.first_halo..).zip(&numbering.halo) {
            cells.add(setup, cell, 0, index);
        }

        let [sent_populations, sent_cells] =
            [&populations, &cells].map(|requests| requests.indices_to_send(setup, comm, stride));
        let lists = [
            &sent_populations,
            &populations.destinations,
            &sent_cells,
            &cells.destinations,
        ];
        let is_peer = |&rank: &usize| lists.iter().any(|by_rank| !by_rank[rank].is_empty());
        let peers: Vec<_> = (0..comm.size()).filter(is_peer).collect();
        let mut sends = vec![false; numbering.first_halo / cluster];
        for &index in sent_populations.iter().chain(&sent_cells).flatten() {
            sends[index as usize % stride / cluster] = true;
        }
        let mut order: Vec<i32> = (0..sends.len() as i32).collect();
        order.sort_by_key(|&cluster| !sends[cluster as usize]);

        Ok(Self {
            populations: ExchangePlan::new(
                device,
                &peers,
                &sent_populations,
                &populations.destinations,
            )?,
            cells: ExchangePlan::new(device, &peers, &sent_cells, &cells.destinations)?,
            cluster_order: device.upload(&order)?,
            sending_clusters: sends.iter().filter(|&&sends| sends).count(),
            exchange: HaloExchange::new(comm, peers, device, kernels)?,
        })
    }

    /// The messages for those of `fields` that other ranks need. A rank without peers has none.
    pub fn messages(&self, arrays: &FieldArrays<R>, fields: &[Field]) -> Vec<Message<R>> {
        let (mut components, mut streamed) = (Vec::new(), Vec::new());
        for &field in fields.iter().filter(|_| self.exchange.has_peers()) {
            let (row, address) = (arrays.declaration(field), |k| {
                arrays.address(field, k).words(0)
            });
            match row.extent {
                Extent::AllCells if row.halo => components.extend((0..row.width).map(address)),
                // The plan's indices run over all the directions.
                Extent::Streamed if row.halo => streamed.push(address(0)),
                _ => {}
            }
        }
        let messages_of = |is_streamed, arrays: &[Ptr<R::Fixed>]| {
            let parts = arrays.chunks(MAX_FIELDS).map(<[_]>::to_vec);
            Vec::from_iter(parts.map(|arrays| Message {
                is_streamed,
                arrays,
            }))
        };
        let mut messages = messages_of(false, &components);
        messages.extend(messages_of(true, &streamed));
        messages
    }

    /// Calls `meanwhile` while the message travels.
    pub fn exchange(
        &mut self,
        module: &Module,
        message: &Message<R>,
        meanwhile: impl FnOnce() -> Result<()>,
    ) -> Result<()> {
        let plan = if message.is_streamed {
            &self.populations
        } else {
            &self.cells
        };
        plan.exchange(&mut self.exchange, module, &message.arrays, meanwhile)
    }
}
