//! Shapes and the space they describe.

mod cuts;
mod facets;
mod flood;
mod grains;
mod lattice;
mod mesh;
mod patch;
mod polygon;
mod rays;
mod scenes;
mod shape;
mod sites;
mod voxels;
mod walls;

pub use cuts::cut_by;
pub use facets::{Facet, cells_near, facets, facets_of_moving};
pub use flood::Flood;
pub use grains::{Grains, MOST_GRAINS, Recipe};
pub use lattice::{Cell, Lattice};
#[cfg(test)]
pub use mesh::testing;
pub use mesh::{Corners, Mesh, Surface, bounds_of, checksum, prism};
pub use patch::{Socket, patch_at, patch_normal};
pub use polygon::Polygon;
pub use scenes::is_wall;
pub use shape::Shape;
pub use sites::{Site, Sites};
pub use voxels::{Placement, Selection, Voxels};
pub use walls::{WallOwner, face_at, patch_over, sides_crossed, solid_at};

/// A point or a direction; z is zero in a 2D case.
pub type Vector = nalgebra::Vector3<f64>;

/// How far outside a surface a point may lie and still be on it, relative to the size of the
/// coordinates: enough to absorb the rounding of `min + i * spacing`.
const SURFACE_TOLERANCE: f64 = 1e-12;
