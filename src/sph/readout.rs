//! Brings the flow back to the host, for probes and for output.

use super::arguments::{Probing, Reading, Record, vector};
use super::composition::{self, per_fluid};
use super::engine::Engine;
use super::particles::Particles;
use crate::base::{Result, Vector};
use crate::case::{MAX_FLUIDS, Sampling};
use crate::device::Real;
use crate::solver::{Sample, Snapshot};

impl<R: Real> Particles<'_, R> {
    /// Each point is read by the rank that owns it, and all ranks get all readings.
    pub fn sample(&self, points: &[Vector], sampling: Sampling) -> Result<Vec<Sample>> {
        let Engine {
            case,
            layout,
            comm,
            device,
            module,
            kernels,
            ..
        } = &*self.engine;
        let encoded = points
            .iter()
            .map(|point| layout.frame.encode::<R>(point))
            .enumerate();
        let is_own = |(_, position): &(usize, _)| {
            self.territory
                .region
                .contains(layout.frame.cell::<R>(*position))
        };
        let (own, encoded): (Vec<usize>, Vec<_>) = encoded.filter(is_own).unzip();
        let encoded = device.upload(&encoded)?;
        let readings = device.zeroed::<Reading<R>>(own.len())?;
        let probing = Probing {
            sph: self.view(),
            points: encoded.ptr(),
            readings: readings.ptr(),
            nearest: (sampling == Sampling::Nearest).into(),
        };
        module.launch(kernels.read_probes, own.len(), &probing)?;

        let mut rows = vec![[0.0; 6 + MAX_FLUIDS]; points.len()];
        for (&point, reading) in own.iter().zip(readings.read(0, own.len())?) {
            let mut shares: [f64; MAX_FLUIDS] = reading.shares.map(Into::into);
            // So that they sum to one in any precision.
            shares[0] = f64::from(reading.in_fluid) - shares[1..].iter().sum::<f64>();
            let [u, v, w] = reading.velocity;
            let flow = [
                u,
                v,
                w,
                reading.pressure,
                reading.energy,
                reading.dissipation,
            ];
            rows[point][..6].copy_from_slice(&flow.map(Into::into));
            rows[point][6..].copy_from_slice(&shares);
        }
        comm.sum(rows.as_flattened_mut());
        let sample = |row: [f64; 6 + MAX_FLUIDS]| {
            let [
                u,
                v,
                w,
                pressure,
                turbulent_energy,
                dissipation,
                shares @ ..,
            ] = row;
            Sample {
                pressure,
                velocity: Vector::new(u, v, w),
                fractions: per_fluid(case, shares),
                turbulent_energy,
                dissipation,
                scalars: Vec::new(),
            }
        };
        Ok(rows.into_iter().map(sample).collect())
    }

    /// This rank's particles alone: the caller adds the time and the tallies.
    pub fn snapshot(&self) -> Result<Snapshot> {
        let (Engine { case, layout, .. }, records) = (&*self.engine, self.records()?);
        let each = |value: fn(&Record<R>) -> R| -> Vec<f64> {
            records.iter().map(|record| value(record).into()).collect()
        };
        let mut scalars = Vec::new();
        if layout.structure.turbulent {
            scalars.push(("turbulent_energy".into(), each(|record| record.energy)));
            scalars.push(("dissipation".into(), each(|record| record.dissipation)));
        }
        Ok(Snapshot {
            element_volume: layout.sites.lattice.cell_volume(),
            positions: records
                .iter()
                .map(|record| layout.frame.decode::<R>(record.position))
                .collect(),
            velocities: records
                .iter()
                .map(|record| vector(record.velocity))
                .collect(),
            pressures: each(|record| record.pressure),
            fractions: composition::fractions(case, &each(|record| record.fraction)),
            scalars,
            ..Snapshot::default()
        })
    }
}
