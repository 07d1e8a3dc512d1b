//! The values that a case's formulas take at a place and time.

use super::{Case, Fractions, MAX_FLUIDS};
use crate::base::units::MAX_QUANTITY;
use crate::base::{Expression, InputError, Vector, VectorExpression, readable};

/// How far fractions may stray from [0, 1], and their sum from 1.
pub const FRACTION_TOLERANCE: f64 = 1e-6;

/// Evaluates the formulas of one entry of the case, such as `fill.2`. An error for a bad value
/// points at that entry.
pub struct FormulaEvaluator<'a> {
    pub case: &'a Case,
    pub table: &'static str,
    pub entry: usize,
    pub point: Vector,
    pub time: f64,
}

impl FormulaEvaluator<'_> {
    pub fn error(&self, key: &str, problem: String, help: &str) -> InputError {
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
        if value.abs() <= MAX_QUANTITY {
            return Ok(value);
        }
        if value.is_finite() {
            let problem = format!("`{key}` is {value:.1e}, which is beyond the arithmetic,");
            return Err(self.error(key, problem, "check the formula, which is in SI units"));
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

    /// Each lies in [0, 1] and they sum to one; those beyond the case's fluids are zero.
    pub fn fractions(&self, formulas: &Fractions) -> Result<[f64; MAX_FLUIDS], InputError> {
        let mut fractions = [0.0; MAX_FLUIDS];
        for (fraction, formula) in fractions.iter_mut().zip(formulas) {
            *fraction = self.number("fractions", formula)?;
        }
        let excess = |fractions: &[f64]| fractions.iter().sum::<f64>() - 1.0;
        let is_negative = |&fraction: &f64| fraction < -FRACTION_TOLERANCE;
        if fractions.iter().any(is_negative) || excess(&fractions).abs() >= FRACTION_TOLERANCE {
            let named = self.case.fluids.iter().zip(fractions);
            let named: Vec<_> = named
                .map(|(fluid, fraction)| format!("{} = {}", fluid.name, readable(fraction)))
                .collect();
            let problem = format!("the fractions are {}", named.join(", "));
            let help = "each must lie in [0, 1], and they must sum to 1";
            return Err(self.error("fractions", problem, help));
        }
        let fractions = fractions.map(|fraction| fraction.clamp(0.0, 1.0));
        Ok(match excess(&fractions) {
            // Scaling would only add rounding of its own.
            excess if excess.abs() <= 4.0 * f64::EPSILON => fractions,
            excess => fractions.map(|fraction| fraction / (1.0 + excess)),
        })
    }
}

/// The last fill that covers the point.
pub fn fill_at(case: &Case, point: &Vector) -> Option<usize> {
    let mut near = case.fill_index.near(case.fills.len(), point, point);
    near.rfind(|&entry| case.fills[entry].shape.contains(point))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::case::testing::*;

    #[test]
    fn fractions_are_checked_where_they_are_evaluated() {
        let case = lattice_tank(&format!("{OIL}[[fill]]\nfractions = {{ oil = 'y' }}"));
        let at = |y| {
            let point = Vector::new(0.0, y, 0.0);
            let formulas = FormulaEvaluator {
                case: &case,
                table: "fill",
                entry: 1,
                point,
                time: 0.0,
            };
            formulas.fractions(&case.fills[1].fractions)
        };
        assert_eq!(at(0.25).unwrap(), [0.75, 0.25, 0.0, 0.0]);
        assert_eq!(at(1.0 + 1e-9).unwrap(), [0.0, 1.0, 0.0, 0.0]);
        let line = ADDED + OIL.lines().count() + 1;
        assert_report(
            at(1.5).unwrap_err(),
            line,
            "water = -0.5, oil = 1.5 at (0.0000, 1.5000) m",
            "[0, 1]",
        );
    }
}
