//! MetaImage files: `.mha`, or `.mhd` with the data beside it.

use std::path::Path;

use super::header::{
    Data, Fields, HeaderVoxel, Packing, header_lines, numbers, size_of, unsupported,
};
use super::raw_file::{Encoding, NumberKind};
use super::{Pages, Result};

pub fn begins_as_header(start: &[u8]) -> bool {
    let text = String::from_utf8_lossy(start);
    let names = text
        .lines()
        .filter_map(|line| Some(line.split_once('=')?.0.trim()));
    names.into_iter().any(|name| name == "DimSize")
}

pub fn open(path: &Path) -> Result<Pages> {
    let ends =
        |line: &str| line.starts_with("ElementDataFile") && line.to_uppercase().ends_with("LOCAL");
    let (lines, length) = header_lines(path, ends)?;
    let fields = Fields::of(&lines, '=');
    let is = |word: &str, names: &[&str]| {
        fields
            .get(names)
            .is_some_and(|v| v.eq_ignore_ascii_case(word))
    };
    let (kind, bytes) = match fields.require(&["ElementType"])? {
        "MET_UCHAR" => (NumberKind::Unsigned, 1),
        "MET_CHAR" => (NumberKind::Signed, 1),
        "MET_USHORT" => (NumberKind::Unsigned, 2),
        "MET_SHORT" => (NumberKind::Signed, 2),
        "MET_UINT" | "MET_ULONG" => (NumberKind::Unsigned, 4),
        "MET_INT" | "MET_LONG" => (NumberKind::Signed, 4),
        "MET_ULONG_LONG" => (NumberKind::Unsigned, 8),
        "MET_LONG_LONG" => (NumberKind::Signed, 8),
        "MET_FLOAT" => (NumberKind::Float, 4),
        "MET_DOUBLE" => (NumberKind::Float, 8),
        other => return Err(unsupported(format!("the type {other:.40?}"))),
    };
    let name = fields.require(&["ElementDataFile"])?;
    if fields
        .get(&["ElementNumberOfChannels"])
        .is_some_and(|count| count != "1")
    {
        return Err(unsupported("several channels".into()));
    } else if is("false", &["BinaryData"]) || name.starts_with("LIST") || name.contains('%') {
        return Err(unsupported("text or a file for each slice".into()));
    }
    let skipped = numbers::<i64>(fields.get(&["HeaderSize"]).unwrap_or("0"))?;
    let (path, offset) = match name.eq_ignore_ascii_case("local") {
        true => (path.to_owned(), Some(length)),
        false => (
            path.with_file_name("").join(name),
            u64::try_from(skipped.first().copied().unwrap_or(0)).ok(),
        ),
    };
    let size = size_of(fields.require(&["DimSize"])?)?;
    let edges = fields.get(&["ElementSpacing", "ElementSize"]).map(numbers);
    let voxel = edges
        .transpose()?
        .map(|edges| HeaderVoxel { edges, unit: None });
    let data = Data {
        packing: match is("true", &["CompressedData"]) {
            true => Packing::Deflated,
            false => Packing::Plain,
        },
        encoding: Encoding {
            big_endian: is("true", &["BinaryDataByteOrderMSB", "ElementByteOrderMSB"]),
            kind,
            bytes,
        },
        path,
        offset,
        size,
    };
    data.pages(voxel)
}
