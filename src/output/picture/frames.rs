//! `frames/`: a picture for each output time. `view/` has the last of them in 3D.

use std::path::PathBuf;

use super::canvas::save_png;
use super::colouring::ColourRange;
use super::flow_picture::{FlowPicture, Raster};
use super::oblique::{ObliqueView, Scene};
use crate::base::Result;
use crate::case::Case;
use crate::output::files::folder::OutputFolder;
use crate::output::files::names::{FRAMES, VIEW, VIEW_FILE};
use crate::solver::Snapshot;

pub struct Frames<'a> {
    picture: FlowPicture<'a>,
    folder: PathBuf,
    count: usize,
    view: Option<(ObliqueView<'a>, PathBuf)>,
}

/// The pictures of one output time, which take the flow chunk by chunk.
pub struct Frame {
    raster: Raster,
    scene: Option<Scene>,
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
        let with_path = |view| {
            folder
                .subfolder(VIEW)
                .map(|path| (view, path.join(VIEW_FILE)))
        };
        Ok(Self {
            view: ObliqueView::new(case).map(with_path).transpose()?,
            picture,
            folder: folder.subfolder(FRAMES.folder)?,
            count,
        })
    }

    pub fn colour_range(&self) -> ColourRange {
        self.picture.colouring.range()
    }

    pub fn begin(&self, time: f64) -> Frame {
        Frame {
            raster: self.picture.blank_raster(),
            scene: self.view.as_ref().map(|(view, _)| view.begin(time)),
        }
    }

    pub fn add(&mut self, frame: &mut Frame, chunk: &Snapshot) {
        self.picture.rasterise(&mut frame.raster, chunk);
        if let Some(((view, _), scene)) = self.view.as_ref().zip(frame.scene.as_mut()) {
            view.add(scene, chunk);
        }
    }

    pub fn finish(&mut self, Frame { raster, scene }: &Frame, time: f64) -> Result<()> {
        if let Some(((view, path), scene)) = self.view.as_ref().zip(scene.as_ref()) {
            save_png(path, view.render(scene, time))?;
        }
        let path = self.folder.join(FRAMES.file_name(self.count));
        self.count += 1;
        save_png(&path, self.picture.render(raster, time, |_, _| Ok(())))
    }
}
