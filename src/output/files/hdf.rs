//! HDF5 files, and the arrays in them.

use std::ops::Range;

use hdf5::plist::file_access::FileAccessBuilder;
use hdf5::{Dataset, FileBuilder, Group, H5Type, Hyperslab, SliceOrIndex};
use ndarray::ArrayViewD;

/// The options for every HDF5 file. libhdf5 fails where file locks do, as on many clusters. No lock
/// is needed, since a file is complete before it gets its name.
pub fn unlocked_file_options() -> FileBuilder {
    let mut options = hdf5::File::with_options();
    options.with_fapl(|access| access.file_locking(false));
    options
}

/// A fallback for the builder's own method, which libhdf5 lacks before 1.10.7 and in 1.12.0.
#[allow(dead_code)]
trait OldLibrary {
    fn file_locking(&mut self, _: bool) -> &mut Self {
        self
    }
}

impl OldLibrary for FileAccessBuilder {}

/// Flushes and closes a file, and reports a failure of either.
pub fn close(file: hdf5::File) -> hdf5::Result<()> {
    file.flush().and_then(|()| file.close())
}

/// Creates a contiguous array, to which the limit of 4 GB on a chunk does not apply.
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
