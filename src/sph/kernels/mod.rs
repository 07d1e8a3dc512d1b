//! The SPH program: its switches, its arguments and its kernels.

pub mod arguments;
mod field;
mod fields;
mod options;
pub mod transported;

use arguments::{
    CAVITY_BLOCK, CAVITY_SLOTS, Coupling, ProbeArguments, RESOLVED_BIT, SUM_BITS, Sph, VOLUME_UNIT,
    WallLawArguments,
};
pub use field::{Field, Pass, Pointers, Shape};
pub use fields::{EachState, EachWork, State, Work};
pub use options::KernelOptions;

use super::model::smoothing::Normalisation;
use super::model::tiles::HASH_PRIMES;
use crate::case::walls::CellKind;
use crate::device::{Kernel, Program, Real, ScanKernels};
use crate::parallel::ExchangeKernels;

/// How many consecutive particles share a neighbour list.
pub fn cluster_size(lanes: usize) -> usize {
    lanes.max(8)
}

/// How many arrays a table's fields have.
pub fn array_count(fields: &[Field], options: &KernelOptions) -> usize {
    fields.iter().map(|field| field.width(options)).sum()
}

pub struct Kernels<R: Real> {
    pub scan: ScanKernels,
    pub exchange: ExchangeKernels<R>,
    pub normalise_kernel: Kernel<Normalisation<R>>,
    pub bin_after_step: Kernel<Sph<R>>,
    pub bin_owned: Kernel<Sph<R>>,
    pub list_cell_members: Kernel<Sph<R>>,
    pub reorder: Kernel<Sph<R>>,
    pub build_lists: Kernel<Sph<R>>,
    pub gradients: Kernel<Sph<R>>,
    pub slow_terms: Kernel<Sph<R>>,
    pub wet_facets: Kernel<Sph<R>>,
    pub advance_scalars: Kernel<Sph<R>>,
    pub momentum: Kernel<Sph<R>>,
    pub continuity: Kernel<Sph<R>>,
    pub shift_particles: Kernel<Sph<R>>,
    pub update_faces: Kernel<Sph<R>>,
    pub fill_buffers: Kernel<Sph<R>>,
    pub release_particles: Kernel<Sph<R>>,
    pub find_vacancies: Kernel<Sph<R>>,
    pub fill_vacancies: Kernel<Sph<R>>,
    pub apply_wall_law: Kernel<WallLawArguments<R>>,
    pub sample_points: Kernel<ProbeArguments<R>>,
    pub zones: ZoneKernels<R>,
}

pub struct ZoneKernels<R: Real> {
    pub count_copies: Kernel<Coupling<R>>,
    pub make_copies: Kernel<Coupling<R>>,
    pub follow_sorts: Kernel<Coupling<R>>,
    pub renew_fields: Kernel<Coupling<R>>,
    pub renew_motion: Kernel<Coupling<R>>,
    pub renew_pressure: Kernel<Coupling<R>>,
    pub return_exchange: Kernel<Coupling<R>>,
    pub cross_border: Kernel<Coupling<R>>,
    pub choose_partners: Kernel<Sph<R>>,
    pub merge_partners: Kernel<Sph<R>>,
}

pub fn program<R: Real>(options: KernelOptions, lanes: usize) -> (Program<R>, Kernels<R>) {
    let mut program = Program::new(options.dimensions);
    options.add_to(&mut program);
    let state_arrays = array_count(EachState::FIELDS, &options);
    program.integer("STATE_ARRAYS", state_arrays as i32);
    program.integer("TRANSPORTED", transported::scalars(options).count() as i32);
    program.integer("IN_CARRIER", transported::in_carrier_bits(options));
    program.integer("CLUSTER", cluster_size(lanes) as i32);
    program.integer("VOLUME_UNIT", VOLUME_UNIT);
    program.integer("SUM_BITS", SUM_BITS);
    program.integer("CAVITY_SLOTS", CAVITY_SLOTS as i32);
    program.integer("CAVITY_BLOCK", CAVITY_BLOCK);
    program.integer("RESOLVED_BIT", RESOLVED_BIT);
    for (name, prime) in ["HASH_X", "HASH_Y", "HASH_Z"].into_iter().zip(HASH_PRIMES) {
        program.integer(name, prime);
    }
    program.integer("CELL_FLUID", CellKind::Fluid as i32);
    program.integer("CELL_SOLID", CellKind::Solid as i32);
    program.integer("CELL_OPEN", CellKind::Open as i32);
    program.include("sph");
    let kernels = Kernels {
        scan: ScanKernels::add_to(&mut program),
        exchange: ExchangeKernels::add_to(&mut program),
        normalise_kernel: program.kernel("normalise_kernel"),
        bin_after_step: program.kernel("bin_after_step"),
        bin_owned: program.kernel("bin_owned"),
        list_cell_members: program.kernel("list_cell_members"),
        reorder: program.kernel("reorder"),
        build_lists: program.kernel("build_lists"),
        gradients: program.kernel("gradients"),
        slow_terms: program.kernel("slow_terms"),
        wet_facets: program.kernel("wet_facets"),
        advance_scalars: program.kernel("advance_scalars"),
        momentum: program.kernel("momentum"),
        continuity: program.kernel("continuity"),
        shift_particles: program.kernel("shift_particles"),
        update_faces: program.kernel("update_faces"),
        fill_buffers: program.kernel("fill_buffers"),
        release_particles: program.kernel("release_particles"),
        find_vacancies: program.kernel("find_vacancies"),
        fill_vacancies: program.kernel("fill_vacancies"),
        apply_wall_law: program.kernel("apply_wall_law"),
        sample_points: program.kernel("sample_points"),
        zones: ZoneKernels {
            count_copies: program.kernel("count_copies"),
            make_copies: program.kernel("make_copies"),
            follow_sorts: program.kernel("follow_sorts"),
            renew_fields: program.kernel("renew_fields"),
            renew_motion: program.kernel("renew_motion"),
            renew_pressure: program.kernel("renew_pressure"),
            return_exchange: program.kernel("return_exchange"),
            cross_border: program.kernel("cross_border"),
            choose_partners: program.kernel("choose_partners"),
            merge_partners: program.kernel("merge_partners"),
        },
    };
    (program, kernels)
}
