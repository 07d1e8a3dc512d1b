//! Estimates whether a lattice fits in memory, before anything is allocated.

use crate::base::{InputError, Result};
use crate::case::{Case, Precision, check_gpu_memory, memory_shortfall_message, spacing_too_fine};
use crate::device::{Device, free_host_memory};
use crate::lbm::cells::numbering::OwnCells;
use crate::lbm::fields::values_per_cell;
use crate::lbm::multigrid::VALUES_PER_CELL;
use crate::lbm::options::KernelOptions;
use crate::parallel::Comm;

/// A rank's populations are numbered in an `i32`, and its region's cells in a `u32`.
const MAX_POPULATIONS: f64 = 2.1e9;
const MAX_REGION_CELLS: f64 = 4e9;
const MAX_CELLS: f64 = 1e13;
/// The bytes for each cell in the tables of neighbours and walls, in open space.
const TABLE_BYTES: f64 = 20.0;
/// The same in pores about ten cells wide, and what each further fluid adds there in ghosts.
const PORE_TABLE_BYTES: [f64; 2] = [45.0, 45.0];
/// The bytes for each cell of the bounding box, while the cells are being numbered.
const SET_UP_BYTES: f64 = 8.0;

fn box_cells(case: &Case, spacing: f64) -> f64 {
    let extent = case.domain.max - case.domain.min;
    (0..case.domain.dimensions)
        .map(|axis| extent[axis] / spacing)
        .product()
}

/// The bytes that each fluid cell takes.
fn bytes_per_cell(case: &Case) -> f64 {
    let options = KernelOptions::of(case);
    let values = values_per_cell(&options);
    let tables = match case.is_porous() {
        true => PORE_TABLE_BYTES[0] + PORE_TABLE_BYTES[1] * (options.fluids - 1) as f64,
        false => TABLE_BYTES,
    };
    values as f64 * bytes_per_value(case) + tables
}

fn bytes_per_value(case: &Case) -> f64 {
    match case.solver.precision {
        Precision::F32 => 4.0,
        Precision::F64 => 8.0,
    }
}

/// The bytes for each cell of the bounding box, as the pressure solver stores solid cells too.
fn bytes_per_box_cell(case: &Case) -> f64 {
    case.phase_field
        .map_or(0.0, |_| VALUES_PER_CELL * bytes_per_value(case))
}

/// The bytes that this many fluid cells take, in a bounding box of `box_cells`.
pub fn estimate(case: &Case, fluid_cells: f64, box_cells: f64) -> f64 {
    fluid_cells * bytes_per_cell(case) + box_cells * bytes_per_box_cell(case)
}

pub fn check_cell_count(case: &Case) -> std::result::Result<(), InputError> {
    let longest = (case.domain.max - case.domain.min).max();
    let fits = |spacing| {
        box_cells(case, spacing) <= MAX_CELLS && longest / spacing < MAX_POPULATIONS / 2.0
    };
    if fits(case.solver.spacing) {
        return Ok(());
    }
    let cells = box_cells(case, case.solver.spacing);
    let problem = format!("this spacing makes {cells:.1e} cells, more than any machine holds");
    Err(spacing_too_fine(case, problem, fits))
}

/// `fluid_fraction` of the bounding box holds fluid.
pub fn check_host(
    case: &Case,
    comm: Comm,
    fluid_fraction: f64,
) -> std::result::Result<(), InputError> {
    let per_rank = |spacing| box_cells(case, spacing) / comm.size() as f64;
    let per_cell = SET_UP_BYTES.max(estimate(case, fluid_fraction, 1.0));
    let needs = |spacing| per_rank(spacing) * comm.ranks_on_node() as f64 * per_cell;
    let most = MAX_POPULATIONS / KernelOptions::of(case).directions() as f64;
    let can_be_indexed = |spacing| {
        fluid_fraction * per_rank(spacing) <= most && per_rank(spacing) <= MAX_REGION_CELLS
    };
    let (free, spacing) = (free_host_memory() as f64, case.solver.spacing);
    let cells = fluid_fraction * box_cells(case, spacing);
    let problem = if needs(spacing) > free {
        memory_shortfall_message(cells, "cells", needs(spacing), free, "this machine")
    } else if !can_be_indexed(spacing) {
        format!(
            "this spacing makes {cells:.1e} cells, and each rank can hold {most:.1e}; start more ranks"
        )
    } else {
        return Ok(());
    };
    Err(spacing_too_fine(case, problem, |spacing| {
        needs(spacing) <= free && can_be_indexed(spacing)
    }))
}

pub fn check_device(case: &Case, own: &OwnCells, device: &Device) -> Result<()> {
    let own_cells = own.len();
    let Device::Cuda(_) = device else {
        return Ok(());
    };
    let (bytes, free) = (
        estimate(case, own_cells as f64, own.region.len() as f64),
        device.free_memory()? as f64,
    );
    Ok(check_gpu_memory(
        case,
        (own_cells as f64, "cells"),
        bytes,
        free,
    )?)
}
