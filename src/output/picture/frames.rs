//! `frames/`: a picture for each output time.

use std::path::PathBuf;

use super::canvas::save_png;
use super::colouring::ColourRange;
use super::flow_picture::{FlowPicture, Raster};
use crate::base::Result;
use crate::case::Case;
use crate::output::files::folder::OutputFolder;
use crate::output::files::names::FRAMES;
use crate::solver::Snapshot;

pub struct Frames<'a> {
    picture: FlowPicture<'a>,
    folder: PathBuf,
    count: usize,
}

impl<'a> Frames<'a> {
    /// Continues after `count` frames with their colour `range`, and removes any later frames.
    pub fn open(
        case: &'a Case,
        folder: &OutputFolder,
        count: usize,
        range: &ColourRange,
    ) -> Result<Self> {
        FRAMES.remove(folder.path(), count..)?;
        let mut picture = FlowPicture::new(case);
        picture.colouring.restore(range);
        Ok(Self {
            picture,
            folder: folder.subfolder(FRAMES.folder)?,
            count,
        })
    }

    pub fn colour_range(&self) -> ColourRange {
        self.picture.colouring.range()
    }

    pub fn begin(&self) -> Raster {
        self.picture.blank_raster()
    }

    pub fn add(&mut self, raster: &mut Raster, chunk: &Snapshot) {
        self.picture.rasterise(raster, chunk);
    }

    pub fn finish(&mut self, raster: &Raster, time: f64) -> Result<()> {
        let path = self.folder.join(FRAMES.file_name(self.count));
        self.count += 1;
        save_png(&path, self.picture.render(raster, time, |_, _| Ok(())))
    }
}
