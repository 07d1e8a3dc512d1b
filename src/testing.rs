//! What the tests of every method need.

use crate::case::Case;
use crate::device::Device;
use crate::parallel::Comm;
use crate::run::Simulation;
use crate::run::methods::Setup;
use crate::solver::{Snapshot, Solver};

pub fn parse(text: &str, settings: &[&str]) -> Case {
    let settings: Vec<_> = settings.iter().map(|setting| setting.to_string()).collect();
    Case::parse("case.toml", text, &settings).unwrap_or_else(|error| panic!("{error}"))
}

pub fn advance(solver: &mut dyn Solver, time: f64) -> Snapshot {
    while solver.progress().time < time {
        solver.step(time).unwrap_or_else(|error| panic!("{error}"));
    }
    solver.snapshot().unwrap()
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!(
        (value - expected).abs() <= tolerance,
        "{value} is not within {tolerance} of {expected}"
    );
}

pub fn solver<'a>(case: &'a Case, device: &Device) -> Simulation<'a> {
    Setup::new(case, Comm::alone())
        .and_then(|setup| setup.start(case, device, Comm::alone()))
        .unwrap_or_else(|error| panic!("{error}"))
}
