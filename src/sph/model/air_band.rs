//! The band of air that is kept around the water, with a still atmosphere beyond it.

use super::atmosphere::air_boundaries;
use super::components;
use super::coordinates::Coordinates;
use super::fluids::mixed_fluids;
use super::smoothing::smoothing_length;
use crate::base::{Expression, InputError, Vector, readable};
use crate::case::{Case, Condition};
use crate::device::{Plain, Ptr, Real, kernel_struct};

kernel_struct! {
    struct AirBand<R> {
        /// The distance to water at which the atmosphere takes over, and that at which particles
        /// end.
        inner: R,
        outer: R,
        centre: [R::Fixed; 3],
        /// The atmosphere's, at the centre of the domain.
        pressure: R,
        pressure_gradient: [R; 3],
        vacancies: Ptr<Vacancy<R>>,
        vacancy_count: Ptr<i32>,
    }

    /// A gap among the band's outermost particles, which a new one is to fill.
    struct Vacancy<R> {
        position: [R::Fixed; 3],
        distance_to_water: R,
    }
}

/// Refuses a band where the air beyond it could matter.
pub fn check(case: &Case, free_surface: bool) -> Result<(), InputError> {
    let Some((width, air)) = band_of(case) else {
        return Ok(());
    };
    let refuse = |problem: &str, help: &str| {
        let problem = format!("`mixture.air_band` {problem}");
        Err(case.source.error_at("mixture.air_band", problem, help))
    };
    let ([carrier, dispersed], support) = (mixed_fluids(case), 2.0 * smoothing_length(case));
    if width < support * (1.0 - 1e-9) {
        let help = format!(
            "make it at least {} m, or refine the spacing",
            readable(support)
        );
        return refuse("is thinner than a particle's reach", &help);
    }
    if dispersed.density > 0.01 * carrier.density {
        return refuse("needs a gas dispersed in a liquid", "remove it");
    }
    if free_surface {
        let help = format!("begin the fills with one of {} everywhere", dispersed.name);
        return refuse("needs a domain that starts full", &help);
    }
    let still = format!(
        "type = \"pressure\", pressure = 0 and fluid = \"{}\"",
        dispersed.name
    );
    let Some(atmosphere) = air_boundaries(case, air).find_map(|(_, pressure)| pressure) else {
        let help = format!("give a boundary {still}");
        return refuse("needs a domain that is open to still air", &help);
    };
    if let Some((name, _)) = air_boundaries(case, air).find(|(_, p)| *p != Some(atmosphere)) {
        let problem = format!("would cut off the air that the boundary `{name}` drives");
        return refuse(&problem, "remove the band");
    }
    let changing = case.boundaries.iter().find(|boundary| {
        matches!(&boundary.condition, Condition::Open { inflow, .. }
            if inflow.iter().any(Expression::depends_on_time))
    });
    changing.map_or(Ok(()), |boundary| {
        let problem = format!("cannot foresee where `{}` lets water in", boundary.name);
        refuse(
            &problem,
            "make that boundary's fractions steady, or remove the band",
        )
    })
}

/// The width, and the index of the air.
fn band_of(case: &Case) -> Option<(f64, usize)> {
    let mixture = case.mixture.as_ref()?;
    Some((mixture.air_band?, mixture.dispersed))
}

/// The distance to water at which particles end, or zero without a band. The last particle of the
/// band proper still has all its neighbours.
pub fn outer_width(case: &Case) -> f64 {
    band_of(case).map_or(0.0, |(width, _)| {
        width + 2.0 * smoothing_length(case) + case.solver.spacing
    })
}

/// Whether these fractions are the air of a band, and nothing else.
pub fn is_only_air(case: &Case, fractions: &[Expression]) -> bool {
    band_of(case).is_some_and(|(_, air)| fractions[air].as_constant() == Some(1.0))
}

/// The pressure of the still air beyond a band, or zero without one.
pub fn atmospheric_pressure(case: &Case, point: &Vector) -> f64 {
    band_of(case).map_or(0.0, |(_, air)| {
        let at_top = air_boundaries(case, air).find_map(|(_, pressure)| pressure);
        let fall = case
            .domain
            .balanced_gravity()
            .dot(&(point - case.domain.highest_corner()));
        at_top.unwrap_or(0.0) + case.fluids[air].density * fall
    })
}

pub fn constants<R: Real>(case: &Case, coordinates: &Coordinates) -> AirBand<R> {
    let Some((width, air)) = band_of(case) else {
        return AirBand::zeroed();
    };
    let half = (case.domain.max - case.domain.min) / 2.0;
    let gradient = case.fluids[air].density * case.domain.balanced_gravity();
    let at_top = air_boundaries(case, air).find_map(|(_, pressure)| pressure);
    AirBand {
        inner: R::from_f64(width),
        outer: R::from_f64(outer_width(case)),
        centre: coordinates.encode::<R>(&(case.domain.min + half)),
        pressure: R::from_f64(at_top.unwrap_or(0.0) + gradient.abs().dot(&half)),
        pressure_gradient: components(&gradient),
        ..AirBand::zeroed()
    }
}
