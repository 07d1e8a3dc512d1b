//! What each kind of probe reads at one time, and the time means of point samples.

pub mod integrals;
pub mod level;
pub mod load;
pub mod points;
pub mod pressure_tap;
pub mod time_mean;
