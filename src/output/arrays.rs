//! Arrays in HDF5 files.

use hdf5::{Dataset, Group, H5Type};
use ndarray::ArrayView2;

pub fn create_array<T: H5Type>(
    group: &Group,
    name: &str,
    shape: &[usize],
) -> hdf5::Result<Dataset> {
    // Without time stamps, equal results are equal files.
    let dataset = group.new_dataset::<T>().obj_track_times(false);
    dataset.shape(shape).create(name)
}

pub fn write_list<T: H5Type>(group: &Group, name: &str, values: &[T]) -> hdf5::Result<()> {
    write_rows(&create_array::<T>(group, name, &[values.len()])?, 0, values)
}

/// Fills part of a list or a table, from the row `first` on.
pub fn write_rows<T: H5Type>(array: &Dataset, first: usize, values: &[T]) -> hdf5::Result<()> {
    match array.shape()[..] {
        _ if values.is_empty() => Ok(()),
        [_, width] => {
            let rows = values.len() / width;
            let table = ArrayView2::from_shape((rows, width), values)?;
            array.write_slice(table, (first..first + rows, ..))
        }
        _ => array.write_slice(values, first..first + values.len()),
    }
}
