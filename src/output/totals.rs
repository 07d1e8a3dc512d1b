//! `totals.csv`: sums over the whole flow.

use super::folder::Folder;
use super::names::TOTALS;
use super::table::Table;
use crate::base::{Result, Vector};
use crate::case::Case;
use crate::measure::Row;
use crate::solver::Snapshot;

pub(super) struct Totals<'a> {
    pub case: &'a Case,
    table: Table,
}

/// Over the pieces of one output time.
#[derive(Default)]
pub(super) struct Sums {
    max_speed: f64,
    fluids: Vec<FluidSums>,
    /// Each transported scalar, weighted like the heaviest fluid's elements.
    scalars: Vec<f64>,
}

/// Each element counts by its fraction of the fluid, times its compression.
#[derive(Default, Clone)]
struct FluidSums {
    elements: f64,
    position: Vector,
    velocity: Vector,
}

impl Sums {
    pub fn add(&mut self, case: &Case, piece: &Snapshot) {
        let compression =
            |element: usize| piece.compressions.as_ref().map_or(1.0, |all| all[element]);
        let speeds = piece.velocities.iter().map(Vector::norm);
        self.max_speed = speeds.fold(self.max_speed, f64::max);
        self.fluids
            .resize(piece.fractions.len(), FluidSums::default());
        for (sums, fractions) in self.fluids.iter_mut().zip(&piece.fractions) {
            let motions = piece.positions.iter().zip(&piece.velocities);
            for (element, ((position, velocity), fraction)) in motions.zip(fractions).enumerate() {
                let weight = fraction * compression(element);
                sums.elements += weight;
                sums.position += position * weight;
                sums.velocity += velocity * weight;
            }
        }
        let names = case.scalar_names();
        self.scalars.resize(names.len(), 0.0);
        for (sum, name) in self.scalars.iter_mut().zip(&names) {
            let water = &piece.fractions[case.heaviest_fluid()];
            let weighted =
                |(element, value): (usize, &f64)| water[element] * compression(element) * value;
            let values = piece.scalar(name);
            *sum += values.map_or(f64::NAN, |values| {
                values.iter().enumerate().map(weighted).sum()
            });
        }
    }
}

impl<'a> Totals<'a> {
    pub fn open(case: &'a Case, folder: &Folder, bytes: u64) -> Result<Self> {
        let table = Table::open(&folder.path().join(TOTALS), bytes)?;
        Ok(Self { case, table })
    }

    pub fn write(&mut self, outline: &Snapshot, sums: &Sums) -> Result<()> {
        let mut row = Row::default();
        row.push("time", outline.time);
        row.push("max_speed", sums.max_speed);
        row.push("lost", outline.lost as f64);
        for (index, (fluid, sums)) in self.case.fluids.iter().zip(&sums.fluids).enumerate() {
            let name = &fluid.name;
            row.push(
                format!("volume_{name}"),
                sums.elements * outline.element_volume,
            );
            for (way, volumes) in [("inflow", &outline.inflow), ("outflow", &outline.outflow)] {
                row.push(
                    format!("{way}_{name}"),
                    volumes.get(index).copied().unwrap_or(0.0),
                );
            }
            for (quantity, sum) in [("centroid", sums.position), ("velocity", sums.velocity)] {
                // A fluid with no volume gives 0/0, and so empty cells.
                row.push_vector(
                    &format!("{quantity}_{name}_"),
                    &(sum / sums.elements),
                    self.case.domain.dimensions,
                );
            }
        }
        for (name, sum) in self.case.scalar_names().iter().zip(&sums.scalars) {
            let water = &sums.fluids[self.case.heaviest_fluid()];
            row.push(format!("{name}_mean"), sum / water.elements);
        }
        self.table.append([row])
    }

    pub fn durable_length(&self) -> Result<u64> {
        self.table.durable_length()
    }
}
