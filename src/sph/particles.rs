//! The particles on a device, and the launching of kernels on them.

use super::arguments::{Open, Report, Sph, Step, components};
use super::fill::Particle;
use super::frame::Frame;
use super::kernels::{self, Kernels, Structure, cluster_size};
use super::layout::Layout;
use super::model;
use super::open::DeviceOpenings;
use super::storage::Storage;
use super::walls::DeviceWalls;
use crate::case::Case;
use crate::device::{Buffer, Device, Kernel, Module, Plain, Real, Scanner};
use crate::error::Result;

pub struct Particles<R: Real> {
    pub device: Device,
    pub module: Module,
    pub kernels: Kernels<R>,
    pub structure: Structure,
    pub frame: Frame,
    /// The index of the first fluid particle, a whole number of clusters behind the buffers.
    pub first: usize,
    pub count: usize,
    pub step: Step<R>,
    pub storage: Storage<R>,
    pub walls: DeviceWalls<R>,
    pub open: DeviceOpenings<R>,
    /// Its addresses are null; `view` adds them.
    constants: Sph<R>,
    sites: Buffer<u8>,
    cell_start: Buffer<i32>,
    scanner: Scanner,
    report: Buffer<Report>,
}

impl<R: Real> Particles<R> {
    pub fn new(case: &Case, layout: Layout, device: &Device) -> Result<Self> {
        let lanes = device.lanes::<R>();
        let (program, kernels) = kernels::program(layout.structure, lanes);
        let frame = Frame::new(&layout.sites.lattice);
        let constants = constants(case, &layout);
        let open = DeviceOpenings::new(case, &frame, layout.openings, device)?;
        let first = open.buffer_count().next_multiple_of(cluster_size(lanes));
        let slots = first + layout.particles.len() + open.face_count();
        let sites: Vec<u8> = layout.sites.kinds.iter().map(|&site| site as u8).collect();
        let mut particles = Self {
            device: device.clone(),
            module: device.load(&program)?,
            structure: layout.structure,
            first,
            count: layout.particles.len(),
            step: Step::zeroed(),
            storage: Storage::new(device, layout.structure, cluster_size(lanes), slots)?,
            walls: DeviceWalls::new(case, &frame, layout.ghosts, device)?,
            open,
            constants,
            sites: device.upload(&sites)?,
            cell_start: device.zeroed(frame.cell_count() + 1)?,
            scanner: Scanner::new(device, kernels.scan, frame.cell_count() + 1)?,
            report: device.zeroed(1)?,
            kernels,
            frame,
        };
        particles.upload(&layout.particles)?;
        particles.sort()?;
        particles.storage.take_next();
        Ok(particles)
    }

    fn upload(&mut self, particles: &[Particle]) -> Result<()> {
        let (first, now) = (self.first, &mut self.storage.now);
        let write = |field: &mut Buffer<R>, value: &dyn Fn(&Particle) -> f64| {
            field.write(
                first,
                &particles
                    .iter()
                    .map(|p| R::from_f64(value(p)))
                    .collect::<Vec<_>>(),
            )
        };
        for axis in 0..self.structure.dimensions {
            let encoded = particles
                .iter()
                .map(|p| self.frame.encode::<R>(&p.position)[axis]);
            now.position[axis].write(first, &encoded.collect::<Vec<_>>())?;
            write(&mut now.velocity[axis], &|particle| particle.velocity[axis])?;
        }
        write(&mut now.pressure, &|particle| particle.pressure)?;
        if self.structure.mixture {
            write(&mut now.fraction, &|particle| particle.fraction)?;
        }
        if self.structure.turbulent {
            write(&mut now.energy, &|_| {
                self.constants.open.inflow_energy.into()
            })?;
            write(&mut now.dissipation, &|_| {
                self.constants.open.inflow_dissipation.into()
            })?;
        }
        Ok(())
    }

    pub fn view(&self) -> Sph<R> {
        let Open {
            layer_share,
            inflow_energy,
            inflow_dissipation,
            ..
        } = self.constants.open;
        Sph {
            grid: self.frame.grid(self.sites.ptr()),
            step: self.step,
            first: self.first as i32,
            count: self.count as i32,
            now: self.storage.now.view(),
            next: self.storage.next.view(),
            work: self.storage.work(),
            sort: self.storage.sort(&self.cell_start),
            lists: self.storage.lists(),
            walls: self.walls.view(),
            open: Open {
                layer_share,
                inflow_energy,
                inflow_dissipation,
                ..self.open.view()
            },
            report: self.report.ptr(),
            ..self.constants
        }
    }

    pub fn launch(&self, kernel: Kernel<Sph<R>>, items: usize) -> Result<()> {
        self.module.launch(kernel, items, &self.view())
    }

    /// On all fluid particles, in lanes.
    pub fn sweep(&self, kernel: Kernel<Sph<R>>) -> Result<()> {
        self.launch(kernel, self.count.div_ceil(self.device.lanes::<R>()))
    }

    pub fn build_lists(&self) -> Result<()> {
        let clusters = self.count.div_ceil(cluster_size(self.device.lanes::<R>()));
        self.launch(self.kernels.build_lists, clusters)
    }

    /// Leaves room for each open face to release a particle.
    pub fn reserve(&mut self) -> Result<()> {
        self.storage.reserve(
            &self.device,
            self.first + self.count + self.open.face_count(),
        )
    }

    /// Sorts the fluid, with what the faces have released, from `now` into `next`.
    pub fn sort(&mut self) -> Result<Report> {
        let items = self.count + self.open.face_count();
        self.cell_start.clear()?;
        self.launch(self.kernels.count_cells, items)?;
        self.scanner
            .scan(&self.module, &self.cell_start, self.first)?;
        self.launch(self.kernels.list_cell_members, items)?;
        self.launch(self.kernels.move_to_cells, items)?;
        self.take_report()
    }

    /// What the kernels have reported since the last call.
    pub fn take_report(&mut self) -> Result<Report> {
        let report = self.report.read(0, 1)?[0];
        self.report.clear()?;
        Ok(report)
    }
}

fn constants<R: Real>(case: &Case, layout: &Layout) -> Sph<R> {
    let (kernel, layer_share) = model::smoothing(case, &layout.sites.lattice);
    let (energy, dissipation) = model::ambient_turbulence(case, layout.reference_speed);
    Sph {
        kernel,
        fluids: model::fluids(case),
        slip: model::slip_law(case),
        gravity: components(&case.domain.gravity),
        spacing: R::from_f64(case.solver.spacing),
        sound_speed: R::from_f64(layout.sound_speed),
        open: Open {
            layer_share,
            inflow_energy: R::from_f64(energy),
            inflow_dissipation: R::from_f64(dissipation),
            ..Open::zeroed()
        },
        ..Sph::zeroed()
    }
}
