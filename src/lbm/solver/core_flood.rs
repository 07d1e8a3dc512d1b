//! The lattice as a core holder: it imposes a protocol's stages and takes its readings.

use super::boundary_volumes::exact_sums;
use super::monitor::max_over_ranks;
use super::readout::Readout;
use super::{CHECK_INTERVAL, LatticeSolver};
use crate::base::{Result, Vector};
use crate::case::Protocol;
use crate::device::Real;
use crate::lbm::cells::pores::core_layers;
use crate::lbm::discretisation::reals;
use crate::lbm::fields::Extent;
use crate::lbm::setup::wetting_fractions;
use crate::solver::{CoreFlood, CoreReading, Solver, StageConditions};

/// Lattice values are summed as whole multiples of this, so that no reading depends on the ranks.
const QUANTUM: f64 = 1.0 / (1_u64 << 56) as f64;
/// Above this fraction, a cell's pressure counts as that of its fluid.
const PURE: f64 = 0.95;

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
    Speed = 12,
}

#[derive(Default)]
struct Sums([i128; Sum::Speed as usize + 1]);

impl Sums {
    fn add(&mut self, sum: Sum, value: f64) {
        self.0[sum as usize] += i128::from((value / QUANTUM) as i64);
    }

    fn add_to_mean(&mut self, sum: Sum, value: f64) {
        self.add(sum, value);
        self.0[sum as usize + 1] += 1;
    }
}

impl<R: Real> LatticeSolver<'_, R> {
    /// Sets a stage's body force and inlet pressure.
    pub(super) fn impose(&mut self, stage: StageConditions) -> Result<()> {
        let (constants, setup) = (&mut self.lattice.constants, &mut self.lattice.setup);
        let (units, (axis, _)) = (
            setup.units(),
            core_layers(self.lattice.case, &setup.lattice),
        );
        let force = stage.gradient * units.length / (units.density * units.speed().powi(2));
        constants.pressure_gradient = reals(&Vector::ith(axis, -force));
        setup.inlet_pressure = stage.inlet_pressure;
        self.lattice.update_boundary_values(self.time)
    }

    /// Starts again from rest, with the fluids placed anew. The steps so far must be even in
    /// number.
    fn restart_at(&mut self, saturation: f64) -> Result<()> {
        let (case, comm, setup) = (
            self.lattice.case,
            self.lattice.comm,
            &mut self.lattice.setup,
        );
        if let Some(pores) = &setup.pores {
            setup.placed_fractions =
                wetting_fractions(case, setup, &pores.connected, saturation, comm);
        }
        self.lattice.fields.clear(Extent::Streamed)?;
        self.initialise_fields()
    }
}

impl<R: Real> CoreFlood for LatticeSolver<'_, R> {
    fn step_and_read(
        &mut self,
        limit: f64,
        next_stage: Option<StageConditions>,
    ) -> Result<Option<CoreReading>> {
        if let Some(stage) = next_stage
            && self.steps.is_multiple_of(CHECK_INTERVAL)
            && self.steps < self.nearest_step(limit)
        {
            self.impose(stage)?;
            (stage.saturation).map_or(Ok(()), |saturation| self.restart_at(saturation))?;
        }
        let next_reading = self.next_check();
        self.step(limit)?;
        let time = self.steps as f64 * self.time_step();
        match &self.lattice.case.protocol {
            Some(protocol) if self.steps == next_reading => {
                take_reading(self.readout(), protocol, time).map(Some)
            }
            _ => Ok(None),
        }
    }
}

/// All ranks call this.
fn take_reading<R: Real>(
    readout: Readout<R>,
    protocol: &Protocol,
    time: f64,
) -> Result<CoreReading> {
    let (lattice, setup) = (readout.lattice, &readout.lattice.setup);
    let (units, dimensions) = (setup.units(), setup.lattice.dimensions);
    let (axis, layers) = core_layers(lattice.case, &setup.lattice);
    let connected = setup
        .pores
        .as_ref()
        .map_or(&[][..], |pores| &pores.connected);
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
            sums.add(Sum::OwnFlux, fraction * along);
            sums.add(Sum::OtherFlux, (1.0 - fraction) * along);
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
                outlet_fraction = outlet_fraction.max(fraction);
            }
            if fraction > PURE {
                sums.add_to_mean(Sum::OwnPressure, compression);
            } else if fraction < 1.0 - PURE {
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
    Ok(CoreReading {
        time,
        saturation: mean(Sum::Fraction),
        fluxes: [Sum::OwnFlux, Sum::OtherFlux].map(darcy),
        speed: darcy(Sum::Speed),
        pressure_drop: pressure(Sum::FirstLayer) - pressure(Sum::LastLayer),
        pressures: [Sum::OwnPressure, Sum::OtherPressure].map(pressure),
        outlet_fraction: max_over_ranks(lattice.comm, [outlet_fraction])[0],
    })
}
