//! Flows in channels, pipes and pores.

pub mod bent_channel;
pub mod cavity;
pub mod channel;
pub mod couette;
pub mod layered_channel;
pub mod open_layers;
pub mod plates;
pub mod pores;
pub mod slugs;
