//! Pictures of the flow.

mod colouring;
mod page;
mod scale;
mod setup;
mod view;

pub use setup::draw_setup;

use std::path::PathBuf;

use super::folder::{FRAMES, Folder};
use crate::case::Case;
use crate::error::Result;
use crate::run::Snapshot;
use page::Page;

/// `frames/`: a picture per output time.
pub struct Frames<'a> {
    page: Page<'a>,
    folder: PathBuf,
    count: usize,
}

impl<'a> Frames<'a> {
    pub fn create(case: &'a Case, folder: &Folder) -> Result<Self> {
        Ok(Self {
            page: Page::new(case),
            folder: folder.subfolder(FRAMES.folder)?,
            count: 0,
        })
    }

    pub fn write(&mut self, snapshot: &Snapshot) -> Result<()> {
        let path = self.folder.join(FRAMES.file_name(self.count));
        self.count += 1;
        self.page.save(&path, snapshot, |_, _| Ok(()))
    }
}
