//! The mixture model: hydrostatics, slip and separation.

pub mod bottle;
pub mod boycott;
pub mod hindered_separation;
pub mod mixture_channel;
pub mod sand;
pub mod separation;
mod slip;
pub mod still_tank;
