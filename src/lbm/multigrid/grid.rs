//! One level's arrays on the device.

use super::HostProblem;
use super::kernels::{Level, Multigrid, MultigridKernels};
use super::layout::LevelLayout;
use crate::base::{Cell, Result};
use crate::device::{Buffer, Device, Kernel, Module, Plain, Ptr, Real};
use crate::parallel::{Comm, ExchangeKernels, ExchangePlan, HaloExchange};

/// The number of arrays besides the conductances.
const ARRAYS: usize = 6;
const DIRICHLET: usize = 1;
const RHS: usize = 3;

pub struct Grid<R: Real> {
    pub layout: LevelLayout,
    values: Buffer<R>,
    parents: Buffer<i32>,
    children: Buffer<i32>,
    periodic_images: Buffer<[i32; 2]>,
    halo_exchange: HaloExchange<R>,
    plan: ExchangePlan,
    lanes: usize,
}

impl<R: Real> Grid<R> {
    /// Allocates the level at `depth` among all `layouts`. All ranks call this.
    pub fn new(
        layouts: &[LevelLayout],
        depth: usize,
        comm: Comm,
        device: &Device,
        kernels: ExchangeKernels<R>,
    ) -> Result<Self> {
        let (layout, mut periodic_images) = (&layouts[depth], Vec::new());
        let (mut requested, mut destinations) =
            (vec![Vec::new(); comm.size()], vec![Vec::new(); comm.size()]);
        for (entry, cell) in layout.halo_cells() {
            match layout.partition.owner(cell) {
                owner if owner == comm.rank() => periodic_images.push([entry, layout.entry(cell)]),
                owner => {
                    requested[owner].push(cell);
                    destinations[owner].push(entry);
                }
            }
        }
        let wanted = comm.all_to_all(&Vec::from_iter(requested.iter().map(Vec::as_slice)));
        let entries = |cells: Vec<_>| cells.into_iter().map(|cell| layout.entry(cell)).collect();
        let sent: Vec<Vec<i32>> = wanted.into_iter().map(entries).collect();
        let is_peer = |&rank: &usize| !sent[rank].is_empty() || !destinations[rank].is_empty();
        let peers = Vec::from_iter((0..comm.size()).filter(is_peer));

        let mut values = device.zeroed((layout.dimensions + ARRAYS) * layout.stride())?;
        let own = layout.array(|_| 1.0).into_iter().map(R::from_f64);
        values.write(0, &Vec::from_iter(own))?;
        let parents = layouts.get(depth + 1).map(|coarse| layout.parents(coarse));
        let children = (depth > 0).then(|| layout.children(&layouts[depth - 1]));
        Ok(Self {
            layout: layout.clone(),
            values,
            parents: device.upload(&parents.unwrap_or_default())?,
            children: device.upload(&children.unwrap_or_default())?,
            periodic_images: device.upload(&periodic_images)?,
            plan: ExchangePlan::new(device, &peers, &sent, &destinations)?,
            halo_exchange: HaloExchange::new(comm, peers, device, kernels)?,
            lanes: device.lanes::<R>(),
        })
    }

    pub fn level(&self) -> Level<R> {
        let array = |index: usize| self.values.ptr().words(index * self.layout.stride());
        Level {
            own_mask: array(0),
            dirichlet: array(DIRICHLET),
            inverse_diagonal: array(2),
            rhs: array(RHS),
            solution: array(4),
            work: array(5),
            conductances: array(ARRAYS),
            parents: self.parents.ptr(),
            children: self.children.ptr(),
            first: self.layout.first as i32,
            stride: self.layout.stride() as i32,
            steps: self.layout.steps(),
            has_faces: self.layout.counts.map(|count| (count > 1).into()),
        }
    }

    pub fn upload(&mut self, problem: HostProblem) -> Result<()> {
        let layout = &self.layout;
        let mut write = |index: usize, value: &dyn Fn(Cell) -> f64| {
            let array = Vec::from_iter(layout.array(value).into_iter().map(R::from_f64));
            self.values.write(index * layout.stride(), &array)
        };
        write(DIRICHLET, problem.dirichlet)?;
        write(RHS, problem.rhs)?;
        (0..layout.dimensions)
            .try_for_each(|axis| write(ARRAYS + axis, &|cell| (problem.conductance)(cell, axis)))
    }

    /// Launches a kernel on all entries, with this level in its arguments.
    pub fn run(
        &self,
        module: &Module,
        kernel: Kernel<Multigrid<R>>,
        arguments: Multigrid<R>,
    ) -> Result<()> {
        let level = self.level();
        module.launch(
            kernel,
            self.layout.len / self.lanes,
            &Multigrid { level, ..arguments },
        )
    }

    /// Updates the halo of these arrays, from periodic images and from other ranks.
    pub fn update_halo(
        &mut self,
        module: &Module,
        kernels: &MultigridKernels<R>,
        arrays: &[Ptr<R>],
    ) -> Result<()> {
        let copy = |&to: &Ptr<R>| {
            let arguments = Multigrid {
                to,
                periodic_images: self.periodic_images.ptr(),
                ..Multigrid::zeroed()
            };
            module.launch(
                kernels.copy_periodic_images,
                self.periodic_images.len(),
                &arguments,
            )
        };
        arrays.iter().try_for_each(copy)?;
        if !self.halo_exchange.has_peers() {
            return Ok(());
        }
        let words = Vec::from_iter(arrays.iter().map(|array| array.words(0)));
        self.plan
            .exchange(&mut self.halo_exchange, module, &words, || Ok(()))
    }
}
