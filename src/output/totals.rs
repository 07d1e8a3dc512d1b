//! `totals.csv`: sums over the whole flow.

use super::folder::{Folder, TOTALS};
use super::table::{Row, Table};
use crate::case::Case;
use crate::error::Result;
use crate::geometry::Vector;
use crate::run::Snapshot;

pub struct Totals<'a> {
    case: &'a Case,
    table: Table,
}

impl<'a> Totals<'a> {
    pub fn create(case: &'a Case, folder: &Folder) -> Result<Self> {
        let table = Table::create(&folder.path().join(TOTALS))?;
        Ok(Self { case, table })
    }

    pub fn write(&mut self, snapshot: &Snapshot) -> Result<()> {
        let speeds = snapshot.velocities.iter().map(Vector::norm);
        let mut row = Row::default();
        row.push("time", snapshot.time);
        row.push("max_speed", speeds.fold(0.0, f64::max));
        row.push("lost", snapshot.lost as f64);
        for (index, (fluid, fractions)) in
            self.case.fluids.iter().zip(&snapshot.fractions).enumerate()
        {
            let name = &fluid.name;
            let elements: f64 = fractions.iter().sum();
            row.push(format!("volume_{name}"), elements * snapshot.element_volume);
            for (way, volumes) in [("inflow", &snapshot.inflow), ("outflow", &snapshot.outflow)] {
                row.push(
                    format!("{way}_{name}"),
                    volumes.get(index).copied().unwrap_or(0.0),
                );
            }
            for (quantity, vectors) in [
                ("centroid", &snapshot.positions),
                ("velocity", &snapshot.velocities),
            ] {
                let sum: Vector = vectors.iter().zip(fractions).map(|(v, &f)| v * f).sum();
                // A fluid with no volume gives 0/0, and so empty cells.
                let mean = sum / elements;
                row.push_vector(
                    &format!("{quantity}_{name}_"),
                    &mean,
                    self.case.domain.dimensions,
                );
            }
        }
        self.table.append([row])
    }
}
