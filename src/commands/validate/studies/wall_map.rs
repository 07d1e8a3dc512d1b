//! The statistics of pressure on the first solid, as a run has written them.

use super::Record;
use crate::base::Vector;

pub struct WallPressure {
    pub centre: Vector,
    pub mean: f64,
    pub deviation: f64,
}

impl Record<'_> {
    /// One for each facet that water has reached; none if the file cannot be read.
    pub(super) fn wall_pressures(&self) -> Vec<WallPressure> {
        let read = || -> hdf5::Result<Vec<WallPressure>> {
            let file = hdf5::File::open(self.folder.join("statistics/walls.vtkhdf"))?;
            let list = |name: &str| file.dataset(&format!("VTKHDF/{name}"))?.read_raw::<f64>();
            let (points, solids) = (list("Points")?, list("CellData/solid")?);
            let (wet, means) = (list("CellData/wet_share")?, list("CellData/pressure_mean")?);
            let deviations = list("CellData/pressure_deviation")?;
            let corners = 1 << (self.case.domain.dimensions - 1);
            let outlines = points.chunks(3 * corners).enumerate();
            let wetted = outlines.filter(|&(index, _)| solids[index] == 0.0 && wet[index] > 0.0);
            let pressures = wetted.map(|(index, outline)| {
                let sum: Vector = outline.chunks(3).map(Vector::from_row_slice).sum();
                WallPressure {
                    centre: sum / corners as f64,
                    mean: means[index],
                    deviation: deviations[index],
                }
            });
            Ok(pressures.collect())
        };
        read().unwrap_or_default()
    }
}
