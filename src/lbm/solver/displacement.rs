//! Changes the saturation of a closed sample by moving its interfaces, so that a stage inherits
//! the history of the one before.

use super::boundary_volumes::exact_sums;
use super::core_reading::{QUANTUM, bodies_touching, own_fractions, quanta};
use super::readout::Readout;
use crate::base::Result;
use crate::device::Real;
use crate::lbm::fields::Field;
use crate::lbm::lattice::{DeviceLattice, Model};

/// The greatest change of the saturation between two readings, and the least that is made.
const GREATEST_CHANGE: f64 = 0.004;
const LEAST_CHANGE: f64 = 2e-4;
/// The furthest that the logit of a cell's fraction moves at once, which is a third of a cell.
const GREATEST_SHIFT: f64 = 0.5;

/// Moves the interfaces a little towards the wetting fluid's `saturation`. Returns false if it has
/// been reached, or cannot be. All ranks call this.
///
/// The wetting fluid can always leave, along the walls. The other can only where it spans the
/// sample, so the rest of it stays trapped.
pub fn displace_towards<R: Real>(
    lattice: &mut DeviceLattice<R>,
    model: &dyn Model<R>,
    saturation: f64,
) -> Result<bool> {
    let (Some(protocol), Some(pores)) = (&lattice.case.protocol, &lattice.setup.pores) else {
        return Ok(false);
    };
    let wetting = own_fractions(Readout { lattice, model }, protocol)?;
    let total = |value: &dyn Fn(usize) -> f64| {
        let cells = (0..wetting.len()).filter(|&cell| pores.connected[cell]);
        let own = cells.map(|cell| quanta(value(cell))).sum();
        exact_sums(lattice.comm, vec![own])[0] as f64 * QUANTUM
    };
    let volume = total(&|_| 1.0);
    let missing = saturation - total(&|cell| wetting[cell]) / volume;
    let can_move = match missing > 0.0 {
        true => bodies_touching(
            lattice,
            |cell| wetting[cell] < 0.5,
            |s| s.spans(protocol.axis),
        ),
        false => pores.connected.clone(),
    };
    // The square spares the profile's tails, which would otherwise grow into new drops.
    let weight = |cell: usize| {
        4.0 * f64::from(can_move[cell]) * (wetting[cell] * (1.0 - wetting[cell])).powi(2)
    };
    let (area, wanted) = (total(&weight), missing.abs().min(GREATEST_CHANGE));
    let shift = (wanted * volume / area).min(GREATEST_SHIFT);
    if shift * area / volume < LEAST_CHANGE {
        return Ok(false);
    }

    let units = lattice.setup.units().clone();
    let wetting_is_stored = units.fluid_number(protocol.fluid) == 0;
    let shift = shift * missing.signum() * if wetting_is_stored { 1.0 } else { -1.0 };
    for chunk in lattice.chunks() {
        let mut shares = lattice
            .fields
            .read(Field::MassFractions, 0, chunk.clone())?;
        let mut resting = lattice.fields.read(Field::Populations, 0, chunk.clone())?;
        for (slot, cell) in chunk.clone().enumerate().filter(|at| can_move[at.1]) {
            let before = if wetting_is_stored {
                wetting[cell]
            } else {
                1.0 - wetting[cell]
            };
            let after = before + shift * weight(cell);
            let density = |light: f64| light + (1.0 - light) * units.density_ratio;
            let added = |value: R, change: f64| R::from_f64(value.into() + change);
            shares[slot] = added(
                shares[slot],
                after / density(after) - before / density(before),
            );
            resting[slot] = added(resting[slot], density(after) - density(before));
        }
        (lattice.fields).write(Field::MassFractions, 0, chunk.start, &shares)?;
        (lattice.fields).write(Field::Populations, 0, chunk.start, &resting)?;
    }
    lattice.update_saved_halo()?;
    model.derive_fields(lattice)?;
    Ok(true)
}
