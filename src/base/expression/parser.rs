//! Turns the text of a formula into a tree, by precedence climbing.

use std::f64::consts::{E, PI};

use super::{BinaryFunction, FormulaError, Term, UnaryFunction, VARIABLES, is_true, tokens};
use crate::base::diagnostic::suggest;
use crate::base::units::split_number;

const MAX_NESTING: usize = 100;

const CONSTANTS: [(&str, f64); 2] = [("pi", PI), ("e", E)];

#[derive(Clone, Copy)]
enum Function {
    Unary(UnaryFunction),
    Variadic(BinaryFunction),
    If,
}

const FUNCTIONS: [(&str, Function); 17] = [
    ("sin", Function::Unary(f64::sin)),
    ("cos", Function::Unary(f64::cos)),
    ("tan", Function::Unary(f64::tan)),
    ("asin", Function::Unary(f64::asin)),
    ("acos", Function::Unary(f64::acos)),
    ("atan", Function::Unary(f64::atan)),
    ("tanh", Function::Unary(f64::tanh)),
    ("exp", Function::Unary(f64::exp)),
    ("log", Function::Unary(f64::ln)),
    ("ln", Function::Unary(f64::ln)),
    ("sqrt", Function::Unary(f64::sqrt)),
    ("abs", Function::Unary(f64::abs)),
    ("floor", Function::Unary(f64::floor)),
    ("ceil", Function::Unary(f64::ceil)),
    ("min", Function::Variadic(f64::min)),
    ("max", Function::Variadic(f64::max)),
    ("if", Function::If),
];

/// From the loosest binding to the tightest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Precedence {
    Whole,
    Or,
    And,
    Not,
    Comparison,
    Sum,
    Product,
    Sign,
    Power,
}

fn infix(token: &str) -> Option<(Precedence, BinaryFunction)> {
    use Precedence::*;
    Some(match token {
        "or" | "||" => (Or, |a, b| f64::from(is_true(a) || is_true(b))),
        "and" | "&&" => (And, |a, b| f64::from(is_true(a) && is_true(b))),
        "<" => (Comparison, |a, b| f64::from(a < b)),
        "<=" => (Comparison, |a, b| f64::from(a <= b)),
        ">" => (Comparison, |a, b| f64::from(a > b)),
        ">=" => (Comparison, |a, b| f64::from(a >= b)),
        "==" => (Comparison, |a, b| f64::from(a == b)),
        "!=" => (Comparison, |a, b| f64::from(a != b)),
        "+" => (Sum, |a, b| a + b),
        "-" => (Sum, |a, b| a - b),
        "*" => (Product, |a, b| a * b),
        "/" => (Product, |a, b| a / b),
        "^" | "**" => (Power, f64::powf),
        _ => return None,
    })
}

/// The name of a known function or operator, apart from the text that it was read from.
fn own_name(token: &str) -> &'static str {
    let mut names = (FUNCTIONS.iter().map(|entry| entry.0))
        .chain(tokens::SYMBOLS)
        .chain(["and", "or"]);
    names.find(|name| *name == token).unwrap_or_default()
}

fn look_up<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    let entry = table.iter().find(|entry| entry.0 == name);
    entry.map(|entry| entry.1)
}

type Parsed = Result<Term, FormulaError>;

pub fn parse(text: &str, variables: &[&str]) -> Parsed {
    let tokens = tokens::split(text)?;
    let mut parser = Parser {
        rest: &tokens,
        variables,
        depth: 0,
    };
    let term = parser.parse_above(Precedence::Whole)?;
    match parser.rest {
        [] => Ok(term),
        _ => Err(parser.expected("an operator")),
    }
}

struct Parser<'a> {
    rest: &'a [&'a str],
    variables: &'a [&'a str],
    depth: usize,
}

