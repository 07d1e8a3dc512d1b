//! Draws a discharge out through the wet part of its boundary.
//!
//! The wet area is known only to a part of a spacing, so the volume that has left is counted, and
//! any shortfall is made up.

use crate::base::{Expression, Vector};
use crate::case::{Case, Condition, Fluid, Imposed};
use crate::sph::model::fluids::is_gas;
use crate::sph::setup::Setup;

/// A shortfall is made up while this many layers of particles leave.
const LAYERS: f64 = 4.0;

#[derive(Debug, Clone, Copy)]
pub struct Outlet {
    /// It multiplies the velocity that the discharge would have over the whole boundary.
    pub factor: f64,
    /// The volume that should have left, and has not.
    pub shortfall: f64,
}

impl Default for Outlet {
    fn default() -> Self {
        Self {
            factor: 1.0,
            shortfall: 0.0,
        }
    }
}

/// The discharge of a boundary that draws liquid through its wet part alone. Other boundaries draw
/// through all their faces: without an atmosphere nothing could take the liquid's place, and a
/// boundary of gas is meant to draw that.
pub fn discharge<'a>(case: &'a Case, setup: &Setup, entry: usize) -> Option<&'a Expression> {
    let Condition::Open {
        drive: Imposed::Discharge(discharge),
        inflow,
    } = &case.boundaries[entry].condition
    else {
        return None;
    };
    let is_liquid = |(fluid, share): (&Fluid, &Expression)| {
        !is_gas(case, fluid.density) || share.as_constant() == Some(0.0)
    };
    (setup.has_atmosphere && case.fluids.iter().zip(inflow).all(is_liquid)).then_some(discharge)
}

/// What such a boundary is set to draw out, if anything.
pub fn demand(case: &Case, setup: &Setup, entry: usize, time: f64) -> Option<f64> {
    let demand = -discharge(case, setup, entry)?.eval(&Vector::zeros(), time);
    (demand > 0.0).then_some(demand)
}

impl Outlet {
    /// `wet` is the wet share of the area. Returns false if the demand cannot be met.
    pub fn adjust(
        &mut self,
        case: &Case,
        setup: &Setup,
        entry: usize,
        demand: f64,
        wet: f64,
    ) -> bool {
        let area = setup.open_boundaries.area(entry);
        // Particles leave a layer at a time, so half a layer early or late is on time.
        let layer = wet * area * case.solver.spacing;
        let late = self.shortfall - self.shortfall.clamp(-layer / 2.0, layer / 2.0);
        let wanted = (1.0 + late / (LAYERS * layer)).max(0.0) / wet;
        // No faster flow than the reference speed can reach the outlet.
        let most = (setup.reference_speed * area / demand).max(1.0);
        self.factor = wanted.min(most);
        let is_met = self.shortfall <= LAYERS * layer.max(setup.cell_map.lattice.cell_volume());
        self.shortfall = self.shortfall.min(LAYERS * layer);
        is_met
    }
}
