//! Particles as an unstructured grid with a vertex cell each, so that ParaView's filters act on
//! them.

use hdf5::{Dataset, Group};

use super::vtk::{Values, create_reals, create_root};
use crate::base::Vector;
use crate::case::{Case, Precision};
use crate::output::arrays::{create_array, write_list, write_rows};
use crate::solver::Snapshot;

const VTK_VERTEX: u8 = 1;
/// Coordinates are stored as f64 if f32 would round them by more than this many spacings.
const COORDINATE_TOLERANCE: f64 = 1e-4;

pub struct Vertices {
    offsets: Dataset,
    connectivity: Dataset,
    types: Dataset,
    points: Dataset,
    values: Values,
    written: usize,
}

impl Vertices {
    pub fn create(
        file: &Group,
        case: &Case,
        outline: &Snapshot,
        count: usize,
    ) -> hdf5::Result<Self> {
        let grid = create_root(file, b"UnstructuredGrid", outline.time)?;
        for name in ["NumberOfPoints", "NumberOfCells", "NumberOfConnectivityIds"] {
            write_list(&grid, name, &[count as i64])?;
        }
        let offsets = create_array::<i64>(&grid, "Offsets", &[count + 1])?;
        write_rows(&offsets, count, &[count as i64])?;
        Ok(Self {
            offsets,
            connectivity: create_array::<i64>(&grid, "Connectivity", &[count])?,
            types: create_array::<u8>(&grid, "Types", &[count])?,
            points: create_reals(&grid, "Points", &[count, 3], coordinate_precision(case))?,
            values: Values::create(&grid.create_group("PointData")?, case, outline, &[count])?,
            written: 0,
        })
    }

    pub fn add(&mut self, piece: &Snapshot) -> hdf5::Result<()> {
        let (first, count) = (self.written, piece.positions.len());
        self.written += count;
        let indices: Vec<i64> = (first as i64..).take(count).collect();
        write_rows(&self.offsets, first, &indices)?;
        write_rows(&self.connectivity, first, &indices)?;
        write_rows(&self.types, first, &vec![VTK_VERTEX; count])?;
        let components = |vectors: &[Vector]| vectors.iter().flatten().copied().collect::<Vec<_>>();
        write_reals(&self.points, first, &components(&piece.positions))?;
        write_reals(&self.values.velocity, first, &components(&piece.velocities))?;
        (self.values.scalars(piece))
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

fn write_reals(array: &Dataset, first: usize, values: &[f64]) -> hdf5::Result<()> {
    if array.dtype()?.is::<f64>() {
        return write_rows(array, first, values);
    }
    let values: Vec<f32> = values.iter().map(|&value| value as f32).collect();
    write_rows(array, first, &values)
}
