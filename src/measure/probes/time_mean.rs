//! Time means of a probe's samples.

use serde::{Deserialize, Serialize};

use crate::solver::Sample;

/// Integrates by the trapezoid rule from a given time on, which need not be that of a sample.
/// Checkpoints store it under these field names.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct TimeMean {
    from: f64,
    duration: f64,
    integrals: Vec<Sample>,
    previous: Option<(f64, Vec<Sample>)>,
}

impl TimeMean {
    pub fn new(from: f64, points: usize) -> Self {
        Self {
            from,
            duration: 0.0,
            integrals: vec![Sample::default(); points],
            previous: None,
        }
    }

    /// Skips a time with any value that is not finite, which would spoil the means for good.
    pub fn add(&mut self, time: f64, samples: Vec<Sample>) {
        if !samples.iter().all(is_finite) {
            return;
        }
        if let Some((earlier_time, earlier)) = &self.previous
            && time > self.from
        {
            let dt = time - earlier_time.max(self.from);
            // The integrand is the line between the two samples, at the middle of the interval.
            let earlier_weight = dt * (dt / 2.0) / (time - earlier_time);
            for ((integral, earlier), later) in self.integrals.iter_mut().zip(earlier).zip(&samples)
            {
                accumulate(integral, earlier, earlier_weight);
                accumulate(integral, later, dt - earlier_weight);
            }
            self.duration += dt;
        }
        self.previous = Some((time, samples));
    }

    /// The mean at each point, once the samples reach past the starting time.
    pub fn means(&self) -> Option<Vec<Sample>> {
        let mean = |integral| {
            let mut mean = Sample::default();
            accumulate(&mut mean, integral, 1.0 / self.duration);
            mean
        };
        (self.duration > 0.0).then(|| self.integrals.iter().map(mean).collect())
    }
}

fn accumulate(sum: &mut Sample, sample: &Sample, weight: f64) {
    sum.pressure += weight * sample.pressure;
    sum.velocity += weight * sample.velocity;
    sum.turbulent_energy += weight * sample.turbulent_energy;
    sum.dissipation += weight * sample.dissipation;
    for (sums, values) in [
        (&mut sum.fractions, &sample.fractions),
        (&mut sum.scalars, &sample.scalars),
    ] {
        sums.resize(sums.len().max(values.len()), 0.0);
        for (sum, value) in sums.iter_mut().zip(values) {
            *sum += weight * value;
        }
    }
}

fn is_finite(sample: &Sample) -> bool {
    [sample.pressure, sample.turbulent_energy, sample.dissipation]
        .iter()
        .chain(&sample.velocity)
        .chain(&sample.fractions)
        .chain(&sample.scalars)
        .all(|value| value.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ramp_has_its_exact_mean_from_between_samples_and_across_a_bad_one() {
        let mut mean = TimeMean::new(0.25, 1);
        for (time, pressure) in [
            (0.0, 0.0),
            (0.2, 0.2),
            (0.6, 0.6),
            (0.7, f64::NAN),
            (1.0, 1.0),
        ] {
            mean.add(
                time,
                vec![Sample {
                    pressure,
                    ..Sample::default()
                }],
            );
            assert_eq!(mean.means().is_some(), time > 0.25);
        }
        assert!((mean.means().unwrap()[0].pressure - 0.625).abs() < 1e-14);
    }
}
