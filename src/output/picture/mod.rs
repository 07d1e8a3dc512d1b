//! Pictures of the flow.

mod chart;
mod colouring;
mod margins;
mod page;
mod scale;
mod setup;
#[cfg(test)]
mod tests;
mod view;

pub(super) use chart::Chart;
pub(super) use colouring::{ColourRange, Scale};
pub(super) use page::Exposure;
pub use setup::draw_setup;

use std::path::PathBuf;

use super::folder::Folder;
use super::names::FRAMES;
use crate::base::Result;
use crate::case::Case;
use crate::solver::Snapshot;
use page::Page;

/// `frames/`: a picture per output time.
pub(super) struct Frames<'a> {
    page: Page<'a>,
    folder: PathBuf,
    count: usize,
}

impl<'a> Frames<'a> {
    /// Goes on after `count` pictures, whose colours had come to span `range`.
    pub fn open(
        case: &'a Case,
        folder: &Folder,
        count: usize,
        range: &ColourRange,
    ) -> Result<Self> {
        FRAMES.remove(folder.path(), count..)?;
        let mut page = Page::new(case);
        page.colouring.restore(range);
        Ok(Self {
            page,
            folder: folder.subfolder(FRAMES.folder)?,
            count,
        })
    }

    pub fn colour_range(&self) -> ColourRange {
        self.page.colouring.range()
    }

    pub fn begin(&self) -> Exposure {
        self.page.blank()
    }

    pub fn add(&mut self, exposure: &mut Exposure, piece: &Snapshot) {
        self.page.expose(exposure, piece);
    }

    pub fn finish(&mut self, exposure: &Exposure, time: f64) -> Result<()> {
        let path = self.folder.join(FRAMES.file_name(self.count));
        self.count += 1;
        self.page.save(&path, exposure, time, |_, _| Ok(()))
    }
}
