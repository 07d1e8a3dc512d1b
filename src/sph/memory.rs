//! How much memory a case needs, checked before any of it is asked for.

use super::layout::Setup;
use crate::base::{InputError, Result, Vector};
use crate::case::{
    Boundary, Case, Condition, Mixture, Precision, Turbulence, check_gpu_memory, fill_at,
    shortfall, too_fine,
};
use crate::device::{Device, free_host_memory};
use crate::parallel::Comm;

/// Cells and particles are indexed by `i32`, with room to grow.
const MAX_CELLS: f64 = 1e9;
/// The sites, and the cell indices of the three sorted sets.
const BYTES_PER_CELL: f64 = 8.0;
/// The set-up, and later a snapshot for output.
const HOST_BYTES_PER_PARTICLE: f64 = 150.0;

fn device_bytes_per_particle(case: &Case) -> f64 {
    let dimensions = case.domain.dimensions as f64;
    let mixture = f64::from(case.mixture.is_some());
    let several = f64::from(case.fluids.len() > 1);
    let tension = f64::from(!case.interfaces.is_empty());
    let turbulent = f64::from(case.solver.turbulence == Turbulence::KEpsilon);
    let is_open = |boundary: &Boundary| matches!(boundary.condition, Condition::Open { .. });
    let open = f64::from(case.boundaries.iter().any(is_open));
    let has = |term: fn(&Mixture) -> bool| f64::from(case.mixture.as_ref().is_some_and(term));
    let state = 2.0 * dimensions + 1.0 + several + 2.0 * turbulent + has(|m| m.air_band.is_some());
    let work = dimensions * (dimensions + 5.0) / 2.0
        + 3.0
        + (dimensions + 1.0) * open
        + several
        + dimensions * (dimensions + 1.0) / 2.0 * tension
        + (1.0 + dimensions) * mixture
        + (dimensions - 1.0) * has(Mixture::slips_by_pressure)
        + has(|m| m.sediment_viscosity)
        + 4.0 * turbulent;
    let real = if case.solver.precision == Precision::F32 {
        4.0
    } else {
        8.0
    };
    // A cluster that spans the end of a row lists about two boxes around four particles each.
    let list = 2.0 * (4.0 * case.solver.smoothing + 2.5).powf(dimensions);
    (2.0 * state + work) * real + 12.0 + list * 4.0 / 8.0
}

fn total_bytes(case: &Case, cells: f64, particles: f64) -> f64 {
    cells * BYTES_PER_CELL + particles * (device_bytes_per_particle(case) + HOST_BYTES_PER_PARTICLE)
}

/// On the host and the device together.
pub fn estimate(case: &Case, layout: &Setup) -> f64 {
    total_bytes(
        case,
        layout.sites.kinds.len() as f64,
        layout.census.count as f64,
    )
}

/// The share of the domain that starts filled, from a low-discrepancy sample.
fn filled_share(case: &Case) -> f64 {
    const SAMPLES: u32 = 4096;
    let strides = Vector::new(0.819_172_513_4, 0.671_043_606_7, 0.549_700_477_9);
    let filled = (0..SAMPLES).filter(|&sample| {
        let share = (strides * f64::from(sample)).map(|x| (x + 0.5).fract());
        let point = case.domain.min + share.component_mul(&(case.domain.max - case.domain.min));
        fill_at(case, &point).is_some()
            && !case.solids.iter().any(|solid| solid.shape.contains(&point))
    });
    filled.count() as f64 / f64::from(SAMPLES)
}

/// Works from the case alone, as even the lattice may not fit. Without `ranks` that will hold the
/// particles, only the lattice has to.
pub fn check_host(case: &Case, ranks: Option<Comm>) -> std::result::Result<(), InputError> {
    let (extent, share) = (case.domain.max - case.domain.min, filled_share(case));
    let count = |spacing: f64, margin: f64| -> f64 {
        (0..case.domain.dimensions)
            .map(|axis| extent[axis] / spacing + margin)
            .product()
    };
    let cells = |spacing| count(spacing, 4.0 * case.solver.smoothing);
    let on_node = ranks.map_or(1.0, |comm| comm.ranks_on_node() as f64);
    let held = ranks.map_or(0.0, |comm| on_node / comm.size() as f64);
    let needs = |spacing| {
        total_bytes(
            case,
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
        shortfall(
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
    Err(too_fine(case, problem, fits))
}

pub fn check_device(case: &Case, layout: &Setup, device: &Device, comm: Comm) -> Result<()> {
    let Device::Cuda(_) = device else {
        return Ok(());
    };
    let particles = layout.census.count as f64;
    let bytes = (estimate(case, layout) - particles * HOST_BYTES_PER_PARTICLE) / comm.size() as f64;
    let free = device.free_memory()? as f64;
    Ok(check_gpu_memory(
        case,
        (particles, "particles"),
        bytes,
        free,
    )?)
}
