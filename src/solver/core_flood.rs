//! A solver as a core holder: a porous sample on which conditions are imposed and readings taken.

use std::fmt;

use super::Solver;
use crate::base::{InputError, Result};

/// `measure::protocol` decides what to impose, and when.
pub trait CoreFlood: Solver {
    /// Takes one `Solver::step`, and returns a reading if one is due at its end.
    ///
    /// `next_stage` applies only if the flow is still that of the last reading. It begins when the
    /// flow moves on, so that the end of the stage before can be written first.
    fn step_and_read(
        &mut self,
        limit: f64,
        next_stage: Option<StageConditions>,
    ) -> Result<Option<CoreReading>>;
}

/// What one stage of a protocol imposes.
#[derive(Debug, Clone, Copy, Default)]
pub struct StageConditions {
    pub inlet_pressure: f64,
    /// A body force along the flow axis, in Pa/m.
    pub gradient: f64,
    /// If given, the fluids are redistributed at this saturation and start from rest.
    pub saturation: Option<f64>,
}

/// The state of the core at one time. Each pair begins with the protocol's own fluid.
#[derive(Debug, Clone, Copy, Default)]
pub struct CoreReading {
    pub time: f64,
    /// The saturation of the connected pores.
    pub saturation: f64,
    /// Darcy fluxes along the flow axis.
    pub fluxes: [f64; 2],
    /// The magnitude of the velocity, averaged over the bulk volume as the fluxes are.
    pub speed: f64,
    /// From the core's first layer of cells to its last.
    pub pressure_drop: f64,
    /// The mean pressure where each fluid is nearly pure; NaN if it nowhere is.
    pub pressures: [f64; 2],
    /// The greatest fraction of the protocol's fluid in the last layer of cells.
    pub outlet_fraction: f64,
}

/// The pore volume over the core's bulk volume.
#[derive(Debug, Clone, Copy, Default)]
pub struct Porosity {
    pub total: f64,
    pub connected: f64,
    pub isolated_pores: usize,
}

impl Porosity {
    pub fn no_path_error(&self, along: &str) -> InputError {
        InputError::new(
            format!("there is no connected path through the pores along {along}"),
            format!(
                "the porosity is {:.4}; see that the right voxels are taken for pores, or try \
                 another axis or crop",
                self.total
            ),
        )
    }
}

impl fmt::Display for Porosity {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (total, connected, isolated) = (self.total, self.connected, self.isolated_pores);
        write!(
            out,
            "{total:.4}, of which {connected:.4} is connected; isolated pores: {isolated}"
        )
    }
}
