//! One rank's particles of one level on its device, and the launching of kernels on them.

mod arrays;
mod context;
mod copies;
mod halo;
pub mod host;
mod levels;
pub mod readout;

use std::rc::Rc;

pub use arrays::ParticleArrays;
pub use context::Context;
use halo::Halo;
use host::HostParticles;
pub use levels::Levels;

use super::boundaries::{BoundarySums, Faces, WallArrays};
use super::kernels::arguments::{
    FaceSums, OpenBoundaryArrays, SUM_BITS, Sph, StepLimits, StepReport,
};
use super::kernels::cluster_size;
use super::model::air_band::{AirBand, Vacancy};
use super::model::tiles::{Tile, Tiles};
use super::model::{components, slip};
use super::setup::wall_elements::WallElements;
use super::setup::{Subdomain, coverage};
use crate::base::Result;
use crate::device::{Buffer, Kernel, Real, Scanner};
use crate::geometry::Block;
use crate::parallel::Partition;

const WORDS_PER_BOUNDARY: usize = size_of::<FaceSums>() / size_of::<u64>();

/// All that `Particles` needs to start, or to go on with another partition.
pub struct HostState<R: Real> {
    /// This rank's.
    pub particles: HostParticles<R>,
    /// Of all ranks' open faces.
    pub pending_volumes: Vec<f64>,
}

pub struct Particles<'a, R: Real> {
    pub context: Rc<Context<'a, R>>,
    pub subdomain: Subdomain,
    /// The index of the first fluid particle. The buffer particles come before it, in whole
    /// clusters.
    first: usize,
    /// With the copies from other levels, which lie among this one's own particles.
    pub count: usize,
    copies: usize,
    /// The context's, with the present step and gravity.
    pub constants: Sph<R>,
    pub arrays: ParticleArrays<R>,
    pub walls: WallArrays<R>,
    pub faces: Faces<R>,
    pub halo: Halo<R>,
    /// The gaps in the band of air that a step has found: at most one in each of this rank's cells.
    pub vacancies: Buffer<Vacancy<R>>,
    pub vacancy_count: Buffer<i32>,
    cell_start: Buffer<i32>,
    tiles: Buffer<Tile>,
    own_blocks: Buffer<Block>,
    scanner: Scanner,
    /// The `StepLimits`, and then each boundary's `FaceSums`, so that one copy brings them all.
    limits: Buffer<u64>,
    report: Buffer<StepReport>,
}

impl<'a, R: Real> Particles<'a, R> {
    /// The particles must lie in this rank's region. Those of one cell keep their order. They have
    /// no halo yet.
    pub fn new(
        context: Rc<Context<'a, R>>,
        partition: &Partition,
        host: HostState<R>,
        known_walls: &WallElements,
        time: f64,
    ) -> Result<Self> {
        let (case, setup, device) = (context.case, &context.setup, &context.device);
        let subdomain = Subdomain::new(setup, partition, context.comm.rank());
        let faces = Faces::new(case, setup, &subdomain, &host.pending_volumes, device)?;
        let cluster = cluster_size(device.lanes::<R>());
        let first = faces.buffer_count().next_multiple_of(cluster);
        let count = host.particles.len();
        let mut arrays = ParticleArrays::new(device, setup.options, first + count)?;
        arrays.write(first, &host.particles)?;
        drop(host);
        let (cells, lattice) = (subdomain.cells.len() + 1, &setup.cell_map.lattice);
        let band_cells = if setup.cell_map.is_whole() {
            subdomain.owned.len()
        } else {
            cells - 1
        };
        let band_cells = band_cells * usize::from(setup.options.air_band);
        let is_inner = |block| {
            let mut near = lattice.blocks_near(&lattice.cells_of(block), coverage::reach(case));
            near.all(|other| setup.cell_map.has(&other))
        };
        let mut particles = Self {
            first,
            count,
            copies: 0,
            arrays,
            walls: WallArrays::new(case, setup, &subdomain, known_walls, device)?,
            constants: context.constants,
            faces,
            halo: Halo::new(&context, &subdomain)?,
            vacancies: device.zeroed(band_cells)?,
            tiles: device.upload(&subdomain.cells.table(&setup.blocks, is_inner))?,
            own_blocks: device.upload(&subdomain.cells.own_blocks())?,
            vacancy_count: device.zeroed(1)?,
            cell_start: device.zeroed(cells)?,
            scanner: Scanner::new(device, context.kernels.scan, cells)?,
            limits: device.zeroed(1 + WORDS_PER_BOUNDARY * case.boundaries.len())?,
            report: device.zeroed(1)?,
            subdomain,
            context: context.clone(),
        };
        particles.set_time(time)?;
        particles.keep_owned()?;
        Ok(particles)
    }

    pub fn read(&self) -> Result<HostParticles<R>> {
        Ok(self.arrays.read(self.first, self.count)?.of_level(0))
    }

    pub fn own_count(&self) -> usize {
        self.count - self.copies
    }

    /// All ranks call this.
    pub fn to_host(&self) -> Result<HostState<R>> {
        let Context { setup, comm, .. } = &*self.context;
        Ok(HostState {
            pending_volumes: self.faces.pending_volumes(setup, *comm)?,
            particles: self.read()?,
        })
    }

    /// Moves the walls and turns gravity, between two advection steps.
    pub fn set_time(&mut self, time: f64) -> Result<()> {
        let (case, setup) = (self.context.case, &self.context.setup);
        self.constants.step.elapsed = R::from_f64(0.0);
        (self.walls).set_time(case, setup, &self.subdomain, &self.context.device, time)?;
        self.set_gravity(time)
    }

