//! TIFF files of one page or many.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use tiff::TiffError;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::{ByteOrder, Tag};

use super::raw_file::{Encoding, NumberKind};
use super::{Pages, Result, ScanError, grey_of, unpack};

const WHITE_IS_ZERO: u64 = 0;
const UNCOMPRESSED: u64 = 1;
const SIGNED: u64 = 2;
const FLOAT: u64 = 3;

impl From<TiffError> for ScanError {
    fn from(cause: TiffError) -> Self {
        match cause {
            TiffError::UnsupportedError(cause) => Self::new(
                format!("this kind of TIFF cannot be read ({cause})"),
                "save it uncompressed, with 8 or 16 bits",
            ),
            _ => Self::damaged(cause),
        }
    }
}

struct TiffStack(Decoder<BufReader<File>>);

impl TiffStack {
    fn numbers(&mut self, tag: Tag) -> Result<Vec<u64>> {
        Ok(self.0.find_tag_unsigned_vec(tag)?.unwrap_or_default())
    }

    fn number(&mut self, tag: Tag, default: u64) -> Result<u64> {
        Ok(self.numbers(tag)?.first().copied().unwrap_or(default))
    }

    /// The offset and the length of each strip or tile of the current page.
    fn data_blocks(&mut self) -> Result<Vec<(u64, u64)>> {
        let mut data_blocks = Vec::new();
        for (offsets, lengths) in [
            (Tag::StripOffsets, Tag::StripByteCounts),
            (Tag::TileOffsets, Tag::TileByteCounts),
        ] {
            let offsets = self.numbers(offsets)?;
            data_blocks.extend(offsets.into_iter().zip(self.numbers(lengths)?));
        }
        Ok(data_blocks)
    }

    /// The current page's encoding and offset, if it can be read like a raw file. The decoder
    /// refuses labels with a palette, which are stored so.
    fn as_raw(&mut self) -> Result<Option<(Encoding, u64)>> {
        let (bits, strips) = (self.number(Tag::BitsPerSample, 1)?, self.data_blocks()?);
        let is_plain = self.number(Tag::Compression, UNCOMPRESSED)? == UNCOMPRESSED
            && self.number(Tag::SamplesPerPixel, 1)? == 1
            && self.number(Tag::TileWidth, 0)? == 0
            && (strips.windows(2)).all(|pair| pair[0].0.checked_add(pair[0].1) == Some(pair[1].0));
        let kind = match (self.number(Tag::SampleFormat, 1)?, bits) {
            (FLOAT, 32 | 64) => NumberKind::Float,
            (SIGNED, 8 | 16 | 32 | 64) => NumberKind::Signed,
            (..FLOAT, 8 | 16 | 32 | 64) => NumberKind::Unsigned,
            _ => return Ok(None),
        };
        let encoding = Encoding {
            kind,
            bytes: bits as usize / 8,
            big_endian: self.0.byte_order() == ByteOrder::BigEndian,
        };
        Ok((strips.first().filter(|_| is_plain)).map(|&(offset, _)| (encoding, offset)))
    }

    fn decode(&mut self, columns: usize) -> Result<Vec<f32>> {
        fn reals<T: Into<f64>>(values: Vec<T>) -> Vec<f32> {
            values.into_iter().map(|v| v.into() as f32).collect()
        }
        let bits = self.number(Tag::BitsPerSample, 1)? as i32;
        let mut values = match self.0.read_image()? {
            DecodingResult::U8(bytes) if matches!(bits, 1 | 2 | 4) => {
                unpack(&bytes, bits as usize, columns)
            }
            DecodingResult::U8(values) => reals(values),
            DecodingResult::I8(values) => reals(values),
            DecodingResult::U16(values) => reals(values),
            DecodingResult::I16(values) => reals(values),
            DecodingResult::U32(values) => reals(values),
            DecodingResult::I32(values) => reals(values),
            DecodingResult::F32(values) => values,
            DecodingResult::F64(values) => reals(values),
            _ => {
                let cause = format!("its voxels have {bits} bits");
                return Err(ScanError::new(cause, "save it with 8 or 16"));
            }
        };
        // The decoder has inverted such a page, as for a screen.
        if self.number(Tag::PhotometricInterpretation, 1)? == WHITE_IS_ZERO {
            let is_float = self.number(Tag::SampleFormat, 1)? == FLOAT;
            let white = if is_float {
                1.0
            } else {
                2_f32.powi(bits) - 1.0
            };
            values.iter_mut().for_each(|value| *value = white - *value);
        }
        grey_of(values, self.number(Tag::SamplesPerPixel, 1)? as usize)
    }

    /// ImageJ describes only the first page of a large stack, and puts the count in the image's
    /// description.
    fn stated_pages(&mut self) -> Option<usize> {
        let remark = self.0.get_tag_ascii_string(Tag::ImageDescription).ok()?;
        let mut lines = remark.strip_prefix("ImageJ")?.lines();
        lines.find_map(|line| line.strip_prefix("images=")?.parse().ok())
    }

    /// Also checks that all pages are complete and of one size.
    fn count_pages(&mut self, length: u64) -> Result<usize> {
        let (first, mut count) = (self.0.dimensions()?, 0);
        loop {
            let is_cut = |&(offset, bytes): &(u64, u64)| offset.saturating_add(bytes) > length;
            if self.data_blocks()?.iter().any(is_cut) {
                return Err(ScanError::damaged(format!("it ends within page {count}")));
            }
            if self.0.dimensions()? != first {
                let cause = format!("page {count} differs in size from the first");
                return Err(ScanError::new(cause, "save it without previews"));
            }
            count += 1;
            if !self.0.more_images() {
                return Ok(count);
            }
            self.0.next_image()?;
        }
    }
}

pub fn open(path: &Path) -> Result<Pages> {
    let file = File::open(path)?;
    let mut limits = Limits::default();
    limits.decoding_buffer_size = 4 * super::MAX_PIXELS;
    let mut stack = TiffStack(Decoder::new(BufReader::new(File::open(path)?))?.with_limits(limits));
    let (columns, rows) = stack.0.dimensions()?;
    let (columns, rows) = (columns as usize, rows as usize);
    if let (Some(pages), Some((encoding, offset))) = (stack.stated_pages(), stack.as_raw()?)
        && !stack.0.more_images()
    {
        return encoding.pages(file, offset, [columns, rows, pages]);
    }
    let pages = stack.count_pages(file.metadata()?.len())?;
    let stack = Mutex::new(stack);
    Ok(Pages::of([columns, rows, pages], move |page| {
        let mut stack = stack.lock().unwrap_or_else(PoisonError::into_inner);
        stack.0.seek_to_image(page)?;
        match stack.as_raw()? {
            Some((encoding, offset)) => encoding.read(&file, offset, columns * rows),
            None => stack.decode(columns),
        }
    }))
}
