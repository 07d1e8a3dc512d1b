//! BMP files.

use std::path::Path;

use embedded_graphics_core::pixelcolor::RgbColor;
use tinybmp::RawBmp;

use super::{MAX_PIXELS, Pages, Result, ScanError, grey_of, through_palette};

/// Two letters could begin a raw file too, so the length of the second header must be a known one.
pub fn begins_as_header(start: &[u8]) -> bool {
    let length = start.get(14..18).unwrap_or_default();
    start.starts_with(b"BM") && matches!(length, [12 | 40 | 52 | 56 | 108 | 124, 0, 0, 0])
}

pub fn open(path: &Path) -> Result<Pages> {
    let bytes = std::fs::read(path)?;
    let bitmap =
        RawBmp::from_slice(&bytes).map_err(|cause| ScanError::damaged(format!("{cause:?}")))?;
    let (header, palette) = (bitmap.header(), bitmap.color_table());
    let [columns, rows] = [header.image_size.width, header.image_size.height].map(|n| n as usize);
    let channels = match header.bpp.bits() {
        _ if columns.saturating_mul(rows) > MAX_PIXELS => {
            return Err(ScanError::damaged("it is too large"));
        }
        1..=8 => 1,
        24 | 32 => 3,
        _ => return Err(ScanError::in_colour()),
    };
    let (mut values, mut count) = (vec![0.0; channels * columns * rows], 0);
    for pixel in bitmap.pixels() {
        let first = channels * (pixel.position.y as usize * columns + pixel.position.x as usize);
        let slots = values.get_mut(first..first + channels).unwrap_or_default();
        // The iterator turns an uncompressed image upside down, and only such has random access.
        let colour = bitmap.pixel(pixel.position).unwrap_or(pixel.color);
        for (slot, byte) in slots.iter_mut().zip(colour.to_le_bytes()) {
            *slot = byte.into();
        }
        count += 1;
    }
    if count < columns * rows {
        return Err(ScanError::damaged("it has too few pixels"));
    }
    let mut values = grey_of(values, channels)?;
    if let Some(palette) = palette.filter(|_| channels == 1) {
        let colours = (0..palette.len() as u32).filter_map(|index| palette.get(index));
        let palette = Vec::from_iter(colours.flat_map(|rgb| [rgb.r(), rgb.g(), rgb.b()]));
        through_palette(&mut values, &palette)?;
    }
    Ok(Pages::in_memory([columns, rows, 1], values))
}
