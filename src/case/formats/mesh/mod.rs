//! Reads the triangles of an STL, OBJ or PLY file.

mod obj;
mod ply;
mod precision;
mod stl;
#[cfg(test)]
mod tests;

use std::path::Path;

use earcut::Earcut;

use super::kind::{foreign_kind, has_ending, is_tiff, start_of};
use super::text::read_text;
use crate::base::{Vector, encoding_of, is_comment};
use crate::geometry::{Corners, other_axes};

const MAX_TRIANGLES: usize = 50_000_000;
const MAX_TEXT_MIB: usize = 4096;
/// Products of three coordinates must not overflow.
const MAX_COORDINATE: f64 = 1e30;

pub struct Model {
    pub parts: Vec<Part>,
    /// The step between the coordinates that the file can hold, along each axis.
    pub precision: Vector,
}

/// A `solid` of an ASCII STL file, or a run of an OBJ file's faces with their object and groups.
#[derive(Default)]
pub struct Part {
    pub names: Vec<String>,
    pub triangles: Vec<Corners>,
}

/// The content decides the format. An error is a clause that follows "cannot be read: ".
pub fn read(path: &Path) -> Result<Model, String> {
    let start = start_of(path)?;
    let text = encoding_of(&start).decode(&start).0.to_lowercase();
    // Only ASCII control characters mark a file as binary, since UTF-8 that is cut within a letter
    // reads as Windows-1252.
    let is_text = !text.contains(|c: char| c.is_ascii_control() && !c.is_whitespace());
    let lines = text.split(['\n', '\r']).filter(|line| !is_comment(line));
    let first = lines.flat_map(str::split_whitespace).next();
    let whole_text = || read_text(path, MAX_TEXT_MIB).map(|decoded| decoded.text);
    let model = match first {
        // Many binary files begin with "solid" too, so the length decides first.
        _ if stl::has_binary_length(path, &start) => stl::read_binary(path, &start),
        Some("ply") => ply::read(path),
        Some("solid") if is_text => stl::read_ascii(&whole_text()?),
        _ if is_text && (first.is_some_and(obj::is_statement) || has_ending(path, "obj")) => {
            obj::read(&whole_text()?)
        }
        Some("ncols") => Err("it is an ESRI grid, which `terrain` reads".into()),
        _ if is_tiff(&start) => Err("it is a TIFF file, which `terrain` or `image` reads".into()),
        _ if !is_text
            && (first == Some("solid")
                || has_ending(path, "stl")
                || path.extension().is_none()) =>
        {
            stl::read_binary(path, &start)
        }
        _ => Err("it is an unknown kind of file, and not STL, OBJ or PLY".into()),
    };
    let named = |problem| {
        foreign_kind(path).map_or(problem, |kind| {
            format!("it is {kind}, and not STL, OBJ or PLY")
        })
    };
    let model = model.map_err(named)?;
    match model.parts.iter().map(|part| part.triangles.len()).sum() {
        0 => Err("it holds no triangles".into()),
        1..=MAX_TRIANGLES => Ok(model),
        count => Err(too_many(count)),
    }
}

fn too_many(triangles: usize) -> String {
    format!("it has {triangles} triangles, and the limit is {MAX_TRIANGLES}")
}

fn checked(vertex: Vector) -> Result<Vector, String> {
    match vertex
        .iter()
        .find(|x| x.is_nan() || x.abs() > MAX_COORDINATE)
    {
        Some(bad) => Err(format!("has a vertex coordinate of {bad:e}")),
        None => Ok(vertex),
    }
}

/// A number with a decimal point or a decimal comma.
fn number(word: &str) -> Option<f64> {
    let with_point = || word.trim_end_matches(',').replace(',', ".").parse().ok();
    word.parse().ok().or_else(with_point)
}

/// Adds the triangles of a face, which need not be convex.
fn add_face(face: &[Vector], triangles: &mut Vec<Corners>) {
    if let &[a, b, c] = face {
        return triangles.push([a, b, c]);
    }
    let edges = face
        .windows(2)
        .map(|pair| (pair[0] - face[0]).cross(&(pair[1] - face[0])));
    let plane = other_axes(edges.sum::<Vector>().iamax());
    let flat = face
        .iter()
        .map(|corner| plane.map(|axis| corner[axis] - face[0][axis]));
    let mut indices = Vec::<usize>::new();
    Earcut::new().earcut(flat, &[], &mut indices);
    for &(mut corners) in indices.as_chunks::<3>().0 {
        // Corners in the face's own order face the same way as it does.
        corners.sort_unstable();
        triangles.push(corners.map(|index| face[index]));
    }
}
