//! Draws a discharge out through the wet part of its boundary.
//!
//! The wet area is known only to a part of a spacing, so the volume that has left is counted, and
//! what is overdue is made up.

use super::layout::Setup;
use super::model::is_gas;
use crate::base::{Expression, Vector};
use crate::case::{Case, Condition, Drive, Fluid};

/// An overdue volume is made up while this many layers of particles leave.
const LAYERS: f64 = 4.0;

#[derive(Debug, Clone, Copy)]
pub struct Outlet {
    /// On the velocity that the discharge would have over the whole boundary.
    pub factor: f64,
    /// The volume that should have left, and has not.
    pub overdue: f64,
}

impl Default for Outlet {
    fn default() -> Self {
        Self {
            factor: 1.0,
            overdue: 0.0,
        }
    }
}

/// That of a boundary which draws liquid through its wet part alone. Without an atmosphere nothing
/// could take the liquid's place, and a boundary of gas is meant to draw that.
pub fn discharge<'a>(case: &'a Case, layout: &Setup, entry: usize) -> Option<&'a Expression> {
    let Condition::Open {
        drive: Drive::Discharge(discharge),
        inflow,
    } = &case.boundaries[entry].condition
    else {
        return None;
    };
    let is_liquid = |(fluid, share): (&Fluid, &Expression)| {
        !is_gas(case, fluid.density) || share.as_constant() == Some(0.0)
    };
    (layout.has_atmosphere && case.fluids.iter().zip(inflow).all(is_liquid)).then_some(discharge)
}

/// What such a boundary is set to draw out, if anything.
pub fn demand(case: &Case, layout: &Setup, entry: usize, time: f64) -> Option<f64> {
    let demand = -discharge(case, layout, entry)?.eval(&Vector::zeros(), time);
    (demand > 0.0).then_some(demand)
}

impl Outlet {
    /// `wet` is the share of the area that is. False if the demand cannot be met.
    pub fn adjust(
        &mut self,
        case: &Case,
        layout: &Setup,
        entry: usize,
        demand: f64,
        wet: f64,
    ) -> bool {
        let area = layout.openings.area(entry);
        // Particles leave a layer at a time, so half a layer early or late is on time.
        let layer = wet * area * case.solver.spacing;
        let late = self.overdue - self.overdue.clamp(-layer / 2.0, layer / 2.0);
        let wanted = (1.0 + late / (LAYERS * layer)).max(0.0) / wet;
        // No faster flow than the reference speed can reach the outlet.
        let most = (layout.reference_speed * area / demand).max(1.0);
        self.factor = wanted.min(most);
        let is_met = self.overdue <= LAYERS * layer.max(layout.sites.lattice.cell_volume());
        self.overdue = self.overdue.min(LAYERS * layer);
        is_met
    }
}
