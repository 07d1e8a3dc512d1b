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

    /// The saturation of the fluid that does not wet, in bodies that have no way out.
    fn trapped_saturation(&self) -> Result<f64>;
}

/// What one stage of a protocol imposes.
#[derive(Debug, Clone, Copy, Default)]
pub struct StageConditions {
    pub inlet_pressure: f64,
    /// A body force along the flow axis, in Pa/m.
    pub gradient: f64,
    /// The saturation of a closed sample's wetting fluid.
    pub saturation: Option<f64>,
    /// Whether that is reached by moving the interfaces. Otherwise the fluids are placed anew, and
    /// start from rest.
    pub is_sequel: bool,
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
    /// The greatest fraction of the protocol's fluid in the last layer of cells, as far as it has
    /// come from the inlet.
    pub outlet_fraction: f64,
    /// What the first flux would gain if diffuse interfaces were divided by their fractions.
    pub diffuse_flux: f64,
    /// Whether the core has yet to reach its stage's pressure or saturation.
    pub is_approaching: bool,
}

/// What is known of a core before its first reading.
#[derive(Debug, Clone, Default)]
pub struct CoreProperties {
    pub porosity: Porosity,
    /// The pressure gradient that measures the permeability. It keeps the flow creeping.
    pub creeping_gradient: f64,
    pub numerical_density: Option<f64>,
    pub formation_factor: Option<f64>,
    /// The capillary pressures of a morphological drainage, each with the wetting saturation.
    pub morphological_drainage: Vec<(f64, f64)>,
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
