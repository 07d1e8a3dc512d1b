//! Formulas of x, y, z and t.

mod interval;
mod parser;
mod series;
mod tokens;

use std::sync::Arc;

pub use series::Series;

use super::Vector;

const VARIABLES: [&str; 4] = ["x", "y", "z", "t"];

#[derive(Debug, Clone)]
pub struct Expression(Term);

/// The z component is the constant zero in a 2D case.
pub type VectorExpression = [Expression; 3];

/// What is wrong with a formula, and what would work.
#[derive(Debug)]
pub struct FormulaError {
    pub problem: String,
    pub help: String,
}

impl FormulaError {
    fn new(problem: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            problem: problem.into(),
            help: help.into(),
        }
    }
}

impl Expression {
    pub fn constant(value: f64) -> Self {
        Self(Term::Constant(value))
    }

    pub fn series(series: Series) -> Self {
        Self(Term::Series(Arc::new(series)))
    }

    /// The result may be NaN or infinite, as for `sqrt(-1)`.
    pub fn eval(&self, point: &Vector, time: f64) -> f64 {
        self.0.eval(&[point.x, point.y, point.z, time])
    }

    pub fn holds_at(&self, point: &Vector) -> bool {
        is_true(self.eval(point, 0.0))
    }

    /// False only if it holds nowhere in a box.
    pub fn may_hold_within(&self, low: &Vector, high: &Vector) -> bool {
        let [x, y, z] = [0, 1, 2].map(|axis| [low[axis], high[axis]]);
        self.0.bounds(&[x, y, z, [0.0; 2]]) != [0.0; 2]
    }

    /// An upper bound on its values anywhere and at any time, which may be infinite.
    pub fn greatest(&self) -> f64 {
        self.0.bounds(&[[f64::MIN, f64::MAX]; 4])[1]
    }

    pub fn depends_on_time(&self) -> bool {
        self.0.uses("t")
    }

    /// The times of a series' minimum and maximum. A formula has none.
    pub fn extreme_times(&self) -> Vec<f64> {
        match &self.0 {
            Term::Series(series) => series.extremes().map(|row| row[0]).into(),
            _ => Vec::new(),
        }
    }

    /// The value, if it is the same everywhere and always.
    pub fn as_constant(&self) -> Option<f64> {
        self.0.as_constant()
    }

    /// `variables` are those of x, y, z and t that the formula may use.
    pub fn parse(text: &str, variables: &[&str]) -> Result<Self, FormulaError> {
        parser::parse(text, variables).map(Self)
    }

    pub fn one_minus_sum<'a>(parts: impl Iterator<Item = &'a Self>) -> Self {
        Self(parts.fold(Term::Constant(1.0), |rest, part| {
            Term::binary("-", |rest, part| rest - part, rest, part.0.clone())
        }))
    }
}

/// NaN is false, so that `where` leaves out the places at which its formula is undefined.
fn is_true(value: f64) -> bool {
    value.abs() > 0.0
}

type UnaryFunction = fn(f64) -> f64;
type BinaryFunction = fn(f64, f64) -> f64;

/// A node of the syntax tree. The constructors fold constants, so that evaluation does not repeat
/// them.
#[derive(Debug, Clone)]
enum Term {
    Constant(f64),
    /// An index into `VARIABLES`.
    Variable(usize),
    /// A function has its name or its symbol with it.
    Unary(&'static str, UnaryFunction, Box<Term>),
    Binary(&'static str, BinaryFunction, Box<[Term; 2]>),
    If(Box<[Term; 3]>),
    Series(Arc<Series>),
}

impl Term {
    fn unary(name: &'static str, function: UnaryFunction, argument: Self) -> Self {
        match argument.as_constant() {
            Some(value) => Self::Constant(function(value)),
            None => Self::Unary(name, function, Box::new(argument)),
        }
    }

    fn binary(name: &'static str, function: BinaryFunction, left: Self, right: Self) -> Self {
        match (left.as_constant(), right.as_constant()) {
            (Some(left), Some(right)) => Self::Constant(function(left, right)),
            _ => Self::Binary(name, function, Box::new([left, right])),
        }
    }

    fn conditional([condition, then, otherwise]: [Self; 3]) -> Self {
        match condition.as_constant().map(is_true) {
            Some(true) => then,
            Some(false) => otherwise,
            None => Self::If(Box::new([condition, then, otherwise])),
        }
    }

    fn as_constant(&self) -> Option<f64> {
        match self {
            Self::Constant(value) => Some(*value),
            _ => None,
        }
    }

    fn eval(&self, values: &[f64; 4]) -> f64 {
        match self {
            Self::Constant(value) => *value,
            Self::Variable(index) => values[*index],
            Self::Unary(_, function, argument) => function(argument.eval(values)),
            Self::Binary(_, function, pair) => function(pair[0].eval(values), pair[1].eval(values)),
            Self::If(parts) if is_true(parts[0].eval(values)) => parts[1].eval(values),
            Self::If(parts) => parts[2].eval(values),
            Self::Series(series) => series.at(values[3]),
        }
    }

    fn uses(&self, variable: &str) -> bool {
        let any = |terms: &[Self]| terms.iter().any(|term| term.uses(variable));
        match self {
            Self::Constant(_) => false,
            Self::Variable(index) => VARIABLES[*index] == variable,
            Self::Unary(.., argument) => argument.uses(variable),
            Self::Binary(.., pair) => any(&pair[..]),
            Self::If(parts) => any(&parts[..]),
            Self::Series(_) => variable == "t",
        }
    }
}
