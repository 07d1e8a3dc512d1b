//! Raw files and NumPy arrays, whose voxels are stored one after another.

use std::fs::File;
use std::io::Seek;
use std::os::unix::fs::FileExt;
use std::path::Path;

use npyz::{DType, Endianness, NpyHeader, Order, TypeChar};

use super::{FormatHints, Pages, Result, ScanError, Size, describe, size_of_array};

#[derive(Clone, Copy)]
pub enum NumberKind {
    Unsigned,
    Signed,
    Float,
}

#[derive(Clone, Copy)]
pub struct Encoding {
    pub kind: NumberKind,
    /// 1, 2, 4 or 8, and at least 4 for a float.
    pub bytes: usize,
    pub big_endian: bool,
}

impl Encoding {
    fn of_raw(hints: &FormatHints) -> Self {
        Self {
            kind: NumberKind::Unsigned,
            bytes: hints.bits.unwrap_or(8) as usize / 8,
            big_endian: hints.big_endian,
        }
    }

    fn decode(self, bytes: &[u8]) -> f32 {
        let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        let bits = match self.big_endian {
            true => bytes.iter().fold(0, append),
            false => bytes.iter().rev().fold(0, append),
        };
        let unused = 64 - 8 * self.bytes;
        match self.kind {
            NumberKind::Unsigned => bits as f32,
            NumberKind::Signed => ((bits << unused) as i64 >> unused) as f32,
            NumberKind::Float if self.bytes == 4 => f32::from_bits(bits as u32),
            NumberKind::Float => f64::from_bits(bits) as f32,
        }
    }

    pub fn read(self, file: &File, offset: u64, count: usize) -> Result<Vec<f32>> {
        let mut bytes = vec![0; count * self.bytes];
        file.read_exact_at(&mut bytes, offset)?;
        let voxels = bytes.chunks_exact(self.bytes);
        Ok(voxels.map(|voxel| self.decode(voxel)).collect())
    }

    pub fn length(self, size: Size) -> u64 {
        let times = |bytes: u64, &count: &usize| bytes.saturating_mul(count as u64);
        size.iter().fold(self.bytes as u64, times)
    }

    /// The pages of a file whose voxels begin at `offset`.
    pub fn pages(self, file: File, offset: u64, size: Size) -> Result<Pages> {
        let (length, end) = (
            file.metadata()?.len(),
            offset.saturating_add(self.length(size)),
        );
        if length < end {
            return Err(ScanError::damaged(format!(
                "it has {length} of {end} bytes"
            )));
        }
        let area = size[0] * size[1];
        let start = move |page: usize| offset + (page * area * self.bytes) as u64;
        Ok(Pages::of(size, move |page| {
            self.read(&file, start(page), area)
        }))
    }
}

/// Whether the file is just as long as a raw one of the given size.
pub fn has_hinted_length(path: &Path, hints: &FormatHints) -> Result<bool> {
    let wanted = hints.size.map(|size| Encoding::of_raw(hints).length(size));
    Ok(wanted == Some(path.metadata()?.len()))
}

pub fn open_raw(path: &Path, hints: &FormatHints) -> Result<Pages> {
    let file = File::open(path)?;
    let length = file.metadata()?.len();
    let Some(size) = hints.size else {
        return Err(ScanError::new(
            format!(
                "its {length} bytes are not TIFF, PNG, NumPy, HDF5 or text, and have no known header"
            ),
            "for a raw file, give its size in columns, rows and pages, as in --size 400x400x300, \
             or size = [400, 400, 300] in a case",
        ));
    };
    let encoding = Encoding::of_raw(hints);
    let bits = 8 * encoding.bytes;
    let wanted = encoding.length(size);
    if length == wanted {
        return encoding.pages(file, 0, size);
    }
    let cause = format!(
        "it has {length} bytes, but a raw size of {} at {bits} bits takes {wanted}",
        describe(size)
    );
    let help = if length == wanted.saturating_mul(2) && bits == 8 {
        "if its voxels have 16 bits, say so with --bits 16, or bits = 16 in a case"
    } else {
        "correct the size; if that is right, the file is truncated or has a header"
    };
    Err(ScanError::new(cause, help))
}

pub fn open_npy(path: &Path) -> Result<Pages> {
    let mut file = File::open(path)?;
    let header = NpyHeader::from_reader(&mut file).map_err(ScanError::damaged)?;
    let invalid = || {
        let cause = format!("its array is of type {}", header.dtype().descr());
        ScanError::new(cause, "save it as uint8 or uint16")
    };
    let DType::Plain(scalar) = header.dtype() else {
        return Err(invalid());
    };
    let kind = match (scalar.type_char(), scalar.size_field()) {
        (TypeChar::Bool | TypeChar::Uint, 1..=8) => NumberKind::Unsigned,
        (TypeChar::Int, 1..=8) => NumberKind::Signed,
        (TypeChar::Float, 4 | 8) => NumberKind::Float,
        _ => return Err(invalid()),
    };
    let encoding = Encoding {
        kind,
        bytes: scalar.size_field() as usize,
        big_endian: scalar.endianness() == Endianness::Big,
    };
    let shape = Vec::from_iter(header.shape().iter().map(|&count| count as usize));
    let (size, offset) = (size_of_array(&shape)?, file.stream_position()?);
    match header.order() {
        Order::C => encoding.pages(file, offset, size),
        Order::Fortran => transposed(encoding.pages(file, offset, [size[2], size[1], size[0]])?),
    }
}

/// Transposes a Fortran-ordered array. Every page takes a part of each stored one, so all are read
/// at once.
fn transposed(stored: Pages) -> Result<Pages> {
    let [pages, rows, columns] = stored.size;
    let mut values = vec![0.0; columns * rows * pages];
    for column in 0..columns {
        for (index, value) in (stored.read)(column)?.into_iter().enumerate() {
            values[(index % pages * rows + index / pages) * columns + column] = value;
        }
    }
    Ok(Pages::in_memory([columns, rows, pages], values))
}
