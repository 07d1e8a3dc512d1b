//! Arrays in HDF5 files.

use std::ops::Range;

use hdf5::{Dataset, Group, H5Type, Hyperslab, SliceOrIndex};
use ndarray::ArrayViewD;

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
        [_, width] => write_block(
            array,
            &[first..first + values.len() / width, 0..width],
            values,
        ),
        _ => write_block(
            array,
            std::slice::from_ref(&(first..first + values.len())),
            values,
        ),
    }
}

/// Fills the part of an array that has these indices along its axes.
pub fn write_block<T: H5Type>(
    array: &Dataset,
    block: &[Range<usize>],
    values: &[T],
) -> hdf5::Result<()> {
    if values.is_empty() {
        return Ok(());
    }
    let shape: Vec<_> = block.iter().map(Range::len).collect();
    let slices: Vec<_> = block.iter().cloned().map(SliceOrIndex::from).collect();
    array.write_slice(
        ArrayViewD::from_shape(shape, values)?,
        Hyperslab::from(slices),
    )
}
