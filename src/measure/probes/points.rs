//! The rows of a point or line probe.

use crate::base::Vector;
use crate::case::{Case, Probe, ProbeField};
use crate::measure::Row;
use crate::solver::Sample;

/// A row for each point. The order of the columns is fixed, whatever that of the probe's `fields`.
pub fn rows(
    case: &Case,
    probe: &Probe,
    samples: &[Sample],
    scalars: &[String],
) -> impl Iterator<Item = Row> {
    let dimensions = case.domain.dimensions;
    let wants = |field| probe.fields.contains(&field);
    let row = move |(point, sample): (&Vector, &Sample)| {
        let mut row = Row::default();
        row.push_vector("", point, dimensions);
        if wants(ProbeField::Pressure) {
            row.push("pressure", sample.pressure);
        }
        if wants(ProbeField::Velocity) {
            row.push_vector("velocity_", &sample.velocity, dimensions);
        }
        if wants(ProbeField::Fraction) {
            for (index, fluid) in case.fluids.iter().enumerate() {
                row.push(format!("fraction_{}", fluid.name), sample.fraction(index));
            }
        }
        if wants(ProbeField::Turbulence) {
            row.push("turbulent_energy", sample.turbulent_energy);
            row.push("dissipation", sample.dissipation);
        }
        for (index, name) in scalars.iter().enumerate() {
            if wants(ProbeField::Tracers) {
                row.push(name, sample.scalar(index));
            }
        }
        row
    };
    probe.points.iter().zip(samples).map(row)
}
