//! The SPH program for one structure of case. Numbers are arguments, so they compile nothing anew.

use super::absorption::SUM_BITS;
use super::arguments::{CAVITIES, Probing, Sph, TALLY_UNIT};
use crate::case::walls::CellKind;
use crate::case::{Case, Closure, Method, Mixture, Slip, Turbulence, WallTreatment};
use crate::device::{Kernel, Program, Real, ScanKernels, kernel_files};
use crate::parallel::ExchangeKernels;

#[derive(Debug, Clone, Copy)]
pub struct Structure {
    pub dimensions: usize,
    pub phases: usize,
    pub immiscible: bool,
    pub tension: bool,
    pub mixture: bool,
    pub drag_slip: bool,
    pub pressure_slip: bool,
    pub limited_flux: bool,
    pub momentum_transfer: bool,
    pub robin_walls: bool,
    pub packed: bool,
    pub sediment: bool,
    pub banded: bool,
    pub turbulent: bool,
    pub realizable: bool,
    pub buoyant: bool,
    /// Some of the domain starts empty.
    pub free_surface: bool,
    pub open: bool,
    pub facets: bool,
    /// Some facets have fluid close behind them.
    pub sheets: bool,
    pub moving: bool,
}

impl Structure {
    pub fn of(case: &Case, free_surface: bool, open: bool, sheets: bool) -> Self {
        let mixture = |has: fn(&Mixture) -> bool| case.mixture.as_ref().is_some_and(has);
        Self {
            dimensions: case.domain.dimensions,
            phases: case.fluids.len(),
            immiscible: case.solver.method == Method::SphImmiscible,
            tension: case.interfaces.iter().any(|pair| pair.tension > 0.0),
            mixture: mixture(|_| true),
            drag_slip: mixture(|m| matches!(m.slip, Slip::Drag(_))),
            pressure_slip: mixture(Mixture::slips_by_pressure),
            limited_flux: mixture(|m| m.limited_flux),
            momentum_transfer: mixture(|m| m.momentum_transfer),
            robin_walls: mixture(|m| m.robin_walls),
            packed: mixture(|m| m.packing.is_some()),
            sediment: mixture(|m| m.sediment_viscosity),
            banded: mixture(|m| m.air_band.is_some()),
            turbulent: case.solver.turbulence == Turbulence::KEpsilon,
            realizable: case.turbulence.closure == Closure::Realizable,
            buoyant: mixture(|_| true) && case.turbulence.buoyancy,
            free_surface,
            open,
            facets: case.solver.walls == WallTreatment::SemiAnalytical,
            sheets,
            moving: case.solids.iter().any(|solid| solid.motion.is_some()),
        }
    }
}

/// Particles that share a neighbour list.
pub fn cluster_size(lanes: usize) -> usize {
    lanes.max(8)
}

pub struct Kernels<R: Real> {
    pub scan: ScanKernels,
    pub halo_exchange: ExchangeKernels<R>,
    pub count_survivors: Kernel<Sph<R>>,
    pub count_residents: Kernel<Sph<R>>,
    pub list_cell_members: Kernel<Sph<R>>,
    pub move_to_cells: Kernel<Sph<R>>,
    pub build_lists: Kernel<Sph<R>>,
    pub survey: Kernel<Sph<R>>,
    pub find_rates: Kernel<Sph<R>>,
    pub wet_facets: Kernel<Sph<R>>,
    pub advance_scalars: Kernel<Sph<R>>,
    pub accelerate: Kernel<Sph<R>>,
    pub compress: Kernel<Sph<R>>,
    pub shift_particles: Kernel<Sph<R>>,
    pub update_faces: Kernel<Sph<R>>,
    pub fill_buffers: Kernel<Sph<R>>,
    pub release_particles: Kernel<Sph<R>>,
    pub find_vacancies: Kernel<Sph<R>>,
    pub fill_vacancies: Kernel<Sph<R>>,
    pub read_probes: Kernel<Probing<R>>,
}

