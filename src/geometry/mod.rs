//! Shapes, meshes and scans, and the domain that holds them.

mod bins;
mod blocks;
mod domain;
mod flood_fill;
mod grains;
mod lattice;
mod mesh;
mod open_sheet;
mod polygon;
pub mod scan;
mod shape;
mod shape_index;
mod terrain;
mod voxels;

pub use blocks::{Block, Blocks};
pub use domain::{Domain, Side};
pub use flood_fill::{FloodError, FloodFill, MAX_FLOODED_CELLS};
pub use grains::{GrainSettings, Grains, MAX_GRAINS};
pub use lattice::{Lattice, MAX_CELLS_ALONG};
#[cfg(test)]
pub use mesh::testing;
pub use mesh::{Corners, Mesh, MeshSurface, bounds_of, checksum, prism};
pub use open_sheet::OpenSheet;
pub use polygon::Polygon;
pub use shape::Shape;
pub use shape_index::ShapeIndex;
pub use terrain::{Coverage, HeightGrid, Terrain};
pub use voxels::{Placement, Selection, Voxels};

use crate::base::Vector;

/// How far outside a surface a point may lie and still be on it, relative to the size of the
/// coordinates: enough to absorb the rounding of `min + i * spacing`.
const SURFACE_TOLERANCE: f64 = 1e-12;

/// The two axes of the plane across `axis`, in order.
pub fn other_axes(axis: usize) -> [usize; 2] {
    [[1, 2], [0, 2], [0, 1]][axis]
}

pub fn corners_of_box(bounds: &[Vector; 2]) -> [Vector; 8] {
    std::array::from_fn(|corner| Vector::from_fn(|axis, _| bounds[corner >> axis & 1][axis]))
}
