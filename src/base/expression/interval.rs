//! Bounds on a formula's values over a box, by interval arithmetic (Moore 1966).

use super::Term;

/// The least and the greatest value.
pub type Interval = [f64; 2];

/// Any value, or none.
const ANY: Interval = [f64::NEG_INFINITY, f64::INFINITY];
const TRUE_OR_FALSE: Interval = [0.0, 1.0];

fn hull(values: &[f64]) -> Interval {
    let widened = |[low, high]: Interval, &x: &f64| [low.min(x), high.max(x)];
    match values.iter().all(|value| value.is_finite()) {
        true => values.iter().fold([values[0]; 2], widened),
        false => ANY,
    }
}

fn holds_zero([low, high]: Interval) -> bool {
    low <= 0.0 && 0.0 <= high
}

/// One where a value counts as true.
fn truth(values: Interval) -> Interval {
    [!holds_zero(values), values != [0.0; 2]].map(f64::from)
}

impl Term {
    pub(super) fn bounds(&self, variables: &[Interval; 4]) -> Interval {
        match self {
            Self::Constant(value) => hull(&[*value]),
            Self::Variable(index) => variables[*index],
            Self::Unary(name, function, argument) => {
                let argument = argument.bounds(variables);
                let ends = hull(&argument.map(function));
                match *name {
                    "not" => hull(&truth(argument).map(function)),
                    _ if argument == ANY => ANY,
                    "sin" | "cos" => [-1.0, 1.0],
                    "abs" if holds_zero(argument) => [0.0, ends[1]],
                    "tan" => ANY,
                    // The others rise or fall all the way.
                    _ => ends,
                }
            }
            Self::Binary(name, function, pair) => {
                let [a, b] = pair.each_ref().map(|term| term.bounds(variables));
                let corners = |a: Interval, b: Interval| {
                    hull(&[0, 1, 2, 3].map(|i| function(a[i % 2], b[i / 2])))
                };
                match *name {
                    "and" | "&&" | "or" | "||" => corners(truth(a), truth(b)),
                    "==" | "!=" => TRUE_OR_FALSE,
                    "<" | "<=" | ">" | ">=" if a == ANY || b == ANY => TRUE_OR_FALSE,
                    _ if a == ANY || b == ANY => ANY,
                    "/" if holds_zero(b) => ANY,
                    "^" | "**" if a[0] <= 0.0 && (b[0] != b[1] || b[0] < 0.0) => ANY,
                    "^" | "**" if holds_zero(a) => {
                        hull(&[a[0], 0.0, a[1]].map(|base| function(base, b[0])))
                    }
                    _ => corners(a, b),
                }
            }
            Self::If(parts) => {
                let [condition, then, otherwise] =
                    parts.each_ref().map(|term| term.bounds(variables));
                match truth(condition) {
                    [1.0, _] => then,
                    [_, 0.0] => otherwise,
                    _ => hull([then, otherwise].as_flattened()),
                }
            }
            Self::Series(series) => series.extremes().map(|row| row[1]),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::base::{Expression, Vector};

    #[test]
    fn a_condition_is_ruled_out_only_where_it_never_holds() {
        for text in [
            "y < 0.5 - 0.2*x",
            "x^2 + (y - 1)^2 < 1 and not x > 0.5",
            "sqrt(x) > y or abs(y) < 0.1*sin(3*x)",
            "if(x < 0, 1/x, exp(-x)) > max(y, 0.3, floor(x))",
            "x^-1 > 2 and y**3 <= -1",
        ] {
            let condition = Expression::parse(text, &["x", "y"]).unwrap();
            let mut ruled_out = 0;
            for cell in 0..400 {
                let low = Vector::new(f64::from(cell % 20), f64::from(cell / 20), 0.0)
                    .map(|x| 0.37 * x - 3.5);
                let point = |index: i32| {
                    low + Vector::new(f64::from(index % 9), f64::from(index / 9), 0.0) * 0.37 / 8.0
                };
                if !condition.may_hold_within(&low, &point(80)) {
                    assert!(
                        (0..81).all(|index| !condition.holds_at(&point(index))),
                        "{text} at {low:?}"
                    );
                    ruled_out += 1;
                }
            }
            assert!(ruled_out > 30, "{text}: {ruled_out}");
        }
    }
}
