//! STL files for tests.

use tempfile::NamedTempFile;

use super::{Corners, prism};
use crate::base::Vector;

/// A box of 16 triangles that face outward. Each group of four has two of an upright face, one of
/// the bottom and one of the top.
pub fn block(min: [f64; 3], max: [f64; 3]) -> Vec<Corners> {
    let outline = [(min, min), (max, min), (max, max), (min, max)];
    let outline = outline.map(|(x, y)| Vector::new(x[0], y[1], min[2]));
    prism(&outline, Vector::z() * (max[2] - min[2]))
}

/// An upright sheet along a line in the plane, from z = -1 to 4.
pub fn fence(line: &[[f64; 2]]) -> Vec<Corners> {
    let panel = |ends: &[[f64; 2]]| {
        let at = |end: usize, z| Vector::new(ends[end][0], ends[end][1], z);
        [
            [at(0, -1.0), at(1, -1.0), at(1, 4.0)],
            [at(0, -1.0), at(1, 4.0), at(0, 4.0)],
        ]
    };
    line.windows(2).flat_map(panel).collect()
}

pub fn ascii(name: &str, triangles: &[Corners]) -> String {
    let facet = |corners: &Corners| {
        let vertices = corners.map(|v| format!("  vertex {:e} {:e} {:e}\n", v.x, v.y, v.z));
        format!(
            "facet normal 0 0 0\n outer loop\n{} endloop\nendfacet\n",
            vertices.concat()
        )
    };
    let facets: String = triangles.iter().map(facet).collect();
    format!("solid {name}\n{facets}endsolid {name}\n")
}

pub fn binary(header: &str, triangles: &[Corners]) -> Vec<u8> {
    let mut bytes = format!("{header:80}").into_bytes();
    bytes.extend((triangles.len() as u32).to_le_bytes());
    for corners in triangles {
        bytes.extend([0; 12]);
        bytes.extend(
            corners
                .iter()
                .flatten()
                .flat_map(|&x| (x as f32).to_le_bytes()),
        );
        bytes.extend([0; 2]);
    }
    bytes
}

pub struct Stl(pub NamedTempFile);

impl Stl {
    pub fn holding(bytes: impl AsRef<[u8]>) -> Self {
        let file = NamedTempFile::with_prefix("modèle réduit ").unwrap();
        std::fs::write(&file, bytes).unwrap();
        Self(file)
    }

    pub fn of(triangles: &[Corners]) -> Self {
        Self::holding(ascii("", triangles))
    }

    /// The key `stl`, with more `keys` of its own.
    pub fn key(&self, keys: &str) -> String {
        format!("stl = {{ file = '{}', {keys} }}", self.0.path().display())
    }
}
