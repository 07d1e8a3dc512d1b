//! A protocol's sample on the lattice: imposing a stage, and taking a reading.

use super::engine::Engine;
use super::placement::wetting_fractions;
use super::pores::sample_layers;
use super::tallies::exact_sums;
use super::units::reals;
use crate::base::{Result, Vector};
use crate::case::Protocol;
use crate::device::Real;
use crate::solver::{CoreReading, StageConditions};

/// Lattice values are summed as whole multiples of this, so that no reading depends on the ranks.
const QUANTUM: f64 = 1.0 / (1_u64 << 56) as f64;
/// From this fraction on, a cell's pressure is its fluid's.
const PURE: f64 = 0.95;

/// What is summed over the sample. Each mean comes before its count.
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

    fn count(&mut self, sum: Sum, value: f64) {
        self.add(sum, value);
        self.0[sum as usize + 1] += 1;
    }
}

impl<R: Real> Engine<'_, R> {
    pub fn impose(
        &mut self,
        protocol: &Protocol,
        stage: &StageConditions,
        time: f64,
    ) -> Result<()> {
        let units = &self.layout.outline.units;
        let force = stage.gradient * units.length / (units.density * units.speed().powi(2));
        self.storage.constants.lift = reals(&Vector::ith(protocol.axis, -force));
        self.layout.inlet_pressure = stage.inlet_pressure;
        self.prescribe(time)
    }

    /// Starts again from rest, after an even number of steps.
    pub fn refill(&mut self, saturation: f64) -> Result<()> {
        let (layout, comm) = (&self.layout, self.comm);
        if let Some(pores) = &layout.pores {
            let fractions =
                wetting_fractions(self.case, layout, &pores.connected, saturation, comm);
            self.layout.placed = fractions;
        }
        self.storage.clear_populations()?;
        self.start()
    }

    /// All ranks call this.
    pub fn take_reading(&self, protocol: &Protocol, time: f64) -> Result<CoreReading> {
        let (layout, dimensions) = (&self.layout, self.case.domain.dimensions);
        let (units, (axis, layers)) = (
            &layout.outline.units,
            sample_layers(self.case, &layout.lattice),
        );
        let connected = layout
            .pores
            .as_ref()
            .map_or(&[][..], |pores| &pores.connected);
        let (mut sums, mut arrival, per_speed) = (Sums::default(), 0.0_f64, units.speed().recip());
        for window in self.windows() {
            let arrays = self.observe_window(&window)?;
            let (velocities, fractions) = arrays[1..].split_at(dimensions);
            for (place, index) in window.enumerate() {
                let layer = layout.own.cell(index)[axis];
                if !layers.contains(&layer) {
                    continue;
                }
                let (compression, fraction) = (arrays[0][place], fractions[protocol.fluid][place]);
                let along = velocities[axis][place] * per_speed;
                let square: f64 = velocities.iter().map(|part| part[place].powi(2)).sum();
                sums.add(Sum::OwnFlux, fraction * along);
                sums.add(Sum::OtherFlux, (1.0 - fraction) * along);
                if !connected[index] {
                    continue;
                }
                sums.add(Sum::Speed, square.sqrt() * per_speed);
                sums.count(Sum::Fraction, fraction);
                if layer == layers.start {
                    sums.count(Sum::FirstLayer, compression);
                }
                if layer == layers.end - 1 {
                    sums.count(Sum::LastLayer, compression);
                    arrival = arrival.max(fraction);
                }
                if fraction > PURE {
                    sums.count(Sum::OwnPressure, compression);
                } else if fraction < 1.0 - PURE {
                    sums.count(Sum::OtherPressure, compression);
                }
            }
        }
        let sums = exact_sums(self.comm, sums.0.into());
        let total = |sum: Sum| sums[sum as usize] as f64 * QUANTUM;
        let mean = |sum: Sum| total(sum) / sums[sum as usize + 1] as f64;
        let cells = layout.lattice.len() / layout.lattice.counts[axis] as usize * layers.len();
        let darcy = |sum: Sum| total(sum) * units.speed() / cells as f64;
        let pressure = |sum: Sum| layout.gauge.pressure(&Vector::zeros(), mean(sum));
        Ok(CoreReading {
            time,
            saturation: mean(Sum::Fraction),
            fluxes: [Sum::OwnFlux, Sum::OtherFlux].map(darcy),
            speed: darcy(Sum::Speed),
            pressure_drop: pressure(Sum::FirstLayer) - pressure(Sum::LastLayer),
            pressures: [Sum::OwnPressure, Sum::OtherPressure].map(pressure),
            outlet_fraction: self
                .comm
                .all_gather(arrival)
                .into_iter()
                .fold(0.0, f64::max),
        })
    }
}
