//! Brings the flow back to the host, for probes and for output.

use super::arguments::{Probing, Reading, Record, vector};
use super::engine::Engine;
use super::model::per_fluid;
use super::particles::Particles;
use crate::case::Sampling;
use crate::device::Real;
use crate::error::Result;
use crate::geometry::Vector;
use crate::run::{Sample, Snapshot};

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
        let (encoded, readings) = (device.upload(&encoded)?, device.zeroed(own.len())?);
        let probing = Probing {
            sph: self.view(),
            points: encoded.ptr(),
            readings: readings.ptr(),
            nearest: (sampling == Sampling::Nearest).into(),
        };
        module.launch(kernels.read_probes, own.len(), &probing)?;

        let mut rows = vec![[0.0; 8]; points.len()];
        for (&point, reading) in own.iter().zip(readings.read(0, own.len())?) {
            let Reading {
                velocity: [u, v, w],
                pressure,
                fraction,
                energy,
                dissipation,
                in_fluid,
            } = reading;
            let in_fluid = R::from_f64(in_fluid.into());
            rows[point] =
                [u, v, w, pressure, in_fluid, fraction, energy, dissipation].map(Into::into);
        }
        comm.sum(rows.as_flattened_mut());
        let sample = |[
            u,
            v,
            w,
            pressure,
            in_fluid,
            dispersed,
            turbulent_energy,
            dissipation,
        ]: [f64; 8]| Sample {
            pressure,
            velocity: Vector::new(u, v, w),
            fractions: per_fluid(case, [in_fluid - dispersed, dispersed]),
            turbulent_energy,
            dissipation,
        };
        Ok(rows.into_iter().map(sample).collect())
    }

    /// This rank's particles alone: the caller adds the time and the tallies.
    pub fn snapshot(&self) -> Result<Snapshot> {
        let (Engine { case, layout, .. }, records) = (&*self.engine, self.records()?);
        let each = |value: fn(&Record<R>) -> R| -> Vec<f64> {
            records.iter().map(|record| value(record).into()).collect()
        };
        let dispersed = each(|record| record.fraction);
        let carrier = dispersed.iter().map(|fraction| 1.0 - fraction).collect();
        let mut scalars = Vec::new();
        if layout.structure.turbulent {
            scalars.push(("turbulent_energy", each(|record| record.energy)));
            scalars.push(("dissipation", each(|record| record.dissipation)));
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
            fractions: per_fluid(case, [carrier, dispersed]),
            scalars,
            ..Snapshot::default()
        })
    }
}
