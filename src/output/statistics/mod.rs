//! `statistics/`: the time means and extremes over the domain and on its walls.

mod contour;
mod figures;
mod files;
mod pictures;

use std::fs;
use std::path::Path;

pub use figures::StatisticsFigures;

use super::disk::remove_files;
use super::folder::Folder;
use super::names::STATISTICS;
use crate::base::Result;
use crate::measure::{CellSums, Maps};

const MEANS: &str = "means.vtkhdf";
const WALLS: &str = "walls.vtkhdf";
const SURFACES: [(&str, f64); 2] = [("air-50.vtkhdf", 0.5), ("air-90.vtkhdf", 0.9)];

impl Maps<'_> {
    pub fn write(&self, folder: &Folder) -> Result<StatisticsFigures> {
        let folder = folder.subfolder(STATISTICS)?;
        let cells = self.by_cell();
        self.write_means(&folder.join(MEANS), &cells)?;
        self.write_walls(&folder.join(WALLS))?;
        for (name, air) in SURFACES {
            self.write_surface(&folder.join(name), &cells, air)?;
        }
        self.draw(&folder, &cells)?;
        Ok(self.figures())
    }

    /// The sums of each grid cell, or `None` for a cell that was always inside a solid.
    fn by_cell(&self) -> Vec<Option<&CellSums>> {
        let mut all = vec![None; self.grid.len()];
        for (&cell, sums) in self.cells.iter().zip(&self.sums.cells) {
            all[cell as usize] = Some(sums).filter(|sums| sums.pressure.time > 0.0);
        }
        all
    }

    /// One minus the water's fraction, so that empty space counts as air.
    fn air(&self, cell: &CellSums) -> f64 {
        1.0 - cell.fraction(self.case.heaviest_fluid())
    }
}

/// Leaves the user's own files.
pub(super) fn remove(output_folder: &Path) -> Result<()> {
    let folder = output_folder.join(STATISTICS);
    if !folder.is_dir() {
        return Ok(());
    }
    let files = [MEANS, WALLS]
        .into_iter()
        .chain(SURFACES.map(|surface| surface.0));
    let ours: Vec<_> = files.chain(pictures::names()).collect();
    remove_files(&folder, |name| ours.contains(&name))?;
    let _ = fs::remove_dir(folder);
    Ok(())
}