    pub fn set_gravity(&mut self, time: f64) -> Result<()> {
        let case = self.context.case;
        if case.domain.changing_gravity.is_some() {
            let gravity = case.gravity_at(time)?;
            self.constants.gravity = components(&gravity);
            self.constants.slip = slip::constants(case, gravity);
        }
        Ok(())
    }

    fn arguments(&self) -> Sph<R> {
        let coordinates = &self.context.setup.coordinates;
        let owned = coordinates.cells_of(&self.subdomain.owned);
        let tiles = Tiles {
            table: self.tiles.ptr(),
            mask: self.tiles.len().saturating_sub(1) as i32,
            own: self.own_blocks.ptr(),
            reach: coverage::reach(self.context.case),
        };
        self.arrays.arguments(Sph {
            grid: coordinates.grid(&self.subdomain.cells, tiles, self.context.cell_kinds.ptr()),
            first: self.first as i32,
            count: self.count as i32,
            halo_count: self.halo.count() as i32,
            cell_start: self.cell_start.ptr(),
            halo_cell_start: self.halo.cell_start.ptr(),
            sort: (self.arrays).sort_arguments(&self.cell_start, self.first, owned),
            walls: self.walls.arguments(),
            open: OpenBoundaryArrays {
                sums: self.limits.ptr().words::<u64>(1).words(0),
                ..self.faces.arguments()
            },
            band: AirBand {
                vacancies: self.vacancies.ptr(),
                vacancy_count: self.vacancy_count.ptr(),
                ..self.constants.band
            },
            limits: self.limits.ptr().words(0),
            report: self.report.ptr(),
            ..self.constants
        })
    }

    pub fn launch(&self, kernel: Kernel<Sph<R>>, items: usize) -> Result<()> {
        self.context.module.launch(kernel, items, &self.arguments())
    }

    /// The items of a launch on all fluid particles: one for each vector of lanes.
    fn lane_groups(&self) -> usize {
        self.count.div_ceil(self.context.device.lanes::<R>())
    }

    /// Launches a kernel on all fluid particles.
    pub fn sweep(&self, kernel: Kernel<Sph<R>>) -> Result<()> {
        self.launch(kernel, self.lane_groups())
    }

    pub fn clusters(&self) -> usize {
        (self.count).div_ceil(cluster_size(self.context.device.lanes::<R>()))
    }

    /// Makes room behind the last cluster for this many more particles, and returns where.
    pub fn reserve(&mut self, more: usize) -> Result<usize> {
        let end = self.first + self.clusters() * cluster_size(self.context.device.lanes::<R>());
        self.arrays.reserve(&self.context.device, end + more)?;
        Ok(end)
    }

    /// A counting sort, in which `bin` gives each item its cell. `cell_start` must be clear.
    fn sort(
        &self,
        bin: Kernel<Sph<R>>,
        items: usize,
        arguments: &Sph<R>,
        cell_start: &Buffer<i32>,
    ) -> Result<()> {
        self.context.module.launch(bin, items, arguments)?;
        self.sort_binned(items, arguments, cell_start)
    }

    fn sort_binned(
        &self,
        items: usize,
        arguments: &Sph<R>,
        cell_start: &Buffer<i32>,
    ) -> Result<()> {
        let (module, kernels) = (&self.context.module, &self.context.kernels);
        (self.scanner).scan(module, cell_start, arguments.sort.first as usize)?;
        module.launch(kernels.list_cell_members, items, arguments)?;
        module.launch(kernels.reorder, items, arguments)
    }

    fn sort_fluid(&mut self, bin: Kernel<Sph<R>>, items: usize) -> Result<StepReport> {
        self.cell_start.clear()?;
        self.sort(bin, items, &self.arguments(), &self.cell_start)?;
        self.take_report()
    }

    fn take_report(&mut self) -> Result<StepReport> {
        let report = self.report.read(0, 1)?[0];
        self.report.clear()?;
        Ok(report)
    }

    /// Sorts the fluid that is still in the domain, with what the faces have released and `added`
    /// more. The old order stays in place until `accept_sort`.
    pub fn sort_after_step(&mut self, added: usize) -> Result<StepReport> {
        let items = self.count + self.faces.own_count() + added;
        self.sort_fluid(self.context.kernels.bin_after_step, items)
    }

    pub fn accept_sort(&mut self, report: &StepReport) {
        self.arrays.swap_state();
        (self.count, self.copies) = (report.count as usize, 0);
    }

    /// Sorts the particles, and drops those that are in another rank's region.
    fn keep_owned(&mut self) -> Result<()> {
        let report = self.sort_fluid(self.context.kernels.bin_owned, self.count)?;
        self.accept_sort(&report);
        Ok(())
    }

    /// What the kernels have found since the last call, with this rank's part of the faces' sums.
    pub fn take_limits(&mut self) -> Result<(StepLimits, Vec<BoundarySums>)> {
        let words = self.limits.read(0, self.limits.len())?;
        self.limits.clear()?;
        let bytes = words[0].to_ne_bytes();
        let [longest_list, max_rate] = [0, 1].map(|i| u32::from_ne_bytes(bytes.as_chunks().0[i]));
        let number = |word: u64| word.cast_signed() as f64 * 0.5_f64.powi(SUM_BITS);
        let sums = words[1..].as_chunks::<WORDS_PER_BOUNDARY>().0.iter();
        let limits = StepLimits {
            longest_list,
            max_rate,
        };
        Ok((limits, sums.map(|words| words.map(number)).collect()))
    }
}
