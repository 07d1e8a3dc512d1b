//! The lattice on the device, which both models share: it holds the fields and the tables, launches
//! kernels on them, and keeps the halo up to date.

pub mod arguments;
pub mod field_arrays;
mod halo;
mod initial_state;
mod kernels;
mod model;
mod tables;
mod wetting;

pub use kernels::LatticeKernels;
pub use model::Model;

use std::ops::Range;

use arguments::{Arguments, Diagnostics, FluidProperties, Lattice};
use field_arrays::FieldArrays;
use halo::Halo;
use kernels::cluster_size;
use tables::Tables;
use wetting::adhesions;

use super::cells::map::CellMap;
use super::cells::numbering::Numbering;
use super::discretisation::Discretisation;
use super::fields::{Extent, Field, InterfaceFields};
use super::setup::{BoundaryValue, Setup, boundary_values};
use crate::base::Result;
use crate::case::{Case, Tailwaters};
use crate::device::{Buffer, Device, Kernel, Module, Plain, Ptr, Real, Upload};
use crate::parallel::Comm;

/// The most cells that pass between host and device at once.
pub const CHUNK: usize = 1 << 15;

/// The clusters that a launch works on.
pub struct Clusters {
    /// Indices of clusters; null stands for all of them in order.
    pub list: Ptr<i32>,
    /// Positions in the list.
    pub range: Range<usize>,
}

pub struct DeviceLattice<'a, R: Real> {
    pub case: &'a Case,
    pub setup: Setup,
    pub comm: Comm,
    pub device: Device,
    pub module: Module,
    pub kernels: LatticeKernels<R>,
    pub fields: FieldArrays<R>,
    tables: Tables<R>,
    halo: Halo<R>,
    boundary_values: Upload<BoundaryValue<R>>,
    pub boundary_volumes: Buffer<u64>,
    pub net_inflows: Buffer<u64>,
    pub inflow_limits: Buffer<R>,
    pub tailwaters: Tailwaters,
    pub diagnostics: Buffer<Diagnostics>,
    pub staging: Buffer<R>,
    /// The kernels' arguments, without the addresses.
    pub constants: Lattice<R>,
    /// The number of cells in a cluster, and in one item of a launch.
    pub cluster: usize,
    lanes: usize,
}

fn physical_constants<R: Real>(case: &Case, discretisation: &Discretisation) -> Lattice<R> {
    let units = &discretisation.units;
    let hydrostatic = units.mean_density / units.density * case.domain.balanced_gravity();
    let mut constants = Lattice::<R> {
        gravity: units.acceleration(case.domain.gravity),
        pressure_gradient: units.acceleration(hydrostatic),
        ..Lattice::zeroed()
    };
    for (properties, &fluid) in constants.fluids.iter_mut().zip(&units.order) {
        let fluid = &discretisation.fluids[fluid];
        let viscosity = units.viscosity(fluid.kinematic_viscosity());
        *properties = FluidProperties::new(fluid.density / units.density, viscosity);
    }
    for interface in &case.interfaces {
        let (pair, _) = units.pair(interface.between);
        constants.tensions[pair] = R::from_f64(units.tension(interface.tension));
    }
    constants
}

