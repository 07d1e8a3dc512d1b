//! A lattice as VTK image data over the domain's whole box, with the solid cells hidden.

use hdf5::{Dataset, Group, H5Type};

use super::vtk::{FlowArrays, create_root, write_attribute};
use crate::base::{Region, Vector};
use crate::case::{Case, Precision};
use crate::geometry::Lattice;
use crate::output::files::hdf::{create_array, write_block};
use crate::solver::Snapshot;

pub const VTK_HIDDEN_CELL: u8 = 32;

pub struct ImageData {
    lattice: Lattice,
    precision: Precision,
    hidden: Dataset,
    values: FlowArrays,
}

impl ImageData {
    pub fn create(file: &Group, case: &Case, header: &Snapshot) -> hdf5::Result<Self> {
        let lattice = Lattice::new(&case.domain, case.solver.spacing, 0.0);
        let (cells, shape) = create_image(file, &lattice, case.solver.spacing, header.time)?;
        Ok(Self {
            hidden: create_array::<u8>(&cells, "vtkGhostType", &shape)?,
            values: FlowArrays::create(&cells, case, header, &shape)?,
            precision: case.solver.precision,
            lattice,
        })
    }

    /// Writes every cell of the chunk's region.
    pub fn add(&self, chunk: &Snapshot) -> hdf5::Result<()> {
        match self.precision {
            Precision::F32 => self.add_as(chunk, |value| value as f32),
            Precision::F64 => self.add_as(chunk, |value| value),
        }
    }

    fn add_as<T: H5Type + Copy>(
        &self,
        chunk: &Snapshot,
        stored: impl Fn(f64) -> T,
    ) -> hdf5::Result<()> {
        let lattice = &self.lattice;
        let region = chunk.region.unwrap_or(Region {
            low: [0; 3],
            high: lattice.counts,
        });
        let origin = lattice.origin();
        let place = |centre: &Vector| {
            let mut cell = [0; 3];
            for axis in lattice.axes() {
                cell[axis] = ((centre[axis] - origin[axis]) / lattice.cell_size[axis]) as i32;
            }
            region.index(cell)
        };
        let places: Vec<_> = chunk.positions.iter().map(place).collect();
        let bounds = |axis: usize| region.low[axis] as usize..region.high[axis] as usize;
        let mut block: Vec<_> = lattice.axes().rev().map(bounds).collect();

        let mut hidden = vec![VTK_HIDDEN_CELL; region.len()];
        places.iter().for_each(|&place| hidden[place] = 0);
        write_block(&self.hidden, &block, &hidden)?;

        let mut scalars = vec![stored(0.0); region.len()];
        for (array, values) in self.values.scalars(chunk) {
            for (&place, &value) in places.iter().zip(values) {
                scalars[place] = stored(value);
            }
            write_block(array, &block, &scalars)?;
        }

        let mut vectors = vec![[stored(0.0); 3]; region.len()];
        for (&place, velocity) in places.iter().zip(&chunk.velocities) {
            vectors[place] = <[f64; 3]>::from(*velocity).map(&stored);
        }
        block.push(0..3);
        write_block(&self.values.velocity, &block, vectors.as_flattened())
    }
}

/// Returns the group for the cell data, and the shape of a scalar array in it.
pub fn create_image(
    file: &Group,
    lattice: &Lattice,
    thickness: f64,
    time: f64,
) -> hdf5::Result<(Group, Vec<usize>)> {
    let image = create_root(file, b"ImageData", time)?;
    // A 2D image is flat, so that its contours are lines.
    let (mut extent, mut spacing) = ([0_i64; 6], [thickness; 3]);
    for axis in lattice.axes() {
        extent[2 * axis + 1] = lattice.counts[axis].into();
        spacing[axis] = lattice.cell_size[axis];
    }
    write_attribute(&image, "WholeExtent", &extent)?;
    write_attribute(&image, "Origin", lattice.origin().as_slice())?;
    write_attribute(&image, "Spacing", &spacing)?;
    let axes = [Vector::x(), Vector::y(), Vector::z()].map(<[f64; 3]>::from);
    write_attribute(&image, "Direction", axes.as_flattened())?;

    let slowest_first = lattice.axes().rev();
    let shape: Vec<_> = slowest_first
        .map(|axis| lattice.counts[axis] as usize)
        .collect();
    Ok((image.create_group("CellData")?, shape))
}
