//! Shapes, meshes and scans, and the domain that holds them.

mod domain;
mod flood;
mod grains;
mod lattice;
mod mesh;
mod open_sheet;
mod polygon;
pub mod scan;
mod shape;
mod voxels;

pub use domain::{Domain, Side};
pub use flood::Flood;
pub use grains::{Grains, MAX_GRAINS, Recipe};
pub use lattice::Lattice;
#[cfg(test)]
pub use mesh::testing;
pub use mesh::{Corners, Mesh, Surface, bounds_of, checksum, prism};
pub use open_sheet::OpenSheet;
pub use polygon::Polygon;
pub use shape::Shape;
pub use voxels::{Placement, Selection, Voxels};

/// How far outside a surface a point may lie and still be on it, relative to the size of the
/// coordinates: enough to absorb the rounding of `min + i * spacing`.
const SURFACE_TOLERANCE: f64 = 1e-12;
