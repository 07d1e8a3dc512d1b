//! Reads scans page by page, with their values as they are stored.

mod amira_file;
mod archive;
mod bmp_file;
mod hdf5_file;
mod header;
#[cfg(test)]
mod header_tests;
mod metaimage_file;
mod nrrd_file;
mod otsu;
mod png_file;
mod raw_file;
mod slices;
#[cfg(test)]
mod tests;
mod text_file;
mod tiff_file;

use std::fmt::Display;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::base::InputError;
use header::HeaderVoxel;

/// Columns, rows and pages.
pub type Size = [usize; 3];

/// More than this in one page is a damaged header.
const MAX_PIXELS: usize = 1 << 30;

/// What the user says about a file whose format does not record it.
#[derive(Debug, Clone, Default)]
pub struct FormatHints {
    pub size: Option<Size>,
    /// The bits of each voxel of a raw file.
    pub bits: Option<u32>,
    pub big_endian: bool,
    /// The dataset to take from an HDF5 file or an archive.
    pub dataset: Option<String>,
}

#[derive(Debug)]
pub struct ScanError {
    cause: String,
    help: String,
}

type Result<T> = std::result::Result<T, ScanError>;

impl ScanError {
    pub fn new(cause: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            cause: cause.into(),
            help: help.into(),
        }
    }

    fn damaged(cause: impl Display) -> Self {
        Self::new(
            format!("it is truncated or damaged ({cause})"),
            "copy or export it again",
        )
    }

    fn in_colour() -> Self {
        Self::new("it is in colour", "save it as grey values or as labels")
    }

    pub fn for_file(&self, path: &Path) -> InputError {
        let message = format!("cannot use the image {}: {}", path.display(), self.cause);
        InputError::new(message, &self.help)
    }
}

impl From<std::io::Error> for ScanError {
    fn from(cause: std::io::Error) -> Self {
        match cause.kind() {
            std::io::ErrorKind::UnexpectedEof => Self::damaged(cause),
            _ => Self::new(cause.to_string(), "check its path and its permissions"),
        }
    }
}

/// An open file of any format.
struct Pages {
    size: Size,
    voxel: Option<HeaderVoxel>,
    /// Gives a page, row by row.
    read: Box<dyn Fn(usize) -> Result<Vec<f32>> + Send + Sync>,
}

impl Pages {
    fn of(size: Size, read: impl Fn(usize) -> Result<Vec<f32>> + Send + Sync + 'static) -> Self {
        let read = Box::new(read);
        Self {
            size,
            voxel: None,
            read,
        }
    }

    fn in_memory(size: Size, values: Vec<f32>) -> Self {
        let area = size[0] * size[1];
        Self::of(size, move |page| Ok(values[page * area..][..area].to_vec()))
    }

    /// Detects the format from the content, since scanners and users name their files freely.
    fn open(path: &Path, hints: &FormatHints) -> Result<Self> {
        if path.is_dir() {
            return slices::open(path);
        }
        // Any bytes can begin a raw file.
        let is_raw = raw_file::has_hinted_length(path, hints)?;
        match first_bytes(path)?[..] {
            [b'P', b'K', 3, 4, ..] if !is_raw => archive::open_zip(path, hints),
            ref start if start.starts_with(&archive::GZIP) && !is_raw => {
                archive::open_gzip(path, hints)
            }
            _ => Self::open_plain(path, hints),
        }
    }

    /// A file that is no archive.
    fn open_plain(path: &Path, hints: &FormatHints) -> Result<Self> {
        let start = first_bytes(path)?;
        match start[..] {
            [] => Err(ScanError::damaged("it is empty")),
            [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => tiff_file::open(path),
            [0x89, b'P', b'N', b'G', ..] => png_file::open(path),
            [0x93, b'N', b'U', b'M', b'P', b'Y', ..] => raw_file::open_npy(path),
            [0x89, b'H', b'D', b'F', ..] => hdf5_file::open(path, hints),
            [b'N', b'R', b'R', b'D', b'0', ..] => nrrd_file::open(path),
            _ if amira_file::begins_as_header(&start) => amira_file::open(path),
            _ if bmp_file::begins_as_header(&start) => bmp_file::open(path),
            _ if metaimage_file::begins_as_header(&start) => metaimage_file::open(path),
            _ if text_file::begins_as_numbers(&start) => text_file::open(path, hints),
            _ => raw_file::open_raw(path, hints),
        }
    }
}

fn first_bytes(path: &Path) -> Result<Vec<u8>> {
    let mut start = Vec::new();
    File::open(path)?.take(4096).read_to_end(&mut start)?;
    Ok(start)
}

pub struct Scan {
    pub path: PathBuf,
    pages: Pages,
}

impl Scan {
    pub fn open(path: &Path, hints: &FormatHints) -> std::result::Result<Self, InputError> {
        let checked = |pages: Pages| {
            let size = pages.size;
            if size.contains(&0) || size[0].saturating_mul(size[1]) > MAX_PIXELS {
                return Err(ScanError::damaged(format!(
                    "it measures {}",
                    describe(size)
                )));
            }
            match hints.size {
                Some(given) if given != size => Err(ScanError::new(
                    format!("it measures {}, not {}", describe(size), describe(given)),
                    "leave the size out: this file has its own",
                )),
                _ => Ok(pages),
            }
        };
        let pages = Pages::open(path, hints).and_then(checked);
        Ok(Self {
            pages: pages.map_err(|problem| problem.for_file(path))?,
            path: path.to_owned(),
        })
    }

