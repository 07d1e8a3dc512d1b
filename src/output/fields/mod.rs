//! `fields/`: a VTKHDF file per output time, and the index that makes them one series.

mod image;
mod vertices;
mod vtk;

use std::path::PathBuf;

use serde_json::json;

use super::files::atomic::{AtomicFile, replace_json};
use super::files::folder::OutputFolder;
use super::files::hdf::{close, unlocked_file_options};
use super::files::names::{FIELDS, SERIES_INDEX};
use crate::base::Result;
use crate::case::Case;
use crate::solver::Snapshot;
use image::ImageData;
pub use image::{VTK_HIDDEN_CELL, create_image};
use vertices::ParticleGrid;
pub use vtk::{create_reals, create_unstructured_grid};

pub struct FieldSeries<'a> {
    case: &'a Case,
    folder: PathBuf,
    times: Vec<f64>,
}

impl<'a> FieldSeries<'a> {
    /// Continues the series after the files at `times`, and removes any later ones.
    pub fn open(case: &'a Case, folder: &OutputFolder, times: Vec<f64>) -> Result<Self> {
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

    pub fn begin(&self, header: &Snapshot, elements: usize) -> Result<FieldFile> {
        let atomic = AtomicFile::new(self.folder.join(FIELDS.file_name(self.times.len())));
        let file = atomic.context(unlocked_file_options().create(atomic.path()))?;
        let arrays = match self.case.solver.method.is_lattice() {
            true => ImageData::create(&file, self.case, header).map(GridKind::ImageData),
            false => {
                ParticleGrid::create(&file, self.case, header, elements).map(GridKind::ParticleGrid)
            }
        };
        Ok(FieldFile {
            arrays: atomic.context(arrays)?,
            file,
            atomic,
        })
    }

    pub fn finish(&mut self, field_file: FieldFile, time: f64) -> Result<()> {
        drop(field_file.arrays);
        field_file.atomic.context(close(field_file.file))?;
        field_file.atomic.commit()?;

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

/// The file of one output time, while it is being filled.
pub struct FieldFile {
    arrays: GridKind,
    file: hdf5::File,
    atomic: AtomicFile,
}

enum GridKind {
    ParticleGrid(ParticleGrid),
    ImageData(ImageData),
}

impl FieldFile {
    pub fn add(&mut self, chunk: &Snapshot) -> Result<()> {
        self.atomic.context(match &mut self.arrays {
            GridKind::ParticleGrid(vertices) => vertices.add(chunk),
            GridKind::ImageData(image) => image.add(chunk),
        })
    }
}
