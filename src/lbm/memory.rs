//! Whether a lattice fits, before anything is allocated.

use super::kernels::Structure;
use super::multigrid::VALUES_PER_CELL;
use super::numbering::OwnCells;
use super::storage::Fields;
use crate::base::{InputError, Result};
use crate::case::{Case, Precision, check_gpu_memory, shortfall, too_fine};
use crate::device::{Device, free_host_memory};
use crate::parallel::Comm;

/// A rank's slots are numbered in an `i32`, and its region's cells in a `u32`.
const MAX_SLOTS: f64 = 2.1e9;
const MAX_REGION_CELLS: f64 = 4e9;
const MAX_CELLS: f64 = 1e13;
/// The tables of links and walls, in open space.
const TABLE_BYTES: f64 = 20.0;
/// The same in pores about ten cells wide, and what each further fluid adds there in ghosts.
const PORE_TABLE_BYTES: [f64; 2] = [45.0, 45.0];
/// For each cell of the box while it is being numbered.
const SET_UP_BYTES: f64 = 8.0;

fn box_cells(case: &Case, spacing: f64) -> f64 {
    let extent = case.domain.max - case.domain.min;
    (0..case.domain.dimensions)
        .map(|axis| extent[axis] / spacing)
        .product()
}

pub fn bytes_per_cell(case: &Case) -> f64 {
    let structure = Structure::of(case);
    let values = structure.populations() + Fields::of(case, &structure).count;
    let tables = match case.is_porous() {
        true => PORE_TABLE_BYTES[0] + PORE_TABLE_BYTES[1] * (structure.fluids - 1) as f64,
        false => TABLE_BYTES,
    };
    values as f64 * width(case) + tables
}

fn width(case: &Case) -> f64 {
    match case.solver.precision {
        Precision::F32 => 4.0,
        Precision::F64 => 8.0,
    }
}

/// The pressure solver keeps solid cells too.
pub fn bytes_per_box_cell(case: &Case) -> f64 {
    case.phase_field
        .map_or(0.0, |_| VALUES_PER_CELL * width(case))
}

pub fn check_cell_count(case: &Case) -> std::result::Result<(), InputError> {
    let longest = (case.domain.max - case.domain.min).max();
    let fits =
        |spacing| box_cells(case, spacing) <= MAX_CELLS && longest / spacing < MAX_SLOTS / 2.0;
    if fits(case.solver.spacing) {
        return Ok(());
    }
    let cells = box_cells(case, case.solver.spacing);
    let problem = format!("this spacing makes {cells:.1e} cells, more than any machine holds");
    Err(too_fine(case, problem, fits))
}

/// `fluid_share` of the box holds fluid.
pub fn check_host(
    case: &Case,
    comm: Comm,
    fluid_share: f64,
) -> std::result::Result<(), InputError> {
    let per_rank = |spacing| box_cells(case, spacing) / comm.size() as f64;
    let per_cell = SET_UP_BYTES.max(fluid_share * bytes_per_cell(case) + bytes_per_box_cell(case));
    let needs = |spacing| per_rank(spacing) * comm.ranks_on_node() as f64 * per_cell;
    let most = MAX_SLOTS / Structure::of(case).directions() as f64;
    let numbered =
        |spacing| fluid_share * per_rank(spacing) <= most && per_rank(spacing) <= MAX_REGION_CELLS;
    let (free, spacing) = (free_host_memory() as f64, case.solver.spacing);
    let cells = fluid_share * box_cells(case, spacing);
    let problem = if needs(spacing) > free {
        shortfall(cells, "cells", needs(spacing), free, "this machine")
    } else if !numbered(spacing) {
        format!(
            "this spacing makes {cells:.1e} cells, and each rank can hold {most:.1e}; start more ranks"
        )
    } else {
        return Ok(());
    };
    Err(too_fine(case, problem, |spacing| {
        needs(spacing) <= free && numbered(spacing)
    }))
}

pub fn check_device(case: &Case, own: &OwnCells, device: &Device) -> Result<()> {
    let own_cells = own.len();
    let Device::Cuda(_) = device else {
        return Ok(());
    };
    let (bytes, free) = (
        own_cells as f64 * bytes_per_cell(case)
            + own.region.len() as f64 * bytes_per_box_cell(case),
        device.free_memory()? as f64,
    );
    Ok(check_gpu_memory(
        case,
        (own_cells as f64, "cells"),
        bytes,
        free,
    )?)
}
