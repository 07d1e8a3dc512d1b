//! Whole runs of a flow that is known in closed form.

mod analytic;
mod endings;
mod files;
mod scalars;
mod statistics;
mod tables;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

use super::*;
use crate::base::Result;
use crate::case::Case;
use crate::output::checkpoint::{Checkpoint, RunState};
use crate::output::{OutputFolder, Summary};
use crate::testing::assert_near;
use analytic::AnalyticFlow;

const CASE: &str = r#"
format = 1
title = "A sheet of aerated water"

[solver]
method = "sph-mixture"
spacing = 0.05
turbulence = "k-epsilon"

[domain]
min = [0, 0]
max = [2, 1]
gravity = [0, -9.81]

[time]
end = 0.7

[fluids.water]
density = 1000
viscosity = 1e-3

[fluids.air]
density = 1.2
viscosity = 2e-5

[mixture]
dispersed = "air"
diameter = 0.001

[[fill]]
fluid = "water"

[[solid]]
box = { min = [1.5, 0], max = [2, 0.25] }

[[boundary]]
name = "sky"
side = "y+"
type = "pressure"
pressure = 0
fluid = "air"

[probes.gauge]
point = [1, 0.25]
fields = ["pressure", "velocity", "fraction", "turbulence"]
every = 0.1
mean_from = 0.25

[probes.section]
line = { from = [0.5, 0], to = [0.5, 1], points = 201 }
fields = ["fraction"]
mean_from = 0
aeration = { discharge = 0.5 }

[output]
every = 0.3
picture = "fraction"
"#;

fn case(overrides: &[&str]) -> Case {
    crate::testing::parse(CASE, overrides)
}

/// `CASE` on a lattice, with no mixture and a tolerance for a steady flow.
fn lattice_case(overrides: &[&str]) -> Case {
    let lattice = [
        "solver={method = 'lbm-colour', spacing = 0.05}",
        "probes.gauge.fields=['pressure']",
        "time.steady=1e-4",
    ];
    case(&[&lattice, overrides].concat())
}

/// Resumes as `--resume` does, and returns whether there was anything left to do.
fn resume_in(path: &Path, case: &Case, mut flow: AnalyticFlow) -> bool {
    let (folder, run_state) = match EarlierRun::find(case, path).unwrap() {
        EarlierRun::Finished => return false,
        EarlierRun::Checkpoint(folder, found) => (
            folder,
            Checkpoint::open(&found.path).unwrap().run_state().unwrap(),
        ),
        _ => (
            OutputFolder::create(path, false).unwrap(),
            RunState::default(),
        ),
    };
    flow.progress.time = run_state.time;
    let options = Options {
        quiet: true,
        deadline: Some(
            Deadline::with_signals(Instant::now(), Duration::from_secs(3600), None).unwrap(),
        ),
        run_state,
        ..Options::default()
    };
    run(case, &mut flow.simulation(), folder, options).unwrap();
    true
}

fn run_into(path: &Path, case: &Case, flow: AnalyticFlow) -> Result<Summary> {
    let options = Options {
        quiet: true,
        ..Options::default()
    };
    run(
        case,
        &mut flow.simulation(),
        OutputFolder::create(path, true)?,
        options,
    )
}

struct Outcome {
    folder: TempDir,
    summary: Result<Summary>,
}

impl Outcome {
    fn of(case: &Case, flow: AnalyticFlow) -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self {
            summary: run_into(folder.path(), case, flow),
            folder,
        }
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn lines(&self, name: &str) -> Vec<String> {
        let text = fs::read_to_string(self.path(name)).unwrap();
        text.lines().map(String::from).collect()
    }

    fn column(&self, name: &str, heading: &str) -> Vec<String> {
        let lines = self.lines(name);
        let index = lines[0]
            .split(',')
            .position(|cell| cell == heading)
            .unwrap();
        let cell = |line: &String| line.split(',').nth(index).unwrap().to_owned();
        lines[1..].iter().map(cell).collect()
    }

    fn assert_first(&self, name: &str, heading: &str, expected: f64) {
        let found: f64 = self.column(name, heading)[0].parse().unwrap();
        assert!(
            (found - expected).abs() < 1e-9,
            "{heading} is {found}, not {expected}"
        );
    }

    fn json(&self, name: &str) -> Value {
        serde_json::from_str(&self.lines(name).concat()).unwrap()
    }

    fn series_times(&self) -> Vec<f64> {
        let index = self.json("fields/fields.vtkhdf.series");
        let time = |entry: &Value| {
            assert!(
                self.path("fields")
                    .join(entry["name"].as_str().unwrap())
                    .exists()
            );
            entry["time"].as_f64().unwrap()
        };
        index["files"]
            .as_array()
            .unwrap()
            .iter()
            .map(time)
            .collect()
    }

    fn dataset(&self, name: &str) -> hdf5::Dataset {
        let file = hdf5::File::open(self.path("fields/00001.vtkhdf")).unwrap();
        file.dataset(&format!("VTKHDF/{name}")).unwrap()
    }
}
