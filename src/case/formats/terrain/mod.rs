//! Reads the ground's heights from an ESRI ASCII grid, a GeoTIFF or a table of XYZ points.

mod esri;
mod geotiff;
#[cfg(test)]
mod tests;
mod xyz;

use std::path::{Path, PathBuf};

use super::kind::{foreign_kind, has_ending, is_tiff, start_of};
use super::text::read_text;
use crate::base::encoding_of;
use crate::geometry::Terrain;

const MAX_CELLS: usize = 1 << 30;
const MAX_TEXT_MIB: usize = 4096;
const IN_DEGREES: &str =
    "its coordinates are longitudes and latitudes; project it to a map grid, such as UTM";
const IN_MERCATOR: &str =
    "it is in Web Mercator, which stretches lengths; project it to a map grid, such as UTM";

pub struct TerrainFile {
    pub terrain: Terrain,
    /// The metres in a unit of its eastings and northings, and of its heights, where it says.
    pub units: [Option<f64>; 2],
    /// The points of a table that have no height.
    pub gaps: usize,
}

/// The content decides the format. An error is a clause that follows "cannot be read: ".
pub fn read(path: &Path) -> Result<TerrainFile, String> {
    let start = start_of(path)?;
    let text = encoding_of(&start).decode(&start).0.to_lowercase();
    if let Some(kind) = foreign_kind(path) {
        return Err(format!(
            "it is {kind}, and not an ESRI ASCII grid, a GeoTIFF or XYZ points"
        ));
    }
    if has_ending(path, "stl obj ply") || text.starts_with("solid") || text.starts_with("ply") {
        return Err("it is a mesh, which `mesh` reads".into());
    }
    let mut file = match is_tiff(&start) {
        true => geotiff::read(path)?,
        false => {
            let unknown = |problem| format!("it is an unknown kind of file: {problem}");
            let whole = read_text(path, MAX_TEXT_MIB).map_err(unknown)?.text;
            match text.contains("ncols") {
                true => esri::read(&whole)?,
                false => xyz::read(&whole)?,
            }
        }
    };
    if let Some(projection) = sidecar(path, &["prj"]).filter(|_| file.units[0].is_none()) {
        let units = units_of_projection(&projection)?;
        file.units = [units[0], file.units[1].or(units[1])];
    }
    let [low, high] = file.terrain.bounds();
    if low.z > high.z {
        return Err("it has no heights, only gaps".into());
    }
    if low.amax().max(high.amax()) > 1e12 || (low.xy() + high.xy()).sum().is_nan() {
        return Err("it has coordinates that no site can have".into());
    }
    // No ground rises ten times as far as it reaches.
    let is_on_globe = low.x >= -180.0 && high.x <= 360.0 && low.y >= -90.0 && high.y <= 90.0;
    let reach = (high - low).xy().max();
    if file.units[0].is_none() && is_on_globe && reach < 2.0 && high.z - low.z > 10.0 * reach {
        return Err(IN_DEGREES.into());
    }
    Ok(file)
}

/// The text of a file of the same name, with one of these endings.
fn sidecar(path: &Path, endings: &[&str]) -> Option<String> {
    let endings = endings
        .iter()
        .flat_map(|own| [own.to_string(), own.to_uppercase()]);
    let found: PathBuf = endings
        .map(|ending| path.with_extension(ending))
        .find(|path| path.is_file())?;
    Some(read_text(&found, 1).ok()?.text)
}

/// The horizontal and the vertical unit that a projection's well-known text gives.
fn units_of_projection(text: &str) -> Result<[Option<f64>; 2], String> {
    let text = text.to_uppercase();
    if text.contains("PSEUDO-MERCATOR") || text.contains("WEB_MERCATOR") {
        return Err(IN_MERCATOR.into());
    }
    let (horizontal, vertical) = text.split_once("VERT").unwrap_or((&text, ""));
    if !horizontal.contains("PROJC") && horizontal.contains("GEOG") {
        return Err(IN_DEGREES.into());
    }
    let last_unit = |part: &str| {
        let factor = part.rsplit_once("UNIT[")?.1.split([',', ']']).nth(1)?;
        factor
            .trim()
            .parse()
            .ok()
            .filter(|factor| (1e-4..1e4).contains(factor))
    };
    Ok([last_unit(horizontal), last_unit(vertical)])
}

/// A height, or NaN for one of the codes that rasters have for a gap without saying so.
fn height(value: f64, gap: Option<f64>) -> f32 {
    let is_code = [-9999.0, -99999.0, -999999.0, -32767.0, -32768.0].contains(&value);
    match is_code || value.abs() > 1e20 || gap.is_some_and(|gap| gap as f32 == value as f32) {
        true => f32::NAN,
        false => value as f32,
    }
}
