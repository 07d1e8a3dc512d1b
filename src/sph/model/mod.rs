//! The constants of each term of the physics, worked out from a case, as the kernels take them.

pub mod air_band;
pub mod atmosphere;
pub mod composition;
pub mod coordinates;
pub mod fluids;
pub mod interfaces;
pub mod slip;
pub mod smoothing;
pub mod tiles;
pub mod time_step;
pub mod tracers;
pub mod turbulence;
pub mod zones;

use crate::base::Vector;
use crate::device::Real;

/// The kernels' arguments have three components in either dimension.
pub fn components<R: Real>(vector: &Vector) -> [R; 3] {
    [vector.x, vector.y, vector.z].map(R::from_f64)
}