impl<'a, R: Real> DeviceLattice<'a, R> {
    /// All ranks call this.
    pub fn new(
        case: &'a Case,
        setup: Setup,
        device: &Device,
        comm: Comm,
        module: Module,
        kernels: LatticeKernels<R>,
    ) -> Result<Self> {
        let (lanes, options) = (device.lanes::<R>(), setup.options());
        let cluster = cluster_size(lanes);
        let map = CellMap::around(case, &setup.own.region);
        let numbering = Numbering::new(&map, &setup.own, &setup.partition, cluster);
        let cells = (&setup, &map, &numbering);
        let halo = Halo::new(cells, comm, device, kernels.halo_exchange, cluster)?;
        let tables = Tables::new(&setup, &map, &numbering, device, cluster)?;
        let (own_cells, first_ghost) = (numbering.first_halo, numbering.first_ghost());
        let all_cells = numbering.first_dummy() + cluster;
        let adhesions = (options.free_energy).then(|| adhesions(&setup, &map, &numbering));
        // These are freed before the fields are allocated, to lower the peak of memory.
        drop((numbering, map));

        let mut boundary_cells = Vec::from_iter(setup.boundary_links.iter().map(|link| link.cell));
        boundary_cells.dedup();
        let mut fields = FieldArrays::new(options, device, all_cells, own_cells, boundary_cells)?;
        adhesions.map_or(Ok(()), |values| {
            fields.write(Field::Adhesion, 0, 0, &values)
        })?;
        let chunk = CHUNK.min(own_cells);
        let mut lattice = Self {
            boundary_values: Upload::new(device, setup.boundary_links.len())?,
            boundary_volumes: device.zeroed(2 * options.fluids * tables.boundary_cells.len())?,
            net_inflows: device.zeroed(2 * case.boundaries.len())?,
            tailwaters: Tailwaters::default(),
            // Until the net inflows are known, the limits are beyond any stable speed.
            inflow_limits: device.upload(&vec![R::from_f64(1.0); case.boundaries.len()])?,
            diagnostics: device.zeroed(1)?,
            staging: device.zeroed((1 + options.dimensions + options.fluids) * chunk)?,
            constants: Lattice {
                cell_count: setup.own.len() as i32,
                first_halo: own_cells as i32,
                first_ghost: first_ghost as i32,
                stride: fields.stride(Extent::AllCells) as i32,
                staging_stride: chunk as i32,
                ..physical_constants(case, &setup.discretisation)
            },
            device: device.clone(),
            case,
            setup,
            comm,
            module,
            kernels,
            fields,
            tables,
            halo,
            cluster,
            lanes,
        };
        lattice.update_boundary_values(0.0)?;
        Ok(lattice)
    }

    pub fn update_boundary_values(&mut self, time: f64) -> Result<()> {
        let values = boundary_values(self.case, &self.setup, time, &self.tailwaters)?;
        self.boundary_values.send(&values)
    }

    pub fn update_gravity(&mut self, time: f64) -> Result<()> {
        if self.case.domain.changing_gravity.is_some() {
            self.constants.gravity = self.setup.units().acceleration(self.case.gravity_at(time)?);
        }
        Ok(())
    }

    /// Splits a range of own cells into chunks. Kernels begin at a cluster, so the first chunk may
    /// begin before the range.
    pub fn chunks_over(&self, cells: Range<usize>) -> impl Iterator<Item = Range<usize>> + use<R> {
        let first = match cells.is_empty() {
            true => cells.end,
            false => cells.start - cells.start % self.cluster,
        };
        let firsts = (first..cells.end).step_by(CHUNK);
        firsts.map(move |first| first..cells.end.min(first + CHUNK))
    }

    /// Splits all own cells into chunks.
    pub fn chunks(&self) -> impl Iterator<Item = Range<usize>> + use<R> {
        self.chunks_over(0..self.setup.own.len())
    }

    /// The clusters that hold a chunk.
    pub fn clusters_of(&self, chunk: &Range<usize>) -> Clusters {
        Clusters {
            list: Ptr::zeroed(),
            range: chunk.start / self.cluster..chunk.end.div_ceil(self.cluster),
        }
    }

    fn bind<A: Arguments<R>>(
        &self,
        arguments: &A,
        cluster_list: Ptr<i32>,
        first_cluster: usize,
    ) -> A {
        let address = |field| self.fields.address(field, 0);
        let lattice = Lattice {
            fields: InterfaceFields::new(address),
            staging: self.staging.ptr(),
            boundary_values: self.boundary_values.ptr(),
            boundary_volumes: self.boundary_volumes.ptr(),
            net_inflows: self.net_inflows.ptr(),
            inflow_limits: self.inflow_limits.ptr(),
            diagnostics: self.diagnostics.ptr(),
            cluster_list,
            first_cluster: first_cluster as i32,
            ..self.tables.bind(self.constants)
        };
        arguments.bind(lattice, address)
    }

