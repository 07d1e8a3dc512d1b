//! Tells when a flow has stopped changing.

use super::monitor::max_over_ranks;
use super::readout::Readout;
use crate::base::Result;
use crate::device::Real;

/// The steps between two comparisons of the flow.
pub const INTERVAL: u64 = 1000;

pub struct SteadyCheck {
    /// Each component of the velocity and each fraction at the last comparison; empty before the
    /// first.
    pub previous: Vec<Vec<f64>>,
    /// The greatest component of the velocity at any comparison.
    pub max_speed: f64,
    /// The greatest change between the last two: of a velocity over `max_speed`, or of a fraction.
    pub change: f64,
}

impl Default for SteadyCheck {
    fn default() -> Self {
        Self {
            previous: Vec::new(),
            max_speed: 0.0,
            change: f64::INFINITY,
        }
    }
}

impl SteadyCheck {
    /// Compares the flow with the previous one, and keeps it. All ranks call this.
    pub fn compare<R: Real>(&mut self, readout: Readout<R>) -> Result<()> {
        let (lattice, is_first) = (readout.lattice, self.previous.is_empty());
        let dimensions = lattice.case.domain.dimensions;
        let arrays = dimensions + lattice.case.fluids.len();
        self.previous
            .resize_with(arrays, || vec![0.0; lattice.setup.own.len()]);
        let [mut speed, mut velocity_change, mut fraction_change] = [self.max_speed, 0.0, 0.0];
        for chunk in lattice.chunks() {
            let now = readout.macroscopic(&chunk)?;
            for (array, (previous, now)) in self.previous.iter_mut().zip(&now[1..]).enumerate() {
                for (previous, &now) in previous[chunk.clone()].iter_mut().zip(now) {
                    let change = (now - std::mem::replace(previous, now)).abs();
                    if array < dimensions {
                        speed = speed.max(now.abs());
                        velocity_change = change.max(velocity_change);
                    } else {
                        fraction_change = change.max(fraction_change);
                    }
                }
            }
        }
        let [speed, velocity_change, fraction_change] =
            max_over_ranks(lattice.comm, [speed, velocity_change, fraction_change]);
        self.max_speed = speed;
        if !is_first {
            self.change = fraction_change.max(velocity_change / speed.max(f64::MIN_POSITIVE));
        }
        Ok(())
    }
}
