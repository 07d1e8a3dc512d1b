//! One rank's particles on its device, and the launching of kernels on them.

use std::rc::Rc;

use super::absorption::{SUM_BITS, Sums};
use super::arguments::{FaceSums, Limits, Open, Record, Report, Sph, Step};
use super::band::Vacancies;
use super::engine::Engine;
use super::faces::Faces;
use super::halo::Halo;
use super::kernels::cluster_size;
use super::storage::Storage;
use super::territory::Territory;
use super::walls::WallArrays;
use crate::base::Result;
use crate::device::{Buffer, Kernel, Plain, Real, Scanner};
use crate::parallel::Partition;

const SUMS: usize = size_of::<FaceSums>() / size_of::<u64>();

/// A rank's particles on the host, with the credits of all ranks' open faces.
pub struct Parked<R: Real> {
    pub records: Vec<Record<R>>,
    pub credits: Vec<f64>,
}

pub struct Particles<'a, R: Real> {
    pub engine: Rc<Engine<'a, R>>,
    pub territory: Territory,
    /// The index of the first fluid particle, a whole number of clusters behind the buffers.
    pub first: usize,
    pub count: usize,
    pub step: Step<R>,
    /// The engine's, with the gravity of the moment.
    pub constants: Sph<R>,
    pub storage: Storage<R>,
    pub walls: WallArrays<R>,
    pub faces: Faces<R>,
    pub halo: Halo<R>,
    pub vacancies: Vacancies<R>,
    pub cell_start: Buffer<i32>,
    scanner: Scanner,
    /// The `Limits`, and then each boundary's `FaceSums`, so that one copy brings them all.
    limits: Buffer<u64>,
    report: Buffer<Report>,
}

impl<'a, R: Real> Particles<'a, R> {
    /// The particles must lie in this rank's region. Those of one cell keep their order.
    pub fn new(
        engine: Rc<Engine<'a, R>>,
        partition: &Partition,
        parked: Parked<R>,
        time: f64,
    ) -> Result<Self> {
        let Engine {
            case,
            layout,
            device,
            ..
        } = &*engine;
        let territory = Territory::new(&layout.frame.cells, partition, engine.comm.rank());
        let faces = Faces::new(case, layout, &territory, &parked.credits, device)?;
        let (cluster, cells) = (
            cluster_size(device.lanes::<R>()),
            territory.window.len() + 1,
        );
        let (first, count) = (
            faces.buffer_count().next_multiple_of(cluster),
            parked.records.len(),
        );
        let mut storage = Storage::new(device, layout.structure, cluster, first + count)?;
        storage.now.write(first, &parked.records)?;
        drop(parked);
        let mut particles = Self {
            first,
            count,
            step: Step::zeroed(),
            storage,
            walls: WallArrays::new(case, layout, &territory, device)?,
            constants: engine.constants,
            faces,
            halo: Halo::new(&engine, &territory)?,
            vacancies: Vacancies::new(&engine, &territory)?,
            cell_start: device.zeroed(cells)?,
            scanner: Scanner::new(device, engine.kernels.scan, cells)?,
            limits: device.zeroed(1 + SUMS * case.boundaries.len())?,
            report: device.zeroed(1)?,
            territory,
            engine: engine.clone(),
        };
        particles.set_time(time)?;
        particles.sort_residents()?;
        particles.fetch_halo()?;
        Ok(particles)
    }

    pub fn records(&self) -> Result<Vec<Record<R>>> {
        self.storage.now.read(self.first, self.count)
    }

    pub fn park(&self) -> Result<Parked<R>> {
        let credits = self.faces.credits(&self.engine.layout, self.engine.comm)?;
        Ok(Parked {
            records: self.records()?,
            credits,
        })
    }

