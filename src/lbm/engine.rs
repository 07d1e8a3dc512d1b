//! Runs kernels on the lattice, and keeps its halo up to date.

use std::ops::Range;

use super::arguments::Lbm;
use super::exchange::{Exchange, Goods};
use super::kernels::{Kernels, Scheme, cluster_size, program};
use super::layout::Setup;
use super::memory;
use super::numbering::Numbering;
use super::phase::Projection;
use super::settings::setting;
use super::sites::CellMap;
use super::storage::Storage;
use crate::base::Result;
use crate::case::Case;
use crate::device::{Device, Kernel, Module, Real};
use crate::parallel::{Comm, MAX_FIELDS};

pub struct Engine<'a, R: Real> {
    pub case: &'a Case,
    pub layout: Setup,
    pub comm: Comm,
    pub device: Device,
    pub module: Module,
    pub kernels: Kernels<R>,
    pub storage: Storage<R>,
    /// In a phase field.
    pub projection: Option<Projection<R>>,
    exchange: Exchange<R>,
    pub cluster: usize,
    pub lanes: usize,
}

impl<'a, R: Real> Engine<'a, R> {
    pub fn new(case: &'a Case, layout: Setup, device: &Device, comm: Comm) -> Result<Self> {
        memory::check_device(case, &layout.own, device)?;
        let lanes = device.lanes::<R>();
        let cluster = cluster_size(lanes);
        let (program, kernels) = program::<R>(layout.outline.structure, lanes);
        let module = device.load(&program)?;
        let sites = CellMap::around(case, &layout.own.region);
        let numbering = Numbering::new(&sites, &layout.own, &layout.partition, cluster);
        let mesh = (&layout, &sites, &numbering);
        let exchange = Exchange::new(mesh, comm, device, kernels.halo_exchange, cluster)?;
        let mut engine = Self {
            storage: Storage::new(&layout, sites, numbering, device, cluster)?,
            case,
            layout,
            comm,
            device: device.clone(),
            module,
            kernels,
            projection: None,
            exchange,
            cluster,
            lanes,
        };
        engine.prescribe(0.0)?;
        if let Scheme::Phase(kernels) = engine.kernels.scheme {
            engine.set_up_phase(&kernels)?;
        }
        if let Some(kernels) = engine.kernels.interfaces {
            engine.launch(
                kernels.find_wall_gains,
                engine.storage.ghost_count() / lanes,
            )?;
        }
        Ok(engine)
    }

    /// Gives the boundaries their values at a time.
    pub fn prescribe(&mut self, time: f64) -> Result<()> {
        let links = self.layout.special.iter();
        let settings = links.map(|link| Ok(setting(self.case, &self.layout, link, time)?));
        self.storage
            .settings
            .send(&settings.collect::<Result<Vec<_>>>()?)
    }

    pub fn set_gravity(&mut self, time: f64) -> Result<()> {
        if self.case.domain.changing_gravity.is_some() {
            let units = &self.layout.outline.units;
            self.storage.constants.gravity = units.acceleration(self.case.gravity_at(time)?);
        }
        Ok(())
    }

    pub fn launch(&self, kernel: Kernel<Lbm<R>>, items: usize) -> Result<()> {
        self.module.launch(kernel, items, &self.storage.arguments())
    }

    pub fn on_all_cells(&self, kernel: Kernel<Lbm<R>>) -> Result<()> {
        self.launch(kernel, self.storage.constants.owned as usize / self.lanes)
    }

    pub fn on_boundaries(&self, kernel: Kernel<Lbm<R>>) -> Result<()> {
        self.launch(kernel, self.storage.boundary_cells.len())
    }

    /// Runs a kernel on all cells, and brings the halo of the arrays that it writes, and the
    /// populations if it streams them. Those that other ranks need go first, and travel while the
    /// rest are worked on.
    pub fn sweep(
        &mut self,
        kernel: Kernel<Lbm<R>>,
        streams: bool,
        written: &[Range<usize>],
    ) -> Result<()> {
        if !self.exchange.has_peers() {
            return self.on_all_cells(kernel);
        }
        let mut messages = self.halo_messages(written);
        messages.extend(streams.then(|| Goods::Slots(self.storage.slots())));
        if messages.is_empty() {
            return self.on_all_cells(kernel);
        }
        let arguments = Lbm {
            order: self.exchange.order.ptr(),
            ..self.storage.arguments()
        };
        let (module, per_cluster) = (&self.module, self.cluster / self.lanes);
        let work = |turns: Range<usize>| {
            let mut arguments = arguments;
            arguments.first_cluster = turns.start as i32;
            module.launch(kernel, turns.len() * per_cluster, &arguments)
        };
        let (outer, all) = (self.exchange.outer_clusters, self.exchange.order.len());
        work(0..outer)?;
        let bound = |message: usize| outer + (all - outer) * message / messages.len();
        for (message, goods) in messages.iter().enumerate() {
            self.exchange
                .trade(module, goods, || work(bound(message)..bound(message + 1)))?;
        }
        Ok(())
    }

    /// Brings the halo of arrays that several kernels have written.
    pub fn share(&mut self, written: &[Range<usize>]) -> Result<()> {
        if !self.exchange.has_peers() {
            return Ok(());
        }
        let messages = self.halo_messages(written);
        (messages.iter()).try_for_each(|goods| self.exchange.trade(&self.module, goods, || Ok(())))
    }

    fn halo_messages(&self, written: &[Range<usize>]) -> Vec<Goods<R>> {
        let arrays = written.iter().cloned().flatten();
        let arrays = Vec::from_iter(arrays.map(|array| self.storage.array(array)));
        let parts = arrays.chunks(MAX_FIELDS);
        parts.map(|part| Goods::Halo(part.to_vec())).collect()
    }

    pub fn advance(&mut self) -> Result<()> {
        match self.kernels.scheme {
            Scheme::Colour(kernels) => self.advance_colours(&kernels),
            Scheme::Phase(kernels) => self.advance_phase(&kernels),
        }
    }

    /// After the state has been read from a checkpoint.
    pub fn derive_from_state(&mut self) -> Result<()> {
        match self.kernels.scheme {
            Scheme::Colour(kernels) => self.derive_from_shares(&kernels),
            Scheme::Phase(kernels) => self.derive_phase(&kernels),
        }
    }

    /// The normals, from the fractions and their halo.
    pub fn find_interfaces(&mut self) -> Result<()> {
        let Some(kernels) = self.kernels.interfaces else {
            return Ok(());
        };
        let (ghosts, structure) = (
            self.storage.ghost_count() / self.lanes,
            self.layout.outline.structure,
        );
        let curved = structure.continuum_force;
        self.launch(kernels.extend_fractions, ghosts)?;
        let normals = (curved || structure.phase_field.is_some())
            .then(|| self.storage.fields.normals.clone());
        self.sweep(kernels.find_normals, false, normals.as_slice())?;
        self.launch(kernels.turn_normals, self.storage.wall_cells.len())?;
        self.launch(kernels.extend_normals, if curved { ghosts } else { 0 })
    }
}
