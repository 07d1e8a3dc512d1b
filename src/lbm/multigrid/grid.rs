//! One level's arrays on the device.

use super::kernels::{Level, Multigrid, PressureKernels};
use super::shape::Shape;
use crate::base::Result;
use crate::device::{Buffer, Device, Kernel, Module, Plain, Ptr, Real};
use crate::parallel::{Comm, ExchangeKernels, ExchangePlan, HaloExchange};

/// Arrays besides the conductances.
const ARRAYS: usize = 6;

pub struct Grid<R: Real> {
    pub shape: Shape,
    values: Buffer<R>,
    parents: Buffer<i32>,
    children: Buffer<i32>,
    images: Buffer<[i32; 2]>,
    halo_exchange: HaloExchange<R>,
    route: ExchangePlan,
    lanes: usize,
}

impl<R: Real> Grid<R> {
    /// The level at `depth` among all `shapes`. All ranks call this.
    pub fn new(
        shapes: &[Shape],
        depth: usize,
        comm: Comm,
        device: &Device,
        kernels: ExchangeKernels<R>,
    ) -> Result<Self> {
        let (shape, mut images) = (&shapes[depth], Vec::new());
        let (mut asked, mut places) =
            (vec![Vec::new(); comm.size()], vec![Vec::new(); comm.size()]);
        for (entry, cell) in shape.layer() {
            match shape.partition.owner(cell) {
                owner if owner == comm.rank() => images.push([entry, shape.entry(cell)]),
                owner => {
                    asked[owner].push(cell);
                    places[owner].push(entry);
                }
            }
        }
        let wanted = comm.all_to_all(&Vec::from_iter(asked.iter().map(Vec::as_slice)));
        let entries = |cells: Vec<_>| cells.into_iter().map(|cell| shape.entry(cell)).collect();
        let sent: Vec<Vec<i32>> = wanted.into_iter().map(entries).collect();
        let trades = |&rank: &usize| !sent[rank].is_empty() || !places[rank].is_empty();
        let peers = Vec::from_iter((0..comm.size()).filter(trades));

        let mut values = device.zeroed((shape.dimensions + ARRAYS) * shape.stride())?;
        let own = shape.array(|_| 1.0).into_iter().map(R::from_f64);
        values.write(0, &Vec::from_iter(own))?;
        let parents = shapes.get(depth + 1).map(|coarse| shape.parents(coarse));
        let children = (depth > 0).then(|| shape.children(&shapes[depth - 1]));
        Ok(Self {
            shape: shape.clone(),
            values,
            parents: device.upload(&parents.unwrap_or_default())?,
            children: device.upload(&children.unwrap_or_default())?,
            images: device.upload(&images)?,
            route: ExchangePlan::new(device, &peers, &sent, &places)?,
            halo_exchange: HaloExchange::new(comm, peers, device, kernels)?,
            lanes: device.lanes::<R>(),
        })
    }

    pub fn level(&self) -> Level<R> {
        let array = |index: usize| self.values.ptr().words(index * self.shape.stride());
        Level {
            own: array(0),
            open: array(1),
            inverse: array(2),
            rhs: array(3),
            solution: array(4),
            spare: array(5),
            conductances: array(ARRAYS),
            parents: self.parents.ptr(),
            children: self.children.ptr(),
            first: self.shape.first as i32,
            stride: self.shape.stride() as i32,
            steps: self.shape.steps(),
            has_faces: self.shape.counts.map(|count| (count > 1).into()),
        }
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
            self.shape.len / self.lanes,
            &Multigrid { level, ..arguments },
        )
    }

    /// Fills the layer around the own cells.
    pub fn share(
        &mut self,
        module: &Module,
        kernels: &PressureKernels<R>,
        arrays: &[Ptr<R>],
    ) -> Result<()> {
        let wrap = |&to: &Ptr<R>| {
            let arguments = Multigrid {
                to,
                images: self.images.ptr(),
                ..Multigrid::zeroed()
            };
            module.launch(kernels.wrap, self.images.len(), &arguments)
        };
        arrays.iter().try_for_each(wrap)?;
        if !self.halo_exchange.has_peers() {
            return Ok(());
        }
        let words = Vec::from_iter(arrays.iter().map(|array| array.words(0)));
        self.route
            .exchange(&mut self.halo_exchange, module, &words, || Ok(()))
    }
}
