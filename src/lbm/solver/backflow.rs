//! The speeds above which inflow at a pressure boundary loses pressure, as
//! `kernels/lbm/lattice/backflow.cuh` explains.

use super::boundary_volumes::exact_sums;
use crate::base::Result;
use crate::device::Real;
use crate::lbm::discretisation::HIGH_MACH;
use crate::lbm::lattice::DeviceLattice;
use crate::lbm::lattice::arguments::VOLUME_BITS;
use crate::solver::{SavedState, checkpoint_mismatch};

/// No developed flow of one fluid peaks higher over its mean. A triangular duct has 2.22.
const PEAK_OVER_MEAN: f64 = 2.25;
const SAVED_NAME: &str = "inflow_limits";

/// Each boundary's net inflow that the last step has counted, and the liquid's part of it, in cell
/// volumes. All ranks call this.
pub fn take_net_inflows<R: Real>(lattice: &mut DeviceLattice<R>) -> Result<Vec<[f64; 2]>> {
    let counts = lattice.net_inflows.read(0, lattice.net_inflows.len())?;
    lattice.net_inflows.clear()?;
    let own = counts.into_iter().map(|count| i128::from(count as i64));
    let sums = exact_sums(lattice.comm, own.collect());
    let volumes = |pair: &[i128; 2]| pair.map(|sum| sum as f64 / 2_f64.powi(VOLUME_BITS));
    Ok(sums.as_chunks().0.iter().map(volumes).collect())
}

pub fn renew_limits<R: Real>(lattice: &mut DeviceLattice<R>, inflows: &[[f64; 2]]) -> Result<()> {
    let (setup, units) = (&lattice.setup, lattice.setup.units());
    let face_area = setup.lattice.cell_volume() / units.length;
    let fastest = HIGH_MACH / setup.discretisation.mach_or_courant(1.0);
    let limit = |([inflow, _], area): (&[f64; 2], &f64)| {
        let mean = inflow / (area / face_area).max(1.0);
        R::from_f64((PEAK_OVER_MEAN * mean).clamp(0.0, fastest))
    };
    let limits = Vec::from_iter(inflows.iter().zip(&setup.open_areas).map(limit));
    lattice.inflow_limits.write(0, &limits)
}

pub fn save<R: Real>(lattice: &DeviceLattice<R>, state: &mut SavedState) -> Result<()> {
    if lattice.setup.options().pressure_boundary {
        let limits = lattice.inflow_limits.read(0, lattice.inflow_limits.len())?;
        let limits = limits.into_iter().map(Into::into).collect();
        state.numbers.insert(SAVED_NAME.into(), limits);
    }
    Ok(())
}

/// A checkpoint that has no limits goes on without any until they are next renewed.
pub fn restore<R: Real>(lattice: &mut DeviceLattice<R>, state: &SavedState) -> Result<()> {
    match state.numbers.get(SAVED_NAME) {
        None => Ok(()),
        Some(limits) if limits.len() != lattice.inflow_limits.len() => {
            Err(checkpoint_mismatch(SAVED_NAME))
        }
        Some(limits) => {
            let limits = Vec::from_iter(limits.iter().map(|&limit| R::from_f64(limit)));
            lattice.inflow_limits.write(0, &limits)
        }
    }
}
