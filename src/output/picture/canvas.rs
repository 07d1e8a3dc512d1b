//! A surface to draw on, and its encoding as PNG.

use std::error::Error;
use std::fs;
use std::io::Cursor;
use std::path::Path;
use std::sync::Once;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::base::Result;
use crate::output::files::atomic::replace;

pub type Canvas<'a> = DrawingArea<BitMapBackend<'a>, Shift>;
pub type DrawResult = std::result::Result<(), Box<dyn Error>>;
/// The bytes of a PNG file, or why there are none.
pub type Png = std::result::Result<Vec<u8>, Box<dyn Error>>;

pub const INK: RGBColor = RGBColor(33, 37, 41);
const FONT_FAMILY: &str = "sans-serif";

pub fn font(size: u32) -> TextStyle<'static> {
    (FONT_FAMILY, size).into_font().color(&INK)
}

pub fn save_png(path: &Path, png: Png) -> Result<()> {
    replace(path, |temporary| -> DrawResult {
        Ok(fs::write(temporary, png?)?)
    })
}

/// Encodes what `draw` puts on a white canvas of `size` pixels.
pub fn render_png(size: (u32, u32), draw: impl FnOnce(&Canvas) -> DrawResult) -> Png {
    static FONT: Once = Once::new();
    FONT.call_once(|| {
        // Should this fail, so does the first text drawn, with a message.
        let _ =
            plotters::style::register_font(FONT_FAMILY, FontStyle::Normal, dejavu::sans::regular());
    });
    let mut pixels = vec![u8::MAX; 3 * size.0 as usize * size.1 as usize];
    draw(&BitMapBackend::with_buffer(&mut pixels, size).into_drawing_area())?;
    encode(size, png::ColorType::Rgb, &pixels, false)
}

/// Compresses a PNG file again for size. A run compresses its pictures for speed, which leaves
/// them several times larger than need be.
pub fn recompress(bytes: &[u8]) -> Png {
    const MAX_BYTES: usize = 1 << 28;
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::normalize_to_color8());
    let mut reader = decoder.read_info()?;
    let size = reader.output_buffer_size().filter(|&n| n < MAX_BYTES);
    let mut pixels = vec![0; size.ok_or("the picture is too large")?];
    let frame = reader.next_frame(&mut pixels)?;
    let pixels = &pixels[..frame.buffer_size()];
    encode((frame.width, frame.height), frame.color_type, pixels, true)
}

fn encode(size: (u32, u32), colours: png::ColorType, pixels: &[u8], for_size: bool) -> Png {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size.0, size.1);
    encoder.set_color(colours);
    if for_size {
        encoder.set_compression(png::Compression::Balanced);
        encoder.set_filter(png::Filter::NoFilter);
    } else {
        encoder.set_compression(png::Compression::Fast);
    }
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels)?;
    writer.finish()?;
    Ok(bytes)
}

/// The text on one line, cut short with an ellipsis if it is wider than `width` pixels.
pub fn fit_text(canvas: &Canvas, text: &str, style: &TextStyle, width: u32) -> String {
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
