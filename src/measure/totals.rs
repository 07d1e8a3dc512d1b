//! Sums over the whole flow: the rows of `totals.csv`.

use super::Row;
use crate::base::Vector;
use crate::case::Case;
use crate::solver::Snapshot;

/// The sums of one output time, which takes the flow chunk by chunk.
pub struct Totals<'a> {
    case: &'a Case,
    max_speed: f64,
    fluids: Vec<FluidSums>,
    /// Each transported scalar's name and its sum, weighted as the carrier's sums are.
    scalars: Vec<(String, f64)>,
}

/// Each element is weighted by its fraction of the fluid, times its compression.
#[derive(Default, Clone)]
struct FluidSums {
    elements: f64,
    position: Vector,
    velocity: Vector,
}

impl<'a> Totals<'a> {
    pub fn new(case: &'a Case, scalars: &[String]) -> Self {
        Self {
            case,
            max_speed: 0.0,
            fluids: vec![FluidSums::default(); case.fluids.len()],
            scalars: scalars.iter().map(|name| (name.clone(), 0.0)).collect(),
        }
    }

    pub fn add(&mut self, chunk: &Snapshot) {
        let speeds = chunk.velocities.iter().map(Vector::norm);
        self.max_speed = speeds.fold(self.max_speed, f64::max);
        let weights = |fluid: usize| {
            let compression =
                |element: usize| chunk.compressions.as_ref().map_or(1.0, |all| all[element]);
            let fractions = chunk.fractions[fluid].iter().enumerate();
            fractions.map(move |(element, fraction)| fraction * compression(element))
        };
        for (fluid, sums) in self.fluids.iter_mut().enumerate() {
            let motions = chunk.positions.iter().zip(&chunk.velocities);
            for ((position, velocity), weight) in motions.zip(weights(fluid)) {
                sums.elements += weight;
                sums.position += position * weight;
                sums.velocity += velocity * weight;
            }
        }
        for (name, sum) in &mut self.scalars {
            let carrier = weights(self.case.carrier());
            let weighted = |values: &[f64]| carrier.zip(values).map(|(w, value)| w * value).sum();
            *sum += chunk.scalar(name).map_or(f64::NAN, weighted);
        }
    }

    /// `header` gives the time and the counters.
    pub fn row(&self, header: &Snapshot) -> Row {
        let mut row = Row::default();
        row.push("max_speed", self.max_speed);
        row.push("lost", header.lost as f64);
        for (index, (fluid, sums)) in self.case.fluids.iter().zip(&self.fluids).enumerate() {
            let (name, dimensions) = (&fluid.name, self.case.domain.dimensions);
            row.push(
                format!("volume_{name}"),
                sums.elements * header.element_volume,
            );
            for (quantity, volumes) in [("inflow", &header.inflow), ("outflow", &header.outflow)] {
                let volume = volumes.get(index).copied().unwrap_or(0.0);
                row.push(format!("{quantity}_{name}"), volume);
            }
            for (quantity, sum) in [("centroid", sums.position), ("velocity", sums.velocity)] {
                // A fluid with no volume gives 0/0, and so empty cells.
                let mean = sum / sums.elements;
                row.push_vector(&format!("{quantity}_{name}_"), &mean, dimensions);
            }
        }
        let carrier = &self.fluids[self.case.carrier()];
        for (name, sum) in &self.scalars {
            row.push(format!("{name}_mean"), sum / carrier.elements);
        }
        row.at(header.time)
    }
}
