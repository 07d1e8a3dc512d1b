//! Drops, bubbles and waves with a resolved interface.

pub mod bubbles;
pub mod capillary;
pub mod conservation;
pub mod contact_angle;
pub mod laplace;
pub mod leaving_drop;
pub mod pressure_solve;
pub mod rayleigh_taylor;
pub mod sheared_drop;
pub mod waves;
pub mod zalesak;
