//! The band of air that is kept around the water, with a still atmosphere beyond it.

use super::arguments::{Band, Vacancy, components};
use super::atmosphere::air_boundaries;
use super::engine::Engine;
use super::frame::Frame;
use super::model::{mixed_fluids, smoothing_length};
use super::particles::Particles;
use super::territory::Territory;
use crate::base::{Expression, InputError, Result, readable};
use crate::case::{Case, Condition};
use crate::device::{Buffer, Plain, Real};

/// Refuses a band where the air beyond it could matter.
pub fn check(case: &Case, free_surface: bool) -> std::result::Result<(), InputError> {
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

pub fn constants<R: Real>(case: &Case, frame: &Frame) -> Band<R> {
    let Some((width, air)) = band_of(case) else {
        return Band::zeroed();
    };
    let half = (case.domain.max - case.domain.min) / 2.0;
    let gradient = case.fluids[air].density * case.domain.balanced_gravity();
    let at_top = air_boundaries(case, air).find_map(|(_, pressure)| pressure);
    Band {
        inner: R::from_f64(width),
        // The last particle of the band proper still has all its neighbours.
        outer: R::from_f64(width + 2.0 * smoothing_length(case) + case.solver.spacing),
        centre: frame.encode::<R>(&(case.domain.min + half)),
        pressure: R::from_f64(at_top.unwrap_or(0.0) + gradient.abs().dot(&half)),
        pressure_gradient: components(&gradient),
        ..Band::zeroed()
    }
}

/// The gaps in the band's rim that a step has found: at most one in each of this rank's cells.
pub struct Vacancies<R: Real> {
    places: Buffer<Vacancy<R>>,
    count: Buffer<i32>,
}

impl<R: Real> Vacancies<R> {
    pub fn new(engine: &Engine<R>, territory: &Territory) -> Result<Self> {
        let cells = territory.region.len() * usize::from(engine.layout.structure.banded);
        Ok(Self {
            places: engine.device.zeroed(cells)?,
            count: engine.device.zeroed(1)?,
        })
    }

    pub fn view(&self, constants: Band<R>) -> Band<R> {
        Band {
            vacancies: self.places.ptr(),
            vacancy_count: self.count.ptr(),
            ..constants
        }
    }
}

impl<R: Real> Particles<'_, R> {
    /// Puts still air into the vacancies, behind the open faces' slots, and returns how much. The
    /// halo does not outlast this.
    pub fn replenish_band(&mut self) -> Result<usize> {
        let engine = self.engine.clone();
        if !engine.layout.structure.banded {
            return Ok(0);
        }
        self.vacancies.count.clear()?;
        self.launch(engine.kernels.find_vacancies, self.vacancies.places.len())?;
        let count = self.vacancies.count.read(0, 1)?[0] as usize;
        self.reserve(self.faces.own_count() + count)?;
        self.launch(engine.kernels.fill_vacancies, count)?;
        Ok(count)
    }
}
