//! Brings the flow back to the host, for probes and for output.

use super::arguments::{Probing, Reading, vector};
use super::model::per_fluid;
use super::particles::Particles;
use crate::case::{Case, Sampling};
use crate::device::{Buffer, Real};
use crate::error::Result;
use crate::geometry::Vector;
use crate::run::{Sample, Snapshot};

impl<R: Real> Particles<R> {
    pub fn sample(
        &self,
        case: &Case,
        points: &[Vector],
        sampling: Sampling,
    ) -> Result<Vec<Sample>> {
        let encoded: Vec<_> = points
            .iter()
            .map(|point| self.frame.encode::<R>(point))
            .collect();
        let (encoded, readings) = (
            self.device.upload(&encoded)?,
            self.device.zeroed(points.len())?,
        );
        let probing = Probing {
            sph: self.view(),
            points: encoded.ptr(),
            readings: readings.ptr(),
            nearest: (sampling == Sampling::Nearest).into(),
        };
        self.module
            .launch(self.kernels.read_probes, points.len(), &probing)?;
        let sample = |reading: Reading<R>| {
            let dispersed: f64 = reading.fraction.into();
            Sample {
                pressure: reading.pressure.into(),
                velocity: vector(reading.velocity),
                fractions: per_fluid(case, [f64::from(reading.in_fluid) - dispersed, dispersed]),
                turbulent_energy: reading.energy.into(),
                dissipation: reading.dissipation.into(),
            }
        };
        Ok(readings
            .read(0, points.len())?
            .into_iter()
            .map(sample)
            .collect())
    }

    /// The particles alone: the caller adds the time and the tallies.
    pub fn snapshot(&self, case: &Case) -> Result<Snapshot> {
        let now = &self.storage.now;
        let read = |field: &Buffer<R>| -> Result<Vec<f64>> {
            Ok(field
                .read(self.first, self.count)?
                .into_iter()
                .map(Into::into)
                .collect())
        };
        let mut positions = vec![Vector::zeros(); self.count];
        let mut velocities = positions.clone();
        for axis in 0..self.structure.dimensions {
            let coordinates = now.position[axis].read(self.first, self.count)?;
            for (position, coordinate) in positions.iter_mut().zip(coordinates) {
                position[axis] = self.frame.decode::<R>(axis, coordinate);
            }
            for (velocity, component) in velocities.iter_mut().zip(read(&now.velocity[axis])?) {
                velocity[axis] = component;
            }
        }
        let dispersed = if self.structure.mixture {
            read(&now.fraction)?
        } else {
            vec![0.0; self.count]
        };
        let carrier = dispersed.iter().map(|fraction| 1.0 - fraction).collect();
        let mut scalars = Vec::new();
        if self.structure.turbulent {
            scalars.push(("turbulent_energy", read(&now.energy)?));
            scalars.push(("dissipation", read(&now.dissipation)?));
        }
        Ok(Snapshot {
            positions,
            velocities,
            pressures: read(&now.pressure)?,
            fractions: per_fluid(case, [carrier, dispersed]),
            scalars,
            ..Snapshot::default()
        })
    }
}
