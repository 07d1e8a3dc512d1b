//! How much memory a case needs, checked before any of it is asked for.

use super::Setup;
use super::coverage::Start;
use crate::base::{Error, InputError, Region, Result, Vector};
use crate::case::walls::solid_at;
use crate::case::{
    Boundary, Case, Condition, Precision, check_gpu_memory, fill_at, memory_shortfall_message,
    spacing_too_fine,
};
use crate::device::{Device, free_host_memory};
use crate::geometry::{Lattice, MAX_CELLS_ALONG};
use crate::parallel::Comm;
use crate::solver::scales::share_of_domain;
use crate::sph::kernels::{EachState, EachWork, KernelOptions, array_count};
use crate::sph::model::air_band;
use crate::sph::model::smoothing::smoothing_length;

/// Cells and particles are indexed by `i32`, with room to grow.
const MAX_CELLS: f64 = 1e9;
/// Each cell's kind, and the starts of the cells in the three sorted sets.
const BYTES_PER_CELL: f64 = 8.0;
const SORT_BYTES_PER_PARTICLE: usize = 3 * size_of::<i32>();
/// The set-up, and later a snapshot for output.
const HOST_BYTES_PER_PARTICLE: f64 = 100.0;
/// On the host and the device.
const BYTES_PER_WALL_ELEMENT: f64 = 300.0;
/// The sums of a cell or a facet of the statistics, and their means while those are written.
const BYTES_PER_STATISTIC: f64 = 195.0;
/// The program itself, its kernels and a picture.
const BASE_BYTES: f64 = 36e6;

/// What the table of fields and the sort take.
pub fn field_bytes_per_particle(case: &Case, options: &KernelOptions) -> usize {
    let real = match case.solver.precision {
        Precision::F32 => size_of::<f32>(),
        Precision::F64 => size_of::<f64>(),
    };
    let arrays =
        2 * array_count(EachState::FIELDS, options) + array_count(EachWork::FIELDS, options);
    arrays * real + SORT_BYTES_PER_PARTICLE
}

fn total_bytes(case: &Case, options: &KernelOptions, cells: f64, particles: f64) -> f64 {
    // Sixteen particles share a list of about two boxes around four each, or eight one of half that.
    let entries = 2.0 * (4.0 * case.solver.smoothing + 2.5).powi(options.dimensions as i32);
    let on_device = field_bytes_per_particle(case, options) as f64 + entries * 4.0 / 16.0;
    cells * BYTES_PER_CELL + particles * (on_device + HOST_BYTES_PER_PARTICLE)
}

/// What the ranks share among them, on the host and the device together.
fn solver_bytes(case: &Case, setup: &Setup) -> f64 {
    let of_level = |level: &Setup| {
        let (cells, particles) = (
            level.cell_map.len() as f64,
            (level.fill_summary.count + level.fill_summary.copies) as f64,
        );
        total_bytes(case, &level.options, cells, particles)
            + level.elements.len() as f64 * BYTES_PER_WALL_ELEMENT
    };
    setup.levels().map(of_level).sum()
}

/// The peak of a run on one rank, while it has no more fluid than at the start.
pub fn estimate(case: &Case, setup: &Setup) -> f64 {
    let statistics = case.output.statistics.map_or(0.0, |settings| {
        let free = share_of_domain(case, |point| solid_at(case, point).is_none());
        let facets = setup
            .levels()
            .map(|level| level.elements.len())
            .sum::<usize>();
        free * Lattice::new(&case.domain, settings.spacing, 0.0).len() as f64 + facets as f64
    });
    BASE_BYTES + solver_bytes(case, setup) + statistics * BYTES_PER_STATISTIC
}

/// The air around a band has no particles.
fn is_filled(case: &Case, point: &Vector) -> bool {
    let has_particles = |fill: usize| !air_band::is_only_air(case, &case.fills[fill].fractions);
    case.owns(point)
        && fill_at(case, point).is_some_and(has_particles)
        && solid_at(case, point).is_none()
}

fn filled_share(case: &Case) -> f64 {
    share_of_domain(case, |point| is_filled(case, point))
}

/// Whether some of the domain is neither filled nor solid.
pub fn has_empty_space(case: &Case) -> bool {
    share_of_domain(case, |point| {
        fill_at(case, point).is_none() && solid_at(case, point).is_none()
    }) > 0.0
}

fn max_blocks(lattice: &Lattice) -> usize {
    MAX_CELLS as usize / lattice.full_block([0; 3]).len()
}