    pub fn size(&self) -> Size {
        self.pages.size
    }

    /// The edge of a voxel, which is the `given` one or else the header's, and what the user should
    /// know of it.
    pub fn voxel(
        &self,
        given: Option<f64>,
    ) -> std::result::Result<(f64, Option<String>), InputError> {
        let found = match (given, &self.pages.voxel) {
            (Some(edge), None) => Ok((edge, None)),
            (Some(edge), Some(header)) => {
                let differs = |&(own, _): &(f64, String)| (own / edge - 1.0).abs() > 0.01;
                let remark = match header.is_cubic() {
                    true => (header.edge().ok().filter(differs))
                        .map(|(_, text)| format!("has the voxel that is given, and not {text}")),
                    false => Some(format!(
                        "is taken to have cubes, though its header has voxels of {:?}",
                        header.edges
                    )),
                };
                Ok((edge, remark))
            }
            (None, Some(header)) => {
                (header.edge()).map(|(edge, text)| (edge, Some(format!("has a voxel of {text}"))))
            }
            (None, None) => Err(ScanError::new(
                "it does not record the size of its voxels",
                "give their edge, as in --voxel 5.3um, or voxel = \"5.3 um\" in a case",
            )),
        };
        found.map_err(|problem| problem.for_file(&self.path))
    }

    /// The given columns, rows and pages if they fit, or else all.
    pub fn checked_crop(
        &self,
        crop: Option<[Range<usize>; 3]>,
    ) -> std::result::Result<[Range<usize>; 3], InputError> {
        let size = self.size();
        let crop = crop.unwrap_or(size.map(|count| 0..count));
        if (0..3).any(|axis| crop[axis].is_empty() || crop[axis].end > size[axis]) {
            let cause = format!("it measures {}, so the crop does not fit", describe(size));
            let help = "each range counts from 0 and ends before its second number";
            return Err(ScanError::new(cause, help).for_file(&self.path));
        }
        Ok(crop)
    }

    /// The values of a page, row by row.
    pub fn page(&self, page: usize) -> Result<Vec<f32>> {
        let values = (self.pages.read)(page)?;
        let [columns, rows, _] = self.size();
        if values.len() != columns * rows {
            return Err(ScanError::damaged(format!("page {page} is incomplete")));
        }
        match values.iter().find(|value| !value.is_finite()) {
            Some(value) => Err(ScanError::new(
                format!("page {page} holds {value}"),
                "give every voxel a value",
            )),
            None => Ok(values),
        }
    }
}

fn describe(size: Size) -> String {
    let axes = &size[..if size[2] == 1 { 2 } else { 3 }];
    Vec::from_iter(axes.iter().map(usize::to_string)).join(" x ")
}

/// The size of an array whose last index runs fastest.
fn size_of_array(shape: &[usize]) -> Result<Size> {
    match *shape {
        [rows, columns] => Ok([columns, rows, 1]),
        [pages, rows, columns] => Ok([columns, rows, pages]),
        _ => Err(ScanError::new(
            format!("its array has the shape {shape:?}"),
            "save it as (rows, columns) or (pages, rows, columns)",
        )),
    }
}

/// One value for each pixel of several channels, if those that carry colour agree.
fn grey_of(values: Vec<f32>, channels: usize) -> Result<Vec<f32>> {
    let grey = |pixel: &[f32]| match *pixel {
        [red, green, blue, ..] if red != green || red != blue => Err(ScanError::in_colour()),
        _ => Ok(pixel[0]),
    };
    match channels {
        0 | 1 => Ok(values),
        _ => values.chunks_exact(channels).map(grey).collect(),
    }
}

/// A palette of greys only saves space, so its indices become those. With one of colours, the
/// indices are the labels. The palette has three bytes for each.
fn through_palette(indices: &mut [f32], palette: &[u8]) -> Result<()> {
    if let Ok(greys) = grey_of(palette.iter().copied().map(f32::from).collect(), 3) {
        for value in indices {
            let grey = greys.get(*value as usize);
            *value = *grey.ok_or_else(|| ScanError::damaged("its palette is too short"))?;
        }
    }
    Ok(())
}

/// Unpacks pixels of fewer than 8 bits, from the highest bit on. Each row begins on a new byte.
fn unpack(bytes: &[u8], bits: usize, columns: usize) -> Vec<f32> {
    let pixel = |row: &[u8], column: usize| {
        let first = column * bits;
        f32::from(row[first / 8] << (first % 8) >> (8 - bits))
    };
    let rows = bytes.chunks_exact((columns * bits).div_ceil(8));
    rows.flat_map(|row| (0..columns).map(move |column| pixel(row, column)))
        .collect()
}
