//! `fields/`: a VTKHDF file per output time, and the index that makes them one series.

use std::path::{Path, PathBuf};

use hdf5::types::FixedAscii;
use hdf5::{Group, H5Type};
use serde_json::json;

use super::folder::{FIELDS, Folder, SERIES_INDEX, replace, replace_json};
use crate::case::{Case, Precision};
use crate::error::Result;
use crate::geometry::Vector;
use crate::run::Snapshot;

const GRID_TYPE: &str = "UnstructuredGrid";
const VTK_VERTEX: u8 = 1;
/// The rounding of a stored coordinate, in spacings, past which coordinates are stored as f64.
const COORDINATE_TOLERANCE: f64 = 1e-4;

pub struct Fields<'a> {
    case: &'a Case,
    folder: PathBuf,
    times: Vec<f64>,
}

impl<'a> Fields<'a> {
    pub fn create(case: &'a Case, folder: &Folder) -> Result<Self> {
        Ok(Self {
            case,
            folder: folder.subfolder(FIELDS.folder)?,
            times: Vec::new(),
        })
    }

    pub fn write(&mut self, snapshot: &Snapshot) -> Result<()> {
        let path = self.folder.join(FIELDS.file_name(self.times.len()));
        replace(&path, |unfinished| self.write_grid(unfinished, snapshot))?;

        // A diverged run may end on a repeated or non-finite time; an index may hold neither.
        let earliest = self.times.last().map_or(0.0, |time| time.next_up());
        self.times.push(if snapshot.time.is_finite() {
            snapshot.time.max(earliest)
        } else {
            earliest
        });
        let entry = |(index, time)| json!({ "name": FIELDS.file_name(index), "time": time });
        let files: Vec<_> = self.times.iter().enumerate().map(entry).collect();
        let index = json!({ "file-series-version": "1.0", "files": files });
        replace_json(&self.folder.join(SERIES_INDEX), &index)
    }

    fn write_grid(&self, path: &Path, snapshot: &Snapshot) -> hdf5::Result<()> {
        let file = hdf5::File::create(path)?;
        {
            let grid = file.create_group("VTKHDF")?;
            write_vertices(&grid, snapshot.positions.len())?;
            write_vectors(
                &grid,
                "Points",
                &snapshot.positions,
                self.coordinate_precision(),
            )?;
            self.write_point_data(&grid.create_group("PointData")?, snapshot)?;
            write_list(&grid.create_group("FieldData")?, "time", &[snapshot.time])?;
        }
        file.flush()?;
        file.close()
    }

    fn write_point_data(&self, group: &Group, snapshot: &Snapshot) -> hdf5::Result<()> {
        let precision = self.case.solver.precision;
        let write_scalars = |name: &str, values: &[f64]| {
            write_reals(group, name, &[values.len()], values, precision)
        };
        write_scalars("pressure", &snapshot.pressures)?;
        write_vectors(group, "velocity", &snapshot.velocities, precision)?;
        for (fluid, fractions) in self.case.fluids.iter().zip(&snapshot.fractions) {
            write_scalars(&format!("fraction_{}", fluid.name), fractions)?;
        }
        snapshot
            .scalars
            .iter()
            .try_for_each(|(name, values)| write_scalars(name, values))
    }

    fn coordinate_precision(&self) -> Precision {
        let Case { domain, solver, .. } = self.case;
        let rounding = domain.min.amax().max(domain.max.amax()) * f64::from(f32::EPSILON) / 2.0;
        if rounding > COORDINATE_TOLERANCE * solver.spacing {
            Precision::F64
        } else {
            solver.precision
        }
    }
}

/// Declares a grid with a cell for each point, so that filters such as Threshold act on each.
fn write_vertices(grid: &Group, count: usize) -> hdf5::Result<()> {
    grid.new_attr::<i64>()
        .shape(2)
        .create("Version")?
        .write_raw(&[1_i64, 0])?;
    let grid_type = FixedAscii::<{ GRID_TYPE.len() }>::from_ascii(GRID_TYPE)
        .map_err(|cause| cause.to_string())?;
    grid.new_attr::<FixedAscii<{ GRID_TYPE.len() }>>()
        .create("Type")?
        .write_scalar(&grid_type)?;
    for name in ["NumberOfPoints", "NumberOfCells", "NumberOfConnectivityIds"] {
        write_list(grid, name, &[count as i64])?;
    }
    let offsets: Vec<i64> = (0..=count as i64).collect();
    write_list(grid, "Offsets", &offsets)?;
    write_list(grid, "Connectivity", &offsets[..count])?;
    write_list(grid, "Types", &vec![VTK_VERTEX; count])
}

fn write_vectors(
    group: &Group,
    name: &str,
    vectors: &[Vector],
    precision: Precision,
) -> hdf5::Result<()> {
    let components: Vec<f64> = vectors.iter().flatten().copied().collect();
    write_reals(group, name, &[vectors.len(), 3], &components, precision)
}

fn write_reals(
    group: &Group,
    name: &str,
    shape: &[usize],
    values: &[f64],
    precision: Precision,
) -> hdf5::Result<()> {
    match precision {
        Precision::F64 => write_array(group, name, shape, values),
        Precision::F32 => {
            let values: Vec<f32> = values.iter().map(|&value| value as f32).collect();
            write_array(group, name, shape, &values)
        }
    }
}

fn write_list<T: H5Type>(group: &Group, name: &str, values: &[T]) -> hdf5::Result<()> {
    write_array(group, name, &[values.len()], values)
}

fn write_array<T: H5Type>(
    group: &Group,
    name: &str,
    shape: &[usize],
    values: &[T],
) -> hdf5::Result<()> {
    // Without time stamps, equal results are equal files.
    let dataset = group.new_dataset::<T>().obj_track_times(false).shape(shape);
    dataset.create(name)?.write_raw(values)
}
