//! Reads quantities, vectors and formulas, in SI units.

use std::ops::RangeInclusive;

use toml_edit::Value;

use super::Node;
use crate::base::diagnostic::Result;
use crate::base::expression::FormulaError;
use crate::base::units::{
    ABSOLUTE_PRESSURE, Dimension, LENGTH, MAX_QUANTITY, PRESSURE, TIME, Unit, split_number,
};
use crate::base::{AXES, Expression, InputError, Vector, VectorExpression, readable};

/// The least quantity that must be above zero, and the greatest length or time.
const MIN_SIZE: f64 = 1e-18;
const MAX_EXTENT: f64 = 1e100;

/// How a vector is written in a case of so many dimensions.
pub fn vector_example(dimensions: usize) -> String {
    format!("[{}]", AXES[..dimensions].join(", "))
}

impl Node<'_> {
    /// A quantity of the declared dimension, within the declared bounds.
    pub fn number(&self) -> Result<f64> {
        self.within_bounds(self.quantity(self.key.dimension())?)
    }

    /// A finite number, or a text with a unit of the right dimension.
    fn quantity(&self, dimension: Dimension) -> Result<f64> {
        let value = match self.value {
            Value::Integer(number) => *number.value() as f64,
            Value::Float(number) => *number.value(),
            Value::String(text) => self.convert(text.value(), dimension, dimension.help())?,
            _ => return Err(self.wrong_type(dimension.noun, dimension.help())),
        };
        self.finite(value, dimension)
    }

    /// Holds a value that this node gives to the declared bounds.
    pub fn within_bounds(&self, value: f64) -> Result<f64> {
        let bound = match self.key.range {
            _ if self.key.positive && value <= 0.0 => "above zero",
            Some([0.0, f64::INFINITY]) if value < 0.0 => "zero or more",
            Some([least, most]) => return self.check_range(value, least..=most),
            None => return Ok(value),
        };
        let problem = format!("must be {bound}, not {}", readable(value));
        Err(self.error(problem, self.key.dimension().help()))
    }

    /// Within the declared range.
    pub fn whole_number(&self) -> Result<u32> {
        let [least, most] = self.key.range.unwrap_or([0.0, f64::INFINITY]);
        self.whole_number_in(least as u32..=most as u32)
    }

    pub fn whole_number_in(&self, range: RangeInclusive<u32>) -> Result<u32> {
        let help = format!(
            "give a whole number from {} to {}",
            range.start(),
            range.end()
        );
        let Some(number) = self.value.as_integer() else {
            return Err(self.wrong_type("a whole number", help));
        };
        let within = u32::try_from(number).ok().filter(|n| range.contains(n));
        within.ok_or_else(|| self.error(format!("is out of range: {number}"), help))
    }

    pub fn check_range(&self, value: f64, range: RangeInclusive<f64>) -> Result<f64> {
        if range.contains(&value) {
            return Ok(value);
        }
        Err(self.error(
            format!("is out of range: {}", readable(value)),
            format!("give a number from {} to {}", range.start(), range.end()),
        ))
    }

    /// Components that the case does not have are zero.
    pub fn vector(&self, dimensions: usize) -> Result<Vector> {
        let mut vector = Vector::zeros();
        for (axis, component) in self.components(dimensions)?.iter().enumerate() {
            vector[axis] = component.number()?;
        }
        Ok(vector)
    }

    /// As a unit vector.
    pub fn direction(&self, dimensions: usize) -> Result<Vector> {
        let direction = self.vector(dimensions)?.try_normalize(0.0);
        direction.ok_or_else(|| self.error("has no direction", "make a component other than zero"))
    }

    pub fn vector_formula(&self, dimensions: usize) -> Result<VectorExpression> {
        let mut vector = zero_vector();
        for (axis, component) in self.components(dimensions)?.iter().enumerate() {
            vector[axis] = component.formula(dimensions)?;
        }
        Ok(vector)
    }

    /// A quantity, a formula of the declared variables, or a series if time is among them.
    pub fn formula(&self, dimensions: usize) -> Result<Expression> {
        self.formula_of(self.key.dimension(), dimensions)
    }

    /// As `formula`, where the unit depends on the case.
    pub fn formula_of(&self, dimension: Dimension, dimensions: usize) -> Result<Expression> {
        let variables = self.key.variables(dimensions);
        if self.value.is_inline_table() && variables.contains(&"t") {
            return super::tables::series::read(self, dimension);
        }
        let Some(text) = self.value.as_str() else {
            return self.quantity(dimension).map(Expression::constant);
        };
        let formula = match Expression::parse(text, &variables) {
            Ok(formula) => formula,
            Err(_) if starts_like_a_quantity(text) => {
                let help = dimension.help() + ", or a formula without units, such as \"2*t\"";
                Expression::constant(self.convert(text, dimension, help)?)
            }
            Err(error) => return Err(self.bad_formula(error)),
        };
        if let Some(value) = formula.as_constant() {
            self.finite(value, dimension)?;
        }
        Ok(formula)
    }

    /// A formula of position that is true or false.
    pub fn condition(&self, dimensions: usize) -> Result<Expression> {
        let text = self.text()?;
        let formula = Expression::parse(text, &AXES[..dimensions]);
        let formula = formula.map_err(|error| self.bad_formula(error))?;
        // Without a comparison it would be true almost everywhere, which nobody means.
        if !text.contains(['<', '>', '=']) {
            let help = "write a condition, such as \"y < 1 + 0.1*sin(2*pi*x)\"";
            return Err(self.error("compares nothing", help));
        }
        Ok(formula)
    }

    fn components(&self, dimensions: usize) -> Result<Vec<Self>> {
        let example = vector_example(dimensions);
        let components = self.list(&example)?;
        if components.len() != dimensions {
            return Err(self.error(
                format!(
                    "must have {dimensions} components, not {}",
                    components.len()
                ),
                format!("write it as {example}; decimals take a point, not a comma"),
            ));
        }
        Ok(components)
    }

    fn convert(&self, text: &str, dimension: Dimension, help: String) -> Result<f64> {
        let noun = dimension.noun;
        let problem = match split_number(text.trim()) {
            Some((value, "")) => return Ok(value),
            Some((value, symbols)) if starts_like_a_quantity(text) => match Unit::parse(symbols) {
                Some(unit) if unit.measures(dimension) => return Ok(unit.to_si(value)),
                Some(unit) if dimension == PRESSURE && unit.measures(ABSOLUTE_PRESSURE) => format!(
                    "must be {noun}, and `{}` is absolute; take off the atmosphere's pressure",
                    symbols.trim()
                ),
                Some(_) => format!(
                    "must be {noun}, which `{}` does not measure",
                    symbols.trim()
                ),
                None => format!("has the unknown unit `{}`", symbols.trim()),
            },
            Some((_, rest)) if rest.starts_with(',') => {
                "has a comma: decimals take a point, and thousands take no separator".into()
            }
            _ => format!("must be {noun}, not {text:?}"),
        };
        Err(self.error(problem, help))
    }

    fn finite(&self, value: f64, dimension: Dimension) -> Result<f64> {
        // A far corner or a late end may stand for no limit.
        let is_extent = dimension == LENGTH || dimension == TIME;
        let problem = match value.abs() {
            size if !size.is_finite() => format!("must be finite, not {value}"),
            size if size > if is_extent { MAX_EXTENT } else { MAX_QUANTITY }
                || (size < MIN_SIZE && size > 0.0 && self.key.positive) =>
            {
                format!("is {value:e}, which is beyond any flow and beyond the arithmetic")
            }
            _ => return Ok(value),
        };
        Err(self.error(problem, dimension.help()))
    }

    fn bad_formula(&self, FormulaError { problem, help }: FormulaError) -> InputError {
        self.error(format!("is not a valid formula: {problem}"), help)
    }
}

