//! A protocol's readings of the core.

use super::boundary_volumes::exact_sums;
use super::monitor::max_over_ranks;
use super::readout::Readout;
use crate::base::{Result, Vector};
use crate::case::{Procedure, Protocol};
use crate::device::Real;
use crate::lbm::cells::components::{Sides, connected_members};
use crate::lbm::cells::map::lattice_before_plate;
use crate::lbm::cells::pores::core_layers;
use crate::lbm::lattice::DeviceLattice;
use crate::solver::CoreReading;

/// Lattice values are summed as whole multiples of this, so that no reading depends on the ranks.
pub const QUANTUM: f64 = 1.0 / (1_u64 << 56) as f64;
/// Above this fraction, a cell's pressure counts as that of its fluid.
const PURE: f64 = 0.95;

/// A wetting invader has not broken through until it is this share of what leaves the core. The
/// core may have held some of it from the start.
const PRODUCED_SHARE: f64 = 0.1;
/// A porous plate keeps a meniscus that reaches it up to this many cells away.
const PLATE_FILM: i32 = 3;

pub fn quanta(value: f64) -> i128 {
    i128::from((value / QUANTUM) as i64)
}

/// The index of each sum over the core. The sum for a mean is followed by its count.
#[derive(Clone, Copy)]
enum Sum {
    Fraction = 0,
    FirstLayer = 2,
    LastLayer = 4,
    OwnPressure = 6,
    OtherPressure = 8,
    OwnFlux = 10,
    OtherFlux = 11,
    DiffuseFlux = 12,
    OwnOutflow = 13,
    Outflow = 14,
    Speed = 15,
}

#[derive(Default)]
struct Sums([i128; Sum::Speed as usize + 1]);

impl Sums {
    fn add(&mut self, sum: Sum, value: f64) {
        self.0[sum as usize] += quanta(value);
    }

    fn add_to_mean(&mut self, sum: Sum, value: f64) {
        self.add(sum, value);
        self.0[sum as usize + 1] += 1;
    }
}

/// The fraction of the protocol's fluid in each own cell.
pub fn own_fractions<R: Real>(readout: Readout<R>, protocol: &Protocol) -> Result<Vec<f64>> {
    let array = 1 + readout.lattice.setup.lattice.dimensions + protocol.fluid;
    let mut fractions = Vec::with_capacity(readout.lattice.setup.own.len());
    for chunk in readout.lattice.chunks() {
        fractions.append(&mut readout.macroscopic(&chunk)?[array]);
    }
    Ok(fractions)
}

/// Whether each own cell is a member, in a body of them that touches the wanted sides. All ranks
/// call this.
pub fn bodies_touching<R: Real>(
    lattice: &DeviceLattice<R>,
    is_member: impl Fn(usize) -> bool,
    wanted: impl Fn(Sides) -> bool,
) -> Vec<bool> {
    let (setup, open) = (&lattice.setup, lattice_before_plate(lattice.case));
    let mesh = (&setup.own, &open, &setup.partition);
    connected_members(mesh, lattice.comm, is_member, wanted)
}

/// The saturation of the fluid that does not wet, in bodies that have no way out. In a flood that
/// is the end whose reservoir holds it, and in a closed sample a path from end to end. All ranks
/// call this.
pub fn trapped_saturation<R: Real>(readout: Readout<R>, protocol: &Protocol) -> Result<f64> {
    let (lattice, setup) = (readout.lattice, &readout.lattice.setup);
    let mut fractions = own_fractions(readout, protocol)?;
    if protocol.wets {
        fractions.iter_mut().for_each(|own| *own = 1.0 - *own);
    }
    let (axis, layers) = core_layers(lattice.case, &setup.lattice);
    let is_free = bodies_touching(
        lattice,
        |cell| fractions[cell] > 0.5,
        |sides| match protocol.is_closed() {
            true => sides.spans(axis),
            false => sides.touches(axis, protocol.wets),
        },
    );
    // The cells, the fluid's volume, the cells that it mostly fills, and the free ones of those.
    let mut sums = vec![0; 4];
    let connected = setup.pores.iter().flat_map(|pores| &pores.connected);
    for (index, (cell, &connected)) in setup.own.iter().zip(connected).enumerate() {
        if connected && layers.contains(&cell[axis]) {
            let fraction = fractions[index];
            let terms = [
                1.0,
                fraction,
                (fraction > 0.5).into(),
                is_free[index].into(),
            ];
            (sums.iter_mut().zip(terms)).for_each(|(sum, term)| *sum += quanta(term));
        }
    }
    let sums = exact_sums(lattice.comm, sums);
    let ratio = |over: usize, under: usize| sums[over] as f64 / sums[under].max(1) as f64;
    Ok(ratio(1, 0) * (1.0 - ratio(3, 2)))
}

/// Whether each own cell is mostly of the invader, in a body that reaches back to the inlet.
fn fed_cells<R: Real>(readout: Readout<R>, protocol: &Protocol) -> Result<Vec<bool>> {
    let fractions = own_fractions(readout, protocol)?;
    let reaches_inlet = |sides: Sides| sides.touches(protocol.axis, false);
    Ok(bodies_touching(
        readout.lattice,
        |at| fractions[at] > 0.5,
        reaches_inlet,
    ))
}

