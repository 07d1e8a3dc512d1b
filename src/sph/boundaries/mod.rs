//! The walls and the open boundaries during a run.

mod absorption;
mod control;
mod faces;
mod moving_solids;
mod outlets;
mod walls;

pub use absorption::{BoundarySums, Relaxation};
pub use control::{BoundaryControl, BoundaryState};
pub use faces::Faces;
pub use outlets::Outlet;
pub use walls::WallArrays;