impl Parser<'_> {
    /// Reads for as long as the operators bind more tightly than `floor`.
    fn parse_above(&mut self, floor: Precedence) -> Parsed {
        self.depth += 1;
        if self.depth > MAX_NESTING {
            return Err(FormulaError::new(
                "it is nested too deeply",
                format!("keep to {MAX_NESTING} levels"),
            ));
        }
        let mut left = self.operand()?;
        let mut previous = floor;
        while let Some((precedence, function)) = self.rest.first().and_then(|token| infix(token))
            && precedence > floor
        {
            if precedence == Precedence::Comparison && previous == precedence {
                return Err(FormulaError::new(
                    "comparisons cannot be chained",
                    "write 0 < x and x < 1 for 0 < x < 1",
                ));
            }
            previous = precedence;
            let symbol = own_name(self.rest[0]);
            self.rest = &self.rest[1..];
            let right = match precedence {
                // Powers group to the right.
                Precedence::Power => self.parse_above(Precedence::Sign)?,
                _ => self.parse_above(precedence)?,
            };
            left = Term::binary(symbol, function, left, right);
        }
        self.depth -= 1;
        Ok(left)
    }

    fn operand(&mut self) -> Parsed {
        if self.take("-") {
            return Ok(Term::unary(
                "-",
                |a| -a,
                self.parse_above(Precedence::Sign)?,
            ));
        }
        if self.take("+") {
            return self.parse_above(Precedence::Sign);
        }
        if self.take("not") || self.take("!") {
            let condition = self.parse_above(Precedence::Not)?;
            return Ok(Term::unary("not", |a| f64::from(!is_true(a)), condition));
        }
        if self.take("(") {
            let inner = self.parse_above(Precedence::Whole)?;
            return self.expect(")").map(|()| inner);
        }
        let token = self.rest.first().copied().unwrap_or_default();
        if let Some((value, _)) = split_number(token) {
            self.take(token);
            Ok(Term::Constant(value))
        } else if token.starts_with(char::is_alphabetic) && infix(token).is_none() {
            self.take(token);
            self.named(token)
        } else {
            Err(self.expected("a value"))
        }
    }

    fn named(&mut self, name: &str) -> Parsed {
        if let Some(value) = look_up(&CONSTANTS, name) {
            return Ok(Term::Constant(value));
        }
        if let Some(function) = look_up(&FUNCTIONS, name) {
            return self.call(name, function);
        }
        match VARIABLES.iter().position(|variable| *variable == name) {
            Some(index) if self.variables.contains(&name) => Ok(Term::Variable(index)),
            Some(_) => Err(FormulaError::new(
                format!("it cannot depend on `{name}`"),
                format!("this formula may use {}", self.variables.join(", ")),
            )),
            None => {
                let mut known = self.variables.to_vec();
                known.extend(CONSTANTS.map(|entry| entry.0));
                known.extend(FUNCTIONS.map(|entry| entry.0));
                Err(FormulaError::new(
                    format!("unknown name `{name}`"),
                    suggest(name, "names", &known),
                ))
            }
        }
    }

    fn call(&mut self, name: &str, function: Function) -> Parsed {
        self.expect("(")?;
        let mut arguments = vec![self.parse_above(Precedence::Whole)?];
        while self.take(",") {
            arguments.push(self.parse_above(Precedence::Whole)?);
        }
        self.expect(")")?;
        let count = arguments.len();
        let (term, usage) = match function {
            Function::Unary(function) => {
                let only = arguments.pop().filter(|_| count == 1);
                (only.map(|a| Term::unary(own_name(name), function, a)), "a")
            }
            Function::Variadic(function) => {
                let pairwise = |a, b| Term::binary(own_name(name), function, a, b);
                let all = arguments.into_iter().reduce(pairwise);
                (all.filter(|_| count > 1), "a, b")
            }
            Function::If => (
                arguments.try_into().ok().map(Term::conditional),
                "condition, a, b",
            ),
        };
        term.ok_or_else(|| {
            FormulaError::new(
                format!("`{name}` has the wrong number of arguments ({count})"),
                format!("write {name}({usage}); decimals take a point, not a comma"),
            )
        })
    }

    fn take(&mut self, token: &str) -> bool {
        let found = self.rest.first() == Some(&token);
        self.rest = &self.rest[usize::from(found)..];
        found
    }

    fn expect(&mut self, token: &str) -> Result<(), FormulaError> {
        if self.take(token) {
            return Ok(());
        }
        Err(self.expected(&format!("`{token}`")))
    }

    fn expected(&self, what: &str) -> FormulaError {
        let problem = match self.rest.first() {
            Some(token) => format!("expected {what} but found `{token}`"),
            None => format!("expected {what} at the end"),
        };
        let help = "a formula reads like 0.5*sin(2*pi*t): every * written out, and no units";
        FormulaError::new(problem, help)
    }
}

