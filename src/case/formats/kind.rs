//! Names the kind of a file that was given in place of one that can be read.

use std::fs::File;
use std::io::Read;
use std::path::Path;

/// Enough for any header that tells a kind.
const START_BYTES: u64 = 4096;

const SIGNATURES: [(&[u8], &str); 21] = [
    (b"ISO-10303-21", "a STEP or IFC model"),
    (b"AC10", "an AutoCAD DWG drawing"),
    (b"AutoCAD Binary DXF", "an AutoCAD DXF drawing"),
    (b"3D Geometry File Format", "a Rhino model"),
    (b"Kaydara FBX", "an FBX model"),
    (b"glTF", "a glTF model"),
    (b"BLENDER", "a Blender scene"),
    (b"$MeshFormat", "a Gmsh mesh"),
    (b"# vtk DataFile", "a VTK file"),
    (b"LASF", "a LAS point cloud"),
    (b"DSAA", "a Surfer grid"),
    (b"\0\0\x27\x0a", "a shapefile"),
    (b"SQLite format 3", "a GeoPackage or another database"),
    (b"ZDSS", "a HEC-DSS file"),
    (b"\x89HDF", "an HDF5 file"),
    (b"\x89PNG", "a PNG picture"),
    (b"\xff\xd8\xff", "a JPEG picture"),
    (b"%PDF", "a PDF document"),
    (b"\x1f\x8b", "compressed with gzip"),
    (
        b"version https://git-lfs",
        "a Git LFS pointer, whose data has not been fetched",
    ),
    (b"\xd0\xcf\x11\xe0", "an older Office or CAD document"),
];

/// The kinds whose first bytes do not tell them apart.
const ENDINGS: [(&str, &str); 11] = [
    ("xlsx xlsm xls ods", "a spreadsheet"),
    ("3mf", "a 3MF model"),
    ("igs iges", "an IGES model"),
    ("dxf", "an AutoCAD DXF drawing"),
    (
        "sldprt sldasm ipt iam rvt skp f3d x_t sat fcstd",
        "a CAD program's own model",
    ),
    ("gltf", "a glTF model"),
    ("dae", "a COLLADA model"),
    ("off", "an OFF mesh"),
    ("flt adf bil hgt img", "a binary raster"),
    ("xml", "an XML document"),
    ("json geojson", "a JSON document"),
];

/// The first bytes of a file that exists and is not empty. An error is a clause about it.
pub fn start_of(path: &Path) -> Result<Vec<u8>, String> {
    let metadata = path.metadata().map_err(|cause| cause.to_string())?;
    if metadata.is_dir() {
        return Err("it is a folder".into());
    }
    if !metadata.is_file() {
        return Err("it is not a file".into());
    }
    let mut start = Vec::new();
    let read = File::open(path).and_then(|file| file.take(START_BYTES).read_to_end(&mut start));
    match read.map_err(|cause| cause.to_string())? {
        0 => Err("it is empty".into()),
        _ => Ok(start),
    }
}

pub fn is_tiff(start: &[u8]) -> bool {
    [b"II*\0", b"MM\0*", b"II+\0", b"MM\0+"]
        .iter()
        .any(|mark| start.starts_with(*mark))
}

pub fn has_ending(path: &Path, endings: &str) -> bool {
    let ending = path.extension().unwrap_or_default();
    endings
        .split(' ')
        .any(|own| ending.eq_ignore_ascii_case(own))
}

/// Completes "it is", for a file that could not be read.
pub fn foreign_kind(path: &Path) -> Option<&'static str> {
    let start = start_of(path).ok()?;
    let by_start = SIGNATURES.iter().find(|(mark, _)| start.starts_with(mark));
    let by_ending = ENDINGS
        .iter()
        .find(|(endings, _)| has_ending(path, endings));
    let text = start.trim_ascii_start().to_ascii_lowercase();
    let is_page = text.starts_with(b"<!doctype html") || text.starts_with(b"<html");
    (by_ending.map(|kind| kind.1).or(by_start.map(|kind| kind.1)))
        .or(is_page.then_some("a web page"))
        .or(start.starts_with(b"PK\x03\x04").then_some("a ZIP archive"))
}
