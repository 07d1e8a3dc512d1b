//! `fields/`: a VTKHDF file per output time, and the index that makes them one series.

use std::path::PathBuf;

use hdf5::types::FixedAscii;
use hdf5::{Dataset, Group};
use serde_json::json;

use super::arrays::{create_array, write_list, write_rows};
use super::disk::{Draft, replace_json};
use super::folder::{FIELDS, Folder, SERIES_INDEX};
use crate::case::{Case, Precision};
use crate::error::Result;
use crate::geometry::Vector;
use crate::run::Snapshot;

const GRID_TYPE: &str = "UnstructuredGrid";
const VTK_VERTEX: u8 = 1;
/// The rounding of a stored coordinate, in spacings, past which coordinates are stored as f64.
const COORDINATE_TOLERANCE: f64 = 1e-4;

pub(super) struct Fields<'a> {
    case: &'a Case,
    folder: PathBuf,
    times: Vec<f64>,
}

impl<'a> Fields<'a> {
    /// Goes on after the outputs at `times`.
    pub fn open(case: &'a Case, folder: &Folder, times: Vec<f64>) -> Result<Self> {
        let fields = Self {
            case,
            folder: folder.subfolder(FIELDS.folder)?,
            times,
        };
        fields.write_index()?;
        FIELDS.remove(folder.path(), fields.times.len()..)?;
        Ok(fields)
    }

    pub fn times(&self) -> &[f64] {
        &self.times
    }

    pub fn begin(&self, outline: &Snapshot, elements: usize) -> Result<Grid> {
        let draft = Draft::of(self.folder.join(FIELDS.file_name(self.times.len())));
        let file = draft.check(hdf5::File::create(draft.path()))?;
        Ok(Grid {
            arrays: draft.check(Arrays::create(&file, self.case, outline, elements))?,
            written: 0,
            file,
            draft,
        })
    }

    pub fn finish(&mut self, grid: Grid, time: f64) -> Result<()> {
        drop(grid.arrays);
        let closed = grid.file.flush().and_then(|()| grid.file.close());
        grid.draft.check(closed)?;
        grid.draft.publish()?;

        // A diverged run may end on a repeated or non-finite time; an index may hold neither.
        let earliest = self.times.last().map_or(0.0, |time| time.next_up());
        self.times.push(if time.is_finite() {
            time.max(earliest)
        } else {
            earliest
        });
        self.write_index()
    }

    fn write_index(&self) -> Result<()> {
        let entry = |(index, time)| json!({ "name": FIELDS.file_name(index), "time": time });
        let files: Vec<_> = self.times.iter().enumerate().map(entry).collect();
        let index = json!({ "file-series-version": "1.0", "files": files });
        replace_json(&self.folder.join(SERIES_INDEX), &index)
    }
}

/// One file while it is being filled.
pub(super) struct Grid {
    arrays: Arrays,
    written: usize,
    file: hdf5::File,
    draft: Draft,
}

impl Grid {
    pub fn append(&mut self, piece: &Snapshot) -> Result<()> {
        self.draft.check(self.arrays.write(self.written, piece))?;
        self.written += piece.positions.len();
        Ok(())
    }
}

/// A grid with a cell for each point, so that filters such as Threshold act on each.
struct Arrays {
    offsets: Dataset,
    connectivity: Dataset,
    types: Dataset,
    points: Dataset,
    velocity: Dataset,
    /// The pressure, the fractions and the method's further fields.
    scalars: Vec<Dataset>,
}

impl Arrays {
    fn create(file: &Group, case: &Case, outline: &Snapshot, count: usize) -> hdf5::Result<Self> {
        let grid = file.create_group("VTKHDF")?;
        declare_grid(&grid, count)?;
        write_list(&grid.create_group("FieldData")?, "time", &[outline.time])?;
        let offsets = create_array::<i64>(&grid, "Offsets", &[count + 1])?;
        write_rows(&offsets, count, &[count as i64])?;

        let (data, precision) = (grid.create_group("PointData")?, case.solver.precision);
        let mut names = vec!["pressure".to_owned()];
        names.extend(
            case.fluids
                .iter()
                .map(|fluid| format!("fraction_{}", fluid.name)),
        );
        names.extend(outline.scalars.iter().map(|&(name, _)| name.to_owned()));
        Ok(Self {
            offsets,
            connectivity: create_array::<i64>(&grid, "Connectivity", &[count])?,
            types: create_array::<u8>(&grid, "Types", &[count])?,
            points: create_reals(&grid, "Points", &[count, 3], coordinate_precision(case))?,
            velocity: create_reals(&data, "velocity", &[count, 3], precision)?,
            scalars: names
                .iter()
                .map(|name| create_reals(&data, name, &[count], precision))
                .collect::<hdf5::Result<_>>()?,
        })
    }

    fn write(&self, first: usize, piece: &Snapshot) -> hdf5::Result<()> {
        let count = piece.positions.len();
        let indices: Vec<i64> = (first as i64..).take(count).collect();
        write_rows(&self.offsets, first, &indices)?;
        write_rows(&self.connectivity, first, &indices)?;
        write_rows(&self.types, first, &vec![VTK_VERTEX; count])?;
        let components = |vectors: &[Vector]| vectors.iter().flatten().copied().collect::<Vec<_>>();
        write_reals(&self.points, first, &components(&piece.positions))?;
        write_reals(&self.velocity, first, &components(&piece.velocities))?;
        let lists = [&piece.pressures]
            .into_iter()
            .chain(&piece.fractions)
            .chain(piece.scalars.iter().map(|(_, values)| values));
        (self.scalars.iter().zip(lists))
            .try_for_each(|(array, values)| write_reals(array, first, values))
    }
}

fn coordinate_precision(Case { domain, solver, .. }: &Case) -> Precision {
    let rounding = domain.min.amax().max(domain.max.amax()) * f64::from(f32::EPSILON) / 2.0;
    if rounding > COORDINATE_TOLERANCE * solver.spacing {
        Precision::F64
    } else {
        solver.precision
    }
}

fn declare_grid(grid: &Group, count: usize) -> hdf5::Result<()> {
    grid.new_attr::<i64>()
        .shape(2)
        .create("Version")?
        .write_raw(&[1_i64, 0])?;
    let grid_type = FixedAscii::<{ GRID_TYPE.len() }>::from_ascii(GRID_TYPE)
        .map_err(|cause| cause.to_string())?;
    grid.new_attr::<FixedAscii<{ GRID_TYPE.len() }>>()
        .create("Type")?
        .write_scalar(&grid_type)?;
    ["NumberOfPoints", "NumberOfCells", "NumberOfConnectivityIds"]
        .into_iter()
        .try_for_each(|name| write_list(grid, name, &[count as i64]))
}

fn create_reals(
    group: &Group,
    name: &str,
    shape: &[usize],
    precision: Precision,
) -> hdf5::Result<Dataset> {
    match precision {
        Precision::F32 => create_array::<f32>(group, name, shape),
        Precision::F64 => create_array::<f64>(group, name, shape),
    }
}

fn write_reals(array: &Dataset, first: usize, values: &[f64]) -> hdf5::Result<()> {
    if array.dtype()?.is::<f64>() {
        return write_rows(array, first, values);
    }
    let values: Vec<f32> = values.iter().map(|&value| value as f32).collect();
    write_rows(array, first, &values)
}
