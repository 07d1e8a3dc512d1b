//! What the formats with a header of text share: its fields, its voxel, and the data that follow.

use std::fs::File;
use std::io::{BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use flate2::bufread::{MultiGzDecoder, ZlibDecoder};

use super::archive::{GZIP, unpack};
use super::raw_file::Encoding;
use super::{Pages, Result, ScanError, Size};
use crate::base::units::parse_length;
use crate::base::{encoding_of, readable};

/// No header is longer, even with the history of its editing.
const MAX_HEADER: u64 = 1 << 24;
/// Edges that differ by less than this share are those of a cube.
const CUBIC: f64 = 2e-3;

/// The lines of a header, up to the one that `is_last` or to the end, and the bytes that they take.
pub fn header_lines(path: &Path, is_last: impl Fn(&str) -> bool) -> Result<(Vec<String>, u64)> {
    let mut reader = BufReader::new(File::open(path)?.take(MAX_HEADER));
    let (mut lines, mut length, mut bytes) = (Vec::new(), 0, Vec::new());
    while reader.read_until(b'\n', &mut bytes)? > 0 {
        let line = encoding_of(&bytes).decode(&bytes).0.trim().to_owned();
        length += bytes.len() as u64;
        bytes.clear();
        let has_ended = is_last(&line);
        lines.push(line);
        if has_ended {
            break;
        }
    }
    Ok((lines, length))
}

/// The lines of a header that have the form of a name, a separator and a value.
pub struct Fields(Vec<(String, String)>);

impl Fields {
    pub fn of(lines: &[String], separator: char) -> Self {
        let pairs = lines.iter().filter_map(|line| line.split_once(separator));
        let field = |(name, value): (&str, &str)| (name.trim().into(), value.trim().into());
        Self(pairs.map(field).collect())
    }

    /// The value of the first of these names that is there.
    pub fn get(&self, names: &[&str]) -> Option<&str> {
        let named = |name: &&str| self.0.iter().find(|own| own.0.eq_ignore_ascii_case(name));
        names.iter().find_map(named).map(|field| field.1.as_str())
    }

    pub fn require(&self, names: &[&str]) -> Result<&str> {
        let missing = || ScanError::damaged(format!("its header has no {}", names[0]));
        self.get(names).ok_or_else(missing)
    }
}

pub fn numbers<T: FromStr>(text: &str) -> Result<Vec<T>> {
    let words = text
        .split([' ', '\t', ',', '(', ')'])
        .filter(|word| !word.is_empty());
    let no_number = |word| ScanError::damaged(format!("its header has {word:.20?} for a number"));
    words
        .map(|word| word.parse().map_err(|_| no_number(word)))
        .collect()
}

/// The size of an array whose first index runs fastest.
pub fn size_of(text: &str) -> Result<Size> {
    match numbers(text)?[..] {
        [columns, rows] => Ok([columns, rows, 1]),
        [columns, rows, pages] => Ok([columns, rows, pages]),
        _ => Err(unsupported(format!("the size {text:.40?}"))),
    }
}

pub fn unsupported(what: String) -> ScanError {
    let help = "export one value for each voxel, as binary data in one file, or as TIFF";
    ScanError::new(
        format!("its header gives {what}, which cannot be read"),
        help,
    )
}

/// A voxel as a header records it.
#[derive(Debug, Clone)]
pub struct HeaderVoxel {
    pub edges: Vec<f64>,
    pub unit: Option<String>,
}

impl HeaderVoxel {
    pub fn is_cubic(&self) -> bool {
        (self.edges.iter()).all(|edge| (edge / self.edges[0] - 1.0).abs() < CUBIC)
    }

    /// The edge in metres, and how it was understood. Programs write a bare number in metres,
    /// millimetres or micrometres, and only one of them gives a voxel that resolves pores.
    pub fn edge(&self) -> Result<(f64, String)> {
        let help = "give the edge of a voxel with --voxel, or `voxel` in a case";
        let edge = self.edges.first().copied().unwrap_or(f64::NAN);
        if !self.is_cubic() {
            let cause = format!("its voxels measure {:?}, and are no cubes", self.edges);
            return Err(ScanError::new(cause, "resample it to cubes"));
        }
        let unit = self
            .unit
            .as_deref()
            .map(|unit| unit.trim_matches(['"', ' ', ',']));
        let (symbol, remark) = match (unit.filter(|unit| !unit.is_empty()), edge) {
            (Some("micron" | "microns" | "micrometer" | "micrometers"), _) => ("um", ""),
            (Some(unit), _) => (unit, ""),
            (None, ..1e-4) => ("m", ", which names no unit"),
            (None, ..=0.1) => ("mm", ", which names no unit"),
            (None, 1.0..) if edge != 1.0 => ("um", ", which names no unit"),
            (None, _) => {
                let cause = format!("its header gives a voxel of {edge}, and no unit");
                return Err(ScanError::new(cause, help));
            }
        };
        let text = format!("{} {symbol}", readable(edge));
        match parse_length(&format!("{edge:e} {symbol}")) {
            Ok(metres) => Ok((metres, format!("{text}, from the header{remark}"))),
            Err(_) => Err(ScanError::new(
                format!("its header gives a voxel of {text:.40}"),
                help,
            )),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Packing {
    Plain,
    /// By zlib or gzip.
    Deflated,
    /// Amira's run lengths of bytes.
    RunLengths,
}

/// Where and how a header says that the voxels are stored.
pub struct Data {
    pub path: PathBuf,
    /// `None` for data that end with the file.
    pub offset: Option<u64>,
    pub packing: Packing,
    pub encoding: Encoding,
    pub size: Size,
}

fn expand_runs(mut packed: impl Read, length: u64) -> Result<File> {
    let (mut expanded, mut left) = (std::io::BufWriter::new(tempfile::tempfile()?), length);
    while left > 0 {
        let (mut control, mut run) = ([0], [0; 127]);
        packed.read_exact(&mut control)?;
        // The high bit marks bytes that differ, and otherwise one is repeated.
        let run = &mut run[..usize::from(control[0] & 0x7f)];
        if control[0] > 0x7f {
            packed.read_exact(run)?;
        } else {
            packed.read_exact(&mut control)?;
            run.fill(control[0]);
        }
        std::io::Write::write_all(&mut expanded, run)?;
        left = left.saturating_sub(run.len() as u64);
    }
    Ok(expanded.into_inner().map_err(|error| error.into_error())?)
}

impl Data {
    pub fn pages(self, voxel: Option<HeaderVoxel>) -> Result<Pages> {
        let mut file = File::open(&self.path).map_err(|cause| {
            let cause = format!(
                "its data file {} cannot be read: {cause}",
                self.path.display()
            );
            ScanError::new(cause, "keep it beside the header")
        })?;
        let (length, wanted) = (file.metadata()?.len(), self.encoding.length(self.size));
        let offset = self.offset.unwrap_or(length.saturating_sub(wanted));
        file.seek(SeekFrom::Start(offset))?;
        let mut reader = BufReader::new(file);
        // Some programs compress a data file without saying so.
        let is_gzip = reader.fill_buf()?.starts_with(&GZIP) && offset + wanted != length;
        let (file, offset) = match self.packing {
            Packing::RunLengths => (expand_runs(reader, wanted)?, 0),
            _ if is_gzip => (unpack(MultiGzDecoder::new(reader))?.into_file(), 0),
            Packing::Deflated => (unpack(ZlibDecoder::new(reader))?.into_file(), 0),
            Packing::Plain => (reader.into_inner(), offset),
        };
        // A header with the wrong size would shear the rows, so only a few bytes may be left over.
        let surplus = file
            .metadata()?
            .len()
            .saturating_sub(offset.saturating_add(wanted));
        if surplus >= self.size[0].max(4) as u64 {
            let cause = format!("it has {surplus} bytes more than its header describes");
            return Err(ScanError::new(
                cause,
                "correct the header, or export it again",
            ));
        }
        let pages = self.encoding.pages(file, offset, self.size)?;
        Ok(Pages { voxel, ..pages })
    }
}
