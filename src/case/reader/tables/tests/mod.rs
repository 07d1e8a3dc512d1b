mod ratings;
mod series;

use crate::base::{InputError, Vector};
use crate::case::testing::*;
use crate::case::{Case, Condition, Imposed};
use crate::testing::assert_near;

const CFS: f64 = 0.028_316_846_592;
const IN_3D: &str = "domain={min = [0, 0, 0], max = [1, 2, 3], gravity = [0, 0, -9.81]}";

/// `entry` has `PATH` where the table's path goes.
fn with_table(bytes: impl AsRef<[u8]>, entry: &str, settings: &[&str]) -> Result<Case, InputError> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("crue été.csv");
    std::fs::write(&path, bytes).unwrap();
    let entry = entry.replace("PATH", &format!("'{}'", path.display()));
    read(&format!("[[boundary]]\nside = 'x-'\n{entry}"), settings)
}

fn with_inflow(bytes: impl AsRef<[u8]>, keys: &str, settings: &[&str]) -> Result<Case, InputError> {
    with_table(
        bytes,
        &format!("type = 'discharge'\ndischarge = {{ file = PATH, {keys} }}"),
        settings,
    )
}

fn with_rating(text: &str, keys: &str, settings: &[&str]) -> Result<Case, InputError> {
    with_table(
        text,
        &format!("type = 'pressure'\nlevel = {{ rating = PATH, {keys} }}"),
        settings,
    )
}

fn value_at(case: &Case, time: f64) -> f64 {
    match &case.boundaries[0].condition {
        Condition::Open {
            drive:
                Imposed::Discharge(value)
                | Imposed::Pressure {
                    level: Some(value), ..
                },
            ..
        } => value.eval(&Vector::zeros(), time),
        _ => panic!("no series"),
    }
}

/// The rows must be 1, 4 and 2 of `unit`, at 0, 1 and 2 of `step`.
#[track_caller]
fn assert_reads(text: &str, keys: &str, step: f64, unit: f64) {
    for text in [
        text.to_owned(),
        format!("\u{feff}{}\r\n", text.replace('\n', "\r\n")),
    ] {
        let case =
            with_inflow(&text, keys, &[IN_3D]).unwrap_or_else(|error| panic!("{text}\n{error}"));
        let found = [0.0, 0.5, 1.0, 2.0].map(|steps| value_at(&case, steps * step) / unit);
        let is_right = found
            .iter()
            .zip([1.0, 2.5, 4.0, 2.0])
            .all(|(a, b)| (a - b).abs() < 1e-9);
        assert!(
            is_right && case.warnings.is_empty(),
            "{text}\n{:?}\n{:?}",
            case.notices,
            case.warnings
        );
    }
}
