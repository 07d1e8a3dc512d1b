//! NRRD files: `.nrrd`, or `.nhdr` with the data beside it.

use std::path::Path;

use super::header::{
    Data, Fields, HeaderVoxel, Packing, header_lines, numbers, size_of, unsupported,
};
use super::raw_file::{Encoding, NumberKind};
use super::{Pages, Result};

/// The format has several names for each type.
fn number_type(name: &str) -> Result<(NumberKind, usize)> {
    let has = |parts: &[&str]| parts.iter().any(|part| name.contains(part));
    let kind = match name.starts_with('u') {
        true => NumberKind::Unsigned,
        false => NumberKind::Signed,
    };
    Ok(match name {
        "float" => (NumberKind::Float, 4),
        "double" => (NumberKind::Float, 8),
        _ if has(&["char", "int8"]) => (kind, 1),
        _ if has(&["short", "int16"]) => (kind, 2),
        _ if has(&["long", "int64"]) => (kind, 8),
        _ if has(&["int"]) => (kind, 4),
        _ => return Err(unsupported(format!("the type {name:.40?}"))),
    })
}

fn voxel(fields: &Fields) -> Result<Option<HeaderVoxel>> {
    let length = |vector: &str| Ok(numbers::<f64>(vector)?.into_iter().fold(0.0, f64::hypot));
    let edges = match (fields.get(&["space directions"]), fields.get(&["spacings"])) {
        (Some(vectors), _) => vectors
            .split_inclusive(')')
            .map(length)
            .collect::<Result<_>>()?,
        (None, Some(spacings)) => numbers(spacings)?,
        (None, None) => return Ok(None),
    };
    let units = fields.get(&["space units", "units"]);
    let unit = units.and_then(|units| units.split_whitespace().next());
    Ok(Some(HeaderVoxel {
        unit: unit.map(Into::into),
        edges,
    }))
}

pub fn open(path: &Path) -> Result<Pages> {
    let (lines, length) = header_lines(path, str::is_empty)?;
    let fields = Fields::of(&lines, ':');
    let (kind, bytes) = number_type(fields.require(&["type"])?)?;
    let packing = match fields.require(&["encoding"])? {
        "raw" => Packing::Plain,
        "gzip" | "gz" => Packing::Deflated,
        other => return Err(unsupported(format!("the encoding {other:.40?}"))),
    };
    let (path, start) = match fields.get(&["data file", "datafile"]) {
        Some(name) if name.starts_with("LIST") || name.contains('%') => {
            return Err(unsupported("a file for each slice".into()));
        }
        Some(name) => (path.with_file_name("").join(name), 0),
        None => (path.to_owned(), length),
    };
    let skipped = |names| {
        Ok::<_, super::ScanError>(
            numbers::<i64>(fields.get(names).unwrap_or("0"))?
                .first()
                .copied()
                .unwrap_or(0),
        )
    };
    let skipped_bytes = skipped(&["byte skip", "byteskip"])?;
    if skipped(&["line skip", "lineskip"])? != 0
        || (skipped_bytes != 0 && packing != Packing::Plain)
    {
        return Err(unsupported("data to skip".into()));
    }
    let data = Data {
        offset: u64::try_from(skipped_bytes)
            .ok()
            .map(|skipped| start + skipped),
        encoding: Encoding {
            big_endian: bytes > 1 && fields.require(&["endian"])? == "big",
            kind,
            bytes,
        },
        size: size_of(fields.require(&["sizes"])?)?,
        path,
        packing,
    };
    data.pages(voxel(&fields)?)
}
