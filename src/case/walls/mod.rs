//! Where a case's solids and boundaries make walls and openings, by cell and by facet.

mod cell_map;
mod cuts;
mod facets;
mod owners;
mod patches;
mod rays;
mod scenes;

pub use super::WallOwner;
pub use cell_map::{CellKind, CellMap};
pub use cuts::sample_cell;
pub use facets::{Facet, cells_near, facets, facets_of_cell, facets_of_moving};
pub use owners::{face_at, patch_covering, sides_crossed, solid_at};
pub use patches::{patch_at, patch_normal};
pub use scenes::is_wall;
