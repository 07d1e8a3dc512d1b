//! Particles as an unstructured grid with a vertex cell each, so that ParaView's filters act on
//! them.

use hdf5::{Dataset, Group};

use super::vtk::{FlowArrays, create_reals, create_unstructured_grid};
use crate::base::Vector;
use crate::case::{Case, Precision};
use crate::output::files::hdf::{create_array, write_rows};
use crate::solver::Snapshot;

const VTK_VERTEX: u8 = 1;
/// Coordinates are stored as f64 if f32 would round them by more than this many spacings.
const COORDINATE_TOLERANCE: f64 = 1e-4;

pub struct ParticleGrid {
    offsets: Dataset,
    connectivity: Dataset,
    types: Dataset,
    points: Dataset,
    values: FlowArrays,
    written: usize,
}

impl ParticleGrid {
    pub fn create(
        file: &Group,
        case: &Case,
        header: &Snapshot,
        count: usize,
    ) -> hdf5::Result<Self> {
        let grid = create_unstructured_grid(file, header.time, [count; 3])?;
        let offsets = create_array::<i64>(&grid, "Offsets", &[count + 1])?;
        write_rows(&offsets, count, &[count as i64])?;
        Ok(Self {
            offsets,
            connectivity: create_array::<i64>(&grid, "Connectivity", &[count])?,
            types: create_array::<u8>(&grid, "Types", &[count])?,
            points: create_reals(&grid, "Points", &[count, 3], coordinate_precision(case))?,
            values: FlowArrays::create(&grid.create_group("PointData")?, case, header, &[count])?,
            written: 0,
        })
    }

    pub fn add(&mut self, chunk: &Snapshot) -> hdf5::Result<()> {
        let (first, count) = (self.written, chunk.positions.len());
        self.written += count;
        let indices: Vec<i64> = (first as i64..).take(count).collect();
        write_rows(&self.offsets, first, &indices)?;
        write_rows(&self.connectivity, first, &indices)?;
        write_rows(&self.types, first, &vec![VTK_VERTEX; count])?;
        let components = |vectors: &[Vector]| vectors.iter().flatten().copied().collect::<Vec<_>>();
        write_reals(&self.points, first, &components(&chunk.positions))?;
        write_reals(&self.values.velocity, first, &components(&chunk.velocities))?;
        (self.values.scalars(chunk))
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
