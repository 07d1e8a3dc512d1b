//! The formation factor: the resistivity of a sample full of brine, over that of the brine.

use super::cells::map::{lattice_of, surface_at, wrapped};
use super::multigrid::{HostProblem, MultigridKernels, Poisson, VALUES_PER_CELL};
use super::setup::Setup;
use crate::base::{Cell, Error, Result};
use crate::case::Case;
use crate::device::{Device, Program, Real};
use crate::parallel::{Comm, ExchangeKernels};

const TOLERANCE: f64 = 1e-6;
/// Coarse cells join pores that the rock keeps apart, so this takes far more iterations than a
/// pressure in open space.
const MAX_ITERATIONS: usize = 20_000;
/// The conductance from a cell to an electrode, which is half a cell away.
const TO_ELECTRODE: f64 = 2.0;

pub fn program<R: Real>(
    dimensions: usize,
) -> (Program<R>, (MultigridKernels<R>, ExchangeKernels<R>)) {
    let mut program = Program::new(dimensions);
    let multigrid = MultigridKernels::add_to(&mut program);
    let exchange = ExchangeKernels::add_to(&mut program);
    (program, (multigrid, exchange))
}

/// Solves Laplace's equation in the connected pores by finite volumes, between electrodes on the
/// sample's ends. `None` if the solver, which stores solid cells too, does not fit in memory. All
/// ranks call this.
pub fn formation_factor<R: Real>(
    case: &Case,
    setup: &Setup,
    device: &Device,
    comm: Comm,
) -> Result<Option<f64>> {
    let (Some(protocol), Some(pores)) = (&case.protocol, &setup.pores) else {
        return Ok(None);
    };
    let cells = setup.own.region.len() * comm.ranks_on_node();
    let bytes = cells as f64 * VALUES_PER_CELL * size_of::<R>() as f64;
    let fits = bytes < device.free_memory()? as f64 && setup.own.region.len() < 1 << 30;
    if comm.all_gather(u8::from(fits)).contains(&0) {
        return Ok(None);
    }
    let (axis, mut lattice) = (protocol.axis, lattice_of(case));
    lattice.periodic[axis] = false;
    let (program, kernels) = program::<R>(lattice.dimensions);
    let module = device.load(&program)?;
    let mut poisson = Poisson::new((&lattice, &setup.partition), comm, device, kernels)?;

    let last = lattice.counts[axis] - 1;
    let conducts = |cell| setup.own.find(cell).is_some_and(|at| pores.connected[at]);
    let electrode =
        |cell: Cell, layer| TO_ELECTRODE * f64::from(cell[axis] == layer && conducts(cell));
    poisson.upload(HostProblem {
        conductance: &|cell, across| {
            let mut below = cell;
            below[across] -= 1;
            let is_pore = || surface_at(case, &lattice, wrapped(&lattice, below)).is_none();
            f64::from(conducts(cell) && is_pore())
        },
        dirichlet: &|cell| electrode(cell, 0) + electrode(cell, last),
        rhs: &|cell| electrode(cell, 0),
    })?;
    let convergence = poisson.solve(&module, TOLERANCE, MAX_ITERATIONS, None)?;
    if convergence.residual.is_nan() || convergence.residual > TOLERANCE {
        return Err(Error::Failed(format!(
            "the formation factor did not converge in {} iterations",
            convergence.iterations
        )));
    }
    let potentials = poisson.download()?;
    let leaving = |cell| electrode(cell, last) * potentials[poisson.entry(cell) as usize].into();
    let mut current = [setup.own.iter().map(leaving).sum()];
    comm.sum(&mut current);
    let length = f64::from(lattice.counts[axis]);
    Ok(Some(lattice.len() as f64 / length.powi(2) / current[0]))
}