#[cfg(test)]
mod tests {
    use crate::base::expression::VARIABLES;
    use crate::base::{Expression, Vector};

    fn parse(text: &str) -> Expression {
        Expression::parse(text, &VARIABLES).unwrap()
    }

    #[test]
    fn formulas_follow_the_rules_of_mathematics() {
        for (text, expected) in [
            ("1/2", 0.5),
            ("x + y*z - t", 9.0),
            ("8 - x - 1", 5.0),
            ("12/x/y", 2.0),
            ("-x^2", -4.0),
            ("(-x)**2", 4.0),
            ("x^y^2", 512.0),
            ("x^-1*4", 2.0),
            ("1e-1*+t + .5 + 1.E1", 11.0),
            ("2*e - 2*exp(1) + ln(e) + log(e)", 2.0),
            ("sin(pi/x) + cos(0) + tan(0) + tanh(0)", 2.0),
            ("asin(1) + acos(0) - 4*atan(1)", 0.0),
            ("sqrt(z) + abs(-y) + floor(1.5) + ceil(1.5)", 8.0),
            ("min(z, x, y) + max(x, t)", 7.0),
            ("if(x > y, 1, 2) + if(1, 10, 20)", 12.0),
            ("x <= 2 and y >= 3 && z == 4 and t != 4", 1.0),
            ("x < 3 or y < 0 and z < 0", 1.0),
            ("not x > 3 and y > 3", 0.0),
            ("!(x > 1) || 0", 0.0),
        ] {
            let value = parse(text).eval(&Vector::new(2.0, 3.0, 4.0), 5.0);
            assert!((value - expected).abs() < 1e-12, "{text} = {value}");
        }
    }

    #[test]
    fn constants_and_dependence_on_time_are_recognised() {
        assert_eq!(parse("2*(3 + 4)").as_constant(), Some(14.0));
        assert!(parse("if(x > 0, 1, -sin(t))").depends_on_time());
        assert!(!parse("tan(x)").depends_on_time());
        assert!(!parse("sqrt(x - 1) > 0").holds_at(&Vector::zeros()));
    }

    #[test]
    fn mistakes_are_named() {
        for (text, problem, help) in [
            ("", "a value at the end", "sin(2*pi*t)"),
            ("2x", "an operator but found `x`", "every *"),
            ("(1 + x", "`)` at the end", ""),
            ("sin x", "`(` but found `x`", ""),
            ("sqr(x)", "unknown name `sqr`", "did you mean `sqrt`?"),
            ("z", "cannot depend on `z`", "may use x, y"),
            ("x = 1", "'=' is not an operator", "=="),
            ("0 < x < 1", "chained", "0 < x and x < 1"),
            ("sin(0,5)", "arguments (2)", "sin(a)"),
            ("min(x)", "arguments (1)", "min(a, b)"),
            ("if(x, 1)", "arguments (2)", "if(condition, a, b)"),
            (&"(".repeat(500), "nested too deeply", "100"),
            (&"x+".repeat(5000), "too long", "2000"),
        ] {
            let error = Expression::parse(text, &["x", "y"]).unwrap_err();
            let named = error.problem.contains(problem) && error.help.contains(help);
            assert!(named, "{text}: {error:?}");
        }
    }
}
