//! A surface to draw on, saved as a PNG file.

use std::error::Error;
use std::fs;
use std::path::Path;
use std::sync::Once;

use plotters::coord::Shift;
use plotters::prelude::*;

use super::disk::replace;
use crate::base::Result;

pub(super) type Canvas<'a> = DrawingArea<BitMapBackend<'a>, Shift>;
pub(super) type Drawn = std::result::Result<(), Box<dyn Error>>;

pub(super) const INK: RGBColor = RGBColor(33, 37, 41);
const FONT_FAMILY: &str = "sans-serif";

pub(super) fn font(size: u32) -> TextStyle<'static> {
    (FONT_FAMILY, size).into_font().color(&INK)
}

/// Saves what `draw` puts on a white canvas of `size` pixels.
pub(super) fn save_png(
    path: &Path,
    size: (u32, u32),
    draw: impl FnOnce(&Canvas) -> Drawn,
) -> Result<()> {
    static FONT: Once = Once::new();
    FONT.call_once(|| {
        // Should this fail, so does the first text drawn, with a message.
        let _ =
            plotters::style::register_font(FONT_FAMILY, FontStyle::Normal, dejavu::sans::regular());
    });
    replace(path, |unfinished| -> Drawn {
        let mut pixels = vec![u8::MAX; 3 * size.0 as usize * size.1 as usize];
        draw(&BitMapBackend::with_buffer(&mut pixels, size).into_drawing_area())?;

        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, size.0, size.1);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_compression(png::Compression::Fast);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&pixels)?;
        writer.finish()?;
        Ok(fs::write(unfinished, bytes)?)
    })
}

/// The text on one line, cut short with an ellipsis if it is wider than `width` pixels.
pub(super) fn fit_text(canvas: &Canvas, text: &str, style: &TextStyle, width: u32) -> String {
    let mut fitted = String::new();
    for character in text.chars() {
        fitted.push(if character.is_control() {
            ' '
        } else {
            character
        });
        if canvas
            .estimate_text_size(&fitted, style)
            .is_ok_and(|size| size.0 > width)
        {
            fitted.pop();
            fitted.pop();
            return fitted + "…";
        }
    }
    fitted
}
