//! The binary `.am` files of Amira and Avizo, with one field on a uniform lattice.

use std::path::Path;

use super::header::{
    Data, Fields, HeaderVoxel, Packing, header_lines, numbers, size_of, unsupported,
};
use super::raw_file::{Encoding, NumberKind};
use super::{Pages, Result, ScanError, Size};

pub fn begins_as_header(start: &[u8]) -> bool {
    start.starts_with(b"# AmiraMesh") || start.starts_with(b"# Avizo")
}

/// The box goes from the centre of the first voxel to that of the last.
fn voxel(fields: &Fields, size: Size) -> Result<Option<HeaderVoxel>> {
    let Some(bounds) = fields
        .get(&["BoundingBox"])
        .map(numbers::<f64>)
        .transpose()?
    else {
        return Ok(None);
    };
    let axes = bounds
        .chunks_exact(2)
        .zip(size)
        .filter(|&(_, count)| count > 1);
    Ok(Some(HeaderVoxel {
        edges: axes
            .map(|(ends, count)| (ends[1] - ends[0]) / (count - 1) as f64)
            .collect(),
        unit: fields.get(&["Coordinates"]).map(Into::into),
    }))
}

pub fn open(path: &Path) -> Result<Pages> {
    let (lines, length) = header_lines(path, |line| line == "@1")?;
    // Parameters may follow a brace on one line, and may have more than a space after their names.
    let parts = lines.iter().flat_map(|line| line.split(['{', '}', ',']));
    let parts = Vec::from_iter(parts.map(|part| part.trim().replace('\t', " ")));
    let fields = Fields::of(&parts, ' ');
    let lattice = lines
        .iter()
        .find_map(|line| line.strip_prefix("define Lattice"));
    let size = size_of(lattice.ok_or_else(|| unsupported("no lattice".into()))?)?;
    let is_field = |line: &&String| line.starts_with("Lattice") && line.contains('@');
    let [field] = Vec::from_iter(lines.iter().filter(is_field))[..] else {
        return Err(unsupported("several fields or none".into()));
    };
    if !lines[0].contains("BINARY") {
        return Err(unsupported("text".into()));
    } else if fields
        .get(&["CoordType"])
        .is_some_and(|kind| !kind.contains("uniform"))
    {
        return Err(unsupported("a lattice that is not uniform".into()));
    } else if lines.last().is_none_or(|line| line != "@1") {
        return Err(ScanError::damaged("it has no data"));
    }
    let declaration = field.split('{').nth(1).unwrap_or_default();
    let (kind, bytes) = match declaration.split_whitespace().next().unwrap_or_default() {
        "byte" => (NumberKind::Unsigned, 1),
        "ushort" => (NumberKind::Unsigned, 2),
        "short" => (NumberKind::Signed, 2),
        "int" => (NumberKind::Signed, 4),
        "float" => (NumberKind::Float, 4),
        "double" => (NumberKind::Float, 8),
        other => return Err(unsupported(format!("the type {other:.40?}"))),
    };
    let data = Data {
        packing: match field.split(['(', ',']).nth(1).map(str::trim) {
            None => Packing::Plain,
            Some("HxZip") => Packing::Deflated,
            Some("HxByteRLE") => Packing::RunLengths,
            Some(other) => return Err(unsupported(format!("the compression {other:.40?}"))),
        },
        encoding: Encoding {
            big_endian: !lines[0].contains("LITTLE-ENDIAN"),
            kind,
            bytes,
        },
        path: path.to_owned(),
        offset: Some(length),
        size,
    };
    data.pages(voxel(&fields, size)?)
}
