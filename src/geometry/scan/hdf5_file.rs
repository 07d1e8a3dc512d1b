//! A dataset of an HDF5 file.

use std::path::Path;

use hdf5::{Dataset, File, Group};
use ndarray::s;

use super::{FormatHints, Pages, Result, ScanError, size_of_array};

/// Groups may link back to their parents.
const MAX_GROUP_DEPTH: usize = 6;

fn images_in(group: &Group, depth: usize) -> hdf5::Result<Vec<Dataset>> {
    let mut images = group.datasets()?;
    images.retain(|dataset| matches!(dataset.ndim(), 2 | 3));
    for inner in group.groups()?.iter().filter(|_| depth < MAX_GROUP_DEPTH) {
        images.extend(images_in(inner, depth + 1)?);
    }
    Ok(images)
}

pub fn open(path: &Path, hints: &FormatHints) -> Result<Pages> {
    let file = File::open(path).map_err(ScanError::damaged)?;
    let mut images = images_in(&file, 0).map_err(ScanError::damaged)?;
    let names = Vec::from_iter(images.iter().map(|dataset| dataset.name()));
    let help = format!(
        "name one with --dataset, or `dataset` in a case; those with 2 or 3 axes are {names:?}"
    );
    let dataset = match &hints.dataset {
        Some(name) => file
            .dataset(name)
            .map_err(|_| ScanError::new(format!("it has no dataset {name:?}"), help))?,
        None if images.len() == 1 => images.remove(0),
        None => {
            let cause = format!("it has {} datasets that could be meant", images.len());
            return Err(ScanError::new(cause, help));
        }
    };
    let size = size_of_array(&dataset.shape())?;
    Ok(Pages::of(size, move |page| {
        let values = match dataset.ndim() {
            2 => dataset.read_2d::<f32>(),
            _ => dataset.read_slice_2d(s![page, .., ..]),
        };
        Ok(values.map_err(ScanError::damaged)?.into_iter().collect())
    }))
}
