//! Images that are embedded in a page.

use std::fs;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use maud::{Markup, html};

use crate::base::{Error, Result};
use crate::measure::Plot;
use crate::output::picture::canvas::{Png, recompress};

/// The bytes of a PNG file.
pub struct EmbeddedImage(Vec<u8>);

impl EmbeddedImage {
    pub fn read(path: &Path) -> Result<Self> {
        log::info!("reading {}", path.display());
        let bytes = fs::read(path).map_err(Error::file("read", path))?;
        Self::new(Ok(bytes)).map_err(Error::file("read", path))
    }

    pub fn of(plot: &Plot) -> Result<Self> {
        Self::drawn(plot.render())
    }

    pub fn drawn(png: Png) -> Result<Self> {
        Self::new(png).map_err(|cause| Error::Failed(format!("cannot draw a picture: {cause}")))
    }

    fn new(png: Png) -> std::result::Result<Self, Box<dyn std::error::Error>> {
        let bytes = png?;
        let compressed = recompress(&bytes)?;
        Ok(Self(std::cmp::min_by_key(bytes, compressed, Vec::len)))
    }

    /// The bytes that it adds to a page, in base64.
    pub fn bytes(&self) -> usize {
        self.0.len() / 3 * 4
    }

    fn image(&self, description: &str) -> Markup {
        let source = format!("data:image/png;base64,{}", BASE64_STANDARD.encode(&self.0));
        html! { img src=(source) alt=(description); }
    }

    pub fn captioned(&self, caption: &str) -> Markup {
        html! { figure { figcaption { (caption) } (self.image(caption)) } }
    }
}