/// The share of a cell's flux that a sharp interface would give the fluid. The fraction itself
/// lets the rim of a slow film travel with the fast fluid beside it.
fn sharpened(fraction: f64) -> f64 {
    let smoothstep = |x: f64| x * x * (3.0 - 2.0 * x);
    smoothstep(smoothstep(fraction.clamp(0.0, 1.0)))
}

/// The reading but for its time and its stage. All ranks call this.
pub fn take_reading<R: Real>(readout: Readout<R>, protocol: &Protocol) -> Result<CoreReading> {
    let (lattice, setup) = (readout.lattice, &readout.lattice.setup);
    let (units, dimensions) = (setup.units(), setup.lattice.dimensions);
    let (axis, layers) = core_layers(lattice.case, &setup.lattice);
    let connected = setup
        .pores
        .as_ref()
        .map_or(&[][..], |pores| &pores.connected);
    let fed = (protocol.has_reservoirs())
        .then(|| fed_cells(readout, protocol))
        .transpose()?;
    let has_plate = protocol.porous_plate;
    let arrival_layer = (layers.end - 1 - PLATE_FILM * i32::from(has_plate)).max(layers.start);
    let (mut sums, mut outlet_fraction, per_speed) =
        (Sums::default(), 0.0_f64, units.speed().recip());
    for chunk in lattice.chunks() {
        let arrays = readout.macroscopic(&chunk)?;
        let (velocities, fractions) = arrays[1..].split_at(dimensions);
        for (slot, index) in chunk.enumerate() {
            let layer = setup.own.cell(index)[axis];
            if !layers.contains(&layer) {
                continue;
            }
            let (compression, fraction) = (arrays[0][slot], fractions[protocol.fluid][slot]);
            let along = velocities[axis][slot] * per_speed;
            let square: f64 = velocities.iter().map(|part| part[slot].powi(2)).sum();
            let share = sharpened(fraction);
            sums.add(Sum::OwnFlux, share * along);
            sums.add(Sum::OtherFlux, (1.0 - share) * along);
            sums.add(Sum::DiffuseFlux, (fraction - share) * along);
            if !connected[index] {
                continue;
            }
            sums.add(Sum::Speed, square.sqrt() * per_speed);
            sums.add_to_mean(Sum::Fraction, fraction);
            if layer == layers.start {
                sums.add_to_mean(Sum::FirstLayer, compression);
            }
            if layer == layers.end - 1 {
                sums.add_to_mean(Sum::LastLayer, compression);
                sums.add(Sum::OwnOutflow, share * along);
                sums.add(Sum::Outflow, along);
            }
            let is_fed = fed.as_ref().is_some_and(|fed| fed[index]);
            if layer == arrival_layer && is_fed {
                outlet_fraction = outlet_fraction.max(fraction);
            }
            // With a plate, a fluid that is cut off from its end keeps a pressure of its own.
            if fraction > PURE && (is_fed || !has_plate) {
                sums.add_to_mean(Sum::OwnPressure, compression);
            } else if fraction < 1.0 - PURE && (layer == layers.end - 1 || !has_plate) {
                sums.add_to_mean(Sum::OtherPressure, compression);
            }
        }
    }
    let sums = exact_sums(lattice.comm, sums.0.into());
    let total = |sum: Sum| sums[sum as usize] as f64 * QUANTUM;
    let mean = |sum: Sum| total(sum) / sums[sum as usize + 1] as f64;
    let cells = setup.lattice.len() / setup.lattice.counts[axis] as usize * layers.len();
    let darcy = |sum: Sum| total(sum) * units.speed() / cells as f64;
    let pressure = |sum: Sum| {
        setup
            .reference_pressure
            .pressure(&Vector::zeros(), mean(sum))
    };
    let [outlet_fraction] = max_over_ranks(lattice.comm, [outlet_fraction]);
    let is_withheld = protocol.wets
        && matches!(protocol.procedure, Procedure::Injection { .. })
        && total(Sum::OwnOutflow) <= PRODUCED_SHARE * total(Sum::Outflow).abs();
    let mut pressures = [Sum::OwnPressure, Sum::OtherPressure].map(pressure);
    // A fluid that has drained away is still at hand in the plate.
    if has_plate && pressures[1].is_nan() {
        pressures[1] = 0.0;
    }
    Ok(CoreReading {
        saturation: mean(Sum::Fraction),
        fluxes: [Sum::OwnFlux, Sum::OtherFlux].map(darcy),
        speed: darcy(Sum::Speed),
        pressure_drop: pressure(Sum::FirstLayer) - pressure(Sum::LastLayer),
        pressures,
        diffuse_flux: darcy(Sum::DiffuseFlux),
        outlet_fraction: if is_withheld { 0.0 } else { outlet_fraction },
        ..CoreReading::default()
    })
}
