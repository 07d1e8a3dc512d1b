//! Images that are embedded in a page.

use std::fs;
use std::io::Cursor;
use std::path::Path;

use base64::prelude::{BASE64_STANDARD, Engine};
use maud::{Markup, html};

use crate::base::{Error, Result};
use crate::measure::Plot;

/// The bytes of a PNG file.
pub struct Picture(Vec<u8>);

impl Picture {
    pub fn read(path: &Path) -> Result<Self> {
        let bytes = fs::read(path).map_err(Error::file("read", path))?;
        let packed = repack(&bytes).map_err(Error::file("read", path))?;
        Ok(Self(std::cmp::min_by_key(bytes, packed, Vec::len)))
    }

    pub fn of(plot: &Plot) -> Result<Self> {
        Self::drawn(|path| plot.save(path))
    }

    /// From a function that writes a PNG file.
    pub fn drawn(save: impl FnOnce(&Path) -> Result<()>) -> Result<Self> {
        let scratch = tempfile::tempdir().map_err(Error::file("create", &std::env::temp_dir()))?;
        let path = scratch.path().join("picture.png");
        save(&path)?;
        Self::read(&path)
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

/// A run compresses its pictures for speed, which leaves them several times larger than need be.
fn repack(bytes: &[u8]) -> std::result::Result<Vec<u8>, Box<dyn std::error::Error>> {
    const LARGEST_BYTES: usize = 1 << 28;
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info()?;
    let size = reader.output_buffer_size().filter(|&n| n < LARGEST_BYTES);
    let mut pixels = vec![0; size.ok_or("the picture is too large")?];
    let frame = reader.next_frame(&mut pixels)?;

    let mut packed = Vec::new();
    let mut encoder = png::Encoder::new(&mut packed, frame.width, frame.height);
    encoder.set_color(frame.color_type);
    encoder.set_compression(png::Compression::Balanced);
    encoder.set_filter(png::Filter::NoFilter);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels[..frame.buffer_size()])?;
    writer.finish()?;
    Ok(packed)
}
