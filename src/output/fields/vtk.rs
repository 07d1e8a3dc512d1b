//! What both kinds of VTKHDF file share.

use hdf5::types::FixedAscii;
use hdf5::{Dataset, Group, H5Type};

use crate::case::{Case, Precision};
use crate::output::files::hdf::{create_array, write_list};
use crate::solver::Snapshot;

/// Creates the `VTKHDF` group. VTK's reader needs `kind` as a string of exactly its own length.
pub fn create_root<const LENGTH: usize>(
    file: &Group,
    kind: &[u8; LENGTH],
    time: f64,
) -> hdf5::Result<Group> {
    let root = file.create_group("VTKHDF")?;
    write_attribute(&root, "Version", &[1_i64, 0])?;
    let kind = FixedAscii::<LENGTH>::from_ascii(kind).map_err(|cause| cause.to_string())?;
    root.new_attr::<FixedAscii<LENGTH>>()
        .create("Type")?
        .write_scalar(&kind)?;
    write_list(&root.create_group("FieldData")?, "time", &[time])?;
    Ok(root)
}

/// `counts` are the numbers of points, of cells, and of the corners of all cells.
pub fn create_unstructured_grid(
    file: &Group,
    time: f64,
    counts: [usize; 3],
) -> hdf5::Result<Group> {
    let root = create_root(file, b"UnstructuredGrid", time)?;
    let names = ["NumberOfPoints", "NumberOfCells", "NumberOfConnectivityIds"];
    for (name, count) in names.into_iter().zip(counts) {
        write_list(&root, name, &[count as i64])?;
    }
    Ok(root)
}

pub fn write_attribute<T: H5Type>(group: &Group, name: &str, values: &[T]) -> hdf5::Result<()> {
    let attribute = group.new_attr::<T>().shape(values.len()).create(name)?;
    attribute.write_raw(values)
}

pub fn create_reals(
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

/// The arrays of the flow's values.
pub struct FlowArrays {
    pub velocity: Dataset,
    /// The pressure, the fractions and the method's further fields.
    scalars: Vec<Dataset>,
}

impl FlowArrays {
    /// `shape` is that of a scalar field.
    pub fn create(
        group: &Group,
        case: &Case,
        header: &Snapshot,
        shape: &[usize],
    ) -> hdf5::Result<Self> {
        let create = |name: &str, shape| create_reals(group, name, shape, case.solver.precision);
        let fluids = case.fluids.iter();
        let mut names = vec!["pressure".to_owned()];
        names.extend(fluids.map(|fluid| format!("fraction_{}", fluid.name)));
        names.extend(header.scalars.iter().map(|(name, _)| name.clone()));
        let vector_shape = [shape, &[3]].concat();
        Ok(Self {
            velocity: create("velocity", &vector_shape)?,
            scalars: names
                .iter()
                .map(|name| create(name, shape))
                .collect::<hdf5::Result<_>>()?,
        })
    }

    /// Each scalar field's array, with the chunk's values for it.
    pub fn scalars<'a>(
        &'a self,
        chunk: &'a Snapshot,
    ) -> impl Iterator<Item = (&'a Dataset, &'a Vec<f64>)> {
        let lists = [&chunk.pressures]
            .into_iter()
            .chain(&chunk.fractions)
            .chain(chunk.scalars.iter().map(|(_, values)| values));
        self.scalars.iter().zip(lists)
    }
}