pub fn zero_vector() -> VectorExpression {
    [0.0; 3].map(Expression::constant)
}

/// A number followed by a word.
fn starts_like_a_quantity(text: &str) -> bool {
    let starts_unit = |c: char| c.is_alphabetic() || "%°".contains(c);
    split_number(text.trim()).is_some_and(|(_, rest)| rest.trim_start().starts_with(starts_unit))
}

#[cfg(test)]
mod tests {
    use crate::base::Vector;
    use crate::case::testing::*;

    #[test]
    fn units_and_formulas_mix_in_a_vector() {
        let case = tank("[[fill]]\nvelocity = ['25 cm/s', '2*x + t']\npressure = '5 kPa'");
        let fill = &case.fills[1];
        let point = Vector::new(1.0, 0.0, 0.0);
        let velocity = fill.velocity.each_ref().map(|v| v.eval(&point, 3.0));
        assert_eq!(velocity, [0.25, 5.0, 0.0]);
        assert_eq!(fill.pressure.as_ref().unwrap().as_constant(), Some(5000.0));
    }

    #[test]
    fn bad_quantities_are_refused() {
        for (value, message) in [
            ("0", "must be above zero, not 0"),
            ("nan", "must be finite"),
            ("inf", "must be finite"),
            ("'1e400 mm'", "must be finite"),
            ("true", "must be a length, not true or false"),
            ("'fine'", "must be a length, not \"fine\""),
            ("'10 s'", "must be a length, which `s` does not measure"),
            ("'10 mn'", "has the unknown unit `mn`"),
            ("'0,1 m'", "has a comma"),
        ] {
            let message = format!("`solver.spacing` {message}");
            assert_line_refused(4, &format!("spacing = {value}"), &message, "\"10 mm\"");
        }
    }

    #[test]
    fn bad_vectors_and_formulas_are_refused() {
        for (line, message, help) in [
            ("velocity = [1, 0, 0]", "2 components, not 3", "[x, y]"),
            ("velocity = 1", "must be a list", "[x, y]"),
            ("velocity = [0, '1 m']", "`fill.1.velocity.1`", "m/s"),
            ("velocity = ['z', 0]", "depend on `z`", "x, y, t"),
            ("pressure = '2 t'", "unknown unit `t`", "\"2*t\""),
            ("pressure = '1/0'", "must be finite", "Pa"),
            ("where = 'y < t'", "depend on `t`", "may use x, y"),
            ("where = 'y - 1'", "compares nothing", "a condition"),
        ] {
            assert_added_refused(&format!("[[fill]]\n{line}"), 1, message, help);
        }
    }
}
