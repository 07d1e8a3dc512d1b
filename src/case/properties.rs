//! Seeded random tests of the readers.

use fastrand::Rng;

use super::Case;
use super::formats::stl as stl_file;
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

fn damaged(random: &mut Rng, text: &str) -> String {
    let mut words: Vec<&str> = text.split_inclusive([' ', '\n', ',', '[', ']']).collect();
    let numbers = Vec::from_iter(
        (0..words.len()).filter(|&i| words[i].starts_with(|c: char| c.is_ascii_digit())),
    );
    let (any, number) = (
        random.usize(..words.len()),
        numbers[random.usize(..numbers.len())],
    );
    let odd = ODD_VALUES[random.usize(..ODD_VALUES.len())].to_owned()
        + &words[number][words[number].len() - 1..];
    match random.u8(..6) {
        0 => drop(words.remove(any)),
        1 => words.swap(any, number),
        2 => words.truncate(any),
        _ => words[number] = &odd,
    }
    words.concat()
}

#[test]
fn a_damaged_case_is_read_or_refused_with_help() {
    let cases = [
        format!("{TANK}{AIR}{ENTRIES}"),
        format!("{}{OIL}{ENTRIES}", lattice_text(&[])),
    ];
    let mut refused = 0;
    for seed in 0..400 {
        let text = damaged(&mut Rng::with_seed(seed), &cases[seed as usize % 2]);
        match std::panic::catch_unwind(|| Case::parse("tank.toml", &text, &[])) {
            Ok(Ok(case)) => assert!(
                case.solver.spacing > 0.0 && case.end_time.is_finite(),
                "{text}"
            ),
            Ok(Err(error)) => {
                assert!(error.to_string().contains("help:"), "{error}");
                refused += 1;
            }
            Err(_) => panic!("seed {seed} panicked on\n{text}"),
        }
    }
    assert!((200..396).contains(&refused), "{refused}");
}

/// A text with only the brackets that it needs, how tightly it binds, and its value.
fn formula(random: &mut Rng, depth: u32, x: f64) -> (String, u8, f64) {
    if depth == 0 {
        let number = f64::from(random.u8(1..)) / 16.0;
        let (text, value) = if random.bool() {
            ("x".into(), x)
        } else {
            (number.to_string(), number)
        };
        return (text, 4, value);
    }
    let [(a, a_binds, p), (b, b_binds, q)] = [0; 2].map(|_| {
        let depth = random.u32(..depth);
        formula(random, depth, x)
    });
    let held = |text: &str, binds, needed| {
        if binds < needed {
            format!("({text})")
        } else {
            text.to_owned()
        }
    };
    let joined = |sign: &str, binds, value| {
        (
            format!(
                "{} {sign} {}",
                held(&a, a_binds, binds),
                held(&b, b_binds, binds + 1)
            ),
            binds,
            value,
        )
    };
    match random.u8(..7) {
        0 => joined("+", 0, p + q),
        1 => joined("-", 0, p - q),
        2 => joined("*", 1, p * q),
        3 => joined("/", 1, p / q),
        4 => (format!("-{}", held(&a, a_binds, 3)), 2, -p),
        5 => (format!("{}^2", held(&a, a_binds, 4)), 3, p * p),
        _ => (
            format!("if({a} < {b}, sin({a}), {b})"),
            4,
            if p < q { p.sin() } else { q },
        ),
    }
}

#[test]
fn formulas_follow_the_rules_of_arithmetic() {
    for seed in 0..1000 {
        let (text, _, exact) = formula(&mut Rng::with_seed(seed), 5, 0.7);
        let read = Expression::parse(&text, &["x"]).unwrap_or_else(|_| panic!("{text}"));
        let value = read.eval(&Vector::new(0.7, 0.0, 0.0), 0.0);
        assert!(
            !exact.is_finite() || (value - exact).abs() <= 1e-9 * exact.abs(),
            "{text}: {value}"
        );
    }
}

#[test]
fn a_damaged_model_is_refused_or_has_only_finite_corners() {
    let facet = "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 1 0 0\nvertex 0 1 0\nendloop\nendfacet\n";
    let text = format!("solid lid\n{}endsolid lid\n", facet.repeat(3));
    let binary = include_bytes!("../../validation/inclined-wall/wall.stl");
    let (file, mut refused) = (tempfile::NamedTempFile::new().unwrap(), 0);
    for seed in 0..600 {
        let random = &mut Rng::with_seed(seed);
        let mut bytes = binary.to_vec();
        match seed % 3 {
            0 => bytes = damaged(random, &text).into(),
            1 => bytes[random.usize(80..binary.len() - 4)..][..4].fill(0xff),
            _ => bytes.truncate(random.usize(..binary.len())),
        }
        std::fs::write(&file, bytes).unwrap();
        let Ok(parts) = stl_file::read(file.path()) else {
            refused += 1;
            continue;
        };
        assert_ne!(seed % 3, 2, "seed {seed}: a truncated file was read");
        let mut corners = parts
            .iter()
            .flat_map(|part| part.triangles.iter().flatten());
        assert!(
            corners.all(|corner| corner.sum().is_finite()),
            "seed {seed}"
        );
    }
    assert!((300..600).contains(&refused), "{refused}");
}
