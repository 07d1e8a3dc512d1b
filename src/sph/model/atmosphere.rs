//! The still air that a case is open to.

use crate::base::Vector;
use crate::case::{Case, Condition, Imposed};

/// The names of the boundaries that let in nothing but `air`, each with its pressure if it is a
/// still atmosphere.
pub fn air_boundaries(case: &Case, air: usize) -> impl Iterator<Item = (&str, Option<f64>)> {
    case.boundaries.iter().filter_map(move |boundary| {
        let Condition::Open { drive, inflow } = &boundary.condition else {
            return None;
        };
        let pressure = match drive {
            Imposed::Pressure {
                value,
                hydrostatic: true,
                ..
            } => value.as_constant(),
            _ => None,
        };
        (inflow[air].as_constant() == Some(1.0)).then_some((boundary.name.as_str(), pressure))
    })
}

/// Along a periodic axis, the gradient of the atmosphere's own pressure, which bears the air's
/// weight. Without it, the air over a periodic chute would fall for ever.
pub fn ambient_pressure_gradient(case: &Case) -> Vector {
    let air = case.lightest_fluid();
    let is_open = air_boundaries(case, air).any(|(_, pressure)| pressure.is_some());
    let density = f64::from(is_open && case.mixture.is_some()) * case.fluids[air].density;
    density * (case.domain.gravity - case.domain.balanced_gravity())
}
