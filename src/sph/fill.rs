//! The particles that a case starts with.

use crate::case::{Case, Expression, Fractions, InputError, VectorExpression};
use crate::geometry::{Sites, Vector};

#[derive(Clone)]
pub struct Particle {
    pub position: Vector,
    pub velocity: Vector,
    /// Of the dispersed fluid.
    pub fraction: f64,
    pub pressure: f64,
    /// The body of fluid whose weight sets the pressure, unless that is given.
    pub body: Option<usize>,
    /// k and epsilon, unless they are the ambient ones.
    pub turbulence: Option<[f64; 2]>,
}

/// Evaluates the formulas of one entry of the case, such as `fill.2`, and blames it for bad values.
pub struct Formulas<'a> {
    pub case: &'a Case,
    pub table: &'static str,
    pub entry: usize,
    pub point: Vector,
    pub time: f64,
}

impl Formulas<'_> {
    fn error(&self, key: &str, problem: String, help: &str) -> InputError {
        let (place, time) = (self.case.domain.describe(&self.point), self.time);
        let key = format!("{}.{}.{key}", self.table, self.entry);
        self.case.source.error_at(
            &key,
            format!("{problem} at {place} and t = {time:.4} s"),
            help,
        )
    }

    pub fn number(&self, key: &str, formula: &Expression) -> Result<f64, InputError> {
        let value = formula.eval(&self.point, self.time);
        if value.is_finite() {
            return Ok(value);
        }
        let help = "guard the formula against division by zero and roots of negative numbers";
        Err(self.error(key, format!("`{key}` is {value}"), help))
    }

    pub fn velocity(&self, formulas: &VectorExpression) -> Result<Vector, InputError> {
        let [x, y, z] = formulas
            .each_ref()
            .map(|formula| self.number("velocity", formula));
        Ok(Vector::new(x?, y?, z?))
    }

    /// The dispersed fluid's share.
    pub fn fraction(&self, formulas: &Fractions) -> Result<f64, InputError> {
        let value = |fluid: usize| self.number("fractions", &formulas[fluid]);
        let (dispersed, carrier) = match &self.case.mixture {
            Some(mixture) => (value(mixture.dispersed)?, value(1 - mixture.dispersed)?),
            None => (0.0, value(0)?),
        };
        if (0.0..=1.0).contains(&dispersed) && (dispersed + carrier - 1.0).abs() < 1e-6 {
            return Ok(dispersed);
        }
        let problem = format!("the fractions are {carrier} and {dispersed}");
        Err(self.error(
            "fractions",
            problem,
            "each must lie in [0, 1], and they must sum to 1",
        ))
    }
}

pub fn fill_at(case: &Case, point: &Vector) -> Option<usize> {
    case.fills
        .iter()
        .rposition(|fill| fill.shape.contains(point))
}

/// The particle that the case's fills put in a cell, if any.
pub fn particle_in(
    case: &Case,
    sites: &Sites,
    cell: usize,
) -> Result<Option<Particle>, InputError> {
    let Some(position) = sites.room(cell) else {
        return Ok(None);
    };
    let Some(entry) = fill_at(case, &position) else {
        return Ok(None);
    };
    let fill = &case.fills[entry];
    let formulas = Formulas {
        case,
        table: "fill",
        entry,
        point: position,
        time: 0.0,
    };
    let pressure = fill
        .pressure
        .as_ref()
        .map(|formula| formulas.number("pressure", formula));
    Ok(Some(Particle {
        position,
        velocity: formulas.velocity(&fill.velocity)?,
        fraction: formulas.fraction(&fill.fractions)?,
        pressure: pressure.transpose()?.unwrap_or(0.0),
        body: fill.pressure.is_none().then_some(0),
        turbulence: None,
    }))
}