pub fn program<R: Real>(structure: Structure, lanes: usize) -> (Program<R>, Kernels<R>) {
    let mut program = Program::new(structure.dimensions);
    program.integer("PHASES", structure.phases as i32);
    program.switch("IMMISCIBLE", structure.immiscible);
    program.switch("TENSION", structure.tension);
    program.switch("MIXTURE", structure.mixture);
    program.switch("DRAG_SLIP", structure.drag_slip);
    program.switch("LIMITED_FLUX", structure.limited_flux);
    program.switch("PRESSURE_SLIP", structure.pressure_slip);
    program.switch("MOMENTUM_TRANSFER", structure.momentum_transfer);
    program.switch("ROBIN_WALLS", structure.robin_walls);
    program.switch("PACKED", structure.packed);
    program.switch("SEDIMENT", structure.sediment);
    program.switch("BANDED", structure.banded);
    program.switch("TURBULENT", structure.turbulent);
    program.switch("REALIZABLE", structure.realizable);
    program.switch("BUOYANT", structure.buoyant);
    program.switch("FREE_SURFACE", structure.free_surface);
    program.switch("OPEN", structure.open);
    program.switch("FACETS", structure.facets);
    program.switch("SHEETS", structure.sheets);
    program.switch("MOVING", structure.moving);
    program.integer("CLUSTER", cluster_size(lanes) as i32);
    program.integer("TALLY_UNIT", TALLY_UNIT);
    program.integer("SUM_BITS", SUM_BITS);
    program.integer("CAVITIES", CAVITIES as i32);
    program.integer("CAVITY_BLOCK", super::cavitation::BLOCK);
    program.integer("RESOLVED_BIT", super::cavitation::RESOLVED_BIT);
    program.integer("SITE_FLUID", CellKind::Fluid as i32);
    program.integer("SITE_SOLID", CellKind::Solid as i32);
    program.integer("SITE_OPEN", CellKind::Open as i32);
    program.include(&kernel_files![
        "sph/grid.cuh",
        "sph/smoothing.cuh",
        "sph/screens.cuh",
        "sph/particle.cuh",
        "sph/sort.cuh",
        "sph/neighbours.cuh",
        "sph/facets.cuh",
        "sph/walls.cuh",
        "sph/free_surface.cuh",
        "sph/air_band.cuh",
        "sph/summed_density.cuh",
        "sph/gradient.cuh",
        "sph/swelling.cuh",
        "sph/shifting.cuh",
        "sph/inertia.cuh",
        "sph/absorption.cuh",
        "sph/cavitation.cuh",
        "sph/edges.cuh",
        "sph/momentum.cuh",
        "sph/volume.cuh",
        "sph/capillary.cuh",
        "sph/dissipation.cuh",
        "sph/wall_law.cuh",
        "sph/turbulence.cuh",
        "sph/slip.cuh",
        "sph/sediment.cuh",
        "sph/viscosity.cuh",
        "sph/exchange.cuh",
        "sph/advection.cuh",
        "sph/open_boundary.cuh",
        "sph/wet_facets.cuh",
        "sph/probe.cuh",
    ]);
    let kernels = Kernels {
        scan: ScanKernels::add_to(&mut program),
        halo_exchange: ExchangeKernels::add_to(&mut program),
        count_survivors: program.kernel("count_survivors"),
        count_residents: program.kernel("count_residents"),
        list_cell_members: program.kernel("list_cell_members"),
        move_to_cells: program.kernel("move_to_cells"),
        build_lists: program.kernel("build_lists"),
        survey: program.kernel("survey"),
        find_rates: program.kernel("find_rates"),
        wet_facets: program.kernel("wet_facets"),
        advance_scalars: program.kernel("advance_scalars"),
        accelerate: program.kernel("accelerate"),
        compress: program.kernel("compress"),
        shift_particles: program.kernel("shift_particles"),
        update_faces: program.kernel("update_faces"),
        fill_buffers: program.kernel("fill_buffers"),
        release_particles: program.kernel("release_particles"),
        find_vacancies: program.kernel("find_vacancies"),
        fill_vacancies: program.kernel("fill_vacancies"),
        read_probes: program.kernel("read_probes"),
    };
    (program, kernels)
}
