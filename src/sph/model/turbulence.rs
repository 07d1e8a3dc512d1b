//! The k and epsilon of fluid that starts or enters.
//!
//! They are only a faint seed for the walls' turbulence to grow from. More would aerate a chute
//! from its first step (Fonty 2019, section 4.4.1.4).

use crate::case::Case;

/// For a turbulence intensity of 0.1 %.
pub fn ambient_tke(_: &Case, reference_speed: f64) -> f64 {
    1.5 * (1e-3 * reference_speed).powi(2)
}

pub fn ambient_dissipation(case: &Case, reference_speed: f64) -> f64 {
    let tke = ambient_tke(case, reference_speed);
    let eddy_viscosity = 1e-4 * reference_speed * case.solver.spacing;
    0.09 * tke * tke / eddy_viscosity
}
