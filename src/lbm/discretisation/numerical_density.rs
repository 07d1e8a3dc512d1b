//! The density that a protocol gives both of its fluids where inertia does not matter.
//!
//! A creeping flow of two fluids depends on their viscosities, their tension and their contact
//! angle, and not on their densities. So the density is free to put the lattice where it is stable
//! and quick, and times, pressures and fluxes stay those of the real fluids.

use std::borrow::Cow;

use super::Units;
use super::flow_scales::FlowScales;
use super::pore_scale::PoreScale;
use super::time_step::best_step;
use crate::base::InputError;
use crate::case::{Case, Forcing, Procedure};
use crate::solver::scales::greatest_tension;

/// The Ohnesorge number of a pore, with the geometric mean of the viscosities. Steps lengthen as it
/// falls, until menisci swing for longer than they creep. Water in sandstone has about as much.
const OHNESORGE: f64 = 0.03;
/// The greatest Reynolds number of the Darcy flux and a pore, so that Darcy's law holds.
const REYNOLDS: f64 = 0.5;
/// At a fixed rate, inertia matters if the throats' dynamic pressure is the first of these shares
/// of the pressure that enters a pore. A numerical density keeps it below the second.
const DYNAMIC_PRESSURE: [f64; 2] = [0.25, 0.1];
/// The least lattice viscosity that is stable at a meniscus.
const MIN_VISCOSITY: f64 = 0.005;

pub fn with_density(case: &Case, density: Option<f64>) -> Cow<'_, Case> {
    let mut case = Cow::Borrowed(case);
    if let Some(density) = density {
        (case.to_mut().fluids.iter_mut()).for_each(|fluid| fluid.density = density);
    }
    case
}

/// `None` where the fluids keep their own.
pub fn numerical_density(case: &Case) -> Result<Option<f64>, InputError> {
    let protocol = case.protocol.as_ref();
    let Some(protocol) = protocol.filter(|p| p.inertia != Some(true) && case.has_tension()) else {
        return Ok(None);
    };
    let (pores, tension) = (PoreScale::of(case), greatest_tension(case));
    let [first, second] = [0, 1].map(|fluid| case.fluids[fluid].viscosity);
    let least = first.min(second);
    let laminar = |darcy: f64| REYNOLDS * least / (darcy * pores.chord);
    let limit = match protocol.procedure {
        Procedure::Injection { speed, .. } => {
            let entry_pressure = 4.0 * tension / pores.chord;
            let [matters, limit] = DYNAMIC_PRESSURE
                .map(|share| 2.0 * share * entry_pressure / pores.peak_speed(speed).powi(2));
            if protocol.inertia.is_none() && case.fluids[case.heaviest_fluid()].density > matters {
                return Ok(None);
            }
            limit
        }
        Procedure::RelativePermeability { push, .. } => laminar(match push {
            Forcing::Speed(speed) => speed * case.fluids[protocol.fluid].viscosity / least,
            Forcing::Gradient(gradient) => gradient * pores.max_permeability() / least,
        }),
        _ => f64::INFINITY,
    };
    let density = limit.min(first * second / (OHNESORGE.powi(2) * tension * pores.chord));

    // The step grows as the root of the density, so a lattice viscosity falls as that.
    let trial = with_density(case, Some(density));
    let (step, _) = best_step(&trial, &FlowScales::of(&trial)?);
    let viscosity = Units::new(&trial, step, density).viscosity(least / density);
    Ok(Some(density * (viscosity / MIN_VISCOSITY).min(1.0).powi(2)))
}
