//! PNG files.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use png::{ColorType, Decoder, Limits};

use super::{MAX_PIXELS, Pages, Result, ScanError, grey_of, through_palette, unpack};

pub fn open(path: &Path) -> Result<Pages> {
    let limits = Limits { bytes: MAX_PIXELS };
    let decoder = Decoder::new_with_limits(BufReader::new(File::open(path)?), limits);
    let mut reader = decoder.read_info().map_err(ScanError::damaged)?;
    let length = reader.output_buffer_size().filter(|&n| n <= MAX_PIXELS);
    let mut bytes = vec![0; length.ok_or_else(|| ScanError::damaged("it is too large"))?];
    let frame = reader.next_frame(&mut bytes).map_err(ScanError::damaged)?;
    let size = [frame.width as usize, frame.height as usize, 1];
    let word = |pair: &[u8]| f32::from(u16::from_be_bytes([pair[0], pair[1]]));
    let values = match frame.bit_depth as usize {
        16 => bytes.chunks_exact(2).map(word).collect(),
        8 => bytes.into_iter().map(f32::from).collect(),
        bits => unpack(&bytes, bits, size[0]),
    };
    let mut values = grey_of(values, frame.color_type.samples())?;
    if frame.color_type == ColorType::Indexed
        && let Some(palette) = &reader.info().palette
    {
        through_palette(&mut values, palette)?;
    }
    Ok(Pages::in_memory(size, values))
}
