//! Tells when a flow has stopped changing.

use super::engine::Engine;
use crate::base::Result;
use crate::device::Real;

/// Steps between two looks at the flow.
pub const INTERVAL: u64 = 1000;

pub struct Steadiness {
    /// Each component of the velocity and each fraction, at the last look; empty before the first.
    pub earlier: Vec<Vec<f64>>,
    /// The greatest component of velocity at any look.
    pub top_speed: f64,
    /// Between the last two looks: of any velocity over the top speed, or of any fraction.
    pub change: f64,
}

impl Default for Steadiness {
    fn default() -> Self {
        Self {
            earlier: Vec::new(),
            top_speed: 0.0,
            change: f64::INFINITY,
        }
    }
}

impl Steadiness {
    /// All ranks call this.
    pub fn look<R: Real>(&mut self, engine: &Engine<R>) -> Result<()> {
        let (dimensions, is_first) = (engine.case.domain.dimensions, self.earlier.is_empty());
        let arrays = dimensions + engine.case.fluids.len();
        self.earlier
            .resize_with(arrays, || vec![0.0; engine.layout.own.len()]);
        let [mut speed, mut acceleration, mut drift] = [self.top_speed, 0.0, 0.0];
        for window in engine.windows() {
            let now = engine.observe_window(&window)?;
            for (array, (earlier, now)) in self.earlier.iter_mut().zip(&now[1..]).enumerate() {
                for (earlier, &now) in earlier[window.clone()].iter_mut().zip(now) {
                    let change = (now - std::mem::replace(earlier, now)).abs();
                    if array < dimensions {
                        (speed, acceleration) = (speed.max(now.abs()), change.max(acceleration));
                    } else {
                        drift = change.max(drift);
                    }
                }
            }
        }
        let of_ranks = engine.comm.all_gather([speed, acceleration, drift]);
        let [speed, acceleration, drift] = [0, 1, 2].map(|figure| {
            of_ranks
                .iter()
                .map(|figures| figures[figure])
                .fold(0.0, f64::max)
        });
        self.top_speed = speed;
        if !is_first {
            self.change = drift.max(acceleration / speed.max(f64::MIN_POSITIVE));
        }
        Ok(())
    }
}