    pub fn launch<A: Arguments<R>>(
        &self,
        kernel: Kernel<A>,
        arguments: &A,
        items: usize,
    ) -> Result<()> {
        self.module
            .launch(kernel, items, &self.bind(arguments, Ptr::zeroed(), 0))
    }

    pub fn on_clusters<A: Arguments<R>>(
        &self,
        kernel: Kernel<A>,
        arguments: &A,
        clusters: Clusters,
    ) -> Result<()> {
        let arguments = self.bind(arguments, clusters.list, clusters.range.start);
        let items = clusters.range.len() * self.cluster / self.lanes;
        self.module.launch(kernel, items, &arguments)
    }

    pub fn on_own_cells<A: Arguments<R>>(&self, kernel: Kernel<A>, arguments: &A) -> Result<()> {
        self.launch(
            kernel,
            arguments,
            self.constants.first_halo as usize / self.lanes,
        )
    }

    pub fn on_boundary_cells<A: Arguments<R>>(
        &self,
        kernel: Kernel<A>,
        arguments: &A,
    ) -> Result<()> {
        self.launch(kernel, arguments, self.tables.boundary_cells.len())
    }

    pub fn on_ghosts<A: Arguments<R>>(&self, kernel: Kernel<A>, arguments: &A) -> Result<()> {
        self.launch(kernel, arguments, self.tables.ghost_count() / self.lanes)
    }

    /// Runs a kernel on the own cells, and exchanges those of its `results` that other ranks need.
    /// The clusters with anything to send go first, and the interior ones while the messages
    /// travel.
    pub fn sweep<A: Arguments<R>>(
        &mut self,
        kernel: Kernel<A>,
        arguments: &A,
        results: &[Field],
    ) -> Result<()> {
        let messages = self.halo.messages(&self.fields, results);
        if messages.is_empty() {
            return self.on_own_cells(kernel, arguments);
        }
        let (sending, all) = (self.halo.sending_clusters, self.halo.cluster_order.len());
        let list = self.halo.cluster_order.ptr();
        self.on_clusters(
            kernel,
            arguments,
            Clusters {
                list,
                range: 0..sending,
            },
        )?;
        let bound = |index: usize| sending + (all - sending) * index / messages.len();
        for (index, message) in messages.iter().enumerate() {
            let arguments = self.bind(arguments, list, bound(index));
            let items = (bound(index + 1) - bound(index)) * self.cluster / self.lanes;
            let work = || self.module.launch(kernel, items, &arguments);
            self.halo.exchange(&self.module, message, work)?;
        }
        Ok(())
    }

    /// Exchanges those of `fields` that other ranks need, with no work to overlap.
    pub fn update_halo(&mut self, fields: &[Field]) -> Result<()> {
        let messages = self.halo.messages(&self.fields, fields);
        (messages.iter())
            .try_for_each(|message| self.halo.exchange(&self.module, message, || Ok(())))
    }

    /// Brings the halo of the fields that a checkpoint keeps, once the own cells have them.
    pub fn update_saved_halo(&mut self) -> Result<()> {
        let is_wanted = |field: &Field| {
            let row = self.fields.declaration(*field);
            // Populations are saved after streaming.
            row.saved.is_some() && row.extent != Extent::Streamed
        };
        self.update_halo(&Vec::from_iter(
            Field::ALL.iter().copied().filter(is_wanted),
        ))
    }

    /// Finds the interfaces' normals from the fractions and their halo, with the contact angles.
    pub fn find_normals(&mut self) -> Result<()> {
        let Some(kernels) = self.kernels.interfaces else {
            return Ok(());
        };
        let arguments = &Lattice::zeroed();
        self.on_ghosts(kernels.find_ghost_fractions, arguments)?;
        self.sweep(
            kernels.find_normals,
            arguments,
            &[Field::Normals, Field::AreaDensities],
        )?;
        self.launch(
            kernels.rotate_wall_normals,
            arguments,
            self.tables.wall_cells.len(),
        )?;
        // Only the curvature reads the normals of ghosts.
        match self.setup.options().continuum_force {
            true => self.on_ghosts(kernels.find_ghost_normals, arguments),
            false => Ok(()),
        }
    }
}
