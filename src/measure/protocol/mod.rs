//! Laboratory protocols on a porous core: permeability, drainage, imbibition and relative
//! permeability.

mod controller;
mod corey;
mod driver;
mod estimate;
mod relative_report;
mod report;
mod settling;
mod swof;
#[cfg(test)]
mod tests;

pub use controller::{Controller, StageProgress};
pub use driver::ProtocolDriver;
pub use report::ProtocolReport;
