//! `totals.csv`: sums over the whole flow.

use super::folder::Folder;
use super::names::TOTALS;
use super::table::Table;
use crate::base::{Result, Vector};
use crate::case::Case;
use crate::measure::Row;
use crate::solver::Snapshot;

pub(super) struct Totals<'a> {
    case: &'a Case,
    table: Table,
}

/// Over the pieces of one output time.
#[derive(Default)]
pub(super) struct Sums {
    max_speed: f64,
    fluids: Vec<FluidSums>,
}

/// Each element counts by its fraction of the fluid, times its compression.
#[derive(Default, Clone)]
struct FluidSums {
    elements: f64,
    position: Vector,
    velocity: Vector,
}

impl Sums {
    pub fn add(&mut self, piece: &Snapshot) {
        let speeds = piece.velocities.iter().map(Vector::norm);
        self.max_speed = speeds.fold(self.max_speed, f64::max);
        self.fluids
            .resize(piece.fractions.len(), FluidSums::default());
        for (sums, fractions) in self.fluids.iter_mut().zip(&piece.fractions) {
            let motions = piece.positions.iter().zip(&piece.velocities);
            for (element, ((position, velocity), fraction)) in motions.zip(fractions).enumerate() {
                let weight = fraction * piece.compressions.as_ref().map_or(1.0, |all| all[element]);
                sums.elements += weight;
                sums.position += position * weight;
                sums.velocity += velocity * weight;
            }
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
        self.table.append([row])
    }

    pub fn durable_length(&self) -> Result<u64> {
        self.table.durable_length()
    }
}