pub fn check_block_count(lattice: &Lattice, blocks: usize) -> Result<()> {
    match blocks <= max_blocks(lattice) {
        true => Ok(()),
        false => Err(Error::Failed(format!(
            "the fluid has spread over more than {MAX_CELLS:e} cells; use a larger spacing"
        ))),
    }
}

/// The lattice and the blocks to start with, if they and their particles fit. `ranks` are those that
/// will hold the particles. `inherited` gives the cells of a flow that replaces the fills.
pub fn start(
    case: &Case,
    ranks: Option<Comm>,
    inherited: impl FnOnce(&Lattice) -> Vec<Region>,
) -> Result<(Lattice, Start)> {
    let longest = (case.domain.max - case.domain.min).max();
    let share = filled_share(case);
    check_host(case, ranks, share)?;
    if longest > MAX_CELLS_ALONG * case.solver.spacing {
        let problem = format!("this spacing makes over {MAX_CELLS_ALONG:e} cells along the domain");
        return Err(spacing_too_fine(case, problem, |spacing| {
            longest <= MAX_CELLS_ALONG * spacing
        })
        .into());
    }
    let support = 2.0 * smoothing_length(case);
    super::checks::check_resolution(case, support)?;
    let (ratio, spacing) = (case.refinement_ratio(), case.solver.spacing);
    let lattice = Lattice::new(
        &case.domain,
        f64::from(ratio) * spacing,
        f64::from(ratio) * support,
    )
    .subdivided(ratio);
    let start = Start::find(case, &lattice, inherited(&lattice), max_blocks(&lattice)).ok_or_else(
        || {
            let problem = format!(
                "this spacing makes over {MAX_CELLS:e} cells near the fluid and its inlets"
            );
            case.source.error_at(
                "solver.spacing",
                problem,
                "use a larger spacing, or smaller fills and boundaries",
            )
        },
    )?;
    // Samples of the whole domain miss a fill that is small in it.
    if start.all.len() < lattice.all_blocks().len() {
        let centres = start
            .filled
            .iter()
            .map(|&block| lattice.bounds_of(&lattice.cells_of(block)));
        let filled = centres
            .filter(|[low, high]| is_filled(case, &((low + high) / 2.0)))
            .count();
        check_host(
            case,
            ranks,
            filled as f64 / lattice.all_blocks().len() as f64,
        )?;
    }
    Ok((lattice, start))
}

/// This works from the case alone, as even the lattice may not fit. Without `ranks`, only the
/// lattice has to fit.
fn check_host(case: &Case, ranks: Option<Comm>, share: f64) -> std::result::Result<(), InputError> {
    let extent = case.domain.max - case.domain.min;
    let count = |spacing: f64, margin: f64| -> f64 {
        (0..case.domain.dimensions)
            .map(|axis| extent[axis] / spacing + margin)
            .product()
    };
    let cells = |spacing| share * count(spacing, 4.0 * case.solver.smoothing);
    let on_node = ranks.map_or(1.0, |comm| comm.ranks_on_node() as f64);
    let held = ranks.map_or(0.0, |comm| on_node / comm.size() as f64);
    let is_open = |boundary: &Boundary| matches!(boundary.condition, Condition::Open { .. });
    let options = KernelOptions {
        free_surface: share < 1.0,
        open_boundaries: case.boundaries.iter().any(is_open),
        ..KernelOptions::of(case)
    };
    let needs = |spacing| {
        total_bytes(
            case,
            &options,
            on_node * cells(spacing),
            held * share * count(spacing, 0.0),
        )
    };
    let free = free_host_memory() as f64;
    let fits = |spacing| needs(spacing) <= free && cells(spacing) <= MAX_CELLS;
    let spacing = case.solver.spacing;
    if fits(spacing) {
        return Ok(());
    }
    let problem = if needs(spacing) > free {
        memory_shortfall_message(
            share * count(spacing, 0.0),
            "particles",
            needs(spacing),
            free,
            "this machine",
        )
    } else {
        format!(
            "this spacing makes {:.1e} cells, and the limit is {MAX_CELLS:e}",
            cells(spacing)
        )
    };
    Err(spacing_too_fine(case, problem, fits))
}

pub fn check_device(case: &Case, setup: &Setup, device: &Device, comm: Comm) -> Result<()> {
    let Device::Cuda(_) = device else {
        return Ok(());
    };
    let particles = setup.particle_count() as f64;
    let bytes =
        (solver_bytes(case, setup) - particles * HOST_BYTES_PER_PARTICLE) / comm.size() as f64;
    let free = device.free_memory()? as f64;
    Ok(check_gpu_memory(
        case,
        (particles, "particles"),
        bytes,
        free,
    )?)
}
