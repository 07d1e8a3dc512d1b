//! Laboratory protocols on a porous core: permeability, drainage, imbibition and relative
//! permeability.

mod controller;
mod driver;
mod report;
#[cfg(test)]
mod tests;

pub use controller::Controller;
pub use driver::ProtocolDriver;
pub use report::ProtocolReport;
