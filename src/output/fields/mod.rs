//! `fields/`: a VTKHDF file per output time, and the index that makes them one series.

mod image;
mod vertices;
mod vtk;

use std::path::PathBuf;

use serde_json::json;

use super::arrays::without_locks;
use super::disk::{Draft, replace_json};
use super::folder::Folder;
use super::names::{FIELDS, SERIES_INDEX};
use crate::base::Result;
use crate::case::Case;
use crate::solver::Snapshot;
use image::Image;
pub(super) use image::{VTK_HIDDEN_CELL, create_image};
use vertices::Vertices;
pub(super) use vtk::{create_reals, create_root};

pub(super) struct Fields<'a> {
    case: &'a Case,
    folder: PathBuf,
    times: Vec<f64>,
}

impl<'a> Fields<'a> {
    /// Continues the series after the files at `times`, and removes any later ones.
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
        let file = draft.check(without_locks().create(draft.path()))?;
        let arrays = match self.case.solver.method.is_lattice() {
            true => Image::create(&file, self.case, outline).map(Arrays::Image),
            false => Vertices::create(&file, self.case, outline, elements).map(Arrays::Vertices),
        };
        Ok(Grid {
            arrays: draft.check(arrays)?,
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

/// The file of one output time, while it is being filled.
pub(super) struct Grid {
    arrays: Arrays,
    file: hdf5::File,
    draft: Draft,
}

enum Arrays {
    Vertices(Vertices),
    Image(Image),
}

impl Grid {
    pub fn add(&mut self, piece: &Snapshot) -> Result<()> {
        self.draft.check(match &mut self.arrays {
            Arrays::Vertices(vertices) => vertices.add(piece),
            Arrays::Image(image) => image.add(piece),
        })
    }
}
