//! Seeded property tests of the readers of cases, formulas and STL files.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed, TestRunner};

use super::Case;
use super::formats::mesh;
use super::testing::{AIR, OIL, TANK, lattice_text};
use crate::base::{Expression, Vector};

const ENTRIES: &str = r#"[[solid]]
name = "sill"
polygon = [[0.2, 0], [0.6, 0], [0.5, 0.3]]
[[solid]]
cylinder = { from = [0.8, 1], to = [0.8, 1.5], radius = "5 cm" }
[[boundary]]
side = "x-"
box = { min = [0, 0], max = [0, 1] }
type = "discharge"
discharge = "0.1 * min(t, 1)"
fluid = "water"
[probes.a]
line = { from = [0.1, 0.5], to = [0.1, 1.5], points = 11 }
every = 0.5
[output]
every = 0.25
"#;

const ODD_VALUES: [&str; 14] = [
    "0",
    "-1",
    "1e308",
    "1e-320",
    "nan",
    "inf",
    "\"\"",
    "[]",
    "{}",
    "true",
    "\"1/0\"",
    "\"é\"",
    "99999999999",
    "[[0]]",
];

/// Runs `test` on so many values, and returns for how many of them it was true.
fn count_true<S: Strategy>(cases: u32, values: S, test: impl Fn(S::Value) -> bool) -> u32 {
    let mut runner = TestRunner::new(Config {
        cases,
        rng_seed: RngSeed::Fixed(0),
        failure_persistence: None,
        ..Config::default()
    });
    let count = Cell::new(0);
    let outcome = runner.run(&values, |value| {
        count.set(count.get() + u32::from(test(value)));
        Ok(())
    });
    outcome.unwrap_or_else(|error| panic!("{error}"));
    count.get()
}

/// The text with a word removed or moved, with its end cut off, or with an odd value for a number.
fn damaged(text: String) -> impl Strategy<Value = String> {
    let damage = (0..6, any::<Index>(), any::<Index>(), select(&ODD_VALUES));
    damage.prop_map(move |(kind, any_word, any_number, odd)| {
        let mut words = Vec::from_iter(text.split_inclusive([' ', '\n', ',', '[', ']']));
        let is_number = |&index: &usize| words[index].starts_with(|c: char| c.is_ascii_digit());
        let number = *any_number.get(&Vec::from_iter((0..words.len()).filter(is_number)));
        let word = any_word.index(words.len());
        let odd = odd.to_owned() + &words[number][words[number].len() - 1..];
        match kind {
            0 => drop(words.remove(word)),
            1 => words.swap(word, number),
            2 => words.truncate(word),
            _ => words[number] = &odd,
        }
        words.concat()
    })
}

#[test]
fn a_damaged_case_is_read_or_refused_with_help() {
    let texts = prop_oneof![
        damaged(format!("{TANK}{AIR}{ENTRIES}")),
        damaged(format!("{}{OIL}{ENTRIES}", lattice_text(&[]))),
    ];
    let refused = count_true(400, texts, |text| {
        let outcome = Case::parse("tank.toml", &text, &[]);
        match &outcome {
            Ok(case) => assert!(case.solver.spacing > 0.0 && case.end_time.is_finite()),
            Err(error) => assert!(error.to_string().contains("help:"), "{error}"),
        }
        outcome.is_err()
    });
    assert!((200..396).contains(&refused), "{refused}");
}

const X: f64 = 0.7;
/// Precedences, from the loosest to the tightest.
const SUM: u8 = 0;
const PRODUCT: u8 = 1;
const SIGN: u8 = 2;
const POWER: u8 = 3;
const ATOM: u8 = 4;

/// A text with only the brackets that it needs, its precedence, and its value at `X`.
type Formula = (String, u8, f64);

fn bracketed((text, precedence, _): &Formula, needed: u8) -> String {
    match *precedence < needed {
        true => format!("({text})"),
        false => text.clone(),
    }
}

fn formulas() -> impl Strategy<Value = Formula> {
    let number = (1..=255).prop_map(|sixteenths| f64::from(sixteenths) / 16.0);
    let number = number.prop_map(|number| (number.to_string(), ATOM, number));
    prop_oneof![Just(("x".to_owned(), ATOM, X)), number].prop_recursive(5, 32, 2, |inner| {
        (0..7, inner.clone(), inner).prop_map(|(operator, a, b)| {
            let (p, q) = (a.2, b.2);
            let infix = |sign: &str, own: u8, value: f64| {
                let (left, right) = (bracketed(&a, own), bracketed(&b, own + 1));
                (format!("{left} {sign} {right}"), own, value)
            };
            match operator {
                0 => infix("+", SUM, p + q),
                1 => infix("-", SUM, p - q),
                2 => infix("*", PRODUCT, p * q),
                3 => infix("/", PRODUCT, p / q),
                4 => (format!("-{}", bracketed(&a, POWER)), SIGN, -p),
                5 => (format!("{}^2", bracketed(&a, ATOM)), POWER, p * p),
                _ => {
                    let text = format!("if({0} < {1}, sin({0}), {1})", a.0, b.0);
                    (text, ATOM, if p < q { p.sin() } else { q })
                }
            }
        })
    })
}

#[test]
fn formulas_follow_the_rules_of_arithmetic() {
    let finite = count_true(1000, formulas(), |(text, _, exact)| {
        let formula = Expression::parse(&text, &["x"]).unwrap();
        let error = (formula.eval(&Vector::new(X, 0.0, 0.0), 0.0) - exact).abs();
        assert!(!exact.is_finite() || error <= 1e-9 * exact.abs(), "{error}");
        exact.is_finite()
    });
    assert!(finite > 900, "{finite}");
}

#[test]
fn a_damaged_model_is_refused_or_has_only_finite_corners() {
    let facet = "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\n";
    let text = format!("solid lid\n{}endsolid lid\n", facet.repeat(3));
    let binary = include_bytes!("../../validation/inclined-wall/wall.stl");
    let overwritten = |start: usize| [&binary[..start], &[0xff; 4], &binary[start + 4..]].concat();
    // The bytes, and whether they are a truncated binary file.
    let contents = prop_oneof![
        damaged(text).prop_map(|text| (text.into_bytes(), false)),
        (80..binary.len() - 4).prop_map(move |start| (overwritten(start), false)),
        (0..binary.len()).prop_map(|end| (binary[..end].to_vec(), true)),
    ];
    let file = tempfile::NamedTempFile::new().unwrap();
    let refused = count_true(600, contents, |(bytes, is_truncated)| {
        std::fs::write(&file, bytes).unwrap();
        let Ok(model) = mesh::read(file.path()) else {
            return true;
        };
        assert!(!is_truncated, "a truncated file was read");
        let triangles = model.parts.iter().flat_map(|part| &part.triangles);
        assert!(triangles.flatten().all(|corner| corner.sum().is_finite()));
        false
    });
    assert!((300..600).contains(&refused), "{refused}");
}