    pub fn view(&self) -> Sph<R> {
        let (frame, constants) = (&self.engine.layout.frame, self.constants);
        Sph {
            grid: frame.grid(&self.territory.window, self.engine.sites.ptr()),
            step: self.step,
            first: self.first as i32,
            count: self.count as i32,
            halo_count: self.halo.count() as i32,
            cell_start: self.cell_start.ptr(),
            halo_cell_start: self.halo.cell_start.ptr(),
            now: self.storage.now.view(),
            next: self.storage.next.view(),
            work: self.storage.work(),
            sort: self.storage.sort(
                &self.cell_start,
                self.first,
                frame.cells_of(&self.territory.region),
            ),
            lists: self.storage.lists(),
            walls: self.walls.view(),
            open: Open {
                count: self.faces.own_count() as i32,
                sums: self.limits.ptr().words::<u64>(1).words(0),
                ..self.faces.view(constants.open)
            },
            band: self.vacancies.view(constants.band),
            limits: self.limits.ptr().words(0),
            report: self.report.ptr(),
            ..constants
        }
    }

    pub fn launch(&self, kernel: Kernel<Sph<R>>, items: usize) -> Result<()> {
        self.engine.module.launch(kernel, items, &self.view())
    }

    /// The items of a launch on all fluid particles, in lanes.
    pub fn lane_groups(&self) -> usize {
        self.count.div_ceil(self.engine.device.lanes::<R>())
    }

    pub fn sweep(&self, kernel: Kernel<Sph<R>>) -> Result<()> {
        self.launch(kernel, self.lane_groups())
    }

    pub fn clusters(&self) -> usize {
        self.count
            .div_ceil(cluster_size(self.engine.device.lanes::<R>()))
    }

    /// Makes room behind the last cluster for this many more particles, and returns where.
    pub fn reserve(&mut self, more: usize) -> Result<usize> {
        let end = self.first
            + self
                .count
                .next_multiple_of(cluster_size(self.engine.device.lanes::<R>()));
        self.storage.reserve(&self.engine.device, end + more)?;
        Ok(end)
    }

    /// Sorts `items` particles from `view.now` into `view.next`. The cell index must be clear.
    pub fn sort(
        &self,
        count: Kernel<Sph<R>>,
        items: usize,
        view: &Sph<R>,
        cell_start: &Buffer<i32>,
    ) -> Result<()> {
        let Engine {
            module, kernels, ..
        } = &*self.engine;
        module.launch(count, items, view)?;
        self.scanner
            .scan(module, cell_start, view.sort.first as usize)?;
        module.launch(kernels.list_cell_members, items, view)?;
        module.launch(kernels.move_to_cells, items, view)
    }

    fn sort_fluid(&mut self, count: Kernel<Sph<R>>, items: usize) -> Result<Report> {
        self.cell_start.clear()?;
        self.sort(count, items, &self.view(), &self.cell_start)?;
        self.take_report()
    }

    /// Sorts the fluid, with what the faces have released and `added` more, into `next` for
    /// `accept` to take.
    pub fn sort_survivors(&mut self, added: usize) -> Result<Report> {
        self.sort_fluid(
            self.engine.kernels.count_survivors,
            self.count + self.faces.own_count() + added,
        )
    }

    pub fn accept(&mut self, sorted: &Report) {
        self.storage.take_next();
        self.count = sorted.count as usize;
    }

    /// Drops the particles that are in another rank's region.
    pub fn sort_residents(&mut self) -> Result<()> {
        let report = self.sort_fluid(self.engine.kernels.count_residents, self.count)?;
        self.accept(&report);
        Ok(())
    }

    /// What the kernels have found since the last call, with this rank's part of the faces' sums.
    pub fn take_limits(&mut self) -> Result<(Limits, Vec<Sums>)> {
        let words = self.limits.read(0, self.limits.len())?;
        self.limits.clear()?;
        let bytes = words[0].to_ne_bytes();
        let [longest_list, max_rate] = [0, 1].map(|i| u32::from_ne_bytes(bytes.as_chunks().0[i]));
        let number = |word: u64| word.cast_signed() as f64 * 0.5_f64.powi(SUM_BITS);
        let sums = words[1..].as_chunks::<SUMS>().0.iter();
        let limits = Limits {
            longest_list,
            max_rate,
        };
        Ok((limits, sums.map(|words| words.map(number)).collect()))
    }

    fn take_report(&mut self) -> Result<Report> {
        let report = self.report.read(0, 1)?[0];
        self.report.clear()?;
        Ok(report)
    }
}
